//! Held notes: pitch, loudness, brightness, aliasing and mutes.

use std::ops::RangeInclusive;

use uncoil_music::params::brass::{self, Mute};
use uncoil_music::params::voice;
use uncoil_music::pitch::partial_semitones;
use uncoil_music::{Gesture, Instrument, Lips, Valves};

use crate::FAMILIES;
use crate::bench::{blown, clean, decibels, hold, note, perform, pitch_hz};

const RATES_HZ: [u32; 3] = [44_100, 48_000, 96_000];

/// From the pedal note with every valve down, to the top partial.
fn compass(instrument: Instrument) -> RangeInclusive<i32> {
    let pedal = instrument.fundamental_note();
    pedal - 11..=pedal + partial_semitones(instrument.top_partial().into()).round() as i32
}

fn assert_speaks_in_tune(instrument: Instrument, gesture: Gesture, rate_hz: u32) {
    let params = clean(instrument);
    let pitch_hz = pitch_hz(&gesture, &params);
    // Eight periods tell a pitch to a fraction of a cent.
    let end_ms = 150 + (8000.0 / pitch_hz).max(150.0) as usize;
    let sound = perform(&params, rate_hz, end_ms, |_| gesture).between(150, end_ms);
    let what = format!("{instrument:?} at {pitch_hz:.1} Hz, {rate_hz} Hz, {gesture:?}");
    let level_db = decibels(sound.rms() / Gesture::fraction(gesture.breath).powf(1.2));
    assert!((-25.0..-13.0).contains(&level_db), "{level_db:.1} dB: {what}");
    let cents = sound.cents_from(pitch_hz);
    assert!(cents.abs() < 2.0, "{cents:.1} cents: {what}");
}

#[test]
fn every_note_speaks_in_tune_at_an_even_loudness() {
    for instrument in FAMILIES {
        for key in compass(instrument) {
            for (turn, breath) in [0.15, 0.6, 1.0].into_iter().enumerate() {
                assert_speaks_in_tune(instrument, note(key, breath), RATES_HZ[(key as usize + turn) % 3]);
            }
        }
    }
}

#[test]
fn every_partial_speaks_whole_or_between_slots_and_on_every_tuba() {
    let others = [Instrument::TubaCc, Instrument::TubaEb, Instrument::TubaF, Instrument::SlideTrombone];
    for instrument in others.into_iter().chain([Instrument::Horn, Instrument::Trumpet]) {
        for partial in [1.0, 1.5, 2.0, 3.0, 4.3, 5.0, 7.0, 8.5, 11.0, 13.0, 16.0, 24.0] {
            for (valves, breath) in [(0b0000, 1.0), (0b1111, 0.15)] {
                let gesture = Gesture { valves: Valves::from_bits(valves), ..blown(Lips::partial(partial), breath) };
                assert_speaks_in_tune(instrument, gesture, 48_000);
            }
        }
    }
}

#[test]
fn a_long_note_stays_on_its_partial() {
    for instrument in FAMILIES {
        for (partial, breath) in [(3.0, 0.15), (12.0, 1.0), (24.0, 0.15)] {
            let (params, gesture) = (clean(instrument), blown(Lips::partial(partial), breath));
            let late = hold(&params, 4000, gesture).between(3500, 4000);
            assert!(late.inharmonic_db(pitch_hz(&gesture, &params)) < -60.0, "{instrument:?} {partial}");
        }
    }
}

#[test]
fn more_breath_is_brighter_at_every_pitch() {
    for instrument in FAMILIES {
        for key in compass(instrument).step_by(4) {
            let centroid_hz = |breath| hold(&clean(instrument), 450, note(key, breath)).between(150, 450).centroid_hz();
            let centroids_hz = [0.15, 0.35, 0.55, 0.8, 1.0].map(centroid_hz);
            assert!(centroids_hz.is_sorted_by(|a, b| a < b), "{instrument:?} {key}: {centroids_hz:?}");
        }
    }
}

#[test]
fn brassiness_and_boost_raise_the_treble_of_a_loud_note() {
    let treble_db = |brassiness, boost| {
        let mut params = clean(Instrument::Trombone);
        params.set(voice::BRASSINESS, brassiness);
        hold(&params, 400, Gesture { boost, ..note(53, 0.7) }).between(200, 400).share_db(|hz| hz > 3000.0)
    };
    let neutral_db = treble_db(0.5, false);
    assert!(treble_db(0.0, false) < neutral_db - 15.0, "without steepening there should be no rasp");
    assert!(treble_db(1.0, false) > neutral_db + 2.0);
    assert!(treble_db(0.5, true) > neutral_db + 2.0);
}

#[test]
fn aliasing_is_60_db_under_the_loudest_notes() {
    for instrument in FAMILIES {
        let mut params = clean(instrument);
        for key in (instrument.fundamental_note() + 12..=108).step_by(5) {
            params.set(voice::BRASSINESS, if key % 2 == 0 { 0.5 } else { 1.0 });
            let gesture = note(key, 1.0);
            let sound = perform(&params, RATES_HZ[key as usize % 3], 900, |_| gesture).between(500, 900);
            let stray_db = sound.inharmonic_db(pitch_hz(&gesture, &params));
            assert!(stray_db < -60.0, "{instrument:?} {key}: {stray_db:.1} dB");
        }
    }
}

#[test]
fn a_laptop_can_play_the_tuba() {
    // Its speakers give little under 200 Hz.
    for key in 29..=58 {
        let sound = hold(&clean(Instrument::Tuba), 400, note(key, 0.7)).between(150, 400);
        let heard_db = decibels(sound.rms()) + sound.share_db(|hz| hz > 200.0);
        assert!(heard_db > -32.0, "{key}: {heard_db:.1} dB");
    }
}

#[test]
fn breath_noise_lies_between_the_harmonics() {
    let noise_db = |amount| {
        let (mut params, gesture) = (clean(Instrument::Trumpet), note(65, 0.5));
        params.set(voice::BREATH_NOISE, amount);
        hold(&params, 500, gesture).between(300, 500).inharmonic_db(pitch_hz(&gesture, &params))
    };
    assert!((-50.0..-30.0).contains(&noise_db(0.2)), "{}", noise_db(0.2));
    assert!(noise_db(1.0) > noise_db(0.2) + 10.0);
}

#[test]
fn each_mute_has_its_colour() {
    let play = |mute, expression| {
        let mut params = clean(Instrument::Trumpet);
        params.choose(brass::MUTE, mute);
        hold(&params, 300, Gesture { expression, ..note(62, 0.8) }).between(150, 300)
    };
    let open = play(Mute::Open, 0);
    let [straight, cup, harmon] = [Mute::Straight, Mute::Cup, Mute::Harmon].map(|mute| play(mute, 0));
    for muted in [&straight, &cup, &harmon] {
        assert!((-15.0..-2.0).contains(&decibels(muted.rms() / open.rms())), "{}", muted.rms() / open.rms());
    }
    assert!(straight.centroid_hz() > 1.3 * open.centroid_hz());
    assert!(cup.share_db(|hz| hz > 2000.0) < open.share_db(|hz| hz > 2000.0) - 8.0);
    assert!(harmon.share_db(|hz| hz < 1200.0) < straight.share_db(|hz| hz < 1200.0) - 3.0);

    let plunger_hz = [0, 128, 255].map(|expression| play(Mute::Plunger, expression).centroid_hz());
    assert!(plunger_hz.is_sorted_by(|open, closed| *open > 1.2 * closed), "{plunger_hz:?}");
    assert_eq!(play(Mute::Open, 255).samples, open.samples, "the pedal should need a plunger to close");
}
