use assert_no_alloc::{assert_no_alloc, violation_count};
use fastrand::Rng;
use uncoil_music::params::{self, Param, Params, Scope, effects, voice, voices};
use uncoil_music::preset::Presets;
use uncoil_music::{Gesture, Lips, Valves};
use uncoil_sound::{Room, RoomShape, Synth};

use crate::measure::*;

const VOICES: [&str; 7] = [
    "voice.engine=lab",
    "voice.engine=classic",
    "voice.engine=string",
    "voice.instrument=recorder",
    "voice.instrument=ocarina",
    "voice.instrument=slide-trombone",
    "voice.instrument=trumpet",
];

/// Someone who flails at every control, and likes the ends of each.
struct Flailer {
    rng: Rng,
    gesture: Gesture,
    params: Params,
    controls: Vec<&'static Param>,
}

impl Flailer {
    /// With a `voice`, keeps to it.
    fn new(seed: u64, voice: Option<&str>) -> Self {
        let picks_voice = |param: &&Param| [voice::ENGINE, voice::INSTRUMENT].contains(param);
        let controls = params::in_scope(Scope::Sound).filter(|param| voice.is_none() || !picks_voice(param)).collect();
        let params = dry(voice.unwrap_or_default());
        let mut flailer = Self { rng: Rng::with_seed(seed), gesture: Gesture::REST, params, controls };
        (0..200).for_each(|_| flailer.turn_a_knob());
        flailer
    }

    fn travel(&mut self) -> f32 {
        (1.5 * self.rng.f32() - 0.25).clamp(0.0, 1.0)
    }

    fn turn_a_knob(&mut self) {
        let param = self.controls[self.rng.usize(..self.controls.len())];
        let travel = self.travel();
        self.params.set(param, param.at_travel(travel));
    }

    fn flail(&mut self) {
        self.gesture.hits = [0; 3];
        let byte = Gesture::byte(self.travel());
        match self.rng.u8(..150) {
            0..=3 => self.gesture.breath = byte,
            4 => self.gesture.lips = Lips::Partial(self.rng.u16(..20 << 8)),
            5 => self.gesture.lips = Lips::Note(self.rng.u16(..128 << 8)),
            6 => self.gesture.valves = Valves(self.rng.u32(..).to_le_bytes()),
            7 => self.gesture.slide = byte,
            8 => (self.gesture.vibrato_depth, self.gesture.vibrato_rate) = (byte, self.rng.u8(..)),
            9 => (self.gesture.expression, self.gesture.boost) = (byte, self.rng.bool()),
            10 => self.gesture.hits[self.rng.usize(..3)] = byte,
            11..=60 => self.turn_a_knob(),
            _ => {}
        }
    }
}

#[test]
fn flailing_stays_finite_within_full_scale_allocates_nothing_and_ends_in_silence() {
    let rates_hz = [48_000, 8000, 44_100, 11_025, 96_000];
    for seed in 0..35 {
        let rate_hz = if seed == 34 { 384_000 } else { rates_hz[seed % 5] };
        let mut flailer = Flailer::new(seed as u64, VOICES.get(seed % 7).copied());
        let shape = RoomShape::of(&dry("room.decay=0.3"));
        shape.write_to(&mut flailer.params);
        let mut synth = Synth::new(rate_hz, seed as u64, &flailer.params);
        let (mut next_room, mut spent_room) = (Some(Box::new(Room::synthetic(rate_hz, shape))), None);
        let microphone = [0.3, f32::NAN, -1e30, f32::INFINITY, 1e-40].repeat(80);
        let violations = violation_count();
        let mut loudest = 0_f32;
        let ticks_to_quiet = assert_no_alloc(|| {
            for tick in 0..2000 {
                flailer.flail();
                match tick {
                    500 => next_room = next_room.take().and_then(|room| synth.change_room(room).err()),
                    900 => spent_room = synth.take_spent_room(),
                    1000 => synth.silence(),
                    _ => {}
                }
                let microphone = (950..1000).contains(&tick).then_some(&microphone[..synth.next_tick_frames()]);
                let samples = synth.tick(&flailer.gesture, &flailer.params, microphone).as_flattened();
                assert!(samples.iter().all(|sample| sample.abs() <= 1.0), "seed {seed}, tick {tick}");
                loudest = loudest.max(if tick < 950 { peak(samples) } else { 0.0 });
            }
            // Long tails are as they should be, and only slow the test.
            flailer.params.set(voices::STRING_RELEASE, 0.3);
            flailer.params.set(effects::FLANGER_DELAY, 2.0);
            let resting = Gesture { breath: 0, hits: [0; 3], ..flailer.gesture };
            (0..6000).position(|_| {
                synth.tick(&resting, &flailer.params, None);
                synth.is_quiet()
            })
        });
        assert_eq!(violation_count(), violations, "seed {seed} allocated");
        assert!(loudest > 0.001 && spent_room.is_some() && ticks_to_quiet.is_some(), "seed {seed}: {loudest}");
        assert!(peak(synth.tick(&Gesture::REST, &flailer.params, None).as_flattened()) < 1e-4, "seed {seed}");
    }
}

