//! The last value of every control, and "press or move it now".

use std::collections::HashMap;
use std::time::{Duration, Instant};

use super::Source;

/// More than a keyboard, pads and a MIDI desk have between them. Beyond it, OSC addresses are forgotten.
const MAX_SOURCES: usize = 512;
/// An OSC address that speaks after this long is a button, and one that never pauses is a sensor.
const OSC_PAUSE: Duration = Duration::from_millis(700);

#[derive(Clone, Copy)]
struct Reading {
    value: f32,
    at: Instant,
    /// Its value when learning began, or its first since.
    baseline: f32,
}

#[derive(Default)]
pub(super) struct Learner {
    readings: HashMap<Source, Reading>,
    pub is_learning: bool,
    pub learned: Option<Source>,
}

impl Learner {
    pub fn set_learning(&mut self, is_learning: bool) {
        (self.is_learning, self.learned) = (is_learning, None);
        self.readings.values_mut().for_each(|reading| reading.baseline = reading.value);
    }

    pub fn hear(&mut self, source: &Source, value: f32, now: Instant) {
        let before = self.readings.get(source).copied();
        if self.is_learning && self.learned.is_none() && is_deliberate(source, value, before, now) {
            self.learned = Some(source.clone());
        }
        if let Some(reading) = self.readings.get_mut(source) {
            (reading.value, reading.at) = (value, now);
            return;
        }
        if self.readings.len() >= MAX_SOURCES {
            self.forget(|source| matches!(source, Source::Osc(_)));
        }
        if self.readings.len() >= MAX_SOURCES {
            self.readings.clear();
        }
        let baseline = if source.is_pad() { source.rest() } else { value };
        self.readings.insert(source.clone(), Reading { value, at: now, baseline });
    }

    pub fn forget(&mut self, is_gone: impl Fn(&Source) -> bool) {
        self.readings.retain(|source, _| !is_gone(source));
    }

    pub fn value_of(&self, source: &Source) -> f32 {
        let reading = if source.is_pad() {
            let on_any_pad = self.readings.iter().filter(|(heard, _)| *heard == source || source.is_any_side_of(heard));
            on_any_pad.map(|(_, reading)| reading).max_by_key(|reading| reading.at)
        } else {
            self.readings.get(source)
        };
        reading.map_or(source.rest(), |reading| reading.value)
    }

    pub fn held_sources(&self) -> Vec<Source> {
        let is_held = |source: &Source, value: f32| match source {
            Source::MouseX | Source::MouseY => false,
            _ if source.is_button() => value > 0.0,
            _ => (value - source.rest()).abs() > deliberate_travel(source),
        };
        let held = self.readings.iter().filter(|(source, reading)| is_held(source, reading.value));
        let mut sources: Vec<_> = held.map(|(source, _)| source.clone()).collect();
        sources.sort_by_cached_key(Source::id);
        sources
    }
}

fn is_deliberate(source: &Source, value: f32, before: Option<Reading>, now: Instant) -> bool {
    let has_left = |baseline: f32| (value - baseline).abs() > deliberate_travel(source);
    match (source, before) {
        (Source::MidiNote(_), _) => value > 0.0,
        _ if source.is_button() => value > 0.0 && before.is_none_or(|before| before.value == 0.0),
        (Source::Osc(_), _) if before.is_none_or(|before| now - before.at > OSC_PAUSE) => true,
        // A footswitch says 127 once, and perhaps never 0.
        (Source::MidiController(_), _) if value == 1.0 => true,
        // Letting go of a stick is not choosing it.
        _ if source.is_pad() && !has_left(source.rest()) => false,
        (_, Some(before)) => has_left(before.baseline),
        (_, None) => source.is_pad(),
    }
}

/// More than the control wanders by itself, or while the player reaches for another. Set by judgement.
fn deliberate_travel(source: &Source) -> f32 {
    match source {
        Source::MouseX | Source::MouseY => 0.3,
        Source::Face(_) if source.rest() == 0.0 => 0.4,
        Source::Face(_) | Source::PadAxis { .. } | Source::PadButton { .. } => 0.25,
        Source::Osc(_) => 0.15,
        _ => 0.05,
    }
}
