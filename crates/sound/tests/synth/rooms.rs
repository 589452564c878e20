use std::path::Path;

use uncoil_sound::effects::Chain;
use uncoil_sound::{Room, RoomShape, Synth};

use crate::files::save;
use crate::measure::*;

fn answer(room: Room, frames: usize) -> Vec<[f32; 2]> {
    let params = dry("room.on=on room.mix=1");
    impulse_response(&mut Chain::with_room(RATE_HZ, 1, &params, room), &params, frames)
}

fn synthetic(settings: &str) -> Room {
    Room::synthetic(RATE_HZ, RoomShape::of(&dry(settings)))
}

#[test]
fn the_synthetic_room_has_its_reflections_its_decay_and_two_different_ears() {
    let heard = answer(synthetic("room.decay=2"), 96_000);
    for (ms, gains) in [(18, [0.70, 0.60]), (32, [0.43, 0.50]), (55, [0.35, 0.35])] {
        // The whole response is scaled to unit energy, by about 1/√1.8.
        assert!((0..2).all(|ear| (heard[ms * 48][ear] * 1.33 - gains[ear]).abs() < 0.04), "at {ms} ms");
    }
    let tail = &heard[4800..];
    let fall_db = decibels(rms(&left(&tail[48_000..52_800])) / rms(&left(&tail[..4800])));
    assert!((fall_db - decibels((-3_f32).exp())).abs() < 0.5, "{fall_db} dB in a second");
    let product = |a: usize, b: usize| tail.iter().map(|frame| frame[a] * frame[b]).sum::<f32>();
    assert!((product(0, 1) / product(0, 0)).abs() < 0.05);

    let brightness = |heard: &[[f32; 2]]| Spectrum::of(&left(&heard[24_000..48_000]), RATE_HZ).centroid_hz();
    assert!(brightness(&answer(synthetic("room.decay=2 room.damping=1"), 48_000)) < 0.5 * brightness(&heard));
}

#[test]
fn the_room_does_not_delay_the_dry_sound() {
    let params = dry("room.on=on");
    assert!(impulse_response(&mut Chain::new(RATE_HZ, 1, &params), &params, 10)[0][0] > 0.95);
}

#[test]
fn a_response_from_a_file_keeps_its_timing_at_another_rate_and_plays_at_the_same_level() {
    let folder = tempfile::tempdir().unwrap();
    for (rate_hz, level) in [(48_000, 0.01), (44_100, 0.9), (96_000, 0.3)] {
        let mut echo = vec![[0.0; 2]; rate_hz as usize];
        echo[rate_hz as usize / 2] = [level, level / 2.0];
        let path = save(&folder.path().join("echo.wav"), rate_hz, &echo);
        let heard = answer(Room::from_file(&path, RATE_HZ).unwrap(), 48_000);
        assert!(heard[24_000][0] > 0.75 && (heard[24_000][1] / heard[24_000][0] - 0.5).abs() < 0.01, "{rate_hz} Hz");
        let gain = Spectrum::unwindowed(&left(&heard), RATE_HZ).at(500.0);
        assert!(decibels(gain).abs() < 0.5, "{rate_hz} Hz: {gain}");
    }
}

#[test]
fn a_response_that_is_too_long_silent_or_not_audio_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let refusal = |path: &Path| Room::from_file(path, 8000).unwrap_err().to_string();
    assert!(Room::from_file(&save(&folder.path().join("ten.wav"), 8000, &sine(99.0, 0.1, 8000, 80_000)), 8000).is_ok());
    assert!(
        refusal(&save(&folder.path().join("long.wav"), 8000, &sine(99.0, 0.1, 8000, 80_001))).contains("10 seconds")
    );
    assert!(refusal(&save(&folder.path().join("hush.wav"), 8000, &[[0.0; 2]; 800])).contains("silent"));
    assert!(refusal(Path::new("Cargo.toml")).starts_with("Cargo.toml: it is not audio"));
}

#[test]
fn rooms_change_one_at_a_time_and_the_old_one_comes_back() {
    let params = dry("room.on=on voice.engine=classic");
    let mut synth = Synth::new(RATE_HZ, 1, &params);
    let play = |synth: &mut Synth, ticks| (0..ticks).for_each(|_| _ = synth.tick(&note(50.0, 0.5), &params, None));
    play(&mut synth, 50);
    synth.change_room(Box::new(synthetic("room.decay=0.3"))).unwrap();
    play(&mut synth, 50);
    let waiting = synth.change_room(Box::new(synthetic("room.decay=0.5"))).unwrap_err();
    assert!(synth.take_spent_room().is_none());
    play(&mut synth, 110);
    assert!(synth.take_spent_room().is_some() && synth.change_room(waiting).is_ok());
}
