//! Convolution with no delay, whose cost is spread evenly over time.
//!
//! The head of the response is a plain FIR. The rest is cut into partitions for three FFT sections, each with blocks
//! eight times as long as the one before. A section has a whole block's time to work on a block, and does a share at
//! every step. (fft-convolver's two-stage engine does all of a long block's work at once, which would drop out.)

use std::sync::Arc;

use realfft::num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

const GROWTH: usize = 8;
const SECTIONS: u32 = 3;
const LANES: usize = 8;

pub(super) struct Convolver {
    /// The first `step` taps, last first.
    head: Vec<f32>,
    /// The last step's input, then this step's.
    recent: Vec<f32>,
    /// What the sections add to this step.
    due: Vec<f32>,
    filled: usize,
    sections: Vec<Section>,
}

impl Convolver {
    /// Work is done every `step` frames, which must be a power of two of at least [`LANES`].
    pub fn new(response: &[f32], step: usize, planner: &mut RealFftPlanner<f32>) -> Self {
        // A section's output begins on the last step of the block after the one that it heard.
        let first_tap = |block: usize| (2 * block - step).min(response.len());
        let sections = (0..SECTIONS).filter_map(|index| {
            let block = step * GROWTH.pow(index);
            let end = if index + 1 == SECTIONS { response.len() } else { first_tap(block * GROWTH) };
            let taps = &response[first_tap(block)..end];
            (!taps.is_empty()).then(|| Section::new(taps, block, block / step, planner))
        });
        Self {
            head: (0..step).rev().map(|tap| response.get(tap).copied().unwrap_or(0.0)).collect(),
            recent: vec![0.0; 2 * step],
            due: vec![0.0; step],
            filled: 0,
            sections: sections.collect(),
        }
    }

    pub fn process<'a>(&mut self, samples: impl Iterator<Item = &'a mut f32>) {
        let step = self.head.len();
        for sample in samples {
            self.recent[step + self.filled] = *sample;
            *sample = self.due[self.filled] + dot(&self.head, &self.recent[self.filled + 1..][..step]);
            self.filled += 1;
            if self.filled == step {
                self.filled = 0;
                self.recent.copy_within(step.., 0);
                self.due.fill(0.0);
                self.sections.iter_mut().for_each(|section| section.step(&self.recent[..step], &mut self.due));
            }
        }
    }

    pub fn clear(&mut self) {
        self.recent.fill(0.0);
        self.due.fill(0.0);
        self.sections.iter_mut().for_each(Section::clear);
    }
}

/// Summed in lanes, which the compiler can vectorise.
fn dot(a: &[f32], b: &[f32]) -> f32 {
    let mut sums = [0.0; LANES];
    for (a, b) in a.as_chunks::<LANES>().0.iter().zip(b.as_chunks::<LANES>().0) {
        sums = std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
    }
    sums.iter().sum()
}

/// Real and imaginary parts apart, again for the vectoriser.
#[derive(Clone)]
struct Spectrum {
    real: Vec<f32>,
    imaginary: Vec<f32>,
}

impl Spectrum {
    fn silent(bins: usize) -> Self {
        Self { real: vec![0.0; bins], imaginary: vec![0.0; bins] }
    }

    fn set(&mut self, bins: &[Complex32]) {
        for ((real, imaginary), bin) in self.real.iter_mut().zip(&mut self.imaginary).zip(bins) {
            (*real, *imaginary) = (bin.re, bin.im);
        }
    }

    fn add_product(&mut self, a: &Self, b: &Self) {
        let sums = self.real.iter_mut().zip(&mut self.imaginary);
        let factors = a.real.iter().zip(&a.imaginary).zip(b.real.iter().zip(&b.imaginary));
        for ((real, imaginary), ((a_re, a_im), (b_re, b_im))) in sums.zip(factors) {
            *real += a_re * b_re - a_im * b_im;
            *imaginary += a_re * b_im + a_im * b_re;
        }
    }

    fn clear(&mut self) {
        self.real.fill(0.0);
        self.imaginary.fill(0.0);
    }
}

