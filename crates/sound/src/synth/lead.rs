//! The voice that is playing, its vibrato, and the cross-fade to another.

use std::f32::consts::TAU;
use std::mem;

use uncoil_music::params::{Params, lab, voice};
use uncoil_music::{Engine, Gesture, Instrument, Tone};

use crate::MAX_TICK_FRAMES;
use crate::dsp::{Fade, INAUDIBLE, Lag, Ramp, TICK_S, advance, decibels_to_gain, peak};
use crate::voices::{Brass, Classic, LabVoice, Ocarina, PluckedString, Recorder, Voice};

/// The old voice fades for about as long as the slowest new one, the tuba, takes to speak.
const CHANGE_S: f32 = 0.08;
/// Longer than a cycle of the lowest note, so that a voice is not taken for silent between two pulses.
const SLEEP_TICKS: u32 = 150;
/// What a full gesture adds to the vibrato's depth.
const GESTURE_VIBRATO_CENTS: f32 = 50.0;
const VIBRATO_LAG_S: f32 = 0.03;

/// One of every voice, of which one is in use.
struct Rack {
    brass: Brass,
    classic: Classic,
    string: PluckedString,
    recorder: Recorder,
    ocarina: Ocarina,
    lab: LabVoice,
    instrument: Instrument,
    engine: Engine,
    lab_sound: f32,
    /// Ticks without breath or sound.
    silent_ticks: u32,
}

impl Rack {
    fn new(rate_hz: u32, seed: u64, params: &Params) -> Self {
        Self {
            brass: Brass::new(rate_hz, seed),
            classic: Classic::new(rate_hz, seed),
            string: PluckedString::new(rate_hz, seed),
            recorder: Recorder::new(rate_hz, seed),
            ocarina: Ocarina::new(rate_hz, seed),
            lab: LabVoice::new(rate_hz, seed),
            instrument: params.choice(voice::INSTRUMENT),
            engine: params.choice(voice::ENGINE),
            lab_sound: params.get(lab::SOUND),
            silent_ticks: SLEEP_TICKS,
        }
    }

    fn voice(&mut self) -> &mut dyn Voice {
        match (self.engine, self.instrument) {
            (Engine::Classic, _) => &mut self.classic,
            (Engine::String, _) => &mut self.string,
            (Engine::Lab, _) => &mut self.lab,
            (_, Instrument::Recorder) => &mut self.recorder,
            (_, Instrument::Ocarina) => &mut self.ocarina,
            _ => &mut self.brass,
        }
    }

    fn is_asleep(&self) -> bool {
        self.silent_ticks >= SLEEP_TICKS
    }

    fn sleep(&mut self) {
        self.voice().reset();
        self.silent_ticks = SLEEP_TICKS;
    }

    fn render(&mut self, tone: &Tone, params: &Params, tick: &mut [f32]) {
        if tone.breath == 0.0 && self.is_asleep() {
            return tick.fill(0.0);
        }
        self.voice().render(tone, params, tick);
        let peak = peak(tick);
        self.silent_ticks = if tone.breath == 0.0 && peak < INAUDIBLE { self.silent_ticks + 1 } else { 0 };
        if self.is_asleep() || !peak.is_finite() {
            self.sleep();
            tick.fill(0.0);
        }
    }
}

pub(super) struct Lead {
    /// There are two racks because a change from tuba to trumpet needs two of the same voice.
    rack: Box<Rack>,
    old_rack: Box<Rack>,
    /// What the rack last played, and with which parameters.
    played: (Tone, Params),
    /// The same for the old rack, which holds its note while it fades.
    old_played: (Tone, Params),
    old_gain: Fade,
    vibrato_phase: f64,
    vibrato_cents: Lag,
    level: Ramp,
    old_tick: [f32; MAX_TICK_FRAMES],
}

impl Lead {
    pub fn new(rate_hz: u32, seed: u64, params: &Params) -> Self {
        let played = (Tone::of(&Gesture::REST, params), *params);
        Self {
            rack: Box::new(Rack::new(rate_hz, seed, params)),
            old_rack: Box::new(Rack::new(rate_hz, !seed, params)),
            played,
            old_played: played,
            old_gain: Fade::new(false, CHANGE_S, rate_hz as f32),
            vibrato_phase: 0.0,
            vibrato_cents: Lag::new(VIBRATO_LAG_S, 1.0 / TICK_S),
            level: Ramp::at(decibels_to_gain(params.get(voice::LEVEL))),
            old_tick: [0.0; MAX_TICK_FRAMES],
        }
    }

    pub fn tone(&self) -> Tone {
        self.played.0
    }

    pub fn is_quiet(&self) -> bool {
        self.rack.is_asleep() && self.old_gain.is_shut()
    }

    pub fn clear(&mut self) {
        self.rack.sleep();
        self.old_rack.sleep();
        self.old_gain.jump(false);
    }

    pub fn render(&mut self, gesture: &Gesture, params: &Params, tick: &mut [f32]) {
        self.change_voice(params);
        let sway = self.sway(gesture, params);
        let (tone, held) = &mut self.played;
        *held = *params;
        held.choose(voice::INSTRUMENT, self.rack.instrument);
        held.choose(voice::ENGINE, self.rack.engine);
        held.set(lab::SOUND, self.rack.lab_sound);
        *tone = Tone::of(gesture, held).swayed(sway);
        self.rack.render(tone, held, tick);

        if !self.old_gain.is_shut() {
            let (old_tone, old_params) = &mut self.old_played;
            old_tone.breath = old_tone.breath.min(tone.breath);
            let old_tick = &mut self.old_tick[..tick.len()];
            self.old_rack.render(old_tone, old_params, old_tick);
            tick.iter_mut().zip(old_tick).for_each(|(sample, old)| *sample += *old * self.old_gain.gain(false));
        }
        self.level.aim(decibels_to_gain(params.get(voice::LEVEL)), tick.len());
        tick.iter_mut().for_each(|sample| *sample *= self.level.step());
    }

    /// The new voice comes in with its own attack. A further change waits until the old one has faded.
    fn change_voice(&mut self, params: &Params) {
        let wanted = (params.choice(voice::INSTRUMENT), params.choice(voice::ENGINE));
        let lab_sound = params.get(lab::SOUND);
        let same_sound = self.rack.engine != Engine::Lab || self.rack.lab_sound == lab_sound;
        if (same_sound && wanted == (self.rack.instrument, self.rack.engine)) || !self.old_gain.is_shut() {
            return;
        }
        if !self.rack.is_asleep() {
            mem::swap(&mut self.rack, &mut self.old_rack);
            self.old_played = self.played;
            self.old_gain.jump(true);
        }
        (self.rack.instrument, self.rack.engine) = wanted;
        self.rack.lab_sound = lab_sound;
        self.rack.sleep();
    }

    fn sway(&mut self, gesture: &Gesture, params: &Params) -> f32 {
        let cents = params.get(voice::VIBRATO_DEPTH) + GESTURE_VIBRATO_CENTS * Gesture::fraction(gesture.vibrato_depth);
        let depth = (self.vibrato_cents.follow(cents) / Tone::FULL_SWAY_CENTS).min(1.0);
        if depth == 0.0 || self.rack.engine == Engine::String {
            return 0.0;
        }
        let rate_hz = params.get(voice::VIBRATO_RATE) * (f32::from(gesture.vibrato_rate) / 128.0 - 1.0).exp2();
        depth * (TAU * advance(&mut self.vibrato_phase, rate_hz * TICK_S)).sin()
    }
}
