//! Decay, jitter and spread: how they are measured, and how jitter is changed.

use std::f32::consts::{LN_2, TAU};
use std::sync::OnceLock;

use super::settings::{usual_hop, within};
use super::stft::{HALF_POWER_BINS, Stft};
use super::{Partial, Point, Sound};
use crate::dsp::Noise;

/// Jitter is what a triangular average this long either way removes. Vibrato, at 6 Hz, keeps nine tenths of its depth.
const SMOOTHING_S: f64 = 0.03;
/// And no more points than this, however densely a file packs them.
const SMOOTHING_POINTS: usize = 64;
const CENTS_PER_NEPER: f32 = 1200.0 / LN_2;

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Character {
    /// The slope of a line through its level, from the loudest point on.
    pub decay_db_per_s: f32,
    /// The RMS distance of its pitch from a 60 ms average.
    pub jitter_cents: f32,
    /// Its width in the spectrum at half power.
    pub spread_hz: f32,
}

impl Character {
    /// Sets the three controls. A sinusoid sounds as measured until they are moved.
    pub fn apply_to(self, partial: &mut Partial) {
        partial.decay_db_per_s = Some(self.decay_db_per_s);
        partial.jitter_cents = Some(self.jitter_cents);
        partial.spread_hz = Some(self.spread_hz);
    }
}

/// Measures a partial as it was before any edit. With its `sound`, the spread takes in the noise around it.
pub fn detect(partial: &Partial, sound: Option<&Sound>) -> Character {
    let spread_hz = sound.and_then(|sound| spread_in(sound, partial)).unwrap_or_else(|| spread_of(partial.points()));
    Character {
        decay_db_per_s: partial.course().decay_db_per_s,
        jitter_cents: partial.course().jitter_cents(partial.points()),
        spread_hz: within(spread_hz, Partial::SPREAD_HZ),
    }
}

/// A summary of measured points.
#[derive(Debug)]
pub(super) struct Course {
    pub mean_hz: f32,
    pub peak_amplitude: f32,
    pub peak_s: f64,
    pub decay_db_per_s: f32,
    jitter_cents: OnceLock<f32>,
}

impl Course {
    pub fn of(points: &[Point]) -> Self {
        let louder =
            |best: usize, index: usize| if points[index].amplitude > points[best].amplitude { index } else { best };
        let loudest = (0..points.len()).fold(0, louder);
        Self {
            mean_hz: mean_by_power(points, |index| points[index].hz),
            peak_amplitude: points[loudest].amplitude,
            peak_s: points[loudest].time_s,
            decay_db_per_s: within(-slope_db_per_s(&points[loudest..]), Partial::DECAY_DB_PER_S),
            jitter_cents: OnceLock::new(),
        }
    }

    pub fn jitter_cents(&self, points: &[Point]) -> f32 {
        let stray = |index: usize| (points[index].hz / smooth_hz(points, index)).ln().powi(2);
        let measure = || within(CENTS_PER_NEPER * mean_by_power(points, stray).sqrt(), Partial::JITTER_CENTS);
        *self.jitter_cents.get_or_init(measure)
    }
}

fn mean_by_power(points: &[Point], value: impl Fn(usize) -> f32) -> f32 {
    let (sum, total) = points.iter().enumerate().fold((0.0, 0.0), |(sum, total), (index, point)| {
        let power = f64::from(point.amplitude).powi(2) + 1e-30;
        (sum + power * f64::from(value(index)), total + power)
    });
    (sum / total) as f32
}

/// The least-squares slope, weighted by amplitude so that the noise at the end counts for little.
fn slope_db_per_s(points: &[Point]) -> f32 {
    let [mut total, mut time, mut level, mut square, mut product] = [0.0_f64; 5];
    for point in points.iter().filter(|point| point.amplitude > 0.0) {
        let (weight, age_s) = (f64::from(point.amplitude), point.time_s - points[0].time_s);
        let decibels = f64::from(20.0 * (point.amplitude / points[0].amplitude).log10());
        total += weight;
        time += weight * age_s;
        level += weight * decibels;
        square += weight * age_s * age_s;
        product += weight * age_s * decibels;
    }
    let spread = total * square - time * time;
    if spread > 0.0 { ((total * product - time * level) / spread) as f32 } else { 0.0 }
}

fn smooth_hz(points: &[Point], index: usize) -> f32 {
    let weigh = |point: &Point| (1.0 - ((point.time_s - points[index].time_s) / SMOOTHING_S).abs(), point.hz);
    let near = |&(weight, _): &(f64, f32)| weight > 0.0;
    let before = points[..index].iter().rev().take(SMOOTHING_POINTS).map(weigh).take_while(near);
    let after = points[index..].iter().take(SMOOTHING_POINTS + 1).map(weigh).take_while(near);
    let add = |(sum, total), (weight, hz): (f64, f32)| (sum + weight * f64::from(hz), total + weight);
    let (sum, total) = before.chain(after).fold((0.0, 0.0), add);
    (sum / total) as f32
}

