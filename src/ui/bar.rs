//! The bar along the top: the screens, recording, and help.

use bevy::prelude::*;
use bevy_egui::EguiPrimaryContextPass;
use bevy_egui::egui::{self, Align, Button, FontId, Key, Layout, RichText};
use uncoil_music::controls::{Action, Command};

use super::{Panels, Surface, UiStep, theme};
use crate::app::{Ordered, Screen};
use crate::audio::Audio;
use crate::controls::Bindings;
use crate::stage::Curtain;

pub(super) const SCREENS: [(Screen, &str, Key); 5] = [
    (Screen::Stage, "Stage", Key::F2),
    (Screen::Controls, "Controls", Key::F3),
    (Screen::Gallery, "Gallery", Key::F4),
    (Screen::Trainer, "Trainer", Key::F5),
    (Screen::Lab, "Lab", Key::F6),
];

pub(super) fn plugin(app: &mut App) {
    app.add_systems(EguiPrimaryContextPass, show.in_set(UiStep::Bar));
}

fn show(
    mut surface: Surface,
    (mut screen, mut panels): (ResMut<Screen>, ResMut<Panels>),
    (audio, bindings, curtain): (Res<Audio>, Res<Bindings>, Res<Curtain>),
    mut orders: MessageWriter<Ordered>,
) {
    let Some(mut root) = surface.claim("bar") else { return };
    for (each, _, key) in SCREENS {
        if root.input(|input| input.key_pressed(key)) {
            (*screen, panels.hidden) = (each, false);
        }
    }
    if panels.hidden && *screen == Screen::Stage {
        return;
    }
    let mut order = |ui: &mut egui::Ui, button: Button, command: Command| {
        let action = Action::Command(command);
        let key = bindings.key_for(&action).map(|key| format!(" ({key})")).unwrap_or_default();
        if ui.add(button).on_hover_text(format!("{}{key}", action.label())).clicked() {
            orders.write(Ordered(command));
        }
    };
    egui::Panel::top("bar").frame(theme::panel_frame()).resizable(false).show(&mut root, |ui| {
        ui.horizontal(|ui| {
            if ui.available_width() > 620.0 {
                ui.label(RichText::new("Uncoil").font(FontId::new(19.0, theme::display_family())).color(theme::BRASS));
                ui.add_space(10.0);
            }
            for (each, name, key) in SCREENS {
                ui.selectable_value(&mut *screen, each, name).on_hover_text(key.name());
            }
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                order(ui, Button::new("Help"), Command::Help);
                order(ui, Button::new("Hide"), Command::HidePanels);
                let recording = audio.live.is_recording();
                let record = if recording {
                    RichText::new("■ Recording").color(theme::WARNING)
                } else {
                    RichText::new("● Record")
                };
                order(ui, Button::new(record).selected(recording), Command::Record);
                for (is_on, name, command) in
                    [(curtain.blackout, "Blackout", Command::Blackout), (curtain.frozen, "Frozen", Command::Freeze)]
                {
                    if is_on {
                        order(ui, Button::new(name).selected(true), command);
                    }
                }
            });
        });
    });
    surface.release(&root);
}
