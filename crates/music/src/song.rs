//! Songs to play along with: read from ABC, MIDI, MusicXML or a Trombone Champ chart, and arranged for a horn.

mod abc;
mod arrange;
mod built_in;
mod chart;
mod clock;
mod melody;
mod midi;
mod musicxml;
mod notation;
mod open;
mod refusal;
mod repeats;
mod text;

use std::path::{Path, PathBuf};

pub use arrange::{Fingered, arrange};

use crate::files::{FileError, decode_text};

/// Mezzo forte, for a note that does not say how loud it is.
const USUAL_VELOCITY: f32 = 80.0 / 127.0;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Song {
    pub title: String,
    /// Each has at least one note.
    pub parts: Vec<Part>,
    /// The part that most likely holds the tune.
    pub melody: usize,
    /// For the count-in and the metronome. A song with a pickup does not start on a downbeat.
    pub beats: Vec<Beat>,
    /// A recording that starts at time 0.
    pub audio: Option<PathBuf>,
    /// What was done to the file's contents, a sentence each.
    pub mended: Vec<String>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Part {
    pub name: String,
    /// Its notes are General MIDI drum numbers.
    pub is_drums: bool,
    /// By start and then by pitch. They may overlap.
    pub notes: Vec<Note>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Note {
    pub start_s: f64,
    pub length_s: f64,
    /// The sounding MIDI pitch.
    pub note: f32,
    /// Where a slide ends, or else the same as `note`.
    pub end_note: f32,
    /// 0 to 1.
    pub velocity: f32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Beat {
    pub at_s: f64,
    pub is_downbeat: bool,
}

impl Song {
    /// Reads a file of any song format, whatever its name, or a chart's folder. Of an ABC book, the first tune.
    pub fn open(path: &Path) -> Result<Self, FileError> {
        Self::open_tune(path, 0)
    }

    /// As [`Song::open`], for any tune of an ABC book, counted from 0.
    pub fn open_tune(path: &Path, tune: usize) -> Result<Self, FileError> {
        open::open(path, tune)
    }

    pub fn from_abc(text: &str) -> Result<Self, FileError> {
        abc::read(&decode_text(text.as_bytes()), 0)
            .and_then(|reading| reading.finish("Untitled"))
            .map_err(|refusal| FileError::new(Path::new("ABC text"), refusal))
    }

    /// The songs that come with Uncoil, easiest first, at the pitch of a B♭ trumpet.
    pub fn built_in() -> Vec<Self> {
        built_in::TUNES.iter().filter_map(|text| Self::from_abc(text).ok()).collect()
    }

    /// From the start to the end of the last note.
    pub fn duration_s(&self) -> f64 {
        self.parts.iter().flat_map(|part| &part.notes).map(Note::end_s).fold(0.0, f64::max)
    }

    /// A part as one player would play it: its top voice, sorted, with no overlaps. Empty if there is no such part.
    pub fn line(&self, part: usize) -> Vec<Note> {
        self.parts.get(part).map_or_else(Vec::new, |part| melody::top_voice(&part.notes))
    }

    /// Every note of every part, by start and then by pitch.
    pub fn all_notes(&self) -> Vec<Note> {
        let mut notes: Vec<Note> = self.parts.iter().flat_map(|part| part.notes.iter().copied()).collect();
        sort(&mut notes);
        notes
    }
}

impl Note {
    pub fn end_s(&self) -> f64 {
        self.start_s + self.length_s
    }

    /// Ends the note early. A slide keeps its slope.
    fn cut_at(&mut self, end_s: f64) {
        let mut length_s = end_s - self.start_s;
        while self.start_s + length_s > end_s {
            length_s = length_s.next_down();
        }
        self.end_note = self.note + (self.end_note - self.note) * (length_s / self.length_s) as f32;
        self.length_s = length_s;
    }
}

fn sort(notes: &mut [Note]) {
    notes.sort_by(|a, b| a.start_s.total_cmp(&b.start_s).then(a.note.total_cmp(&b.note)));
}
