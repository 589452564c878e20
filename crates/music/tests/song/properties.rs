//! Seeded property tests. `PROPTEST_CASES` lengthens them into a fuzzing run.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use uncoil_music::pitch::partial_semitones;
use uncoil_music::song::{Note, Song, arrange};
use uncoil_music::{Choice, Instrument};

use crate::chart::chart;
use crate::files::text_samples;
use crate::midi::{quarters, smf};
use crate::musicxml::{note, score, zip};
use crate::open;

/// A refusal is one line, and a song keeps every promise of its type.
fn check(result: Result<Song, String>) {
    let song = match result {
        Ok(song) => song,
        Err(line) => return assert_eq!(line.lines().count(), 1),
    };
    assert!(song.melody < song.parts.len() && song.duration_s() <= 6.0 * 3600.0);
    assert!(song.beats.is_sorted_by(|a, b| a.at_s <= b.at_s));
    for (index, part) in song.parts.iter().enumerate() {
        let line = song.line(index);
        assert!(!line.is_empty() && line.is_sorted_by(|a, b| a.end_s() <= b.start_s));
        for note in part.notes.iter().chain(&line) {
            assert!(note.start_s >= 0.0 && note.length_s > 0.0 && (0.0..=1.0).contains(&note.velocity), "{note:?}");
            assert!((0.0..=127.0).contains(&note.note) && (0.0..=127.0).contains(&note.end_note), "{note:?}");
        }
    }
}

fn samples() -> Vec<Vec<u8>> {
    let conductor = b"\0\xff\x58\x04\x03\x02\x18\x08\x60\xff\x51\x03\x0f\x42\x40";
    let binary =
        [smf(1, [0, 96], &[conductor, &quarters(0, &[60, 64])]), zip(&[("a.xml", text_samples()[1].as_bytes())])];
    text_samples().map(String::into_bytes).into_iter().chain(binary).collect()
}

const ABC_SYMBOLS: &str = "C d' ^F _/B, z Z2 0 2 / 99999 > < - & [ ] { } (3 (9:1:2 : | |: :| |1 :|2 [3 || S O !D.C.! \
                           !D.S.! !fine! !dacoda! ! \" é [V:1] [V:2] [K:F#m] [M:7/8] [L:1/64] [Q:9] [P:A] \n";
const ODD_NUMBERS: [&str; 8] = ["0", "-1", "0.001", "3", "1e-300", "1e300", "99999999999", "NaN"];

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Default::default() })]

    #[test]
    fn every_format_gives_back_the_tune_that_was_written(tune in prop::collection::vec((0..7usize, 1..9u8), 1..30)) {
        let key = |step: usize| [60, 62, 64, 65, 67, 69, 71][step];
        let letter = |step: usize| char::from(b"CDEFGAB"[step]);
        let (mut abc, mut measures, mut track, mut rows) = ("X:1\nL:1/8\nK:C\n".to_owned(), vec![], vec![], vec![]);
        let (mut eighths, mut wanted) = (0.0, vec![]);
        for (step, length) in tune {
            abc += &format!("{}{length}", letter(step));
            measures.push(note(letter(step), 3 * u32::from(length), ""));
            track.extend([0, 0x90, key(step), 80, length, key(step), 0]);
            rows.push(format!("[{}, {}, {}, 0]", eighths / 2.0, f64::from(length) / 2.0, f64::from(key(step) - 60) * 13.75));
            wanted.push((eighths / 4.0, f64::from(length) / 4.0, f32::from(key(step))));
            eighths += f64::from(length);
        }
        let xml = score(&measures).replace("\"60\"", "\"120\"");
        for bytes in [abc.into(), xml.into(), smf(0, [0, 2], &[&track]), chart(&rows.join(",")).into()] {
            let found: Vec<_> = open(bytes).unwrap().line(0).iter().map(|it| (it.start_s, it.length_s, it.note)).collect();
            prop_assert_eq!(&found, &wanted);
        }
    }

    #[test]
    fn any_run_of_abc_symbols_is_a_song_or_a_refusal(
        symbols in prop::collection::vec(select(ABC_SYMBOLS.split(' ').collect::<Vec<_>>()), 0..60),
    ) {
        check(Song::from_abc(&format!("X:1\nK:C\n{}", symbols.concat())).map_err(|error| error.to_string()));
    }

    #[test]
    fn damaged_bytes_are_a_song_or_a_refusal(edits in prop::collection::vec(any::<(Index, u8)>(), 1..4), cut: Option<Index>) {
        for mut bytes in samples() {
            for (at, byte) in &edits {
                *at.get_mut(&mut bytes) = *byte;
            }
            bytes.truncate(cut.map_or(bytes.len(), |cut| cut.index(bytes.len())));
            check(open(bytes));
        }
    }

    #[test]
    fn absurd_numbers_are_a_song_or_a_refusal(edits in prop::collection::vec((any::<Index>(), select(&ODD_NUMBERS[..])), 1..4)) {
        for mut text in text_samples() {
            for (at, number) in &edits {
                let digits: Vec<usize> = text.match_indices(|letter: char| letter.is_ascii_digit()).map(|(at, _)| at).collect();
                let at = *at.get(&digits);
                text.replace_range(at..=at, number);
            }
            check(open(text));
        }
    }

    #[test]
    fn every_arranged_note_is_what_its_fingering_sounds(
        keys in prop::collection::vec(0..128u8, 1..20), instrument in select(Instrument::ALL), low in 1..8u8, more in 0..8u8,
    ) {
        let held = |&key: &u8| Note { start_s: 0.0, length_s: 1.0, note: key.into(), end_note: key.into(), velocity: 1.0 };
        let notes: Vec<Note> = keys.iter().map(held).collect();
        for (written, played) in notes.iter().zip(arrange(&notes, instrument, low..=low + more)) {
            let lowered: f32 = played.fingering.valves.depths().iter().zip([2.0, 1.0, 3.0, 5.0]).map(|(down, by)| down * by).sum();
            let open_note = instrument.fundamental_note() as f32 + partial_semitones(played.fingering.partial.into()).round();
            prop_assert_eq!((played.note.note, played.note.end_note), (open_note - lowered, open_note - lowered));
            prop_assert_eq!((played.note.note - written.note).rem_euclid(12.0), 0.0);
            prop_assert!((low..=low + more).contains(&played.fingering.partial));
        }
    }
}
