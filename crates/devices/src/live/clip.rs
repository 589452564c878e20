//! Sound that is made off the audio thread and played on the audio clock: an accompaniment, a drone, an audition.
//!
//! A spooler thread keeps a couple of seconds ready, so a clip of any length takes the same memory.

mod deck;
mod spool;
#[cfg(test)]
pub(super) mod tests;

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use uncoil_music::files::FileError;
use uncoil_music::trainer::Helper;

pub(super) use deck::{ClipOrder, Deck, Reel};

/// Gives a clip's sound. It runs on a thread of its own, so it may allocate and read files.
pub trait ClipSource: Send {
    fn rate_hz(&self) -> u32;

    /// Called before the first read, and at each turn of a loop.
    fn seek(&mut self, frame: u64) -> Result<(), FileError>;

    /// Fills the start of `frames`, and says how many it filled. None is the end.
    fn read(&mut self, frames: &mut [[f32; 2]]) -> Result<usize, FileError>;
}

/// Tells one clip's progress from that of the clip that it replaces.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ClipId(u64);

pub struct Clip {
    pub(super) id: ClipId,
    source: Box<dyn ClipSource>,
    from_s: f64,
    looped: Option<Range<f64>>,
    hold_at_s: Option<f64>,
    helper: Option<Helper>,
}

impl Clip {
    pub fn new(source: impl ClipSource + 'static) -> Self {
        static CLIPS: AtomicU64 = AtomicU64::new(0);
        let id = ClipId(CLIPS.fetch_add(1, Ordering::Relaxed));
        Self { id, source: Box::new(source), from_s: 0.0, looped: None, hold_at_s: None, helper: None }
    }

    pub fn starting_at(self, from_s: f64) -> Self {
        Self { from_s: from_s.max(0.0), ..self }
    }

    /// On reaching the passage's end it goes back to its start, for ever. Silence makes up a source that is too short.
    pub fn looping(self, passage_s: Range<f64>) -> Self {
        Self { looped: Some(passage_s), ..self }
    }

    /// As [`Live::hold_clip_at`](super::Live::hold_clip_at), from the very start.
    pub fn holding_at(self, hold_at_s: Option<f64>) -> Self {
        Self { hold_at_s, ..self }
    }

    /// Plays the lips or the valves for the player, in time with this clip.
    pub fn helped_by(self, helper: Option<Helper>) -> Self {
        Self { helper, ..self }
    }
}

/// Where a clip has got to. It stands still while the clip is paused, held, or waiting for its source.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ClipProgress {
    pub id: ClipId,
    pub position_s: f64,
    /// By request, or by the key that silences everything.
    pub paused: bool,
    pub finished: bool,
}
