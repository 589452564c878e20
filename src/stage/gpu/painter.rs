//! The passes that draw a picture: the scene, its bloom, and the copy to the window.

use std::sync::{Arc, Weak};

use bevy::math::{URect, UVec2};
use uncoil_devices::watcher::Film;
use uncoil_music::Gesture;
use uncoil_sound::spectrum::{Column, ROWS};
use wgpu::{
    AddressMode, BindingResource, Color, CommandEncoder, Device, Extent3d, FilterMode, LoadOp, Operations, Origin3d,
    Queue, RenderPass, RenderPassColorAttachment, RenderPassDepthStencilAttachment, RenderPassDescriptor,
    RenderPipeline, Sampler, SamplerDescriptor, StoreOp, TexelCopyBufferLayout, TexelCopyTextureInfo, Texture,
    TextureFormat, TextureUsages, TextureView,
};

use super::canvas::{Canvas, Layer, MAX_SEGMENTS, bind, texture};
use super::mesh::Grid;
use super::pipelines::{Drawing, Finishing, Layouts};
use crate::stage::quality::Level;
use crate::stage::scene::{MAX_PULSES, Picture};

/// Eight and a half seconds of sound.
pub(crate) const SPECTROGRAM_COLUMNS: u32 = 512;
/// The same as in shaders/bars.wgsl.
const BANDS: u32 = 64;
const RANKS: u32 = 14;
const BAR_VERTICES: u32 = 24;

/// A texture that is written from memory.
struct Upload {
    texture: Texture,
    view: TextureView,
}

impl Upload {
    fn new(device: &Device, size: UVec2, format: TextureFormat) -> Self {
        let texture = texture(device, size, format, 1, TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST);
        Self { view: texture.create_view(&Default::default()), texture }
    }

    fn write_rows(&self, queue: &Queue, first_row: u32, rows: u32, bytes: &[u8]) {
        queue.write_texture(
            TexelCopyTextureInfo { origin: Origin3d { x: 0, y: first_row, z: 0 }, ..self.texture.as_image_copy() },
            bytes,
            TexelCopyBufferLayout { offset: 0, bytes_per_row: Some(bytes.len() as u32 / rows), rows_per_image: None },
            Extent3d { width: self.texture.width(), height: rows, depth_or_array_layers: 1 },
        );
    }
}

pub(super) struct Window<'a> {
    pub attachment: RenderPassColorAttachment<'a>,
    pub format: TextureFormat,
    pub size_px: UVec2,
    /// The stage's part of it.
    pub area_px: URect,
    /// What egui drew, premultiplied.
    pub overlay: &'a TextureView,
}

struct Meshes {
    wall: Grid,
    wave: Grid,
    ring: Grid,
}

pub(super) struct Painter {
    device: Device,
    queue: Queue,
    layouts: Layouts,
    /// By level.
    drawings: [Drawing; 3],
    finishing: Finishing,
    coarse: Meshes,
    fine: Meshes,
    clamped: Sampler,
    wrapped: Sampler,
    spectrogram: Upload,
    film: Upload,
    uploaded_film: Weak<Film>,
}

impl Painter {
    pub(super) fn new(device: &Device, queue: &Queue) -> Self {
        let layouts = Layouts::new(device);
        let sampler = |address_mode_v| {
            let smooth = FilterMode::Linear;
            device.create_sampler(&SamplerDescriptor {
                address_mode_v,
                mag_filter: smooth,
                min_filter: smooth,
                ..Default::default()
            })
        };
        let grid = |along, around| Grid::new(device, along, around);
        Self {
            drawings: [Level::Low, Level::Medium, Level::High].map(|level| Drawing::new(device, &layouts, level)),
            finishing: Finishing::new(device, &layouts, TextureFormat::Bgra8UnormSrgb),
            coarse: Meshes { wall: grid(24, 48), wave: grid(80, 8), ring: grid(1, 48) },
            fine: Meshes { wall: grid(96, 128), wave: grid(256, 24), ring: grid(1, 160) },
            clamped: sampler(AddressMode::ClampToEdge),
            wrapped: sampler(AddressMode::Repeat),
            spectrogram: Upload::new(device, UVec2::new(ROWS as u32, SPECTROGRAM_COLUMNS), TextureFormat::Rg8Unorm),
            film: Upload::new(device, UVec2::ONE, TextureFormat::Rgba8UnormSrgb),
            uploaded_film: Weak::new(),
            layouts,
            device: device.clone(),
            queue: queue.clone(),
        }
    }

