//! Nothing that a player does can hurt the voice or the audio thread.

use assert_no_alloc::{AllocDisabler, assert_no_alloc, violation_count};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use uncoil_music::params::{self, Params, voice};
use uncoil_music::{Gesture, Instrument, Lips, Tone, Valves};
use uncoil_sound::voices::{Brass, Voice};

use crate::bench::{RATE_HZ, clean, hold, note, perform, pitch_hz};

#[global_allocator]
static ALLOCATOR: AllocDisabler = AllocDisabler;

fn random_gesture(random: &mut fastrand::Rng) -> Gesture {
    Gesture {
        breath: [0, 255, random.u8(..), random.u8(..)][random.usize(..4)],
        lips: if random.bool() { Lips::Partial(random.u16(..7000)) } else { Lips::Note(random.u16(..30_000)) },
        valves: if random.bool() { Valves(random.u32(..).to_le_bytes()) } else { Valves::from_bits(random.u8(..)) },
        slide: random.u8(..),
        expression: random.u8(..),
        boost: random.bool(),
        ..Gesture::REST
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn random_playing_is_bounded_ends_in_silence_and_never_allocates(
        seed: u64,
        rate_hz in prop::sample::select(vec![8_000_u32, 11_025, 44_100, 48_000, 50_001, 96_000, 384_000]),
    ) {
        let mut random = fastrand::Rng::with_seed(seed);
        let (mut brass, mut params, mut gesture) = (Brass::new(rate_hz, seed), Params::default(), Gesture::REST);
        let restlessness = random.u32(1..200);
        let mut buffer = [0.0; uncoil_sound::MAX_TICK_FRAMES];
        for now in 0..2000 {
            if now >= 1500 {
                gesture.breath = 0;
            } else if random.u32(..restlessness) == 0 {
                gesture = random_gesture(&mut random);
                for param in params::in_group("voice").chain(params::in_group("brass")) {
                    params.set(param, param.at_travel(random.f32()));
                }
            }
            let tick = &mut buffer[..((now + 1) * rate_hz / 1000 - now * rate_hz / 1000) as usize];
            assert_no_alloc(|| {
                if random.u32(..700) == 0 {
                    brass.reset();
                }
                brass.render(&Tone::of(&gesture, &params).swayed(0.1), &params, tick);
            });
            let allowed = if now < 1950 { 1.0 } else { 0.0 };
            prop_assert!(tick.iter().all(|sample| sample.abs() <= allowed), "at {now} ms: {tick:?}");
        }
        prop_assert_eq!(violation_count(), 0);
    }
}

#[test]
fn every_rate_gives_the_same_note() {
    let (params, gesture) = (clean(Instrument::Trombone), note(58, 0.5));
    let usual = hold(&params, 300, gesture).between(150, 300);
    for rate_hz in [8_000, 11_025, 22_050, 50_001, 88_200, 192_000, 384_000] {
        let sound = perform(&params, rate_hz, 300, |_| gesture).between(150, 300);
        assert!(sound.cents_from(pitch_hz(&gesture, &params)).abs() < 1.0, "{rate_hz}");
        assert!((sound.rms() / usual.rms() - 1.0).abs() < 0.02, "{rate_hz}");
        assert!(sound.inharmonic_db(pitch_hz(&gesture, &params)) < -60.0, "{rate_hz}");
    }
}

#[test]
fn the_same_seed_gives_the_same_samples() {
    let play = || hold(&Params::default(), 200, note(46, 0.6)).samples;
    assert_eq!(play(), play());
}

#[test]
fn a_reset_forgets_the_instrument_and_a_tone_that_is_no_number_does_no_harm() {
    let mut params = clean(Instrument::Tuba);
    let (mut brass, mut tick) = (Brass::new(RATE_HZ, 1), [0.0; 48]);
    for now in 0..100 {
        let mut tone = Tone::of(&note(34, 1.0), &params);
        let fields = [&mut tone.pitch_hz, &mut tone.partial, &mut tone.breath, &mut tone.expression, &mut tone.sway];
        if let Some(field) = fields.into_iter().nth(now % 20) {
            *field = f32::NAN;
        }
        brass.render(&tone, &params, &mut tick);
        assert!(tick.iter().all(|sample| sample.is_finite()));
    }

    brass.reset();
    params.choose(voice::INSTRUMENT, Instrument::Trumpet);
    for fresh in hold(&params, 50, note(70, 0.6)).samples.chunks(48) {
        brass.render(&Tone::of(&note(70, 0.6), &params), &params, &mut tick);
        assert_eq!(tick, fresh);
    }
}
