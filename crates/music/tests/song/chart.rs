use uncoil_music::song::Song;

use crate::{downbeats, open, times};

pub fn chart(notes: &str) -> String {
    format!("{{\n\"name\": \"Étude\",\n\"tempo\": 120, \"timesig\": 3,\n\"notes\": [{notes}]}}")
}

#[test]
fn notes_and_slides_are_in_beats_and_chart_units() {
    let song = open(chart("[2, 1, 0, 27.5, 27.5], [4, 0.5, -178.75, 0, -178.75]")).unwrap();
    let line = song.line(song.melody);
    assert_eq!(times(&line), "1+0.5 2+0.25");
    assert_eq!([line[0].note, line[0].end_note, line[1].note], [60.0, 62.0, 47.0]);
    assert_eq!((downbeats(&song), song.mended.len()), (vec![0.0, 1.5], 0));
}

#[test]
fn quoted_numbers_read_as_numbers() {
    let quoted = chart(r#"["2", " 1.5", "0", "27,5", "27.5"]"#).replace("120", "\"120.0\"").replace(": 3", ": \"3\"");
    assert_eq!(open(quoted).unwrap(), open(chart("[2, 1.5, 0, 27.5, 27.5]")).unwrap());
}

#[test]
fn unsorted_hidden_and_overlapping_notes_are_mended_and_told_of() {
    let song = open(chart("[2, 2, 0, 0, 0], [0, 4, 0, 55, 55], [2, 1, 55, 0, 55], [9, 0, 0, 0, 0]")).unwrap();
    assert_eq!((times(&song.all_notes()), song.all_notes()[0].end_note), ("0+1 1+1".into(), 62.0));
    let wanted = [
        "Sorted 1 note into order.",
        "Left out 1 note with no length.",
        "Left out 1 note hidden behind another.",
        "Shortened 1 note that overlapped the next.",
    ];
    assert_eq!(song.mended, wanted);
}

#[test]
fn a_folder_opens_with_its_recording() {
    let folder = tempfile::tempdir().unwrap();
    assert!(Song::open(folder.path()).unwrap_err().cause.contains("no song.tmb"));
    std::fs::write(folder.path().join("SONG.TMB"), chart("[0, 1, 0, 0, 0]")).unwrap();
    assert_eq!(Song::open(folder.path()).unwrap().audio, None);
    std::fs::write(folder.path().join("Song.ogg"), "").unwrap();
    assert_eq!(Song::open(folder.path()).unwrap().audio, Some(folder.path().join("Song.ogg")));
}
