//! The built-in performance: a written score, played as a trumpeter would play it.

use super::{Date, Event, Header, Place, Take, TakeBuilder, Thinner, Timed};
use crate::params::{Params, voice};
use crate::{Fingering, Gesture, Instrument, Lips};

const SCORE: &str = include_str!("../../../../assets/takes/demo.score");
const INSTRUMENT: Instrument = Instrument::Trumpet;
const DYNAMICS: [(&str, f32); 5] = [("p", 0.36), ("mp", 0.46), ("mf", 0.58), ("f", 0.72), ("ff", 0.86)];

// The shapes of notes, in milliseconds, chosen from what brass players are taught.
const TONGUE_GAP_MS: f32 = 35.0;
const BREATH_GAP_MS: f32 = 170.0;
const ATTACK_MS: f32 = 12.0;
const ACCENT_DECAY_MS: f32 = 90.0;
const VIBRATO_DELAY_MS: f32 = 180.0;
const VIBRATO_BLOOM_MS: f32 = 300.0;
/// A narrow, classical vibrato of 14 cents.
const VIBRATO_DEPTH: f32 = 0.28;

struct Note<'a> {
    fingering: Fingering,
    length_ms: f32,
    breath: f32,
    marks: &'a str,
}

impl Take {
    /// The rondeau from the prelude to Charpentier's Te Deum, on the trumpet.
    pub fn demo() -> Self {
        let mut params = Params::default();
        params.choose(voice::INSTRUMENT, INSTRUMENT);
        let mut builder = TakeBuilder::new(Header {
            params,
            seed: 1692,
            title: "Te Deum: Prelude (Charpentier)".into(),
            player: "Uncoil".into(),
            date: Date::parse("2026-12-21").unwrap_or_default(),
            place: Some(Place::new(49.0, 2.0)),
        });
        let notes = read_score(SCORE).unwrap_or_default();
        let (mut thinner, mut tick) = (Thinner::default(), 0);
        for (index, note) in notes.iter().enumerate() {
            let slurred_into = index > 0 && notes[index - 1].marks.contains('-');
            let next_breath = notes.get(index + 1).map_or(note.breath, |next| next.breath);
            for ms in 0..note.length_ms as u32 {
                let gesture = thinner.pass(note.gesture_at(ms as f32, slurred_into, next_breath));
                builder.record(Timed { tick, event: Event::Gesture(gesture) });
                tick += 1;
            }
        }
        builder.finish(tick)
    }
}

/// `None` if a word of the score is not understood. The score's head explains its notation.
fn read_score(score: &str) -> Option<Vec<Note<'_>>> {
    let (mut beats_a_minute, mut breath, mut notes) = (120.0, 0.5, Vec::new());
    for word in score.lines().filter(|line| !line.starts_with('#')).flat_map(str::split_whitespace) {
        if let Some(tempo) = word.strip_prefix("tempo=") {
            beats_a_minute = tempo.parse().ok()?;
        } else if let Some(&(_, level)) = DYNAMICS.iter().find(|(name, _)| *name == word) {
            breath = level;
        } else {
            let (name, rest) = word.split_once(':')?;
            let (beats, marks) = rest.split_at(rest.rfind(|letter: char| letter.is_ascii_digit())? + 1);
            let note = (0..128).find(|&note| crate::pitch::note_name(note).replace('♭', "b") == name)?;
            notes.push(Note {
                fingering: Fingering::of(INSTRUMENT, note)?,
                length_ms: beats.parse::<f32>().ok()? * 60_000.0 / beats_a_minute,
                // A line grows as it climbs: a twelfth louder for each fifth above B♭4.
                breath: breath * (1.0 + (note - 70) as f32 / 84.0),
                marks,
            });
        }
    }
    Some(notes)
}

impl Note<'_> {
    fn gesture_at(&self, ms: f32, slurred_into: bool, next_breath: f32) -> Gesture {
        let marked = |mark| self.marks.contains(mark);
        let gap_ms = match () {
            () if marked('-') => 0.0,
            () if marked(',') => BREATH_GAP_MS.max(0.12 * self.length_ms),
            () if marked('\'') => 0.36 * self.length_ms,
            () => TONGUE_GAP_MS,
        };
        let sounding_ms = self.length_ms - gap_ms;
        let through = (ms / sounding_ms).min(1.0);

        // A note leans toward the next unless a breath parts them, and a long one swells in its middle.
        let toward = if marked(',') { 0.8 * self.breath } else { next_breath };
        let swell = if marked('~') { 0.12 * (through * std::f32::consts::PI).sin() } else { 0.0 };
        let mut breath = (self.breath + (toward - self.breath) * through * through) * (1.0 + swell);
        if !slurred_into {
            let accent = if marked('>') { 0.24 } else { 0.1 };
            breath *= ((ms + 1.0) / ATTACK_MS).min(1.0) * (1.0 + accent * (-ms / ACCENT_DECAY_MS).exp());
        }
        if gap_ms > 0.0 {
            // The tongue stops a note quickly. At the end of a phrase the air tapers instead.
            let release_ms = if marked(',') { 0.25 * sounding_ms } else { 0.6 * gap_ms.min(80.0) };
            breath *= ((sounding_ms - ms) / release_ms).clamp(0.0, 1.0).sqrt();
        }
        let bloom = if marked('~') { ((ms - VIBRATO_DELAY_MS) / VIBRATO_BLOOM_MS).clamp(0.0, 1.0) } else { 0.0 };
        Gesture {
            breath: Gesture::byte(breath),
            lips: Lips::partial(self.fingering.partial.into()),
            valves: self.fingering.valves,
            vibrato_depth: Gesture::byte(VIBRATO_DEPTH * bloom),
            ..Gesture::REST
        }
    }
}
