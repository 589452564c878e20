//! The chain of effects, in its order, and the microphone's way through it.

use std::path::PathBuf;

use bevy::prelude::*;
use bevy_egui::egui::collapsing_header::CollapsingState;
use bevy_egui::egui::{Align, Button, Layout, Ui};
use uncoil_music::Choice;
use uncoil_music::params;
use uncoil_music::params::effects::{Effect, order, set_order};

use crate::app::{Dials, Errands};
use crate::audio::Audio;
use crate::ui::{theme, widgets};

pub(in crate::ui) fn show(
    InMut(ui): InMut<Ui>,
    mut dials: ResMut<Dials>,
    mut audio: ResMut<Audio>,
    errands: Res<Errands>,
    mut typed: Local<String>,
) {
    let chain = order(&dials);
    for (place, effect) in chain.into_iter().enumerate() {
        let header =
            CollapsingState::load_with_default_open(ui.ctx(), ui.id().with(effect.id()), false).show_header(ui, |ui| {
                widgets::param(ui, &mut dials, effect.switch());
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                    for (arrow, help, other) in
                        [("↓", "Later in the chain", place + 1), ("↑", "Earlier in the chain", place.wrapping_sub(1))]
                    {
                        if ui.add_enabled(other < chain.len(), Button::new(arrow)).on_hover_text(help).clicked() {
                            let mut moved = chain;
                            moved.swap(place, other);
                            set_order(&mut dials, &moved);
                        }
                    }
                });
            });
        header.body_unindented(|ui| {
            let own = params::in_group(effect.switch().group())
                .filter(|&param| param != effect.switch() && param != effect.position());
            own.for_each(|param| widgets::param(ui, &mut dials, param));
            if effect == Effect::Room {
                room_file(ui, &mut audio, &errands, &mut typed);
            }
        });
    }
    let mut monitoring = audio.live.is_monitoring();
    if ui.checkbox(&mut monitoring, "Microphone through the effects").on_hover_text("Off at each start.").changed() {
        audio.live.set_monitoring(monitoring);
    }
    if monitoring {
        ui.colored_label(theme::WARNING, "⚠ Loudspeakers will feed back. Esc turns this off.");
    } else {
        widgets::hint(ui, "Wear headphones for this: loudspeakers will feed back.");
    }
}

fn room_file(ui: &mut Ui, audio: &mut Audio, errands: &Errands, typed: &mut String) {
    if let Some(file) = &audio.room_file {
        ui.label(format!("Playing in {}", file.file_name().unwrap_or_default().to_string_lossy()));
        if ui.button("Back to the synthetic room").clicked() {
            audio.choose_room(None);
        }
    }
    widgets::hint(
        ui,
        "For a room of your own, drop an impulse response of up to 10 seconds on the window, or name it here.",
    );
    if let Some(path) = widgets::name_field(ui, typed, "Path of an audio file", "Use") {
        audio.choose_room(Some(PathBuf::from(path)));
    }
    if ui.button("Browse…").clicked() {
        let ask = || rfd::FileDialog::new().set_title("Choose an impulse response").pick_file();
        errands.run(ask, |world, picked| {
            picked.into_iter().for_each(|path| world.resource_mut::<Audio>().choose_room(Some(path)))
        });
    }
}
