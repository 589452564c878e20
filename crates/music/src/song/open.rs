//! Tells a file's format from its contents, and tidies whatever its reader found.

use std::path::{Path, PathBuf};

use super::refusal::{MAX_FILE_MIB, MAX_HOURS, MAX_NOTES, MAX_PARTS, Refusal};
use super::text::decode;
use super::{Beat, Note, Part, Song, abc, chart, melody, midi, musicxml, sort};
use crate::files::{FileError, plain_text, read_bytes};

const MAX_NAME_LETTERS: usize = 120;

pub(super) fn open(path: &Path, tune: usize) -> Result<Song, FileError> {
    let found = path.is_dir().then(|| chart::in_folder(path).ok_or_else(|| FileError::new(path, Refusal::NoChart)));
    let file = found.transpose()?.unwrap_or_else(|| path.to_owned());
    let bytes = read_bytes(&file, MAX_FILE_MIB << 20)?;
    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    read(&bytes, &file, tune).and_then(|reading| reading.finish(&name)).map_err(|why| FileError::new(&file, why))
}

fn read(bytes: &[u8], path: &Path, tune: usize) -> Result<Reading, Refusal> {
    Refusal::GameChart.when(bytes.starts_with(chart::BINARY_HEADER))?;
    let reading = if let Some(smf) = midi::unwrap(bytes) {
        midi::read(smf)
    } else if bytes.starts_with(b"PK") && bytes.get(2).is_some_and(u8::is_ascii_control) {
        musicxml::read_packed(bytes)
    } else {
        let text = decode(bytes);
        match text.trim_start().chars().next() {
            None => Err(Refusal::Empty),
            Some('<') => musicxml::read(&text),
            Some('{') => chart::read(&text, path),
            Some(_) => return abc::read(&text, tune),
        }
    }?;
    Refusal::NoSuchTune { wanted: tune, count: 1 }.when(tune > 0)?;
    Ok(reading)
}

/// A song as its reader found it.
#[derive(Default)]
pub(super) struct Reading {
    pub title: String,
    /// Each with how far the file points to it as the tune, from 0 to 1.
    pub parts: Vec<(Part, f64)>,
    pub beats: Vec<Beat>,
    pub audio: Option<PathBuf>,
    pub mended: Vec<String>,
}

impl Reading {
    /// Says that something was done to `count` notes, if to any.
    pub fn mend(&mut self, verb: &str, count: usize, which: &str) {
        if count > 0 {
            self.mended.push(format!("{verb} {count} note{} {which}.", if count == 1 { "" } else { "s" }));
        }
    }

    pub fn finish(mut self, fallback_title: &str) -> Result<Song, Refusal> {
        Refusal::TooManyNotes.when(self.notes().count() > MAX_NOTES)?;
        // Written so that a time which is not a number fails it too.
        Refusal::TooLong.when(!self.notes().all(|note| note.end_s() <= MAX_HOURS * 3600.0))?;
        self.keep(|note| note.length_s > 0.0, "with no length");
        let is_pitch = |note| (0.0..=127.0).contains(&note);
        self.keep(|note| is_pitch(note.note) && is_pitch(note.end_note), "beyond the range of any instrument");
        self.parts.retain(|(part, _)| !part.notes.is_empty());
        Refusal::NoNotes.when(self.parts.is_empty())?;
        Refusal::TooManyParts.when(self.parts.len() > MAX_PARTS)?;

        let (mut parts, leads): (Vec<Part>, Vec<f64>) = std::mem::take(&mut self.parts).into_iter().unzip();
        for (index, part) in parts.iter_mut().enumerate() {
            sort(&mut part.notes);
            part.name = tidy(&part.name).unwrap_or_else(|| format!("Part {}", index + 1));
        }
        let title = tidy(&self.title).or_else(|| tidy(fallback_title)).unwrap_or_default();
        let mut song = Song { title, parts, ..Song::default() };
        let duration_s = song.duration_s();
        song.melody = melody::choose(&song.parts, &leads, duration_s);
        self.tell_of_overlaps(&song.parts[song.melody].notes);
        self.beats.retain(|beat| beat.at_s < duration_s);
        Ok(Song { beats: self.beats, audio: self.audio, mended: self.mended, ..song })
    }

    fn notes(&self) -> impl Iterator<Item = &Note> {
        self.parts.iter().flat_map(|(part, _)| &part.notes)
    }

    fn keep(&mut self, is_sound: impl Fn(&Note) -> bool, others: &str) {
        self.mend("Left out", self.notes().filter(|note| !is_sound(note)).count(), others);
        self.parts.iter_mut().for_each(|(part, _)| part.notes.retain(&is_sound));
    }

    fn tell_of_overlaps(&mut self, melody: &[Note]) {
        let line = melody::top_voice(melody);
        let was_cut = |kept: &&Note| {
            let from = melody.partition_point(|note| (note.start_s, note.note) < (kept.start_s, kept.note));
            melody.get(from).is_some_and(|note| note.length_s > kept.length_s + 1e-3)
        };
        self.mend("Left", melody.len() - line.len(), "under the top voice out of the melody");
        self.mend("Shortened", line.iter().filter(was_cut).count(), "of the melody that overlapped the next");
    }
}

fn tidy(name: &str) -> Option<String> {
    let short: String = name.trim().chars().take(MAX_NAME_LETTERS).collect();
    Some(plain_text(&short).split_whitespace().collect::<Vec<_>>().join(" ")).filter(|name| !name.is_empty())
}
