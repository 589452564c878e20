//! Measures one note from the milliseconds around it. The limits here were set by feel.

use std::collections::VecDeque;
use std::ops::Range;

use super::{Dynamic, Played, Target, mean, median};
use crate::Gesture;

/// A note is looked for this far either side of its start.
pub(super) const REACH_S: f64 = 0.45;
/// Semitones within which it is the right note.
pub(super) const RIGHT_NOTE: f32 = 0.5;
/// Each pair is the error that costs nothing, and the error that costs everything.
const TUNING_SEMITONES: (f32, f32) = (0.2, 0.8);
const TIMING_S: (f32, f32) = (0.05, 0.3);
const PITCH_WOBBLE_SEMITONES: (f32, f32) = (0.08, 0.4);
const BREATH_WOBBLE: (f32, f32) = (0.12, 0.6);
/// Time for a slur to arrive, and for the tongue to part one note from the next. Pitch is judged between the two.
const ARRIVAL_S: f64 = 0.06;
const RELEASE_S: f64 = 0.15;
/// A shorter touch of the right pitch is only passing through.
const SHORTEST_NOTE_MS: i64 = 25;
/// A note that is held for less than this share of its length is not wholly there.
const PRESENT: f32 = 0.5;
/// How much louder one note must be than another for a listener to call it so.
const CONTRAST: f32 = 0.15;
/// A key has only one strength, so boost counts as blowing harder by this much.
const BOOST: f32 = 0.3;
/// What is left of a note's steadiness when its slur breaks, and of its score when its dynamic is not heard.
const UNHEEDED: f32 = 0.4;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sample {
    /// `None` in silence.
    pub note: Option<f32>,
    aperture: Option<f32>,
    loudness: f32,
    partial: u8,
    valves: u8,
}

impl Sample {
    pub(super) fn of(Played { gesture, tone, aperture }: &Played) -> Self {
        Self {
            note: (gesture.breath > 0).then_some(tone.note),
            aperture: *aperture,
            loudness: Gesture::fraction(gesture.breath) + if gesture.boost { BOOST } else { 0.0 },
            partial: tone.partial.round() as u8,
            valves: gesture.valves.bits(),
        }
    }
}

/// The recent past, a sample a millisecond.
#[derive(Clone, Debug, Default)]
pub(super) struct Heard {
    samples: VecDeque<Sample>,
    end_ms: i64,
}

pub(super) fn millis(seconds: f64) -> i64 {
    (seconds * 1000.0).round() as i64
}

impl Heard {
    /// While the clock is held, the newest sample stands for that moment.
    pub(super) fn put(&mut self, at_s: f64, sample: Sample) {
        match (millis(at_s) + 1 - self.end_ms, self.samples.back_mut()) {
            (..=0, Some(newest)) => *newest = sample,
            (..=0, None) => {}
            (new_ms, _) => {
                // The two clocks slip by a millisecond now and then. A longer gap was not heard at all.
                let filler = if new_ms < 10 { sample } else { Sample::default() };
                self.samples.extend(std::iter::repeat_n(filler, new_ms as usize - 1).chain([sample]));
                self.end_ms += new_ms;
            }
        }
    }

    pub(super) fn forget_before(&mut self, at_s: f64) {
        let wanted = (self.end_ms - millis(at_s)).max(1) as usize;
        self.samples.drain(..self.samples.len().saturating_sub(wanted));
    }

    fn at(&self, ms: i64) -> Sample {
        let index = usize::try_from(ms - self.end_ms + self.samples.len() as i64);
        index.ok().and_then(|index| self.samples.get(index)).copied().unwrap_or_default()
    }

    fn sounding(&self, span_ms: Range<i64>) -> impl Iterator<Item = (i64, f32, Sample)> + Clone {
        span_ms.map(|ms| (ms, self.at(ms))).filter_map(|(ms, sample)| Some((ms, sample.note?, sample)))
    }

