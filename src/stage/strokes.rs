//! The line work: lips, the face's mesh, the hand's skeleton and the sparks.

use std::f32::consts::{PI, TAU};

use bevy::math::{FloatExt, Rect, Vec2, Vec3};
use uncoil_vision::{FACE_MESH_EDGES, Face, HAND_BONES, Hand, LIP_RINGS};

use super::crop::{Crop, point};
use super::framing::Framing;
use super::look::Look;
use super::motion::Motion;
use super::scene::Segment;

const SPARKS: f32 = 90.0;
/// Width and opacity of each ring of the lips, from outer to inner.
const RING_STROKES: [(f32, f32); 4] = [(2.6, 1.0), (1.1, 0.4), (1.1, 0.4), (2.6, 1.0)];
const FINGERTIPS: [usize; 4] = [8, 12, 16, 20];

pub(super) struct Pen<'a> {
    pub segments: &'a mut Vec<Segment>,
    pub look: &'a Look,
    /// One pixel of a stage 1080 pixels high.
    pub pixel: f32,
}

impl Pen<'_> {
    fn line(&mut self, ends_px: [Vec2; 2], colour: Vec3, opacity: f32, width: f32) {
        let width_px = width * self.pixel * self.look.weight;
        self.segments.push(Segment { ends_px, colour: (colour * opacity).extend(opacity).to_array(), width_px });
    }

    /// A closed Catmull–Rom curve through the points.
    fn ring(&mut self, points_px: &[Vec2], (width, opacity): (f32, f32), glow: f32) {
        let at = |index: usize| points_px[index % points_px.len()];
        let colour = self.look.player.0 * (1.0 + 0.7 * glow);
        for start in 0..points_px.len() {
            let [a, b, c, d] = [0, 1, 2, 3].map(|step| at(start + step));
            let on_curve =
                |t: f32| b + 0.5 * t * (c - a + t * (2.0 * a - 5.0 * b + 4.0 * c - d + t * (3.0 * (b - c) + d - a)));
            for step in 0..3 {
                self.line([step, step + 1].map(|third| on_curve(third as f32 / 3.0)), colour, opacity, width);
            }
        }
    }

    pub(super) fn lips(&mut self, face: &Face, crop: Crop, motion: &Motion) {
        let thinned = 1.0.lerp(0.6, motion.whole_face.value);
        for (ring, (width, opacity)) in LIP_RINGS.iter().zip(RING_STROKES) {
            let points_px = ring.map(|index| crop.to_stage_px(point(face.landmarks()[index])));
            self.ring(&points_px, (width * thinned, opacity), motion.glow.value);
        }
    }

    pub(super) fn face_mesh(&mut self, face: &Face, crop: Crop, opacity: f32) {
        for edge in FACE_MESH_EDGES.iter() {
            let ends_px = edge.map(|index| crop.to_stage_px(point(face.landmarks()[index])));
            self.line(ends_px, self.look.player.0, 0.2 * opacity, 0.8);
        }
    }

    /// With no face, a mouth that shows the opening that would play this partial.
    pub(super) fn drawn_lips(&mut self, centre_px: Vec2, width_px: f32, aperture: f32, glow: f32) {
        let half_width_px = width_px / 2.0 * (1.0 - 0.22 * aperture);
        for (depth, stroke) in [1.0, 0.66, 0.33, 0.0].into_iter().zip(RING_STROKES) {
            let points_px: [Vec2; 28] = std::array::from_fn(|step| {
                let (below, across) = (step as f32 * TAU / 28.0).sin_cos();
                let arch = (across * PI / 2.0).cos().max(0.0);
                let bow = 1.0 - 0.3 * (-(across / 0.16).powi(2)).exp();
                let thickness = if below > 0.0 { 0.36 * arch.powf(0.8) } else { 0.32 * arch * bow };
                let opening = aperture * arch.powf(0.75) * if below > 0.0 { 1.15 } else { 0.85 };
                let lowered = (opening + depth * thickness).copysign(below) - 0.15 * aperture;
                centre_px + Vec2::new(across * (0.9 + 0.1 * depth), lowered) * half_width_px
            });
            self.ring(&points_px, stroke, glow);
        }
    }

    /// The opening to aim for, dashed between the corners of the mouth.
    pub(super) fn ghost_lips(&mut self, [one_px, other_px]: [Vec2; 2], aperture: Option<f32>) {
        let Some(aperture) = aperture else { return };
        let half_px = (other_px - one_px) / 2.0;
        let on_rim = |step: u8| {
            let (below, across) = (f32::from(step) * TAU / 60.0).sin_cos();
            let opening = (aperture * (across * PI / 2.0).cos().max(0.0).powf(0.75)).copysign(below);
            one_px + half_px * (1.0 + across) + half_px.perp() * opening
        };
        for step in (0..60).filter(|step| step % 3 != 2) {
            self.line([step, step + 1].map(on_rim), self.look.sound.0 * 1.3, 1.0, 3.4);
        }
    }

    /// The hand, mirrored and fitted into `within_px`. A finger that is down is capped in the colour of sound.
    pub(super) fn hand(&mut self, hand: &Hand, frame_px: Vec2, fingers_down: u8, within_px: Rect) {
        let joints: Vec<Vec2> =
            hand.landmarks().iter().map(|&at| point(at) * frame_px * Vec2::new(-1.0, 1.0)).collect();
        let bounds = joints.iter().fold(Rect::EMPTY, |bounds, &joint| bounds.union_point(joint));
        // Sized by the palm, so that the hand does not swell as its fingers curl.
        let reach = bounds.size().max_element().max(2.0 * joints[0].distance(joints[9])).max(1.0);
        let placed = |joint: usize| within_px.center() + (joints[joint] - bounds.center()) * within_px.height() / reach;
        for bone in HAND_BONES.iter() {
            self.line(bone.map(placed), self.look.player.0, 1.0, 2.4);
        }
        for (finger, tip) in FINGERTIPS.into_iter().enumerate() {
            let (colour, width) =
                if fingers_down >> finger & 1 == 1 { (self.look.sound.0, 17.0) } else { (self.look.player.0, 7.0) };
            self.line([placed(tip); 2], colour, 1.0, width);
        }
    }

    /// Streaks of air that fly from the bell while it sounds.
    pub(super) fn sparks(&mut self, framing: &Framing, motion: &Motion) {
        let bell = Vec3::Z * motion.bore.length * motion.stretch.value;
        let strength = motion.glow.value * (1.0 - motion.bars.value);
        for spark in 0..(SPARKS * self.look.sparks) as u32 {
            let travelled = motion.flow_s * f64::from(0.35 + 0.4 * scatter(spark)) + f64::from(scatter(spark + 977));
            let (flight, life) = (spark + 1000 * (travelled as u32 % 4096), travelled.fract() as f32);
            let outward = Vec2::from_angle(TAU * scatter(flight + 1)).extend(0.0);
            let start = bell + outward * motion.bore.bell_radius.lerp(1.5, framing.frontal);
            let heading = outward * (1.0 + 1.2 * scatter(flight + 500)) + Vec3::Z * 2.6.lerp(1.3, framing.frontal);
            let ends = [life, life + 0.02 + 0.035 * strength].map(|along| framing.to_px(start + heading * along));
            let opacity = strength * (life * PI).sin().powi(2) * (0.1 + 0.6 * scatter(flight + 250).powi(3));
            if let [Some(tail), Some(head)] = ends
                && opacity > 0.01
            {
                self.line([tail, head], self.look.sound.0 * 1.3, opacity, 1.5);
            }
        }
    }
}

/// A fixed, even scatter over 0..1, by multiplicative hashing.
fn scatter(index: u32) -> f32 {
    let mixed = index.wrapping_mul(0x9e37_79b9);
    ((mixed ^ mixed >> 15).wrapping_mul(0x85eb_ca6b) >> 8) as f32 / (1 << 24) as f32
}
