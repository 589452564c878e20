//! Traces one partial from a place in the spectrogram, with no need of an analysis.

use std::f64::consts::TAU;

use super::analysis::to_partial;
use super::oscillator::wrap;
use super::peaks::{Picker, SILENCE};
use super::settings::Plan;
use super::stft::Stft;
use super::tracker::{Run, Track};
use super::{Kind, Partial, Peak, Point, Settings, Sound, detect};

/// A trace goes no further than this either way, so that its preview keeps up with the cursor.
const REACH_S: f32 = 30.0;
/// Explore snaps to a peak within a whole tone, or within a main lobe if that is wider.
const SNAP: f32 = 0.12;
/// Explore follows a peak that is under the threshold until it has fallen 20 dB.
const EXPLORE_DEPTH: f32 = 0.1;
/// Peaks are picked this many of the window's bins either side, to see whose side lobes reach here.
const NEIGHBOURHOOD_BINS: f32 = 24.0;
const CONTOUR_SEARCH: f32 = 0.15;
const CONTOUR_MISS_DB: f32 = 15.0;
/// A step to the edge of the search costs as much as this difference in level. By eye: the line stays calm.
const CONTOUR_STEP_DB: f32 = 12.0;

/// Snaps to the peak at a place, and follows it both ways. `None` if there is none near.
pub fn explore(sound: &Sound, settings: &Settings, time_s: f64, hz: f32) -> Option<Partial> {
    let plan = Plan::new(sound, settings);
    let frame = frame_at(sound, &plan, time_s, hz)?;
    let band = |hz: f32, reach_hz: f32| {
        let margin_hz = reach_hz + NEIGHBOURHOOD_BINS * plan.bin_hz();
        hz - margin_hz..hz + margin_hz
    };
    Stft::with(plan.window, |stft| {
        stft.transform(sound.samples(), frame * plan.hop);
        let snap_hz = (SNAP * hz).max(2.0 * plan.bin_hz());
        // Strong peaks draw the cursor from further off, but one right under it wins over a neighbour 30 dB up.
        let pull = |peak: &Peak| peak.amplitude / (1.0 + ((peak.hz - hz) / plan.bin_hz()).powi(2)).powi(2);
        let near = Picker::new(&plan, SILENCE).pick(stft, band(hz, snap_hz), usize::MAX).into_iter();
        let start = near.filter(|peak| (peak.hz - hz).abs() <= snap_hz).max_by(|a, b| pull(a).total_cmp(&pull(b)))?;
        let floor = plan.threshold.min(EXPLORE_DEPTH * plan.strength(start.hz, start.amplitude));
        let mut picker = Picker::new(&plan, floor);
        both_ways(sound, &plan, frame, start.at(plan.time_s(frame)), |track, frame| {
            stft.transform(sound.samples(), frame * plan.hop);
            let (hz, reach_hz) = track.prediction(&plan);
            let (peaks, time_s) = (picker.pick(stft, band(hz, reach_hz), usize::MAX), plan.time_s(frame));
            let (_, index) = track.bids(&plan, &peaks, time_s).min_by(|a, b| a.0.total_cmp(&b.0))?;
            Some(peaks[index].at(time_s))
        })
    })
}

/// Follows the level at a place both ways, through regions too diffuse to have peaks. `None` in silence.
///
/// What it traces is noise, so the partial is a resonator, with the spread that was found along it.
pub fn contour(sound: &Sound, settings: &Settings, time_s: f64, hz: f32) -> Option<Partial> {
    let plan = Plan::new(sound, settings);
    let frame = frame_at(sound, &plan, time_s, hz)?;
    let mut partial = Stft::with(plan.window, |stft| {
        let hz_per_bin = stft.hz_per_bin(plan.rate_hz);
        stft.transform(sound.samples(), frame * plan.hop);
        let level = Some(level_at(stft, (hz / hz_per_bin).round() as usize)).filter(|&level| level > SILENCE)?;
        let start = Point { time_s: plan.time_s(frame), hz, amplitude: level, phase: 0.0 };
        both_ways(sound, &plan, frame, start, |track, frame| {
            stft.transform(sound.samples(), frame * plan.hop);
            let last = track.points[track.points.len() - 1];
            let candidate = |bin: usize| {
                let (hz, amplitude) = (bin as f32 * hz_per_bin, level_at(stft, bin));
                let off_db = (20.0 * (amplitude / level).log10()).abs();
                let cost = off_db + CONTOUR_STEP_DB * (hz / last.hz - 1.0).abs() / CONTOUR_SEARCH;
                (off_db <= CONTOUR_MISS_DB).then_some((cost, hz, amplitude))
            };
            let [lowest, highest] = [-CONTOUR_SEARCH, CONTOUR_SEARCH].map(|step| last.hz * (1.0 + step) / hz_per_bin);
            let nearest = (last.hz / hz_per_bin).round() as usize;
            let bins =
                (lowest.ceil() as usize).min(nearest).max(1)..=(highest as usize).max(nearest).min(stft.bins.len() - 2);
            let (_, hz, amplitude) = bins.filter_map(candidate).min_by(|a, b| a.0.total_cmp(&b.0))?;
            let time_s = plan.time_s(frame);
            let phase = wrap(f64::from(last.phase) + TAU * 0.5 * f64::from(hz + last.hz) * (time_s - last.time_s));
            Some(Point { time_s, hz, amplitude, phase })
        })
    })?;
    partial.kind = Kind::Resonator;
    partial.spread_hz = Some(detect(&partial, Some(sound)).spread_hz);
    Some(partial)
}

/// The RMS of the bins about one, as wide as a main lobe: a single bin of noise swings by tens of decibels.
fn level_at(stft: &Stft, bin: usize) -> f32 {
    let reach = (2.0 * stft.padding()) as usize;
    let around = &stft.bins[bin.saturating_sub(reach)..stft.bins.len().min(bin + reach + 1)];
    (around.iter().map(|bin| bin.norm_sqr()).sum::<f32>() / around.len() as f32).sqrt()
}

fn frame_at(sound: &Sound, plan: &Plan, time_s: f64, hz: f32) -> Option<usize> {
    let inside = (0.0..=sound.length_s()).contains(&time_s) && (1.0..0.5 * plan.rate_hz).contains(&hz);
    inside.then(|| ((time_s / f64::from(plan.hop_s())).round() as usize).min(plan.frame_count(sound) - 1))
}

/// Grows a track backward and then forward from `start`, each time until `step` has missed too many frames.
fn both_ways(
    sound: &Sound,
    plan: &Plan,
    frame: usize,
    start: Point,
    mut step: impl FnMut(&Track, usize) -> Option<Point>,
) -> Option<Partial> {
    let mut track = Track::new(start);
    let mut grow = |track: &mut Track, frames: &mut dyn Iterator<Item = usize>| {
        track.missed = 0;
        for frame in frames.take((REACH_S / plan.hop_s()) as usize) {
            match step(track, frame) {
                Some(point) => track.extend(point),
                None if track.missed + 1 >= plan.settings.death_frames => break,
                None => track.missed += 1,
            }
        }
    };
    grow(&mut track, &mut (0..frame).rev());
    track.points.reverse();
    let (first_frame, frame_count) = (frame + 1 - track.points.len(), plan.frame_count(sound));
    grow(&mut track, &mut (frame + 1..frame_count));
    to_partial(Run { first_frame, points: track.points }.with_fades(plan, frame_count).points)
}
