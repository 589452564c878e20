//! A limiter that adds no delay: a fast gain rider, and a soft knee for what gets past it.

use crate::dsp::{lag_coefficient, peak};

/// −1 dB. Anything quieter passes untouched.
const THRESHOLD: f32 = 0.89;
const ATTACK_S: f32 = 0.0005;
/// Longer than a cycle of the tuba's pedal note, so that the gain does not ride the waveform.
const HOLD_S: f32 = 0.04;
const RELEASE_S: f32 = 0.15;

pub(super) struct Limiter {
    attack: f32,
    release: f32,
    hold_frames: u32,
    held_frames: u32,
    peak: f32,
    /// 1 less the gain.
    reduction: f32,
}

impl Limiter {
    pub fn new(rate_hz: f32) -> Self {
        Self {
            attack: lag_coefficient(ATTACK_S, rate_hz),
            release: lag_coefficient(RELEASE_S, rate_hz),
            hold_frames: (HOLD_S * rate_hz) as u32,
            held_frames: 0,
            peak: 0.0,
            reduction: 0.0,
        }
    }

    pub fn process(&mut self, frames: &mut [[f32; 2]]) {
        if self.is_idle() && peak(frames.as_flattened()) <= THRESHOLD {
            return;
        }
        for frame in frames {
            let level = frame[0].abs().max(frame[1].abs());
            if level <= THRESHOLD && self.is_idle() {
                continue;
            }
            // Crests of a steady note differ a little, with where the samples fall on them.
            self.held_frames = if level >= 0.98 * self.peak { 0 } else { self.held_frames.saturating_add(1) };
            if self.held_frames > self.hold_frames {
                self.peak -= self.release * self.peak;
            }
            self.peak = self.peak.max(level);
            self.reduction += self.attack * (1.0 - THRESHOLD / self.peak.max(THRESHOLD) - self.reduction);
            *frame = frame.map(|sample| knee(sample * (1.0 - self.reduction)));
        }
    }

    fn is_idle(&self) -> bool {
        self.peak <= THRESHOLD && self.reduction < 1e-6
    }

    pub fn clear(&mut self) {
        (self.peak, self.reduction) = (0.0, 0.0);
    }
}

/// Bends everything above the threshold into what is left of full scale.
fn knee(sample: f32) -> f32 {
    let over = (sample.abs() - THRESHOLD) / (1.0 - THRESHOLD);
    if over <= 0.0 { sample } else { (1.0 - (1.0 - THRESHOLD) / (1.0 + over)).copysign(sample) }
}
