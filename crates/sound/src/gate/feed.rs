//! Carries what the speakers play from the output's thread to the microphone's.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering};

/// 85 ms at 384 kHz. A power of two, so that the count may wrap.
const CAPACITY: usize = 1 << 15;

/// Tells a [`Gate`](super::Gate) what the speakers play. Make one, and give a clone to the audio node and
/// another to the microphone's listener. Neither end allocates, locks or waits, and either may be replaced.
#[derive(Clone)]
pub struct SpeakerFeed(Arc<Ring>);

struct Ring {
    samples: Box<[AtomicU32]>,
    written: AtomicUsize,
    rate_hz: AtomicU32,
}

impl Default for SpeakerFeed {
    fn default() -> Self {
        Self(Arc::new(Ring {
            samples: (0..CAPACITY).map(|_| AtomicU32::new(0)).collect(),
            written: AtomicUsize::new(0),
            rate_hz: AtomicU32::new(0),
        }))
    }
}

impl SpeakerFeed {
    /// Takes the final mix, as mono at the output's rate, from one thread at a time.
    pub fn push(&self, mono: impl IntoIterator<Item = f32>, rate_hz: u32) {
        let mut written = self.0.written.load(Ordering::Relaxed);
        for sample in mono {
            self.0.samples[written % CAPACITY].store(sample.to_bits(), Ordering::Relaxed);
            written = written.wrapping_add(1);
        }
        self.0.rate_hz.store(rate_hz, Ordering::Relaxed);
        self.0.written.store(written, Ordering::Release);
    }

    /// The rate, and the samples since `cursor`, which moves past them. A reader far behind skips ahead.
    pub(super) fn take(&self, cursor: &mut usize) -> (u32, impl ExactSizeIterator<Item = f32>) {
        let written = self.0.written.load(Ordering::Acquire);
        let count = written.wrapping_sub(std::mem::replace(cursor, written)).min(CAPACITY / 2);
        let first = written.wrapping_sub(count);
        let sample = move |n| f32::from_bits(self.0.samples[first.wrapping_add(n) % CAPACITY].load(Ordering::Relaxed));
        (self.0.rate_hz.load(Ordering::Relaxed), (0..count).map(sample))
    }
}
