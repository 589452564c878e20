use std::f32::consts::TAU;

use uncoil_music::trainer::{Chart, Practice, Round};

use super::*;

const DUET: &str = "X:1\nM:4/4\nL:1/4\nQ:1/4=120\nK:C\nV:1\nc4|c4|\nV:2\nz4|A4|\n";

fn round_of(song: &Song, speed: f64) -> Round {
    let mut practice = Practice::default();
    practice.speed = speed;
    Round::new(&Chart::of_song(song, 0, 6, &Params::default()), practice)
}

fn render(mut band: Band) -> Vec<f32> {
    let (mut heard, mut block) = (Vec::new(), [[0.0; 2]; 1000]);
    band.seek(0).unwrap();
    while let count @ 1.. = band.read(&mut block).unwrap() {
        heard.extend(block[..count].iter().map(|frame| frame[0]));
    }
    heard
}

fn onset_s(heard: &[f32]) -> f64 {
    heard.iter().position(|sample| sample.abs() > 0.02).unwrap() as f64 / f64::from(RATE_HZ)
}

/// The amplitude at one frequency, over half a second.
fn level(heard: &[f32], from_s: f64, hz: f32) -> f32 {
    let span = &heard[frame_at(from_s) as usize..][..RATE_HZ as usize / 2];
    let along = |wave: fn(f32) -> f32| {
        span.iter().zip(0..).map(|(sample, at)| sample * wave(TAU * hz * at as f32 / RATE_HZ as f32)).sum::<f32>()
    };
    2.0 * along(f32::sin).hypot(along(f32::cos)) / span.len() as f32
}

#[test]
fn the_other_part_comes_in_on_time_and_the_players_own_is_left_to_them() {
    let song = Song::from_abc(DUET).unwrap();
    let round = round_of(&song, 0.5);
    let mut band = Band::new(440.0, round.timeline().length_s);
    band.accompany(&song, 0, round.timeline());
    let (heard, second_bar_s) = (render(band), round.targets()[1].start_s);
    assert!((onset_s(&heard) - second_bar_s).abs() < 0.003);
    assert!(level(&heard, second_bar_s, 440.0) > 20.0 * level(&heard, second_bar_s, 523.25));
}

#[test]
fn the_tune_is_heard_first_at_the_pitch_that_is_asked_for() {
    let round = round_of(&Song::from_abc(DUET).unwrap(), 1.0);
    let mut band = Band::new(440.0, round.targets()[0].end_s());
    band.demonstrate(round.targets(), &Params::default());
    let (heard, first) = (render(band), round.targets()[0]);
    let second_harmonic =
        |note: f32| level(&heard, first.start_s + 0.5, uncoil_music::pitch::note_to_hz(note + 12.0, 440.0));
    assert!((0.0..0.08).contains(&(onset_s(&heard) - first.start_s)));
    assert!(second_harmonic(first.note) > 5.0 * second_harmonic(first.note + 1.0));
}

#[test]
fn a_recording_keeps_its_pitch_and_its_time_at_half_speed_and_may_end_early() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("song.wav");
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: 44_100,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut wav = hound::WavWriter::create(&path, spec).unwrap();
    (0..2 * 44_100).for_each(|at| {
        wav.write_sample(f32::from(at >= 44_100) * 0.3 * (TAU * 330.0 * at as f32 / 44_100.0).sin()).unwrap()
    });
    wav.finalize().unwrap();
    let song = Song { audio: Some(path), ..Song::from_abc(DUET).unwrap() };
    // A grain may be taken 10 ms from its time and fades in over 21 ms, and half speed doubles both.
    for (speed, within_s) in [(1.0, 0.002), (0.5, 0.06)] {
        let round = round_of(&song, speed);
        let mut band = Band::new(440.0, round.timeline().length_s);
        band.accompany(&song, 0, round.timeline());
        let (heard, tone_s) = (render(band), round.timeline().round_s(1.0));
        assert!((onset_s(&heard) - tone_s).abs() < within_s, "{} for {tone_s}", onset_s(&heard));
        assert!(level(&heard, tone_s + 0.2, 330.0) > 0.12, "{}", level(&heard, tone_s + 0.2, 330.0));
    }
}