    pub(super) fn canvas(&self, area_px: UVec2, level: Level) -> Canvas {
        Canvas::new(&self.device, &self.layouts, area_px, level)
    }

    pub(super) fn upload_column(&self, number: u64, column: &Column) {
        let texels = column.levels.map(|level| [level, Gesture::byte(column.brassiness)]);
        self.spectrogram.write_rows(
            &self.queue,
            (number % u64::from(SPECTROGRAM_COLUMNS)) as u32,
            1,
            texels.as_flattened(),
        );
    }

    pub(super) fn upload_film(&mut self, film: &Arc<Film>) {
        let size = UVec2::new(film.width, film.height);
        let is_new = !self.uploaded_film.ptr_eq(&Arc::downgrade(film));
        if !is_new || size.min_element() == 0 || size.max_element() > self.device.limits().max_texture_dimension_2d {
            return;
        }
        if size != UVec2::new(self.film.texture.width(), self.film.texture.height()) {
            self.film = Upload::new(&self.device, size, TextureFormat::Rgba8UnormSrgb);
        }
        self.film.write_rows(&self.queue, 0, size.y, &film.rgba);
        self.uploaded_film = Arc::downgrade(film);
    }

    pub(super) fn update(&self, canvas: &mut Canvas, picture: &Picture) {
        self.queue.write_buffer(&canvas.uniform, 0, bytemuck::bytes_of(&picture.scene));
        self.queue.write_buffer(&canvas.segments, 0, bytemuck::cast_slice(&picture.segments[..segment_count(picture)]));
        self.queue.write_buffer(&canvas.inked, 0, bytemuck::cast_slice(&picture.inked));
        let resources = [
            canvas.uniform.as_entire_binding(),
            BindingResource::Sampler(&self.clamped),
            BindingResource::Sampler(&self.wrapped),
            BindingResource::TextureView(&self.spectrogram.view),
            BindingResource::TextureView(&self.film.view),
        ];
        canvas.scene_binding = Some(bind(&self.device, &self.layouts.scene, resources));
    }

    /// Draws the scene and its bloom. While `warming`, parts that cannot be seen are drawn too, to compile them.
    pub(super) fn draw(&self, encoder: &mut CommandEncoder, canvas: &Canvas, picture: &Picture, warming: bool) {
        self.draw_scene(encoder, canvas, picture, warming);
        if picture.scene.bloom > 0.0 || warming {
            for pair in canvas.layers.windows(2) {
                blur(encoder, canvas, &self.finishing.shrink, &pair[0], &pair[1]);
            }
            for pair in canvas.layers[1..].windows(2).rev() {
                blur(encoder, canvas, &self.finishing.spread, &pair[1], &pair[0]);
            }
        }
    }

