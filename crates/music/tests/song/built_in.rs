use uncoil_music::song::{Song, arrange};
use uncoil_music::{Instrument, Valves};

#[test]
fn every_shipped_tune_reads_cleanly_and_its_voices_end_together() {
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../assets/songs")).unwrap();
    let songs = Song::built_in();
    assert_eq!(songs.len(), files.count());
    assert!(songs.len() >= 12);
    for song in songs {
        assert_eq!((song.melody, &song.mended[..]), (0, &[][..]), "{}", song.title);
        for part in &song.parts {
            assert!((part.notes.last().unwrap().end_s() - song.duration_s()).abs() < 1e-6, "{}", song.title);
        }
        // A bar with a note too many or too few would upset the spacing.
        let downbeats: Vec<f64> = song.beats.iter().filter(|beat| beat.is_downbeat).map(|beat| beat.at_s).collect();
        let bar_s = downbeats[1] - downbeats[0];
        assert!(downbeats.windows(2).all(|bar| (bar[1] - bar[0] - bar_s).abs() < 1e-6), "{}", song.title);
    }
}

#[test]
fn bugle_calls_need_no_valves_on_any_horn_in_b_flat() {
    let calls: Vec<_> =
        Song::built_in().into_iter().filter(|song| ["Taps", "Reveille"].contains(&&*song.title)).collect();
    assert_eq!(calls.len(), 2);
    for call in calls {
        for instrument in [Instrument::Tuba, Instrument::Euphonium, Instrument::Trumpet] {
            for note in arrange(&call.line(0), instrument, 2..=8) {
                assert_eq!(note.fingering.valves, Valves::default());
                assert!((3..=6).contains(&note.fingering.partial));
            }
        }
    }
}
