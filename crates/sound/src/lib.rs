//! Voices, effects, the breath gate and analysis for Uncoil. Nothing here knows of Bevy or of a device.

mod dsp;
pub mod effects;
pub mod file;
pub mod gate;
pub mod lab;
mod listening;
pub mod replay;
mod room;
pub mod spectrum;
mod synth;
// Not part of the API: it is public so that the brass's own tests and tuning program can play it alone.
#[doc(hidden)]
pub mod voices;

pub use room::{Room, RoomShape};
pub use synth::Synth;

/// The sample rates that every unit here supports.
pub const RATES_HZ: std::ops::RangeInclusive<u32> = 8_000..=384_000;

/// The longest tick: one millisecond at the highest rate.
pub const MAX_TICK_FRAMES: usize = 384;
