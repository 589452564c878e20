//! What to change, from what was measured.

use std::collections::BTreeSet;
use std::fmt;

use super::{Target, Verdict, mean, median};
use crate::Valves;

const MOST_ADVICE: usize = 3;
/// A fault is a habit when it spoils this share of the notes where it could.
const HABIT: f32 = 0.34;
const OFF_BEAT_S: f32 = 0.06;
const SLOW_VALVE_S: f32 = 0.05;
const OFF_PITCH_SEMITONES: f32 = 0.15;

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Advice {
    Silent,
    /// `partial` is `None` when it is so on every partial. `by_face` is whether lips were playing, and not keys.
    TooHigh {
        partial: Option<u8>,
        by_face: bool,
    },
    TooLow {
        partial: Option<u8>,
        by_face: bool,
    },
    Late {
        ms: u32,
    },
    Early {
        ms: u32,
    },
    /// Counted from 0.
    SlowValve {
        valve: usize,
        ms: u32,
    },
    WrongValves {
        wanted: Valves,
        played: Valves,
    },
    OffPitch {
        cents: i32,
    },
    CutShort,
    Unsteady,
    Untongued,
    BrokenSlurs,
    FlatDynamics,
}

type Note<'a> = (&'a Target, &'a Verdict);
/// Advice, and the share of the whole round that its fault spoils.
type Finding = (Advice, f32);

pub(super) fn advise(notes: &[Note]) -> Vec<Advice> {
    let sounded: Vec<Note> = notes.iter().copied().filter(|(_, verdict)| verdict.partial.is_some()).collect();
    let beat = off_beat(notes);
    if sounded.len() * 4 < notes.len() && beat.is_none() {
        return vec![Advice::Silent];
    }
    // A right note that comes far too late looks, at its proper time, like a wrong one.
    let is_displaced = |verdict: &Verdict| beat.is_some() && verdict.late_s.is_some();
    let in_place: Vec<Note> = sounded.iter().copied().filter(|(_, verdict)| !is_displaced(verdict)).collect();
    let habit = |advice, could: fn(&Target) -> bool, did: &dyn Fn(&Verdict) -> bool| {
        let chances = sounded.iter().filter(|(target, _)| could(target)).count();
        let faults = in_place.iter().filter(|(target, verdict)| could(target) && did(verdict)).count();
        is_habit(faults, chances).then_some((advice, 0.6 * faults as f32 / notes.len() as f32))
    };
    let sharp =
        mean(sounded.iter().filter_map(|(_, verdict)| verdict.sharp)).filter(|sharp| sharp.abs() > OFF_PITCH_SEMITONES);
    let untongued = in_place.iter().filter(|(_, verdict)| verdict.untongued).count();
    let mut findings: Vec<Finding> = [
        beat,
        slow_valve(notes),
        wrong_valves(&in_place, notes.len()),
        sharp.map(|sharp| (Advice::OffPitch { cents: (sharp * 100.0).round() as i32 }, sharp.abs())),
        (untongued >= 2).then_some((Advice::Untongued, untongued as f32 / notes.len() as f32)),
        habit(Advice::CutShort, |_| true, &|verdict| verdict.sounded < 0.75),
        habit(Advice::Unsteady, |_| true, &|verdict| verdict.calm < 0.75),
        habit(Advice::BrokenSlurs, |target| target.slurred, &|verdict| verdict.broke_slur),
        habit(Advice::FlatDynamics, |target| target.dynamic.is_some(), &|verdict| verdict.missed_dynamic),
    ]
    .into_iter()
    .flatten()
    .chain([1, -1].into_iter().flat_map(|side| wrong_partials(&in_place, &sounded, side)))
    .collect();
    findings.sort_by(|a, b| b.1.total_cmp(&a.1));
    findings.into_iter().take(MOST_ADVICE).map(|(advice, _)| advice).collect()
}

fn is_habit(faults: usize, chances: usize) -> bool {
    faults >= chances.clamp(1, 2) && faults as f32 >= HABIT * chances as f32
}

fn rounded_ms(seconds: f32) -> u32 {
    (seconds.abs() * 100.0).round() as u32 * 10
}

fn off_beat(notes: &[Note]) -> Option<Finding> {
    // The breath is asked first, so that a slow valve is not taken for a late player.
    let start_s = |(_, verdict): &Note| {
        verdict
            .late_s
            .map(|late_s| verdict.breath_late_s.filter(|s| (0.0..0.2).contains(&(late_s - s))).unwrap_or(late_s))
    };
    let starts_s: Vec<f32> = notes.iter().filter_map(start_s).collect();
    let late_s = median(starts_s.iter().copied()).filter(|late_s| late_s.abs() >= OFF_BEAT_S)?;
    let agreeing = starts_s.iter().filter(|&&start_s| start_s / late_s > 0.4).count();
    let advice =
        if late_s > 0.0 { Advice::Late { ms: rounded_ms(late_s) } } else { Advice::Early { ms: rounded_ms(late_s) } };
    (2 * agreeing >= notes.len())
        .then_some((advice, agreeing as f32 / notes.len() as f32 * (late_s.abs() / 0.15).min(1.0)))
}

