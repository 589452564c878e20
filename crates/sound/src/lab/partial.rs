//! One partial: the points that were measured, and the edits that lie over them.

use std::borrow::Cow;
use std::f64::consts::TAU;
use std::ops::RangeInclusive;
use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

use super::Sound;
use super::bezier::Spline;
use super::character::{self, Course};
use super::oscillator::{phase_surplus, wrap};
use super::settings::within;
use super::sound::MAX_AMPLITUDE;

/// From under hearing to half the highest sample rate.
const HZ: RangeInclusive<f32> = 1.0..=192_000.0;
/// How far a handle may move from where it was fitted, in doublings: 120 dB, or twice the span of hearing.
const SHIFT: RangeInclusive<f32> = -20.0..=20.0;

/// At `time_s` the partial is `amplitude · cos(phase)`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    pub time_s: f64,
    pub hz: f32,
    pub amplitude: f32,
    /// In radians.
    pub phase: f32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    #[default]
    Sinusoid,
    /// Noise through a two-pole resonance, as loud as the sinusoid would be.
    Resonator,
}

/// The two Bézier curves of a partial. Each is cubic on a logarithmic axis: octaves, or decibels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Curve {
    Frequency,
    Amplitude,
}

/// A control point of a [`Curve`], in hertz or as an amplitude. It moves up and down only.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Handle {
    pub time_s: f64,
    pub value: f32,
}

/// What no edit changes.
#[derive(Debug)]
struct Measured {
    points: Vec<Point>,
    /// By [`Curve`], in doublings. Most partials are never selected, so it waits until it is needed.
    fitted: OnceLock<[Spline; 2]>,
    course: OnceLock<Course>,
}

/// Cheap to clone: the clones share their measured points. A value out of range is clamped when it is used.
#[derive(Clone, Debug)]
pub struct Partial {
    measured: Arc<Measured>,
    /// How far each handle has been moved, by [`Curve`], in doublings.
    pub(super) shifts: [Option<Spline>; 2],
    pub muted: bool,
    pub kind: Kind,
    /// A factor on the amplitude.
    pub gain: f32,
    /// How fast it falls after its loudest point. `None` is as measured, and so is the value that `detect` gives.
    pub decay_db_per_s: Option<f32>,
    /// The RMS of its quick changes of pitch. `None` is as measured, and so is the value that `detect` gives.
    pub jitter_cents: Option<f32>,
    /// When off, the pitch follows a smooth line.
    pub jitter_on: bool,
    /// A resonator's bandwidth. With `None`, its pole has a radius of 0.995.
    pub spread_hz: Option<f32>,
    /// When off, it is as if there were no spread.
    pub spread_on: bool,
}

impl PartialEq for Partial {
    fn eq(&self, other: &Self) -> bool {
        let controls = |partial: &Self| {
            let Self { muted, kind, gain, decay_db_per_s, jitter_cents, jitter_on, spread_hz, spread_on, .. } =
                *partial;
            (muted, kind, gain, decay_db_per_s, jitter_cents, jitter_on, spread_hz, spread_on)
        };
        controls(self) == controls(other)
            && self.shifts == other.shifts
            && (Arc::ptr_eq(&self.measured, &other.measured) || self.points() == other.points())
    }
}

impl Partial {
    pub const GAIN: RangeInclusive<f32> = 0.0..=16.0;
    pub const DECAY_DB_PER_S: RangeInclusive<f32> = 0.0..=600.0;
    pub const JITTER_CENTS: RangeInclusive<f32> = 0.0..=200.0;
    pub const SPREAD_HZ: RangeInclusive<f32> = 0.5..=4000.0;

    /// Any point that is not finite, or not later than the last, is left out, and `None` means
    /// that fewer than two remain.
    pub fn from_points(mut points: Vec<Point>) -> Option<Self> {
        let mut last_s = f64::NEG_INFINITY;
        points.retain(|point| {
            let sound = point.is_valid() && point.time_s > last_s;
            last_s = if sound { point.time_s } else { last_s };
            sound
        });
        (points.len() >= 2).then(|| Self::unedited(points))
    }

