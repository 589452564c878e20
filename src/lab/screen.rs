//! The lab's screen. It takes the whole window, so the stage is not drawn and the mouse plays nothing.

use std::path::PathBuf;

use bevy::prelude::*;
use bevy_egui::EguiPrimaryContextPass;
use bevy_egui::egui::{self, Align2, Ui, vec2};
use uncoil_music::params::voice;

use super::action::Action;
use super::{Lab, canvas, files, panel, toolbar};
use crate::app::{Dials, Errands, FrameStep, Screen, every_second};
use crate::home::Home;
use crate::ui::{self, Attention, Surface, UiStep, theme, widgets};

const PANEL_WIDTH: f32 = 300.0;

pub(super) fn plugin(app: &mut App) {
    let is_shown = || resource_equals(Screen::Lab);
    app.init_resource::<Recent>();
    app.add_systems(Update, list_recent.run_if(is_shown()).run_if(every_second()).in_set(FrameStep::Keep));
    let screen = (read_keys, show_toolbar, show_panel, show_charts).chain();
    app.add_systems(EguiPrimaryContextPass, screen.run_if(is_shown()).in_set(UiStep::Screen));
}

#[derive(Resource, Default)]
struct Recent(Vec<PathBuf>);

fn list_recent(errands: Res<Errands>, home: Res<Home>) {
    let folder = home.lab();
    errands.run(move || files::recent(&folder), |world, paths| world.insert_resource(Recent(paths)));
}

fn read_keys(mut surface: Surface, mut lab: ResMut<Lab>, attention: Res<Attention>) {
    let Some(context) = surface.context() else { return };
    let is_covered = egui::Popup::is_any_open(&context) || context.memory(|memory| memory.top_modal_layer().is_some());
    if !attention.typing && !is_covered {
        context.input(|input| lab.asked.extend(input.events.iter().filter_map(Action::of_event)));
    }
}

fn show_toolbar(mut surface: Surface, mut lab: ResMut<Lab>, recent: Res<Recent>, mut typed: Local<String>) {
    let Some(mut root) = surface.claim("lab tools").filter(|_| lab.bench.is_some()) else { return };
    let bar = egui::Panel::top("lab tools").frame(theme::panel_frame()).resizable(false);
    bar.show(&mut root, |ui| toolbar::show(ui, &mut lab, &recent.0, &mut typed));
    surface.release(&root);
}

fn show_panel(world: &mut World, mut preset_name: Local<String>) {
    if world.resource::<Lab>().bench.is_some() {
        ui::beside_stage(world, "lab", PANEL_WIDTH, |ui, world| {
            toolbar::show_play(ui, &mut world.resource_mut::<Lab>().asked);
            egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
                ui.set_max_width(ui.available_width() - 6.0);
                panel::show(ui, &mut world.resource_mut::<Lab>(), &mut preset_name);
            });
        });
    }
}

fn show_charts(
    mut surface: Surface,
    mut lab: ResMut<Lab>,
    (dials, recent): (Res<Dials>, Res<Recent>),
    mut typed: Local<String>,
) {
    let Some(mut root) = surface.claim("lab charts") else { return };
    let area = root.max_rect();
    egui::CentralPanel::no_frame().frame(theme::panel_frame().inner_margin(2)).show(&mut root, |ui| match lab.bench {
        Some(_) => canvas::show(ui, &mut lab, dials.get(voice::A4)),
        None if lab.recording.is_some() => {}
        None => welcome(ui, &mut lab.asked, &recent.0, &mut typed),
    });
    show_status(root.ctx(), &mut lab, area);
    if let Some(bench) =
        lab.bench.as_mut().filter(|_| !root.input(|input| input.pointer.any_down()) && !root.ctx().text_edit_focused())
    {
        bench.editor.settle();
    }
    surface.free.points = area.with_min_x(area.right());
}

fn welcome(ui: &mut Ui, asked: &mut Vec<Action>, recent: &[PathBuf], typed: &mut String) {
    let column = ui.max_rect().shrink2(vec2((ui.available_width() - 340.0).max(0.0) / 2.0, 0.0));
    let space = 0.25 * (column.height() - 260.0).max(40.0);
    ui.scope_builder(egui::UiBuilder::new().max_rect(column), |ui| {
        egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            ui.add_space(space);
            ui.label(
                egui::RichText::new("The timbre lab")
                    .font(egui::FontId::new(30.0, theme::display_family()))
                    .color(theme::BRASS),
            );
            ui.label("Take any sound apart into its partials, edit them, and play the result with your lips.");
            widgets::hint(ui, "Drop a file here, or open:");
            toolbar::sources(ui, asked, recent, typed);
        });
    });
}

/// A card over the charts, while there is something to wait for.
fn show_status(context: &egui::Context, lab: &mut Lab, area: egui::Rect) {
    let Lab { bench, work, recording, asked, .. } = lab;
    let synthesis = bench.as_ref().and_then(|bench| {
        let waiting = bench.audition.as_ref().filter(|audition| audition.is_waiting())?;
        Some(("Synthesising", bench.synthesis.share()?, Action::Hear(waiting.heard)))
    });
    let job = work.as_ref().map(|(name, task)| (*name, task.share(), Action::Leave)).or(synthesis);
    if job.is_none() && recording.is_none() {
        return;
    }
    let card =
        egui::Area::new("lab status".into()).pivot(Align2::CENTER_TOP).fixed_pos(area.center_top() + vec2(0.0, 30.0));
    card.order(egui::Order::Foreground).show(context, |ui| {
        theme::card_frame().inner_margin(10).show(ui, |ui| match (recording, job) {
            (Some(recording), _) => toolbar::show_recording(ui, asked, recording),
            (None, Some((name, share, cancel))) => toolbar::show_progress(ui, asked, name, share, cancel),
            (None, None) => {}
        });
    });
}
