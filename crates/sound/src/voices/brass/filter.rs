//! First- and second-order sections at the model's rate, which can be retuned while they ring.
//!
//! Those in `dsp` test for denormals on every sample, which this voice cannot afford, and does not need: its air
//! never comes quite to rest.

use std::f32::consts::{PI, TAU};

use super::block::RATE_HZ;

#[derive(Clone, Copy, Default)]
pub struct OnePole {
    share: f32,
    low: f32,
}

impl OnePole {
    pub fn tune(&mut self, corner_hz: f32) {
        self.share = -(-TAU * corner_hz / RATE_HZ).exp_m1();
    }

    #[inline]
    pub fn high_pass(&mut self, input: f32) -> f32 {
        let high = input - self.low;
        self.low += self.share * high;
        high
    }
}

pub struct Bands {
    pub low: f32,
    /// Peaks at Q.
    pub band: f32,
    pub high: f32,
}

/// A state-variable filter with trapezoidal integrators.
#[derive(Clone, Copy, Default)]
pub struct Resonator {
    gains: [f32; 3],
    damping: f32,
    band: f32,
    low: f32,
}

impl Resonator {
    pub fn tune(&mut self, centre_hz: f32, q: f32) {
        let warped = (PI * (centre_hz / RATE_HZ).min(0.4)).tan();
        self.damping = 1.0 / q;
        let gain = 1.0 / (1.0 + warped * (warped + self.damping));
        self.gains = [gain, gain * warped, gain * warped * warped];
    }

    #[inline]
    pub fn split(&mut self, input: f32) -> Bands {
        let excess = input - self.low;
        let band = self.gains[0] * self.band + self.gains[1] * excess;
        let low = self.low + self.gains[1] * self.band + self.gains[2] * excess;
        self.band = band + band - self.band;
        self.low = low + low - self.low;
        Bands { low, band, high: input - self.damping * band - low }
    }
}