    /// A steady partial, which fades in and out over 10 ms.
    pub fn flat(hz: f32, amplitude: f32, start_s: f64, end_s: f64) -> Self {
        const STEP_S: f64 = 0.01;
        let (hz, amplitude) = (within(hz, HZ), within(amplitude, 0.0..=MAX_AMPLITUDE));
        let longest_s = f64::from(Sound::MAX_SECONDS);
        let start_s = within(start_s, 0.0..=longest_s - 3.0 * STEP_S);
        let length_s = within(end_s - start_s, 3.0 * STEP_S..=longest_s - start_s);
        let steps = (length_s / STEP_S).round() as usize;
        let point = |step: usize| {
            let age_s = length_s * step as f64 / steps as f64;
            let amplitude = if step == 0 || step == steps { 0.0 } else { amplitude };
            Point { time_s: start_s + age_s, hz, amplitude, phase: wrap(TAU * f64::from(hz) * age_s) }
        };
        Self::unedited((0..=steps).map(point).collect())
    }

    fn unedited(mut points: Vec<Point>) -> Self {
        points.shrink_to_fit();
        Self {
            measured: Arc::new(Measured { points, fitted: OnceLock::new(), course: OnceLock::new() }),
            shifts: [None, None],
            muted: false,
            kind: Kind::Sinusoid,
            gain: 1.0,
            decay_db_per_s: None,
            jitter_cents: None,
            jitter_on: true,
            spread_hz: None,
            spread_on: true,
        }
    }

    /// As measured: two or more, in order of time.
    pub fn points(&self) -> &[Point] {
        &self.measured.points
    }

    pub fn start_s(&self) -> f64 {
        self.points()[0].time_s
    }

    pub fn end_s(&self) -> f64 {
        self.points()[self.points().len() - 1].time_s
    }

    /// The measured frequency, averaged by power.
    pub fn mean_hz(&self) -> f32 {
        self.course().mean_hz
    }

    /// The greatest measured amplitude.
    pub fn peak_amplitude(&self) -> f32 {
        self.course().peak_amplitude
    }

    pub(super) fn course(&self) -> &Course {
        self.measured.course.get_or_init(|| Course::of(self.points()))
    }

    fn fitted(&self, curve: Curve) -> &Spline {
        &self.measured.fitted.get_or_init(|| Spline::fit(self.points()))[curve as usize]
    }

    /// Three for each cubic piece, and one more. The curve passes through every third, starting with the first.
    pub fn handles(&self, curve: Curve) -> Vec<Handle> {
        let fitted = &self.fitted(curve).0;
        let step_s = (self.end_s() - self.start_s()) / (fitted.len() - 1) as f64;
        let shift = |index: usize| self.shifts[curve as usize].as_ref().map_or(0.0, |shifts| shifts.0[index]);
        let handle = |(index, fitted): (usize, &f32)| Handle {
            time_s: self.start_s() + step_s * index as f64,
            value: (fitted + shift(index)).exp2(),
        };
        fitted.iter().enumerate().map(handle).collect()
    }

    /// Moves one handle. The measured points move by as much as the curve does, and so keep their detail.
    pub fn set_handle(&mut self, curve: Curve, index: usize, value: f32) {
        if let Some(fitted) = self.fitted(curve).0.get(index).copied()
            && !value.is_nan()
        {
            self.shifts_mut(curve)[index] = within(value.log2() - fitted, SHIFT);
        }
    }

    /// Moves a whole curve, by a factor.
    pub fn scale(&mut self, curve: Curve, factor: f32) {
        if !factor.is_nan() {
            self.shifts_mut(curve).iter_mut().for_each(|shift| *shift = within(*shift + factor.log2(), SHIFT));
        }
    }

    /// Puts a curve's handles back where they were fitted.
    pub fn reset(&mut self, curve: Curve) {
        self.shifts[curve as usize] = None;
    }

    /// Takes shifts from a file. They must be one for each handle.
    pub(super) fn set_shifts(&mut self, curve: Curve, shifts: &[f32]) -> bool {
        let own = self.shifts_mut(curve);
        own.iter_mut().zip(shifts).for_each(|(own, &shift)| *own = within(shift, SHIFT));
        own.len() == shifts.len()
    }

    fn shifts_mut(&mut self, curve: Curve) -> &mut [f32] {
        let count = self.fitted(curve).0.len();
        &mut self.shifts[curve as usize].get_or_insert_with(|| Spline(vec![0.0; count])).0
    }

    /// The Bézier curve that the handles now describe, held beyond its ends.
    pub fn curve_at(&self, curve: Curve, time_s: f64) -> f32 {
        self.fitted(curve).at(self.fraction(time_s)).exp2() * self.factor(curve, time_s)
    }

    /// The frequency that sounds, with every edit. It is held beyond the ends.
    pub fn hz_at(&self, time_s: f64) -> f32 {
        self.between_points(time_s, Self::edited_hz)
    }

