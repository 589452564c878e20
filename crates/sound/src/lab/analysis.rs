//! The whole analysis: peaks, tracks, the choice among them, and their refinement.

use std::f64::consts::TAU;

use super::oscillator::{faded, wrap};
use super::peaks::{Picker, SILENCE};
use super::refine::{refine, settle_ends, worth_refining};
use super::settings::{LEAST_PEAKS, Plan};
use super::sound::MAX_AMPLITUDE;
use super::stft::Stft;
use super::tracker::{ONSET_DEPTH, Run, Tracker};
use super::{Partial, Point, Project, Settings, Sound};

/// Takes a sound apart. `None` means that `progress` cancelled it.
///
/// A sound with no partials to find gives an empty project, whose `note` says why.
pub fn analyse(sound: &Sound, settings: &Settings, mut progress: impl FnMut(f32) -> bool) -> Option<Project> {
    let plan = Plan::new(sound, settings);
    let mut project = Project { settings: plan.settings, ..Project::new(sound) };
    project.note = obstacle(sound, &plan);
    if project.note.is_some() {
        return Some(project);
    }
    // Tracking takes about as long as one refinement.
    let stages = (1 + plan.settings.refinements) as f32;
    let runs = track(sound, &plan, |done| progress(done / stages))?;
    let frame_count = plan.frame_count(sound);
    let mut runs = select(runs, &plan, frame_count);
    runs.iter_mut().for_each(|run| settle_ends(run, &plan, frame_count));
    let mut loud = worth_refining(&mut runs, frame_count);
    for stage in 1..=plan.settings.refinements {
        refine(sound, &plan, &mut loud, |done| progress((stage as f32 + done) / stages))?;
    }
    project.partials = runs.into_iter().filter_map(|run| to_partial(run.points)).collect();
    if project.partials.is_empty() {
        project.note =
            Some("No peak lasts long enough to be a partial; lower the threshold or the minimum length.".into());
    }
    progress(1.0).then_some(project)
}

fn obstacle(sound: &Sound, plan: &Plan) -> Option<String> {
    let frames = plan.settings.min_frames.max(plan.settings.birth_frames) as usize;
    let needed = plan.window.max((frames - 1) * plan.hop);
    let milliseconds = |samples: usize| 1000.0 * samples as f32 / plan.rate_hz;
    if sound.samples().len() < needed {
        let (has, needs) = (milliseconds(sound.samples().len()), milliseconds(needed).ceil());
        return Some(format!(
            "The sound is too short to analyse: it lasts {has:.1} ms, and these settings need {needs} ms."
        ));
    }
    let (lowest, highest) =
        sound.samples().iter().fold((f32::MAX, f32::MIN), |(low, high), &x| (low.min(x), high.max(x)));
    (highest - lowest < 2.0 * SILENCE).then(|| "The sound is silent, so it has no partials.".into())
}

fn track(sound: &Sound, plan: &Plan, mut progress: impl FnMut(f32) -> bool) -> Option<Vec<Run>> {
    let frame_count = plan.frame_count(sound);
    let floor = if plan.settings.backward_pass { ONSET_DEPTH * plan.threshold } else { plan.threshold };
    let (mut stft, mut picker) = (Stft::new(plan.window), Picker::new(plan, floor));
    let mut tracker = Tracker::new(plan, frame_count);
    for frame in 0..frame_count {
        stft.transform(sound.samples(), frame * plan.hop);
        tracker.push(picker.pick(&stft, 0.0..f32::INFINITY, plan.settings.max_partials.max(LEAST_PEAKS) as usize));
        progress(frame as f32 / frame_count as f32).then_some(())?;
    }
    Some(tracker.finish())
}

/// Keeps the strongest share, and of those as many as may sound at once. The result is in order of time.
fn select(runs: Vec<Run>, plan: &Plan, frame_count: usize) -> Vec<Run> {
    let energy =
        |run: &Run| -> f32 { run.points.iter().map(|point| plan.strength(point.hz, point.amplitude).powi(2)).sum() };
    let mut ranked: Vec<_> =
        runs.into_iter().map(|run| (energy(&run), run)).filter(|(_, run)| run.points.len() >= 2).collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    ranked.truncate((ranked.len() as f64 * f64::from(plan.settings.keep_percent) / 100.0).ceil() as usize);
    let mut sounding = vec![0; frame_count];
    let mut kept = Vec::new();
    let free = |count: &u32| *count < plan.settings.max_partials;
    for (_, run) in ranked {
        let (first, counts) = (kept.len(), &sounding[run.frames()]);
        if counts.iter().all(free) {
            kept.push(run);
        } else {
            // It gives way where there is no room, and keeps the stretches between.
            let mut offset = 0;
            for stretch in counts.chunk_by(|a, b| free(a) == free(b)) {
                if free(&stretch[0]) && stretch.len() >= plan.settings.min_frames as usize + 2 {
                    kept.push(cut(&run, offset..offset + stretch.len()));
                }
                offset += stretch.len();
            }
        }
        kept[first..].iter().for_each(|run| sounding[run.frames()].iter_mut().for_each(|count| *count += 1));
    }
    kept.sort_by(|a, b| a.first_frame.cmp(&b.first_frame).then(a.points[1].hz.total_cmp(&b.points[1].hz)));
    kept
}

/// A part of a run, which fades wherever it was cut.
fn cut(run: &Run, part: std::ops::Range<usize>) -> Run {
    let mut points = run.points[part.clone()].to_vec();
    let last = points.len() - 1;
    if part.start > 0 {
        points[0] = faded(&points[1], points[0].time_s);
    }
    if part.end < run.points.len() {
        points[last] = faded(&points[last - 1], points[last].time_s);
    }
    Run { first_frame: run.first_frame + part.start, points }
}

/// Rounds the points to short decimals, which halves a saved project. The error is about 70 dB down.
pub(super) fn to_partial(mut points: Vec<Point>) -> Option<Partial> {
    let round = |value: f64, steps: f64| (value * steps + 0.5_f64.copysign(value)) as i64 as f64 / steps;
    for point in &mut points {
        let time_s = round(point.time_s, 1e6);
        let phase = wrap(f64::from(point.phase) + TAU * f64::from(point.hz) * (time_s - point.time_s));
        let amplitude = f64::from(point.amplitude.min(MAX_AMPLITUDE));
        let steps = [1e4, 1e5, 1e6, 1e7, 1e8].into_iter().find(|steps| amplitude * steps >= 1e3).unwrap_or(1e9);
        *point = Point {
            time_s,
            hz: round(point.hz.into(), 1e2) as f32,
            amplitude: round(amplitude, steps) as f32,
            phase: round(phase.into(), 1e3) as f32,
        };
    }
    Partial::from_points(points)
}
