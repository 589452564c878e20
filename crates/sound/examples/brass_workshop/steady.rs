//! Holds one note until it has settled.

use crate::model::block::{FRAMES, RATE_HZ, SECONDS};
use crate::model::design::Design;
use crate::model::horn::{Blow, Horn, Trim};
use crate::model::steepening::Swing;

/// How many periods [`Steady::sound`] holds.
pub const PERIODS: f32 = 4.0;

pub struct Steady {
    /// With the lag and swing that the note turned out to need, and a gain of 1.
    pub trim: Trim,
    pub sound: Vec<f32>,
}

/// A steady wave is the same at one period's distance as at ten, so the shortest bore, which settles soonest, serves.
pub fn hold(design: &Design, pitch_hz: f32, effort: f32, settling_periods: f32) -> Steady {
    let blocks = |periods: f32, least: usize| ((periods / (pitch_hz * SECONDS)).ceil() as usize).max(least);
    let blow = Blow { pitch_hz, partial: 1.0, effort, pressure: 1.0, brassiness: 1.0, half_valve: 0.0, level: 1.0 };
    let mut trim = Trim { lag_cycles: 0.0, swing: Swing { trough: 0.0, crest: 0.0 }, gain: 1.0 };
    let (mut horn, mut wave, mut jet) = (Horn::new(), [0.0; FRAMES], [0.0; FRAMES]);
    horn.attack(design, &blow, &trim);
    for _ in 0..blocks(settling_periods, 60) {
        horn.buzz(design, &blow, &trim, &mut wave, &mut jet);
    }

    for _ in 0..blocks(1.0, 1) {
        horn.buzz(design, &blow, &trim, &mut wave, &mut jet);
        for pressure in wave {
            trim.swing = Swing { trough: trim.swing.trough.max(-pressure), crest: trim.swing.crest.max(pressure) };
        }
    }

    let mut sound = Vec::new();
    for _ in 0..blocks(PERIODS + 1.0, 1) + 15 {
        horn.buzz(design, &blow, &trim, &mut wave, &mut jet);
        horn.radiate(design, &blow, &trim, &mut wave);
        sound.extend(wave);
    }
    sound.drain(..sound.len() - (PERIODS * RATE_HZ / pitch_hz).round() as usize);
    Steady { trim: Trim { lag_cycles: horn.lag_cycles(&trim), ..trim }, sound }
}
