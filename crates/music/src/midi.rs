//! Gestures as MIDI bytes, for a port or for a file.

mod encoder;
mod phrasing;

pub use encoder::{Encoder, Settings};

use crate::Drum;

/// Channel 10, counted from 0.
pub(crate) const DRUM_CHANNEL: u8 = 9;
/// MPE's default for the channels that carry notes.
pub(crate) const MPE_BEND_SEMITONES: u8 = 48;
/// General MIDI's bass drum, snare and closed hi-hat, in the order of [`Drum`].
const DRUM_NOTES: [u8; 3] = [36, 38, 42];

pub(crate) mod controller {
    pub const MODULATION: u8 = 1;
    pub const BREATH: u8 = 2;
    pub const FOOT: u8 = 4;
    pub const DATA_HIGH: u8 = 6;
    pub const EXPRESSION: u8 = 11;
    pub const DATA_LOW: u8 = 38;
    pub const SUSTAIN: u8 = 64;
    pub const TIMBRE: u8 = 74;
    pub const NRPN_LOW: u8 = 98;
    pub const NRPN_HIGH: u8 = 99;
    pub const RPN_LOW: u8 = 100;
    pub const RPN_HIGH: u8 = 101;
    pub const ALL_SOUND_OFF: u8 = 120;
    pub const RESET: u8 = 121;
    /// The mode messages above it end all notes too.
    pub const ALL_NOTES_OFF: u8 = 123;

    pub const RPN_BEND_RANGE: u8 = 0;
    pub const RPN_MPE_ZONE: u8 = 6;
    pub const RPN_NONE: u8 = 127;
}

/// The drum that is nearest to a General MIDI percussion note.
pub(crate) fn drum_of_note(note: u8) -> Option<Drum> {
    match note {
        35 | 36 => Some(Drum::Kick),
        37..=40 => Some(Drum::Snare),
        42 | 44 | 46 => Some(Drum::HiHat),
        _ => None,
    }
}