    /// How long after `start_ms` something became true and stayed so, taking the nearest such time.
    fn onset_s(&self, start_ms: i64, lasting_ms: i64, is_so: impl Fn(Sample) -> bool) -> Option<f32> {
        let begins = |ms: i64| !is_so(self.at(ms - 1)) && (ms..ms + lasting_ms).all(|ms| is_so(self.at(ms)));
        let mut nearest_first = (0..millis(REACH_S) - lasting_ms).flat_map(|away| [away, -away]);
        nearest_first.find(|offset| begins(start_ms + offset)).map(|offset| offset as f32 / 1000.0)
    }
}

/// How one note went. Each mark runs from 0 to 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Verdict {
    pub mark: f32,
    pub pitch: f32,
    pub timing: f32,
    pub steadiness: f32,
    /// How late the right pitch began. `None` if it did not begin near the note's start.
    pub late_s: Option<f32>,
    /// The partial that was played for most of the note. `None` if there was no sound.
    pub partial: Option<u8>,
    pub(super) valves: u8,
    pub(super) aperture: Option<f32>,
    pub(super) breath_late_s: Option<f32>,
    /// For each valve that had to move.
    pub(super) valves_late_s: [Option<f32>; 4],
    /// Semitones sharp, while it was the right note.
    pub(super) sharp: Option<f32>,
    /// The share of the note that had any sound.
    pub(super) sounded: f32,
    pub(super) calm: f32,
    pub(super) loudness: Option<f32>,
    pub(super) broke_slur: bool,
    pub(super) missed_dynamic: bool,
    /// The pitch was sounding from long before, with no new start.
    pub(super) untongued: bool,
}

impl Verdict {
    /// Good enough to keep a combo.
    pub fn is_hit(&self) -> bool {
        self.mark >= 0.5
    }
}

fn credit(error: f32, (free, lost): (f32, f32)) -> f32 {
    1.0 - ((error.abs() - free) / (lost - free)).clamp(0.0, 1.0)
}

