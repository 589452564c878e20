//! What the microphone hears, a millisecond at a time.

use super::voicing::Voicing;
use super::{RATE_HZ, SAMPLES_PER_MS, echo};
use crate::dsp::{supported_rate, tame};
use crate::listening::{Downsampler, History, TwoPole};

/// Takes out DC and the thud of handling, and keeps the rumble of breath.
const DC_CUTOFF_HZ: f32 = 20.0;
/// A jet of air has much of its power below this. A sibilant has none.
const LOW_CUTOFF_HZ: f32 = 1000.0;
/// White noise at 48 kHz has 3.7 times the power of the part that we analyse. More than that is not counted.
const UNHEARD_SHARE: f32 = 4.0;
const REMEMBERED_MS: usize = 128;

pub(super) struct Ear {
    dc: TwoPole,
    started: bool,
    offset: f32,
    downsampler: Downsampler,
    low: TwoPole,
    /// Sums of squares in this millisecond so far, and how many samples each has.
    whole: (f32, usize),
    narrow: (f32, usize),
    low_sum: f32,
    edge_sum: f32,
    previous: f32,
    pub samples: History,
    /// Mean squares, one for each millisecond: of the sound, of its lows, and of its slope.
    pub powers: History,
    pub lows: History,
    pub edges: History,
    pub voicing: Voicing,
}

impl Ear {
    pub fn new(rate_hz: u32) -> Self {
        let rate_hz = supported_rate(rate_hz);
        Self {
            dc: TwoPole::new(DC_CUTOFF_HZ, TwoPole::BUTTERWORTH_Q, rate_hz as f32),
            started: false,
            offset: 0.0,
            downsampler: Downsampler::new(rate_hz, RATE_HZ),
            low: TwoPole::new(LOW_CUTOFF_HZ, TwoPole::BUTTERWORTH_Q, RATE_HZ),
            whole: (0.0, 0),
            narrow: (0.0, 0),
            low_sum: 0.0,
            edge_sum: 0.0,
            previous: 0.0,
            samples: History::new(echo::WINDOW),
            powers: History::new(REMEMBERED_MS),
            lows: History::new(REMEMBERED_MS),
            edges: History::new(REMEMBERED_MS),
            voicing: Voicing::new(),
        }
    }

    /// The mean square of the last milliseconds.
    pub fn power(&self, ms: usize) -> f32 {
        self.powers.mean(ms)
    }

    /// Says whether this sample ended a millisecond.
    pub fn push(&mut self, sample: f32) -> bool {
        let sample = tame(sample);
        // A converter's offset would otherwise arrive as a step, and sound like a puff.
        if !std::mem::replace(&mut self.started, true) {
            self.offset = sample;
        }
        let sample = self.dc.high_pass(sample - self.offset);
        self.whole = (self.whole.0 + sample * sample, self.whole.1 + 1);
        self.downsampler.push(sample, |sample| {
            self.samples.push(sample);
            self.voicing.push(sample);
            self.narrow = (self.narrow.0 + sample * sample, self.narrow.1 + 1);
            self.low_sum += self.low.low_pass(sample).powi(2);
            self.edge_sum += (sample - std::mem::replace(&mut self.previous, sample)).powi(2);
        });
        if self.narrow.1 < SAMPLES_PER_MS {
            return false;
        }
        let (whole, count) = (self.whole.0 / self.whole.1 as f32, self.narrow.1 as f32);
        self.powers.push(whole.min(UNHEARD_SHARE * self.narrow.0 / count));
        self.lows.push(std::mem::take(&mut self.low_sum) / count);
        self.edges.push(std::mem::take(&mut self.edge_sum) / count);
        // A very low rate can overshoot the millisecond, and the next is shorter to match.
        (self.whole, self.narrow) = ((0.0, 0), (0.0, self.narrow.1 - SAMPLES_PER_MS));
        true
    }
}
