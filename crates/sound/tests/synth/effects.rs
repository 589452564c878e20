use uncoil_music::Gesture;
use uncoil_music::params::Params;
use uncoil_sound::Synth;
use uncoil_sound::effects::{Chain, Effect, order, set_order};

use crate::measure::*;

fn taps(settings: &str) -> Vec<f32> {
    let params = dry(settings);
    left(&impulse_response(&mut Chain::new(RATE_HZ, 1, &params), &params, 16_384))
}

fn response(settings: &str) -> Spectrum {
    Spectrum::unwindowed(&taps(settings), RATE_HZ)
}

/// The delay in milliseconds at each frame of two seconds, read from what becomes of a slow ramp.
fn delays_ms(settings: &str) -> Vec<f32> {
    let ramp: Vec<_> = (0..96_000).map(|frame| [frame as f32 / 131_072.0; 2]).collect();
    let delayed = through(&dry(settings), ramp.clone());
    ramp.iter().zip(delayed).map(|(sent, heard)| (sent[0] - heard[0]) * 131_072.0 / 48.0).collect()
}

#[test]
fn with_everything_off_the_sound_is_untouched() {
    let sound = sine(440.0, 0.8, RATE_HZ, 1000).split_off(1);
    assert_eq!(through(&dry(""), sound.clone())[..100], sound[..100]);
}

#[test]
fn the_wah_peaks_at_its_frequency_as_sharply_as_its_q() {
    let plain = response("wah.on=on");
    let (hz, gain) = plain.peak_between(20.0, 20_000.0);
    assert!((hz - 300.0).abs() < 1.0 && (gain - 1.0).abs() < 0.01);
    // At a Q of 1, the half-power points are a golden ratio either side.
    assert!([300.0 * 1.618, 300.0 / 1.618].iter().all(|&hz| (decibels(plain.at(hz)) + 3.0).abs() < 0.1));

    let sharp = response("wah.on=on wah.frequency=1200 wah.q=8");
    let (hz, gain) = sharp.peak_between(20.0, 20_000.0);
    assert!((hz - 1200.0).abs() < 2.0 && (decibels(sharp.at(1277.0) / gain) + 3.0).abs() < 0.2);

    let [low, high] = ["wah.on=on wah.filter=low-pass", "wah.on=on wah.filter=high-pass"].map(response);
    assert!(low.at(30.0) > 0.98 && low.at(3000.0) < 0.011 && high.at(3000.0) > 0.98 && high.at(30.0) < 0.011);
    assert_eq!(taps("wah.on=on wah.mix=0 wah.dry_delay=on")[..4], [0.0, 0.0, 1.0, 0.0]);
}

#[test]
fn a_gesture_sweeps_the_wah_over_the_microphone() {
    let rest = Gesture::REST;
    let gestures = [
        ("pedal", Gesture { expression: 255, ..rest }),
        ("slide", Gesture { slide: 255, ..rest }),
        ("tilt", Gesture { vibrato_depth: 255, ..rest }),
        ("valves", Gesture { valves: "1234".parse().unwrap(), ..rest }),
        ("lips", Gesture { lips: uncoil_music::Lips::partial(16.0), ..rest }),
    ];
    for (sweep, gesture) in gestures {
        let params = dry(&format!("wah.on=on wah.q=4 wah.sweep={sweep}"));
        let (mut synth, mut heard) = (Synth::new(RATE_HZ, 1, &params), Vec::new());
        for tick in 0..200 {
            let mut microphone = [0.0; 48];
            microphone[0] = if tick == 100 { 0.5 } else { 0.0 };
            heard.extend(left(synth.tick(&gesture, &params, Some(&microphone))));
        }
        let (hz, _) = Spectrum::unwindowed(&heard, RATE_HZ).peak_between(20.0, 20_000.0);
        assert!((hz - 2400.0).abs() < 10.0, "{sweep}: {hz} Hz");
    }
}

