use std::f64::consts::TAU;

use uncoil_sound::lab::{self, Curve, Kind, Partial, Settings, Sound};

use crate::signals::*;

#[test]
fn peaks_and_the_spectrum_give_true_frequencies_and_levels() {
    let (sound, settings) = (Sound::test_tone(), Settings::default());
    let peaks = lab::peaks_at(&sound, &settings, 1.0);
    assert_eq!(peaks.len(), 2, "side lobes are no peaks: {peaks:?}");
    let spectrum = lab::spectrum_at(&sound, &settings, 1.0);
    for (peak, (hz, amplitude)) in peaks.iter().zip([(440.0, 0.4), (660.0, 0.25)]) {
        assert_near(peak.hz, hz, 0.5);
        assert_near(peak.amplitude, amplitude, 0.003);
        assert_near(peak.phase, -TAU / 4.0, 0.01);
        assert_near(spectrum.amplitudes[(peak.hz / spectrum.hz_per_bin).round() as usize], amplitude, 0.02);
    }
    for time_s in [2.5, 1e300, f64::INFINITY] {
        assert_eq!(lab::peaks_at(&sound, &settings, time_s), []);
    }
}

#[test]
fn explore_snaps_to_a_peak_and_follows_it_both_ways() {
    let glide = |t: f64| if (0.2..0.8).contains(&t) { 0.01 * (TAU * (1000.0 * t + 250.0 * t * t)).sin() } else { 0.0 };
    let sound = sound(1.0, |t| 0.5 * sine(440.0, t) + glide(t));
    let mut settings = Settings::default();
    // The glide is under this threshold, and is found all the same.
    settings.threshold_db = Some(Settings::MANUAL_THRESHOLD_DB);
    // A longer window, such as the steady tone would be given, smears a glide and lowers its peak.
    settings.window = Some(2048);
    let partial = lab::explore(&sound, &settings, 0.5, 1310.0).unwrap();
    assert_near(partial.start_s(), 0.2, 0.03);
    assert_near(partial.end_s(), 0.8, 0.03);
    for time_s in [0.3, 0.5, 0.7] {
        assert_near(partial.hz_at(time_s), 1000.0 + 500.0 * time_s, 2.0);
        assert_near(partial.amplitude_at(time_s), 0.01, 0.001);
    }
    assert_near(lab::explore(&sound, &settings, 0.5, 470.0).unwrap().mean_hz(), 440.0, 0.5);
}

#[test]
fn contour_follows_a_band_of_noise_and_ends_with_it() {
    let mut band = Partial::flat(2000.0, 0.2, 0.3, 1.7);
    (band.kind, band.spread_hz) = (Kind::Resonator, Some(300.0));
    (0..4).for_each(|index| band.set_handle(Curve::Frequency, index, 2000.0 * (index as f32 / 3.0).exp2()));
    let sound = rendered(&project_of(2.0, [band.clone()]));
    let traced = lab::contour(&sound, &Settings::default(), 1.0, band.hz_at(1.0)).unwrap();
    assert_eq!(traced.kind, Kind::Resonator);
    assert_near(traced.start_s(), 0.3, 0.05);
    assert_near(traced.end_s(), 1.7, 0.05);
    for time_s in [0.5, 1.0, 1.5] {
        let centre_hz = f64::from(band.hz_at(time_s));
        assert_near(traced.curve_at(Curve::Frequency, time_s), centre_hz, 0.12 * centre_hz);
    }
}

#[test]
fn nothing_is_traced_in_silence_or_outside_the_sound() {
    let (silence, tone) = (sound(0.5, |_| 0.0), Sound::test_tone());
    for trace in [lab::explore, lab::contour] {
        for (sound, time_s, hz) in
            [(&silence, 0.2, 440.0), (&tone, -1.0, 440.0), (&tone, 3.0, 440.0), (&tone, 1.0, 30_000.0)]
        {
            assert_eq!(trace(sound, &Settings::default(), time_s, hz), None);
        }
    }
}
