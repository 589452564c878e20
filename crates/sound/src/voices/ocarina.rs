//! The ocarina: a Helmholtz resonator, which has one mode and no overtones, kept singing by a jet that saturates.

use std::f32::consts::{PI, TAU};

use realfft::num_complex::Complex32;
use uncoil_music::Tone;
use uncoil_music::params::{Params, voice};

use super::Voice;
use super::wind::{Wind, playable_hz};
use crate::dsp::{Noise, OnePole, Ramp};

/// The third harmonic then stays under Nyquist.
const MIN_PERIOD_FRAMES: f32 = 6.5;
/// These are chosen by judgement. The jet's gain is over the vessel's loss, and noise is given at its full setting.
const VESSEL_Q: f32 = 14.0;
const JET_GAIN: f32 = 2.5;
const VESSEL_NOISE: f32 = 0.25;
const EDGE_NOISE: f32 = 0.03;
const EDGE_NOISE_HZ: f32 = 2500.0;
const VIBRATO_PRESSURE: f32 = 0.4;
/// The jet's own second and third harmonics at full breath, beside the vessel's note.
const JET_HARMONICS: [f32; 2] = [0.05, 0.03];
/// The vessel settles at an amplitude of 1, and a pure tone is loud for its peak.
const LEVEL: f32 = 0.36;

pub(crate) struct Ocarina {
    rate_hz: f32,
    wind: Wind,
    /// The flow in the vessel's neck, and the pressure inside it a quarter of a cycle behind.
    vessel: Complex32,
    swell: Ramp,
    noise: Noise,
    edge: OnePole,
}

impl Ocarina {
    pub fn new(rate_hz: u32, seed: u64) -> Self {
        Self {
            rate_hz: rate_hz as f32,
            wind: Wind::default(),
            vessel: Complex32::ZERO,
            swell: Ramp::at(1.0),
            noise: Noise::new(seed, "ocarina"),
            edge: OnePole::default(),
        }
    }
}

impl Voice for Ocarina {
    fn render(&mut self, tone: &Tone, params: &Params, tick: &mut [f32]) {
        if self.wind.follow(tone.breath, playable_hz(tone, self.rate_hz, MIN_PERIOD_FRAMES), tick.len()) {
            // The tongue sets it going, where noise alone would take some tenths of a second.
            self.vessel = Complex32::new(0.6, 0.0);
        }
        let pitch = self.wind.pitch_hz / self.rate_hz;
        let loss = PI * pitch / VESSEL_Q;
        let turn = Complex32::from_polar(1.0 - loss, TAU * pitch);
        let noisiness = params.get(voice::BREATH_NOISE);
        let vessel_noise = VESSEL_NOISE * noisiness * loss.sqrt();
        let edge_noise = EDGE_NOISE * noisiness * Noise::density_gain(self.rate_hz);
        let edge = OnePole::coefficient(EDGE_NOISE_HZ / self.rate_hz);
        self.swell.aim(1.0 + VIBRATO_PRESSURE * tone.sway, tick.len());
        for sample in tick {
            let (breath, white) = (self.wind.breath.step(), self.noise.white());
            self.vessel *= turn;
            // The jet saturates on the amplitude and not on the waveform, so it cannot alias or pull the pitch.
            self.vessel *= 1.0 + loss * JET_GAIN / (1.0 + (JET_GAIN - 1.0) * self.vessel.norm_sqr());
            self.vessel.re += vessel_noise * white;
            let second = self.vessel * self.vessel;
            let jet = JET_HARMONICS[0] * second.re + JET_HARMONICS[1] * (second * self.vessel).im;
            let note = LEVEL * self.swell.step() * (self.vessel.im + breath * jet);
            *sample = breath * (note + edge_noise * self.edge.low_pass(white, edge));
        }
    }

    fn reset(&mut self) {
        (self.wind, self.vessel) = Default::default();
    }
}