    fn draw_scene(&self, encoder: &mut CommandEncoder, canvas: &Canvas, picture: &Picture, warming: bool) {
        let scene = &picture.scene;
        let with = &self.drawings[canvas.level as usize];
        let meshes = if canvas.level == Level::Low { &self.coarse } else { &self.fine };
        let colour = RenderPassColorAttachment {
            resolve_target: canvas.multisampled.as_ref().map(|_| &canvas.layers[0].view),
            ..attachment(canvas.multisampled.as_ref().unwrap_or(&canvas.layers[0].view), LoadOp::Clear(Color::BLACK))
        };
        let depth = RenderPassDepthStencilAttachment {
            view: &canvas.depth,
            depth_ops: Some(Operations { load: LoadOp::Clear(1.0), store: StoreOp::Discard }),
            stencil_ops: None,
        };
        let mut pass = begin(encoder, canvas, colour, Some(depth));
        pass.set_pipeline(&with.backdrop);
        pass.draw(0..3, 0..1);

        let (horn, from_side) = (scene.bars < 1.0, scene.bars < 1.0 && scene.frontal < 1.0);
        let parts = [
            (horn, &with.horn_inside, &meshes.wall, 1),
            (from_side, &with.wave, &meshes.wave, 1),
            (from_side, &with.horn_outside, &meshes.wall, 1),
            (horn, &with.spectrogram, &meshes.ring, 1),
            (horn, &with.ripples, &meshes.ring, MAX_PULSES as u32),
        ];
        for (_, pipeline, grid, instances) in parts.into_iter().filter(|&(seen, ..)| seen || warming) {
            pass.set_pipeline(pipeline);
            grid.draw(&mut pass, 0..instances);
        }
        if scene.bars > 0.0 || warming {
            pass.set_pipeline(&with.bars);
            pass.draw(0..BAR_VERTICES, 0..BANDS * RANKS);
        }
        pass.set_pipeline(&with.face);
        pass.draw(0..4, 0..1);
        pass.set_pipeline(&with.lines);
        pass.set_vertex_buffer(0, canvas.segments.slice(..));
        pass.draw(0..4, 0..segment_count(picture) as u32);
    }

    pub(super) fn present(&mut self, encoder: &mut CommandEncoder, canvas: &Canvas, picture: &Picture, window: Window) {
        if self.finishing.format != window.format {
            self.finishing = Finishing::new(&self.device, &self.layouts, window.format);
        }
        let mut pass = begin(encoder, canvas, window.attachment, None);
        if !window.area_px.is_empty() {
            let (corner, size) = (window.area_px.min.as_vec2(), window.area_px.size().as_vec2());
            pass.set_viewport(corner.x, corner.y, size.x, size.y, 0.0, 1.0);
            pass.set_pipeline(&self.finishing.present[canvas.level as usize]);
            pass.set_bind_group(1, &canvas.finished, &[]);
            pass.draw(0..3, 0..1);
        }
        pass.set_viewport(0.0, 0.0, window.size_px.x as f32, window.size_px.y as f32, 0.0, 1.0);
        pass.set_pipeline(&self.finishing.overlay);
        let overlay = [window.overlay; 2].map(BindingResource::TextureView);
        pass.set_bind_group(1, &bind(&self.device, &self.layouts.sources, overlay), &[]);
        pass.set_vertex_buffer(0, canvas.inked.slice(..));
        pass.draw(0..4, 0..picture.inked.len() as u32);
    }
}

fn segment_count(picture: &Picture) -> usize {
    picture.segments.len().min(MAX_SEGMENTS)
}

fn attachment(view: &TextureView, load: LoadOp<Color>) -> RenderPassColorAttachment<'_> {
    RenderPassColorAttachment {
        view,
        depth_slice: None,
        resolve_target: None,
        ops: Operations { load, store: StoreOp::Store },
    }
}

fn begin<'a>(
    encoder: &'a mut CommandEncoder,
    canvas: &Canvas,
    colour: RenderPassColorAttachment,
    depth_stencil_attachment: Option<RenderPassDepthStencilAttachment>,
) -> RenderPass<'a> {
    let mut pass = encoder.begin_render_pass(&RenderPassDescriptor {
        label: Some("stage"),
        color_attachments: &[Some(colour)],
        depth_stencil_attachment,
        ..Default::default()
    });
    pass.set_bind_group(0, canvas.scene_binding.as_ref(), &[]);
    pass
}

fn blur(encoder: &mut CommandEncoder, canvas: &Canvas, pipeline: &RenderPipeline, from: &Layer, to: &Layer) {
    let mut pass = begin(encoder, canvas, attachment(&to.view, LoadOp::Load), None);
    pass.set_pipeline(pipeline);
    pass.set_bind_group(1, &from.as_source, &[]);
    pass.draw(0..3, 0..1);
}
