//! The textures and buffers that one window's picture is drawn into.

use bevy::math::UVec2;
use wgpu::{
    BindGroup, BindGroupDescriptor, BindGroupEntry, BindGroupLayout, BindingResource, Buffer, BufferDescriptor,
    BufferUsages, Device, Extent3d, Texture, TextureDescriptor, TextureDimension, TextureFormat, TextureUsages,
    TextureView,
};

use super::pipelines::{DEPTH_FORMAT, Layouts, scene_format};
use crate::stage::inked::MAX_PATCHES;
use crate::stage::quality::Level;
use crate::stage::scene::{Scene, Segment};

/// The face's mesh is some 1,300 strokes, and everything else under 700.
pub(super) const MAX_SEGMENTS: usize = 4096;
/// Bloom halves the picture until it is this small, so that the glow has the same reach at any resolution.
const WIDEST_BLOOM_PX: u32 = 24;

/// A target, and the binding that reads it back.
pub(super) struct Layer {
    pub view: TextureView,
    pub as_source: BindGroup,
}

pub(super) struct Canvas {
    area_px: UVec2,
    pub level: Level,
    pub uniform: Buffer,
    pub segments: Buffer,
    pub inked: Buffer,
    /// Made again each frame, since the film's texture changes with the camera.
    pub scene_binding: Option<BindGroup>,
    pub multisampled: Option<TextureView>,
    pub depth: TextureView,
    /// The scene, then each halving of it for bloom.
    pub layers: Vec<Layer>,
    /// The scene and its bloom together.
    pub finished: BindGroup,
}

impl Canvas {
    pub(super) fn new(device: &Device, layouts: &Layouts, area_px: UVec2, level: Level) -> Self {
        let size = level.resolution(area_px);
        let target = |size, format, samples| {
            let read_back = if samples == 1 && format != DEPTH_FORMAT {
                TextureUsages::TEXTURE_BINDING
            } else {
                TextureUsages::empty()
            };
            texture(device, size, format, samples, TextureUsages::RENDER_ATTACHMENT | read_back)
                .create_view(&Default::default())
        };
        let sources =
            |views: [&TextureView; 2]| bind(device, &layouts.sources, views.map(BindingResource::TextureView));
        let halved = |size: &UVec2| (level.has_bloom() && size.min_element() > WIDEST_BLOOM_PX).then(|| size / 2);
        let layers: Vec<Layer> = std::iter::successors(Some(size), halved)
            .map(|size| target(size, scene_format(level), 1))
            .map(|view| Layer { as_source: sources([&view, &view]), view })
            .collect();
        let buffer = |bytes: usize, usage| {
            let usage = usage | BufferUsages::COPY_DST;
            device.create_buffer(&BufferDescriptor {
                label: Some("stage"),
                size: bytes as u64,
                usage,
                mapped_at_creation: false,
            })
        };
        Self {
            area_px,
            level,
            uniform: buffer(size_of::<Scene>(), BufferUsages::UNIFORM),
            segments: buffer(MAX_SEGMENTS * size_of::<Segment>(), BufferUsages::VERTEX),
            inked: buffer(MAX_PATCHES * size_of::<[f32; 4]>(), BufferUsages::VERTEX),
            scene_binding: None,
            multisampled: (level.samples() > 1).then(|| target(size, scene_format(level), level.samples())),
            depth: target(size, DEPTH_FORMAT, level.samples()),
            finished: sources([&layers[0].view, &layers[1.min(layers.len() - 1)].view]),
            layers,
        }
    }

    pub(super) fn suits(&self, area_px: UVec2, level: Level) -> bool {
        self.area_px == area_px && self.level == level
    }
}

pub(super) fn texture(
    device: &Device,
    size: UVec2,
    format: TextureFormat,
    samples: u32,
    usage: TextureUsages,
) -> Texture {
    device.create_texture(&TextureDescriptor {
        label: Some("stage"),
        size: Extent3d { width: size.x.max(1), height: size.y.max(1), depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: samples,
        dimension: TextureDimension::D2,
        format,
        usage,
        view_formats: &[],
    })
}

/// Binds resources in order, from binding 0.
pub(super) fn bind<const N: usize>(
    device: &Device,
    layout: &BindGroupLayout,
    resources: [BindingResource; N],
) -> BindGroup {
    let entries: Vec<_> =
        (0..).zip(resources).map(|(binding, resource)| BindGroupEntry { binding, resource }).collect();
    device.create_bind_group(&BindGroupDescriptor { label: Some("stage"), layout, entries: &entries })
}
