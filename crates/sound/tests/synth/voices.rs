use uncoil_music::pitch::note_to_hz;
use uncoil_music::{Drum, Gesture, Valves};
use uncoil_sound::Synth;

use crate::measure::*;

const CLASSIC: &str = "voice.engine=classic";
const STRING: &str = "voice.engine=string";
const RECORDER: &str = "voice.instrument=recorder";
const OCARINA: &str = "voice.instrument=ocarina";
const WINDS: [&str; 3] = [CLASSIC, RECORDER, OCARINA];

fn pitch_error_cents(sound: &[f32], rate_hz: u32, note: f32) -> f32 {
    let wanted_hz = note_to_hz(note, 440.0);
    cents(Spectrum::of(sound, rate_hz).peak_between(0.8 * wanted_hz, 1.25 * wanted_hz).0, wanted_hz)
}

/// The power off the harmonics of a note, beside all of it.
fn inharmonic_db(sound: &[f32], rate_hz: u32, note: f32) -> f32 {
    let hz = note_to_hz(note, 440.0);
    let off_harmonic = |at: f32| (at - hz * (at / hz).round()).abs() > 10.0 + 0.002 * at;
    decibels(Spectrum::of(sound, rate_hz).share(off_harmonic).sqrt())
}

#[test]
fn every_voice_speaks_within_two_cents_at_every_rate() {
    for (voice, notes) in [(CLASSIC, 17..=89), (STRING, 22..=89), (RECORDER, 53..=96), (OCARINA, 60..=96)] {
        let (mut worst_cents, mut peaks) = (0_f32, (1_f32, 0_f32));
        for (index, pitch) in notes.step_by(2).map(|note| note as f32).enumerate() {
            let (rate_hz, breath) = ([44_100, 48_000, 96_000, 22_050][index % 4], [1.0, 0.15, 0.6][index % 3]);
            let sound = steady(rate_hz, note(pitch, breath), &dry(voice));
            let (error, level) = (pitch_error_cents(&sound, rate_hz, pitch), peak(&sound) / breath);

            worst_cents = worst_cents.max(error.abs());
            peaks = (peaks.0.min(level), peaks.1.max(level));
        }
        println!("{voice}: at most {worst_cents:.2} cents out; peak over breath {peaks:.2?}");
        assert!(worst_cents < 2.0 && peaks.0 > 0.08 && peaks.1 < 0.8, "{voice}");
    }
}

#[test]
fn nothing_but_harmonics_sounds_at_full_breath_with_the_noise_off() {
    for voice in WINDS {
        let params = with(dry(voice), "voice.breath_noise=0 voice.brassiness=1");
        let cases = [(44_100, 65.0), (44_100, 89.0), (48_000, 46.0), (48_000, 82.0), (96_000, 77.0)];
        let off = cases.map(|(rate_hz, pitch)| {
            inharmonic_db(&steady(rate_hz, Gesture { boost: true, ..note(pitch, 1.0) }, &params), rate_hz, pitch)
        });
        println!("{voice}: {off:.0?} dB off the harmonics");
        assert!(off.iter().all(|&db| db < -60.0), "{voice}");
    }
}

#[test]
fn the_classic_engine_keeps_its_harmonics_under_nyquist_at_a_telephone_rate() {
    let params = with(dry(CLASSIC), "voice.breath_noise=0");
    let sound = steady(8000, Gesture { boost: true, ..note(70.0, 1.0) }, &params);
    assert!(inharmonic_db(&sound, 8000, 70.0) < -60.0);
}

#[test]
fn the_classic_harmonics_follow_their_formula() {
    // The open tuba's fourth partial: p = 0.5.
    let register_brassiness = 0.9 * (-2.5_f32 * 0.375).exp() + 0.2 * 0.5_f32.powf(1.8) + 0.15;
    let slope = 0.3 + 0.5 - 0.25 * register_brassiness;
    let params = with(dry(CLASSIC), "voice.breath_noise=0 classic.peak_gain=0");
    let spectrum = Spectrum::of(&steady(RATE_HZ, note(46.0, 1.0), &params), RATE_HZ);
    let level = |number: f32| spectrum.at(number * note_to_hz(46.0, 440.0));
    for number in [2_f32, 3.0, 4.0, 7.0, 10.0] {
        let even = (1.0 - 0.2 * register_brassiness) / (1.0 + 0.6 * register_brassiness);
        let wanted = number.powf(-slope) * if number % 2.0 == 0.0 { even } else { 1.0 };
        assert!(decibels(level(number) / level(1.0) / wanted).abs() < 0.5, "harmonic {number}");
    }
}

