//! The peaks of a frame's spectrum.

use std::f32::consts::PI;
use std::ops::Range;

use super::settings::Plan;
use super::stft::{Stft, angle};
use super::{Point, Settings, Sound};

/// −140 dB, under the last bit of a 24-bit file.
pub(super) const SILENCE: f32 = 1e-7;
/// A peak must be this many times higher than a stronger one's side lobes would be there, for those of several add up.
const SIDE_LOBE_MARGIN: f32 = 3.0;
const SPARE_MAXIMA: usize = 30;

/// A sinusoid in one frame.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Peak {
    pub hz: f32,
    pub amplitude: f32,
    /// In radians, of a cosine at the frame's centre.
    pub phase: f32,
}

impl Peak {
    pub(super) fn at(self, time_s: f64) -> Point {
        Point { time_s, hz: self.hz, amplitude: self.amplitude, phase: self.phase }
    }
}

/// One frame, as the analysis sees it.
#[derive(Clone, Debug, PartialEq)]
pub struct Spectrum {
    pub hz_per_bin: f32,
    /// From 0 Hz to half the sample rate.
    pub amplitudes: Vec<f32>,
}

pub fn spectrum_at(sound: &Sound, settings: &Settings, time_s: f64) -> Spectrum {
    let plan = Plan::new(sound, settings);
    Stft::with(plan.window, |stft| {
        stft.transform(sound.samples(), (time_s * f64::from(plan.rate_hz)).round() as usize);
        let amplitudes = stft.bins.iter().map(|bin| bin.norm_sqr().sqrt()).collect();
        Spectrum { hz_per_bin: stft.hz_per_bin(plan.rate_hz), amplitudes }
    })
}

/// The peaks that pass the threshold and the prominence, from low to high.
pub fn peaks_at(sound: &Sound, settings: &Settings, time_s: f64) -> Vec<Peak> {
    let plan = Plan::new(sound, settings);
    Stft::with(plan.window, |stft| {
        stft.transform(sound.samples(), (time_s * f64::from(plan.rate_hz)).round() as usize);
        Picker::new(&plan, plan.threshold).pick(stft, 0.0..f32::INFINITY, usize::MAX)
    })
}

pub(super) struct Picker {
    rate_hz: f32,
    /// As a [`Plan::strength`].
    floor: f32,
    weighted: bool,
    /// As a ratio of powers.
    prominence: f32,
    powers: Vec<f32>,
    maxima: Vec<usize>,
    tops: Vec<Top>,
}

/// A local maximum, before the cost of its phase.
#[derive(Clone, Copy)]
struct Top {
    bin: f32,
    amplitude: f32,
    /// A shoulder or a side lobe. It still masks others.
    dropped: bool,
}

impl Picker {
    pub fn new(plan: &Plan, floor: f32) -> Self {
        Self {
            weighted: plan.settings.weight_by_frequency,
            prominence: 10_f32.powf(plan.settings.prominence_db / 10.0),
            ..Self::plain(plan.rate_hz, floor)
        }
    }

    pub fn plain(rate_hz: f32, floor: f32) -> Self {
        Self {
            rate_hz,
            floor,
            weighted: false,
            prominence: 1.0,
            powers: Vec::new(),
            maxima: Vec::new(),
            tops: Vec::new(),
        }
    }

