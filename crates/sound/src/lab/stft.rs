//! One Hann-windowed frame at a time, with its phases measured at its centre.

use std::cell::RefCell;
use std::f32::consts::{FRAC_PI_2, FRAC_PI_4, TAU};
use std::sync::Arc;

use realfft::num_complex::Complex32;
use realfft::{RealFftPlanner, RealToComplex};

/// The width of the Hann window's main lobe at half power.
pub(super) const HALF_POWER_BINS: f32 = 1.44;

pub(super) struct Stft {
    window: usize,
    /// From the centre outward, scaled so that a sinusoid's peak is its amplitude.
    half_window: Vec<f32>,
    fft: Arc<dyn RealToComplex<f32>>,
    input: Vec<f32>,
    scratch: Vec<Complex32>,
    pub bins: Vec<Complex32>,
}

impl Stft {
    pub fn new(window: usize) -> Self {
        // Padded to twice its length or more, a peak is close enough to a parabola.
        let padded = (2 * window).next_power_of_two();
        let size = if 3 * padded / 4 >= 2 * window { 3 * padded / 4 } else { padded };
        let fft = RealFftPlanner::new().plan_fft_forward(size);
        let height = |index: usize| (1.0 + (TAU * index as f32 / window as f32).cos()) * 2.0 / window as f32;
        Self {
            window,
            half_window: (0..window.div_ceil(2)).map(height).collect(),
            input: fft.make_input_vec(),
            scratch: fft.make_scratch_vec(),
            bins: fft.make_output_vec(),
            fft,
        }
    }

    /// Lends one of this thread's recent transforms, since a screen asks for single frames again and again.
    pub fn with<T>(window: usize, job: impl FnOnce(&mut Self) -> T) -> T {
        const KEPT: usize = 6;
        thread_local!(static RECENT: RefCell<Vec<Stft>> = const { RefCell::new(Vec::new()) });
        let found = RECENT.with_borrow_mut(|recent| {
            recent.iter().position(|stft| stft.window == window).map(|index| recent.remove(index))
        });
        let mut stft = found.unwrap_or_else(|| Self::new(window));
        let result = job(&mut stft);
        RECENT.with_borrow_mut(|recent| {
            recent.truncate(KEPT - 1);
            recent.insert(0, stft);
        });
        result
    }

    /// The spacing of [`Stft::bins`].
    pub fn hz_per_bin(&self, rate_hz: f32) -> f32 {
        rate_hz / self.input.len() as f32
    }

    /// How many of [`Stft::bins`] make one bin of the window's own resolution.
    pub fn padding(&self) -> f32 {
        self.input.len() as f32 / self.window as f32
    }

    /// Beyond its ends, the sound is taken as silent.
    pub fn transform(&mut self, samples: &[f32], centre: usize) {
        self.input.fill(0.0);
        let (earlier, later) = samples.split_at(centre.min(samples.len()));
        for ((input, sample), height) in self.input.iter_mut().zip(later).zip(&self.half_window) {
            *input = sample * height;
        }
        let skipped = (centre - earlier.len()).min(self.half_window.len() - 1);
        let (inputs, heights) = (self.input.iter_mut().rev().skip(skipped), &self.half_window[1 + skipped..]);
        for ((input, sample), height) in inputs.zip(earlier.iter().rev()).zip(heights) {
            *input = sample * height;
        }
        // It fails only on buffers of the wrong size, and these are its own.
        let _ = self.fft.process_with_scratch(&mut self.input, &mut self.bins, &mut self.scratch);
    }

    /// The spectrum between its bins, and 0 beyond them.
    pub fn at(&self, bin: f32) -> Complex32 {
        match self.bins.get(bin as usize..) {
            Some([from, to, ..]) if bin >= 0.0 => from + (to - from) * (bin - (bin as usize) as f32),
            _ => Complex32::ZERO,
        }
    }
}

/// The argument, to 10⁻⁵ radians and several times faster than `atan2`, by Hastings's polynomial.
pub(super) fn angle(Complex32 { re, im }: Complex32) -> f32 {
    let ratio = re.abs().min(im.abs()) / re.abs().max(im.abs()).max(f32::MIN_POSITIVE);
    let series = [0.020_835_1, -0.085_133, 0.180_141, -0.330_299_5, 0.999_866];
    let in_octant = ratio * series.iter().fold(0.0, |sum, term| sum * ratio * ratio + term);
    let in_quadrant = FRAC_PI_4 - (FRAC_PI_4 - in_octant).copysign(re.abs() - im.abs());
    (FRAC_PI_2 - (FRAC_PI_2 - in_quadrant).copysign(re)).copysign(im)
}
