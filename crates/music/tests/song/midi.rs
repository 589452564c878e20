use crate::{downbeats, letters, open, pitches, times};

/// A file whose tracks are these bytes, each with its end added.
pub fn smf(format: u8, division: [u8; 2], tracks: &[&[u8]]) -> Vec<u8> {
    let mut bytes = [&b"MThd\0\0\0\x06"[..], &[0, format, 0, tracks.len() as u8], &division].concat();
    for track in tracks {
        bytes.extend([&b"MTrk"[..], &(track.len() as u32 + 4).to_be_bytes(), track, &[0, 0xff, 0x2f, 0]].concat());
    }
    bytes
}

/// Quarter notes, at 96 ticks each.
pub fn quarters(channel: u8, keys: &[u8]) -> Vec<u8> {
    keys.iter().flat_map(|&key| [0, 0x90 | channel, key, 80, 96, 0x80 | channel, key, 0]).collect()
}

#[test]
fn tempo_and_metre_in_one_track_govern_the_others() {
    let conductor = b"\0\xff\x03\x05Waltz\0\xff\x58\x04\x03\x02\x18\x08\x60\xff\x51\x03\x0f\x42\x40";
    let song = open(smf(1, [0, 96], &[conductor, &quarters(0, &[60, 62, 64, 65])])).unwrap();
    assert_eq!(times(&song.all_notes()), "0+0.5 0.5+1 1.5+1 2.5+1");
    assert_eq!((downbeats(&song), &*song.title), (vec![0.0, 2.5], "Waltz"));
}

#[test]
fn timecode_ticks_ignore_the_tempo() {
    let track = [&b"\0\xff\x51\x03\x0f\x42\x40"[..], &quarters(0, &[60])].concat();
    assert_eq!(times(&open(smf(0, [-25i8 as u8, 40], &[&track])).unwrap().all_notes()), "0+0.096");
}

#[test]
fn the_sequences_of_type_2_follow_one_another() {
    let song = open(smf(2, [0, 96], &[&quarters(0, &[64, 65]), &quarters(0, &[60])])).unwrap();
    assert_eq!((letters(&song), song.duration_s()), ("EFC".into(), 1.5));
}

#[test]
fn running_status_survives_meta_events_and_stray_messages() {
    let track = b"\0\x90\x3c\x50\x60\x3c\0\0\xff\x01\x01a\0\x3e\x50\0\xf0\x01\xf7\0\xf8\0\xf2\0\0\x60\x3e\0";
    assert_eq!(times(&open(smf(0, [0, 96], &[track])).unwrap().all_notes()), "0+0.5 0.5+0.5");
}

#[test]
fn wrappers_and_foreign_chunks_change_nothing() {
    let plain = smf(0, [0, 96], &[&quarters(0, &[60, 62])]);
    let rmid = [&b"RIFF\0\0\0\0RMIDDISP\x01\0\0\0a\0data"[..], &(plain.len() as u32).to_le_bytes(), &plain].concat();
    let foreign = [&plain[..14], b"XFIH\0\0\0\x02ab", &plain[14..], b"\x1a\x1a"].concat();
    for bytes in [rmid, foreign, [&[0; 128][..], &plain].concat(), plain[..plain.len() - 1].to_vec()] {
        assert_eq!(open(bytes), open(&plain));
    }
}

#[test]
fn a_note_left_sounding_ends_with_its_track() {
    let song = open(smf(0, [0, 96], &[&[&[0, 0x90, 72, 80][..], &quarters(1, &[60, 62])].concat()])).unwrap();
    assert_eq!(times(&song.parts[0].notes), "0+1");
    assert_eq!(song.mended, ["Ended 1 note that the file leaves sounding."]);
}

#[test]
fn the_melody_is_not_the_drums_the_bass_or_an_ostinato() {
    let tune = [67, 69, 71, 72, 74, 72, 71, 69];
    let tracks = [
        quarters(9, &[70, 72, 70, 72, 70, 72, 70, 72]),
        quarters(1, &tune.map(|key| key - 24)),
        quarters(2, &[79; 8]),
        quarters(3, &tune),
    ];
    let song = open(smf(1, [0, 96], &tracks.each_ref().map(Vec::as_slice))).unwrap();
    assert_eq!(pitches(&song.line(song.melody)), tune.map(i32::from));
    assert!(song.parts[0].is_drums);
}

#[test]
fn karaoke_words_point_to_a_melody_under_a_descant() {
    let words = [&b"\0\xff\x01\x06@TSong\0\xff\x01\x02la"[..], &b"\x60\xff\x01\x02la".repeat(7)].concat();
    let descant = [&[48, 0xb1, 7, 100][..], &quarters(1, &[72, 74].repeat(4))].concat();
    let song =
        open(smf(1, [0, 96], &[b"\0\xff\x01\x02@K", &words, &descant, &quarters(0, &[55, 57].repeat(4))])).unwrap();
    assert_eq!((&*song.title, song.line(song.melody)[0].note), ("Song", 55.0));
}
