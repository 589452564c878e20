//! Draws each camera's [`Picture`] in Bevy's render world, and puts egui's layer over it.

mod canvas;
mod mesh;
mod painter;
mod pipelines;

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use bevy::core_pipeline::Core2d;
use bevy::core_pipeline::upscaling::upscaling;
use bevy::ecs::schedule::ScheduleCleanupPolicy;
use bevy::prelude::*;
use bevy::render::renderer::{RenderContext, RenderDevice, RenderQueue, ViewQuery};
use bevy::render::sync_world::MainEntity;
use bevy::render::view::ViewTarget;
use bevy::render::{Extract, Render, RenderApp, RenderStartup, RenderSystems};
use bevy_egui::render::egui_pass;
use uncoil_devices::watcher::Film;
use uncoil_sound::spectrum::Column;

use super::scene::Picture;
use crate::player::{Filmed, Spectrum};
use crate::stopwatch::Stopwatch;
use crate::ui::theme;
use canvas::Canvas;
use painter::Painter;

pub(super) use painter::SPECTROGRAM_COLUMNS;

/// Drivers finish compiling a pipeline on its first use, and egui's pipeline arrives a frame or two late.
const WARM_UP_FRAMES: u32 = 4;

pub(super) fn plugin(app: &mut App) {
    let drawn = FramesDrawn::default();
    let stopwatch = app.world().resource::<Stopwatch>().clone();
    app.insert_resource(drawn.clone());
    let Some(render_app) = app.get_sub_app_mut(RenderApp) else { return };
    // Our last pass writes the window itself. Bevy's copy to it would be a second pass over every pixel.
    render_app
        .remove_systems_in_set(Core2d, upscaling, ScheduleCleanupPolicy::RemoveSystemsOnly)
        .expect("Bevy's 2D pipeline ends in upscaling");
    render_app
        .insert_resource(drawn)
        .insert_resource(stopwatch)
        .init_resource::<Extracted>()
        .add_systems(RenderStartup, build_painter)
        .add_systems(ExtractSchedule, extract)
        .add_systems(Render, upload.in_set(RenderSystems::PrepareResources))
        .add_systems(Core2d, paint.after(egui_pass));
}

#[derive(Resource, Clone, Default)]
pub(crate) struct FramesDrawn(Arc<AtomicU32>);

impl FramesDrawn {
    /// Every shader has been compiled and used, so the first note will not stutter.
    pub(crate) fn is_warm(&self) -> bool {
        self.0.load(Ordering::Relaxed) >= WARM_UP_FRAMES
    }
}

#[derive(Resource, Default)]
struct Extracted {
    pictures: HashMap<Entity, Picture>,
    /// Each with its number, which counts up by the audio clock.
    columns: Vec<(u64, Column)>,
    film: Option<Arc<Film>>,
}

#[derive(Resource)]
struct Studio {
    painter: Painter,
    canvases: HashMap<Entity, Canvas>,
}

fn build_painter(mut commands: Commands, device: Res<RenderDevice>, queue: Res<RenderQueue>) {
    commands.insert_resource(Studio { painter: Painter::new(device.wgpu_device(), &queue), canvases: HashMap::new() });
}

fn extract(
    mut extracted: ResMut<Extracted>,
    pictures: Extract<Query<(Entity, &Picture)>>,
    player: Extract<Query<(&Spectrum, &Filmed)>>,
) {
    extracted.pictures = pictures.iter().map(|(camera, picture)| (camera, picture.clone())).collect();
    if let Ok((spectrum, filmed)) = player.single() {
        let first = spectrum.column_count - spectrum.fresh.len() as u64;
        extracted.columns = (first..).zip(spectrum.fresh.iter().cloned()).collect();
        extracted.film = filmed.film.clone();
    }
}

fn upload(mut studio: ResMut<Studio>, extracted: Res<Extracted>, stopwatch: Res<Stopwatch>) {
    let _timing = stopwatch.time();
    for (number, column) in &extracted.columns {
        studio.painter.upload_column(*number, column);
    }
    if let Some(film) = &extracted.film {
        studio.painter.upload_film(film);
    }
    studio.canvases.retain(|camera, _| extracted.pictures.contains_key(camera));
}

fn paint(
    view: ViewQuery<(&MainEntity, &ViewTarget)>,
    mut studio: ResMut<Studio>,
    extracted: Res<Extracted>,
    (drawn, stopwatch): (Res<FramesDrawn>, Res<Stopwatch>),
    mut context: RenderContext,
) {
    let _timing = stopwatch.time();
    let (camera, target) = view.into_inner();
    let Some(picture) = extracted.pictures.get(&camera.id()) else { return };
    let warming = !drawn.is_warm();
    drawn.0.fetch_add(u32::from(warming), Ordering::Relaxed);

    let Studio { painter, canvases } = &mut *studio;
    let (encoder, size_px, is_covered) =
        (context.command_encoder(), picture.area_px.size(), picture.area_px.is_empty());
    let reusable = canvases
        .remove(&camera.id())
        .filter(|canvas| picture.frozen || is_covered || canvas.suits(size_px, picture.level));
    let must_draw = !is_covered && (reusable.is_none() || !picture.frozen);
    let mut canvas = reusable.unwrap_or_else(|| painter.canvas(size_px, picture.level));
    painter.update(&mut canvas, picture);
    if must_draw {
        painter.draw(encoder, &canvas, picture, warming);
    }
    if let Some((window, format)) =
        target.out_texture_color_attachment(Some(theme::surround().into())).zip(target.out_texture_view_format())
    {
        // A window can shrink between the frame that was composed and this one.
        let window_size = UVec2::new(target.main_texture().width(), target.main_texture().height());
        let area_px = picture.area_px.intersect(URect::from_corners(UVec2::ZERO, window_size));
        let window = painter::Window {
            attachment: window,
            format,
            size_px: window_size,
            area_px,
            overlay: target.main_texture_view(),
        };
        painter.present(encoder, &canvas, picture, window);
    }
    canvases.insert(camera.id(), canvas);
}
