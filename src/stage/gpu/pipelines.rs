//! The stage's shaders, compiled into pipelines before anything is drawn.

use wgpu::{
    BindGroupLayout, BindGroupLayoutDescriptor, BindGroupLayoutEntry, BindingType, BlendState, BufferBindingType,
    ColorTargetState, ColorWrites, CompareFunction, DepthStencilState, Device, Face, FragmentState, MultisampleState,
    PipelineCompilationOptions, PipelineLayout, PipelineLayoutDescriptor, PrimitiveState, PrimitiveTopology,
    RenderPipeline, RenderPipelineDescriptor, SamplerBindingType, ShaderModule, ShaderModuleDescriptor, ShaderSource,
    ShaderStages, TextureFormat, TextureSampleType, TextureViewDimension, VertexBufferLayout, VertexState,
    VertexStepMode, vertex_attr_array,
};

use crate::stage::quality::Level;
use crate::stage::scene::Segment;

const FULL_FORMAT: TextureFormat = TextureFormat::Rgba16Float;
/// See `compact` in shaders/scene.wgsl.
const COMPACT_FORMAT: TextureFormat = TextureFormat::Rgba8Unorm;
pub(super) const DEPTH_FORMAT: TextureFormat = TextureFormat::Depth32Float;

pub(super) fn scene_format(level: Level) -> TextureFormat {
    if level == Level::Low { COMPACT_FORMAT } else { FULL_FORMAT }
}

/// A file of shaders/, behind what they all share.
macro_rules! shader {
    ($device:expr, $name:literal) => {
        $device.create_shader_module(ShaderModuleDescriptor {
            label: Some($name),
            source: ShaderSource::Wgsl(
                concat!(include_str!("../../../shaders/scene.wgsl"), include_str!(concat!("../../../shaders/", $name)))
                    .into(),
            ),
        })
    };
}

const GRID_VERTEX: VertexBufferLayout = VertexBufferLayout {
    array_stride: size_of::<[f32; 2]>() as u64,
    step_mode: VertexStepMode::Vertex,
    attributes: &vertex_attr_array![0 => Float32x2],
};

const SEGMENT_INSTANCE: VertexBufferLayout = VertexBufferLayout {
    array_stride: size_of::<Segment>() as u64,
    step_mode: VertexStepMode::Instance,
    attributes: &vertex_attr_array![0 => Float32x4, 1 => Float32x4, 2 => Float32],
};

const PATCH_INSTANCE: VertexBufferLayout = VertexBufferLayout {
    array_stride: size_of::<[f32; 4]>() as u64,
    step_mode: VertexStepMode::Instance,
    attributes: &vertex_attr_array![0 => Float32x4],
};

pub(super) struct Layouts {
    pub scene: BindGroupLayout,
    pub sources: BindGroupLayout,
    drawing: PipelineLayout,
    finishing: PipelineLayout,
}

impl Layouts {
    pub(super) fn new(device: &Device) -> Self {
        let uniform =
            BindingType::Buffer { ty: BufferBindingType::Uniform, has_dynamic_offset: false, min_binding_size: None };
        let sampler = BindingType::Sampler(SamplerBindingType::Filtering);
        let texture = BindingType::Texture {
            sample_type: TextureSampleType::Float { filterable: true },
            view_dimension: TextureViewDimension::D2,
            multisampled: false,
        };
        let group = |types: &[BindingType]| {
            let entry = |(binding, &ty)| BindGroupLayoutEntry {
                binding,
                visibility: ShaderStages::VERTEX_FRAGMENT,
                ty,
                count: None,
            };
            let entries: Vec<_> = (0..).zip(types).map(entry).collect();
            device.create_bind_group_layout(&BindGroupLayoutDescriptor { label: Some("stage"), entries: &entries })
        };
        let layout = |bind_group_layouts: &[Option<&BindGroupLayout>]| {
            device.create_pipeline_layout(&PipelineLayoutDescriptor {
                label: Some("stage"),
                bind_group_layouts,
                immediate_size: 0,
            })
        };
        let (scene, sources) = (group(&[uniform, sampler, sampler, texture, texture]), group(&[texture, texture]));
        Self { drawing: layout(&[Some(&scene)]), finishing: layout(&[Some(&scene), Some(&sources)]), scene, sources }
    }
}

#[derive(Clone, Copy)]
enum Depth {
    /// The pass has no depth buffer.
    Absent,
    Ignored,
    Tested,
    Written,
}

#[derive(Clone, Copy)]
struct Recipe<'a> {
    layout: &'a PipelineLayout,
    format: TextureFormat,
    samples: u32,
    buffers: &'a [VertexBufferLayout<'a>],
    topology: PrimitiveTopology,
    cull: Option<Face>,
    depth: Depth,
    blend: Option<BlendState>,
}

impl<'a> Recipe<'a> {
    /// Covers a target and replaces it.
    fn covering(layout: &'a PipelineLayout, format: TextureFormat) -> Self {
        let topology = PrimitiveTopology::TriangleList;
        Self { layout, format, samples: 1, buffers: &[], topology, cull: None, depth: Depth::Absent, blend: None }
    }

