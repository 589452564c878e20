//! The set list: choosing one, stepping through it, and putting it in order.

use bevy::prelude::*;
use bevy_egui::egui::{Align, Button, Layout, Ui};
use uncoil_music::set_list::SetList;
use uncoil_music::shelf::Shelved;

use crate::app::{Dials, Notices};
use crate::presets::Programme;
use crate::settings::Settings;
use crate::ui::widgets;

const NONE: &str = "All the presets";

pub(in crate::ui) fn show(
    InMut(ui): InMut<Ui>,
    (mut programme, mut dials): (ResMut<Programme>, ResMut<Dials>),
    (mut settings, mut notices): (ResMut<Settings>, ResMut<Notices>),
    mut new_name: Local<String>,
) {
    let names: Vec<String> =
        [NONE].into_iter().chain(programme.set_lists.iter().map(Shelved::name)).map(str::to_owned).collect();
    let before = programme.list().cloned();
    let current = before.as_ref().map_or(NONE, Shelved::name);
    if let Some(index) =
        widgets::pick_row(ui, "Step through", "Page Down and Page Up, or a pedal, step through these.", current, &names)
    {
        (programme.set_list, programme.current) = ((index > 0).then(|| names[index].clone()), None);
        settings.chosen.set_list = programme.set_list.clone();
    }
    if let Some(mut list) = before.clone() {
        if let Some(place) = entries(ui, &mut list.presets, programme.current.as_ref().map(|(place, _)| *place)) {
            notices.warn_each(programme.go_to(place, &mut dials).err());
        }
        let presets: Vec<String> = programme.presets.all().iter().map(|preset| preset.name.clone()).collect();
        list.presets.extend(
            widgets::pick_row(ui, "Add", "Adds a preset at the end.", "Choose a preset", &presets)
                .map(|index| presets[index].clone()),
        );
        if widgets::confirmed(&ui.button("Delete this set list"), "Delete it for good") {
            notices.warn_each(programme.set_lists.delete(list.name()).err());
        } else if Some(&list) != before.as_ref() {
            notices.warn_each(programme.save_list(list, &mut settings).err());
        }
    }
    if let Some(name) = widgets::name_field(ui, &mut new_name, "New set list's name", "Add") {
        let list = programme.set_lists.find(&name).cloned().unwrap_or_else(|| SetList::new(&name, Vec::new()));
        programme.current = None;
        notices.warn_each(programme.save_list(list, &mut settings).err());
    }
}

/// Gives the place of an entry that was clicked.
fn entries(ui: &mut Ui, presets: &mut Vec<String>, playing: Option<usize>) -> Option<usize> {
    let mut clicked = None;
    for (place, name) in presets.clone().into_iter().enumerate() {
        let add = |ui: &mut Ui| {
            if ui.button("✕").on_hover_text("Remove").clicked() {
                presets.remove(place);
            }
            for (arrow, other) in [("↓", place + 1), ("↑", place.wrapping_sub(1))] {
                if ui.add_enabled(other < presets.len(), Button::new(arrow)).clicked() {
                    presets.swap(place, other);
                }
            }
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                if ui
                    .add(Button::selectable(playing == Some(place), format!("{}. {name}", place + 1)).truncate())
                    .clicked()
                {
                    clicked = Some(place);
                }
            });
        };
        ui.horizontal(|ui| ui.with_layout(Layout::right_to_left(Align::Center), add));
    }
    clicked
}
