//! The slow wave that sweeps an effect.

use std::f32::consts::PI;

use uncoil_music::params::effects::LfoShape;

use crate::dsp::{Lag, Noise, Ramp, Svf, SvfTuning, advance};

/// The wave is worked out this often, and joined up by straight lines.
const POINTS_PER_S: f32 = 2000.0;
/// Two lags of this length round the edges of a square or a saw, which would click in a delay.
const EDGE_S: f32 = 0.003;
/// Noise is scaled to this RMS, so that it seldom meets the ends of the sweep.
const NOISE_RMS: f32 = 0.4;

#[derive(Clone, Copy)]
pub(super) struct Wave {
    pub shape: LfoShape,
    /// Cycles a second, or the cutoff of noise.
    pub rate_hz: f32,
    pub noise_q: f32,
}

impl Wave {
    pub fn new(shape: LfoShape, rate_hz: f32) -> Self {
        Self { shape, rate_hz, noise_q: 2.0 }
    }
}

#[derive(Clone)]
pub(super) struct Lfo {
    frames_per_point: usize,
    points_per_s: f32,
    frames_left: usize,
    phase: f64,
    noise: Noise,
    noise_filter: Svf,
    edges: [Lag; 2],
    line: Ramp,
}

impl Lfo {
    pub fn new(rate_hz: f32, phase: f64, noise: Noise) -> Self {
        let frames_per_point = (rate_hz / POINTS_PER_S) as usize;
        let points_per_s = rate_hz / frames_per_point as f32;
        let mut edge = Lag::new(EDGE_S, points_per_s);
        edge.follow(0.0);
        Self {
            frames_per_point,
            points_per_s,
            frames_left: 0,
            phase,
            noise,
            noise_filter: Svf::default(),
            edges: [edge; 2],
            line: Ramp::default(),
        }
    }

    /// The next frame's value, within −1..1.
    #[inline]
    pub fn step(&mut self, wave: Wave) -> f32 {
        if self.frames_left == 0 {
            let point = self.next_point(wave);
            let rounded = self.edges.iter_mut().fold(point, |value, edge| edge.follow(value));
            self.line.aim(rounded, self.frames_per_point);
            self.frames_left = self.frames_per_point;
        }
        self.frames_left -= 1;
        self.line.step()
    }

    fn next_point(&mut self, wave: Wave) -> f32 {
        let cycles = wave.rate_hz / self.points_per_s;
        let phase = advance(&mut self.phase, cycles);
        match wave.shape {
            LfoShape::Sine => (2.0 * PI * phase).sin(),
            LfoShape::Triangle => 1.0 - 4.0 * ((phase + 0.25).fract() - 0.5).abs(),
            LfoShape::Square => 1_f32.copysign(0.5 - phase),
            LfoShape::Saw => 2.0 * (phase + 0.5).fract() - 1.0,
            LfoShape::Noise => {
                // A two-pole low-pass keeps π · Q · cutoff of white noise's power, which is a third.
                let input = self.noise.white() * NOISE_RMS * (3.0 / (PI * wave.noise_q * cycles)).sqrt();
                self.noise_filter.split(input, SvfTuning::new(cycles, wave.noise_q)).low.clamp(-1.0, 1.0)
            }
        }
    }
}
