//! The classic engine: harmonics, then a high-pass, a peak, and a low-pass that breath opens. docs/sound.md has its
//! formulas. The harmonics are summed into one cycle of a table whenever their recipe changes.

use std::f32::consts::{FRAC_1_SQRT_2, FRAC_PI_2, TAU};
use std::sync::Arc;

use realfft::num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner};
use uncoil_music::params::voices::{
    CLASSIC_HIGH_PASS, CLASSIC_PEAK, CLASSIC_PEAK_GAIN, CLASSIC_RESONANCE, FOLLOW_INDEX,
};
use uncoil_music::params::{Params, voice};
use uncoil_music::{Instrument, Tone};

use super::Voice;
use super::wind::{Wind, playable_hz};
use crate::dsp::{Lag, Noise, Ramp, Svf, SvfTuning, TICK_S, advance, cubic, decibels_to_gain};

const TABLE_LENGTH: usize = 2048;
/// An eighth of the table's length, which keeps the images of its cubic interpolation far under the tone.
const MAX_HARMONICS: usize = 256;
/// Harmonics fade out between these fractions of the rate, so that none pops in or out as the pitch moves.
const FADE_BAND: (f32, f32) = (0.40, 0.46);
/// With the crest that the harmonics' phases leave, full breath then peaks near 0.5.
const FULL_RMS: f32 = 0.19;
/// Each octave of harmonics lags the one below by this much of a cycle. In phase they would make a quiet, spiky pulse.
const CYCLES_PER_OCTAVE: f32 = 0.07;
/// The amplitude of the noise ahead of the filters, with Breath noise at its full. Chosen by judgement.
const FULL_NOISE: f32 = 0.15;
const PEAK_Q: f32 = 1.0;
const INDEX_LAG_S: f32 = 0.1;
const CUTOFF_LAG_S: f32 = 0.008;
/// The table is kept until something in its recipe has moved by this share.
const TOLERANCE: f32 = 0.01;

/// All that the table depends on. Frequencies are in cycles a frame.
#[derive(Clone, Copy, Default)]
struct Recipe {
    pitch: f32,
    /// α.
    slope: f32,
    /// B_p.
    register_brassiness: f32,
    high_pass: f32,
    peak: f32,
    peak_gain: f32,
    low_pass: f32,
    resonance: f32,
}

impl Recipe {
    fn is_near(&self, other: &Self) -> bool {
        let values = |r: &Self| {
            [r.pitch, r.slope, r.register_brassiness, r.high_pass, r.peak, r.peak_gain, r.low_pass, r.resonance]
        };
        values(self).into_iter().zip(values(other)).all(|(own, other)| (own - other).abs() <= TOLERANCE * own)
    }

    /// The power gain of the three filters, by their analogue prototypes.
    fn power_gain(&self, frequency: f32) -> f32 {
        let [high, peak, low] = [self.high_pass, self.peak, self.low_pass].map(|corner| (frequency / corner).powi(2));
        let poles = |squared: f32, q: f32| (1.0 - squared).powi(2) + squared / (q * q);
        high * high * poles(peak, PEAK_Q / self.peak_gain)
            / (poles(high, FRAC_1_SQRT_2) * poles(peak, PEAK_Q) * poles(low, self.resonance))
    }
}

#[derive(Clone)]
struct Table {
    /// One cycle, and its first three points again.
    points: Vec<f32>,
    recipe: Recipe,
    harmonics: usize,
    /// Σ f|X|² / Σ |X|² of what comes out of the filters.
    centroid: f32,
}

impl Table {
    #[inline]
    fn at(&self, phase: f32) -> f32 {
        let place = phase * TABLE_LENGTH as f32;
        let points = &self.points[place as usize % TABLE_LENGTH..][..4];
        cubic([points[0], points[1], points[2], points[3]], place - place as u32 as f32)
    }
}

