//! The breath gate: from the microphone's sound to breath, 0 to 1. `docs/breath.md` explains it.
//!
//! A few milliseconds cannot tell breath from a syllable or a click, and a player cannot wait for more. So
//! the gate opens on trust, shuts as soon as the sound proves to be something else, and then asks proof of
//! sounds of that loudness for a while.

mod calibration;
mod curve;
mod ear;
mod echo;
mod feed;
mod floor;
mod heard;
mod judge;
mod path;
mod voicing;

pub use calibration::{CalibrationError, calibrate};
pub use feed::SpeakerFeed;

use curve::Curve;
use ear::Ear;
use echo::Echo;
use floor::Floor;
use heard::Heard;
use judge::Judge;

/// The rate at which the gate listens, whatever the microphone's. It decides once a millisecond.
const RATE_HZ: f32 = 16_000.0;
const SAMPLES_PER_MS: usize = 16;
const LEAST_GAIN: f32 = 0.05;
const MOST_GAIN: f32 = 50.0;

/// What counts as breath.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Listen {
    /// The rush of air, and not voices, clicks or music.
    #[default]
    Blow,
    /// Any sound but our own speakers', such as a hum or a buzz.
    AnySound,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GateSettings {
    pub listen: Listen,
    /// Where the gate opens, 0 to 1. The default, 0.2, is -35.5 dBFS at a gain of 1.
    pub threshold: f32,
    /// The microphone's sensitivity: a factor on its samples, from 0.05 to 50.
    pub gain: f32,
}

impl Default for GateSettings {
    fn default() -> Self {
        Self { listen: Listen::Blow, threshold: 0.2, gain: 1.0 }
    }
}

/// The gate's state, for meters and calibration. Levels are the microphone's own, before the gain.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct GateReading {
    pub breath: f32,
    /// Over the last 24 ms.
    pub rms: f32,
    /// χ: how much the sound is like blowing, 0 to 1.
    pub blowing: f32,
    /// The RMS of the room's steady noise.
    pub floor: f32,
}

/// Turns the microphone's samples into breath. It allocates only when made, and never locks.
pub struct Gate {
    ear: Ear,
    echo: Echo,
    floor: Floor,
    judge: Judge,
    breath: f32,
}

impl Gate {
    pub fn new(rate_hz: u32) -> Self {
        Self { ear: Ear::new(rate_hz), echo: Echo::new(), floor: Floor::new(), judge: Judge::default(), breath: 0.0 }
    }

    /// Takes what the speakers have played since the last call. Call it before each [`Self::process`]:
    /// without it the horn still cannot play itself, but loud speakers chop a held note.
    pub fn hear_speakers(&mut self, feed: &SpeakerFeed) {
        self.echo.hear(feed);
    }

    /// Returns the breath after these samples, which is exactly 0 while the gate is shut.
    pub fn process(&mut self, mono: &[f32], settings: &GateSettings) -> f32 {
        let curve = Curve::new(settings);
        for &sample in mono {
            if self.ear.push(sample) {
                self.tick(settings.listen, &curve);
            }
        }
        self.breath
    }

    pub fn reading(&self) -> GateReading {
        GateReading {
            breath: self.breath,
            rms: self.ear.power(heard::HOLD_MS).sqrt(),
            blowing: self.judge.blowing(),
            floor: self.floor.power().sqrt(),
        }
    }

    fn tick(&mut self, listen: Listen, curve: &Curve) {
        self.echo.tick(&self.ear, listen);
        self.floor.tick(&self.ear, curve, self.judge.open_ms());
        let heard = Heard::new(&self.ear, &self.echo, self.floor.limits(curve), listen);
        self.breath = match self.judge.tick(&heard) {
            Some(power) => {
                let target = curve.breath(power - self.floor.power());
                follow(self.breath, target, self.judge.open_ms())
            }
            None => 0.0,
        };
    }
}

/// One millisecond of smoothing. Attacks and real changes are followed fast. Turbulence makes even a steady
/// blow flicker by a few decibels, so small changes are followed slowly.
fn follow(breath: f32, target: f32, open_ms: u32) -> f32 {
    const ATTACK_MS: u32 = 30;
    const FLICKER: f32 = 0.25;
    let time_ms = if open_ms < ATTACK_MS && target > breath {
        3.0
    } else {
        let change = ((target - breath).abs() / FLICKER).min(1.0);
        80.0 + (12.0 - 80.0) * change
    };
    breath + (target - breath) / time_ms
}
