//! The breath gate, as a player would notice it.

mod corpus;
mod sounds;
mod stage;

use std::f32::consts::TAU;

use assert_no_alloc::{AllocDisabler, assert_no_alloc, violation_count};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use sounds::*;
use stage::Stage;
use uncoil_music::Instrument;
use uncoil_sound::gate::{CalibrationError, Gate, GateSettings, Listen, SpeakerFeed, calibrate};

#[global_allocator]
static ALLOCATOR: AllocDisabler = AllocDisabler;

fn breath(parts: &[Vec<f32>]) -> Vec<f32> {
    breath_of(&parts.concat(), &GateSettings::default())
}

fn any_sound() -> GateSettings {
    GateSettings { listen: Listen::AnySound, ..Default::default() }
}

fn keystroke(seed: u64) -> Vec<f32> {
    let ring = at_level(low_passed(white(120, seed), 4000.0, 2), -20.0);
    let fall = |(n, x): (usize, &f32)| x * (-(n as f32) / (4 * PER_MS) as f32).exp();
    mixed(quiet(120), &ring.iter().enumerate().map(fall).collect::<Vec<_>>())
}

#[test]
fn every_burst_is_answered_within_a_few_milliseconds() {
    for air in Air::ALL {
        let bursts: Vec<_> = (0..15).flat_map(|seed| [quiet(350), air.blow(150, BLOW_DB, seed)]).collect();
        let breath = breath(&bursts);
        let mut waits_ms = Vec::new();
        for half_second in breath.chunks(500) {
            assert_eq!(open_share(&half_second[50..350]), 0.0, "{air:?}");
            assert!(open_share(&half_second[350..]) > 0.85, "{air:?}");
            waits_ms.push(1.0 + half_second[350..].iter().position(|&b| b > 0.05).unwrap() as f32);
        }
        assert!(median(&waits_ms) <= 4.0, "{air:?}: {waits_ms:?}");
    }
}

#[test]
fn fast_tonguing_gives_a_note_each_time() {
    let tongued = (0..10).flat_map(|seed| [Air::Rush.blow(70, BLOW_DB, seed), quiet(40)]);
    let breath = breath(&[quiet(400)].into_iter().chain(tongued).collect::<Vec<_>>());
    assert_eq!(breath.windows(2).filter(|pair| pair[0] == 0.0 && pair[1] > 0.0).count(), 10);
}

#[test]
fn breath_runs_from_soft_to_full() {
    let held = |db| median(&breath(&[quiet(400), Air::Rush.blow(500, db, 1)])[500..]);
    assert!((0.2..0.4).contains(&held(-34.0)), "{}", held(-34.0));
    assert!((0.5..0.7).contains(&held(BLOW_DB)));
    assert!(held(-14.0) > 0.95);
}

#[test]
fn the_gate_opens_higher_than_it_shuts() {
    let faint = || Air::White.blow(500, -38.5, 2);
    assert_eq!(open_share(&breath(&[quiet(400), faint()])), 0.0);
    assert_eq!(open_share(&breath(&[quiet(400), Air::White.blow(200, BLOW_DB, 1), faint()])[600..]), 1.0);
}

#[test]
fn a_long_note_holds_its_strength() {
    let breath = breath(&[quiet(400), Air::Pink.blow(25_000, -30.0, 1)]);
    assert_eq!(open_share(&breath[420..]), 1.0);
    assert!((median(&breath[500..2000]) - median(&breath[24_000..])).abs() < 0.03);
}

#[test]
fn a_fan_does_not_play_but_a_blow_over_it_does() {
    let blow = [vec![0.0; 2000 * PER_MS], Air::Rush.blow(500, -20.0, 1)].concat();
    for settings in [GateSettings::default(), any_sound()] {
        // Above the threshold, so only the floor can stop it.
        let breath = breath_of(&mixed(Air::Pink.blow(3000, -34.0, 5), &blow), &settings);
        assert_eq!(open_share(&breath[..2000]) + open_share(&breath[2550..]), 0.0);
        assert_eq!(open_share(&breath[2010..2500]), 1.0);
    }
}

#[test]
fn a_hum_plays_only_when_any_sound_is_asked_for() {
    for hz in [85.0, 140.0, 260.0, 600.0] {
        let hum = [quiet(400), voice(1000, hz, -24.0)].concat();
        assert!(open_share(&breath_of(&hum, &GateSettings::default())[400..]) < 0.04, "{hz} Hz");
        assert_eq!(open_share(&breath_of(&hum, &any_sound())[415..]), 1.0, "{hz} Hz");
    }
}

