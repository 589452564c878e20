//! A project from the lab, played as a voice.

use std::convert::Infallible;
use std::path::Path;

use assert_no_alloc::{assert_no_alloc, violation_count};
use uncoil_music::Gesture;
use uncoil_music::params::{Params, lab};
use uncoil_music::take::{Event, Header, Playhead, Take, TakeBuilder, Timed};
use uncoil_music::timbre::{Timbre, TimbreError};
use uncoil_sound::lab::{Kind, Partial, Point, Project, Settings, Sound, analyse, timbre_of};
use uncoil_sound::{Synth, replay};

use crate::measure::*;

fn project_of(partials: impl IntoIterator<Item = Partial>) -> Project {
    let mut project = Project::new(&Sound::test_tone());
    project.partials.extend(partials);
    project
}

/// Two seconds, with a level for each moment.
fn shaped(hz: f32, level: impl Fn(f32) -> f32) -> Partial {
    let point = |step| Point { time_s: f64::from(step) / 200.0, hz, amplitude: level(step as f32 / 200.0), phase: 0.0 };
    Partial::from_points((0..400).map(point).collect()).unwrap()
}

fn series(note_hz: f32, count: usize) -> Project {
    project_of((1..=count).map(|harmonic| Partial::flat(note_hz * harmonic as f32, 0.3 / harmonic as f32, 0.0, 2.0)))
}

fn voice_of(project: &Project) -> Params {
    let mut params = dry("voice.breath_noise=0");
    timbre_of(project, None, "test").unwrap().apply_to(&mut params);
    params
}

#[test]
fn it_plays_any_note_in_tune_with_the_balance_of_the_recording() {
    // The recording is a quarter tone off any key.
    let params = voice_of(&series(226.4, 8));
    for (key, hz) in [(33.0, 55.0), (57.0, 220.0), (81.0, 880.0)] {
        let spectrum = Spectrum::of(&steady(RATE_HZ, note(key, 0.8), &params), RATE_HZ);
        let ((_, first), (fourth_hz, fourth)) =
            (spectrum.peak_between(0.8 * hz, 1.2 * hz), spectrum.peak_between(3.8 * hz, 4.2 * hz));
        assert!(cents(fourth_hz, 4.0 * hz).abs() < 2.0, "{fourth_hz} Hz on {key}");
        assert!((decibels(first / fourth) - 12.04).abs() < 1.0, "{} dB on {key}", decibels(first / fourth));
    }
}

#[test]
fn more_breath_is_louder_and_brighter() {
    let params = voice_of(&series(220.0, 20));
    let [soft, loud] = [0.25, 1.0].map(|breath| steady(RATE_HZ, note(57.0, breath), &params));
    assert!(rms(&loud) > 3.0 * rms(&soft) && (0.25..0.8).contains(&peak(&loud)), "it peaks at {}", peak(&loud));
    assert!(Spectrum::of(&loud, RATE_HZ).centroid_hz() > 1.3 * Spectrum::of(&soft, RATE_HZ).centroid_hz());
}

#[test]
fn high_notes_do_not_alias() {
    let params = voice_of(&series(110.0, 64));
    for rate_hz in [16_000, 44_100] {
        let spectrum = Spectrum::of(&steady(rate_hz, note(93.0, 1.0), &params), rate_hz);
        let stray = spectrum.share(|hz| (hz - 1760.0 * (hz / 1760.0).round()).abs() > 30.0);
        assert!(stray < 1e-8, "{stray} of the power is off the harmonics at {rate_hz} Hz");
    }
}

#[test]
fn a_dying_sound_keeps_its_attack_and_sustains_without_a_seam() {
    let body = shaped(200.0, |time_s| 0.4 * (time_s / 0.1).min(1.0) * (-time_s).exp());
    let second = shaped(400.0, |time_s| 0.2 * (time_s / 0.1).min(1.0) * (-2.0 * time_s).exp());
    let chiff = shaped(1400.0, |time_s| if time_s < 0.05 { 0.1 } else { 0.0 });
    let params = voice_of(&project_of([body, second, chiff]));
    let mut synth = Synth::new(RATE_HZ, 1, &params);
    for _ in 0..2 {
        let attack = hold(&mut synth, note(45.0, 0.8), &params, 60);
        hold(&mut synth, note(45.0, 0.8), &params, 200);
        let sustain = hold(&mut synth, note(45.0, 0.8), &params, 4000);
        let chiff_in = |samples: &[f32]| Spectrum::of(samples, RATE_HZ).peak_between(700.0, 840.0).1;
        assert!(chiff_in(&attack) > 0.01 && chiff_in(&sustain) < 1e-4);
        let levels: Vec<f32> = sustain.as_chunks::<4800>().0.iter().map(|tenth| decibels(rms(tenth))).collect();
        assert!(levels.iter().all(|level| (level - levels[0]).abs() < 0.5), "{levels:?}");
        // A click anywhere in its several loops would spread power up here.
        assert!(Spectrum::of(&sustain, RATE_HZ).share(|hz| hz > 500.0) < 1e-8);
        hold(&mut synth, note(45.0, 0.0), &params, 30);
    }
}

