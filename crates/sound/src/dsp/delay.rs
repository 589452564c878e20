//! A delay line that can be read between its samples.

use super::{cubic, flush};

#[derive(Clone)]
pub(crate) struct Delay {
    samples: Vec<f32>,
    next: usize,
}

impl Delay {
    pub fn new(longest_frames: f32) -> Self {
        Self { samples: vec![0.0; (longest_frames as usize + 4).next_power_of_two()], next: 0 }
    }

    #[inline]
    pub fn push(&mut self, sample: f32) {
        self.samples[self.next] = flush(sample);
        self.next = (self.next + 1) & (self.samples.len() - 1);
    }

    /// What was pushed `frames` pushes ago. The least is 1, the last push.
    #[inline]
    pub fn tap(&self, frames: f32) -> f32 {
        let frames = frames.max(1.0);
        let whole = frames as u32;
        let fraction = frames - whole as f32;
        let at = |back: u32| self.samples[self.next.wrapping_sub(back as usize) & (self.samples.len() - 1)];
        if whole == 1 {
            // A cubic would need a sample that has not come yet.
            return at(1) + fraction * (at(2) - at(1));
        }
        cubic([at(whole - 1), at(whole), at(whole + 1), at(whole + 2)], fraction)
    }

    pub fn clear(&mut self) {
        self.samples.fill(0.0);
    }
}
