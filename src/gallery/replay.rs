//! The take or the player that is being heard, its transport, and its export.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};

use bevy::prelude::*;
use bevy_egui::egui::{self, Button, ProgressBar, Ui};
use uncoil_devices::gallery::TakeId;
use uncoil_devices::live::{Backing, Overrides, Transport};
use uncoil_music::files::{self, FileError};
use uncoil_music::params::{self, Params, Scope, voice};
use uncoil_music::take::{Playhead, Take};
use uncoil_music::{Choice, Engine, Instrument};
use uncoil_sound::replay;

use crate::app::{Dials, Errands, Notices};
use crate::audio::Audio;
use crate::home::Home;
use crate::player::Sounding;
use crate::ui::widgets;

const EXPORT_RATE_HZ: u32 = 48_000;
const FORMATS: [(&str, &str); 7] = [
    ("WAV", "wav"),
    ("FLAC", "flac"),
    ("MP3", "mp3"),
    ("AAC", "m4a"),
    ("MIDI", "mid"),
    ("JSON", "json"),
    ("Take", "take"),
];
const AS_RECORDED: &str = "As recorded";
const MY_SOUND: &str = "My own sound";

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Origin {
    Demo,
    File(PathBuf),
    Shared(TakeId),
}

pub(super) enum Heard {
    Take(Arc<Take>, Origin),
    Player(String),
}

#[derive(Default)]
struct Export {
    share_bits: AtomicU32,
    cancelled: AtomicBool,
}

#[derive(Resource)]
pub(super) struct Replay {
    pub heard: Option<Heard>,
    pub overrides: Overrides,
    pub looping: bool,
    speed: f32,
    voice_name: String,
    export: Option<Arc<Export>>,
}

impl Default for Replay {
    fn default() -> Self {
        Self {
            heard: None,
            overrides: Vec::new(),
            looping: false,
            speed: 1.0,
            voice_name: AS_RECORDED.into(),
            export: None,
        }
    }
}

impl Replay {
    pub(super) fn play(&mut self, take: Arc<Take>, origin: Origin, audio: &Audio) {
        audio.live.play(Some(Backing::take(Arc::clone(&take), self.overrides.clone())));
        audio.live.transport(Transport::Looping(self.looping));
        audio.live.transport(Transport::Speed(self.speed));
        self.heard = Some(Heard::Take(take, origin));
    }

    pub(super) fn take(&self) -> Option<(&Arc<Take>, &Origin)> {
        match &self.heard {
            Some(Heard::Take(take, origin)) => Some((take, origin)),
            _ => None,
        }
    }

    pub(super) fn is_from(&self, origin: &Origin) -> bool {
        self.take().is_some_and(|(_, playing)| playing == origin)
    }
}

pub(super) fn title_of(title: &str) -> &str {
    if title.is_empty() { "Untitled" } else { title }
}

pub(super) fn show(
    InMut(ui): InMut<Ui>,
    (mut replay, sounding): (ResMut<Replay>, Single<&Sounding>),
    (audio, dials, home, errands): (Res<Audio>, Res<Dials>, Res<Home>, Res<Errands>),
) {
    let Some(heard) = &replay.heard else { return widgets::hint(ui, "Choose a take to hear it. You can play along.") };
    let (title, take) = match heard {
        Heard::Take(take, _) => (title_of(&take.header.title).to_owned(), Some(Arc::clone(take))),
        Heard::Player(player) => (format!("{player}, live"), None),
    };
    ui.add(egui::Label::new(egui::RichText::new(title).heading()).truncate());
    let progress = sounding.backing.unwrap_or_default();
    ui.horizontal(|ui| {
        let is_running = !progress.paused && !progress.finished;
        if ui.add(Button::new(if is_running { "Pause" } else { "Play" }).min_size(egui::vec2(58.0, 0.0))).clicked() {
            if progress.finished {
                audio.live.transport(Transport::Seek(0));
            }
            audio.live.transport(Transport::Paused(is_running));
        }
        if ui.button("Stop").clicked() {
            audio.live.play(None);
            replay.heard = None;
        }
        let Some(take) = &take else { return };
        if ui.toggle_value(&mut replay.looping, "Loop").on_hover_text("Play along while it repeats.").changed() {
            audio.live.transport(Transport::Looping(replay.looping));
        }
        let speed = egui::DragValue::new(&mut replay.speed)
            .range(Playhead::SPEEDS)
            .speed(0.005)
            .fixed_decimals(2)
            .suffix("× speed");
        if ui.add(speed).on_hover_text("Drag it. The pitch stays as it is.").changed() {
            audio.live.transport(Transport::Speed(replay.speed));
        }
        ui.weak(format!("{} / {}", widgets::clock(progress.tick), widgets::clock(take.duration())));
    });
    if let Some(take) = &take {
        let mut tick = progress.tick.min(take.duration());
        ui.spacing_mut().slider_width = ui.available_width();
        if ui.add(egui::Slider::new(&mut tick, 0..=take.duration()).show_value(false)).changed() {
            audio.live.transport(Transport::Seek(tick));
        }
    }
    if let Some((name, overrides)) = pick_voice(ui, &replay.voice_name, &dials) {
        audio.live.transport(Transport::Recast(overrides.clone()));
        (replay.voice_name, replay.overrides) = (name, overrides);
    }
    if let Some(take) = take {
        export_row(ui, &mut replay, take, &home, &errands);
    }
}

