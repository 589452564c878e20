//! Kick, snare and hi-hat, from sines and noise. They play over any voice.

use std::f32::consts::{FRAC_1_SQRT_2, FRAC_PI_4, SQRT_2, TAU};

use uncoil_music::params::voices::{
    HIHAT_CUTOFF, HIHAT_LEVEL, HIHAT_PAN, HIHAT_RELEASE, KICK_ATTACK, KICK_GLIDE, KICK_LEVEL, KICK_PAN, KICK_PITCH,
    KICK_RELEASE, SNARE_CUTOFF, SNARE_LEVEL, SNARE_PAN, SNARE_PITCH, SNARE_RELEASE,
};
use uncoil_music::params::{Param, Params};
use uncoil_music::{Drum, Gesture};

use crate::dsp::{INAUDIBLE, NEPERS_IN_60_DB, Noise, OnePole, Ramp, Svf, SvfTuning, advance};

/// The attack of the snare and the hi-hat.
const STICK_MS: f32 = 1.0;
/// Low-passes two octaves apart, each at half the gain of the one below, add up to 3 dB an octave: pink noise, over
/// the band that the snare's high-pass leaves. The gains bring its rattle about level with its head.
const PINK_POLES: [(f32, f32); 4] = [(300.0, 4.0), (1200.0, 2.0), (4800.0, 1.0), (19_200.0, 0.7)];

/// A straight attack, then a fall of 60 dB in the release time.
#[derive(Default)]
struct Envelope {
    level: f32,
    /// The level that the attack is heading for, while it lasts.
    crest: Option<f32>,
    gains: [Ramp; 2],
}

/// The parameters that every drum has.
struct Controls {
    attack_ms: f32,
    release: &'static Param,
    level: &'static Param,
    pan: &'static Param,
}

impl Envelope {
    fn is_quiet(&self) -> bool {
        self.crest.is_none() && self.level < INAUDIBLE
    }

    /// Adds `source`, shaped and panned. A new hit rises from what is left of the last.
    fn play(
        &mut self,
        frames: &mut [[f32; 2]],
        hit: u8,
        controls: Controls,
        (params, rate_hz): (&Params, f32),
        mut source: impl FnMut() -> f32,
    ) {
        let angle = FRAC_PI_4 * (1.0 + params.get(controls.pan));
        let gains = [angle.cos(), angle.sin()].map(|gain| SQRT_2 * gain * params.get(controls.level));
        if self.is_quiet() {
            self.gains = gains.map(Ramp::at);
        }
        if hit > 0 {
            self.crest = Some(Gesture::fraction(hit).max(self.level));
        }
        self.gains.iter_mut().zip(gains).for_each(|(ramp, gain)| ramp.aim(gain, frames.len()));
        let frames_per_ms = rate_hz / 1000.0;
        let fall = (-NEPERS_IN_60_DB / (params.get(controls.release) * frames_per_ms)).exp();
        for frame in frames {
            self.level = match self.crest {
                Some(crest) => (self.level + crest / (controls.attack_ms * frames_per_ms)).min(crest),
                None => self.level * fall,
            };
            self.crest.take_if(|crest| self.level >= *crest);
            let sample = self.level * source();
            frame.iter_mut().zip(&mut self.gains).for_each(|(ear, gain)| *ear += sample * gain.step());
        }
    }
}

pub(crate) struct Drums {
    rate_hz: f32,
    noise: Noise,
    envelopes: [Envelope; 3],
    kick_phase: f64,
    /// From 1 at the hit to 0 when the kick's pitch has sunk.
    kick_tension: f32,
    snare_phase: f64,
    pink: [OnePole; 4],
    snare_filter: Svf,
    hihat_filter: Svf,
}

impl Drums {
    pub fn new(rate_hz: u32, seed: u64) -> Self {
        Self {
            rate_hz: rate_hz as f32,
            noise: Noise::new(seed, "drums"),
            envelopes: Default::default(),
            kick_phase: 0.0,
            kick_tension: 0.0,
            snare_phase: 0.0,
            pink: Default::default(),
            snare_filter: Svf::default(),
            hihat_filter: Svf::default(),
        }
    }

    pub fn is_quiet(&self) -> bool {
        self.envelopes.iter().all(Envelope::is_quiet)
    }

    pub fn clear(&mut self) {
        self.envelopes = Default::default();
    }

    pub fn add_to(&mut self, frames: &mut [[f32; 2]], hits: [u8; 3], params: &Params) {
        for (drum, hit) in [Drum::Kick, Drum::Snare, Drum::HiHat].into_iter().zip(hits) {
            if hit > 0 || !self.envelopes[drum as usize].is_quiet() {
                match drum {
                    Drum::Kick => self.kick(frames, hit, params),
                    Drum::Snare => self.snare(frames, hit, params),
                    Drum::HiHat => self.hihat(frames, hit, params),
                }
            }
        }
    }

    fn kick(&mut self, frames: &mut [[f32; 2]], hit: u8, params: &Params) {
        let envelope = &mut self.envelopes[Drum::Kick as usize];
        if envelope.is_quiet() {
            self.kick_phase = 0.0;
        }
        if hit > 0 {
            self.kick_tension = 1.0;
        }
        let (pitch, glide) = (params.get(KICK_PITCH) / self.rate_hz, params.get(KICK_GLIDE));
        // The glide takes half of the release, so that it is heard before the kick has gone.
        let slackening = 1000.0 / (0.5 * params.get(KICK_RELEASE) * self.rate_hz);
        let controls =
            Controls { attack_ms: params.get(KICK_ATTACK), release: KICK_RELEASE, level: KICK_LEVEL, pan: KICK_PAN };
        envelope.play(frames, hit, controls, (params, self.rate_hz), || {
            self.kick_tension = (self.kick_tension - slackening).max(0.0);
            (TAU * advance(&mut self.kick_phase, pitch * (glide + (1.0 - glide) * self.kick_tension))).sin()
        });
    }

    fn snare(&mut self, frames: &mut [[f32; 2]], hit: u8, params: &Params) {
        let pitch = params.get(SNARE_PITCH) / self.rate_hz;
        let tuning = SvfTuning::new(params.get(SNARE_CUTOFF) / self.rate_hz, FRAC_1_SQRT_2);
        let density = Noise::density_gain(self.rate_hz);
        let poles = PINK_POLES.map(|(hz, gain)| (OnePole::coefficient(hz / self.rate_hz), 0.7 * gain * density));
        let controls = Controls { attack_ms: STICK_MS, release: SNARE_RELEASE, level: SNARE_LEVEL, pan: SNARE_PAN };
        self.envelopes[Drum::Snare as usize].play(frames, hit, controls, (params, self.rate_hz), || {
            let white = self.noise.white();
            let pink = self.pink.iter_mut().zip(poles).map(|(pole, (pace, gain))| gain * pole.low_pass(white, pace));
            (TAU * advance(&mut self.snare_phase, pitch)).sin() + self.snare_filter.split(pink.sum(), tuning).high
        });
    }

    fn hihat(&mut self, frames: &mut [[f32; 2]], hit: u8, params: &Params) {
        let tuning = SvfTuning::new((params.get(HIHAT_CUTOFF) / self.rate_hz).min(0.4), FRAC_1_SQRT_2);
        let controls = Controls { attack_ms: STICK_MS, release: HIHAT_RELEASE, level: HIHAT_LEVEL, pan: HIHAT_PAN };
        self.envelopes[Drum::HiHat as usize].play(frames, hit, controls, (params, self.rate_hz), || {
            self.hihat_filter.split(self.noise.white(), tuning).high
        });
    }
}
