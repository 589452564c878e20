//! How a passage of a chart is laid on the clock of one round: slowed, and after a count-in.

use std::ops::Range;

use super::{Chart, Practice, Target};
use crate::song::Beat;

const BEFORE_COUNT_S: f64 = 0.7;
/// No more than about this much of an introduction is played.
const INTRODUCTION_S: f64 = 4.0;
/// A count is paced like the music, within what can be followed.
const COUNT_PERIODS_S: (f64, f64) = (0.25, 1.5);
/// A note's own sound, and its judging, last a little beyond its end.
const TAIL_S: f64 = 0.9;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Timeline {
    pub speed: f64,
    /// What is played, in the chart's own seconds.
    pub passage_s: Range<f64>,
    /// When the passage begins, in the round's seconds.
    pub lead_s: f64,
    pub count_in: Vec<Beat>,
    /// Those of the passage, in the round's seconds.
    pub beats: Vec<Beat>,
    pub length_s: f64,
}

impl Timeline {
    pub(super) fn new(chart: &Chart, practice: &Practice) -> Self {
        let speed = if practice.speed.is_nan() { 1.0 } else { practice.speed.clamp(0.5, 1.0) };
        let passage_s = practice.passage_s.clone().unwrap_or_else(|| {
            let first_s = chart.targets.first().map_or(0.0, |first| first.start_s);
            let is_in_time = |beat: &&Beat| beat.is_downbeat && beat.at_s <= first_s - INTRODUCTION_S;
            chart.beats.iter().rfind(is_in_time).map_or(0.0, |bar| bar.at_s)..chart.end_s()
        });
        let beats = &chart.beats[chart.beats.partition_point(|beat| beat.at_s < passage_s.start - 1e-6)..];
        let period_s = match beats {
            [first, second, ..] => ((second.at_s - first.at_s) / speed).clamp(COUNT_PERIODS_S.0, COUNT_PERIODS_S.1),
            _ => 0.6,
        };
        let mut bars = beats.iter().enumerate().filter(|(_, beat)| beat.is_downbeat).map(|(index, _)| index);
        let (pickup, bar) = bars.next().zip(bars.next()).map_or((0, 4), |(first, second)| (first, second - first));
        let bar = if bar.is_multiple_of(3) { 3 } else { 4 };
        // A pickup takes its place in the bar: before one beat of three, the count is one, two, three, one, two.
        let counts = Some(bar - pickup % bar).filter(|&counts| counts >= 3).unwrap_or(2 * bar - pickup % bar);
        let to_first_beat_s = beats.first().map_or(0.0, |first| ((first.at_s - passage_s.start) / speed).min(period_s));
        let count = |count: usize| Beat {
            at_s: BEFORE_COUNT_S + count as f64 * period_s,
            is_downbeat: count.is_multiple_of(bar),
        };
        let lead_s = count(counts).at_s - to_first_beat_s;
        let length_s = lead_s + (passage_s.end - passage_s.start).max(0.0) / speed + TAIL_S + practice.latency_s;
        let mut timeline =
            Self { speed, passage_s, lead_s, count_in: (0..counts).map(count).collect(), beats: Vec::new(), length_s };
        let within = beats.iter().take_while(|beat| beat.at_s < timeline.passage_s.end);
        timeline.beats = within.map(|beat| Beat { at_s: timeline.round_s(beat.at_s), ..*beat }).collect();
        timeline
    }

    pub fn round_s(&self, chart_s: f64) -> f64 {
        self.lead_s + (chart_s - self.passage_s.start) / self.speed
    }

    /// The notes that begin in the passage, in the round's seconds.
    pub(super) fn lay(&self, chart: &Chart) -> impl Iterator<Item = Target> {
        let within = chart.targets.iter().filter(|target| self.passage_s.contains(&(target.start_s + 1e-6)));
        within.enumerate().map(|(index, target)| Target {
            start_s: self.round_s(target.start_s),
            length_s: (target.end_s().min(self.passage_s.end) - target.start_s) / self.speed,
            slurred: target.slurred && index > 0,
            ..*target
        })
    }
}
