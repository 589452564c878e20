use std::f64::consts::TAU;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use uncoil_sound::lab::{self, Project, Settings, Sound};

use crate::signals::*;

#[test]
fn the_test_sound_has_exactly_two_partials() {
    let abrupt = |rate_hz| sound_at(rate_hz, 1.0, |t| 0.4 * sine(440.0, t) + 0.4 * sine(660.0, t));
    for sound in [Sound::test_tone(), abrupt(8000), abrupt(44_100), abrupt(96_000)] {
        for threshold_db in [None, Some(Settings::MANUAL_THRESHOLD_DB)] {
            let found = pitches(&analysed(&sound, |settings| settings.threshold_db = threshold_db));
            assert_eq!(found.len(), 2, "{found:?} in {sound:?}");
            assert_near(found[0], 440.0, 0.1);
            assert_near(found[1], 660.0, 0.1);
        }
    }
}

#[test]
fn real_notes_are_rebuilt_better_than_by_either_peer() {
    let Some(folder) = corpus("brass") else { return };
    // The better of sms-tools and Loris.
    let peers =
        [("flute_m69", 37.7), ("trumpet_m69", 30.7), ("trumpet_solo", 17.9), ("tuba_m34", 26.7), ("tuba_m41", 33.7)];
    for (name, peer_db) in peers {
        let sound = Sound::open(&folder.join(name).with_extension("wav")).unwrap();
        let project = analysed(&sound, |_| {});
        let own_db = signal_to_error_db(&sound, &rendered(&project));
        assert!(own_db > peer_db, "{name}: {own_db:.1} dB");
        assert!(project.most_at_once() <= 150, "{name}: {} at once", project.most_at_once());
    }
}

#[test]
fn each_harmonic_is_one_partial_from_the_pedal_note_to_the_top() {
    for fundamental_hz in [29.0, 58.0, 233.0, 1047.0] {
        let sound = sound(1.5, |t| {
            let swayed_s = t + 0.004 * sine(5.0, t) / (TAU * 5.0);
            let swell = (t.min(1.5 - t) / 0.1).min(1.0);
            (1..=10).map(f64::from).map(|h| 0.2 * swell / h * sine(h * fundamental_hz, swayed_s + 0.001 * h)).sum()
        });
        let project = analysed(&sound, |_| {});
        for harmonic in (1..=10).map(f64::from) {
            let on_it =
                |partial: &&lab::Partial| (f64::from(partial.mean_hz()) / fundamental_hz - harmonic).abs() < 0.02;
            let whole = project.partials.iter().filter(on_it).find(|one| one.start_s() < 0.15 && one.end_s() > 1.35);
            let partial = whole.unwrap_or_else(|| panic!("harmonic {harmonic} of {fundamental_hz} Hz is in pieces"));
            assert_near(partial.amplitude_at(0.75), 0.2 / harmonic, 0.01 / harmonic);
        }
        let error_db = signal_to_error_db(&sound, &rendered(&project));
        assert!(error_db > 35.0, "{error_db:.1} dB at {fundamental_hz} Hz");
    }
}

#[test]
fn a_glide_is_followed_and_a_quiet_one_as_well_as_a_loud_one() {
    for level in [0.8, 0.0005] {
        let sound = sound(1.0, |t| level * (TAU * (300.0 * t + 450.0 * t * t)).sin());
        let project = analysed(&sound, |_| {});
        assert_eq!(project.partials.len(), 1);
        assert_near(project.partials[0].hz_at(0.5), 750.0, 0.5);
        assert!(signal_to_error_db(&sound, &rendered(&project)) > 28.0);
    }
}

#[test]
fn the_threshold_the_weighting_and_the_share_choose_among_partials() {
    let sound = sound(0.5, |t| 0.5 * sine(200.0, t) + 0.1 * sine(1000.0, t) + 0.02 * sine(6000.0, t));
    let found = |change: fn(&mut Settings)| -> Vec<f32> {
        pitches(&analysed(&sound, change)).into_iter().map(f32::round).collect()
    };
    assert_eq!(found(|_| {}), [200.0, 1000.0, 6000.0]);
    assert_eq!(found(|settings| settings.threshold_db = Some(-20.0)), [200.0, 1000.0]);
    // The top one is 28 dB down in power, and 13 dB down in frequency times power.
    assert_eq!(found(|settings| (settings.threshold_db, settings.weight_by_frequency) = (Some(-20.0), true)).len(), 3);
    assert_eq!(found(|settings| settings.keep_percent = 30.0), [200.0]);
    assert_eq!(found(|settings| settings.max_partials = 2), [200.0, 1000.0]);
}

#[test]
fn prominence_passes_over_a_shoulder() {
    let sound = sound(0.5, |t| 0.4 * (TAU * 1000.0 * (t - 0.25)).cos() + 0.3 * (TAU * 1060.0 * (t - 0.25)).cos());
    let count = |prominence_db| {
        let mut settings = Settings::default();
        (settings.window, settings.prominence_db) = (Some(2048), prominence_db);
        lab::peaks_at(&sound, &settings, 0.25).len()
    };
    assert_eq!((count(1.0), count(10.0)), (2, 1));
}

#[test]
fn birth_death_and_the_minimum_length_count_frames() {
    // Two tones of 200 ms, or 34 frames, with 60 ms between them.
    let sound = sound(0.7, |t| if (0.1..0.3).contains(&t) || (0.36..0.56).contains(&t) { sine(880.0, t) } else { 0.0 });
    let count = |change: fn(&mut Settings)| {
        let by_hand = |settings: &mut Settings| {
            (settings.window, settings.threshold_db) = (Some(1024), Some(-20.0));
            change(settings);
        };
        analysed(&sound, by_hand).partials.len()
    };
    assert_eq!(count(|_| {}), 2);
    assert_eq!(count(|settings| settings.death_frames = 20), 1);
    assert_eq!(count(|settings| settings.min_frames = 50), 0);
    assert_eq!(count(|settings| settings.birth_frames = 50), 0);
}

