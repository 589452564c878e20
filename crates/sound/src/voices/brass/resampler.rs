//! From the model's rate to the device's, by a windowed sinc.
//!
//! It is pulled a sample at a time and adds a quarter of a millisecond. A general resampler's chunks and long
//! kernel would cost more than all the rest of the attack.

use std::f32::consts::PI;

use super::block::{Block, FRAMES, RATE_HZ};

/// Every usual rate needs fewer, and so is exact. An odd one takes the nearest.
const MOST_PHASES: u32 = 512;
const LANES: usize = 8;
/// The kernel's length, in samples at the device's rate or at 48 kHz, whichever is lower.
const SPAN: f32 = 20.0;
/// The corner as a share of that rate. The Blackman window is then 70 dB down just past half the rate.
const CORNER: f32 = 0.39;

pub struct Resampler {
    rate_hz: u32,
    taps: usize,
    phases: u32,
    /// One kernel for each phase, and one for a whole sample further.
    kernels: Vec<f32>,
    /// The model's latest samples. The kernel covers those from `start`.
    recent: Vec<f32>,
    start: usize,
    /// The position between two of them, in parts of `rate_hz`, so that it never drifts.
    remainder: u32,
}

impl Resampler {
    pub fn new(rate_hz: u32) -> Self {
        let band_share = rate_hz.min(48_000) as f32 / RATE_HZ;
        let is_exact = |phases: &u32| (RATE_HZ as u32 * phases).is_multiple_of(rate_hz);
        let phases = (1..MOST_PHASES).find(is_exact).unwrap_or(MOST_PHASES);
        let taps = ((SPAN / band_share) as usize).next_multiple_of(LANES);
        let kernel = |phase: u32, tap: usize| {
            let offset = tap as f32 + 1.0 - phase as f32 / phases as f32 - 0.5 * taps as f32;
            let cos = (2.0 * PI * offset / taps as f32).cos();
            let window = 0.34 + cos * (0.5 + 0.16 * cos);
            let width = 2.0 * CORNER * band_share;
            window * if offset == 0.0 { width } else { (PI * width * offset).sin() / (PI * offset) }
        };
        let kernels = (0..=phases).flat_map(|phase| (0..taps).map(move |tap| kernel(phase, tap))).collect();
        let mut resampler =
            Self { rate_hz, taps, phases, kernels, recent: vec![0.0; taps + FRAMES], start: 0, remainder: 0 };
        resampler.reset();
        resampler
    }

    pub fn reset(&mut self) {
        self.recent.fill(0.0);
        // Ticks differ by a sample. With that much in hand, each calls for its block early, with its own tone.
        self.start = FRAMES - (RATE_HZ as u32).div_ceil(self.rate_hz) as usize;
        self.remainder = 0;
    }

    /// Fills `output`, calling `play` for each block that it needs.
    pub fn fill(&mut self, output: &mut [f32], mut play: impl FnMut(&mut Block)) {
        let (whole, part) = (RATE_HZ as u32 / self.rate_hz, RATE_HZ as u32 % self.rate_hz);
        let phases_per_part = self.phases as f32 / self.rate_hz as f32;
        for sample in output {
            if self.start > FRAMES {
                let mut block = [0.0; FRAMES];
                play(&mut block);
                self.recent.copy_within(FRAMES.., 0);
                self.recent[self.taps..].copy_from_slice(&block);
                self.start -= FRAMES;
            }
            *sample = self.convolve((self.remainder as f32 * phases_per_part + 0.5) as u32 as usize);
            self.start += whole as usize;
            self.remainder += part;
            if self.remainder >= self.rate_hz {
                self.remainder -= self.rate_hz;
                self.start += 1;
            }
        }
    }

    #[inline]
    fn convolve(&self, phase: usize) -> f32 {
        let (kernel, _) = self.kernels[phase * self.taps..][..self.taps].as_chunks::<LANES>();
        let (samples, _) = self.recent[self.start..][..self.taps].as_chunks::<LANES>();
        let mut sums = [0.0; LANES];
        for (weights, samples) in kernel.iter().zip(samples) {
            sums = std::array::from_fn(|lane| sums[lane] + weights[lane] * samples[lane]);
        }
        let folded: [f32; 4] = std::array::from_fn(|lane| sums[lane] + sums[lane + 4]);
        (folded[0] + folded[2]) + (folded[1] + folded[3])
    }
}