#[test]
fn breath_boost_and_brassiness_brighten_the_classic_engine() {
    let centroid = |gesture, settings| {
        Spectrum::of(&steady(RATE_HZ, gesture, &with(dry(CLASSIC), settings)), RATE_HZ).centroid_hz()
    };
    for pitch in [34.0, 46.0, 58.0] {
        assert!(centroid(note(pitch, 0.5), "") > centroid(note(pitch, 0.15), ""), "note {pitch}");
    }
    let soft = note(41.0, 0.3);
    assert!(centroid(Gesture { boost: true, ..soft }, "") > 1.2 * centroid(soft, ""));
    let [dull, bright] = ["voice.brassiness=0", "voice.brassiness=1"].map(|settings| centroid(soft, settings));
    let followed = ["classic.follow_index=on voice.brassiness=0", "classic.follow_index=on voice.brassiness=1"]
        .map(|settings| centroid(soft, settings));
    assert!(followed[0] == followed[1] && dull < followed[0] && followed[0] < bright);
}

#[test]
fn a_note_speaks_within_milliseconds_and_on_its_own_pitch() {
    for voice in [CLASSIC, STRING, RECORDER, OCARINA] {
        let params = dry(voice);
        let mut synth = Synth::new(RATE_HZ, 1, &params);
        hold(&mut synth, note(60.0, 0.8), &params, 100);
        hold(&mut synth, note(60.0, 0.0), &params, 120);
        let sound = hold(&mut synth, note(77.0, 0.8), &params, 60);
        assert!(peak(&sound[..5 * 48]) > 0.25 * peak(&sound), "{voice}");
        assert!(pitch_error_cents(&sound, RATE_HZ, 77.0).abs() < 10.0, "{voice}");
    }
}

#[test]
fn a_slur_of_any_interval_lands_on_its_note() {
    for voice in [CLASSIC, STRING, RECORDER, OCARINA] {
        let params = dry(voice);
        let mut synth = Synth::new(RATE_HZ, 1, &params);
        for pitch in [84.0, 65.0, 77.0, 78.0, 53.0, 89.0] {
            hold(&mut synth, note(pitch, 0.7), &params, 200);
            let sound = hold(&mut synth, note(pitch, 0.7), &params, 200);
            let (error, level) = (pitch_error_cents(&sound, RATE_HZ, pitch), rms(&sound));
            let fundamental = Spectrum::of(&sound, RATE_HZ).at(note_to_hz(pitch, 440.0));
            assert!(
                error.abs() < 5.0 && fundamental > 0.3 * level && level > 0.02,
                "{voice} {pitch}: {error}, {level}"
            );
        }
    }
}

#[test]
fn attacks_slurs_and_releases_do_not_click() {
    let quiet = dry("voice.breath_noise=0 voice.instrument=trumpet");
    for voice in WINDS {
        let params = with(quiet, voice);
        let mut synth = Synth::new(RATE_HZ, 1, &params);
        let mut sound = Vec::new();
        for (pitch, breath, ticks) in
            [(60.0, 1.0, 100), (67.0, 1.0, 100), (55.0, 0.3, 100), (55.0, 0.0, 30), (64.0, 1.0, 50)]
        {
            sound.extend(hold(&mut synth, note(pitch, breath), &params, ticks));
        }
        sound.extend(hold(&mut synth, note(64.0, 1.0), &with(params, "voice.level=-20 voice.a4=400"), 100));
        sound.extend(hold(&mut synth, note(64.0, 0.0), &params, 400));
        let own = roughness(&steady(RATE_HZ, note(67.0, 1.0), &params));
        assert!(roughness(&sound) < 2.0 * own + 0.002, "{voice}: {} beside {own}", roughness(&sound));
    }
}

#[test]
fn a_change_of_instrument_or_engine_leaves_no_click_and_no_gap() {
    let changes = [
        OCARINA,
        RECORDER,
        "voice.instrument=horn",
        "voice.instrument=tuba",
        CLASSIC,
        "voice.instrument=trumpet",
        "voice.engine=physical",
    ];
    let gesture = note(58.0, 0.5);
    let mut params = with(dry(OCARINA), "voice.breath_noise=0");
    let mut synth = Synth::new(RATE_HZ, 1, &params);
    let mut before = hold(&mut synth, gesture, &params, 300).split_off(200 * 48);
    for change in changes {
        params = with(params, change);
        let during = [&before[before.len() - 3..], &hold(&mut synth, gesture, &params, 200)].concat();
        let after = hold(&mut synth, gesture, &params, 100);
        let quietest = during.chunks_exact(480).map(rms).fold(1.0, f32::min);
        assert!(quietest > 0.25 * rms(&before).min(rms(&after)), "{change}: down to {quietest}");
        assert!(roughness(&during) < 2.0 * roughness(&before).max(roughness(&after)) + 0.002, "{change}");
        before = after;
    }
}

#[test]
fn the_vibrato_sways_every_wind_voice_at_the_gestures_rate_and_depth() {
    let gesture = Gesture { vibrato_depth: 255, vibrato_rate: 0, ..note(81.0, 0.6) };
    for voice in [CLASSIC, RECORDER, OCARINA, STRING] {
        let params = with(dry(voice), "voice.vibrato_rate=4");
        let sound = hold(&mut Synth::new(RATE_HZ, 1, &params), gesture, &params, 1000);
        // At half of 4 Hz, the second crest is at 625 ms and the second trough at 875.
        let [crest, trough] =
            [625, 875].map(|ms| pitch_error_cents(&sound[(ms - 15) * 48..][..30 * 48], RATE_HZ, 81.0));
        let depth = if voice == STRING { 0.0 } else { 50.0 };
        assert!((crest - depth).abs() < 5.0 && (trough + depth).abs() < 5.0, "{voice}: {crest} and {trough}");
    }
}

