//! ALSA's PulseAudio plugin calls a microphone ready before a whole buffer is, and cpal then polls it flat out,
//! which takes a third of a core. So the stream's thread rests until the next buffer can be due.

use std::time::{Duration, Instant};

/// More than a sound card's clock can be slow by, so that the schedule follows it.
const DRIFT: f64 = 1.002;
/// Later than this, sound may have been lost, and the schedule is found afresh with no rests.
const LOST_AFTER: Duration = Duration::from_millis(50);
const FINDING_FOR: Duration = Duration::from_millis(300);

pub(super) struct Pace {
    /// When the next buffer would come, by the schedule of the promptest so far.
    due: Instant,
    finding_since: Instant,
}

impl Pace {
    pub fn new(now: Instant) -> Self {
        Self { due: now, finding_since: now }
    }

    /// How long to rest after a buffer: never while others are waiting.
    pub fn rest(&mut self, now: Instant, buffer: Duration) -> Duration {
        if now.saturating_duration_since(self.due) > LOST_AFTER {
            *self = Self::new(now);
        }
        self.due = self.due.min(now) + buffer.mul_f64(DRIFT);
        if now.saturating_duration_since(self.finding_since) < FINDING_FOR {
            return Duration::ZERO;
        }
        self.due.saturating_duration_since(now).mul_f64(0.9)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn resting_delays_no_buffer_even_after_a_stall() {
        let (start, buffer) = (Instant::now(), Duration::from_millis(2));
        for stall in [20, 200].map(Duration::from_millis) {
            let (mut pace, mut free_at, mut rested) = (Pace::new(start), start, Duration::ZERO);
            let stall_began = start + Duration::from_secs(1);
            for arrives in (1..2000).map(|n| start + n * buffer) {
                let stalled = (stall_began..stall_began + stall).contains(&arrives);
                let could_read = if stalled { stall_began + stall } else { arrives };
                assert!(free_at <= could_read + buffer / 4);
                let now = could_read.max(free_at);
                free_at = now + pace.rest(now, buffer);
                rested += free_at - now;
            }
            assert!(rested > Duration::from_millis(2500));
        }
    }
}