fn slow_valve(notes: &[Note]) -> Option<Finding> {
    let breath_late_s = median(notes.iter().filter_map(|(_, verdict)| verdict.breath_late_s)).unwrap_or(0.0);
    let finding = |valve: usize| {
        let behind =
            |(_, verdict): &Note| Some(verdict.valves_late_s[valve]? - verdict.breath_late_s.unwrap_or(breath_late_s));
        let behind_s: Vec<f32> = notes.iter().filter_map(behind).collect();
        let typical_s = median(behind_s.iter().copied()).filter(|&s| behind_s.len() >= 2 && s >= SLOW_VALVE_S)?;
        // A valve that keeps the beat is not slow, however early the breath.
        median(notes.iter().filter_map(|(_, verdict)| verdict.valves_late_s[valve])).filter(|&s| s >= SLOW_VALVE_S)?;
        let weight = behind_s.len() as f32 / notes.len() as f32 * (typical_s / 0.15).min(1.0);
        Some((Advice::SlowValve { valve, ms: rounded_ms(typical_s) }, weight))
    };
    (0..4).filter_map(finding).max_by(|a, b| a.1.total_cmp(&b.1))
}

fn wrong_valves(notes: &[Note], of_all: usize) -> Option<Finding> {
    let slip = |(target, verdict): &Note| {
        let wanted = target.grip.valves.bits();
        (!verdict.is_hit() && target.grip.slide.is_none() && verdict.valves != wanted)
            .then_some((wanted, verdict.valves))
    };
    let mut slips: Vec<(u8, u8)> = notes.iter().filter_map(slip).collect();
    slips.sort_unstable();
    let commonest = slips.chunk_by(|a, b| a == b).max_by_key(|same| same.len()).filter(|same| same.len() >= 2)?;
    let (wanted, played) = (Valves::from_bits(commonest[0].0), Valves::from_bits(commonest[0].1));
    Some((Advice::WrongValves { wanted, played }, slips.len() as f32 / of_all as f32))
}

/// `side` is 1 for notes that came out too high, and −1 for too low.
fn wrong_partials(notes: &[Note], sounded: &[Note], side: i32) -> Vec<Finding> {
    let errs = |(target, verdict): &&Note| {
        !verdict.is_hit() && verdict.partial.is_some_and(|played| played.cmp(&target.grip.partial) as i32 == side)
    };
    let wrong: Vec<&Note> = notes.iter().filter(errs).collect();
    let by_face = wrong.iter().any(|(_, verdict)| verdict.aperture.is_some());
    let finding = |partial, faults: usize| {
        let advice = if side > 0 { Advice::TooHigh { partial, by_face } } else { Advice::TooLow { partial, by_face } };
        (advice, faults as f32 / sounded.len() as f32)
    };
    let partials: BTreeSet<u8> = wrong.iter().map(|(target, _)| target.grip.partial).collect();
    if partials.len() > 1 && wrong.len() as f32 >= 0.7 * sounded.len() as f32 {
        return vec![finding(None, wrong.len())];
    }
    let on_partial = |partial: u8| {
        let faults = wrong.iter().filter(|(target, _)| target.grip.partial == partial).count();
        let chances = sounded.iter().filter(|(target, _)| target.grip.partial == partial).count();
        is_habit(faults, chances).then(|| finding(Some(partial), faults))
    };
    partials.into_iter().filter_map(on_partial).collect()
}

fn spoken(valves: Valves) -> String {
    let down: Vec<String> =
        (0..4).filter(|valve| valves.bits() >> valve & 1 == 1).map(|valve| (valve + 1).to_string()).collect();
    match down.len() {
        0 => "no valves".into(),
        1 => format!("valve {}", down[0]),
        _ => format!("valves {}", down.join(" and ")),
    }
}

impl fmt::Display for Advice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Silent => f.write_str(
                "Hardly a note sounded. Blow at the microphone, or hold the breath key, as each note meets the line.",
            ),
            Self::TooHigh { partial, by_face } => {
                let remedy = if by_face { "open a little more" } else { "step down before the note" };
                match partial {
                    Some(partial) => write!(f, "You land above partial {partial}: {remedy}."),
                    None => write!(f, "You play a partial too high throughout: {remedy}."),
                }
            }
            Self::TooLow { partial, by_face } => match (partial, by_face) {
                (Some(partial), true) => {
                    write!(f, "You overshoot partial {partial} and land below it: open a little less.")
                }
                (Some(partial), false) => write!(f, "You land below partial {partial}: step up before the note."),
                (None, true) => f.write_str("You play a partial too low throughout: open a little less."),
                (None, false) => f.write_str("You play a partial too low throughout: step up before the note."),
            },
            Self::Late { ms } => write!(
                f,
                "Your notes come {ms} ms late: breathe in a beat ahead. If you felt in time, measure the latency."
            ),
            Self::Early { ms } => {
                write!(f, "Your notes come {ms} ms early: wait for the line. If you felt in time, measure the latency.")
            }
            Self::SlowValve { valve, ms } => {
                write!(f, "Valve {} comes {ms} ms late: move it before you blow.", valve + 1)
            }
            Self::WrongValves { wanted, played } => {
                write!(f, "You press {} where the note needs {}.", spoken(played), spoken(wanted))
            }
            Self::OffPitch { cents } => {
                let side = if cents > 0 { "sharp" } else { "flat" };
                write!(f, "Your notes sit {} cents {side}: settle in the middle of each.", cents.abs())
            }
            Self::CutShort => f.write_str("Your notes stop early: keep blowing to the end of each bar of light."),
            Self::Unsteady => {
                f.write_str("Your notes waver: blow evenly, as if to bend a candle's flame, and keep your jaw still.")
            }
            Self::Untongued => f.write_str(
                "Your notes have no start of their own: stop the breath before each, and begin it on the line, as in \"too, too\".",
            ),
            Self::BrokenSlurs => f.write_str("Your slurs break: keep the breath going, and move only the lips."),
            Self::FlatDynamics => f.write_str(
                "Loud and soft sound alike: make more of the difference. With a breath key, hold boost for loud.",
            ),
        }
    }
}
