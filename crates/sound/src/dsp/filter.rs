//! One-pole and state-variable filters, which stay stable while they are swept.

use std::f32::consts::{PI, TAU};

use super::flush;

#[derive(Clone, Copy, Default)]
pub(crate) struct OnePole {
    lows: f32,
}

impl OnePole {
    /// `cutoff` is in cycles a frame, as is every frequency here.
    pub fn coefficient(cutoff: f32) -> f32 {
        -(-TAU * cutoff).exp_m1()
    }

    /// The low-pass's gain at a frequency, and its delay there in frames.
    pub fn response(coefficient: f32, frequency: f32) -> (f32, f32) {
        let (radians, pole) = (TAU * frequency, 1.0 - coefficient);
        let (real, imaginary) = (1.0 - pole * radians.cos(), pole * radians.sin());
        (coefficient / real.hypot(imaginary), imaginary.atan2(real) / radians)
    }

    #[inline]
    pub fn low_pass(&mut self, input: f32, coefficient: f32) -> f32 {
        self.lows = flush(self.lows + coefficient * (input - self.lows));
        self.lows
    }

    #[inline]
    pub fn high_pass(&mut self, input: f32, coefficient: f32) -> f32 {
        input - self.low_pass(input, coefficient)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct SvfTuning {
    warped: f32,
    damping: f32,
    scale: f32,
}

impl SvfTuning {
    pub fn new(cutoff: f32, q: f32) -> Self {
        let (warped, damping) = ((PI * cutoff.min(0.45)).tan(), 1.0 / q);
        Self { warped, damping, scale: 1.0 / (1.0 + warped * (warped + damping)) }
    }
}

pub(crate) struct Bands {
    pub low: f32,
    /// Its gain is 1 at the cutoff, whatever the Q.
    pub band: f32,
    pub high: f32,
}

/// Two poles, from two trapezoidal integrators.
#[derive(Clone, Copy, Default)]
pub(crate) struct Svf {
    band_state: f32,
    low_state: f32,
}

impl Svf {
    #[inline]
    pub fn split(&mut self, input: f32, tuning: SvfTuning) -> Bands {
        let SvfTuning { warped, damping, scale } = tuning;
        let high = (input - (warped + damping) * self.band_state - self.low_state) * scale;
        let band = warped * high + self.band_state;
        let low = warped * band + self.low_state;
        self.band_state = band + warped * high;
        self.low_state = low + warped * band;
        if self.band_state.abs() + self.low_state.abs() < 1e-15 {
            *self = Self::default();
        }
        Bands { low, band: damping * band, high }
    }
}
