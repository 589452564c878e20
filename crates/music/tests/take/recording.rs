use uncoil_music::params::voice;
use uncoil_music::take::{Memory, Recorder};

use super::*;

/// Two months into a kiosk's run, which is beyond 32 bits of ticks.
const LATE: u64 = 5_000_000_000;

#[test]
fn a_recording_is_the_take_whenever_it_starts() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("new/solo.take");
    let demo = Take::demo();
    let mut recorder = Recorder::create(&path, demo.header.clone(), LATE).unwrap();
    for (index, timed) in demo.events().enumerate() {
        if index % 100 == 0 {
            recorder.advance_to(LATE + timed.tick).unwrap();
        }
        recorder.record(Timed { tick: LATE + timed.tick, ..timed });
    }
    recorder.finish(LATE + demo.duration()).unwrap();
    assert_eq!(Take::open(&path).unwrap(), demo);
}

#[test]
fn a_kill_in_a_held_note_loses_under_a_second() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("solo.take");
    let mut recorder = Recorder::create(&path, header(), 0).unwrap();
    recorder.record(at(0, blown(90)));
    for tick in (0..3000).step_by(100) {
        recorder.advance_to(tick).unwrap();
        let on_disk = Take::open(&path).unwrap();
        assert!(on_disk.was_cut() && tick - on_disk.duration() <= 500);
    }
    assert_eq!(heard(&Take::open(&path).unwrap())[2400].0.gesture, blown(90));
}

#[test]
fn a_recording_that_reaches_the_limit_says_so_and_still_opens() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("solo.take");
    let mut recorder = Recorder::create(&path, header(), 0).unwrap();
    recorder.record(at(0, blown(90)));
    assert!(recorder.advance_to(LATE).unwrap_err().to_string().contains("4 hours"));
    recorder.finish(LATE).unwrap();
    assert_eq!(Take::open(&path).unwrap().duration(), 4 * 3_600_000);
}

#[test]
fn memory_keeps_the_playing_and_its_sound_without_the_silence_around_it() {
    let mut memory = Memory::new(&Params::default(), 7);
    assert!(memory.take(LATE).is_silent());
    memory.record(Timed { tick: LATE, event: Event::Param(voice::A4, 415.0) });
    memory.record(at(LATE + 9000, blown(90)));
    assert_eq!((memory.gesture_now(), memory.header_now().params.get(voice::A4)), (blown(90), 415.0));
    memory.record(at(LATE + 10_000, blown(0)));
    let take = memory.take(LATE + 90_000);
    assert_eq!(take.events().collect::<Vec<_>>(), [at(0, blown(90)), at(1000, blown(0))]);
    assert_eq!((take.duration(), take.header.seed, take.header.params.get(voice::A4)), (1500, 7, 415.0));
    memory.forget(LATE + 90_000);
    assert!(memory.take(LATE + 90_001).is_silent());
}

#[test]
fn memory_holds_the_last_five_minutes_of_a_longer_note() {
    let mut memory = Memory::new(&Params::default(), 7);
    (0..600).for_each(|second| memory.record(at(1000 * second, blown(1 + (second / 3) as u8))));
    let take = memory.take(600_500);
    assert_eq!((take.duration(), take.events().next()), (300_000, Some(at(0, blown(101)))));
}