#[test]
fn the_same_seed_and_gestures_give_the_same_samples_whatever_else_is_set() {
    let perform = |seed: u64, meddling: bool| {
        let mut flailer = Flailer::new(7, None);
        let mut synth = Synth::new(22_050, seed, &flailer.params);
        let mut frames = Vec::new();
        for tick in 0..2000 {
            flailer.flail();
            for param in params::all().filter(|param| meddling && param.scope != Scope::Sound) {
                flailer.params.set(param, param.at_travel(tick as f32 / 2000.0));
            }
            synth.follow_room(&flailer.params);
            frames.extend_from_slice(synth.tick(&flailer.gesture, &flailer.params, None));
        }
        frames
    };
    let first = perform(1, false);
    assert!(first == perform(1, true) && first != perform(2, false));
}

#[test]
fn ticks_add_up_to_the_rate() {
    for rate_hz in [8000, 11_025, 44_100, 383_999] {
        let mut synth = Synth::new(rate_hz, 1, &dry("room.decay=0.2"));
        let mut frames = 0;
        for tick in 1..=1100 {
            let announced = synth.next_tick_frames();
            assert_eq!(synth.tick(&Gesture::REST, &Params::default(), None).len(), announced);
            frames += announced;
            assert_eq!(frames, tick * rate_hz as usize / 1000);
        }
    }
}

#[test]
fn silence_fades_every_tail_in_twenty_milliseconds_and_the_next_note_plays() {
    let params = dry("voice.engine=string string.release=4 room.on=on room.decay=4 flanger.on=on");
    let mut synth = Synth::new(RATE_HZ, 1, &params);
    let before = hold(&mut synth, Gesture { hits: [255, 0, 0], ..note(45.0, 0.6) }, &params, 300);
    synth.silence();
    let fading = hold(&mut synth, Gesture::REST, &params, 20);
    assert!(peak(&fading) > 0.01 && roughness(&fading) <= roughness(&before));
    assert!(synth.is_quiet() && peak(&hold(&mut synth, Gesture::REST, &params, 500)) == 0.0);
    assert!(peak(&hold(&mut synth, note(45.0, 0.6), &params, 50)) > 0.05);
}

#[test]
fn every_built_in_preset_plays_at_a_sensible_level() {
    let folder = tempfile::tempdir().unwrap();
    for preset in Presets::load(folder.path()).0.all() {
        let sound = steady(RATE_HZ, Gesture { breath: 180, ..Gesture::REST }, &preset.params);
        println!("{}: {:.1} dB RMS, peak {:.2}", preset.name, decibels(rms(&sound)), peak(&sound));
        assert!(rms(&sound) > 0.02 && peak(&sound) < 0.89, "{}", preset.name);
    }
}
