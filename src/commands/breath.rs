//! `uncoil breath`, and the offline gate that `perform` shares.

use std::collections::VecDeque;
use std::path::Path;

use uncoil_devices::live::gate_settings;
use uncoil_music::Gesture;
use uncoil_music::files::FileError;
use uncoil_music::params::player::{self, BreathSource};
use uncoil_sound::file::AudioReader;
use uncoil_sound::gate::{Gate, GateSettings};

use super::progress::Progress;
use super::rows::Rows;
use crate::Failure;
use crate::cli::BreathArgs;
use crate::embouchure::Profiles;
use crate::home::Home;

const TICKS_PER_ROW: u64 = 5;

/// The live gate, listening to a file.
pub(super) struct FileGate {
    reader: AudioReader,
    gate: Gate,
    settings: GateSettings,
    unheard: VecDeque<f32>,
    tick: u64,
}

impl FileGate {
    pub(super) fn open(path: &Path, settings: GateSettings) -> Result<Self, FileError> {
        let reader = AudioReader::open(path)?;
        Ok(Self { gate: Gate::new(reader.rate_hz()), reader, settings, unheard: VecDeque::new(), tick: 0 })
    }

    fn frames_by(&self, tick: u64) -> u64 {
        tick * u64::from(self.reader.rate_hz()) / u64::from(Gesture::TICKS_PER_S)
    }

    /// The breath after the next millisecond, or `None` when the file has ended.
    pub(super) fn tick(&mut self) -> Result<Option<f32>, FileError> {
        let frames = (self.frames_by(self.tick + 1) - self.frames_by(self.tick)) as usize;
        while self.unheard.len() < frames {
            let Some(block) = self.reader.read()? else { return Ok(None) };
            self.unheard.extend(block.iter().map(|[left, right]| (left + right) / 2.0));
        }
        let mono: Vec<f32> = self.unheard.drain(..frames).collect();
        self.tick += 1;
        Ok(Some(self.gate.process(&mono, &self.settings)))
    }
}

pub(super) fn run(args: &BreathArgs, home: &Home) -> Result<(), Failure> {
    let mut params = Profiles::read(home, args.profile.as_ref())?.params;
    if args.any_sound {
        params.choose(player::BREATH_SOURCE, BreathSource::Sound);
    }
    let mut gate = FileGate::open(&args.audio, gate_settings(&params))?;
    let (mut rows, mut progress) = (Rows::to(&args.csv, &[&args.audio])?, Progress::start("Listening"));
    rows.add("seconds,breath");
    rows.add("0.000,0");
    while let Some(breath) = gate.tick()? {
        if gate.tick.is_multiple_of(TICKS_PER_ROW) {
            rows.add(format_args!(
                "{:.3},{}",
                gate.tick as f64 / f64::from(Gesture::TICKS_PER_S),
                (breath * 1e4).round() / 1e4
            ));
            progress.count(gate.frames_by(gate.tick), gate.reader.frame_count())?;
        }
    }
    drop(progress);
    rows.finish()
}
