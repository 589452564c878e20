//! Trombone Champ's custom charts: JSON, in which a note is `[beat, length, pitch, delta, end]`.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use super::clock::{Clock, HAIR, Metre, Pulse, Tempo};
use super::open::Reading;
use super::refusal::{MAX_HOURS, MAX_NOTES, Refusal};
use super::{Note, Part, USUAL_VELOCITY, sort};

/// The game's own charts are serialised .NET objects.
pub(super) const BINARY_HEADER: &[u8] = &[0, 1, 0, 0, 0, 0xff, 0xff, 0xff, 0xff];

/// Pitch 0 is middle C.
const UNITS_A_SEMITONE: f64 = 13.75;

/// Editors store beats in single precision, so notes that touch can overlap by about this much.
const ROUNDING_S: f64 = 1e-3;

pub(super) fn in_folder(folder: &Path) -> Option<PathBuf> {
    find(folder, |name| name == "song.tmb").or_else(|| find(folder, |name| name.ends_with(".tmb")))
}

/// A file by its name in lower case.
fn find(folder: &Path, is_wanted: impl Fn(&str) -> bool) -> Option<PathBuf> {
    let entries = fs::read_dir(folder).ok()?.flatten();
    let named = entries.filter(|entry| is_wanted(&entry.file_name().to_string_lossy().to_lowercase()));
    named.map(|entry| entry.path()).filter(|path| path.is_file()).min()
}

fn damaged(fault: impl ToString) -> Refusal {
    Refusal::damaged("a chart", fault)
}

/// Older charts quote their numbers, some with a decimal comma.
fn number(value: &Value) -> Option<f64> {
    let quoted = || value.as_str()?.trim().replace(',', ".").parse().ok();
    value.as_f64().or_else(quoted).filter(|number| number.is_finite())
}

pub(super) fn read(text: &str, path: &Path) -> Result<Reading, Refusal> {
    // Five commas a note, and as many again for lyrics and backgrounds.
    Refusal::TooManyNotes.when(text.bytes().filter(|&byte| byte == b',').count() > 10 * MAX_NOTES)?;
    let chart: Value = serde_json::from_str(text).map_err(|error| match error.to_string() {
        message if message.starts_with("recursion limit") => Refusal::TooDeep,
        message => damaged(message),
    })?;
    let rows = chart.get("notes").ok_or(Refusal::Unknown)?.as_array().ok_or(Refusal::NoNotes)?;
    let tempo = number(&chart["tempo"]).filter(|&tempo| tempo > 0.0);
    let tempo = tempo.ok_or_else(|| damaged("its tempo is not a number above 0"))?;
    let notes = rows.iter().enumerate().map(|(index, row)| {
        note_of(row, 60.0 / tempo).ok_or_else(|| damaged(format!("note {} is not a list of five numbers", index + 1)))
    });
    let notes = notes.collect::<Result<Vec<_>, _>>()?;

    let mut reading = Reading::default();
    let end_s = notes.iter().map(Note::end_s).fold(0.0, f64::max);
    Refusal::TooLong.when(end_s > MAX_HOURS * 3600.0)?;
    let metre = number(&chart["timesig"]).and_then(|beats| Metre::new(beats.round(), 4.0)).unwrap_or_default();
    let mut pulse = Pulse::default();
    pulse.extend(0.0, end_s * tempo / 60.0 - HAIR, metre, 0.0)?;
    reading.beats = Clock::new(vec![Tempo { at: 0.0, quarters_a_minute: tempo }]).beats(&pulse);
    let notes = mend(notes, &mut reading);
    reading.parts.push((Part { name: "Trombone".into(), is_drums: false, notes }, 1.0));
    let mut names = ["name", "shortName"].into_iter().filter_map(|key| chart[key].as_str());
    reading.title = names.find(|name| !name.trim().is_empty()).unwrap_or_default().to_owned();
    let folder = std::path::absolute(path).ok().and_then(|path| Some(path.parent()?.to_owned()));
    reading.audio = folder.and_then(|folder| find(&folder, |name| name == "song.ogg"));
    Ok(reading)
}

fn note_of(row: &Value, beat_s: f64) -> Option<Note> {
    let numbers = row.as_array()?.iter().take(5).map(number).collect::<Option<Vec<_>>>()?;
    let &[beat, length, pitch, delta] = numbers.first_chunk()?;
    let midi = |pitch: f64| (60.0 + pitch / UNITS_A_SEMITONE) as f32;
    let end_note = midi(numbers.get(4).copied().unwrap_or(pitch + delta));
    Some(Note {
        start_s: beat * beat_s,
        length_s: length * beat_s,
        note: midi(pitch),
        end_note,
        velocity: USUAL_VELOCITY,
    })
}

/// A chart is one voice, so every overlap is a slip of its editor.
fn mend(mut notes: Vec<Note>, reading: &mut Reading) -> Vec<Note> {
    let count = notes.len();
    notes.retain(|note| note.start_s >= 0.0);
    reading.mend("Left out", count - notes.len(), "before the start");
    reading.mend("Sorted", notes.windows(2).filter(|pair| pair[1].start_s < pair[0].start_s).count(), "into order");
    let count = notes.len();
    notes.retain(|note| note.length_s > 0.0);
    reading.mend("Left out", count - notes.len(), "with no length");
    sort(&mut notes);

    let (mut hidden, mut shortened) = (0, 0);
    let mut line: Vec<Note> = Vec::with_capacity(notes.len());
    for note in notes {
        match line.last_mut().filter(|last| last.end_s() > note.start_s) {
            Some(last) if note.start_s - last.start_s < ROUNDING_S => {
                hidden += 1;
                *last = if note.length_s >= last.length_s { note } else { *last };
                continue;
            }
            Some(last) if last.end_s() - note.start_s < ROUNDING_S => {
                let end_note = last.end_note;
                last.cut_at(note.start_s);
                last.end_note = end_note;
            }
            Some(last) => {
                shortened += 1;
                last.cut_at(note.start_s);
            }
            None => {}
        }
        line.push(note);
    }
    reading.mend("Left out", hidden, "hidden behind another");
    reading.mend("Shortened", shortened, "that overlapped the next");
    line
}
