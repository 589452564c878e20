//! The notes of a lesson, written in the brass band's treble clef so that they fit any tube.
//!
//! `G4` is one beat, `G4:2` two, and `-:1` a rest. `E4/3` asks for valve 3 in place of the usual fingering, and `~E4`
//! is slurred from the note before. `p`, `f`, `<` or `>` marks the next note. Bar lines are for the reader.

use super::grip::treble_shift;
use crate::pitch::partial_semitones;
use crate::{Fingering, Instrument, Tuning, Valves};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dynamic {
    Soft,
    Loud,
    Swelling,
    Fading,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Written {
    pub start_beats: f64,
    pub beats: f64,
    pub fingering: Fingering,
    pub slurred: bool,
    pub dynamic: Option<Dynamic>,
}

pub(super) fn read(text: &str) -> Result<Vec<Written>, String> {
    let (mut notes, mut start_beats, mut dynamic) = (Vec::new(), 0.0, None);
    for word in text.split_whitespace() {
        match word {
            "|" => {}
            "p" => dynamic = Some(Dynamic::Soft),
            "f" => dynamic = Some(Dynamic::Loud),
            "<" => dynamic = Some(Dynamic::Swelling),
            ">" => dynamic = Some(Dynamic::Fading),
            _ => {
                let unknown = || format!("\"{word}\" is not a note");
                let (name, beats) = word.split_once(':').unwrap_or((word, "1"));
                let beats = beats.parse().ok().filter(|beats| (0.05..=64.0).contains(beats)).ok_or_else(unknown)?;
                if name != "-" {
                    let fingering = fingering_of(name.trim_start_matches('~')).ok_or_else(unknown)?;
                    let (slurred, dynamic) = (name.starts_with('~'), dynamic.take());
                    notes.push(Written { start_beats, beats, fingering, slurred, dynamic });
                }
                start_beats += beats;
            }
        }
    }
    Ok(notes)
}

fn fingering_of(spelt: &str) -> Option<Fingering> {
    let (name, valves) = spelt.split_once('/').map_or((spelt, None), |(name, valves)| (name, Some(valves)));
    let mut letters = name.chars();
    let step = "C.D.EF.G.A.B".find(letters.next().filter(char::is_ascii_uppercase)?)? as i32;
    let octave = letters.next_back()?.to_digit(10)? as i32;
    let accidental = ["b", "", "#"].iter().position(|&sign| sign == letters.as_str())? as i32 - 1;
    // A fingering is the same on every tube, so any will do.
    let tube = Instrument::Trumpet;
    let note = 12 * (octave + 1) + step + accidental - treble_shift(tube);
    let Some(valves) = valves else { return Fingering::of(tube, note) };
    let valves: Valves = valves.parse().ok()?;
    let descent = partial_semitones(valves.length_ratio(Tuning::Tempered)).round() as i32;
    let open = note + descent - tube.fundamental_note();
    let partial = (1..=tube.top_partial()).find(|&partial| partial_semitones(partial.into()).round() as i32 == open)?;
    Some(Fingering { partial, valves })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    #[test]
    fn notes_are_fingered_as_a_brass_player_reads_them() {
        let notes = read("C4 | -:0.5 ~F#4:2 p Bb4 E4/3 G5").unwrap();
        let fingered: Vec<_> =
            notes.iter().map(|note| (note.fingering.partial, note.fingering.valves.bits())).collect();
        assert_eq!(fingered, [(2, 0), (3, 0b10), (4, 0b1), (3, 0b100), (6, 0)]);
        assert_eq!((notes[1].start_beats, notes[1].beats, notes[1].slurred), (1.5, 2.0, true));
        assert_eq!((notes[2].dynamic, notes[3].dynamic), (Some(Dynamic::Soft), None));
        assert!(["H4", "C", "C4:0", "C4:nan", "E4/1", ".4"].iter().all(|word| read(word).is_err()));
    }

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() })]

        #[test]
        fn whatever_reads_is_in_order(words in prop::collection::vec(0..12 * 12 * 6_usize, 0..4)) {
            let spell = |word: &usize| {
                let name = ["C4", "~G4", "-", "Bb3", "E4/3", "p", "", "é", "C9", "F#0", "A4/", "~"][word % 12];
                let length = ["", "", "", "", ":2", ":0.5", ":", ":-1", ":1e9", ":inf", "::", "/9"][word / 12 % 12];
                format!("{name}{length}{}", [" ", " ", " | ", "\n", "\t", ""][word / 144])
            };
            let notes = read(&words.iter().map(spell).collect::<String>()).unwrap_or_default();
            prop_assert!(notes.iter().all(|note| note.beats > 0.0 && note.beats.is_finite()));
            prop_assert!(notes.windows(2).all(|pair| pair[0].start_beats + pair[0].beats <= pair[1].start_beats));
        }
    }
}
