//! Where the eye is, and the projection that fits the horn and its ring into a window of any shape.

use std::f32::consts::{FRAC_PI_2, TAU};

use bevy::math::{FloatExt, Mat4, Rect, Vec2, Vec3, Vec3Swizzles};

use super::ease::smoothstep;
use super::motion::Motion;

/// The spectrogram's edges, in bell radii.
pub(super) const RING_INNER: f32 = 1.09;
pub(super) const RING_OUTER: f32 = 1.9;
/// From the eye to the bell, when looking down it.
pub(super) const FRONTAL_DISTANCE: f32 = 3.0;
const SIDE_DISTANCE: f32 = 10.0;
/// Past this angle the ring turns toward the eye, since edge-on it could not be read.
const RING_MOST_OBLIQUE_RAD: f32 = 0.75;
/// The share of the window's shorter side that the picture fills.
const FILL: f32 = 0.97;
/// In a square window the readouts have only the corners, so the picture leaves them more.
const SQUARE_FILL: f32 = 0.76;
/// Room kept for the readouts at each end of the longer side, in halves of the shorter side.
const READOUT_MARGIN: f32 = 0.46;
/// Side views leave this much room for valves to lengthen the tube before the picture has to shrink.
const STRETCH_ROOM: f32 = 1.2;

pub(super) struct Framing {
    pub clip_from_world: Mat4,
    pub eye: Vec3,
    pub frontal: f32,
    pub frontal_throat: f32,
    pub ring_right: Vec3,
    pub ring_up: Vec3,
    pub face_centre_px: Vec2,
    pub face_radius_px: f32,
    size_px: Vec2,
}

impl Framing {
    pub(super) fn new(motion: &Motion, size_px: Vec2, with_readouts: bool) -> Self {
        let (yaw, pitch, bars) = (motion.yaw_rad.value, motion.pitch_rad.value, motion.bars.value);
        let sideways = smoothstep(0.0, 0.55, yaw.hypot(pitch));
        let length = motion.bore.length * motion.stretch.value;
        let fitted_length = length.lerp(motion.bore.length * motion.stretch.value.max(STRETCH_ROOM), sideways);

        let toward_eye = Vec3::new(-yaw.sin() * pitch.cos(), pitch.sin(), yaw.cos() * pitch.cos());
        let target = Vec3::Z * length.lerp(fitted_length / 2.0, sideways);
        let eye = target + toward_eye * FRONTAL_DISTANCE.lerp(SIDE_DISTANCE, sideways);
        let eye = eye.lerp(Vec3::new(0.0, 1.5, length + 4.6), bars);
        let target = target.lerp(Vec3::new(0.0, -0.4, length - 1.0), bars);
        // In a tall window the horn stands on end, with its bell up.
        let roll = if size_px.y > size_px.x { FRAC_PI_2 * sideways } else { 0.0 };
        let view = Mat4::from_rotation_z(roll) * Mat4::look_at_rh(eye, target, Vec3::Y);
        let lens = Mat4::perspective_rh(FRAC_PI_2, 1.0, 0.2, 40.0) * view;

        let bell_to_eye = (eye - Vec3::Z * length).normalize_or(Vec3::Z);
        let oblique_rad = bell_to_eye.angle_between(Vec3::Z);
        let ring_normal = Vec3::Z.rotate_towards(bell_to_eye, (oblique_rad - RING_MOST_OBLIQUE_RAD).max(0.0));
        let ring_up = view.row(1).truncate().reject_from(ring_normal).normalize_or(Vec3::Y);
        let ring_right = ring_up.cross(ring_normal);

        let whole_face = motion.whole_face.value;
        let frontal_throat = 0.52.lerp(0.74, whole_face) / motion.stretch.value.powf(0.35);
        let side_radius = 0.72.lerp(1.0, whole_face);
        let mouth = Vec3::NEG_Z * sideways * side_radius * 0.9;
        let face_radius = (frontal_throat / FRONTAL_DISTANCE).lerp(side_radius / eye.distance(mouth), sideways);
        let seen = |point: Vec3| lens.project_point3(point).xy();
        let face = Rect::from_center_half_size(seen(mouth), Vec2::splat(face_radius));

        let ring_edge = (0..16).map(|step| Vec2::from_angle(step as f32 * TAU / 16.0) * RING_OUTER);
        let horn = ring_edge
            .map(|at| seen(Vec3::Z * fitted_length + ring_right * at.x + ring_up * at.y))
            .fold(face, |bounds, point| bounds.union_point(point));
        // Room is left under the bars for the readouts.
        let field = Rect::from_corners(seen(Vec3::new(-2.4, -1.55, length)), seen(Vec3::new(2.4, -1.55, length)));
        let field = field.union_point(field.center() + Vec2::Y * field.width() * 0.72);
        let bounds = Rect::from_corners(horn.min.lerp(field.min, bars), horn.max.lerp(field.max, bars));

        let unit_px = size_px.min_element() / 2.0;
        let squareness =
            if with_readouts { smoothstep(1.35, 1.0, size_px.max_element() / size_px.min_element()) } else { 0.0 };
        let fill = FILL.lerp(0.9, sideways.max(bars)).lerp(SQUARE_FILL, squareness);
        let room_px = (size_px - 2.0 * READOUT_MARGIN * unit_px).max(Vec2::splat(2.0 * fill * unit_px));
        let px_per_lens = (room_px / bounds.size()).min_element();
        let fit = Mat4::from_scale((2.0 * px_per_lens / size_px).extend(1.0))
            * Mat4::from_translation(-bounds.center().extend(0.0));

        let over_bars = Vec2::new(field.center().x, field.max.y - field.width() * 0.1);
        let face_centre = (face.center().lerp(over_bars, bars) - bounds.center()) * px_per_lens;
        Self {
            clip_from_world: fit * lens,
            eye,
            frontal: 1.0 - sideways,
            frontal_throat,
            ring_right,
            ring_up,
            face_centre_px: size_px / 2.0 + face_centre * Vec2::new(1.0, -1.0),
            face_radius_px: face_radius.lerp(field.width() * 0.1, bars) * px_per_lens,
            size_px,
        }
    }

    /// `None` for a point that is at or behind the eye.
    pub(super) fn to_px(&self, world: Vec3) -> Option<Vec2> {
        let clip = self.clip_from_world * world.extend(1.0);
        (clip.w > 0.3).then(|| (Vec2::new(clip.x, -clip.y) / clip.w * 0.5 + 0.5) * self.size_px)
    }
}
