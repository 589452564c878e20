//! All that a voice hears of a player, quantised as a take stores it.

use crate::Valves;
use crate::choice::choices;

choices! {
    Drum {
        Kick = ("kick", "Kick"),
        Snare = ("snare", "Snare"),
        HiHat = ("hihat", "Hi-hat"),
    }
}

/// What picks the pitch, in 8.8 fixed point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lips {
    /// A partial of the tube that the valves or the slide make.
    Partial(u16),
    /// A MIDI note outright, as from a keyboard. Valves, slide and tuning then do nothing.
    Note(u16),
}

impl Lips {
    pub fn partial(partial: f32) -> Self {
        Self::Partial((partial * 256.0).round() as u16)
    }

    pub fn note(note: f32) -> Self {
        Self::Note((note * 256.0).round() as u16)
    }
}

/// One millisecond of playing. Every byte runs from 0, for none, to 255.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Gesture {
    pub breath: u8,
    pub lips: Lips,
    pub valves: Valves,
    /// First position to seventh, or one octave in the easy mode.
    pub slide: u8,
    /// Adds to the vibrato's depth.
    pub vibrato_depth: u8,
    /// From half the vibrato's rate to twice, with 128 leaving it as it is.
    pub vibrato_rate: u8,
    /// A pedal: it closes the plunger, and can sweep the wah.
    pub expression: u8,
    pub boost: bool,
    /// How hard each [`Drum`] is struck in this millisecond.
    pub hits: [u8; 3],
}

impl Gesture {
    /// Sound is made in ticks of one millisecond, and a gesture holds for a whole tick.
    pub const TICKS_PER_S: u32 = 1000;

    pub const REST: Self = Self {
        breath: 0,
        lips: Lips::Partial(4 << 8),
        valves: Valves([0; 4]),
        slide: 0,
        vibrato_depth: 0,
        vibrato_rate: 128,
        expression: 0,
        boost: false,
        hits: [0; 3],
    };

    /// Quantises 0..1. NaN is 0.
    pub fn byte(fraction: f32) -> u8 {
        (fraction * 255.0).round() as u8
    }

    pub fn fraction(byte: u8) -> f32 {
        f32::from(byte) / 255.0
    }
}

impl Default for Gesture {
    fn default() -> Self {
        Self::REST
    }
}
