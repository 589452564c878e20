//! Public files, against what mido and music21 read in them.

use std::path::Path;

use uncoil_music::song::Song;

use crate::pitches;

#[test]
fn public_files_have_the_notes_that_other_readers_find() {
    for format in ["midi", "musicxml"] {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/corpus/formats").join(format);
        let Ok(expected) = std::fs::read_to_string(folder.join("expected.csv")) else {
            return eprintln!("skipped: there is no ../shared/corpus/formats/{format}");
        };
        assert!(expected.lines().count() > 1);
        for row in expected.lines().skip(1) {
            let (file, _) = row.split_once(',').unwrap();
            let song = Song::open(&folder.join(file)).unwrap();
            let notes = song.all_notes();
            let first: Vec<_> = pitches(&notes).iter().take(8).map(i32::to_string).collect();
            assert_eq!(format!("{file},{},{},{:.3}", notes.len(), first.join(" "), song.duration_s()), row);
        }
    }
}
