//! Makes a project into a [`Timbre`]: finds one note in it, and keeps that note's attack and a loop of its sustain.

mod note;
mod pitch;

use std::f32::consts::PI;

use uncoil_music::timbre::{Strand, Timbre, TimbreError};

use super::{Filters, Kind, Partial, Project};
use note::Note;

/// A timbre's points, and one more where its sustain ends.
const READINGS: usize = Timbre::POINTS + 1;
const SUSTAIN: std::ops::Range<usize> = Timbre::ATTACK_POINTS..READINGS;
/// The rest are chosen by judgement. A slower attack is sped up to this, so that the voice answers the breath.
const LONGEST_ATTACK_S: f64 = 0.25;
/// A shorter sustain is slowed to this, since a quick loop would be heard as a flutter.
const SHORTEST_LOOP_S: f64 = 0.5;
/// Pieces of one partial lie within this many cents, and this share of the harmonics' spacing.
const SAME_PARTIAL: (f32, f32) = (35.0, 0.3);
/// A partial that stays this near to a harmonic is put exactly on it, so that their phases never drift.
const LOCKED_CENTS: f32 = 9.0;
/// Partials 70 dB under the strongest are left out.
const FAINTEST_POWER: f32 = 1e-7;

/// A partial as it is at each reading of the note.
struct Thread {
    gains: [f32; READINGS],
    hz: [f32; READINGS],
    bandwidth_hz: f32,
}

impl Thread {
    fn of(partial: &Partial, times_s: &[f64; READINGS], project: &Project) -> Self {
        let hz = times_s.map(|time_s| partial.hz_at(time_s));
        let gain = |at: usize| partial.amplitude_at(times_s[at]) * filter_gain(project.filters, hz[at]);
        let plain_hz = -0.995_f32.ln() * project.rate_hz as f32 / PI;
        let bandwidth_hz =
            if partial.kind == Kind::Resonator { partial.bandwidth_hz().unwrap_or(plain_hz) } else { 0.0 };
        Self { gains: std::array::from_fn(gain), hz, bandwidth_hz }
    }

    fn power(&self) -> f32 {
        self.gains.iter().map(|gain| gain * gain).sum()
    }

    /// A mean by power: over the sustain, or over the attack if it has died by then.
    fn mean(&self, value: impl Fn(usize) -> f32) -> f32 {
        let weight = |at: usize| f64::from(self.gains[at]).powi(2) * if SUSTAIN.contains(&at) { 1.0 } else { 1e-3 };
        let sum: f64 = (0..READINGS).map(|at| weight(at) * f64::from(value(at))).sum();
        (sum / (0..READINGS).map(weight).sum::<f64>()) as f32
    }

    /// Its frequency with the note's own sway taken out.
    fn steady_hz(&self, sway: &[f32; READINGS]) -> f32 {
        self.mean(|at| self.hz[at] / sway[at])
    }

    /// Whether `other` is a piece of the same partial, from a time when this one was lost.
    fn is_continued_by(&self, other: &Self, sway: &[f32; READINGS], note_hz: f32) -> bool {
        let (hz, other_hz) = (self.steady_hz(sway), other.steady_hz(sway));
        let shared: f32 = self.gains.iter().zip(other.gains).map(|(gain, other)| gain.min(other).powi(2)).sum();
        cents(hz / other_hz).abs() < SAME_PARTIAL.0
            && (hz - other_hz).abs() < SAME_PARTIAL.1 * note_hz
            && (self.bandwidth_hz > 0.0) == (other.bandwidth_hz > 0.0)
            && shared < other.power() / 4.0
    }

    fn join(&mut self, other: &Self) {
        for at in 0..READINGS {
            if other.gains[at] > self.gains[at] {
                (self.gains[at], self.hz[at]) = (other.gains[at], other.hz[at]);
            }
        }
    }
}

