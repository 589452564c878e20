//! Breath noise: the hiss of the jet between the lips, and the unsteadiness of lungs.

use super::block::{Block, Ramp, approach};
use super::design::Design;
use super::filter::Resonator;
use super::horn::Blow;
use crate::dsp::Noise;

const HISS_GAIN: f32 = 0.12;
/// The hiss is centred this far above the cup's resonance.
const HISS_OVER_CUP: f32 = 2.0;
const HISS_Q: f32 = 0.9;
/// A half-pressed valve leaks this much more air.
const LEAK: f32 = 1.5;
const UNSTEADINESS_S: f32 = 0.04;
/// Brings uniform noise back to unit size after two poles of [`UNSTEADINESS_S`].
const UNSTEADINESS_GAIN: f32 = 22.0;

pub struct Air {
    noise: Noise,
    unsteadiness: [f32; 2],
    gain: f32,
    colour: Resonator,
}

impl Air {
    pub fn new(seed: u64) -> Self {
        Self { noise: Noise::new(seed, "brass"), unsteadiness: [0.0; 2], gain: 0.0, colour: Resonator::default() }
    }

    pub fn silence(&mut self) {
        (self.unsteadiness, self.gain, self.colour) = Default::default();
    }

    /// Slow noise, one value a block.
    pub fn unsteadiness(&mut self) -> f32 {
        let share = approach(UNSTEADINESS_S);
        self.unsteadiness[0] += (self.noise.white() - self.unsteadiness[0]) * share;
        self.unsteadiness[1] += (self.unsteadiness[0] - self.unsteadiness[1]) * share;
        (UNSTEADINESS_GAIN * self.unsteadiness[1]).clamp(-2.5, 2.5)
    }

    /// Adds noise that pulses with the jet, so that it is heard as part of the note.
    pub fn hiss(&mut self, design: &Design, blow: &Blow, amount: f32, jet: &Block, sound: &mut Block) {
        // It grows more slowly than the note does, so soft notes are the breathy ones.
        let gain = HISS_GAIN * amount * blow.level.powf(0.7) * (1.0 + LEAK * blow.half_valve);
        if gain == 0.0 && self.gain == 0.0 {
            return;
        }
        let gain = Ramp::moving(&mut self.gain, gain);
        let mut colour = self.colour;
        colour.tune(HISS_OVER_CUP * design.cup_hz, HISS_Q);
        for (frame, (sample, flow)) in sound.iter_mut().zip(jet).enumerate() {
            *sample += gain.at(frame) * colour.split(self.noise.white() * flow).low;
        }
        self.colour = colour;
    }
}