    fn build(self, device: &Device, module: &ShaderModule, vertex: &str, fragment: &str) -> RenderPipeline {
        let depth = |writes, compare| DepthStencilState {
            format: DEPTH_FORMAT,
            depth_write_enabled: Some(writes),
            depth_compare: Some(compare),
            stencil: Default::default(),
            bias: Default::default(),
        };
        device.create_render_pipeline(&RenderPipelineDescriptor {
            label: Some(fragment),
            layout: Some(self.layout),
            vertex: VertexState {
                module,
                entry_point: Some(vertex),
                compilation_options: Default::default(),
                buffers: self.buffers,
            },
            primitive: PrimitiveState { topology: self.topology, cull_mode: self.cull, ..Default::default() },
            depth_stencil: match self.depth {
                Depth::Absent => None,
                Depth::Ignored => Some(depth(false, CompareFunction::Always)),
                Depth::Tested => Some(depth(false, CompareFunction::LessEqual)),
                Depth::Written => Some(depth(true, CompareFunction::LessEqual)),
            },
            multisample: MultisampleState { count: self.samples, ..Default::default() },
            fragment: Some(FragmentState {
                module,
                entry_point: Some(fragment),
                compilation_options: PipelineCompilationOptions {
                    constants: &[("compact", f64::from(self.format == COMPACT_FORMAT))],
                    ..Default::default()
                },
                targets: &[Some(ColorTargetState {
                    format: self.format,
                    blend: self.blend,
                    write_mask: ColorWrites::ALL,
                })],
            }),
            multiview_mask: None,
            cache: None,
        })
    }
}

/// What draws the scene, at one level of quality.
pub(super) struct Drawing {
    pub backdrop: RenderPipeline,
    pub horn_inside: RenderPipeline,
    pub wave: RenderPipeline,
    pub horn_outside: RenderPipeline,
    pub spectrogram: RenderPipeline,
    pub ripples: RenderPipeline,
    pub bars: RenderPipeline,
    pub face: RenderPipeline,
    pub lines: RenderPipeline,
}

impl Drawing {
    pub(super) fn new(device: &Device, layouts: &Layouts, level: Level) -> Self {
        let covering = Recipe::covering(&layouts.drawing, scene_format(level));
        let opaque = Recipe { samples: level.samples(), depth: Depth::Ignored, ..covering };
        let blended = Recipe { blend: Some(BlendState::PREMULTIPLIED_ALPHA_BLENDING), ..opaque };
        let quads = Recipe { topology: PrimitiveTopology::TriangleStrip, ..blended };
        let light = Recipe { buffers: &[GRID_VERTEX], depth: Depth::Tested, ..blended };
        let wall = |hidden| Recipe { cull: Some(hidden), depth: Depth::Written, ..light };
        let (horn, rings) = (shader!(device, "horn.wgsl"), shader!(device, "spectrogram.wgsl"));
        Self {
            backdrop: opaque.build(device, &shader!(device, "backdrop.wgsl"), "around_bell", "backdrop"),
            horn_inside: wall(Face::Front).build(device, &horn, "wall", "inside"),
            wave: Recipe { cull: Some(Face::Back), ..light }.build(device, &horn, "spindles", "wave"),
            horn_outside: wall(Face::Back).build(device, &horn, "wall", "outside"),
            spectrogram: light.build(device, &rings, "annulus", "spectrum"),
            ripples: light.build(device, &rings, "leaving", "ripple"),
            bars: Recipe { depth: Depth::Written, ..blended }.build(
                device,
                &shader!(device, "bars.wgsl"),
                "bar",
                "lit",
            ),
            face: quads.build(device, &shader!(device, "face.wgsl"), "disc", "face"),
            lines: Recipe { buffers: &[SEGMENT_INSTANCE], ..quads }.build(
                device,
                &shader!(device, "lines.wgsl"),
                "segment",
                "ink",
            ),
        }
    }
}

/// What takes a drawn scene to a window of one format.
pub(super) struct Finishing {
    pub format: TextureFormat,
    pub shrink: RenderPipeline,
    pub spread: RenderPipeline,
    /// By level.
    pub present: [RenderPipeline; 3],
    pub overlay: RenderPipeline,
}

impl Finishing {
    pub(super) fn new(device: &Device, layouts: &Layouts, format: TextureFormat) -> Self {
        let module = shader!(device, "finish.wgsl");
        let (blur, window) =
            (Recipe::covering(&layouts.finishing, FULL_FORMAT), Recipe::covering(&layouts.finishing, format));
        let over = Recipe { blend: Some(BlendState::PREMULTIPLIED_ALPHA_BLENDING), ..blur };
        let patches = Recipe {
            blend: over.blend,
            buffers: &[PATCH_INSTANCE],
            topology: PrimitiveTopology::TriangleStrip,
            ..window
        };
        Self {
            format,
            shrink: blur.build(device, &module, "cover", "shrink"),
            spread: over.build(device, &module, "cover", "spread"),
            present: ["present_compact", "present", "present_with_bloom"]
                .map(|fragment| window.build(device, &module, "show", fragment)),
            overlay: patches.build(device, &module, "inked", "overlay"),
        }
    }
}
