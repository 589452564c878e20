use std::f64::consts::{PI, TAU};

use uncoil_sound::lab::{self, Curve, Kind, Partial, Point, Sound};

use crate::signals::*;

fn only_partial(sound: &Sound) -> Partial {
    let by_hand = |settings: &mut lab::Settings| (settings.window, settings.max_partials) = (Some(1024), 1);
    analysed(sound, by_hand).partials.remove(0)
}

fn heard(seconds: f64, partial: &Partial) -> Sound {
    rendered(&project_of(seconds, [partial.clone()]))
}

#[test]
fn the_curves_fit_a_cubic_exactly_and_a_long_partial_in_pieces() {
    let course = |fraction: f64| 440.0 * (fraction.powi(3) - 0.5 * fraction).exp2();
    for (seconds, handles) in [(1.0, 4), (6.0, 10), (600.0, 25)] {
        let point = |step: u32| {
            let fraction = f64::from(step) / 400.0;
            Point {
                time_s: seconds * fraction,
                hz: course(fraction) as f32,
                amplitude: (-fraction).exp() as f32,
                phase: 0.0,
            }
        };
        let partial = Partial::from_points((0..=400).map(point).collect()).unwrap();
        assert_eq!(partial.handles(Curve::Frequency).len(), handles);
        for fraction in [0.0, 0.3, 0.77, 1.0] {
            assert_near(partial.curve_at(Curve::Frequency, seconds * fraction), course(fraction), 0.5);
            assert_near(partial.curve_at(Curve::Amplitude, seconds * fraction), (-fraction).exp(), 0.002);
        }
    }
}

#[test]
fn moving_a_handle_bends_the_sound_and_keeps_its_vibrato() {
    let mut partial = only_partial(&sound(1.0, |t| 0.5 * (TAU * 500.0 * t + 2.0 * sine(5.0, t)).sin()));
    let untouched = partial.clone();
    let end = partial.handles(Curve::Frequency)[3];
    partial.set_handle(Curve::Frequency, 3, 2.0 * end.value);
    assert_near(partial.handles(Curve::Frequency)[3].value, 2.0 * f64::from(end.value), 0.01);
    let sound = heard(1.0, &partial);
    // The last handle's weight is the cube of the way along. The vibrato is at +10 Hz, and then at −10 Hz.
    for (time_s, hz) in [(0.2_f64, 510.0), (0.7, 490.0)] {
        let bent_hz = hz * (time_s / partial.end_s()).powi(3).exp2();
        assert_near(pitch_hz(&sound, time_s - 0.01, time_s + 0.01), bent_hz, 1.5);
        assert_near(partial.hz_at(time_s), bent_hz, 1.5);
    }
    partial.reset(Curve::Frequency);
    assert_eq!(partial, untouched);
}

#[test]
fn gain_and_the_amplitude_curve_multiply() {
    let mut partial = Partial::flat(440.0, 0.1, 0.0, 0.5);
    partial.gain = 2.0;
    partial.scale(Curve::Amplitude, 2.5);
    assert_near(partial.amplitude_at(0.25), 0.5, 1e-4);
    assert_near(level_db(&heard(0.5, &partial), 0.1, 0.4), -6.02, 0.05);
}

#[test]
fn a_partial_renders_alike_at_any_rate_and_never_aliases() {
    let project = project_of(0.5, [Partial::flat(440.0, 0.5, 0.0, 0.5), Partial::flat(5000.0, 0.5, 0.0, 0.5)]);
    let at = |solo, rate_hz| lab::render(&project, solo, rate_hz, |_| true).unwrap();
    assert_near(pitch_hz(&at(Some(1), 96_000), 0.1, 0.4), 5000.0, 0.01);
    assert_eq!(at(None, 8000).samples(), at(Some(0), 8000).samples());
}

#[test]
fn a_muted_partial_sounds_only_alone() {
    let mut project = project_of(0.5, [Partial::flat(440.0, 0.5, 0.0, 0.5), Partial::flat(700.0, 0.5, 0.0, 0.5)]);
    project.partials[0].muted = true;
    assert_near(pitch_hz(&rendered(&project), 0.1, 0.4), 700.0, 0.01);
    assert_near(pitch_hz(&lab::render(&project, Some(0), RATE_HZ, |_| true).unwrap(), 0.1, 0.4), 440.0, 0.01);
}