#[test]
fn the_backward_pass_recovers_an_onset_under_the_threshold() {
    let sound = sound(1.0, |t| t * sine(500.0, t));
    let start_s = |backward_pass| {
        let change =
            |settings: &mut Settings| (settings.threshold_db, settings.backward_pass) = (Some(-20.0), backward_pass);
        analysed(&sound, change).partials[0].start_s()
    };
    // It passes −20 dB at a tenth of a second, and −30 dB at a thirtieth.
    assert_near(start_s(false), 0.1, 0.015);
    assert_near(start_s(true), 0.03, 0.015);
}

#[test]
fn refinement_restores_what_the_window_smoothed_away() {
    let sound = sound(1.0, |t| (0.5 + 0.3 * sine(12.0, t)) * sine(700.0, t));
    let error_db = |refinements| {
        let project = analysed(&sound, |settings| (settings.window, settings.refinements) = (Some(2048), refinements));
        signal_to_error_db(&sound, &rendered(&project))
    };
    assert!(error_db(2) > error_db(0) + 6.0, "{} dB, and {} dB without", error_db(2), error_db(0));
}

#[test]
fn a_crowded_sound_has_as_many_partials_at_once_as_allowed_and_no_more() {
    let buzz = sound(0.4, |t| (1..=200).map(f64::from).map(|h| 0.2 / h * sine(100.0 * h, t)).sum());
    for (sound, most) in [(noise(0.6), 7), (buzz, 150)] {
        let project = analysed(&sound, |settings| (settings.max_partials, settings.window) = (most, Some(4096)));
        assert_eq!(project.most_at_once(), most as usize);
    }
}

#[test]
fn a_sound_with_nothing_to_find_says_why() {
    let note = |sound: Sound| {
        let project = analysed(&sound, |_| {});
        assert!(project.partials.is_empty());
        assert_eq!(rendered(&project).samples().len(), sound.samples().len());
        project.note.unwrap()
    };
    assert!(note(sound(1.0, |_| 0.0)).contains("silent"));
    assert!(note(sound(1.0, |_| f64::NAN)).contains("silent"));
    assert!(note(sound(0.01, |t| sine(440.0, t))).contains("too short"));
    assert!(note(sound(0.0, |_| 0.0)).contains("too short"));
    assert!(note(sound(1.0, |t| f64::from(t == 0.5))).contains("No peak"));
}

#[test]
fn every_wav_of_the_corpus_gives_partials_or_a_reason() {
    let Some(folder) = corpus("formats/wav") else { return };
    for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let project = analysed(&Sound::open(&path).unwrap(), |_| {});
        assert_eq!(project.partials.is_empty(), project.note.is_some(), "{path:?}");
    }
}

#[test]
fn progress_rises_to_one_and_can_cancel_at_any_stage() {
    let (sound, mut heard) = (Sound::test_tone(), Vec::new());
    let listen = |done| {
        heard.push(done);
        true
    };
    lab::analyse(&sound, &Settings::default(), listen).unwrap();
    assert!(heard.is_sorted() && heard.len() > 100 && heard.last() == Some(&1.0));
    for stop in [0.1, 0.5, 0.9] {
        assert_eq!(lab::analyse(&sound, &Settings::default(), |done| done < stop), None);
    }
}

#[test]
fn the_settings_that_were_chosen_give_the_same_project_again() {
    let sound = noise(0.3);
    let project = analysed(&sound, |_| {});
    assert_eq!(project.settings, Settings::default().chosen_for(&sound));
    assert_eq!(analysed(&sound, |settings| *settings = project.settings), project);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(8), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_settings_give_a_project_that_renders_and_reopens(
        (window, hop) in (0_u32..5000, 0_u32..3000),
        [birth, death, shortest, refinements] in [0_u32..5, 0..9, 0..12, 0..4],
        [threshold, prominence, phase, keep] in [any::<f32>(), any::<f32>(), any::<f32>(), any::<f32>()],
        (most, weighted, seconds) in (0_u32..40, any::<bool>(), 0.0..0.25),
    ) {
        let sound = noise(seconds);
        let project = analysed(&sound, |settings| {
            (settings.window, settings.hop, settings.threshold_db) = (Some(window), Some(hop), Some(threshold - 40.0));
            (settings.birth_frames, settings.death_frames, settings.min_frames) = (birth, death, shortest);
            (settings.prominence_db, settings.phase_weight, settings.keep_percent) = (prominence, phase, keep);
            (settings.max_partials, settings.weight_by_frequency, settings.refinements) = (most, weighted, refinements);
        });
        prop_assert!(project.most_at_once() <= most.max(1) as usize);
        prop_assert!(rendered(&project).samples().iter().all(|sample| sample.abs() < 4.0));
        for (time_s, hz) in [(0.0, 1.0), (seconds, 22_049.0), (0.5 * seconds, 900.0), (f64::NAN, keep)] {
            let traced = [lab::explore, lab::contour].map(|trace| trace(&sound, &project.settings, time_s, hz));
            prop_assert!(traced.iter().flatten().all(|partial| lab::detect(partial, Some(&sound)).spread_hz.is_finite()));
        }
        let file = tempfile::NamedTempFile::new().unwrap();
        project.save(file.path()).unwrap();
        prop_assert!(Project::open(file.path()).unwrap() == project);
    }
}
