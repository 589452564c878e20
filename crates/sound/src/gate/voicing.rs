//! How periodic the sound is. Voices, instruments and motors repeat themselves, and turbulence never does.
//!
//! Noise through a resonance, or a rumble, also resembles itself for a few cycles. So the sound is first
//! whitened by linear prediction, which removes broad resonances and leaves harmonics.

use super::RATE_HZ;
use crate::dsp::tame;
use crate::listening::{History, TwoPole, dot};

/// Pitch shows best in the low harmonics, so this works at half the gate's rate.
const OWN_RATE_HZ: f32 = RATE_HZ / 2.0;
const PER_MS: usize = 8;
const HOP: usize = 3 * PER_MS;
const LATELY_PER_HOP: f32 = 0.04;
/// The stretch compared with the past, and the periods tried: 2.5 to 20 ms. A higher pitch shows at a multiple.
const SPAN: usize = 20 * PER_MS;
const SHORTEST_LAG: usize = 20;
const LONGEST_LAG: usize = 20 * PER_MS;
const ORDER: usize = 8;
const LENGTH: usize = SPAN + LONGEST_LAG + ORDER;
/// Whitening stops at this depth, so that it does not lift the hiss between a voice's formants.
const WHITENING_DEPTH: f32 = 0.0003;

pub(super) struct Voicing {
    anti_alias: [TwoPole; 2],
    samples: History,
    count: usize,
    value: f32,
    lag: usize,
    lately: f32,
}

impl Voicing {
    pub fn new() -> Self {
        Self {
            anti_alias: [0.541_196, 1.306_563].map(|q| TwoPole::new(0.35 * OWN_RATE_HZ, q, RATE_HZ)),
            samples: History::new(LENGTH),
            count: 0,
            value: 0.0,
            lag: SHORTEST_LAG,
            lately: 0.0,
        }
    }

    /// The best normalised correlation of the latest sound with its own past: about 0.3 for noise, 1 for a tone.
    pub fn value(&self) -> f32 {
        self.value
    }

    /// [`Self::value`] over the last tenth of a second or so, which also shows a blur of many voices.
    pub fn lately(&self) -> f32 {
        self.lately
    }

    /// The period at which [`Self::value`] was found, in samples at the gate's rate.
    pub fn period(&self) -> usize {
        2 * self.lag
    }

    pub fn push(&mut self, sample: f32) {
        let sample = self.anti_alias.iter_mut().fold(sample, |sample, filter| filter.low_pass(sample));
        self.count = (self.count + 1) % (2 * HOP);
        if self.count.is_multiple_of(2) {
            self.samples.push(sample);
        }
        if self.count == 0 {
            (self.value, self.lag) = best_correlation(&whiten(self.samples.latest(LENGTH)));
            self.lately = tame(self.lately + (self.value - self.lately) * LATELY_PER_HOP);
        }
    }
}

fn whiten(samples: &[f32]) -> [f32; SPAN + LONGEST_LAG] {
    let mut tapered = [0.0; LENGTH];
    for (n, (tapered, sample)) in tapered.iter_mut().zip(samples).enumerate() {
        // A parabola that leans towards the present.
        let along = ((n + 1) as f32 / (LENGTH + 1) as f32).powi(2);
        *tapered = sample * along * (1.0 - along);
    }
    let mut correlation: [f32; ORDER + 1] = std::array::from_fn(|lag| dot(&tapered[lag..], &tapered));
    correlation[0] = correlation[0] * (1.0 + WHITENING_DEPTH) + 1e-20;
    let mut filter = prediction_error_filter(&correlation);
    filter.reverse();
    // The top of the band is mostly breathiness even in a vowel, so it is turned down again.
    let mut smooth = 0.0;
    std::array::from_fn(|n| {
        smooth = 0.5 * smooth + filter.iter().zip(&samples[n..]).map(|(a, x)| a * x).sum::<f32>();
        smooth
    })
}

/// The Levinson-Durbin recursion.
fn prediction_error_filter(correlation: &[f32; ORDER + 1]) -> [f32; ORDER + 1] {
    let mut filter = [0.0; ORDER + 1];
    filter[0] = 1.0;
    let mut error = correlation[0];
    for order in 1..=ORDER {
        let unexplained: f32 = (0..order).map(|n| filter[n] * correlation[order - n]).sum();
        let reflection = (-unexplained / error).clamp(-0.999, 0.999);
        let before = filter;
        (1..=order).for_each(|n| filter[n] += reflection * before[order - n]);
        error *= 1.0 - reflection * reflection;
    }
    filter
}

fn best_correlation(residue: &[f32; SPAN + LONGEST_LAG]) -> (f32, usize) {
    let now = &residue[LONGEST_LAG..];
    let now_energy = dot(now, now);
    let mut then_energy =
        dot(&residue[LONGEST_LAG + 1 - SHORTEST_LAG..][..SPAN], &residue[LONGEST_LAG + 1 - SHORTEST_LAG..]);
    let mut at_lag = |lag: usize| {
        let then = &residue[LONGEST_LAG - lag..][..SPAN];
        then_energy += then[0].powi(2) - residue[LONGEST_LAG - lag + SPAN].powi(2);
        // Divided by the mean energy and not the geometric one, so that an onset does not match its own faint start.
        2.0 * dot(now, then) / (now_energy + then_energy.max(0.0) + 1e-15)
    };
    let better = |best: (f32, usize), other: (f32, usize)| if other.0 > best.0 { other } else { best };
    (SHORTEST_LAG..=LONGEST_LAG).map(|lag| (at_lag(lag), lag)).fold((0.0, SHORTEST_LAG), better)
}
