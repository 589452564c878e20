//! One go at a chart. Its clock is the position of the clip that accompanies it, so its cost does not grow with length.

use std::ops::Range;
use std::sync::Arc;

use super::helper::aimed_at;
use super::judge::{self, Heard, REACH_S, RIGHT_NOTE, Sample};
use super::{Advice, Chart, Dynamic, Help, Helper, Played, Score, Target, Timeline, Verdict, coach, retrain};
use crate::embouchure::Pairs;

/// A note that is being waited for may be begun this early.
const EARLY_S: f64 = 0.15;
/// It must last this long, so that sweeping through it does not count.
const WAITED_NOTE_TICKS: u32 = 40;

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Practice {
    /// From half to full.
    pub speed: f64,
    /// In the chart's seconds. `None` is all of it.
    pub passage_s: Option<Range<f64>>,
    /// The clock stops at each note until it is played.
    pub waits: bool,
    pub help: Help,
    /// Each note is blown for the player, as long as their face is seen.
    pub blown: bool,
    /// From a sound being made to the player's answer arriving, when they play exactly with it.
    pub latency_s: f64,
}

impl Default for Practice {
    fn default() -> Self {
        Self { speed: 1.0, passage_s: None, waits: false, help: Help::None, blown: false, latency_s: 0.0 }
    }
}

impl Practice {
    /// Only such a round can set a record.
    pub fn is_unaided(&self) -> bool {
        self.speed >= 1.0 && self.passage_s.is_none() && !self.waits && self.help == Help::None && !self.blown
    }
}

#[derive(Clone, Debug)]
pub struct Round {
    practice: Practice,
    timeline: Timeline,
    targets: Arc<[Target]>,
    verdicts: Vec<Verdict>,
    score: Score,
    heard: Heard,
    trace: Vec<Option<f32>>,
    now_s: f64,
    /// The loudness of the last soft note, and of the last loud one.
    levels: [Option<f32>; 2],
    wait: Wait,
}

#[derive(Clone, Copy, Debug, Default)]
struct Wait {
    target: usize,
    right_ticks: u32,
    /// The last note that was waited for has not stopped, so it cannot also be the next.
    still_sounding: Option<f32>,
}

/// How a round went, and what to do about it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    pub score: Score,
    /// The most telling first.
    pub advice: Vec<Advice>,
    /// Pairs that fit the openings that the player really used, if those are far from the present ones.
    pub retrained: Option<Pairs>,
    pub(super) is_unaided: bool,
    /// For each note that the lips tried: its partial, and whether they found it.
    pub(super) partials: Vec<(u8, bool)>,
}

impl Round {
    /// [`Round::trace`] has a point this often.
    pub const TRACE_STEP_S: f64 = 0.01;

    pub fn new(chart: &Chart, practice: Practice) -> Self {
        let timeline = Timeline::new(chart, &practice);
        Self {
            targets: timeline.lay(chart).collect(),
            now_s: -practice.latency_s,
            practice,
            timeline,
            verdicts: Vec::new(),
            score: Score::default(),
            heard: Heard::default(),
            trace: Vec::new(),
            levels: [None; 2],
            wait: Wait::default(),
        }
    }

    pub fn practice(&self) -> &Practice {
        &self.practice
    }

    pub fn timeline(&self) -> &Timeline {
        &self.timeline
    }

    /// In the round's seconds.
    pub fn targets(&self) -> &[Target] {
        &self.targets
    }

    /// One for each of the first targets.
    pub fn verdicts(&self) -> &[Verdict] {
        &self.verdicts
    }

    /// When the last verdict was given.
    pub fn judged_at_s(&self) -> f64 {
        self.targets[..self.verdicts.len()].last().map_or(0.0, due_s)
    }

    pub fn score(&self) -> &Score {
        &self.score
    }

    /// The pitch that was played, from time 0.
    pub fn trace(&self) -> &[Option<f32>] {
        &self.trace
    }

    /// The moment that the player is playing, which is the latency behind the clip.
    pub fn now_s(&self) -> f64 {
        self.now_s
    }

    /// The targets that lie in a span of time, wholly or partly.
    pub fn within(&self, span_s: Range<f64>) -> Range<usize> {
        let first = self.targets.partition_point(|target| target.end_s() < span_s.start);
        first..self.targets.partition_point(|target| target.start_s < span_s.end).max(first)
    }

    /// The note to have the lips and hands ready for at a moment.
    pub fn aim_at(&self, at_s: f64) -> Option<&Target> {
        self.awaited().filter(|target| target.start_s < at_s).or_else(|| aimed_at(&self.targets, at_s))
    }