#[test]
fn typing_and_hissing_do_not_play() {
    let typing: Vec<_> = [quiet(400)].into_iter().chain((0..20).map(keystroke)).collect();
    assert!(open_share(&breath(&typing)) < 0.01);
    let hiss = at_level(high_passed(white(500, 3), 4000.0, 3), BLOW_DB);
    assert!(open_share(&breath(&[quiet(400), hiss])) < 0.02);
}

#[test]
fn a_blow_straight_after_a_word_or_a_keystroke_still_plays() {
    for (before, wait_ms) in [(voice(300, 120.0, -28.0), 120), (keystroke(1), 30)] {
        let breath = breath(&[quiet(400), before, quiet(50), Air::Rush.blow(400, BLOW_DB, 1)]);
        assert_eq!(open_share(&breath[breath.len() - 400 + wait_ms..]), 1.0);
    }
}

#[test]
fn an_offset_or_clipping_changes_nothing() {
    let clipped: Vec<f32> = Air::Rumble.blow(500, 6.0, 1).iter().map(|x| x.clamp(-0.7, 0.7)).collect();
    let shifted = [quiet(400), clipped, quiet(400)].concat().iter().map(|x| x + 0.3).collect();
    let breath = breath(&[shifted]);
    assert_eq!(open_share(&breath[..400]) + open_share(&breath[1000..]), 0.0);
    assert!(breath[430..900].iter().all(|&breath| breath > 0.9));
}

#[test]
fn any_rate_hears_the_same_blow() {
    let sound = [quiet(400), Air::Rush.blow(400, BLOW_DB, 1)].concat();
    let expected = breath_of(&sound, &GateSettings::default())[799];
    for rate_hz in [8_000, 11_025, 44_100, 96_000, 384_000] {
        let at = |n: usize| sound[n * RATE_HZ as usize / rate_hz];
        let resampled: Vec<f32> = (0..rate_hz * 4 / 5).map(at).collect();
        let breath = Gate::new(rate_hz as u32).process(&resampled, &GateSettings::default());
        assert!((breath - expected).abs() < 0.03, "{breath} at {rate_hz} Hz");
    }
}

#[test]
fn with_speakers_fed_back_the_note_holds_and_ends_with_the_breath() {
    let wired = Stage::WIRED;
    for (stage, air) in [
        (wired, Air::Rush),
        (Stage { instrument: Instrument::Tuba, partial: 2.0, ..wired }, Air::Rumble),
        (Stage { instrument: Instrument::Tuba, melody: true, ..wired }, Air::Rush),
        (Stage { laptop: true, delay_ms: 8, melody: true, ..wired }, Air::Pink),
        (Stage { laptop: true, delay_ms: 200, instrument: Instrument::Trombone, ..wired }, Air::Rush),
        (Stage { listen: Listen::AnySound, instrument: Instrument::Trombone, partial: 3.0, ..wired }, Air::Rush),
    ] {
        let phrase = |seed| match stage.listen {
            Listen::Blow => [air.blow(1200, BLOW_DB, seed), quiet(800)].concat(),
            Listen::AnySound => [voice(1200, 131.0, BLOW_DB), quiet(800)].concat(),
        };
        let breath = stage.play(&[quiet(400), phrase(1), phrase(2)].concat());
        for phrase in breath[400..].chunks(2000) {
            assert!(open_share(&phrase[..1200]) > 0.9, "{stage:?}");
            // Without speakers this blow gives 0.63.
            assert!((0.5..0.72).contains(&median(&phrase[..1200])), "{stage:?}");
            assert_eq!(open_share(&phrase[1460..]), 0.0, "{stage:?}");
        }
    }
}

#[test]
fn faint_speakers_do_not_lend_a_rumble_their_pitch() {
    let stage = Stage { bleed: 0.1, ..Stage::WIRED };
    assert_eq!(open_share(&stage.play(&[quiet(400), Air::Rumble.blow(1000, -14.0, 1)].concat())[410..]), 1.0);
}

#[test]
fn repeated_notes_stay_prompt_through_loud_speakers() {
    let notes = (0..6).flat_map(|seed| [quiet(300), Air::Rush.blow(200, BLOW_DB, seed)]);
    let breath = Stage::WIRED.play(&[quiet(100)].into_iter().chain(notes).flatten().collect::<Vec<_>>());
    for half_second in breath[100..].chunks(500) {
        assert_eq!((open_share(&half_second[200..300]), open_share(&half_second[310..])), (0.0, 1.0));
    }
}