#[test]
fn held_breath_sustains_a_pluck_that_would_otherwise_die() {
    let levels = |settings| {
        let params = with(dry(STRING), settings);
        let sound = hold(&mut Synth::new(RATE_HZ, 1, &params), note(57.0, 0.8), &params, 3000);
        (rms(&sound[..4800]), rms(&sound[sound.len() - 4800..]))
    };
    let (plucked, sustained) = levels("");
    assert!(sustained > 0.3 * plucked && sustained < plucked, "{plucked} and then {sustained}");
    assert!(levels("string.sustain=0").1 < 0.002 * plucked);
}

#[test]
fn the_string_is_damped_without_a_click() {
    let params = with(dry(STRING), "string.brightness=0 string.release=0.05");
    let mut synth = Synth::new(RATE_HZ, 1, &params);
    let held = hold(&mut synth, note(45.0, 1.0), &params, 1500).split_off(1400 * 48);
    let damped = hold(&mut synth, note(45.0, 0.0), &params, 150);
    assert!(roughness(&[&held[..], &damped].concat()) < 1.5 * roughness(&held));
    assert!(peak(&damped[100 * 48..]) < 0.01 * peak(&held));
}

#[test]
fn the_recorder_speaks_in_tune_at_every_corner_of_its_parameters() {
    for corner in 0..16 {
        let [jet, bore, curve, brightness] = [0, 1, 2, 3].map(|bit| corner >> bit & 1);
        let settings = format!(
            "recorder.jet_feedback={jet} recorder.bore_feedback={bore} recorder.curve={curve} recorder.brightness={brightness}"
        );
        let sound = steady(RATE_HZ, note(74.0, 1.0), &with(dry(RECORDER), &settings));
        let (error, off) = (pitch_error_cents(&sound, RATE_HZ, 74.0), inharmonic_db(&sound, RATE_HZ, 74.0));

        assert!(error.abs() < 5.0 && off < -25.0 && (0.2..0.8).contains(&peak(&sound)), "{settings}: {error}, {off}");
    }
}

#[test]
fn the_ocarinas_fingerings_climb_its_scale() {
    let params = with(dry(OCARINA), "scale.root=d scale.mode=minor");
    for (covered, pitch) in [(0b1111, 62.0), (0b1110, 64.0), (0b1101, 65.0), (0b1000, 74.0), (0b0000, 88.0)] {
        let gesture = Gesture { breath: 180, valves: Valves::from_bits(covered), ..Gesture::REST };
        assert!(pitch_error_cents(&steady(RATE_HZ, gesture, &params), RATE_HZ, pitch).abs() < 2.0);
    }
}

fn strike(drum: Drum, settings: &str) -> Vec<f32> {
    let params = dry(settings);
    let mut synth = Synth::new(RATE_HZ, 1, &params);
    let mut gesture = Gesture::REST;
    gesture.hits[drum as usize] = 255;
    [hold(&mut synth, gesture, &params, 1), hold(&mut synth, Gesture::REST, &params, 599)].concat()
}

#[test]
fn the_drums_have_their_pitches_levels_and_lengths() {
    let [kick, snare, hihat] = [Drum::Kick, Drum::Snare, Drum::HiHat].map(|drum| strike(drum, ""));
    let spectrum = |sound: &[f32]| Spectrum::unwindowed(sound, RATE_HZ);
    assert!((56.0..60.0).contains(&spectrum(&kick).peak_between(20.0, 200.0).0));
    assert!((Spectrum::of(&kick[250 * 48..], RATE_HZ).peak_between(20.0, 200.0).0 - 54.0).abs() < 0.5);
    assert!((0.26..=0.3).contains(&peak(&kick)) && peak(&kick[..3 * 48]) < 0.1);
    assert!((spectrum(&snare).peak_between(20.0, 20_000.0).0 - 180.0).abs() < 2.0);
    let rattle = |low_hz: f32| spectrum(&snare).share(|hz| (low_hz..2.0 * low_hz).contains(&hz));
    // Pink noise has the same power in each octave.
    assert!(rattle(4000.0) > 0.05 && (0.6..1.6).contains(&(rattle(8000.0) / rattle(4000.0))));
    assert!(spectrum(&hihat).share(|hz| hz < 4000.0) < 0.02 && (0.35..0.75).contains(&peak(&hihat)));
    for (sound, end_ms) in [(kick, 460), (snare, 201), (hihat, 201)] {
        let left_db = decibels(peak(&sound[end_ms * 48..]) / peak(&sound));
        assert!((-66.0..-56.0).contains(&left_db), "{left_db} dB at {end_ms} ms");
    }
    assert!(peak(&strike(Drum::Kick, "drums.kick_pan=1")) < 1e-6);
}
