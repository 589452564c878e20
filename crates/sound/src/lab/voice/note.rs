//! Finds one note in a project, which may hold a whole melody, and where its attack ends.

use std::ops::Range;

use super::cents;
use crate::lab::{Partial, Project};

const STEP_S: f64 = 0.005;
/// All are chosen by judgement. A wider swing than this is another note, and not a vibrato.
const SAME_NOTE_CENTS: f32 = 70.0;
/// A scoop into a note is part of its attack.
const SCOOP_STEPS: usize = 10;
/// Only so much of a long note is searched.
const LONGEST_STEPS: usize = 2000;
/// Shares of the note's greatest level, of its usual level, and of the level that its sustain starts at.
const ONSET_LEVEL: f32 = 0.03;
const BODY_LEVEL: f32 = 0.3;
const RISEN_LEVEL: f32 = 0.85;
const RELEASED_LEVEL: f32 = 0.6;
/// The upper partials go on settling for a moment after the level has risen.
const SETTLING_STEPS: usize = 10;
const LONGEST_SUSTAIN_S: f64 = 1.0;
/// The rest of the way to the release already has the colour of the note's end.
const SUSTAIN_SHARE: f64 = 0.8;

pub(super) struct Note<'a> {
    /// Those that sound in it.
    pub partials: Vec<&'a Partial>,
    pub onset_s: f64,
    pub sustain_s: f64,
    pub release_s: f64,
}

impl<'a> Note<'a> {
    pub fn find(project: &'a Project, chosen: Option<usize>) -> Option<Self> {
        let heard = || project.partials.iter().filter(|partial| !partial.muted);
        let strongest = || heard().map(|partial| (partial, energy(partial))).max_by(|a, b| a.1.total_cmp(&b.1));
        let chosen = chosen.and_then(|index| project.partials.get(index)).filter(|partial| !partial.muted);
        let guide = chosen.or_else(|| Some(strongest()?.0))?;
        let steps = steadiest_stretch(guide);
        let first = if steps.start <= SCOOP_STEPS { 0 } else { steps.start };
        let time_s = |step: usize| guide.start_s() + (first + step) as f64 * STEP_S;
        let count = (steps.end - first).min(LONGEST_STEPS);

        let overlaps = |partial: &&Partial| partial.start_s() <= time_s(count) && partial.end_s() >= time_s(0);
        let partials: Vec<_> = heard().filter(overlaps).collect();
        let level =
            |step| partials.iter().map(|partial| partial.amplitude_at(time_s(step)).powi(2)).sum::<f32>().sqrt();
        let levels: Vec<f32> = (0..count).map(level).collect();
        let greatest = levels.iter().copied().fold(0.0, f32::max);
        let mut body: Vec<f32> = levels.iter().copied().filter(|&level| level > BODY_LEVEL * greatest).collect();
        body.sort_by(f32::total_cmp);
        let usual = *body.get(body.len() / 2)?;

        let onset = levels.iter().position(|&level| level > ONSET_LEVEL * greatest)?;
        let risen = levels.iter().position(|&level| level >= RISEN_LEVEL * usual)?;
        let fades = |from: usize| {
            let held = levels[from..].iter().take_while(|&&level| level >= RELEASED_LEVEL * levels[from]).count();
            from + held.max(1) - 1
        };
        let sustain = risen + SETTLING_STEPS.min((fades(risen) - risen) / 3);
        let sustain_s = time_s(sustain);
        let release_s = sustain_s + (SUSTAIN_SHARE * (time_s(fades(sustain)) - sustain_s)).min(LONGEST_SUSTAIN_S);
        Some(Self { partials, onset_s: time_s(onset), sustain_s, release_s })
    }
}

fn energy(partial: &Partial) -> f64 {
    let points = partial.edited_points();
    points.windows(2).map(|pair| f64::from(pair[0].amplitude).powi(2) * (pair[1].time_s - pair[0].time_s)).sum()
}

/// The steps from a partial's start in which it stays on one note, and has the most energy.
fn steadiest_stretch(partial: &Partial) -> Range<usize> {
    let count = ((partial.end_s() - partial.start_s()) / STEP_S) as usize + 1;
    let (mut best, mut best_energy) = (0..count, 0.0);
    let (mut start, mut energy, mut mean_hz) = (0, 0.0, partial.hz_at(partial.start_s()));
    for step in 0..count {
        let time_s = partial.start_s() + step as f64 * STEP_S;
        let (hz, power) = (partial.hz_at(time_s), partial.amplitude_at(time_s).powi(2));
        if cents(hz / mean_hz).abs() > SAME_NOTE_CENTS {
            (start, energy) = (step, 0.0);
        }
        energy += power;
        mean_hz = if energy > 0.0 { mean_hz + (hz - mean_hz) * power / energy } else { hz };
        if energy > best_energy {
            (best, best_energy) = (start..step + 1, energy);
        }
    }
    best
}
