//! The row of buttons over the charts, and the choices of what to open.

use std::path::PathBuf;

use bevy_egui::egui::containers::menu::{MenuButton, MenuConfig};
use bevy_egui::egui::{Button, Color32, Label, PopupCloseBehavior, ProgressBar, RichText, ScrollArea, Ui};
use uncoil_music::files::plain_text;

use super::action::Action;
use super::audition::Heard;
use super::chart::share_of_range;
use super::record::{LONGEST_S, Recording};
use super::{Lab, Tool};
use crate::ui::{theme, widgets};

const EXPORTS: [(&str, &str); 6] =
    [("WAV", "wav"), ("FLAC", "flac"), ("MP3", "mp3"), ("AAC", "m4a"), ("SDIF (1TRC)", "sdif"), ("C++ table", "cpp")];
const HEARD: [(Heard, &str, &str); 3] = [
    (Heard::Synthesis, "▶ Synthesis", "Plays the partials from the playhead, or stops (1)"),
    (Heard::Original, "▶ Original", "Plays the sound that was opened, or stops (2)"),
    (Heard::Selection, "▶ Selected", "Plays the selected partials alone, or stops (3)"),
];
const TOOLS: [(Tool, &str, &str); 3] = [
    (Tool::Select, "Select", "Click partials or drag a box round them, then drag their curves (V)"),
    (Tool::Explore, "Explore", "Snaps to the peak under the pointer, and tracks it both ways. A click keeps it (X)"),
    (Tool::Contour, "Contour", "Follows equal energy through diffuse regions. A click keeps it (C)"),
];

/// A button that asks for an action.
pub(super) fn offer(ui: &mut Ui, asked: &mut Vec<Action>, button: Button, help: &str, action: Action) {
    if ui.add(button).on_hover_text(help).clicked() {
        asked.push(action);
    }
}

pub(super) fn show(ui: &mut Ui, lab: &mut Lab, recent: &[PathBuf], typed: &mut String) {
    let Lab { bench: Some(bench), asked, .. } = lab else { return };
    ui.spacing_mut().item_spacing = [4.0, 4.0].into();
    ui.horizontal_wrapped(|ui| {
        let config = MenuConfig::new().close_behavior(PopupCloseBehavior::CloseOnClickOutside);
        MenuButton::new("Open").config(config).ui(ui, |ui| {
            ui.set_width(280.0);
            let before = asked.len();
            ScrollArea::vertical().show(ui, |ui| sources(ui, asked, recent, typed));
            if asked.len() > before {
                ui.close();
            }
        });
        ui.menu_button("Save", |ui| {
            offer(ui, asked, Button::new("Save the project"), "Edits are also saved as you go (Ctrl+S)", Action::Save);
            offer(ui, asked, Button::new("Save as…"), "Ctrl+Shift+S", Action::SaveAs);
            ui.separator();
            for (name, ending) in EXPORTS {
                offer(
                    ui,
                    asked,
                    Button::new(format!("Export {name}")),
                    "Into the exports folder",
                    Action::Export(ending),
                );
            }
        });
        let steps = [
            ("Undo", bench.editor.next_undo(), "Ctrl+Z", Action::Undo),
            ("Redo", bench.editor.next_redo(), "Ctrl+Y", Action::Redo),
        ];
        for (verb, step, key, action) in steps {
            let help = format!("{verb}: {} ({key})", step.unwrap_or_default());
            asked.extend(
                ui.add_enabled(step.is_some(), Button::new(verb)).on_hover_text(help).clicked().then_some(action),
            );
        }
        ui.add_space(8.0);
        offer(
            ui,
            asked,
            Button::new("Extract"),
            "Finds all the partials, in place of those that there are (E)",
            Action::Extract,
        );
        for (tool, name, help) in TOOLS {
            offer(ui, asked, Button::new(name).selected(lab.tool == tool), help, Action::Use(tool));
        }
        ui.add_space(8.0);
        for (heard, name, help) in HEARD {
            let is_heard = bench.audition.as_ref().is_some_and(|audition| audition.heard == heard);
            offer(ui, asked, Button::new(name).selected(is_heard), help, Action::Hear(heard));
        }
    });
}

pub(super) fn show_play(ui: &mut Ui, asked: &mut Vec<Action>) {
    let play = Button::new(RichText::new("Play this sound").color(Color32::BLACK)).fill(theme::BRASS);
    let help = "Makes it your voice. Of a melody it takes the strongest note, or that of the one selected partial.";
    ui.vertical_centered_justified(|ui| offer(ui, asked, play, help, Action::Play { preset: None }));
}

pub(super) fn sources(ui: &mut Ui, asked: &mut Vec<Action>, recent: &[PathBuf], typed: &mut String) {
    let help = "WAV, FLAC, MP3, Ogg, AAC or a lab project. Or drop it on the window (Ctrl+O)";
    offer(ui, asked, Button::new("A sound or a project…"), help, Action::Browse);
    offer(
        ui,
        asked,
        Button::new("Record from the microphone"),
        "The recording is kept on this computer.",
        Action::Record,
    );
    offer(ui, asked, Button::new("The test sound"), "440 Hz and 660 Hz", Action::TestSound);
    asked.extend(widgets::name_field(ui, typed, "Or type a file's path", "Open").map(|path| Action::Open(path.into())));
    if !recent.is_empty() {
        widgets::hint(ui, "Recent");
    }
    for path in recent {
        let name = plain_text(&path.file_name().unwrap_or_default().to_string_lossy());
        offer(
            ui,
            asked,
            Button::new(name).truncate(),
            &plain_text(&path.to_string_lossy()),
            Action::Open(path.clone()),
        );
    }
}

/// What the player is waiting for, and the way out of it.
pub(super) fn show_progress(ui: &mut Ui, asked: &mut Vec<Action>, name: &str, share: f32, cancel: Action) {
    ui.horizontal(|ui| {
        ui.label(name);
        ui.add(ProgressBar::new(share).desired_width(120.0).desired_height(8.0));
        offer(ui, asked, Button::new("Cancel"), "Leaves the project as it is", cancel);
    });
}

pub(super) fn show_recording(ui: &mut Ui, asked: &mut Vec<Action>, recording: &Recording) {
    ui.set_width(260.0);
    let text = format!("● Recording the microphone: {:.0} of {LONGEST_S} s", recording.length_s().floor());
    ui.add(Label::new(RichText::new(text).color(theme::WARNING)));
    let peak = recording.peak();
    widgets::meter(ui, Some(share_of_range(peak, 1.0)), [], if peak > 0.99 { theme::WARNING } else { theme::PLAYER });
    widgets::hint(ui, "Play or sing one steady note.");
    ui.horizontal(|ui| {
        offer(ui, asked, Button::new("Stop and open it"), "Keeps it in the lab's folder", Action::Record);
        offer(ui, asked, Button::new("Discard"), "Keeps nothing (Esc)", Action::Leave);
    });
}