    /// For the audio node, which plays what the learner does not.
    pub fn helper(&self) -> Option<Helper> {
        let Practice { help, blown, latency_s, .. } = self.practice;
        (help != Help::None || blown).then(|| Helper { help, blown, targets: Arc::clone(&self.targets), latency_s })
    }

    fn awaited(&self) -> Option<&Target> {
        self.targets.get(self.wait.target).filter(|_| self.practice.waits)
    }

    /// The position that the clip must not pass, until the next note is played.
    pub fn hold_at_s(&self) -> Option<f64> {
        self.awaited().map(|target| target.start_s + judge::wait_point_s(target) + self.practice.latency_s)
    }

    /// One tick, played when the clip was at `position_s`.
    pub fn hear(&mut self, position_s: f64, played: &Played) {
        self.now_s = (position_s.min(self.timeline.length_s) - self.practice.latency_s).max(self.now_s);
        let sample = Sample::of(played);
        self.heard.put(self.now_s, sample);
        let points = (self.now_s / Self::TRACE_STEP_S).max(0.0) as usize + 1;
        if points > self.trace.len() {
            self.trace.resize(points - 1, None);
            self.trace.push(sample.note);
        }
        self.await_note(sample.note);
        while self.unjudged().is_some_and(|next| self.now_s >= due_s(next)) {
            self.judge_next();
        }
        self.heard.forget_before(self.unjudged().map_or(self.now_s, |next| next.start_s) - 2.0 * REACH_S);
    }

    fn await_note(&mut self, note: Option<f32>) {
        let Some(&target) = self.awaited() else { return };
        let is_at = |wanted: f32| note.is_some_and(|note| (note - wanted).abs() < RIGHT_NOTE);
        self.wait.still_sounding = self.wait.still_sounding.filter(|&last| is_at(last));
        let is_right =
            is_at(target.note) && self.wait.still_sounding.is_none() && self.now_s >= target.start_s - EARLY_S;
        self.wait.right_ticks = if is_right { self.wait.right_ticks + 1 } else { 0 };
        if self.wait.right_ticks >= WAITED_NOTE_TICKS {
            let still_sounding = Some(target.note).filter(|&note| note == target.end_note);
            self.wait = Wait { target: self.wait.target + 1, right_ticks: 0, still_sounding };
        }
    }

    fn unjudged(&self) -> Option<&Target> {
        self.targets.get(self.verdicts.len())
    }

    fn judge_next(&mut self) {
        let index = self.verdicts.len();
        let (target, before) = (&self.targets[index], index.checked_sub(1).map(|before| &self.targets[before]));
        let level = [Dynamic::Soft, Dynamic::Loud].iter().position(|&level| target.dynamic == Some(level));
        let contrast_with = level.and_then(|level| self.levels[1 - level]);
        let verdict = judge::judge(&self.heard, target, before, contrast_with, self.practice.waits);
        if let Some(level) = level {
            self.levels[level] = verdict.loudness.or(self.levels[level]);
        }
        self.score.add(&verdict, target.length_s);
        self.verdicts.push(verdict);
    }

    pub fn is_over(&self) -> bool {
        self.unjudged().is_none() && self.now_s + self.practice.latency_s >= self.timeline.length_s - 0.1
    }

    /// Of the notes judged so far. `pairs` are those that they were played with.
    pub fn report(&self, pairs: &Pairs) -> Report {
        let notes: Vec<_> = self.targets.iter().zip(&self.verdicts).collect();
        // In a slide the lips are on their way, and the right pitch may be found on another partial.
        let by_lips = |(target, _): &&(&Target, &Verdict)| {
            self.practice.help != Help::ValvesOnly && target.note == target.end_note
        };
        let tried = |(target, verdict): &(&Target, &Verdict)| {
            Some((target.grip.partial, verdict.partial? == target.grip.partial || verdict.is_hit()))
        };
        let advice = coach::advise(&notes);
        // The lips of a player who is far out of time are on a neighbouring note.
        let is_out_of_time = matches!(advice.first(), Some(Advice::Late { .. } | Advice::Early { .. }));
        Report {
            score: self.score,
            retrained: retrain::fit(pairs, notes.iter().filter(by_lips).copied()).filter(|_| !is_out_of_time),
            advice,
            is_unaided: self.practice.is_unaided() && self.unjudged().is_none(),
            partials: notes.iter().filter(by_lips).filter_map(tried).collect(),
        }
    }
}

/// A note is judged at its end, or once a late start has had time to come.
fn due_s(target: &Target) -> f64 {
    target.end_s().max(target.start_s + REACH_S)
}
