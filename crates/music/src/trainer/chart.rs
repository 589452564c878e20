//! What is to be played: notes with their grips, and the beat.

use super::{Dynamic, Grip};
use crate::Fingering;
use crate::params::{Params, voice};
use crate::song::{self, Beat, Song};

/// A smaller change of pitch within a note is an inflection, and not a slide.
const LEAST_SLIDE: f32 = 0.5;

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Target {
    pub start_s: f64,
    pub length_s: f64,
    /// The concert pitch that is in tune, at the start and at the end.
    pub note: f32,
    pub end_note: f32,
    pub grip: Grip,
    pub end_grip: Grip,
    /// It must be reached without a break in the breath.
    pub slurred: bool,
    pub dynamic: Option<Dynamic>,
}

impl Target {
    pub(super) fn plain(start_s: f64, length_s: f64, fingering: Fingering, params: &Params) -> Self {
        let grip = Grip::of(fingering, params);
        let note = grip.note(params);
        Self { start_s, length_s, note, end_note: note, grip, end_grip: grip, slurred: false, dynamic: None }
    }

    pub fn end_s(&self) -> f64 {
        self.start_s + self.length_s
    }

    /// A slide eases in and out, as a hand moves.
    pub fn note_at(&self, at_s: f64) -> f32 {
        let along = ((at_s - self.start_s) / self.length_s).clamp(0.0, 1.0) as f32;
        self.note + (self.end_note - self.note) * along * along * (3.0 - 2.0 * along)
    }

    /// A slide that the hand can make is followed. Any other changes grip half way.
    pub fn grip_at(&self, at_s: f64) -> Grip {
        match self.grip.slide.zip(self.end_grip.slide) {
            Some((from, to)) if self.is_slid_by_hand() && self.note != self.end_note => {
                let along = (self.note_at(at_s) - self.note) / (self.end_note - self.note);
                Grip { slide: Some(from + (to - from) * along), ..self.grip }
            }
            _ if at_s < self.start_s + self.length_s / 2.0 => self.grip,
            _ => self.end_grip,
        }
    }

    fn is_slid_by_hand(&self) -> bool {
        self.grip.slide.is_some() && self.end_grip.slide.is_some() && self.grip.partial == self.end_grip.partial
    }

    /// Semitones from `note` to what is wanted. Valves cannot slide, so in a slide any pitch on the way will do.
    pub fn error_of(&self, note: f32, at_s: f64) -> f32 {
        let error = note - self.note_at(at_s);
        let leeway = (self.end_note - self.note).abs() * if self.is_slid_by_hand() { 0.2 } else { 0.6 };
        (error.abs() - leeway).max(0.0).copysign(error)
    }
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Chart {
    /// In order, and never overlapping.
    pub targets: Vec<Target>,
    pub beats: Vec<Beat>,
}

impl Chart {
    /// One part of a song, moved by octaves to lie between the second partial and `top_partial`.
    pub fn of_song(song: &Song, part: usize, top_partial: u8, params: &Params) -> Self {
        let instrument = params.choice(voice::INSTRUMENT);
        let target = |song::Fingered { note, fingering }| {
            let plain = Target::plain(note.start_s, note.length_s, fingering, params);
            let slides = (note.end_note - note.note).abs() >= LEAST_SLIDE;
            match Fingering::of(instrument, note.end_note.round() as i32).filter(|_| slides) {
                Some(end) => {
                    let end_grip = Grip::of(end, params);
                    Target { end_note: end_grip.note(params), end_grip, ..plain }
                }
                None => plain,
            }
        };
        let arranged = song::arrange(&song.line(part), instrument, 2..=top_partial.max(3));
        Self { targets: arranged.into_iter().map(target).collect(), beats: song.beats.clone() }
    }

    pub fn end_s(&self) -> f64 {
        self.targets.last().map_or(0.0, Target::end_s)
    }
}
