use uncoil_music::Instrument;
use uncoil_music::song::arrange;

use crate::{abc, pitches, times};

fn arranged(music: &str, instrument: Instrument, partials: std::ops::RangeInclusive<u8>) -> String {
    let notes = arrange(&abc(music).line(0), instrument, partials);
    let shown = notes.iter().map(|it| format!("{}:{}/{}", it.note.note, it.fingering.partial, it.fingering.valves));
    shown.collect::<Vec<_>>().join(" ")
}

#[test]
fn a_scale_that_fits_stays_and_has_the_fingerings_of_a_method_book() {
    let wanted = "58:2/0 60:3/4 62:3/12 63:3/1 65:3/0 67:4/12 69:4/2 70:4/0";
    assert_eq!(arranged("[K:Bb] B,CDEFGAB", Instrument::Trumpet, 2..=8), wanted);
}

#[test]
fn a_tune_moves_whole_and_only_its_strays_are_folded() {
    assert_eq!(arranged("[K:Bb] Bdf", Instrument::Tuba, 2..=4), "34:2/0 38:3/12 41:3/0");
    assert_eq!(arranged("[K:Bb] FGABd'", Instrument::Trumpet, 3..=4), "65:3/0 67:4/12 69:4/2 70:4/0 62:3/12");
}

#[test]
fn the_line_is_the_top_voice() {
    let song = abc("[CEG] c2 A & z C D z |");
    assert_eq!((pitches(&song.line(0)), times(&song.line(0))), (vec![67, 72, 69], "0+1 1+2 3+1".into()));
    let song = abc("C4 & z2 G2 |");
    assert_eq!(times(&song.line(0)), "0+2 2+2");
    assert_eq!(song.mended, ["Shortened 1 note of the melody that overlapped the next."]);
    assert_eq!(song.line(1), []);
}
