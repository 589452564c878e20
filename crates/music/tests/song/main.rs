//! Songs, from the bytes of a file to the notes that a player is shown.

mod abc;
mod arranging;
mod built_in;
mod chart;
mod corpus;
mod files;
mod midi;
mod musicxml;
mod properties;

use uncoil_music::song::{Note, Song};

/// The song in a file of these bytes, or the line that refuses it.
fn open(bytes: impl AsRef<[u8]>) -> Result<Song, String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("Tune.DAT");
    std::fs::write(&path, bytes).unwrap();
    Song::open(&path).map_err(|error| error.to_string())
}

/// Music under a header at which a unit note lasts a second.
fn abc(music: &str) -> Song {
    Song::from_abc(&format!("X:1\nM:4/4\nL:1/4\nQ:1/4=60\nK:C\n{music}")).unwrap()
}

fn pitches(notes: &[Note]) -> Vec<i32> {
    notes.iter().map(|note| note.note as i32).collect()
}

/// Each note as `start+length`, to the millisecond.
fn times(notes: &[Note]) -> String {
    let rounded = |seconds: f64| (seconds * 1e3).round() / 1e3;
    notes
        .iter()
        .map(|note| format!("{}+{}", rounded(note.start_s), rounded(note.length_s)))
        .collect::<Vec<_>>()
        .join(" ")
}

/// The white keys of middle C's octave by letter.
fn letters(song: &Song) -> String {
    song.all_notes().iter().map(|note| char::from(b"C?D?EF?G?A?B"[note.note as usize - 60])).collect()
}

fn downbeats(song: &Song) -> Vec<f64> {
    song.beats.iter().filter(|beat| beat.is_downbeat).map(|beat| beat.at_s).collect()
}