#[test]
fn edits_are_heard_in_the_voice() {
    let mut project = series(200.0, 4);
    project.partials[1].muted = true;
    project.partials[3].kind = Kind::Resonator;
    let spectrum = Spectrum::of(&steady(RATE_HZ, note(57.0, 0.8), &voice_of(&project)), RATE_HZ);
    assert!(spectrum.peak_between(430.0, 450.0).1 < 0.02 * spectrum.peak_between(650.0, 670.0).1);
    assert!(spectrum.share(|hz| (10.0..100.0).contains(&(hz - 880.0).abs())) > 0.005, "the fourth is a band of noise");
    project.partials.iter_mut().for_each(|partial| partial.muted = true);
    assert_eq!(timbre_of(&project, None, ""), Err(TimbreError::Silent));
}

#[test]
fn a_take_replays_the_very_samples_across_a_change_of_lab_sound() {
    let sounds = [voice_of(&series(200.0, 5)), voice_of(&series(300.0, 30))];
    let (mut synth, mut builder) = (Synth::new(RATE_HZ, 7, &sounds[0]), TakeBuilder::new(Header::new(&sounds[0], 7)));
    let mut live = Vec::new();
    for tick in 0..600 {
        let (params, gesture) = (&sounds[usize::from(tick >= 300)], note(50.0, if tick < 500 { 0.7 } else { 0.0 }));
        builder.record(Timed { tick, event: Event::Param(lab::SOUND, params.get(lab::SOUND)) });
        builder.record(Timed { tick, event: Event::Gesture(gesture) });
        live.extend_from_slice(synth.tick(&gesture, params, None));
    }
    let take = Take::from_bytes(builder.finish(600).to_json().as_bytes()).unwrap();
    let mut again = Vec::new();
    let keep = |frames: &[[f32; 2]]| {
        again.extend_from_slice(frames);
        Ok::<_, Infallible>(())
    };
    replay::render(&take, RATE_HZ, |_| {}, keep).unwrap();
    assert!(peak(&left(&live)) > 0.1 && again[..live.len()] == live);

    let (mut playhead, violations) = (Playhead::new(take.into()), violation_count());
    assert_no_alloc(|| {
        for _ in 0..600 {
            let gesture: Gesture = playhead.tick().gesture;
            synth.tick(&gesture, playhead.params(), None);
        }
    });
    assert_eq!(violation_count(), violations);
}

#[test]
fn real_notes_become_voices_on_their_own_harmonics() {
    let corpus = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/corpus/brass");
    if !corpus.is_dir() {
        return eprintln!("skipped: there is no corpus");
    }
    for (name, note_hz) in [("flute_m69", 440.0), ("trumpet_m69", 440.0), ("tuba_m34", 58.27), ("tuba_m41", 87.31)] {
        let is_it = |path: &std::path::PathBuf| path.file_stem().is_some_and(|stem| stem == name);
        let sound = Sound::open(&corpus.read_dir().unwrap().map(|entry| entry.unwrap().path()).find(is_it).unwrap());
        let sound = sound.unwrap();
        let params = voice_of(&analyse(&sound, &Settings::default(), |_| true).unwrap());
        let key = 69.0 + 12.0 * (note_hz / 440.0_f32).log2();
        let played = Spectrum::of(&steady(RATE_HZ, note(key, 0.8), &params), RATE_HZ);
        let on_harmonics = played.share(|hz| (hz / note_hz - (hz / note_hz).round()).abs() < 0.15);
        let brightness = played.centroid_hz() / Spectrum::of(sound.samples(), sound.rate_hz()).centroid_hz();
        let strands = Timbre::of(&params).unwrap().strands().len();
        eprintln!("{name}: {strands} strands, {on_harmonics:.4} on the harmonics, {brightness:.2} times the centroid");
        // A wrong octave would double or halve the centroid.
        assert!(on_harmonics > 0.97 && (0.8..1.25).contains(&brightness), "{name}");
    }
}
