//! How much of its time the output callback takes.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// A callback's time is counted in steps of 0.25% of its buffer's, up to twice the buffer.
const STEPS_PER_BUFFER: f32 = 400.0;
const STEPS: usize = 800;

/// Callback time over buffer time since the output started: at 1, the sound breaks up.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct CallbackLoad {
    pub median: f32,
    /// The 99.9th percentile.
    pub p99_9: f32,
    pub callbacks: u64,
    /// Times that the device ran dry, for any reason.
    pub underruns: u64,
}

pub(super) struct LoadHistogram([AtomicU64; STEPS]);

impl LoadHistogram {
    pub fn new() -> Self {
        Self([const { AtomicU64::new(0) }; STEPS])
    }

    pub fn record(&self, share_of_buffer: f32) {
        let step = (share_of_buffer * STEPS_PER_BUFFER) as usize;
        self.0[step.min(STEPS - 1)].fetch_add(1, Relaxed);
    }

    pub fn summary(&self, underruns: u64) -> CallbackLoad {
        let counts = self.0.each_ref().map(|count| count.load(Relaxed));
        let callbacks: u64 = counts.iter().sum();
        let percentile = |per_mille: u64| {
            let mut so_far = 0;
            let step = counts.iter().position(|count| {
                so_far += count;
                so_far > 0 && so_far * 1000 >= callbacks * per_mille
            });
            step.map_or(0.0, |step| (step + 1) as f32 / STEPS_PER_BUFFER)
        };
        CallbackLoad { median: percentile(500), p99_9: percentile(999), callbacks, underruns }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_slow_callbacks_in_a_thousand_show_in_the_tail_only() {
        let histogram = LoadHistogram::new();
        assert_eq!(histogram.summary(0), CallbackLoad::default());
        (0..1000).for_each(|n| histogram.record(if n < 2 { 0.7 } else { 0.1 }));
        let load = histogram.summary(0);
        assert!((load.median - 0.1).abs() < 0.005 && (load.p99_9 - 0.7).abs() < 0.005, "{load:?}");
    }
}
