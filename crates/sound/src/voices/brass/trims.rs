//! Reads the trim of any note and dynamic from the table.

use uncoil_music::pitch::hz_to_note;

use super::design::Family;
use super::horn::Trim;
use super::steepening::Swing;
use super::trim_table::TRIMS;

/// A row for every third MIDI note from 0 to 108, and a column for each quarter of effort.
pub const ROWS: usize = 37;
pub const SEMITONES_PER_ROW: f32 = 3.0;
pub const COLUMNS: usize = 5;
pub const A4_HZ: f32 = 440.0;
/// A cell is the lag in these parts of a cycle, then the trough, crest and gain in these parts of an octave.
pub const PARTS_PER_CYCLE: f32 = 10_000.0;
pub const PARTS_PER_OCTAVE: f32 = 100.0;

pub type Table = [[[i16; 4]; COLUMNS]; ROWS];

pub fn look_up(family: Family, pitch_hz: f32, effort: f32) -> Trim {
    let (row, down) = straddle(hz_to_note(pitch_hz, A4_HZ) / SEMITONES_PER_ROW, ROWS);
    let (column, across) = straddle(effort * (COLUMNS - 1) as f32, COLUMNS);
    let blend = |from: f32, to: f32, share: f32| from + (to - from) * share;
    let [lag, trough, crest, gain] = std::array::from_fn(|field| {
        let [upper, lower] = [row, row + 1].map(|row| {
            let cells = &TRIMS[family as usize][row];
            blend(cells[column][field].into(), cells[column + 1][field].into(), across)
        });
        blend(upper, lower, down)
    });
    let [trough, crest, gain] = [trough, crest, gain].map(|parts| (parts / PARTS_PER_OCTAVE).exp2());
    Trim { lag_cycles: lag / PARTS_PER_CYCLE, swing: Swing { trough, crest }, gain }
}

/// The index before `position`, and how far it is on to the next.
fn straddle(position: f32, count: usize) -> (usize, f32) {
    let index = (position as usize).min(count - 2);
    (index, (position - index as f32).clamp(0.0, 1.0))
}
