//! Mutes. Each traps the bass in the bell, rings at the resonance of its own cavity, and lets out more or less treble.

use uncoil_music::params::brass::Mute;

use super::block::{Block, Ramp, SECONDS, approach};
use super::filter::Resonator;

/// How long a mute takes to go in or come out.
const INSERT_S: f32 = 0.03;
const PLUNGER_S: f32 = 0.015;

/// A trumpet's mute, as a high-pass, a peak and a low-pass. The figures are our own, and not measured.
struct Cavity {
    /// Each is a frequency and a Q.
    floor: (f32, f32),
    ring: (f32, f32),
    ceiling: (f32, f32),
    /// How far the ring stands above the rest.
    ring_gain: f32,
    gain: f32,
    /// What escapes round the corks, so that the lowest notes are still heard.
    leak: f32,
}

impl Cavity {
    fn of(mute: Mute, closed: f32) -> Option<Self> {
        let cavity = |floor, ring, ceiling, ring_gain, gain, leak| Self { floor, ring, ceiling, ring_gain, gain, leak };
        match mute {
            Mute::Straight => Some(cavity((1700.0, 1.5), (3800.0, 3.0), (9000.0, 0.7), 1.0, 0.5, 0.06)),
            Mute::Cup => Some(cavity((750.0, 1.6), (2400.0, 2.5), (1500.0, 0.9), -0.6, 0.5, 0.04)),
            Mute::Harmon => Some(cavity((2600.0, 0.9), (1750.0, 7.0), (12_000.0, 0.7), 4.0, 0.5, 0.03)),
            Mute::Plunger => {
                // The gap between rubber and rim is the neck of a resonator, which sinks as it closes: "wah" to "oo".
                let vowel_hz = 1900.0 * (430.0_f32 / 1900.0).powf(closed);
                let ceiling_hz = vowel_hz * (4.0 - 2.6 * closed);
                Some(cavity(
                    (100.0, 0.7),
                    (vowel_hz, 3.0),
                    (ceiling_hz, 0.7),
                    0.7 + 1.3 * closed,
                    0.8 - 0.35 * closed,
                    0.03,
                ))
            }
            _ => None,
        }
    }
}

#[derive(Default)]
pub struct Muting {
    /// `None` until the phrase's first block, which finds the mute already in.
    held: Option<Mute>,
    inserted: f32,
    closed: f32,
    gain: f32,
    filters: [Resonator; 3],
}

impl Muting {
    /// `scale` is this instrument's mute's frequencies over a trumpet's.
    pub fn apply(&mut self, wanted: Mute, expression: f32, scale: f32, sound: &mut Block) {
        let closed = if expression > 0.0 { expression.min(1.0) } else { 0.0 };
        if self.held.is_none() {
            (self.held, self.inserted, self.closed) = (Some(wanted), 1.0, closed);
        }
        self.closed += (closed.max(1e-6) - self.closed) * approach(PLUNGER_S);

        let Some(cavity) = self.held.and_then(|mute| Cavity::of(mute, self.closed)) else {
            return self.swap(wanted);
        };
        let travel = if self.held == Some(wanted) { SECONDS / INSERT_S } else { -SECONDS / INSERT_S };
        let inserted = (self.inserted + travel).clamp(0.0, 1.0);
        let inserted = Ramp::moving(&mut self.inserted, inserted);
        let gain = Ramp::moving(&mut self.gain, cavity.gain);
        for (filter, (centre_hz, q)) in self.filters.iter_mut().zip([cavity.floor, cavity.ring, cavity.ceiling]) {
            filter.tune(scale * centre_hz, q);
        }
        let [mut floor, mut ring, mut ceiling] = self.filters;
        let ring_gain = cavity.ring_gain / cavity.ring.1;
        for (frame, sample) in sound.iter_mut().enumerate() {
            let trapped = floor.split(*sample).high - cavity.leak * *sample;
            let muted = gain.at(frame) * ceiling.split(trapped + ring_gain * ring.split(trapped).band).low;
            *sample += inserted.at(frame) * (muted - *sample);
        }
        self.filters = [floor, ring, ceiling];
        if self.inserted == 0.0 {
            self.swap(wanted);
        }
    }

    fn swap(&mut self, wanted: Mute) {
        *self = Self { held: Some(wanted), closed: self.closed, ..Self::default() };
    }
}
