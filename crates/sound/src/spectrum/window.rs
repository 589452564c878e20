//! The power spectrum through one window length, and what can be read from it.

use std::f32::consts::TAU;
use std::ops::Range;

use super::{LOWEST_HZ, RANGE_DB};
use crate::listening::PowerSpectrum;

pub(super) struct Window {
    spectrum: PowerSpectrum,
    bin_hz: f32,
    /// The power of a full-scale sine's peak.
    full_scale: f32,
}

impl Window {
    pub fn new(length_s: f32, rate_hz: f32) -> Self {
        let length = (length_s * rate_hz) as usize;
        // Blackman: its side lobes, 58 dB down, stay out of the picture.
        let blackman = |n: usize| {
            let phase = TAU * (n as f32 + 0.5) / length as f32;
            0.42 - 0.5 * phase.cos() + 0.08 * (2.0 * phase).cos()
        };
        let shape: Vec<f32> = (0..length).map(blackman).collect();
        Self {
            bin_hz: rate_hz / length.next_power_of_two() as f32,
            full_scale: (shape.iter().sum::<f32>() / 2.0).powi(2),
            spectrum: PowerSpectrum::new(shape),
        }
    }

    pub fn len(&self) -> usize {
        self.spectrum.len()
    }

    pub fn analyse(&mut self, samples: &[f32]) {
        self.spectrum.analyse(samples);
    }

    /// Gives each visible peak's frequency and level in dBFS, from a parabola through its three bins.
    pub fn for_each_peak(&self, range_hz: Range<f32>, mut on_peak: impl FnMut(f32, f32)) {
        let faintest = self.full_scale * 10_f32.powf(-RANGE_DB / 10.0);
        let first = ((range_hz.start / self.bin_hz) as usize).saturating_sub(1);
        let end = (range_hz.end / self.bin_hz) as usize + 1;
        for (below, bins) in self.spectrum.power().windows(3).enumerate().take(end).skip(first) {
            if bins[1] > faintest && bins[1] > bins[0] && bins[1] >= bins[2] {
                // A neighbour in a null would bend the parabola far above the true peak.
                let db = |power: f32| 10.0 * (power.max(0.1 * bins[1]) / self.full_scale).log10();
                let (left, top, right) = (db(bins[0]), db(bins[1]), db(bins[2]));
                let offset = 0.5 * (left - right) / (left - 2.0 * top + right).min(-1e-6);
                let hz = (below as f32 + 1.0 + offset) * self.bin_hz;
                if range_hz.contains(&hz) {
                    on_peak(hz, top - 0.25 * (left - right) * offset);
                }
            }
        }
    }

    /// Σ f|X|² / Σ |X|².
    pub fn centroid_hz(&self) -> f32 {
        self.mean_by_energy(|hz| hz)
    }

    /// Half of all bins lie within a quarter of the pitch of a harmonic. Noise has as much energy outside
    /// them as inside, so the difference is the harmonics' own.
    pub fn harmonicity(&self, pitch_hz: f32) -> f32 {
        let side = |hz: f32| {
            let from_band_edge = hz / pitch_hz - 0.75;
            let inside = from_band_edge >= 0.0 && from_band_edge - (from_band_edge as u32 as f32) < 0.5;
            if inside { 1.0 } else { -1.0 }
        };
        self.mean_by_energy(side).clamp(0.0, 1.0)
    }

    fn mean_by_energy(&self, value_at: impl Fn(f32) -> f32) -> f32 {
        let first = (0.5 * LOWEST_HZ / self.bin_hz).ceil() as usize;
        let (mut weighted, mut total) = (0.0, f32::MIN_POSITIVE);
        for (bin, power) in self.spectrum.power().iter().enumerate().skip(first) {
            weighted += power * value_at(bin as f32 * self.bin_hz);
            total += power;
        }
        weighted / total
    }
}