    /// The `most` strongest peaks in a band, from low to high.
    pub fn pick(&mut self, stft: &Stft, band_hz: Range<f32>, most: usize) -> Vec<Peak> {
        let hz_per_bin = stft.hz_per_bin(self.rate_hz);
        let end = ((band_hz.end / hz_per_bin) as usize).min(stft.bins.len());
        let start = ((band_hz.start / hz_per_bin) as usize).min(end);
        self.powers.clear();
        self.powers.extend(stft.bins[start..end].iter().map(|bin| bin.norm_sqr()));
        self.find_maxima(start, most);
        self.interpolate_tops(start);
        self.mask_side_lobes(stft.padding());
        let weighted = self.weighted;
        let strength = |top: &Top| if weighted { top.amplitude * (top.bin * hz_per_bin).sqrt() } else { top.amplitude };
        self.tops.retain(|top| !top.dropped && strength(top) >= self.floor && top.bin * hz_per_bin >= 1.0);
        if self.tops.len() > most {
            // Positive numbers sort as their bits do.
            let mut strengths: Vec<u32> = self.tops.iter().map(|top| strength(top).to_bits()).collect();
            let too_weak = *strengths.select_nth_unstable(self.tops.len() - most - 1).1;
            self.tops.retain(|top| strength(top).to_bits() > too_weak);
        }
        let peak =
            |top: &Top| Peak { hz: top.bin * hz_per_bin, amplitude: top.amplitude, phase: angle(stft.at(top.bin)) };
        self.tops.iter().map(peak).collect()
    }

    /// Lists the local maxima over the floor, less those too weak to be among the `most` strongest peaks.
    fn find_maxima(&mut self, start: usize, most: usize) {
        let lowest = if self.weighted { self.floor / (0.5 * self.rate_hz).sqrt() } else { self.floor };
        // A peak may be a little higher than its highest bin.
        let lowest_power = (0.9 * lowest).max(SILENCE).powi(2);
        self.maxima.resize(self.powers.len(), 0);
        let mut count = 0;
        // Without a branch, which noise would make unpredictable.
        for (index, three) in self.powers.windows(3).enumerate() {
            self.maxima[count] = index + 1;
            count += usize::from((three[1] >= lowest_power) & (three[1] > three[0]) & (three[1] >= three[2]));
        }
        self.maxima.truncate(count);
        // Some will turn out to be side lobes or shoulders.
        let spare = most.saturating_add(SPARE_MAXIMA);
        if count > spare {
            let strength =
                |&at: &usize| (self.powers[at] * if self.weighted { (start + at) as f32 } else { 1.0 }).to_bits();
            let mut strengths: Vec<u32> = self.maxima.iter().map(strength).collect();
            let weakest = *strengths.select_nth_unstable(count - spare).1;
            self.maxima.retain(|at| strength(at) >= weakest);
        }
    }

    fn interpolate_tops(&mut self, start: usize) {
        self.tops.clear();
        let powers = &self.powers;
        for &at in &self.maxima {
            let (own, valley) = (powers[at], powers[at] / self.prominence);
            // On each side it must fall far enough before anything higher comes.
            let settles = |&&power: &&f32| power <= valley || power > own;
            let sides = [powers[..at].iter().rev().find(settles), powers[at + 1..].iter().find(settles)];
            let dropped = sides.into_iter().flatten().any(|&power| power > own);
            // The Hann lobe is closer to a parabola in the fourth root of amplitude than it is in decibels.
            let [left, top, right] = [at - 1, at, at + 1].map(|at| powers[at].sqrt().sqrt().sqrt());
            let offset = (0.5 * (right - left) / (2.0 * top - left - right).max(f32::MIN_POSITIVE)).clamp(-0.5, 0.5);
            let amplitude = (top + 0.25 * (right - left) * offset).powi(4);
            self.tops.push(Top { bin: (start + at) as f32 + offset, amplitude, dropped });
        }
    }

    /// The Hann window's side lobes, d bins from a peak, are 1 / πd(d² − 1) of it.
    fn mask_side_lobes(&mut self, padding: f32) {
        let weakest = self.tops.iter().fold(f32::INFINITY, |weakest, top| top.amplitude.min(weakest));
        for index in 0..self.tops.len() {
            let Top { bin, amplitude, .. } = self.tops[index];
            let mask = |other: &mut Top| {
                let distance = ((other.bin - bin).abs() / padding).max(2.0);
                let lobe = SIDE_LOBE_MARGIN * amplitude / (PI * distance * (distance * distance - 1.0));
                other.dropped |= other.amplitude < lobe;
                lobe > weakest
            };
            let (lower, higher) = self.tops.split_at_mut(index);
            lower.iter_mut().rev().all(mask);
            higher[1..].iter_mut().all(mask);
        }
    }
}
