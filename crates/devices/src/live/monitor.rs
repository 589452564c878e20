//! The live microphone on its way to the effects, across two clocks that need not agree.

use rtrb::{Consumer, Producer, RingBuffer};

/// Sound gathers for this long before it plays, to ride out the two callbacks' jitter.
const CUSHION_S: f32 = 0.012;
/// The reading speed leans by up to this share, three cents, to keep the cushion as the clocks drift.
const MOST_DRIFT: f32 = 0.002;

pub(super) struct Monitor {
    samples: Consumer<f32>,
    rate_hz: u32,
    flowing: bool,
    around: [f32; 2],
    between: f32,
    /// It fades in and out, since the switch and a dry spell would both click.
    gain: f32,
}

impl Monitor {
    pub(super) fn new(rate_hz: u32) -> (Producer<f32>, Self) {
        let (producer, samples) = RingBuffer::new(rate_hz as usize / 5);
        (producer, Self { samples, rate_hz, flowing: false, around: [0.0; 2], between: 0.0, gain: 0.0 })
    }

    /// Fills `tick` at the output's rate. `false` if there is nothing to hear.
    pub(super) fn read(&mut self, tick: &mut [f32], output_rate_hz: u32) -> bool {
        let cushion = CUSHION_S * self.rate_hz as f32;
        let held = self.samples.slots() as f32;
        self.flowing = held >= if self.flowing { 1.0 } else { cushion };
        if !self.flowing && self.gain == 0.0 {
            return false;
        }
        if let Ok(backlog) = self.samples.read_chunk((held - 5.0 * cushion).max(0.0) as usize) {
            backlog.commit_all();
        }
        let drift = MOST_DRIFT * (held / cushion - 1.0).clamp(-1.0, 1.0);
        let step = self.rate_hz as f32 / output_rate_hz as f32 * (1.0 + drift);
        let fade = if self.flowing { 200.0 } else { -200.0 } / output_rate_hz as f32;
        for sample in tick {
            self.between += step;
            while self.between >= 1.0 {
                self.between -= 1.0;
                let next = if self.flowing { self.samples.pop().ok() } else { None };
                self.around = [self.around[1], next.unwrap_or(self.around[1])];
            }
            self.gain = (self.gain + fade).clamp(0.0, 1.0);
            *sample = self.gain * (self.around[0] + (self.around[1] - self.around[0]) * self.between);
        }
        true
    }
}