    /// The amplitude that sounds, with every edit but muting. It is 0 beyond the ends.
    pub fn amplitude_at(&self, time_s: f64) -> f32 {
        let inside = (self.start_s()..=self.end_s()).contains(&time_s);
        if inside { self.between_points(time_s, Self::edited_amplitude) } else { 0.0 }
    }

    /// The points that sound, with every edit but muting, and with phases that agree with their frequencies.
    pub fn edited_points(&self) -> Cow<'_, [Point]> {
        let measured = self.points();
        let retuned = self.shifts[Curve::Frequency as usize].is_some() || self.jitter().is_some();
        let reshaped =
            self.shifts[Curve::Amplitude as usize].is_some() || self.gain != 1.0 || self.extra_decay() != 0.0;
        let mut points = Cow::Borrowed(measured);
        if reshaped {
            for (index, point) in points.to_mut().iter_mut().enumerate() {
                point.amplitude = self.edited_amplitude(index);
            }
        }
        if retuned {
            let (points, kept) = (points.to_mut(), self.jitter().map_or(1.0, |jitter| jitter.kept));
            points[0].hz = self.edited_hz(0);
            for index in 1..points.len() {
                let (from, to) = (points[index - 1], &mut points[index]);
                to.hz = self.edited_hz(index);
                let surplus = kept * phase_surplus(&measured[index - 1], &measured[index]);
                let turns = 0.5 * (f64::from(from.hz) + f64::from(to.hz)) * (to.time_s - from.time_s);
                to.phase = wrap(f64::from(from.phase + surplus) + TAU * turns);
            }
        }
        points
    }

    /// The spread, if one is set and switched on.
    pub(super) fn bandwidth_hz(&self) -> Option<f32> {
        self.spread_hz.filter(|_| self.spread_on).map(|hz| within(hz, Self::SPREAD_HZ))
    }

    fn between_points(&self, time_s: f64, value: fn(&Self, usize) -> f32) -> f32 {
        let points = self.points();
        let next = points.partition_point(|point| point.time_s <= time_s).clamp(1, points.len() - 1);
        let (from_s, to_s) = (points[next - 1].time_s, points[next].time_s);
        let from = value(self, next - 1);
        from + (value(self, next) - from) * within((time_s - from_s) / (to_s - from_s), 0.0..=1.0) as f32
    }

    fn fraction(&self, time_s: f64) -> f32 {
        within((time_s - self.start_s()) / (self.end_s() - self.start_s()), 0.0..=1.0) as f32
    }

    fn factor(&self, curve: Curve, time_s: f64) -> f32 {
        self.shifts[curve as usize].as_ref().map_or(1.0, |shifts| shifts.at(self.fraction(time_s)).exp2())
    }

    fn edited_hz(&self, index: usize) -> f32 {
        let point = self.points()[index];
        let hz = self.jitter().map_or(point.hz, |jitter| jitter.hz(self.points(), index));
        within(hz * self.factor(Curve::Frequency, point.time_s), HZ)
    }

    fn edited_amplitude(&self, index: usize) -> f32 {
        /// A slower decay lifts the end by no more than this, for what lies there is mostly noise.
        const MAX_LIFT_DB: f32 = 60.0;
        let point = self.points()[index];
        let mut gain = within(self.gain, Self::GAIN) * self.factor(Curve::Amplitude, point.time_s);
        if self.decay_db_per_s.is_some() {
            let falling_s = (point.time_s - self.course().peak_s).max(0.0) as f32;
            gain *= crate::dsp::decibels_to_gain((-self.extra_decay() * falling_s).min(MAX_LIFT_DB));
        }
        (point.amplitude * gain).min(MAX_AMPLITUDE)
    }

    fn extra_decay(&self) -> f32 {
        self.decay_db_per_s.map_or(0.0, |decay| within(decay, Self::DECAY_DB_PER_S) - self.course().decay_db_per_s)
    }

    /// `None` while the jitter is as measured.
    fn jitter(&self) -> Option<character::Jitter> {
        if !self.jitter_on {
            return Some(character::Jitter::NONE);
        }
        character::Jitter::toward(
            within(self.jitter_cents?, Self::JITTER_CENTS),
            self.course().jitter_cents(self.points()),
        )
    }
}

impl Point {
    pub(super) fn is_valid(&self) -> bool {
        // The last frame of the longest sound is centred a little after its end.
        (0.0..=f64::from(Sound::MAX_SECONDS + 2)).contains(&self.time_s)
            && HZ.contains(&self.hz)
            && (0.0..=MAX_AMPLITUDE).contains(&self.amplitude)
            && self.phase.is_finite()
    }
}
