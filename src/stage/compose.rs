//! Composes each window's picture from the player's components.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use uncoil_music::params::stage::{self, Portrait, Spectrogram};
use uncoil_music::pitch::note_to_hz;
use uncoil_sound::spectrum::{ROWS, row_of};

use super::crop::{Centring, Crop, point};
use super::framing::{FRONTAL_DISTANCE, Framing, RING_INNER, RING_OUTER};
use super::gpu::SPECTROGRAM_COLUMNS;
use super::look::Looks;
use super::motion::{Curtain, Motion, Pulse};
use super::quality::{Governor, Level};
use super::scene::{Picture, Scene};
use super::strokes::Pen;
use crate::app::{Dials, FrameStep};
use crate::player::{Aim, Embouchure, Filmed, Landmarks};
use crate::ui::FreeArea;
use crate::windows::ProjectorCamera;

/// The ring spans five octaves, which leaves room for each harmonic to be told apart.
const RING_SEMITONES: f32 = 60.0;
/// The same as in shaders/spectrogram.wgsl.
const SHOWN_SHARE: f64 = 0.94;
/// Streaming outward, the spectrogram runs on past the window's edge.
const STREAMING_OUTER: f32 = 3.6;

pub(super) fn plugin(app: &mut App) {
    app.add_systems(Update, compose.in_set(FrameStep::Compose));
}

#[derive(SystemParam)]
struct Subject<'w, 's> {
    player: Single<'w, 's, (&'static Landmarks, &'static Filmed, &'static Embouchure, &'static Aim)>,
    motion: Res<'w, Motion>,
    centring: Res<'w, Centring>,
    looks: Res<'w, Looks>,
    dials: Res<'w, Dials>,
}

fn compose(
    subject: Subject,
    mut cameras: Query<(&Camera, &mut Picture, Has<ProjectorCamera>)>,
    curtain: Res<Curtain>,
    governor: Res<Governor>,
    free: Res<FreeArea>,
) {
    let projecting = cameras.iter().any(|(.., is_projector)| is_projector);
    for (camera, mut picture, is_projector) in &mut cameras {
        let window_px = URect::from_corners(UVec2::ZERO, camera.physical_target_size().unwrap_or_default());
        let for_audience = is_projector || !projecting;
        let level = governor.level(&subject.dials);
        picture.level = if for_audience { level } else { level.min(Level::Medium) };
        picture.area_px = if is_projector { window_px } else { free.in_pixels().intersect(window_px) };
        picture.frozen = for_audience && curtain.frozen && picture.scene.size_px != Vec2::ZERO;
        if !picture.frozen && !picture.area_px.is_empty() {
            subject.draw(&mut picture);
        }
        let flipped = |param| f32::from(u8::from(is_projector && subject.dials.is_on(param)));
        picture.scene.flip = Vec2::new(flipped(stage::FLIP_ACROSS), flipped(stage::FLIP_DOWN));
        picture.scene.brightness = if for_audience { curtain.brightness() } else { 1.0 };
    }
}

impl Subject<'_, '_> {
    fn draw(&self, picture: &mut Picture) {
        let size_px = picture.area_px.size().as_vec2();
        let framing = Framing::new(&self.motion, size_px, self.dials.is_on(stage::READOUTS));
        picture.scene = self.scene(&framing, size_px);
        picture.segments.clear();
        let mut pen = Pen {
            segments: &mut picture.segments,
            look: &self.looks.shown,
            pixel: (size_px.min_element() / 1080.0).max(0.5),
        };
        if !self.dials.is_on(stage::REDUCED_MOTION) {
            pen.sparks(&framing, &self.motion);
        }
        self.draw_player(&framing, &mut picture.scene, &mut pen);
    }

