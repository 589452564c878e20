//! Who is playing, and how their lips, breath and fingers are read.

use bevy::prelude::*;
use bevy_egui::egui::{Button, CollapsingHeader, Ui};
use uncoil_music::params::{self, player};
use uncoil_music::shelf::Shelved;

use crate::app::{Dials, Notices};
use crate::breath;
use crate::calibration::{Guide, Lesson};
use crate::embouchure::Profiles;
use crate::player::{Breath, Embouchure, Filmed, Landmarks};
use crate::settings::Settings;
use crate::ui::{theme, widgets};

/// The lips' meter ends at a wide-open mouth.
const WIDE_OPEN: f32 = 0.85;
const FIRST: [&params::Param; 3] = [player::BREATH_SOURCE, player::GLIDE, player::HAND_VALVES];

pub(in crate::ui) fn show(
    InMut(ui): InMut<Ui>,
    sensed: Single<(&Filmed, &Landmarks, &Embouchure, &Breath)>,
    (mut dials, mut profiles, mut guide): (ResMut<Dials>, ResMut<Profiles>, ResMut<Guide>),
    (mut settings, mut notices): (ResMut<Settings>, ResMut<Notices>),
    mut new_name: Local<String>,
) {
    let (filmed, landmarks, embouchure, breath) = *sensed;
    let name_before = profiles.current.name().to_owned();
    let names: Vec<String> = profiles.shelf.iter().map(|profile| profile.name().to_owned()).collect();
    let mut turn_to =
        widgets::pick_row(ui, "Profile", "Each player keeps their own calibration.", &name_before, &names)
            .map(|index| names[index].clone());

    let marks = profiles.current.pairs.as_slice().iter().map(|pair| pair.aperture / WIDE_OPEN);
    widgets::row(ui, "Lips", "How open your lips are. Each mark is a partial.", |ui| {
        match (embouchure.aperture, filmed.frames_per_s) {
            (None, Some(_)) => drop(ui.weak("No face in view")),
            (None, None) => drop(ui.weak("No camera: use ↑ and ↓")),
            (Some(aperture), frames_per_s) => {
                let sure = landmarks.face.as_ref().map_or(0.0, |face| face.confidence() * 100.0);
                let quality =
                    format!("Tracking is {sure:.0}% sure, at {:.0} frames a second.", frames_per_s.unwrap_or(0.0));
                widgets::meter(ui, Some(aperture / WIDE_OPEN), marks, theme::PLAYER).on_hover_text(quality);
            }
        }
    });
    widgets::row(ui, "Breath", "What the horn is given, from whichever source.", |ui| {
        widgets::meter(ui, Some(breath.level), [], theme::PLAYER)
    });
    FIRST.into_iter().for_each(|param| widgets::param(ui, &mut dials, param));

    let has_camera = filmed.frames_per_s.is_some();
    let has_microphone = breath.microphone_is_live && breath::comes_from_microphone(&dials);
    ui.horizontal_wrapped(|ui| {
        let calibrate = ui.add_enabled(has_camera || has_microphone, Button::new("Calibrate"));
        if calibrate
            .on_hover_text("Twenty seconds: quiet, blow, lips shut, lips open.")
            .on_disabled_hover_text("It needs a camera or a microphone.")
            .clicked()
        {
            guide.start(Lesson::first(has_microphone, has_camera));
        }
        if dials.is_on(player::HAND_VALVES) && ui.add_enabled(has_camera, Button::new("Calibrate fingers")).clicked() {
            guide.start(Lesson::fingers());
        }
    });
    CollapsingHeader::new("Train each partial").show_unindented(ui, |ui| {
        widgets::hint(ui, "Choose a partial, and hold the opening that should play it.");
        ui.add_enabled_ui(has_camera, |ui| training(ui, &mut guide, &mut profiles, &dials));
    });
    CollapsingHeader::new("Finer settings").show_unindented(ui, |ui| {
        params::in_scope(params::Scope::Player)
            .filter(|param| !FIRST.contains(param))
            .for_each(|param| widgets::param(ui, &mut dials, param));
    });
    CollapsingHeader::new("Profiles").show_unindented(ui, |ui| {
        turn_to = widgets::name_field(ui, &mut new_name, "New player's name", "Add").or(turn_to.take());
        let delete =
            ui.add_enabled(profiles.shelf.is_saved(&name_before), Button::new(format!("Delete {name_before}")));
        if widgets::confirmed(&delete, "Delete it for good") {
            notices.warn_each(profiles.delete_current(&mut dials).err());
        }
    });
    if let Some(name) = turn_to {
        notices.warn_each(profiles.switch_to(&name, &mut dials).err());
    }
    if profiles.current.name() != name_before {
        settings.chosen.profile = Some(profiles.current.name().to_owned());
    }
}

fn training(ui: &mut Ui, guide: &mut Guide, profiles: &mut Profiles, dials: &Dials) {
    let top = dials.choice::<uncoil_music::Instrument>(params::voice::INSTRUMENT).top_partial();
    ui.horizontal_wrapped(|ui| {
        for partial in (1..=top).rev() {
            let trained = profiles.current.pairs.as_slice().iter().find(|pair| pair.partial == f32::from(partial));
            let help =
                trained.map_or("Not trained.".into(), |pair| format!("Now at an opening of {:.2}.", pair.aperture));
            if ui.add(Button::new(partial.to_string()).selected(trained.is_some())).on_hover_text(help).clicked() {
                guide.start(Lesson::partials(partial..=partial));
            }
        }
    });
    ui.horizontal(|ui| {
        if ui.button("8 to 1 in turn").clicked() {
            guide.start(Lesson::partials(1..=8));
        }
        if widgets::confirmed(&ui.button("Reset"), "Go back to the default openings") {
            profiles.current.pairs = default();
        }
    });
}
