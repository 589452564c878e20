use uncoil_music::song::Song;

use crate::{abc, downbeats, letters, pitches, times};

#[test]
fn keys_modes_and_accidentals_give_the_sounding_pitch() {
    let cases: [(&str, &[i32]); 14] = [
        ("C, C c c'", &[48, 60, 72, 84]),
        ("[K:D] F C G", &[66, 61, 67]),
        ("[K:Bbm] G C", &[66, 60]),
        ("[K:E Dorian] F C G", &[66, 61, 67]),
        ("[K:Amix] F C G", &[66, 61, 67]),
        ("[K:D Phr ^f] F E", &[66, 63]),
        ("[K:D exp _b] F B", &[65, 70]),
        ("[K:HP] f g", &[78, 79]),
        ("[K:G][K:clef=bass] F [K:bass] F", &[66, 66]),
        ("^F F f | F", &[66, 66, 78, 65]),
        ("%%propagate-accidentals octave\n^F f F", &[66, 77, 66]),
        ("[K:F] =B B | B ^^C __E", &[71, 71, 70, 62, 62]),
        ("^F- | F F", &[66, 65]),
        ("[K:C clef=treble-8 transpose=-2] C [K:octave=1] C", &[46, 58]),
    ];
    for (music, wanted) in cases {
        assert_eq!(pitches(&abc(music).all_notes()), wanted, "{music}");
    }
}

#[test]
fn rhythms_last_as_written() {
    let cases = [
        ("C2 C/ C// C3/4 z C", "0+2 2+0.5 2.5+0.25 2.75+0.75 4.5+1"),
        ("C>D E<F G>>A", "0+1.5 1.5+0.5 2+0.5 2.5+1.5 4+1.75 5.75+0.25"),
        ("(3CDE F", "0+0.667 0.667+0.667 1.333+0.667 2+1"),
        ("(3:2:2 C2D (EF)", "0+1.333 1.333+0.667 2+1 3+1"),
        ("[M:6/8] (2CD E", "0+1.5 1.5+1.5 3+1"),
        ("C2- | C-C D-E", "0+4 4+1 5+1"),
        ("[CE]2- [CE] [C-G][CA]", "0+3 0+3 3+2 3+1 4+1"),
        ("{DE}C F", "0+0.125 0.125+0.125 0.25+0.75 1+1"),
        ("Z2 | C", "8+1"),
        ("C D & E2 | F", "0+1 0+2 1+1 2+1"),
        ("C [L:1/8] C [Q:1/2=60] C2", "0+1 1+0.5 1.5+0.5"),
        ("\"Am\"!trill!~C .D +fermata+ HE ! \\ % F\nw: a b c\n[r:aside]G", "0+1 1+1 2+1 3+1"),
    ];
    for (music, wanted) in cases {
        assert_eq!(times(&abc(music).all_notes()), wanted, "{music}");
    }
}

#[test]
fn repeats_and_jumps_are_played_out() {
    let cases = [
        ("C |: D :| E", "CDDE"),
        ("C :: D :|", "CCDD"),
        ("C :| D :|", "CCDD"),
        ("C || D :|", "CDD"),
        ("|:: C ::|", "CCC"),
        ("|: C |: D :| E :|", "CDDECDDE"),
        ("|: C |1 D | E :|2 F || G :|", "CDECFGG"),
        ("|: C |[1 D :| [2 E |: F |1 G :|2 A |]", "CDCEFGFA"),
        ("|: C |1,3 D :|2 E :|4 F |]", "CDCECDCF"),
        ("|: C |1 D :| E", "CDCE"),
        ("C !fine!|| D !D.C.!|]", "CDC"),
        ("|: C |1 D :|2 E !fine!|| F \"^D.C. al Fine\"|]", "CDCEFCE"),
        ("C | !segno! D !dacoda!| E !D.S.!|| !coda! F |]", "CDEDF"),
        ("C H:| D \"_D.C.\":|", "CCDDC"),
        ("C O| D !D.C.!|| O E |]", "CDCE"),
        ("\"D/C\" C | \"Dsus\" D", "CD"),
    ];
    for (music, wanted) in cases {
        assert_eq!(letters(&abc(music)), wanted, "{music}");
    }
    assert_eq!(letters(&Song::from_abc("X:1\nP:(AB)2A\nK:C\nP:A\nC|\nP:B\nD:|").unwrap()), "CDDCDDC");
}

#[test]
fn a_repeat_returns_to_the_tempo_of_its_first_bar() {
    assert_eq!(times(&abc("|: C | [Q:1/4=120] D :|").all_notes()), "0+1 1+0.5 1.5+1 2.5+0.5");
}

#[test]
fn voices_sound_together_and_share_a_da_capo() {
    let song = Song::from_abc(
        "X:1\nT:Fr\\`ere\nL:1/4\nV:S name=\"First cornet\"\nV:B octave=-1\nK:G\n[V:S] F !fine!|\n[V:B] F|\n[V:S] G !D.C.!|\n[V:B] G|",
    )
    .unwrap();
    assert_eq!((&*song.title, &*song.parts[0].name, song.melody), ("Frère", "First cornet", 0));
    assert_eq!(pitches(&song.all_notes()), [54, 66, 55, 67, 54, 66]);
}

#[test]
fn beats_follow_the_pickup_and_changes_of_metre() {
    let song = abc("C | C4 | [M:3/4] C2 :: C | [M:6/8] C3 |");
    assert_eq!(downbeats(&song), [1.0, 5.0, 8.0, 12.0, 15.0]);
    assert_eq!(song.beats.last().unwrap().at_s, 16.5);
}

#[test]
fn any_tune_of_a_book_opens_and_prose_is_not_music() {
    let book = tempfile::NamedTempFile::new().unwrap();
    let text = "A book\nL:1/2\n\nX:1\nT:One\nK:C\nCD|\n\nA dance from Cadgwith\n\nX:7\nT:Two\nK:C\nEF|\n";
    std::fs::write(&book, text).unwrap();
    let [one, two] = [0, 1].map(|tune| Song::open_tune(book.path(), tune).unwrap());
    assert_eq!((letters(&one), letters(&two), two.duration_s()), ("CD".into(), "EF".into(), 2.0));
    assert_eq!(two.mended, ["Opened tune 2 of the 2 in this file."]);
    assert!(Song::open_tune(book.path(), 2).unwrap_err().cause.contains("from 1 to 2"));
}
