//! The flanger and the chorus: delays that an LFO sweeps.

use std::array;

use uncoil_music::params::effects::{
    CHORUS_DELAY, CHORUS_DEPTH, CHORUS_MIX, CHORUS_NOISE_CUTOFF, CHORUS_NOISE_Q, CHORUS_RATE, CHORUS_SHAPE,
    CHORUS_VOICES, FLANGER_DELAY, FLANGER_DEPTH, FLANGER_FEEDBACK, FLANGER_MIX, FLANGER_RATE, FLANGER_SHAPE, LfoShape,
};
use uncoil_music::params::{Param, Params};

use super::Stage;
use super::lfo::{Lfo, Wave};
use crate::dsp::{Delay, Lag, Noise};

const MAX_VOICES: usize = 4;
/// Where each chorus voice starts in its cycle. The second mirrors the first, so that the pitch stays centred.
const VOICE_PHASES: [f64; MAX_VOICES] = [0.0, 0.5, 0.25, 0.75];
/// Each voice's left and right gains, for one voice to four. Each ear's add up to 1.
const VOICE_GAINS: [[[f32; 2]; MAX_VOICES]; MAX_VOICES] = [
    [[1.0, 1.0], [0.0, 0.0], [0.0, 0.0], [0.0, 0.0]],
    [[0.85, 0.15], [0.15, 0.85], [0.0, 0.0], [0.0, 0.0]],
    [[0.6, 0.05], [0.05, 0.6], [0.35, 0.35], [0.0, 0.0]],
    [[0.48, 0.02], [0.02, 0.48], [0.35, 0.15], [0.15, 0.35]],
];

/// A line for each ear, and the two parameters that say where they are read.
struct Lines {
    frames_per_ms: f32,
    controls: [(&'static Param, Lag); 2],
    ears: [Delay; 2],
}

impl Lines {
    fn new(rate_hz: f32, delay: &'static Param, depth: &'static Param) -> Self {
        let frames_per_ms = rate_hz / 1000.0;
        let line = Delay::new((delay.max + depth.max) * frames_per_ms);
        Self {
            frames_per_ms,
            controls: [delay, depth].map(|param| (param, Lag::declick(rate_hz))),
            ears: [line.clone(), line],
        }
    }

    /// The next frame's delay and depth, in frames. The depth stops where the delay would go under one.
    #[inline]
    fn span(&mut self, params: &Params) -> (f32, f32) {
        let [delay, depth] =
            self.controls.each_mut().map(|(param, lag)| lag.follow(params.get(param)) * self.frames_per_ms);
        (delay.max(1.0), depth.min(delay.max(1.0) - 1.0))
    }

    fn clear(&mut self) {
        self.ears.iter_mut().for_each(Delay::clear);
    }
}

pub(super) struct Flanger {
    lines: Lines,
    lfo: Lfo,
    feedback: Lag,
    mix: Lag,
}

impl Flanger {
    pub fn new(rate_hz: f32, seed: u64) -> Self {
        Self {
            lines: Lines::new(rate_hz, FLANGER_DELAY, FLANGER_DEPTH),
            lfo: Lfo::new(rate_hz, 0.0, Noise::new(seed, "flanger")),
            feedback: Lag::declick(rate_hz),
            mix: Lag::declick(rate_hz),
        }
    }
}

impl Stage for Flanger {
    fn process(&mut self, frames: &mut [[f32; 2]], params: &Params) {
        let wave = Wave::new(params.choice(FLANGER_SHAPE), params.get(FLANGER_RATE));
        for frame in frames {
            let (delay, depth) = self.lines.span(params);
            let swept = delay + depth * self.lfo.step(wave);
            let feedback = self.feedback.follow(params.get(FLANGER_FEEDBACK));
            let mix = self.mix.follow(params.get(FLANGER_MIX));
            for (sample, line) in frame.iter_mut().zip(&mut self.lines.ears) {
                let wet = line.tap(swept);
                line.push(*sample + feedback * wet);
                *sample += mix * (wet - *sample);
            }
        }
    }

    fn clear(&mut self) {
        self.lines.clear();
    }
}

pub(super) struct Chorus {
    lines: Lines,
    lfos: [Lfo; MAX_VOICES],
    gains: [[Lag; 2]; MAX_VOICES],
    mix: Lag,
}

impl Chorus {
    pub fn new(rate_hz: f32, seed: u64) -> Self {
        let noise = |voice: usize| Noise::new(seed.wrapping_add(voice as u64), "chorus");
        Self {
            lines: Lines::new(rate_hz, CHORUS_DELAY, CHORUS_DEPTH),
            lfos: array::from_fn(|voice| Lfo::new(rate_hz, VOICE_PHASES[voice], noise(voice))),
            gains: [[Lag::declick(rate_hz); 2]; MAX_VOICES],
            mix: Lag::declick(rate_hz),
        }
    }
}

impl Stage for Chorus {
    fn process(&mut self, frames: &mut [[f32; 2]], params: &Params) {
        let shape = params.choice(CHORUS_SHAPE);
        let rate = if shape == LfoShape::Noise { CHORUS_NOISE_CUTOFF } else { CHORUS_RATE };
        let wave = Wave { shape, rate_hz: params.get(rate), noise_q: params.get(CHORUS_NOISE_Q) };
        let gains = VOICE_GAINS[params.get(CHORUS_VOICES) as usize - 1];
        for frame in frames {
            let (delay, depth) = self.lines.span(params);
            let mut wet = [0.0; 2];
            for ((lfo, lags), gains) in self.lfos.iter_mut().zip(&mut self.gains).zip(gains) {
                let swept = delay + depth * lfo.step(wave);
                for ear in 0..2 {
                    let gain = lags[ear].follow(gains[ear]);
                    if gain > 0.0 {
                        wet[ear] += gain * self.lines.ears[ear].tap(swept);
                    }
                }
            }
            let mix = self.mix.follow(params.get(CHORUS_MIX));
            for ((sample, line), wet) in frame.iter_mut().zip(&mut self.lines.ears).zip(wet) {
                line.push(*sample);
                *sample += mix * (wet - *sample);
            }
        }
    }

    fn clear(&mut self) {
        self.lines.clear();
    }
}