fn pick_voice(ui: &mut Ui, current: &str, mine: &Params) -> Option<(String, Overrides)> {
    let engines = &Engine::ALL[1..];
    let labels = Instrument::ALL.iter().map(|each| each.label()).chain(engines.iter().map(|each| each.label()));
    let names: Vec<&str> = [AS_RECORDED, MY_SOUND].into_iter().chain(labels).collect();
    let picked = widgets::pick_row(ui, "Voice", "A take is gestures, so any voice can play it.", current, &names)?;
    let overrides = match picked.checked_sub(2) {
        None if picked == 0 => Vec::new(),
        None => params::in_scope(Scope::Sound).map(|param| (param, mine.get(param))).collect(),
        Some(index) if index < Instrument::ALL.len() => {
            vec![(voice::INSTRUMENT, index as f32), (voice::ENGINE, Engine::Physical.index() as f32)]
        }
        Some(index) => vec![(voice::ENGINE, engines[index - Instrument::ALL.len()].index() as f32)],
    };
    Some((names[picked].to_owned(), overrides))
}

fn export_row(ui: &mut Ui, replay: &mut Replay, take: Arc<Take>, home: &Home, errands: &Errands) {
    let folder = home.exports();
    let help = format!("Saves it, on this voice, in {}", folder.display());
    if let Some(export) = &replay.export {
        return widgets::row(ui, "Export", &help, |ui| {
            export.cancelled.fetch_or(ui.button("Cancel").clicked(), Ordering::Relaxed);
            ui.add(ProgressBar::new(f32::from_bits(export.share_bits.load(Ordering::Relaxed))).show_percentage());
        });
    }
    let Some(format) = widgets::pick_row(ui, "Export", &help, "Choose a format", &FORMATS.map(|(name, _)| name)) else {
        return;
    };
    let (export, overrides) = (Arc::clone(replay.export.insert(Arc::default())), replay.overrides.clone());
    let render = move || -> Result<PathBuf, FileError> {
        std::fs::create_dir_all(&folder).map_err(|error| FileError::saving(&folder, &error))?;
        let path = files::unused_path(&folder, &files::file_stem(title_of(&take.header.title)), FORMATS[format].1);
        let recast = |params: &mut Params| overrides.iter().for_each(|&(param, value)| params.set(param, value));
        let progress = |share: f32| {
            export.share_bits.store(share.to_bits(), Ordering::Relaxed);
            !export.cancelled.load(Ordering::Relaxed)
        };
        replay::export(&take, &path, EXPORT_RATE_HZ, recast, progress).map(|()| path)
    };
    errands.run(render, |world, exported| {
        world.resource_mut::<Replay>().export = None;
        match exported {
            Ok(path) => world.resource_mut::<Notices>().tell(format!("Saved {}", path.display())),
            Err(fault) => world.resource_mut::<Notices>().warn(fault),
        }
    });
}
