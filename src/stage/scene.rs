//! What the shaders are told of one window's picture.

use bevy::math::{Mat4, URect, Vec2, Vec3, Vec4};
use bevy::prelude::Component;
use bytemuck::{Pod, Zeroable};

use super::quality::Level;

pub(super) const MAX_PULSES: usize = 4;

/// The uniform of shaders/scene.wgsl, field for field.
#[repr(C)]
#[derive(Clone, Copy, Default, Pod, Zeroable)]
pub(super) struct Scene {
    pub clip_from_world: Mat4,
    pub eye: Vec3,
    /// How far the air has moved down the tube, in its fine rings, from 0 to 1.
    pub flow: f32,

    pub size_px: Vec2,
    /// 1 on an axis that is flipped.
    pub flip: Vec2,

    pub length: f32,
    pub throat_radius: f32,
    pub bell_radius: f32,
    pub cone_share: f32,

    pub flare_width: f32,
    /// 1 when looking down the bell, and 0 from any side.
    pub frontal: f32,
    /// Down the bell, the throat's apparent radius as a share of the bell's.
    pub frontal_throat: f32,
    pub frontal_distance: f32,

    pub partial: f32,
    pub glow: f32,
    pub brassiness: f32,
    /// 1 in the spectrum view, where bars replace the horn.
    pub bars: f32,

    pub ring_right: Vec3,
    pub ring_inner: f32,
    pub ring_up: Vec3,
    pub ring_outer: f32,

    /// These three are in 0..1 of the spectrogram's texture.
    pub newest_column: f32,
    pub lowest_row: f32,
    pub highest_row: f32,
    pub streaming: f32,

    pub face_centre_px: Vec2,
    pub face_radius_px: f32,
    pub film_opacity: f32,

    pub film_origin_uv: Vec2,
    pub film_uv_per_px: Vec2,

    pub grid_shift: Vec2,
    pub grid_dent: f32,
    /// 0 crops the film close around shut lips, and 1 fills the disc.
    pub film_reach: f32,

    pub pulses: [Vec4; MAX_PULSES],

    pub background: Vec3,
    pub haze: f32,
    pub player: Vec3,
    pub weight: f32,
    pub metal: Vec3,
    pub solid: f32,
    pub sound: Vec3,
    pub bloom: f32,
    pub mellow: Vec3,
    pub brightness: f32,
    pub brassy: Vec3,
    /// Where "now" is on the ring, clockwise from the top.
    pub head_turns: f32,
}

/// One stroke of shaders/lines.wgsl.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(super) struct Segment {
    pub ends_px: [Vec2; 2],
    /// Premultiplied.
    pub colour: [f32; 4],
    pub width_px: f32,
}

/// Everything that one window's camera draws of the stage.
#[derive(Component, Clone, Default)]
pub(crate) struct Picture {
    pub(super) scene: Scene,
    pub(super) segments: Vec<Segment>,
    pub(super) level: Level,
    /// The stage's part of the window, in physical pixels. Empty where a screen covers it.
    pub(super) area_px: URect,
    /// The parts of the window that egui drew in, each as left, top, right and bottom, from 0 to 1.
    pub(super) inked: Vec<[f32; 4]>,
    /// The last drawn scene is shown again.
    pub(super) frozen: bool,
}
