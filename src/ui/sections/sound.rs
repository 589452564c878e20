//! Presets, the instrument, and the parameters that belong to it.

use bevy::prelude::*;
use bevy_egui::egui::{CollapsingHeader, Ui};
use uncoil_music::params::{self, rig, voice};
use uncoil_music::timbre::Timbre;
use uncoil_music::{Engine, Instrument};

use crate::app::{Dials, Notices};
use crate::presets::Programme;
use crate::ui::widgets;

const FIRST: [&params::Param; 4] = [voice::INSTRUMENT, voice::ENGINE, voice::TUNING, voice::BRASSINESS];

pub(in crate::ui) fn show(
    InMut(ui): InMut<Ui>,
    mut dials: ResMut<Dials>,
    mut programme: ResMut<Programme>,
    mut notices: ResMut<Notices>,
    mut new_name: Local<String>,
) {
    let names: Vec<String> = programme.presets.all().iter().map(|preset| preset.name.clone()).collect();
    let current = programme.current.as_ref().and_then(|(_, name)| programme.presets.find(name)).cloned();
    let is_unchanged = current.as_ref().is_some_and(|preset| {
        let mut applied = **dials;
        preset.apply_to(&mut applied);
        applied == **dials
    });
    let shown = current.as_ref().map_or("Choose one".into(), |preset| {
        format!("{}{}", preset.name, if is_unchanged { "" } else { " (changed)" })
    });
    let help = current
        .as_ref()
        .map(|preset| preset.description.as_str())
        .filter(|text| !text.is_empty())
        .unwrap_or("A whole sound, ready to play.");
    if let Some(index) = widgets::pick_row(ui, "Preset", help, &shown, &names) {
        notices.warn_each(programme.apply(&names[index], &mut dials).err());
    }
    FIRST.into_iter().chain([rig::VOLUME]).for_each(|param| widgets::param(ui, &mut dials, param));

    if dials.choice::<Engine>(voice::ENGINE) == Engine::Lab {
        let named = Timbre::of(&dials).map(|timbre| format!("Playing \"{}\", from the lab.", timbre.name()));
        widgets::hint(ui, named.as_deref().unwrap_or("There is no lab sound yet. Make one in the lab (F6)."));
    }
    let instrument: Instrument = dials.choice(voice::INSTRUMENT);
    if instrument == Instrument::SlideTrombone {
        widgets::group(ui, &mut dials, "slide");
    }
    if instrument == Instrument::Ocarina || (instrument == Instrument::SlideTrombone && dials.is_on(voice::EASY_SLIDE))
    {
        widgets::group(ui, &mut dials, "scale");
    }
    CollapsingHeader::new("Tone and colour").show_unindented(ui, |ui| {
        let engine_group = match (dials.choice(voice::ENGINE), instrument) {
            (Engine::Classic, _) => "classic",
            (Engine::String, _) => "string",
            (Engine::Lab, _) => "lab",
            (_, Instrument::Recorder) => "recorder",
            (_, Instrument::Ocarina) => "ocarina",
            _ => "brass",
        };
        widgets::group(ui, &mut dials, engine_group);
        params::in_group("voice")
            .filter(|param| !FIRST.contains(param))
            .for_each(|param| widgets::param(ui, &mut dials, param));
    });
    CollapsingHeader::new("Save this sound").show_unindented(ui, |ui| {
        if let Some(name) = widgets::name_field(ui, &mut new_name, "Preset's name", "Save") {
            let saved = programme.presets.save(&name, &dials).map_err(|fault| fault.to_string());
            notices.warn_each(saved.and_then(|()| programme.apply(&name, &mut dials)).err());
        }
        if let Some(preset) = current.filter(|preset| !preset.is_built_in())
            && widgets::confirmed(&ui.button(format!("Delete {}", preset.name)), "Delete it for good")
        {
            notices.warn_each(programme.presets.delete(&preset.name).err());
        }
    });
}