/// `contrast_with` is the loudness of the last note that had the opposite dynamic.
pub(super) fn judge(
    heard: &Heard,
    target: &Target,
    before: Option<&Target>,
    contrast_with: Option<f32>,
    waited: bool,
) -> Verdict {
    let start_ms = millis(target.start_s);
    let core_from_ms =
        millis(target.start_s + if waited { wait_point_s(target) } else { ARRIVAL_S.min(target.length_s / 3.0) });
    let core_ms = core_from_ms..millis(target.end_s() - RELEASE_S.min(target.length_s / 3.0)).max(core_from_ms + 1);
    let core_length = (core_ms.end - core_ms.start) as f32;
    let sounding = heard.sounding(core_ms.clone());
    let errors = sounding.clone().map(|(ms, note, _)| target.error_of(note, ms as f64 / 1000.0));
    let right = errors.clone().filter(|error| error.abs() < RIGHT_NOTE);
    let held = right.clone().count() as f32 / core_length;
    let sharp = mean(right.clone());

    let lasting_ms = SHORTEST_NOTE_MS.min(millis(target.length_s / 3.0)).max(1);
    let is_right =
        |sample: Sample| sample.note.is_some_and(|note| target.error_of(note, target.start_s).abs() < RIGHT_NOTE);
    let joined = before.filter(|before| target.start_s - before.end_s() < RELEASE_S);
    // A slide that runs on from the last note's pitch has no start of its own.
    let runs_on = joined.is_some_and(|before| {
        (before.end_note - target.note).abs() < RIGHT_NOTE
            && (before.note != before.end_note || target.note != target.end_note)
    });
    let late_s = heard.onset_s(start_ms, lasting_ms, is_right).filter(|_| !waited && !runs_on);
    let timing = if waited || runs_on {
        f32::from(u8::from(held > 0.0))
    } else {
        late_s.map_or(0.0, |late_s| credit(late_s, TIMING_S))
    };

    let loudness = mean(sounding.clone().map(|(.., sample)| sample.loudness));
    let changes_level = matches!(target.dynamic, Some(Dynamic::Swelling | Dynamic::Fading));
    let breath_wobble = loudness
        .filter(|_| !changes_level)
        .and_then(|level| mean(sounding.clone().map(|(.., sample)| (sample.loudness - level).abs() / level)));
    let pitch_wobble = sharp.and_then(|sharp| mean(right.map(|error| (error - sharp).abs())));
    let calm = credit(pitch_wobble.unwrap_or(0.0), PITCH_WOBBLE_SEMITONES)
        * credit(breath_wobble.unwrap_or(0.0), BREATH_WOBBLE);
    let join_ms = start_ms - millis(RELEASE_S)..core_ms.start;
    let broke_slur = target.slurred && loudness.is_some() && join_ms.clone().any(|ms| heard.at(ms).note.is_none());
    let missed_dynamic = loudness.is_some_and(|level| !heeds_dynamic(heard, core_ms, target, level, contrast_with));

    let pitch = mean(errors.map(|error| credit(error, TUNING_SEMITONES))).unwrap_or(0.0);
    let steadiness = held * calm * if broke_slur { UNHEEDED } else { 1.0 };
    let presence = (held / PRESENT).min(1.0) * if missed_dynamic { UNHEEDED } else { 1.0 };
    let middle = |of: fn(Sample) -> Option<f32>| median(sounding.clone().filter_map(|(.., sample)| of(sample)));
    let valve_late_s = |valve: usize| {
        let is_down = |valves: u8| valves >> valve & 1 == 1;
        let wanted = is_down(target.grip.valves.bits());
        before.filter(|before| !waited && is_down(before.end_grip.valves.bits()) != wanted)?;
        heard.onset_s(start_ms, lasting_ms, |sample| is_down(sample.valves) == wanted)
    };
    Verdict {
        mark: presence * (4.0 * pitch + 3.0 * timing + 3.0 * steadiness) / 10.0,
        pitch,
        timing,
        steadiness,
        late_s,
        partial: middle(|sample| Some(sample.partial.into())).map(|partial| partial as u8),
        valves: middle(|sample| Some(sample.valves.into())).unwrap_or(0.0) as u8,
        aperture: middle(|sample| sample.aperture),
        breath_late_s: heard
            .onset_s(start_ms, lasting_ms, |sample| sample.note.is_some())
            .filter(|_| !waited && !target.slurred),
        valves_late_s: std::array::from_fn(valve_late_s),
        sharp,
        sounded: sounding.clone().count() as f32 / core_length,
        calm,
        loudness,
        broke_slur,
        missed_dynamic,
        untongued: timing == 0.0 && join_ms.clone().all(|ms| is_right(heard.at(ms))),
    }
}

/// Where in a note the clock stops to wait for it. It is a little way in, so that a note on time never stops it.
pub(super) fn wait_point_s(target: &Target) -> f64 {
    (target.length_s / 3.0).min(0.12)
}

/// Microphones differ, so loud and soft are judged against each other and not against a level.
fn heeds_dynamic(heard: &Heard, core_ms: Range<i64>, target: &Target, level: f32, contrast_with: Option<f32>) -> bool {
    let third_ms = (core_ms.end - core_ms.start) / 3;
    let level_from =
        |from_ms: i64| mean(heard.sounding(from_ms..from_ms + third_ms).map(|(.., sample)| sample.loudness));
    let growth =
        || level_from(core_ms.end - third_ms).zip(level_from(core_ms.start)).map_or(0.0, |(end, start)| end - start);
    match target.dynamic {
        None => true,
        Some(Dynamic::Loud) => contrast_with.is_none_or(|soft| level - soft >= CONTRAST),
        Some(Dynamic::Soft) => contrast_with.is_none_or(|loud| loud - level >= CONTRAST),
        Some(Dynamic::Swelling) => growth() >= CONTRAST,
        Some(Dynamic::Fading) => growth() <= -CONTRAST,
    }
}