/// Less jitter than was measured scales it down. More adds seeded noise.
#[derive(Clone, Copy)]
pub(super) struct Jitter {
    pub kept: f32,
    added_cents: f32,
}

impl Jitter {
    pub const NONE: Self = Self { kept: 0.0, added_cents: 0.0 };

    /// `None` if there is nothing to change.
    pub fn toward(wanted_cents: f32, measured_cents: f32) -> Option<Self> {
        (wanted_cents != measured_cents).then(|| Self {
            kept: (wanted_cents / measured_cents).min(1.0),
            added_cents: (wanted_cents.powi(2) - measured_cents.powi(2)).max(0.0).sqrt(),
        })
    }

    pub fn hz(self, points: &[Point], index: usize) -> f32 {
        if self.kept < 1.0 {
            let smooth = smooth_hz(points, index);
            return smooth + self.kept * (points[index].hz - smooth);
        }
        let stray = 3_f32.sqrt() * Noise::new(seed(points) ^ index as u64, "jitter").white();
        points[index].hz * (stray * self.added_cents / CENTS_PER_NEPER).exp()
    }
}

/// Differs from partial to partial, and stays the same through every edit.
pub(super) fn seed(points: &[Point]) -> u64 {
    points[0].time_s.to_bits() ^ u64::from(points[points.len() / 2].hz.to_bits()).rotate_left(24)
}

/// Twice the RMS bandwidth that a partial's own changes of amplitude and pitch give it.
fn spread_of(points: &[Point]) -> f32 {
    let (mut moment, mut power) = (0.0, 1e-30);
    for (index, (from, to)) in points.iter().zip(&points[1..]).enumerate() {
        let swell_hz = (to.amplitude - from.amplitude) / (TAU * (to.time_s - from.time_s) as f32);
        moment += f64::from(swell_hz.powi(2) + (from.amplitude * (from.hz - smooth_hz(points, index))).powi(2));
        power += f64::from(from.amplitude.powi(2));
    }
    2.0 * (moment / power).sqrt() as f32
}

/// The half-power width of the spectrum, averaged along the partial, less the window's own.
fn spread_in(sound: &Sound, partial: &Partial) -> Option<f32> {
    const MAX_FRAMES: usize = 48;
    /// Doubling a band from a resonance's half-power width gathers atan 2 / atan 1 times the power. Sums like these
    /// are far steadier in noise than the place where the spectrum first dips to a half.
    const GROWTH: f32 = 1.41;
    let (points, rate_hz) = (partial.points(), sound.rate_hz() as f32);
    let length = ((partial.end_s() - partial.start_s()) * f64::from(rate_hz)) as usize;
    let hop = usual_hop(sound.rate_hz());
    let window = (length / 16).next_power_of_two().clamp(4 * hop, 32 * hop);
    let frames = (2 * length / window).clamp(1, MAX_FRAMES).min(points.len());
    Stft::with(window, |stft| {
        let hz_per_bin = stft.hz_per_bin(rate_hz);
        let reach = (0.5 * partial.mean_hz().min(*Partial::SPREAD_HZ.end()) / hz_per_bin) as usize + 8;
        // The two sides are folded together.
        let mut profile = vec![0.0; reach];
        for frame in 0..frames {
            let point = points[(2 * frame + 1) * points.len() / (2 * frames)];
            stft.transform(sound.samples(), (point.time_s * f64::from(rate_hz)) as usize);
            let power = |bin: f32| stft.at(bin).norm_sqr();
            for (offset, sum) in profile.iter_mut().enumerate() {
                *sum += power(point.hz / hz_per_bin - offset as f32) + power(point.hz / hz_per_bin + offset as f32);
            }
        }
        let gather = |sum: &mut f32, pair: &[f32]| Some(std::mem::replace(sum, *sum + pair[0] + pair[1]));
        let within_offset: Vec<f32> = profile.windows(2).scan(0.0, gather).collect();
        let growth = |offset: usize| if offset == 0 { 2.0 } else { within_offset[2 * offset] / within_offset[offset] };
        let furthest = (within_offset.len() - 1) / 2;
        let half_width = (1..=furthest)
            .find(|&offset| growth(offset) <= GROWTH)
            .map_or(furthest as f32, |edge| edge as f32 - (GROWTH - growth(edge)) / (growth(edge - 1) - growth(edge)));
        let (width_hz, own_hz) = (2.0 * half_width * hz_per_bin, HALF_POWER_BINS * rate_hz / window as f32);
        (profile[0] > 0.0).then(|| (width_hz.powi(2) - own_hz.powi(2)).max(0.0).sqrt())
    })
}
