//! The band's own synthesiser, which plays a song's drums, and the tune when it is heard first.

use std::collections::{BTreeMap, VecDeque};

use uncoil_music::params::Params;
use uncoil_music::song::Note;
use uncoil_music::trainer::{Dynamic, Target};
use uncoil_music::{Choice, Drum, Gesture, Lips};
use uncoil_sound::Synth;

use super::RATE_HZ;
use crate::audio::SEED;

const TONGUE_S: f64 = 0.05;
const DRUM_LEVEL: f32 = 0.5;
const SOFT: f32 = 0.3;
const LOUD: f32 = 0.9;

#[derive(Default)]
pub(super) struct Horn {
    params: Params,
    targets: Vec<Target>,
    /// By tick.
    hits: BTreeMap<u64, [u8; 3]>,
    /// Built only if there is something for it to play.
    synth: Option<Box<Synth>>,
    tick: u64,
    ready: VecDeque<[f32; 2]>,
}

impl Horn {
    pub(super) fn demonstrate(&mut self, targets: &[Target], params: &Params) {
        (self.targets, self.params) = (targets.to_vec(), *params);
    }

    /// Each note with its time in the round.
    pub(super) fn add_drums<'a>(&mut self, notes: impl Iterator<Item = (f64, &'a Note)>) {
        for (at_s, note) in notes {
            // General MIDI's bass drums and low toms; then its snares, claps and other toms; then all the metal.
            let drum = match note.note as u8 {
                35 | 36 | 41 | 43 => Drum::Kick,
                37..=40 | 45 | 47 | 48 | 50 => Drum::Snare,
                _ => Drum::HiHat,
            };
            self.hits.entry((at_s * 1000.0) as u64).or_default()[drum.index()] =
                Gesture::byte(DRUM_LEVEL * note.velocity);
        }
    }

    pub(super) fn seek(&mut self, frame: u64) {
        self.tick = frame * u64::from(Gesture::TICKS_PER_S) / u64::from(RATE_HZ);
        self.ready.clear();
        if self.synth.is_none() && !(self.targets.is_empty() && self.hits.is_empty()) {
            self.synth = Some(Box::new(Synth::new(RATE_HZ, SEED, &self.params)));
        }
    }

    pub(super) fn add_to(&mut self, frames: &mut [[f32; 2]]) {
        let Some(synth) = &mut self.synth else { return };
        while self.ready.len() < frames.len() {
            let hits = self.hits.get(&self.tick).copied().unwrap_or_default();
            self.ready.extend(synth.tick(
                &Gesture { hits, ..gesture_at(&self.targets, self.tick) },
                &self.params,
                None,
            ));
            self.tick += 1;
        }
        let count = frames.len();
        for (frame, [left, right]) in frames.iter_mut().zip(self.ready.drain(..count)) {
            *frame = [frame[0] + left, frame[1] + right];
        }
    }
}

fn gesture_at(targets: &[Target], tick: u64) -> Gesture {
    let now_s = tick as f64 / f64::from(Gesture::TICKS_PER_S);
    let begun = targets.partition_point(|target| target.start_s <= now_s);
    let Some(target) = targets[..begun].last() else { return Gesture::REST };
    let end_s = match targets.get(begun) {
        Some(next) if next.slurred || (target.note != target.end_note && next.start_s < target.end_s() + 0.01) => {
            next.start_s
        }
        Some(next) => target.end_s().min(next.start_s - TONGUE_S.min(target.length_s / 4.0)),
        None => target.end_s(),
    };
    let along = ((now_s - target.start_s) / target.length_s) as f32;
    let breath = match target.dynamic {
        _ if now_s >= end_s => 0.0,
        Some(Dynamic::Soft) => SOFT,
        Some(Dynamic::Loud) => LOUD,
        Some(Dynamic::Swelling) => SOFT + (LOUD - SOFT) * along,
        Some(Dynamic::Fading) => LOUD + (SOFT - LOUD) * along,
        _ => SOFT.midpoint(LOUD),
    };
    Gesture { breath: Gesture::byte(breath), lips: Lips::note(target.note_at(now_s)), ..Gesture::REST }
}
