//! One control tied to one action, and how its travel is shaped on the way.

use super::{Action, Source};

/// How far from its centre a stick or a head must go before it does anything that rests at none.
const DEAD_ZONE: f32 = 0.05;
/// The exponent at the ends of the curve's range.
const STEEPEST: f32 = 4.0;

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Binding {
    pub source: Source,
    pub action: Action,
    /// The source's values at the start and the end of the travel. It may run backwards.
    pub input: [f32; 2],
    /// The part of the action's range that the travel covers, within 0..1.
    pub output: [f32; 2],
    /// From −1, quick at first, through 0, straight, to 1, slow at first.
    pub curve: f32,
    pub invert: bool,
}

impl Binding {
    /// With ranges that suit the pair: a stick that blows, for one, is silent at its centre.
    pub fn new(source: Source, action: Action) -> Self {
        Self::toward(source, action, 1.0)
    }

    /// As [`Binding::new`], for a control that the player has just moved to `value`: a stick works in that direction.
    pub fn toward(source: Source, action: Action, value: f32) -> Self {
        let rest = source.rest();
        let input = match source {
            // Those who send more than 1 mostly count as MIDI does.
            Source::Osc(_) if value > 1.0 && action.is_continuous() => [0.0, value.max(127.0)],
            _ if rest == 0.0 || action.is_position() => [0.0, 1.0],
            _ if value < rest => [rest - DEAD_ZONE, 0.0],
            _ => [rest + DEAD_ZONE, 1.0],
        };
        Self { source, action, input, output: [0.0, 1.0], curve: 0.0, invert: false }
    }

    /// What the action receives for a value of the source, from 0 to 1.
    pub fn shape(&self, value: f32) -> f32 {
        self.level_at(self.travel(value))
    }

    pub(super) fn travel(&self, value: f32) -> f32 {
        let [start, end] = self.input;
        let travel = if start == end { f32::from(value > start) } else { unit((value - start) / (end - start)) };
        if self.invert { 1.0 - travel } else { travel }
    }

    pub(super) fn level_at(&self, travel: f32) -> f32 {
        let [low, high] = self.output;
        unit(low + (high - low) * travel.powf(STEEPEST.powf(self.curve.clamp(-1.0, 1.0))))
    }
}

/// Clamps to 0..1. NaN is 0.
pub(super) fn unit(value: f32) -> f32 {
    if value.is_nan() { 0.0 } else { value.clamp(0.0, 1.0) }
}
