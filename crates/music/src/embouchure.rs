//! From the opening of the lips to a partial: trained pairs, then slot or glide.

mod calibration;
mod pairs;

pub use pairs::{Pair, Pairs};

use crate::params::{Params, player};

/// How far past half way the lips must go before the note jumps, in partials. It stops a flutter at the boundary.
const HYSTERESIS: f32 = 0.15;
/// Within this distance of a partial the note is exactly in tune, so that tracking noise is never heard.
const IN_TUNE: f32 = 0.25;
/// A real lip slur crosses in some 30 ms, which is three of these.
const SLOT_LAG_MS: f32 = 10.0;

/// The partial being played, as it follows what the lips ask for.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Embouchure {
    slot: f32,
    partial: f32,
}

impl Embouchure {
    /// Advances one tick. Between notes it goes straight to its target, so that a note starts on its partial.
    pub(crate) fn follow(&mut self, asked: f32, sounding: bool, params: &Params) -> f32 {
        if (asked - self.slot).abs() > 0.5 + HYSTERESIS {
            self.slot = asked.round().max(1.0);
        }
        let off_slot = asked - self.slot;
        let lean = ((off_slot.abs() - IN_TUNE) / (0.5 + HYSTERESIS - IN_TUNE)).clamp(0.0, 1.0).copysign(off_slot);
        let slotted = self.slot * (lean * params.get(player::LIP_BEND) / 1200.0).exp2();

        let glide = params.get(player::GLIDE);
        let target = slotted + (asked - slotted) * glide;
        let lag_ms = SLOT_LAG_MS + (params.get(player::LIP_LAG) - SLOT_LAG_MS) * glide;
        let step = if sounding { 1.0 - (-1.0 / lag_ms).exp() } else { 1.0 };
        self.partial += (target - self.partial) * step;
        self.partial
    }

    pub(crate) fn slot(&self) -> f32 {
        self.slot
    }
}