struct Harmonics {
    /// Each harmonic's ln h, and its phase.
    series: Vec<(f32, Complex32)>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    bins: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl Harmonics {
    fn new() -> Self {
        let inverse = RealFftPlanner::new().plan_fft_inverse(TABLE_LENGTH);
        let series = (1..=MAX_HARMONICS).map(|number| number as f32).map(|number| {
            (number.ln(), Complex32::cis(-FRAC_PI_2 - TAU * (CYCLES_PER_OCTAVE * number * number.log2()).fract()))
        });
        Self { series: series.collect(), bins: inverse.make_input_vec(), scratch: inverse.make_scratch_vec(), inverse }
    }

    /// Sums a cycle that leaves the filters with [`FULL_RMS`], however far they are open.
    fn sum(&mut self, recipe: Recipe, table: &mut Table) {
        let count = ((FADE_BAND.1 / recipe.pitch) as usize).clamp(1, MAX_HARMONICS);
        let weights = [1.0 + 0.6 * recipe.register_brassiness, 1.0 - 0.2 * recipe.register_brassiness];
        let (mut power, mut moment) = (f32::MIN_POSITIVE, 0.0);
        self.bins.fill(Complex32::ZERO);
        for (index, (bin, (log, phase))) in self.bins[1..=count].iter_mut().zip(&self.series).enumerate() {
            let frequency = (index + 1) as f32 * recipe.pitch;
            let fade = ((FADE_BAND.1 - frequency) / (FADE_BAND.1 - FADE_BAND.0)).clamp(0.0, 1.0);
            let amplitude = (-recipe.slope * log).exp() * weights[index % 2] * fade;
            *bin = phase * (0.5 * amplitude);
            let heard = 0.5 * amplitude * amplitude * recipe.power_gain(frequency);
            power += heard;
            moment += heard * frequency;
        }
        // A note far above the cutoff stays quiet: making it up would take a table that rings the filters.
        let gain = FULL_RMS / power.sqrt().max(0.3);
        self.bins[1..=count].iter_mut().for_each(|bin| *bin *= gain);
        // It fails only on buffers of the wrong length, and these came from the plan.
        let _ = self.inverse.process_with_scratch(&mut self.bins, &mut table.points[..TABLE_LENGTH], &mut self.scratch);
        table.points.copy_within(..3, TABLE_LENGTH);
        (table.recipe, table.harmonics, table.centroid) = (recipe, count, moment / power);
    }
}

pub(crate) struct Classic {
    rate_hz: f32,
    wind: Wind,
    harmonics: Harmonics,
    /// The table in use, and the one before it.
    tables: [Table; 2],
    phase: f64,
    pitch: Ramp,
    partial: Lag,
    cutoff_hz: Lag,
    index: Lag,
    noise: Noise,
    filters: [Svf; 3],
}

impl Classic {
    pub fn new(rate_hz: u32, seed: u64) -> Self {
        let table =
            Table { points: vec![0.0; TABLE_LENGTH + 3], recipe: Recipe::default(), harmonics: 1, centroid: 0.0 };
        Self {
            rate_hz: rate_hz as f32,
            wind: Wind::default(),
            harmonics: Harmonics::new(),
            tables: [table.clone(), table],
            phase: 0.0,
            pitch: Ramp::default(),
            partial: Lag::new(CUTOFF_LAG_S, 1.0 / TICK_S),
            cutoff_hz: Lag::new(CUTOFF_LAG_S, 1.0 / TICK_S),
            index: Lag::new(INDEX_LAG_S, 1.0 / TICK_S),
            noise: Noise::new(seed, "classic"),
            filters: Default::default(),
        }
    }

    fn recipe(&mut self, tone: &Tone, highest_pitch_hz: f32, params: &Params) -> Recipe {
        let breath = self.wind.breath.end();
        let register = (self.partial.follow(tone.partial) / 8.0).clamp(0.125, 1.5);
        let register_brassiness = (0.9 * (-2.5 * (register - 0.125)).exp() + 0.2 * register.powf(1.8) + 0.15).min(1.0);
        let darkening = (1.5 - 0.8 * register).clamp(0.5, 1.5);
        let index = self.index.follow(self.brassiness_index(params));
        let brassiness = if params.is_on(FOLLOW_INDEX) { index } else { params.get(voice::BRASSINESS) };
        let cutoff_hz = 280.0
            + 3200.0 * breath * darkening
            + 800.0 * brassiness * register_brassiness
            + 1400.0 * f32::from(tone.boost);
        Recipe {
            pitch: highest_pitch_hz / self.rate_hz,
            slope: 0.3 + 0.5 * breath - 0.25 * register_brassiness,
            register_brassiness,
            high_pass: params.get(CLASSIC_HIGH_PASS) / self.rate_hz,
            peak: params.get(CLASSIC_PEAK) / self.rate_hz,
            peak_gain: decibels_to_gain(params.get(CLASSIC_PEAK_GAIN)),
            low_pass: self.cutoff_hz.follow(cutoff_hz) / self.rate_hz,
            resonance: params.get(CLASSIC_RESONANCE),
        }
    }

