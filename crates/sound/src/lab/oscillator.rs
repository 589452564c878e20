//! A sinusoid that passes through every point: linear in amplitude, and cubic in phase (McAulay and Quatieri, 1986).

use std::f64::consts::TAU;

use super::Point;

const PER_TURN: f64 = 1.0 / TAU;
/// The phase is worked out afresh in double precision this often, so that single precision serves in between.
const RUN: usize = 256;
const RAMP: [f32; RUN] = {
    let (mut ramp, mut index) = ([0.0; RUN], 0);
    while index < RUN {
        ramp[index] = index as f32;
        index += 1;
    }
    ramp
};

/// What is left of `turns` after the nearest whole number. Adding 1.5 · 2⁵² rounds, and is quicker than `round`.
fn part_turn(turns: f64) -> f64 {
    const ROUNDER: f64 = 6_755_399_441_055_744.0;
    turns - ((turns + ROUNDER) - ROUNDER)
}

/// Brings radians within ±π.
pub(super) fn wrap(radians: f64) -> f32 {
    (TAU * part_turn(radians * PER_TURN)) as f32
}

/// How much further the phase goes between two points than their mean frequency would take it, within ±π.
pub(super) fn phase_surplus(from: &Point, to: &Point) -> f32 {
    let turns = 0.5 * (f64::from(from.hz) + f64::from(to.hz)) * (to.time_s - from.time_s);
    wrap(f64::from(to.phase) - f64::from(from.phase) - TAU * turns)
}

/// The phase from one point to the next, in turns, as a cubic in the fraction of the way.
struct PhaseCubic([f64; 4]);

impl PhaseCubic {
    fn new(from: &Point, to: &Point) -> Self {
        let (span_s, surplus) = (to.time_s - from.time_s, f64::from(phase_surplus(from, to)) * PER_TURN);
        let glide = 0.5 * span_s * f64::from(to.hz - from.hz);
        Self([f64::from(from.phase) * PER_TURN, span_s * f64::from(from.hz), glide + 3.0 * surplus, -2.0 * surplus])
    }

    fn turns(&self, fraction: f64) -> f64 {
        let [a, b, c, d] = self.0;
        a + fraction * (b + fraction * (c + fraction * d))
    }

    /// The same cubic in steps of `step`, counted from `fraction`.
    fn stepped(&self, fraction: f64, step: f64) -> [f32; 4] {
        let [_, b, c, d] = self.0;
        let slope = b + fraction * (2.0 * c + 3.0 * fraction * d);
        let bend = c + 3.0 * fraction * d;
        [part_turn(self.turns(fraction)), slope * step, bend * step * step, d * step * step * step].map(|x| x as f32)
    }
}

/// The sinusoid at a time between two points.
pub(super) fn between(from: &Point, to: &Point, time_s: f64) -> Point {
    let fraction = (time_s - from.time_s) / (to.time_s - from.time_s);
    let mix = |from: f32, to: f32| from + (to - from) * fraction.clamp(0.0, 1.0) as f32;
    let phase = wrap(TAU * PhaseCubic::new(from, to).turns(fraction));
    Point { time_s, hz: mix(from.hz, to.hz), amplitude: mix(from.amplitude, to.amplitude), phase }
}

/// `point` carried on to another time at its own frequency, with no amplitude.
pub(super) fn faded(point: &Point, time_s: f64) -> Point {
    let phase = wrap(f64::from(point.phase) + TAU * f64::from(point.hz) * (time_s - point.time_s));
    Point { time_s, hz: point.hz, amplitude: 0.0, phase }
}

/// The first sample at or after a time, forgiving the rounding of times that fall on a sample.
pub(super) fn sample_at(time_s: f64, rate_hz: f64) -> usize {
    (time_s * rate_hz + 0.95) as usize
}

/// Adds the sinusoid to `output`, which starts at time 0. It is silent wherever it would alias.
pub(super) fn add(points: &[Point], rate_hz: f64, output: &mut [f32]) {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        // SAFETY: the processor has just been asked.
        return unsafe { add_with_avx2(points, rate_hz, output) };
    }
    add_segments(points, rate_hz, output);
}

/// The same samples, eight at a time. No other loop costs an analysis as much.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn add_with_avx2(points: &[Point], rate_hz: f64, output: &mut [f32]) {
    add_segments(points, rate_hz, output);
}

#[inline(always)]
fn add_segments(points: &[Point], rate_hz: f64, output: &mut [f32]) {
    let mut scratch = [0.0; RUN];
    let audible = |point: &Point| if 2.0 * f64::from(point.hz) < rate_hz { point.amplitude } else { 0.0 };
    for (from, to) in points.iter().zip(&points[1..]) {
        let (start, end) = (sample_at(from.time_s, rate_hz), sample_at(to.time_s, rate_hz).min(output.len()));
        let (level, rise) = (audible(from), audible(to) - audible(from));
        if start >= end || (level == 0.0 && rise == 0.0) {
            continue;
        }
        let (cubic, step) = (PhaseCubic::new(from, to), 1.0 / ((to.time_s - from.time_s) * rate_hz).max(1.0));
        for (number, run) in output[start..end].chunks_mut(RUN).enumerate() {
            let fraction = ((start + number * RUN) as f64 - from.time_s * rate_hz) * step;
            add_run(
                cubic.stepped(fraction, step),
                level + rise * fraction as f32,
                rise * step as f32,
                &mut scratch,
                run,
            );
        }
    }
}

/// In two loops, because one would be a chain too long for the processor to overlap its turns.
#[inline(always)]
fn add_run([a, b, c, d]: [f32; 4], level: f32, slope: f32, scratch: &mut [f32; RUN], run: &mut [f32]) {
    const ROUNDER: f32 = 12_582_912.0;
    for (quarters, &index) in scratch.iter_mut().zip(&RAMP).take(run.len()) {
        let turns = a + index * (b + index * (c + index * d));
        // A triangle wave, of which the cosine is sin(πx/2).
        *quarters = 1.0 - 4.0 * (turns - ((turns + ROUNDER) - ROUNDER)).abs();
    }
    for ((sample, &quarters), &index) in run.iter_mut().zip(&*scratch).zip(&RAMP) {
        let square = quarters * quarters;
        // Its minimax polynomial on ±1, good to a part in a million.
        let ratio = (1.570_791 - 0.645_892_8 * square) + square * square * (0.079_434_3 - 0.004_333_1 * square);
        *sample += (level + slope * index) * quarters * ratio;
    }
}