    fn scene(&self, framing: &Framing, size_px: Vec2) -> Scene {
        let (motion, look) = (&*self.motion, &self.looks.shown);
        let still = self.dials.is_on(stage::REDUCED_MOTION);
        let streaming = !still && self.dials.choice::<Spectrogram>(stage::SPECTROGRAM) == Spectrogram::Outward;
        let row = |note: f32| (row_of(note_to_hz(note, 440.0)) + 0.5) / ROWS as f32;
        let columns = motion.column / f64::from(SPECTROGRAM_COLUMNS);
        Scene {
            clip_from_world: framing.clip_from_world,
            eye: framing.eye,
            flow: (motion.flow_s * 2.5).fract() as f32,
            size_px,
            length: motion.bore.length * motion.stretch.value,
            throat_radius: motion.bore.throat_radius,
            bell_radius: motion.bore.bell_radius,
            cone_share: motion.bore.cone_share,
            flare_width: motion.bore.flare_width,
            frontal: framing.frontal,
            frontal_throat: framing.frontal_throat,
            frontal_distance: FRONTAL_DISTANCE,
            partial: motion.partial.value,
            glow: motion.glow.value,
            brassiness: motion.brassiness.value,
            bars: motion.bars.value,
            ring_right: framing.ring_right,
            ring_inner: RING_INNER,
            ring_up: framing.ring_up,
            ring_outer: if streaming {
                RING_OUTER.lerp(STREAMING_OUTER, framing.frontal.max(0.3) * (1.0 - look.solid))
            } else {
                RING_OUTER
            },
            newest_column: columns.fract() as f32,
            lowest_row: row(motion.lowest_note.value),
            highest_row: row(motion.lowest_note.value + RING_SEMITONES),
            streaming: f32::from(u8::from(streaming)),
            // With reduced motion the head sweeps over a picture that stands still.
            head_turns: if still { -(columns / SHOWN_SHARE).fract() as f32 } else { 0.0 },
            face_centre_px: framing.face_centre_px,
            face_radius_px: framing.face_radius_px,
            grid_dent: motion.breath.value,
            pulses: motion.pulses.map(Pulse::to_shader),
            background: look.background.0,
            player: look.player.0,
            metal: look.metal.0,
            sound: look.sound.0,
            mellow: look.mellow.0,
            brassy: look.brassy.0,
            haze: look.haze,
            weight: look.weight,
            solid: look.solid,
            bloom: look.bloom,
            ..default()
        }
    }

    fn draw_player(&self, framing: &Framing, scene: &mut Scene, pen: &mut Pen) {
        let (landmarks, filmed, embouchure, aim) = *self.player;
        let whole_face = self.motion.whole_face.value;
        let mouth_px = framing.face_radius_px * 1.12.lerp(0.44, whole_face) * self.dials.get(stage::ZOOM);
        match landmarks.face.as_ref().filter(|_| !embouchure.from_elsewhere && self.centring.mouth_width > 0.0) {
            Some(face) => {
                // The whole face is centred on the nose, so its mouth sits low in the disc.
                let anchor_px = framing.face_centre_px + Vec2::Y * whole_face * mouth_px * 0.85;
                let frame_width_px = mouth_px / self.centring.mouth_width;
                let crop = Crop::new(filmed.size_px, scene.size_px, self.centring.centre, anchor_px, frame_width_px);
                (scene.film_origin_uv, scene.film_uv_per_px) = crop.to_frame();
                let is_filmed =
                    filmed.film.is_some() && self.dials.choice::<Portrait>(stage::PORTRAIT) != Portrait::Lines;
                scene.film_reach = whole_face.max(face.aperture() * 1.3).min(1.0);
                scene.film_opacity = f32::from(u8::from(is_filmed));
                scene.grid_shift = (crop.to_stage_px(point(face.mouth_centre())) - anchor_px) / framing.face_radius_px;
                if whole_face > 0.5 {
                    pen.face_mesh(face, crop, 2.0 * whole_face - 1.0);
                }
                pen.lips(face, crop, &self.motion);
                let corners_px = [61, 291].map(|corner| crop.to_stage_px(point(face.landmarks()[corner])));
                pen.ghost_lips(corners_px, aim.aperture);
            }
            None => {
                let width_px = framing.face_radius_px * 1.2;
                pen.drawn_lips(framing.face_centre_px, width_px, embouchure.shown_aperture, self.motion.glow.value);
                let corner_px = Vec2::X * 0.45 * width_px * (1.0 - 0.22 * embouchure.shown_aperture);
                pen.ghost_lips([-corner_px, corner_px].map(|side| framing.face_centre_px + side), aim.aperture);
            }
        }
        if let Some(hand) = &landmarks.hand {
            let side_px = 0.2 * scene.size_px.min_element();
            let centre_px = Vec2::new(0.8 * side_px, scene.size_px.y - 1.35 * side_px);
            pen.hand(
                hand,
                filmed.size_px,
                landmarks.fingers_down,
                Rect::from_center_size(centre_px, Vec2::splat(side_px)),
            );
        }
    }
}