/// The voice of the strongest note in a project, or of the note that the partial at `chosen` belongs to.
pub fn timbre_of(project: &Project, chosen: Option<usize>, name: &str) -> Result<&'static Timbre, TimbreError> {
    let note = Note::find(project, chosen).ok_or(TimbreError::Silent)?;
    let (attack_s, sustain_s) = (note.sustain_s - note.onset_s, note.release_s - note.sustain_s);
    let times_s = std::array::from_fn(|at| match at.checked_sub(Timbre::ATTACK_POINTS) {
        None => note.onset_s + attack_s * at as f64 / Timbre::ATTACK_POINTS as f64,
        Some(into) => note.sustain_s + sustain_s * into as f64 / (SUSTAIN.len() - 1) as f64,
    });
    let mut pieces: Vec<_> = note.partials.iter().map(|partial| Thread::of(partial, &times_s, project)).collect();
    pieces.sort_by(|a, b| b.power().total_cmp(&a.power()));
    let strongest = pieces.first().filter(|piece| piece.power() > 0.0).ok_or(TimbreError::Silent)?;
    let (centre_hz, faintest) = (strongest.mean(|at| strongest.hz[at]), FAINTEST_POWER * strongest.power());
    let sway = strongest.hz.map(|hz| hz / centre_hz);
    pieces.retain(|piece| piece.power() > faintest);
    let lines: Vec<_> = pieces.iter().map(|piece| (piece.steady_hz(&sway), piece.power().sqrt())).collect();
    let note_hz = pitch::of(&lines);

    let mut threads: Vec<Thread> = Vec::new();
    for piece in pieces {
        match threads.iter().position(|thread| thread.is_continued_by(&piece, &sway, note_hz)) {
            Some(index) => threads[index].join(&piece),
            None if threads.len() < Timbre::MAX_STRANDS => threads.push(piece),
            None => {}
        }
    }
    let mut harmonics = Vec::new();
    let mut strands: Vec<_> = threads.iter().map(|thread| strand_of(thread, &sway, note_hz, &mut harmonics)).collect();
    level_out(&mut strands);
    strands.sort_by(|a, b| a.ratio.total_cmp(&b.ratio));
    Timbre::new(name, attack_s.min(LONGEST_ATTACK_S) as f32, sustain_s.max(SHORTEST_LOOP_S) as f32, &strands)
}

/// `harmonics` are those that are taken. A second partial on one stays where it is, and beats with the first.
fn strand_of(thread: &Thread, sway: &[f32; READINGS], note_hz: f32, harmonics: &mut Vec<f32>) -> Strand {
    let harmonic = (thread.steady_hz(sway) / note_hz).round().max(1.0);
    let straying = thread.mean(|at| cents(thread.hz[at] / (sway[at] * harmonic * note_hz)).abs());
    let is_locked = straying < LOCKED_CENTS && !harmonics.contains(&harmonic);
    harmonics.extend(is_locked.then_some(harmonic));
    let hz = if is_locked { sway.map(|sway| sway * note_hz) } else { thread.hz };
    let detunes_cents = looped(hz.map(|hz| cents(hz / note_hz)));
    let sustained = &detunes_cents[Timbre::ATTACK_POINTS..];
    let centre_cents = sustained.iter().sum::<f32>() / sustained.len() as f32;
    // What closing the loop does to the mean pitch is taken out again, so that the note is in tune.
    let ratio = if is_locked { harmonic } else { thread.mean(|at| thread.hz[at]) / note_hz };
    Strand {
        ratio,
        width: thread.bandwidth_hz / (ratio * note_hz),
        gains: looped(thread.gains).map(|gain| gain.max(0.0)),
        detunes_cents: detunes_cents.map(|detune| detune - centre_cents),
    }
}

/// Tilts the sustain so that it ends where it began.
fn looped(readings: [f32; READINGS]) -> [f32; Timbre::POINTS] {
    let gap = readings[SUSTAIN.start] - readings[READINGS - 1];
    std::array::from_fn(|at| readings[at] + gap * at.saturating_sub(SUSTAIN.start) as f32 / (SUSTAIN.len() - 1) as f32)
}

/// Holds the sustain at one level, since the player's breath is what swells and fades it, and fills the range of gain.
fn level_out(strands: &mut [Strand]) {
    let levels: [f32; Timbre::POINTS] =
        std::array::from_fn(|at| strands.iter().map(|strand| strand.gains[at].powi(2)).sum::<f32>().sqrt());
    for at in SUSTAIN.start..Timbre::POINTS {
        let lift = levels[SUSTAIN.start] / levels[at].max(f32::MIN_POSITIVE);
        strands.iter_mut().for_each(|strand| strand.gains[at] *= lift);
    }
    let loudest = strands.iter().flat_map(|strand| strand.gains).fold(f32::MIN_POSITIVE, f32::max);
    strands.iter_mut().for_each(|strand| strand.gains = strand.gains.map(|gain| gain / loudest));
}

fn filter_gain(filters: Filters, hz: f32) -> f32 {
    let low_pass = filters.low_pass_hz.map_or(1.0, |corner_hz| corner_hz / corner_hz.hypot(hz));
    low_pass * filters.high_pass_hz.map_or(1.0, |corner_hz| hz / corner_hz.hypot(hz))
}

fn cents(ratio: f32) -> f32 {
    1200.0 * ratio.log2()
}
