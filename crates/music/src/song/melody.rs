//! Which part holds the tune, and a part as a single voice. The weights here were set by judgement.

use super::{Note, Part, sort};

/// A pianist's chord is spread over about this long.
const CHORD_SPREAD_S: f64 = 0.04;

const TUNE_NAMES: [&str; 12] =
    ["melod", "mélod", "lead", "vocal", "voice", "vox", "solo", "sopran", "tune", "canto", "cantus", "gesang"];
const BACKING_NAMES: [&str; 9] = ["bass", "accomp", "chord", "pad", "harmon", "back", "rhythm", "left", "lower"];

/// The highest note of each chord, without what moves beneath a held note. Other overlaps are cut short.
pub(super) fn top_voice(notes: &[Note]) -> Vec<Note> {
    let mut notes = notes.to_vec();
    sort(&mut notes);
    let mut line: Vec<Note> = Vec::with_capacity(notes.len());
    for note in notes {
        if let Some(last) = line.last_mut().filter(|last| last.end_s() > note.start_s) {
            let shared_s = last.end_s().min(note.end_s()) - note.start_s;
            let after_s = note.start_s - last.start_s;
            if after_s <= CHORD_SPREAD_S.min(shared_s) {
                *last = if note.note > last.note { note } else { *last };
                continue;
            }
            // Legato overlaps a little, between neighbours. An accompaniment lies wholly under, or far below.
            let covered = if last.note - note.note >= 12.0 { 0.3 } else { 0.9 };
            if note.note < last.note && shared_s > covered * note.length_s {
                continue;
            }
            last.cut_at(note.start_s);
        }
        line.push(note);
    }
    line
}

/// `leads` says, from 0 to 1, how far the file itself points to each part: by its words, or by its place in a score.
pub(super) fn choose(parts: &[Part], leads: &[f64], duration_s: f64) -> usize {
    let scores = parts.iter().zip(leads).map(|(part, lead)| tunefulness(part, duration_s) + 3.0 * lead);
    let first_best = scores.enumerate().reduce(|best, next| if next.1 > best.1 { next } else { best });
    first_best.map_or(0, |(part, _)| part)
}

fn tunefulness(part: &Part, duration_s: f64) -> f64 {
    let line = top_voice(&part.notes);
    let count = line.len() as f64;
    let mean = |of: fn(&Note) -> f64| line.iter().map(of).sum::<f64>() / count;
    let pitch = mean(|note| f64::from(note.note));
    let height = (pitch.min(79.0) - (pitch - 84.0).max(0.0) - 60.0) / 12.0;
    let presence = (mean(|note| note.length_s + 0.15) * count / duration_s).min(0.7) / 0.7;
    let singleness = count / part.notes.len() as f64;
    let is_singable = |pair: &&[Note]| (0.5..=5.0).contains(&(pair[1].note - pair[0].note).abs());
    let stepwise = (line.windows(2).filter(is_singable).count() as f64 / count).min(0.5) / 0.5;
    let name = part.name.to_lowercase();
    let says = |words: &[&str]| f64::from(words.iter().any(|word| name.contains(word)));
    let named = says(&TUNE_NAMES) - says(&BACKING_NAMES);
    let loudness = mean(|note| f64::from(note.velocity));
    height + 3.0 * presence + singleness + stepwise + 2.0 * named + loudness - 100.0 * f64::from(part.is_drums)
}