#[test]
fn decay_is_detected_and_can_be_changed() {
    let mut partial = only_partial(&sound(1.0, |t| 10_f64.powf(-1.5 * t) * sine(600.0, t)));
    let before = heard(1.0, &partial);
    let found = lab::detect(&partial, None);
    assert_near(found.decay_db_per_s, 30.0, 0.5);
    found.apply_to(&mut partial);
    assert_eq!(heard(1.0, &partial).samples(), before.samples(), "detecting changes nothing");
    for decay in [0.0, 60.0] {
        partial.decay_db_per_s = Some(decay);
        let sound = heard(1.0, &partial);
        assert_near(2.0 * (level_db(&sound, 0.2, 0.3) - level_db(&sound, 0.7, 0.8)), decay.into(), 1.0);
    }
}

#[test]
fn jitter_is_detected_and_can_be_changed_or_switched_off() {
    // A flutter of ±8 Hz at 33 Hz, which is 9.8 cents RMS.
    let mut partial = only_partial(&sound(1.0, |t| 0.5 * (TAU * 1000.0 * t + 8.0 / 33.0 * sine(33.0, t)).sin()));
    let jitter_of = |partial: &Partial| lab::detect(&only_partial(&heard(1.0, partial)), None).jitter_cents;
    assert_near(lab::detect(&partial, None).jitter_cents, 9.8, 2.5);
    partial.jitter_cents = Some(4.0);
    assert_near(jitter_of(&partial), 4.0, 1.2);
    partial.jitter_cents = Some(40.0);
    assert!(jitter_of(&partial) > 16.0);
    partial.jitter_on = false;
    assert!(jitter_of(&partial) < 1.0);
}

#[test]
fn a_resonator_is_as_loud_as_its_sinusoid_and_as_wide_as_its_spread() {
    let plain_hz = -0.995_f64.ln() * 44_100.0 / PI;
    for (hz, spread_hz, spread_on, width_hz) in
        [(900.0, 30.0, true, 30.0), (6000.0, 300.0, true, 300.0), (2000.0, 300.0, false, plain_hz)]
    {
        let mut partial = Partial::flat(hz, 0.1, 0.0, 4.0);
        (partial.kind, partial.spread_hz, partial.spread_on) = (Kind::Resonator, Some(spread_hz), spread_on);
        let sound = heard(4.0, &partial);
        // Four seconds of narrow noise hold only a hundred or so independent swells.
        assert_near(level_db(&sound, 0.1, 3.9), -20.0, 1.0);
        assert_near(lab::detect(&partial, Some(&sound)).spread_hz, width_hz, 0.35 * width_hz);
        assert_eq!(heard(4.0, &partial).samples(), sound.samples(), "its noise is seeded");
    }
    let pure = Partial::flat(900.0, 0.1, 0.0, 2.0);
    assert!(lab::detect(&pure, Some(&heard(2.0, &pure))).spread_hz < 3.0);
}

#[test]
fn each_filter_is_3_db_down_at_its_cutoff_and_falls_6_db_an_octave() {
    let gain_db = |hz, low_pass_hz, high_pass_hz| {
        let mut project = project_of(0.5, [Partial::flat(hz, 1.0, 0.0, 0.5)]);
        project.filters = lab::Filters { low_pass_hz, high_pass_hz };
        level_db(&rendered(&project), 0.2, 0.4)
    };
    assert_near(gain_db(500.0, None, None), 0.0, 0.01);
    assert_near(gain_db(500.0, Some(500.0), None), -3.0, 0.1);
    assert_near(gain_db(4000.0, Some(500.0), None), -18.1, 0.2);
    assert_near(gain_db(4000.0, None, Some(4000.0)), -3.0, 0.3);
    assert_near(gain_db(500.0, None, Some(4000.0)), -18.1, 0.6);
}

#[test]
fn no_value_of_a_control_breaks_the_sound() {
    for value in [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, -1.0, 0.0, 1e-40, 1e30] {
        for kind in [Kind::Sinusoid, Kind::Resonator] {
            let mut partial = Partial::flat(value, 0.5, value.into(), 0.2);
            (partial.kind, partial.gain) = (kind, value);
            (partial.decay_db_per_s, partial.jitter_cents, partial.spread_hz) = (Some(value), Some(value), Some(value));
            for curve in [Curve::Frequency, Curve::Amplitude] {
                partial.set_handle(curve, 1, value);
                partial.set_handle(curve, 99, value);
                partial.scale(curve, value);
            }
            let edited = partial.edited_points().into_owned();
            assert_eq!(Partial::from_points(edited.clone()).unwrap().points(), edited, "{value} gave a bad point");
            let mut project = project_of(0.2, [partial]);
            project.filters = lab::Filters { low_pass_hz: Some(value), high_pass_hz: Some(value) };
            assert_eq!(rendered(&project).length_s(), 0.2);
        }
    }
}