#[test]
fn loudness_or_an_lfo_opens_the_wah() {
    let gain = |level: f32| {
        let heard = through(&dry("wah.on=on wah.sweep=envelope"), sine(2400.0, level, RATE_HZ, 9600));
        peak(&left(&heard[4800..])) / level
    };
    assert!(gain(0.01) < 0.15 && gain(0.5) > 0.95);
    let heard = left(&through(&dry("wah.on=on wah.sweep=lfo wah.rate=2"), sine(2400.0, 0.5, RATE_HZ, 24_000)));
    assert!(peak(&heard[6000..6500]) > 0.48 && peak(&heard[18_000..18_500]) < 0.07);
}

#[test]
fn the_flangers_notches_fall_where_its_delay_puts_them() {
    for delay_ms in [5.0, 0.73] {
        let comb = response(&format!("flanger.on=on flanger.depth=0 flanger.feedback=0 flanger.delay={delay_ms}"));
        for tooth in [1.0, 2.0, 3.0] {
            assert!(comb.at((tooth - 0.5) * 1000.0 / delay_ms) < 0.02 && comb.at(tooth * 1000.0 / delay_ms) > 0.99);
        }
    }
    let echoes = taps("flanger.on=on flanger.depth=0");
    assert_eq!([0, 240, 480, 720].map(|frame| echoes[frame]), [0.5, 0.5, 0.25, 0.125]);
}

#[test]
fn delays_go_down_to_one_sample() {
    for effect in ["flanger.feedback=0 flanger", "chorus"] {
        let group = effect.split(' ').next_back().unwrap();
        let heard = taps(&format!("{effect}.on=on {group}.delay=0 {group}.mix=1"));
        assert!((heard[1] - 1.0).abs() < 1e-6 && heard[0] == 0.0 && peak(&heard[2..]) == 0.0, "{group}");
    }
}

#[test]
fn every_lfo_shape_sweeps_the_delay_as_its_name_says() {
    // An eighth, three eighths and five eighths of the way through the second cycle.
    let shapes = [
        ("sine", [0.71, 0.71, -0.71]),
        ("triangle", [0.5, 0.5, -0.5]),
        ("square", [1.0, 1.0, -1.0]),
        ("saw", [0.25, 0.75, -0.75]),
    ];
    for (shape, wanted) in shapes {
        let delays =
            delays_ms(&format!("flanger.on=on flanger.feedback=0 flanger.mix=1 flanger.rate=1 flanger.shape={shape}"));
        let swept = [54_000, 66_000, 78_000].map(|frame| delays[frame] - 5.0);
        assert!(swept.iter().zip(wanted).all(|(swept, wanted)| (swept - wanted).abs() < 0.04), "{shape}: {swept:?}");
    }
}

#[test]
fn the_chorus_wavers_at_two_hertz_or_with_noise_around_fifteen() {
    let waver = |settings: &str| {
        let delays = delays_ms(&format!("chorus.on=on chorus.voices=1 chorus.mix=1 {settings}"));
        delays[1000..].iter().map(|delay| delay - 5.0).collect::<Vec<_>>()
    };
    let (hz, depth_ms) = Spectrum::of(&waver(""), RATE_HZ).peak_between(0.5, 50.0);
    assert!((hz - 2.0).abs() < 0.05 && (depth_ms - 1.0).abs() < 0.05);
    let noise = waver("chorus.shape=noise");
    let spectrum = Spectrum::of(&noise, RATE_HZ);
    assert!(peak(&noise) < 1.01 && rms(&noise) > 0.25);
    assert!(spectrum.share(|hz| (10.0..20.0).contains(&hz)) > 0.4 && spectrum.share(|hz| hz > 30.0) < 0.02);
}

#[test]
fn each_chorus_voice_adds_its_own_copy() {
    for voices in 1..=4 {
        let params = dry(&format!(
            "chorus.on=on chorus.mix=1 chorus.delay=20 chorus.depth=10 chorus.rate=1 chorus.voices={voices}"
        ));
        let mut chain = Chain::new(RATE_HZ, 1, &params);
        chain.process(&mut [[0.0; 2]; 2400], &params);
        let heard = left(&impulse_response(&mut chain, &params, 2400));
        assert_eq!(heard.split(|sample| *sample == 0.0).filter(|copy| !copy.is_empty()).count(), voices);
    }
}

