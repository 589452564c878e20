//! How the synths' ticks become one stream of frames.

use kira::Frame;
use uncoil_music::params::{Params, rig};
use uncoil_sound::MAX_TICK_FRAMES;

/// The bottom of the volume's range is silence.
pub(super) fn volume_of(params: &Params) -> f32 {
    let decibels = params.get(rig::VOLUME);
    if decibels <= rig::VOLUME.min { 0.0 } else { 10.0_f32.powf(decibels / 20.0) }
}

/// Each synth has its own limiter. When two sound at once, their sum is rounded off above the knee.
pub(super) fn share_headroom(sample: f32, mixing: bool) -> f32 {
    const KNEE: f32 = 0.7;
    if !mixing || sample.abs() <= KNEE {
        return sample.clamp(-1.0, 1.0);
    }
    (KNEE + (1.0 - KNEE) * ((sample.abs() - KNEE) / (1.0 - KNEE)).tanh()).copysign(sample)
}

/// One tick of a synth's sound, given out a frame at a time.
pub(super) struct Ready {
    frames: [[f32; 2]; MAX_TICK_FRAMES],
    unread: std::ops::Range<usize>,
}

impl Default for Ready {
    fn default() -> Self {
        Self { frames: [[0.0; 2]; MAX_TICK_FRAMES], unread: 0..0 }
    }
}

impl Ready {
    pub(super) fn is_empty(&self) -> bool {
        self.unread.is_empty()
    }

    pub(super) fn refill(&mut self, tick: &[[f32; 2]]) {
        self.frames[..tick.len()].copy_from_slice(tick);
        self.unread = 0..tick.len();
    }

    pub(super) fn next(&mut self) -> Frame {
        self.unread.next().map_or(Frame::ZERO, |at| Frame::new(self.frames[at][0], self.frames[at][1]))
    }
}