/// Uniformly partitioned overlap-save.
struct Section {
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    partitions: Vec<Spectrum>,
    /// A ring of the spectra of past input. Only the `heard` newest count, so clearing it costs nothing.
    history: Vec<Spectrum>,
    newest: usize,
    heard: usize,
    sum: Spectrum,
    /// The last block of input, then the one that is filling.
    input: Vec<f32>,
    output: Vec<f32>,
    steps_per_block: usize,
    steps_filled: usize,
    samples: Vec<f32>,
    bins: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl Section {
    fn new(taps: &[f32], block: usize, steps_per_block: usize, planner: &mut RealFftPlanner<f32>) -> Self {
        let (forward, inverse) = (planner.plan_fft_forward(2 * block), planner.plan_fft_inverse(2 * block));
        let mut section = Self {
            partitions: Vec::new(),
            history: Vec::new(),
            newest: 0,
            heard: 0,
            sum: Spectrum::silent(block + 1),
            input: vec![0.0; 2 * block],
            output: vec![0.0; block],
            steps_per_block,
            steps_filled: 0,
            samples: forward.make_input_vec(),
            bins: forward.make_output_vec(),
            scratch: vec![Complex32::ZERO; forward.get_scratch_len().max(inverse.get_scratch_len())],
            forward,
            inverse,
        };
        for partition in taps.chunks(block) {
            section.samples.fill(0.0);
            section.samples.iter_mut().zip(partition).for_each(|(sample, tap)| *sample = tap / (2 * block) as f32);
            section.transform();
            let mut spectrum = Spectrum::silent(block + 1);
            spectrum.set(&section.bins);
            section.partitions.push(spectrum);
        }
        // A copy, where zeros would do, so that its pages are mapped here and not in the audio thread.
        section.history = section.partitions.clone();
        section
    }

    fn transform(&mut self) {
        // It fails only on buffers of the wrong length, and these came from the plan.
        let _ = self.forward.process_with_scratch(&mut self.samples, &mut self.bins, &mut self.scratch);
    }

    /// Hears one step, does one step's share of the work, and adds its part of the next step to `due`.
    fn step(&mut self, heard: &[f32], due: &mut [f32]) {
        let (block, steps, count) = (self.output.len(), self.steps_per_block, self.partitions.len());
        self.input[block + self.steps_filled * heard.len()..][..heard.len()].copy_from_slice(heard);
        self.steps_filled = (self.steps_filled + 1) % steps;
        let share = self.steps_filled;
        if share == 0 {
            self.samples.copy_from_slice(&self.input);
            self.input.copy_within(block.., 0);
            self.transform();
            self.newest = (self.newest + 1) % count;
            self.history[self.newest].set(&self.bins);
            self.heard = (self.heard + 1).min(count);
        }
        for age in share * count / steps..((share + 1) * count / steps).min(self.heard) {
            self.sum.add_product(&self.history[(self.newest + count - age) % count], &self.partitions[age]);
        }
        if share + 1 == steps {
            self.finish_block();
        }
        let output = &self.output[(share + 1) % steps * due.len()..];
        due.iter_mut().zip(output).for_each(|(due, sample)| *due += sample);
    }

    fn finish_block(&mut self) {
        for ((bin, &real), &imaginary) in self.bins.iter_mut().zip(&self.sum.real).zip(&self.sum.imaginary) {
            *bin = Complex32::new(real, imaginary);
        }
        self.sum.clear();
        // Its one other complaint, an imaginary part at 0 Hz or Nyquist, is ignored in its result anyway.
        let _ = self.inverse.process_with_scratch(&mut self.bins, &mut self.samples, &mut self.scratch);
        let block = self.output.len();
        self.output.copy_from_slice(&self.samples[block..]);
    }

    fn clear(&mut self) {
        self.heard = 0;
        self.sum.clear();
        self.input.fill(0.0);
        self.output.fill(0.0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::Noise;

    #[test]
    fn it_matches_direct_convolution_on_both_sides_of_every_section_boundary() {
        let mut noise = Noise::new(1, "test");
        for length in [1, 8, 9, 119, 120, 121, 1016, 1017, 3000] {
            let response: Vec<f32> = (0..length).map(|_| noise.white()).collect();
            let input: Vec<f32> = (0..5000).map(|_| noise.white()).collect();
            let mut convolver = Convolver::new(&response, 8, &mut RealFftPlanner::new());
            convolver.process(input[..1234].to_vec().iter_mut());
            convolver.clear();
            let mut output = input.clone();
            output.chunks_mut(37).for_each(|block| convolver.process(block.iter_mut()));
            for (frame, heard) in output.iter().enumerate() {
                let direct: f32 = response.iter().zip(input[..=frame].iter().rev()).map(|(tap, x)| tap * x).sum();
                assert!(
                    (heard - direct).abs() < 1e-3,
                    "frame {frame} of a response of {length}: {heard}, not {direct}"
                );
            }
        }
    }
}
