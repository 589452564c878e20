//! The player's ear: it times each swing of the lips against the note, and eases the tuning slide to match.

use super::block::RATE_HZ;

/// Cycles of slide for each cycle of drift. An error then fades in about two round trips, without overshoot.
const GAIN: f32 = 0.5;
/// A period this far from the note's is a transient, not mistuning.
const WIDEST_DRIFT_CYCLES: f32 = 0.1;
const TRAVEL_CYCLES: f32 = 0.15;
/// Nobody tunes a note that is on the move. This is 3 cents from one swing to the next.
const STEADY_SHARE: f32 = 0.002;

#[derive(Clone, Copy, Default)]
pub struct Ear {
    /// Cycles of the note from the lips' last turn to the start of this block.
    elapsed_cycles: f32,
    /// What was asked for at that turn.
    pitch_hz: f32,
    correction_cycles: f32,
}

impl Ear {
    /// The lips turned to open, this many frames into the block.
    pub fn hear_turn(&mut self, at_frames: f32, pitch_hz: f32) {
        let at_cycles = at_frames * pitch_hz / RATE_HZ;
        let drift = self.elapsed_cycles + at_cycles - 1.0;
        self.elapsed_cycles = -at_cycles;
        let steady = (std::mem::replace(&mut self.pitch_hz, pitch_hz) - pitch_hz).abs() < STEADY_SHARE * pitch_hz;
        if steady && drift.abs() < WIDEST_DRIFT_CYCLES {
            self.correction_cycles = (self.correction_cycles - GAIN * drift).clamp(-TRAVEL_CYCLES, TRAVEL_CYCLES);
        }
    }

    pub fn end_block(&mut self, cycles: f32) {
        self.elapsed_cycles += cycles;
    }

    pub fn correction_cycles(&self) -> f32 {
        self.correction_cycles
    }
}
