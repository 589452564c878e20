//! From the camera's frame to the stage. The filmed picture and the drawn lips both go through this one mapping.

use bevy::prelude::*;
use uncoil_music::controls::Command;
use uncoil_music::params::stage;
use uncoil_vision::FramePoint;

use super::ease::approach;
use crate::app::{Dials, FrameStep, Ordered};
use crate::player::{Filmed, Landmarks};

const OUTER_EYE_CORNERS: [usize; 2] = [33, 263];
/// A resting mouth is about this share of the span of the eyes, which does not change as the lips do.
const MOUTH_PER_EYE_SPAN: f32 = 0.56;
/// While following, the mouth may lead the centre by this many of its own widths, which is what moves the grid.
const LEASH: f32 = 0.22;

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Centring>();
    app.add_systems(Update, centre_mouth.in_set(FrameStep::React));
}

pub(super) fn point(at: FramePoint) -> Vec2 {
    Vec2::new(at.x, at.y)
}

/// Where the mouth is taken to be, in 0..1 of the unmirrored frame.
#[derive(Resource, Default)]
pub(super) struct Centring {
    pub centre: Vec2,
    /// As a share of the frame's width. 0 until a face has been seen.
    pub mouth_width: f32,
}

fn centre_mouth(
    mut centring: ResMut<Centring>,
    mut orders: MessageReader<Ordered>,
    player: Single<(&Landmarks, &Filmed)>,
    dials: Res<Dials>,
    time: Res<Time<Real>>,
) {
    let asked = orders.read().filter(|order| order.0 == Command::CentreMouth).count() > 0;
    let (Landmarks { face: Some(face), .. }, filmed) = *player else { return };
    let to_widths = filmed.size_px / filmed.size_px.x;
    let [left, right] = OUTER_EYE_CORNERS.map(|index| point(face.landmarks()[index]) * to_widths);
    let mouth = point(face.mouth_centre());
    let mouth_width = (left.distance(right) * MOUTH_PER_EYE_SPAN).max(face.mouth_width() * 0.8).max(1e-3);
    if asked || centring.mouth_width == 0.0 {
        *centring = Centring { centre: mouth, mouth_width };
    } else if dials.is_on(stage::FOLLOW) {
        centring.mouth_width += (mouth_width - centring.mouth_width) * approach(time.delta_secs(), 0.5);
        let lead = (mouth - centring.centre) * to_widths * (1.0 - approach(time.delta_secs(), 0.6));
        centring.centre = mouth - lead.clamp_length_max(LEASH * centring.mouth_width) / to_widths;
    }
}

/// The design's mapping: the frame covers the stage, mirrored, shifted by δ and zoomed.
#[derive(Clone, Copy, Debug)]
pub(super) struct Crop {
    stage_px: Vec2,
    /// f: what covering the stage cuts from each side of the frame.
    cut: Vec2,
    /// δ.
    shift: Vec2,
    zoom: f32,
    /// Where the frame's centre lands. It is the stage's middle only when looking down the bell.
    anchor_px: Vec2,
}

impl Crop {
    /// Puts `centre` of the frame at `anchor_px`, at the zoom that makes the frame `frame_width_px` wide.
    pub(super) fn new(frame_px: Vec2, stage_px: Vec2, centre: Vec2, anchor_px: Vec2, frame_width_px: f32) -> Self {
        let cover = (stage_px / frame_px).max_element();
        let cut = (frame_px - stage_px / cover) / (2.0 * frame_px);
        Self { stage_px, cut, shift: centre - 0.5, zoom: frame_width_px / (frame_px.x * cover), anchor_px }
    }

    pub(super) fn to_stage_px(self, in_frame: Vec2) -> Vec2 {
        let visible = (in_frame - self.shift - self.cut) / (1.0 - 2.0 * self.cut);
        self.anchor_px + Vec2::new(0.5 - visible.x, visible.y - 0.5) * self.zoom * self.stage_px
    }

    /// The inverse, for the shader: the frame's coordinates at the stage's corner, and their change per pixel.
    pub(super) fn to_frame(self) -> (Vec2, Vec2) {
        let corner_px = self.to_stage_px(Vec2::ZERO);
        let per_px = (self.to_stage_px(Vec2::ONE) - corner_px).recip();
        (-corner_px * per_px, per_px)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_mouth_is_centred_mirrored_and_never_stretched_in_any_window() {
        let (frame_px, mouth) = (Vec2::new(640.0, 480.0), Vec2::new(0.4, 0.7));
        for stage_px in [Vec2::new(1920.0, 1080.0), Vec2::new(1080.0, 1920.0), Vec2::splat(500.0)] {
            let crop = Crop::new(frame_px, stage_px, mouth, stage_px / 2.0, 1280.0);
            assert!(crop.to_stage_px(mouth).distance(stage_px / 2.0) < 0.01);
            let ten_px_on = crop.to_stage_px(mouth + 10.0 / frame_px) - stage_px / 2.0;
            assert!(ten_px_on.distance(Vec2::new(-20.0, 20.0)) < 0.01, "{ten_px_on} in {stage_px}");
        }
    }
}
