//! Pitch, tubes, embouchure, gestures and parameters for Uncoil. Nothing here knows of sound or of a device.

mod choice;
pub mod controls;
pub mod embouchure;
pub mod files;
mod gesture;
mod instrument;
pub mod midi;
pub mod params;
pub mod performer;
pub mod pitch;
pub mod preset;
pub mod profile;
pub mod set_list;
pub mod shelf;
pub mod song;
pub mod take;
pub mod timbre;
mod tone;
pub mod trainer;
mod valves;

pub use choice::{Choice, Named};
pub use gesture::{Drum, Gesture, Lips};
pub use instrument::{Engine, Instrument};
pub use tone::Tone;
pub use valves::{Fingering, Tuning, Valves};
