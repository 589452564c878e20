//! The player's ear: it times each swing of the lips against the note, and eases the tuning slide to match.

/// Cycles of slide for each cycle of drift. An error then fades in about two round trips, without overshoot.
const GAIN: f32 = 0.5;
/// A period this far from the note's is a transient, not mistuning.
const WIDEST_DRIFT_CYCLES: f32 = 0.1;
const TRAVEL_CYCLES: f32 = 0.15;
/// The first swings of a note are still finding their phase.
const DEAF_SWINGS: u32 = 5;

#[derive(Clone, Copy, Default)]
pub struct Ear {
    /// Cycles of the note from the lips' last turn to the start of this block.
    elapsed_cycles: f32,
    swings: u32,
    correction_cycles: f32,
}

impl Ear {
    /// The lips turned to open, this many cycles of the note into the block.
    pub fn hear_turn(&mut self, at_cycles: f32) {
        let drift = self.elapsed_cycles + at_cycles - 1.0;
        self.elapsed_cycles = -at_cycles;
        self.swings = self.swings.saturating_add(1);
        if self.swings > DEAF_SWINGS && drift.abs() < WIDEST_DRIFT_CYCLES {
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
