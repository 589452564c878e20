//! F1: how to play, and the keys as they are now bound.

use bevy::prelude::*;
use bevy_egui::EguiPrimaryContextPass;
use bevy_egui::egui::{self, RichText, Ui};
use uncoil_music::controls::{Action, Command, Source};

use super::bar::SCREENS;
use super::notices::DIAGNOSTICS_KEY;
use super::{Surface, UiStep, theme, widgets};
use crate::app::{FrameStep, Ordered};
use crate::controls::Bindings;

const HOW_TO_PLAY: [&str; 3] = [
    "Look at the camera, and blow at the microphone or hold the breath key. Breath starts and ends each note.",
    "Your lips choose the note: shut is high, and open is low. With no face in view, the arrow keys or the mouse do.",
    "The valves lengthen the tube, and lower the note by 2, 1, 3 and 5 semitones.",
];

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Help>();
    app.add_systems(Update, toggle.in_set(FrameStep::React));
    app.add_systems(EguiPrimaryContextPass, show.run_if(|help: Res<Help>| help.is_open).in_set(UiStep::Overlay));
}

#[derive(Resource, Default)]
struct Help {
    is_open: bool,
}

fn toggle(mut orders: MessageReader<Ordered>, mut help: ResMut<Help>) {
    help.is_open ^= orders.read().filter(|order| order.0 == Command::Help).count() % 2 == 1;
}

fn show(mut surface: Surface, bindings: Res<Bindings>, mut help: ResMut<Help>) {
    let Some(context) = surface.context() else { return };
    let room = context.viewport_rect().size() - egui::vec2(60.0, 110.0);
    let modal = egui::Modal::new("help".into()).frame(theme::card_frame()).show(&context, |ui| {
        ui.set_width(room.x.clamp(100.0, 680.0));
        ui.heading("How to play");
        egui::ScrollArea::vertical().max_height(room.y - 20.0).min_scrolled_height(room.y - 20.0).show(ui, |ui| {
            HOW_TO_PLAY.into_iter().for_each(|line| drop(ui.label(line)));
            ui.separator();
            let keys = keys(&bindings);
            let columns = if ui.available_width() > 520.0 { 2 } else { 1 };
            ui.columns(columns, |columns| {
                let rows = keys.len().div_ceil(columns.len());
                columns.iter_mut().zip(keys.chunks(rows)).for_each(|(ui, keys)| key_list(ui, keys));
            });
        });
        ui.button("Close").clicked()
    });
    help.is_open = !modal.inner && !modal.should_close();
}

fn keys(bindings: &Bindings) -> Vec<(String, String)> {
    let bound = Action::all().filter_map(|action| {
        let sources =
            bindings.layout().bindings.iter().filter(|binding| binding.action == action).map(|binding| &binding.source);
        let keys: Vec<String> =
            sources.filter(|source| matches!(source, Source::Key(_))).map(Source::to_string).collect();
        (!keys.is_empty()).then(|| (keys.join("  or  "), action.label().to_owned()))
    });
    let screens = SCREENS.map(|(_, name, key)| (key.name().to_owned(), format!("{name} screen")));
    let fixed = [(DIAGNOSTICS_KEY.name(), "Diagnostics"), ("Tab, Enter", "Move through the panels")];
    bound.chain(screens).chain(fixed.map(|(key, does)| (key.to_owned(), does.to_owned()))).collect()
}

fn key_list(ui: &mut Ui, keys: &[(String, String)]) {
    ui.spacing_mut().item_spacing.y = 0.0;
    for (key, does) in keys {
        ui.horizontal(|ui| {
            ui.scope(|ui| {
                ui.visuals_mut().override_text_color = Some(theme::PLAYER);
                widgets::fixed_label(ui, key, 96.0);
            });
            ui.add(egui::Label::new(RichText::new(does)).truncate());
        });
    }
}
