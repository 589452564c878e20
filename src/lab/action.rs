//! All that the lab's keys and buttons can ask for.

use std::path::PathBuf;

use bevy::input::keyboard::{self, KeyboardInput};
use bevy::prelude::*;
use bevy_egui::egui::{self, Key, Modifiers};
use uncoil_music::timbre::Timbre;
use uncoil_sound::lab::{self, Character, Partial, Sound};

use super::audition::{self, Heard};
use super::bench::Bench;
use super::chart::View;
use super::{Lab, Tool, files, record, tell, warn};
use crate::app::{Dials, Screen};
use crate::presets::Programme;

const NEW_PARTIAL_HZ: f32 = 440.0;
/// Of the sound's strongest partial, unless that is too faint to hear.
const NEW_PARTIAL_SHARE: f32 = 0.5;
const NEW_PARTIAL_AMPLITUDES: (f32, f32) = (0.01, 0.25);

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Action {
    Browse,
    Open(PathBuf),
    TestSound,
    /// Starts recording, or keeps what has been recorded.
    Record,
    Save,
    SaveAs,
    Export(&'static str),
    Hear(Heard),
    Extract,
    Detect {
        all: bool,
    },
    /// Makes the sound the voice, and with a name a preset too.
    Play {
        preset: Option<String>,
    },
    Use(Tool),
    NewPartial,
    SelectAll,
    Mute,
    Delete,
    Undo,
    Redo,
    TogglePeaks,
    ToggleSpectrum,
    Fit,
    /// Out of whatever is going on, and otherwise out of the lab.
    Leave,
}

const PLAIN_KEYS: [(Key, KeyCode, Action); 14] = [
    (Key::Num1, KeyCode::Digit1, Action::Hear(Heard::Synthesis)),
    (Key::Num2, KeyCode::Digit2, Action::Hear(Heard::Original)),
    (Key::Num3, KeyCode::Digit3, Action::Hear(Heard::Selection)),
    (Key::E, KeyCode::KeyE, Action::Extract),
    (Key::N, KeyCode::KeyN, Action::NewPartial),
    (Key::P, KeyCode::KeyP, Action::TogglePeaks),
    (Key::A, KeyCode::KeyA, Action::ToggleSpectrum),
    (Key::V, KeyCode::KeyV, Action::Use(Tool::Select)),
    (Key::X, KeyCode::KeyX, Action::Use(Tool::Explore)),
    (Key::C, KeyCode::KeyC, Action::Use(Tool::Contour)),
    (Key::M, KeyCode::KeyM, Action::Mute),
    (Key::Delete, KeyCode::Delete, Action::Delete),
    (Key::Backspace, KeyCode::Backspace, Action::Delete),
    (Key::Home, KeyCode::Home, Action::Fit),
];

/// Whether the lab has a use for a key, by its place or by its letter. The instrument then does not get it.
pub(crate) fn is_own_key(input: &KeyboardInput) -> bool {
    let lettered = match &input.logical_key {
        keyboard::Key::Character(letter) => Key::from_name(letter),
        _ => None,
    };
    PLAIN_KEYS.iter().any(|(key, code, _)| *code == input.key_code || Some(*key) == lettered)
}

impl Action {
    pub(super) fn of_event(event: &egui::Event) -> Option<Self> {
        let &egui::Event::Key { key, physical_key, pressed: true, repeat, modifiers } = event else { return None };
        let Modifiers { command, shift, alt, .. } = modifiers;
        // Some layouts need Shift for their digits.
        let key = physical_key.filter(|key| matches!(key, Key::Num1 | Key::Num2 | Key::Num3)).unwrap_or(key);
        match key {
            Key::Z if command => Some(if shift { Self::Redo } else { Self::Undo }),
            Key::Y if command => Some(Self::Redo),
            _ if repeat || alt => None,
            Key::A if command => Some(Self::SelectAll),
            Key::O if command => Some(Self::Browse),
            Key::S if command => Some(if shift { Self::SaveAs } else { Self::Save }),
            _ if command => None,
            Key::Escape => Some(Self::Leave),
            _ => PLAIN_KEYS.into_iter().find(|(own, ..)| *own == key).map(|(.., action)| action),
        }
    }

    pub(super) fn perform(self, world: &mut World) {
        let lab = world.resource_mut::<Lab>().into_inner();
        match self {
            Self::Browse => files::browse(world),
            Self::Open(path) => files::open(world, path),
            Self::TestSound => {
                lab.start("Opening", |_| Ok(Bench::of_sound("Test sound".into(), Sound::test_tone())), files::take_up)
            }
            Self::Record if lab.recording.is_some() => record::keep(world),
            Self::Record => record::start(world),
            Self::Save => files::save(world, None),
            Self::SaveAs => files::browse_to_save(world),
            Self::Export(ending) => files::export(world, ending),
            Self::Hear(heard) => audition::toggle(world, heard),
            Self::Extract => extract(world, None),
            Self::Detect { all } => detect(lab, all),
            Self::Play { preset } => make_voice(world, preset),
            Self::Use(tool) => lab.tool = if lab.tool == tool { Tool::Select } else { tool },
            Self::TogglePeaks => lab.shows_peaks ^= true,
            Self::ToggleSpectrum => lab.spectrum_of_synthesis ^= true,
            Self::Leave if lab.recording.is_some() => drop(record::end(world)),
            Self::Leave if lab.work.is_some() => lab.work = None,
            Self::Leave => *world.resource_mut::<Screen>() = Screen::Stage,
            edit => lab.bench.iter_mut().for_each(|bench| edit.edit(bench)),
        }
    }

    fn edit(&self, bench: &mut Bench) {
        let is_heard = bench.selected().any(|partial| !partial.muted);
        let editor = &mut bench.editor;
        match self {
            Self::NewPartial => {
                let amplitude =
                    (NEW_PARTIAL_SHARE * bench.top).clamp(NEW_PARTIAL_AMPLITUDES.0, NEW_PARTIAL_AMPLITUDES.1);
                editor
                    .add("New partial", Partial::flat(NEW_PARTIAL_HZ, amplitude, bench.view.start_s, bench.view.end_s));
            }
            Self::SelectAll => editor.select(0..editor.project().partials.len()),
            Self::Mute => {
                editor.change_selected(if is_heard { "Mute" } else { "Unmute" }, |partial| partial.muted = is_heard)
            }
            Self::Delete => editor.delete_selected(),
            Self::Undo => editor.undo(),
            Self::Redo => editor.redo(),
            Self::Fit => bench.view = View::whole(editor.project()),
            _ => {}
        }
        editor.settle();
    }
}

/// `next` follows if there were partials to find.
fn extract(world: &mut World, next: Option<Action>) {
    let mut lab = world.resource_mut::<Lab>();
    let Some(bench) = &lab.bench else { return };
    let (Some(sound), settings) = (bench.original.clone(), bench.project().settings) else {
        return warn(world, "This project's original sound was not found, so there is nothing to extract from.");
    };
    lab.start(
        "Extracting partials",
        move |progress| lab::analyse(&sound, &settings, |share| progress.reach(share)),
        |world, extracted| {
            let lab = world.resource_mut::<Lab>().into_inner();
            let (Some(bench), Some(mut project)) = (&mut lab.bench, extracted) else { return };
            // What was automatic stays so.
            (project.settings, project.filters) = (bench.project().settings, bench.project().filters);
            let note = project.note.clone();
            bench.editor.replace("Extract", project);
            match note {
                Some(note) => warn(world, note),
                None => lab.asked.extend(next.filter(|_| !bench.project().partials.is_empty())),
            }
        },
    );
}

fn detect(lab: &mut Lab, all: bool) {
    let Some(bench) = &lab.bench else { return };
    let indices: Vec<usize> =
        if all { (0..bench.project().partials.len()).collect() } else { bench.editor.selection().into() };
    let partials: Vec<Partial> = indices.iter().map(|&index| bench.project().partials[index].clone()).collect();
    let (sound, revision) = (bench.original.clone(), bench.editor.revision());
    lab.start(
        "Detecting",
        move |progress| {
            let wanted = partials
                .iter()
                .enumerate()
                .take_while(|(done, _)| progress.reach(*done as f32 / partials.len() as f32));
            wanted.map(|(_, partial)| lab::detect(partial, sound.as_ref())).collect()
        },
        move |world, characters: Vec<Character>| {
            let mut lab = world.resource_mut::<Lab>();
            let Some(editor) =
                lab.bench.as_mut().map(|bench| &mut bench.editor).filter(|editor| editor.revision() == revision)
            else {
                return tell(world, "The project changed in the meantime. Detect again.");
            };
            let (selection, mut characters) = (editor.selection().to_vec(), characters.into_iter());
            editor.select(indices);
            editor.change_selected("Detect", |partial| {
                characters.next().into_iter().for_each(|found| found.apply_to(partial))
            });
            editor.select(selection);
        },
    );
}

fn make_voice(world: &mut World, preset: Option<String>) {
    let mut lab = world.resource_mut::<Lab>();
    let Some(bench) = &lab.bench else { return };
    if bench.project().partials.is_empty() {
        return extract(world, Some(Action::Play { preset }));
    }
    let (project, name) = (bench.project().clone(), preset.clone().unwrap_or_else(|| bench.name.clone()));
    let chosen = if let [only] = bench.editor.selection() { Some(*only) } else { None };
    lab.start(
        "Making the voice",
        move |_| lab::timbre_of(&project, chosen, &name),
        move |world, made| match made {
            Ok(timbre) => play(world, timbre, preset),
            Err(fault) => warn(world, format!("No voice was made: {fault}.")),
        },
    );
}

fn play(world: &mut World, timbre: &Timbre, preset: Option<String>) {
    timbre.apply_to(&mut world.resource_mut::<Dials>());
    let Some(name) = preset else {
        *world.resource_mut::<Screen>() = Screen::Stage;
        return tell(world, format!("You are playing \"{}\". F6 goes back to the lab.", timbre.name()));
    };
    let mut params = **world.resource::<Dials>();
    let mut programme = world.resource_mut::<Programme>();
    let saved = programme.presets.save(&name, &params).map_err(|fault| fault.to_string());
    match saved.and_then(|()| programme.apply(&name, &mut params)) {
        Ok(()) => tell(world, format!("\"{name}\" is now a preset, and your voice.")),
        Err(fault) => warn(world, fault),
    }
}
