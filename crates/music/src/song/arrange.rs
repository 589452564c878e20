//! Moves a tune by octaves into a player's range, and fingers it.

use std::ops::RangeInclusive;

use super::Note;
use crate::pitch::partial_semitones;
use crate::{Fingering, Instrument};

/// Three valves, or a slide, reach this many semitones below a partial.
const USUAL_DESCENT: i32 = 6;

/// Every whole number of octaves that can bring a MIDI note onto a horn, in semitones, nearest first.
fn shifts() -> impl Iterator<Item = i32> {
    (0..=20).map(|count| if count % 2 == 0 { 6 * count } else { -6 * (count + 1) })
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fingered {
    pub note: Note,
    pub fingering: Fingering,
}

/// Gives every note a fingering on the playable partials. A tune that fits stays where it is. Any other moves whole,
/// to the octave where most of it fits and then nearest the middle of the range, and its strays are folded in.
pub fn arrange(notes: &[Note], instrument: Instrument, playable_partials: RangeInclusive<u8>) -> Vec<Fingered> {
    let reach = Reach::new(instrument, playable_partials);
    let mean = notes.iter().map(|note| f64::from(note.note)).sum::<f64>() / notes.len().max(1) as f64;
    let shift = shifts().min_by_key(|&shift| {
        let strays = notes.iter().filter(|note| !reach.holds(note, shift)).count();
        let off_centre = (mean + f64::from(shift) - f64::from(reach.low + reach.high) / 2.0).abs();
        (strays, shift != 0, off_centre as u32)
    });
    notes.iter().map(|note| reach.place(note, shift.unwrap_or(0))).collect()
}

struct Reach {
    instrument: Instrument,
    lowest_partial: u8,
    low: i32,
    high: i32,
    /// By MIDI note.
    fingerings: Vec<Option<Fingering>>,
}

impl Reach {
    fn new(instrument: Instrument, partials: RangeInclusive<u8>) -> Self {
        let lowest_partial = (*partials.start()).clamp(1, instrument.top_partial());
        let partials = lowest_partial..=(*partials.end()).clamp(lowest_partial, instrument.top_partial());
        let fingerings: Vec<_> = (0..128)
            .map(|note| {
                // Below the lowest partial's usual notes, its longer fingerings stand in for the partial beneath.
                let partial = Fingering::of(instrument, note)?.partial.max(lowest_partial);
                on_partial(instrument, partial, note, USUAL_DESCENT).filter(|_| partials.contains(&partial))
            })
            .collect();
        let open = open_note(instrument, lowest_partial);
        let high = fingerings.iter().rposition(Option::is_some).map_or(open, |note| note as i32);
        Self { instrument, lowest_partial, low: open - USUAL_DESCENT, high, fingerings }
    }

    fn fingering(&self, note: f32, shift: i32) -> Option<Fingering> {
        *self.fingerings.get(usize::try_from((note.round() as i32).saturating_add(shift)).ok()?)?
    }

    fn holds(&self, note: &Note, shift: i32) -> bool {
        self.fingering(note.note, shift).is_some() && self.fingering(note.end_note, shift).is_some()
    }

    fn place(&self, note: &Note, tune_shift: i32) -> Fingered {
        let nearby = || shifts().map(|shift| tune_shift + shift);
        let whole = nearby().find(|&shift| self.holds(note, shift));
        let usual =
            whole.into_iter().chain(nearby()).find_map(|shift| Some((shift, self.fingering(note.note, shift)?)));
        let (shift, fingering) = usual.unwrap_or_else(|| self.with_fourth_valve(note.note));
        let start = note.note + shift as f32;
        let (low, high) = ((self.low as f32).min(start), (self.high as f32).max(start));
        let end_note = (note.end_note + shift as f32).clamp(low, high);
        Fingered { note: Note { note: start, end_note, ..*note }, fingering }
    }

    /// For a range of under an octave: four valves reach every pitch class from one partial.
    fn with_fourth_valve(&self, note: f32) -> (i32, Fingering) {
        let (note, open) = (note.round().clamp(0.0, 127.0) as i32, open_note(self.instrument, self.lowest_partial));
        let moved = open - (open - note).rem_euclid(12);
        let unvalved = Fingering { partial: self.lowest_partial, valves: Default::default() };
        (moved - note, on_partial(self.instrument, self.lowest_partial, moved, 11).unwrap_or(unvalved))
    }
}

fn open_note(instrument: Instrument, partial: u8) -> i32 {
    instrument.fundamental_note() + partial_semitones(f32::from(partial)).round() as i32
}

fn on_partial(instrument: Instrument, partial: u8, note: i32, max_descent: i32) -> Option<Fingering> {
    let descent = open_note(instrument, partial) - note;
    let below_fundamental = Fingering::of(instrument, instrument.fundamental_note() - descent)?;
    (0..=max_descent).contains(&descent).then_some(Fingering { partial, ..below_fundamental })
}