#[test]
fn the_order_is_the_players_and_can_be_heard() {
    let mut params = dry("wah.on=on wah.sweep=envelope flanger.on=on");
    let before = through(&params, sine(700.0, 0.2, RATE_HZ, 4800));
    set_order(&mut params, &[Effect::Room, Effect::Flanger, Effect::Room]);
    assert_eq!(order(&params), [Effect::Room, Effect::Flanger, Effect::Wah, Effect::Chorus]);
    let after = through(&params, sine(700.0, 0.2, RATE_HZ, 4800));
    assert!(before.iter().zip(after).any(|(before, after)| (before[0] - after[0]).abs() > 0.01));
}

#[test]
fn no_switch_move_or_reordering_clicks() {
    let changes = "wah.on=on flanger.on=on chorus.on=on room.on=on wah.position=4 room.position=1 flanger.position=4 \
        wah.filter=low-pass wah.filter=high-pass wah.frequency=100 wah.q=3 wah.mix=0.3 wah.dry_delay=on wah.sweep=lfo \
        wah.shape=square flanger.shape=saw flanger.delay=8 flanger.feedback=-0.5 flanger.shape=square chorus.voices=4 \
        chorus.shape=noise chorus.voices=1 chorus.mix=1 room.mix=0.8 room.decay=0.3 room.damping=1 room.on=off \
        chorus.on=off wah.on=off flanger.on=off";
    let mut params: Params = dry("");
    let mut synth = Synth::new(RATE_HZ, 1, &params);
    let tone = left(&sine(220.0, 0.2, RATE_HZ, 48 * 8000));
    let (mut ticks, mut heard) = (tone.chunks(48), Vec::new());
    for change in changes.split_whitespace() {
        params = with(params, change);
        heard.drain(..heard.len().saturating_sub(3));
        for microphone in ticks.by_ref().take(251) {
            synth.follow_room(&params);
            heard.extend(left(synth.tick(&Gesture::REST, &params, Some(microphone))));
        }
        // A step of 1% of the tone would give 0.004.
        assert!(roughness(&heard) < 0.001 && rms(&heard) > 0.005, "{change}: {}", roughness(&heard));
    }
}

#[test]
fn the_limiter_holds_any_level_within_full_scale_without_delay_or_lasting_distortion() {
    let mut sound = sine(50.0, 8.0, RATE_HZ, 48_000);
    sound[3] = [f32::NAN, f32::INFINITY];
    sound.extend(sine(50.0, 0.5, RATE_HZ, 48_000));
    let heard = left(&through(&dry(""), sound.clone()));
    assert!(heard.iter().all(|sample| sample.abs() <= 1.0) && heard[1] == sound[1][0]);
    let limited = &heard[24_000..48_000];
    assert!(peak(limited) > 0.85 && Spectrum::of(limited, RATE_HZ).share(|hz| hz > 75.0) < 1e-6);
    assert!((peak(&heard[90_000..]) - 0.5).abs() < 1e-4);
}

#[test]
fn a_file_rings_out_to_silence_and_then_ends() {
    for settings in ["flanger.on=on flanger.feedback=0.95", "chorus.on=on chorus.delay=40", "room.on=on room.decay=0.5"]
    {
        let params = dry(settings);
        let (mut chain, mut tail) = (Chain::new(RATE_HZ, 1, &params), Vec::new());
        chain.process(&mut sine(300.0, 0.5, RATE_HZ, 500), &params);
        while let Some(block) = chain.ring_out(&params) {
            tail.extend(left(block));
            assert!(tail.len() < 3 * 48_000, "{settings}");
        }
        assert!(peak(&tail) > 0.01 && peak(&tail[tail.len() - 48..]) < 1e-4, "{settings}");
    }
    let mut chain = Chain::new(RATE_HZ, 1, &dry(""));
    chain.process(&mut [[0.5; 2]], &dry(""));
    assert!(chain.ring_out(&dry("")).is_none());
}
