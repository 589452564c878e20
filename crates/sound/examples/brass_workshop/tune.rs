//! Measures every cell of the table of trims.

use uncoil_music::pitch::note_to_hz;

use crate::model::design::{Design, Family};
use crate::model::filter::OnePole;
use crate::model::trims::{A4_HZ, COLUMNS, PARTS_PER_CYCLE, PARTS_PER_OCTAVE, ROWS, SEMITONES_PER_ROW};
use crate::steady;

const SETTLING_PERIODS: f32 = 50.0;
/// Loudness is the RMS above this corner, since ears and small speakers both lose the bass.
const LOUDNESS_CORNER_HZ: f32 = 150.0;
const LOUDNESS: f32 = 0.125;
/// A spiky wave gives up loudness to stay under this.
const PEAK: f32 = 0.55;

pub fn table_source() -> String {
    let mut source = String::from(
        "//! Written by `brass_workshop tune`. Run it again after any change to the model or to a design.\n\n\
         use super::trims::Table;\n\n#[rustfmt::skip]\npub static TRIMS: [Table; 5] = [\n",
    );
    for family in [Family::Tuba, Family::Euphonium, Family::Trombone, Family::Horn, Family::Trumpet] {
        source += &format!("    [ // {family:?}\n");
        for row in 0..ROWS {
            let pitch_hz = note_to_hz(row as f32 * SEMITONES_PER_ROW, A4_HZ);
            let cells: [_; COLUMNS] =
                std::array::from_fn(|column| cell(&family.design(), pitch_hz, column as f32 / (COLUMNS - 1) as f32));
            source += &format!("        {},\n", format!("{cells:?}").replace(' ', ""));
        }
        source += "    ],\n";
    }
    source + "];\n"
}

fn cell(design: &Design, pitch_hz: f32, effort: f32) -> [i16; 4] {
    let steady::Steady { trim, sound } = steady::hold(design, pitch_hz, effort, SETTLING_PERIODS);
    let mut weighting = OnePole::default();
    weighting.tune(LOUDNESS_CORNER_HZ);
    // The first of the two passes only settles the filter.
    let weighted = sound.iter().chain(&sound).map(|&sample| weighting.high_pass(sample).powi(2));
    let energy = weighted.collect::<Vec<_>>()[sound.len()..].iter().sum::<f32>();
    let peak = sound.iter().fold(0.0_f32, |peak, sample| peak.max(sample.abs()));
    let gain = (LOUDNESS / (energy / sound.len() as f32).sqrt()).min(PEAK / peak);
    let [trough, crest, gain] = [trim.swing.trough, trim.swing.crest, gain].map(|size| size.log2() * PARTS_PER_OCTAVE);
    [trim.lag_cycles * PARTS_PER_CYCLE, trough, crest, gain].map(|parts| parts.round() as i16)
}