#[test]
fn our_own_drums_do_not_blow_the_horn() {
    let snare = |seed| {
        let rattle = Air::Pink.blow(400, -10.0, seed).into_iter().enumerate();
        rattle.map(|(n, x)| x * (-(n as f32) / (70 * PER_MS) as f32).exp())
    };
    let played: Vec<f32> = vec![0.0; 400 * PER_MS].into_iter().chain((0..8).flat_map(snare)).collect();
    let heard: Vec<f32> = [vec![0.0; 37 * PER_MS], played.clone()].concat().iter().map(|x| 0.5 * x).collect();
    for settings in [GateSettings::default(), any_sound()] {
        let (mut gate, feed) = (Gate::new(RATE_HZ), SpeakerFeed::default());
        for (played, heard) in played.chunks(128).zip(heard.chunks(128)) {
            feed.push(played.iter().copied(), RATE_HZ);
            gate.hear_speakers(&feed);
            assert_eq!(gate.process(heard, &settings), 0.0, "{settings:?}");
        }
    }
}

#[test]
fn listening_allocates_nothing() {
    let heard = [quiet(400), Air::Rush.blow(600, BLOW_DB, 1)].concat();
    let (mut gate, feed) = (Gate::new(RATE_HZ), SpeakerFeed::default());
    assert_no_alloc(|| {
        for (block, heard) in heard.chunks(128).enumerate() {
            feed.push((0..128).map(|n| 0.2 * (TAU * n as f32 / 64.0).sin()), 44_100 + block as u32 / 200);
            gate.hear_speakers(&feed);
            gate.process(heard, &GateSettings::default());
        }
    });
    assert_eq!(violation_count(), 0);
    assert!(gate.reading().breath > 0.5 && gate.reading().blowing > 0.8);
}

#[test]
fn calibration_makes_a_faint_or_a_hot_microphone_play_alike() {
    for db in [-50.0, -8.0] {
        let (room, blow) = (Air::Pink.blow(1000, db - 20.0, 1), Air::Rush.blow(2000, db, 2));
        let readings = |sound: &[f32]| sound.chunks(16 * PER_MS).map(rms).collect::<Vec<_>>();
        let late_blow = [&room[..400 * PER_MS], &blow, &room[..300 * PER_MS]].concat();
        let settings = calibrate(&readings(&room), &readings(&late_blow)).unwrap();
        let breath = breath_of(&[room, blow].concat(), &settings);
        assert_eq!(open_share(&breath[..1000]), 0.0);
        assert!((0.5..0.7).contains(&median(&breath[1000..])), "{settings:?}");
    }
}

#[test]
fn calibration_says_what_went_wrong() {
    let suppressed: Vec<f32> = (0..120).map(|n| 0.001 + 0.05 * (-n as f32 / 20.0).exp()).collect();
    assert_eq!(calibrate(&[0.001; 60], &suppressed), Err(CalibrationError::Faded));
    assert_eq!(calibrate(&[0.01; 60], &[0.015; 120]), Err(CalibrationError::NoBlow));
    assert_eq!(calibrate(&[0.0; 60], &[0.0; 120]), Err(CalibrationError::Silent));
    assert_eq!(calibrate(&[], &[f32::NAN]), Err(CalibrationError::Silent));
}

proptest! {
    #![proptest_config(Config { cases: 12, failure_persistence: None, rng_seed: RngSeed::Fixed(1), ..Config::default() })]

    #[test]
    fn the_block_size_changes_nothing(block in 1..3000_usize, seed in 0..100_u64) {
        let sound = [quiet(320), keystroke(seed), Air::Pink.blow(150, BLOW_DB, seed)].concat();
        let (mut whole, mut in_blocks) = (Gate::new(RATE_HZ), Gate::new(RATE_HZ));
        whole.process(&sound, &GateSettings::default());
        sound.chunks(block).for_each(|block| _ = in_blocks.process(block, &GateSettings::default()));
        prop_assert_eq!(whole.reading(), in_blocks.reading());
    }

    #[test]
    fn the_gate_recovers_from_any_numbers(
        rubbish in prop::collection::vec(prop::num::f32::ANY, 3000),
        threshold in prop::num::f32::ANY,
        gain in prop::num::f32::ANY,
    ) {
        let (mut gate, feed, usual) = (Gate::new(RATE_HZ), SpeakerFeed::default(), GateSettings::default());
        for block in rubbish.chunks(100) {
            feed.push(block.iter().copied(), RATE_HZ);
            gate.hear_speakers(&feed);
            let breath = gate.process(block, &GateSettings { threshold, gain, ..usual });
            prop_assert!((0.0..=1.0).contains(&breath));
        }
        prop_assert_eq!(gate.process(&quiet(1500), &usual), 0.0);
        prop_assert!(gate.process(&Air::Rush.blow(300, BLOW_DB, 1), &usual) > 0.5);
    }
}
