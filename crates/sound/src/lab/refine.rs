//! Analysis by synthesis: corrects every point by what the resynthesis still lacks around it.
//!
//! A window long enough to part the partials also smooths their changes. What it smoothed away lies in the residual,
//! where the neighbours have mostly cancelled, and so a shorter window can measure it.

use std::f32::consts::TAU;

use realfft::num_complex::Complex32;

use super::oscillator::{self, faded, phase_surplus};
use super::settings::Plan;
use super::stft::{Stft, angle};
use super::tracker::Run;
use super::{Point, Sound};

/// The residual's window is this many times shorter. Its main lobe then spans the gap between resolved partials.
const SHORTENING: usize = 3;
/// A correction is itself smoothed by the window, so it is overdone a little. Anything under 2 converges.
const OVERSTEP: f32 = 1.2;
/// A partial that is always 50 dB under the loudest is left as it was measured.
const FAINT: f32 = 0.003;

/// One pass over `runs`, which are in order of their first frames. `None` if it was cancelled.
pub(super) fn refine(
    sound: &Sound,
    plan: &Plan,
    runs: &mut [&mut Run],
    mut progress: impl FnMut(f32) -> bool,
) -> Option<()> {
    // The resynthesis less the sound.
    let mut excess: Vec<f32> = sound.samples().iter().map(|sample| -sample).collect();
    for (index, run) in runs.iter().enumerate() {
        oscillator::add(&run.points, f64::from(plan.rate_hz), &mut excess);
        progress(0.5 * index as f32 / runs.len() as f32).then_some(())?;
    }
    let window = (plan.window / SHORTENING).max(2 * plan.hop);
    let (mut stft, frame_count) = (Stft::new(window), plan.frame_count(sound));
    let (hz_per_bin, lobe_hz) = (stft.hz_per_bin(plan.rate_hz), 2.0 * plan.rate_hz / window as f32);
    let (mut sounding, mut next) = (Vec::<Sounding>::new(), 0);
    for frame in 0..frame_count {
        sounding.retain(|one| runs[one.run].frames().contains(&frame));
        while runs.get(next).is_some_and(|run| run.first_frame == frame) {
            sounding.push(Sounding { run: next, hz: 0.0, weight: 0.0, crowd: 0.0 });
            next += 1;
        }
        progress(0.5 + 0.5 * frame as f32 / frame_count as f32).then_some(())?;
        if sounding.is_empty() {
            continue;
        }
        for one in &mut sounding {
            let point = &runs[one.run].points[frame - runs[one.run].first_frame];
            (one.hz, one.weight) = (point.hz, point.amplitude);
        }
        weigh_crowds(&mut sounding, lobe_hz);
        stft.transform(&excess, frame * plan.hop);
        for one in sounding.iter().filter(|one| one.weight > 0.0) {
            let point = &mut runs[one.run].points[frame - runs[one.run].first_frame];
            let correction = stft.at(one.hz / hz_per_bin) * (OVERSTEP * one.weight / one.crowd);
            let corrected = Complex32::from_polar(point.amplitude, point.phase) - correction;
            (point.amplitude, point.phase) = (corrected.norm_sqr().sqrt(), angle(corrected));
        }
    }
    for run in runs {
        follow_phases(&mut run.points, plan);
        settle_ends(run, plan, frame_count);
    }
    Some(())
}

struct Sounding {
    run: usize,
    hz: f32,
    weight: f32,
    /// The weight of all that the window sees at this frequency, its own included.
    crowd: f32,
}

/// Partials within one main lobe see the same error. They share it by amplitude, or together they would overshoot.
fn weigh_crowds(sounding: &mut [Sounding], lobe_hz: f32) {
    // Close to the Hann window's main lobe, and never under it.
    let overlap = |apart_hz: f32| (1.0 - (apart_hz / lobe_hz).powi(2)).max(0.0).powi(2);
    // This sort is quick on a list that is nearly in order from the last frame.
    sounding.sort_by(|a, b| a.hz.total_cmp(&b.hz));
    for index in 0..sounding.len() {
        let (lower, [own, ..]) = sounding.split_at_mut(index) else { continue };
        // A very low partial also meets its own image below 0 Hz.
        own.crowd = own.weight * (1.0 + overlap(2.0 * own.hz));
        for other in lower.iter_mut().rev().take_while(|other| own.hz - other.hz < lobe_hz) {
            let shared = overlap(own.hz - other.hz);
            own.crowd += shared * other.weight;
            other.crowd += shared * own.weight;
        }
    }
}

/// The runs that are ever loud enough, beside the loudest of their frame, for their errors to matter.
pub(super) fn worth_refining(runs: &mut [Run], frame_count: usize) -> Vec<&mut Run> {
    let mut loudest = vec![0.0_f32; frame_count];
    for run in &*runs {
        loudest[run.frames()].iter_mut().zip(&run.points).for_each(|(top, point)| *top = top.max(point.amplitude));
    }
    let matters =
        |run: &Run| loudest[run.frames()].iter().zip(&run.points).any(|(top, point)| point.amplitude > FAINT * top);
    runs.iter_mut().filter(|run| matters(run)).collect()
}

/// Moves each frequency toward the slope of the phase, which is the finer measure wherever the level is steady.
fn follow_phases(points: &mut [Point], plan: &Plan) {
    let hz_per_radian = 1.0 / (TAU * plan.hop_s());
    let mut before = phase_surplus(&points[0], &points[1]);
    for index in 1..points.len() - 1 {
        let after = phase_surplus(&points[index], &points[index + 1]);
        let surplus = 0.5 * (std::mem::replace(&mut before, after) + after);
        let [earlier, own, later] = [index - 1, index, index + 1].map(|index| points[index].amplitude);
        let steadiness = earlier.min(own).min(later) / earlier.max(own).max(later).max(f32::MIN_POSITIVE);
        points[index].hz = (points[index].hz + steadiness * surplus * hz_per_radian).clamp(1.0, 0.4999 * plan.rate_hz);
    }
}

/// A window that overhangs an end of the sound misjudges frequencies, so those frames take the nearest sure one.
/// Their phases still say what happened there. Fades follow their neighbours.
pub(super) fn settle_ends(run: &mut Run, plan: &Plan, frame_count: usize) {
    let overhang = plan.window.div_ceil(2 * plan.hop) + 2;
    let (first, last) = (overhang.saturating_sub(run.first_frame), run.points.len() - 1);
    let end = frame_count.saturating_sub(overhang + run.first_frame).min(last + 1);
    let points = &mut run.points;
    if first < end {
        let (first_hz, last_hz) = (points[first].hz, points[end - 1].hz);
        points[..first].iter_mut().for_each(|point| point.hz = first_hz);
        points[end..].iter_mut().for_each(|point| point.hz = last_hz);
    }
    for (end, inner) in [(0, 1), (last, last - 1)] {
        if points[end].amplitude == 0.0 {
            points[end] = faded(&points[inner], points[end].time_s);
        }
    }
}
