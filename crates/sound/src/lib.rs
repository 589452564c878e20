//! Voices, effects, the breath gate and analysis for Uncoil. Nothing here knows of Bevy or of a device.

pub mod gate;
mod listening;
pub mod spectrum;
pub mod voices;

/// The sample rates that every unit here supports.
pub const RATES_HZ: std::ops::RangeInclusive<u32> = 8_000..=384_000;

/// The longest tick: one millisecond at the highest rate.
pub const MAX_TICK_FRAMES: usize = 384;
