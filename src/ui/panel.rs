//! The stage screen's panel, and the placing of any screen's panel beside the stage.

use bevy::prelude::*;
use bevy_egui::EguiPrimaryContextPass;
use bevy_egui::egui::{self, Ui};

use super::sections::{devices, effects, picture, player, set_list, sound};
use super::widgets::{self, section};
use super::{FreeArea, Panels, Surface, UiStep, theme};
use crate::app::{Dials, Screen};

const WIDTH: f32 = 340.0;

pub(super) fn plugin(app: &mut App) {
    let is_shown = |screen: Res<Screen>, panels: Res<Panels>| *screen == Screen::Stage && !panels.hidden;
    app.init_resource::<devices::Found>();
    app.add_systems(EguiPrimaryContextPass, show.run_if(is_shown).in_set(UiStep::Screen));
}

/// A panel beside the stage in a wide window, and under it in a tall one.
pub(crate) fn beside_stage(
    world: &mut World,
    id: &'static str,
    width: f32,
    contents: impl FnOnce(&mut Ui, &mut World),
) {
    let claim = |In(id): In<&'static str>, mut surface: Surface| surface.claim(id);
    let Ok(Some(mut root)) = world.run_system_cached_with(claim, id) else { return };
    let room = root.available_size();
    let panel = if room.y > room.x {
        egui::Panel::bottom(egui::Id::new((id, "under"))).exact_size(room.y * 0.42)
    } else {
        egui::Panel::right(egui::Id::new((id, "beside"))).exact_size(width.min(room.x * 0.55))
    };
    panel.resizable(false).frame(theme::panel_frame()).show(&mut root, |ui| contents(ui, world));
    world.resource_mut::<FreeArea>().points = root.available_rect_before_wrap();
}

/// Runs a system that is handed a `Ui` to fill, so that each part of a panel asks for only what it needs.
pub(crate) fn fill<M>(ui: &mut Ui, world: &mut World, part: impl IntoSystem<InMut<'static, Ui>, (), M> + 'static) {
    if let Err(error) = world.run_system_cached_with(part, ui) {
        error!("a part of a panel could not be drawn: {error}");
    }
}

fn show(world: &mut World) {
    beside_stage(world, "stage", WIDTH, |ui, world| {
        egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            ui.set_max_width(ui.available_width() - 6.0);
            section(ui, "Sound", true, |ui| fill(ui, world, sound::show));
            section(ui, "Player", true, |ui| fill(ui, world, player::show));
            section(ui, "Effects", false, |ui| fill(ui, world, effects::show));
            section(ui, "Drums", false, |ui| widgets::group(ui, &mut world.resource_mut::<Dials>(), "drums"));
            section(ui, "Picture", false, |ui| fill(ui, world, picture::show));
            section(ui, "Set list", false, |ui| fill(ui, world, set_list::show));
            section(ui, "Devices", false, |ui| fill(ui, world, devices::show_devices));
            section(ui, "MIDI and OSC", false, |ui| fill(ui, world, devices::show_rig));
        });
    });
}
