//! From quarter notes to seconds, through every change of tempo, and where the beats fall.

use super::refusal::{MAX_BEATS, Refusal};
use super::{Beat, Note};

/// What MIDI assumes, and notation programs after it.
pub(super) const USUAL_QUARTERS_A_MINUTE: f64 = 120.0;

/// Positions closer than this, in quarter notes, are the same: thirds do not add up exactly.
pub(super) const HAIR: f64 = 1e-6;

/// A time signature. Lengths are in quarter notes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Metre {
    pub bar: f64,
    beat: f64,
}

impl Default for Metre {
    fn default() -> Self {
        Self { bar: 4.0, beat: 1.0 }
    }
}

impl Metre {
    pub fn new(count: f64, unit: f64) -> Option<Self> {
        let beat = 4.0 / unit;
        let is_compound = count > 3.0 && count % 3.0 == 0.0 && unit >= 8.0;
        ((1.0..=256.0).contains(&count) && (1.0..=128.0).contains(&unit))
            .then_some(Self { bar: count * beat, beat: if is_compound { 3.0 * beat } else { beat } })
    }

    pub fn is_compound(self) -> bool {
        [0.375, 0.75, 1.5].contains(&self.beat)
    }
}

/// Beats, in quarter notes, and whether each opens a bar.
#[derive(Default)]
pub(super) struct Pulse(Vec<(f64, bool)>);

impl Pulse {
    /// Adds the beats from `from` up to `to`, where `from` lies `into_bar` past a bar line.
    pub fn extend(&mut self, from: f64, to: f64, metre: Metre, into_bar: f64) -> Result<(), Refusal> {
        let beats_a_bar = (metre.bar / metre.beat).round() as usize;
        for count in ((into_bar - HAIR) / metre.beat).ceil() as usize.. {
            let at = from - into_bar + count as f64 * metre.beat;
            if at >= to - HAIR {
                break;
            }
            Refusal::TooManyBeats.when(self.0.len() == MAX_BEATS)?;
            self.0.push((at.max(from), count % beats_a_bar == 0));
        }
        Ok(())
    }
}

/// A note whose times are still in quarter notes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Counted {
    pub at: f64,
    pub length: f64,
    pub note: f32,
    pub velocity: f32,
}

/// A change of tempo.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tempo {
    pub at: f64,
    pub quarters_a_minute: f64,
}

/// Each tempo, with the second at which it starts.
pub(super) struct Clock(Vec<(Tempo, f64)>);

impl Clock {
    /// Of changes at one place, the last holds.
    pub fn new(mut changes: Vec<Tempo>) -> Self {
        changes.retain(|tempo| tempo.quarters_a_minute.is_finite() && tempo.quarters_a_minute > 0.0);
        changes.sort_by(|a, b| a.at.total_cmp(&b.at));
        let mut clock = Self(vec![(Tempo { at: 0.0, quarters_a_minute: USUAL_QUARTERS_A_MINUTE }, 0.0)]);
        for tempo in changes {
            clock.0.push((tempo, clock.seconds(tempo.at)));
        }
        clock
    }

    /// Rounded to the nanosecond, so that notes which start together in different voices are equal.
    fn seconds(&self, at: f64) -> f64 {
        let (tempo, from_s) = self.0[self.0.partition_point(|(tempo, _)| tempo.at <= at).saturating_sub(1)];
        ((from_s + (at - tempo.at) * 60.0 / tempo.quarters_a_minute) * 1e9).round() / 1e9
    }

    pub fn notes(&self, counted: &[Counted]) -> Vec<Note> {
        let timed = |&Counted { at, length, note, velocity }| {
            let start_s = self.seconds(at);
            Note { start_s, length_s: self.seconds(at + length) - start_s, note, end_note: note, velocity }
        };
        counted.iter().map(timed).collect()
    }

    pub fn beats(&self, pulse: &Pulse) -> Vec<Beat> {
        pulse.0.iter().map(|&(at, is_downbeat)| Beat { at_s: self.seconds(at), is_downbeat }).collect()
    }
}
