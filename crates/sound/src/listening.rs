//! Small parts that the breath gate and the spectrum both listen with.

use std::sync::Arc;

use realfft::num_complex::Complex;
use realfft::{RealFftPlanner, RealToComplex};

use crate::dsp::{Svf, SvfTuning};

/// A two-pole filter whose tuning never changes.
#[derive(Clone, Copy)]
pub(crate) struct TwoPole(Svf, SvfTuning);

impl TwoPole {
    pub const BUTTERWORTH_Q: f32 = std::f32::consts::FRAC_1_SQRT_2;

    pub fn new(cutoff_hz: f32, q: f32, rate_hz: f32) -> Self {
        Self(Svf::default(), SvfTuning::new(cutoff_hz / rate_hz, q))
    }

    pub fn low_pass(&mut self, sample: f32) -> f32 {
        self.0.split(sample, self.1).low
    }

    pub fn high_pass(&mut self, sample: f32) -> f32 {
        self.0.split(sample, self.1).high
    }
}

/// Changes the rate for analysis, with a fraction of a millisecond's delay: a sixth-order Butterworth
/// low-pass, then straight lines between samples. Not for sound that anyone hears.
pub(crate) struct Downsampler {
    filters: [TwoPole; 3],
    /// Input samples to each output sample, and to the next one due.
    step: f64,
    due: f64,
    previous: f32,
}

impl Downsampler {
    pub fn new(from_hz: u32, to_hz: f32) -> Self {
        let butterworth_qs = [0.517_638, TwoPole::BUTTERWORTH_Q, 1.931_852];
        Self {
            filters: butterworth_qs.map(|q| TwoPole::new(0.4 * to_hz, q, from_hz as f32)),
            step: f64::from(from_hz) / f64::from(to_hz),
            due: 1.0,
            previous: 0.0,
        }
    }

    pub fn push(&mut self, sample: f32, mut on_sample: impl FnMut(f32)) {
        let sample = self.filters.iter_mut().fold(sample, |sample, filter| filter.low_pass(sample));
        while self.due <= 1.0 {
            on_sample(self.previous + (sample - self.previous) * self.due as f32);
            self.due += self.step;
        }
        self.due -= 1.0;
        self.previous = sample;
    }
}

/// The last values of a stream. Each is stored twice, so that any run of them is one slice.
pub(crate) struct History {
    twice: Vec<f32>,
    oldest: usize,
}

impl History {
    pub fn new(length: usize) -> Self {
        Self { twice: vec![0.0; 2 * length], oldest: 0 }
    }

    pub fn push(&mut self, value: f32) {
        let length = self.twice.len() / 2;
        self.twice[self.oldest] = value;
        self.twice[self.oldest + length] = value;
        self.oldest = if self.oldest + 1 == length { 0 } else { self.oldest + 1 };
    }

    /// The last `count` values, oldest first.
    pub fn latest(&self, count: usize) -> &[f32] {
        let end = self.oldest + self.twice.len() / 2;
        &self.twice[end - count..end]
    }

    /// The mean of the last `count` values.
    pub fn mean(&self, count: usize) -> f32 {
        mean(self.latest(count))
    }
}

pub(crate) fn mean(values: &[f32]) -> f32 {
    values.iter().sum::<f32>() / values.len().max(1) as f32
}

/// Over the shorter length, in eight lanes, which the compiler turns into vector instructions.
pub(crate) fn dot(a: &[f32], b: &[f32]) -> f32 {
    let length = a.len().min(b.len());
    let ((a, a_rest), (b, b_rest)) = (a[..length].as_chunks::<8>(), b[..length].as_chunks::<8>());
    let mut lanes = [0.0; 8];
    for (a, b) in a.iter().zip(b) {
        (0..8).for_each(|lane| lanes[lane] += a[lane] * b[lane]);
    }
    lanes.iter().sum::<f32>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f32>()
}

/// |X|² through a window, padded to a power of two. It allocates only when made.
pub(crate) struct PowerSpectrum {
    shape: Vec<f32>,
    fft: Arc<dyn RealToComplex<f32>>,
    input: Vec<f32>,
    bins: Vec<Complex<f32>>,
    scratch: Vec<Complex<f32>>,
    power: Vec<f32>,
}

impl PowerSpectrum {
    pub fn new(shape: Vec<f32>) -> Self {
        let fft = RealFftPlanner::new().plan_fft_forward(shape.len().next_power_of_two());
        Self {
            shape,
            input: fft.make_input_vec(),
            bins: fft.make_output_vec(),
            scratch: fft.make_scratch_vec(),
            power: vec![0.0; fft.complex_len()],
            fft,
        }
    }

    /// The window's length in samples.
    pub fn len(&self) -> usize {
        self.shape.len()
    }

    pub fn analyse(&mut self, samples: &[f32]) -> &[f32] {
        for ((input, sample), weight) in self.input.iter_mut().zip(samples).zip(&self.shape) {
            *input = sample * weight;
        }
        self.input[self.shape.len()..].fill(0.0);
        // This fails only on buffers of the wrong length, and the plan itself made ours.
        _ = self.fft.process_with_scratch(&mut self.input, &mut self.bins, &mut self.scratch);
        for (power, bin) in self.power.iter_mut().zip(&self.bins) {
            *power = bin.norm_sqr();
        }
        &self.power
    }

    pub fn power(&self) -> &[f32] {
        &self.power
    }
}
