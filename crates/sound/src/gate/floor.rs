//! The room's steady noise, which a note must stand clear of.

use super::curve::{Curve, Limits};
use super::ear::Ear;
use crate::listening::History;

/// The floor is the quietest tenth of a second in the last second, so speech and notes do not raise it.
const SPAN_MS: u32 = 100;
const SPANS: usize = 10;
/// A note starts 9 dB over the floor, and ends 4 dB over it.
const OPEN_OVER_FLOOR: f32 = 8.0;
const SHUT_OVER_FLOOR: f32 = 2.5;
/// A restless room, such as a crowd, swells well over its quietest moment. So a note must also be 8 dB over
/// the mean of the rest before it, though that never raises the threshold by more than 4 dB.
const OPEN_OVER_BUSTLE: f32 = 6.3;
const MOST_FOR_BUSTLE: f32 = 2.5;
/// A sound within 5 dB of the threshold may be the room. A louder one is taken for the player.
pub(super) const DOUBTFUL: f32 = 3.2;
/// Whatever is doubtful and already there when the microphone opens is the room.
const SETTLING_MS: u32 = 300;
/// No lungs last longer than this, at a doubtful level and at a loud one. It is a fan.
const LONGEST_SOFT_NOTE_MS: u32 = 40_000;
const LONGEST_NOTE_MS: u32 = 90_000;

pub(super) struct Floor {
    spans: History,
    age_ms: u64,
    power: f32,
    /// The mean power of the last half second of rest.
    bustle: f32,
    shut_ms: u32,
}

impl Floor {
    pub fn new() -> Self {
        Self { spans: History::new(SPANS), age_ms: 0, power: 0.0, bustle: 0.0, shut_ms: 0 }
    }

    pub fn power(&self) -> f32 {
        self.power
    }

    pub fn limits(&self, curve: &Curve) -> Limits {
        let settling = self.age_ms <= u64::from(SETTLING_MS);
        let for_bustle = (OPEN_OVER_BUSTLE * self.bustle / curve.limits.open).clamp(1.0, MOST_FOR_BUSTLE);
        let least_open = curve.limits.open * if settling { DOUBTFUL } else { for_bustle };
        Limits {
            open: least_open.max(OPEN_OVER_FLOOR * self.power),
            shut: curve.limits.shut.max(SHUT_OVER_FLOOR * self.power),
        }
    }

    pub fn tick(&mut self, ear: &Ear, curve: &Curve, open_ms: u32) {
        self.age_ms += 1;
        self.shut_ms = if open_ms == 0 { self.shut_ms.saturating_add(1) } else { 0 };
        if !self.age_ms.is_multiple_of(SPAN_MS.into()) {
            return;
        }
        let span = ear.power(SPAN_MS as usize);
        // One span late, so that a note's own rise does not count against it.
        if self.shut_ms > 3 * SPAN_MS {
            self.bustle += 0.25 * (self.spans.mean(1).min(curve.limits.open) - self.bustle) + 1e-20;
        }
        let settled_now = self.age_ms == u64::from(SETTLING_MS);
        (0..if settled_now { SPANS } else { 1 }).for_each(|_| self.spans.push(span));
        let quietest = self.spans.latest(SPANS).iter().copied().fold(f32::MAX, f32::min);
        let doubtful = DOUBTFUL * curve.limits.open;
        let longest_ms = if quietest < doubtful { LONGEST_SOFT_NOTE_MS } else { LONGEST_NOTE_MS };
        let ceiling = match open_ms {
            // Capped, so that a slow crescendo still gets its note.
            0 if !settled_now => self.power.max(doubtful / SHUT_OVER_FLOOR),
            0 => doubtful,
            ms if ms > longest_ms => f32::MAX,
            _ => self.power,
        };
        self.power = quietest.min(ceiling);
    }
}
