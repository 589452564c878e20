//! Holds one note until it has settled.

use crate::model::block::{FRAMES, RATE_HZ, SECONDS};
use crate::model::design::Design;
use crate::model::horn::{Blow, Horn, Trim};

/// How many periods [`Steady::sound`] holds.
pub const PERIODS: f32 = 4.0;
/// The slowest that a trough may cross the steepening pipe, in cells a sample. The scheme is stable up to 1.
const SLOWEST: f32 = 0.2;

pub struct Steady {
    /// With the lag and headroom that the note turned out to need, and a gain of 1.
    pub trim: Trim,
    pub sound: Vec<f32>,
}

/// A steady wave is the same at one period's distance as at ten, so the shortest bore, which settles soonest, serves.
pub fn hold(design: &Design, pitch_hz: f32, effort: f32, settling_periods: f32) -> Steady {
    let blocks = |periods: f32, least: usize| ((periods / (pitch_hz * SECONDS)).ceil() as usize).max(least);
    let blow = Blow { pitch_hz, partial: 1.0, effort, pressure: 1.0, brassiness: 1.0, half_valve: 0.0, level: 1.0 };
    let mut trim = Trim { lag_cycles: 0.0, headroom: 0.0, gain: 1.0 };
    let (mut horn, mut wave, mut jet) = (Horn::new(), [0.0; FRAMES], [0.0; FRAMES]);
    horn.attack(design, &blow, &trim);
    for _ in 0..blocks(settling_periods, 60) {
        horn.buzz(design, &blow, &trim, &mut wave, &mut jet);
    }

    let (mut trough, mut crest) = (0.0_f32, 0.0_f32);
    for _ in 0..blocks(1.0, 1) {
        horn.buzz(design, &blow, &trim, &mut wave, &mut jet);
        (trough, crest) = wave.iter().fold((trough, crest), |(low, high), &p| (low.min(p), high.max(p)));
    }
    trim.headroom = ((1.0 - design.pipe_speed) / crest).min((SLOWEST - design.pipe_speed) / trough);

    let mut sound = Vec::new();
    for _ in 0..blocks(PERIODS + 1.0, 1) + 15 {
        horn.buzz(design, &blow, &trim, &mut wave, &mut jet);
        horn.radiate(design, &blow, &trim, &mut wave);
        sound.extend(wave);
    }
    sound.drain(..sound.len() - (PERIODS * RATE_HZ / pitch_hz).round() as usize);
    Steady { trim: Trim { lag_cycles: horn.lag_cycles(&trim), ..trim }, sound }
}
