//! Written music, as ABC and MusicXML both hold it, and how it is played out. Lengths are in quarter notes.

use std::collections::HashMap;

use super::clock::{Counted, HAIR, Metre, Pulse, Tempo, USUAL_QUARTERS_A_MINUTE};
use super::refusal::{MAX_NOTES, Refusal};
use super::repeats::Signs;

/// Semitones above C of the letters C to B.
pub(super) const STEP_SEMITONES: [f32; 7] = [0.0, 2.0, 4.0, 5.0, 7.0, 9.0, 11.0];

/// A grace note is a thirty-second note, unless that would take more than half of the note that it leads to.
const GRACE_LENGTH: f64 = 0.125;

pub(super) fn step_of(letter: char) -> Option<usize> {
    "CDEFGAB".find(letter.to_ascii_uppercase())
}

pub(super) fn grace_length(count: usize, main_length: f64) -> f64 {
    GRACE_LENGTH.min(main_length / 2.0 / count.max(1) as f64)
}

/// A dynamic mark as a velocity, in MIDI's customary steps of 16.
pub(super) fn velocity_of(mark: &str) -> Option<f32> {
    let level = ["ppp", "pp", "p", "mp", "mf", "f", "ff", "fff"].iter().position(|&known| known == mark)?;
    Some((16.0 * (level + 1) as f32 / 127.0).min(1.0))
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Written {
    pub part: usize,
    /// Counted from the start of its bar.
    pub sound: Counted,
    pub is_tied_on: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Bar {
    pub length: f64,
    pub metre: Metre,
    pub signs: Signs,
    pub notes: Vec<Written>,
    /// Counted from the start of the bar.
    pub tempos: Vec<Tempo>,
}

/// Written music with its repeats played out and its ties joined.
#[derive(Default)]
pub(super) struct Performance {
    pub parts: Vec<Vec<Counted>>,
    pub tempos: Vec<Tempo>,
    pub pulse: Pulse,
    events: usize,
}

impl Performance {
    pub fn new(parts: usize) -> Self {
        Self { parts: vec![Vec::new(); parts], ..Self::default() }
    }

    /// Plays bars from time 0, beside any that were played before.
    pub fn play(&mut self, bars: &[Bar], order: &[usize]) -> Result<(), Refusal> {
        let opening_tempos = opening_tempos(bars);
        let mut tied: HashMap<(usize, u32), Vec<usize>> = HashMap::new();
        let (mut now, mut next) = (0.0, 0);
        for &index in order {
            let bar = &bars[index];
            self.events += bar.notes.len().max(bar.tempos.len());
            Refusal::TooManyNotes.when(self.events > MAX_NOTES)?;
            if let Some(&quarters_a_minute) = opening_tempos.get(index).filter(|_| index != next) {
                self.tempos.push(Tempo { at: now, quarters_a_minute });
            }
            self.tempos.extend(bar.tempos.iter().map(|&tempo| Tempo { at: now + tempo.at, ..tempo }));
            let mut written = bar.notes.clone();
            written.sort_by(|a, b| a.sound.at.total_cmp(&b.sound.at));
            for Written { part, sound, is_tied_on } in written {
                let (notes, at) = (&mut self.parts[part], now + sound.at);
                let waiting = tied.entry((part, sound.note.to_bits())).or_default();
                // Coarse divisions leave small gaps in tuplets, and a grace note may stand between.
                let meets = |&held: &usize| (-0.02..0.26).contains(&(at - notes[held].at - notes[held].length));
                let held = waiting.iter().position(meets).map(|found| waiting.remove(found)).unwrap_or_else(|| {
                    notes.push(Counted { at, ..sound });
                    notes.len() - 1
                });
                notes[held].length = at + sound.length - notes[held].at;
                if is_tied_on {
                    // No more than a few voices of a part hold the same pitch; older ties lead nowhere.
                    waiting.truncate(7);
                    waiting.insert(0, held);
                }
            }
            (now, next) = (now + bar.length, index + 1);
        }
        Ok(())
    }

    /// Takes the beats from these bars. A short first bar is a pickup, and a bar that a repeat sign splits stays one.
    pub fn conduct(&mut self, bars: &[Bar], order: &[usize]) -> Result<(), Refusal> {
        let (mut now, mut left_off) = (0.0, None);
        for &Bar { length, metre, .. } in order.iter().map(|&index| &bars[index]) {
            let missing = (metre.bar - length).max(0.0);
            let into_bar = left_off.map_or(missing, |left_off| if left_off <= missing + HAIR { left_off } else { 0.0 });
            self.pulse.extend(now, now + length, metre, into_bar)?;
            left_off = Some(if into_bar + length < metre.bar - HAIR { into_bar + length } else { 0.0 });
            now += length;
        }
        Ok(())
    }
}

/// The tempo in force at the start of each bar, which a jump returns to. Empty if no bar marks one.
fn opening_tempos(bars: &[Bar]) -> Vec<f64> {
    if bars.iter().all(|bar| bar.tempos.is_empty()) {
        return Vec::new();
    }
    let through = |tempo: &mut f64, bar: &Bar| {
        let last = bar.tempos.iter().max_by(|a, b| a.at.total_cmp(&b.at));
        Some(std::mem::replace(tempo, last.map_or(*tempo, |last| last.quarters_a_minute)))
    };
    bars.iter().scan(USUAL_QUARTERS_A_MINUTE, through).collect()
}