    fn noise_amplitude(&self, params: &Params) -> f32 {
        FULL_NOISE * params.get(voice::BREATH_NOISE) * Noise::density_gain(self.rate_hz)
    }

    /// 0.6 C/C_ref + 0.4(1 − H), of the spectrum that is being played.
    fn brassiness_index(&self, params: &Params) -> f32 {
        let Table { recipe, centroid, .. } = &self.tables[0];
        // A two-pole low-pass keeps π · Q · cutoff of white noise's power, which is a third.
        let noise_power = self.noise_amplitude(params).powi(2) * (TAU / 6.0) * recipe.resonance * recipe.low_pass;
        let reference_hz = params.choice::<Instrument>(voice::INSTRUMENT).reference_centroid_hz();
        (0.6 * centroid * self.rate_hz / reference_hz + 0.4 * noise_power / (noise_power + FULL_RMS * FULL_RMS))
            .min(1.0)
    }
}

impl Voice for Classic {
    fn render(&mut self, tone: &Tone, params: &Params, tick: &mut [f32]) {
        let wanted_hz = playable_hz(tone, self.rate_hz, 1.0 / FADE_BAND.0);
        let starts = self.wind.follow(tone.breath, wanted_hz, tick.len());
        let pitch = self.wind.pitch_hz / self.rate_hz;
        if starts {
            self.pitch = Ramp::at(pitch);
            self.partial = Lag::new(CUTOFF_LAG_S, 1.0 / TICK_S);
        }
        // A slur upward sheds its top harmonics as it sets out, and waits while the table that has them fades.
        let ceiling = if starts { 0.5 } else { 0.5 / self.tables[0].harmonics as f32 };
        let highest_hz = (self.pitch.end() * self.rate_hz).max(self.wind.pitch_hz).max(if tone.breath > 0.0 {
            wanted_hz
        } else {
            0.0
        });
        self.pitch.aim(pitch.min(ceiling), tick.len());

        let recipe = self.recipe(tone, highest_hz, params);
        let renewed = !recipe.is_near(&self.tables[0].recipe);
        if renewed {
            self.tables.swap(0, 1);
            self.harmonics.sum(recipe, &mut self.tables[0]);
        }
        let fades = renewed && !starts;
        let mut old_share = Ramp::at(1.0);
        old_share.aim(0.0, tick.len());

        let high_pass = SvfTuning::new(recipe.high_pass, FRAC_1_SQRT_2);
        let peak = SvfTuning::new(recipe.peak, PEAK_Q);
        let low_pass = SvfTuning::new(recipe.low_pass, recipe.resonance);
        let noise_amplitude = self.noise_amplitude(params);
        for sample in tick {
            let phase = advance(&mut self.phase, self.pitch.step());
            let mut source = self.tables[0].at(phase);
            if fades {
                source += old_share.step() * (self.tables[1].at(phase) - source);
            }
            let thinned = self.filters[0].split(source + noise_amplitude * self.noise.white(), high_pass).high;
            let shaped = thinned + (recipe.peak_gain - 1.0) * self.filters[1].split(thinned, peak).band;
            *sample = self.filters[2].split(shaped, low_pass).low * self.wind.breath.step();
        }
    }

    fn reset(&mut self) {
        (self.wind, self.phase, self.filters) = Default::default();
        self.cutoff_hz = Lag::new(CUTOFF_LAG_S, 1.0 / TICK_S);
    }
}
