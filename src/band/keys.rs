//! A soft electric piano, by frequency modulation, which is never mistaken for the player's brass. And a drone.

use std::f32::consts::TAU;

use uncoil_devices::live::ClipSource;
use uncoil_music::files::FileError;
use uncoil_music::pitch::note_to_hz;

use super::{RATE_HZ, frame_at};

const MAX_VOICES: usize = 32;
const ATTACK_S: f32 = 0.002;
const DAMPER_S: f32 = 0.04;
const INAUDIBLE: f32 = 1e-4;
/// Above this the modulation would fold back from the top of the spectrum.
const HIGHEST_NOTE: f32 = 108.0;

pub(super) struct Strike {
    pub start_s: f64,
    pub length_s: f64,
    pub note: f32,
    pub level: f32,
    /// The time constant of its decay while it is held.
    pub ring_s: f32,
}

struct Voice {
    frames: std::ops::Range<u64>,
    turns: f32,
    turns_per_frame: f32,
    level: f32,
    decay: f32,
    brightness: f32,
}

pub(super) struct Keys {
    a4_hz: f32,
    strikes: Vec<Strike>,
    next: usize,
    voices: Vec<Voice>,
}

fn decay_per_frame(time_constant_s: f32) -> f32 {
    (-1.0 / (time_constant_s * RATE_HZ as f32)).exp()
}

impl Keys {
    pub(super) fn new(a4_hz: f32) -> Self {
        Self { a4_hz, strikes: Vec::new(), next: 0, voices: Vec::new() }
    }

    pub(super) fn add(&mut self, strikes: impl Iterator<Item = Strike>) {
        self.strikes.extend(strikes.filter(|strike| strike.note <= HIGHEST_NOTE));
    }

    pub(super) fn seek(&mut self, frame: u64) {
        self.strikes.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
        self.next = self.strikes.partition_point(|strike| frame_at(strike.start_s) < frame);
        self.voices.clear();
    }

    pub(super) fn add_to(&mut self, frames: &mut [[f32; 2]], first: u64) {
        while let Some(strike) =
            self.strikes.get(self.next).filter(|strike| frame_at(strike.start_s) < first + frames.len() as u64)
        {
            self.next += 1;
            if self.voices.len() < MAX_VOICES {
                self.voices.push(Voice {
                    frames: frame_at(strike.start_s)..frame_at(strike.start_s + strike.length_s),
                    turns: 0.0,
                    turns_per_frame: note_to_hz(strike.note, self.a4_hz) / RATE_HZ as f32,
                    level: strike.level,
                    decay: decay_per_frame(strike.ring_s),
                    brightness: 1.0,
                });
            }
        }
        let (damped, mellowing) = (decay_per_frame(DAMPER_S), decay_per_frame(0.35));
        for voice in &mut self.voices {
            for (frame, at) in frames.iter_mut().zip(first..).skip(voice.frames.start.saturating_sub(first) as usize) {
                let attack = ((at - voice.frames.start) as f32 / (ATTACK_S * RATE_HZ as f32)).min(1.0);
                let phase = TAU * voice.turns;
                let sample = attack * voice.level * (phase + (0.6 + voice.brightness) * phase.sin()).sin();
                *frame = frame.map(|side| side + sample);
                voice.turns = (voice.turns + voice.turns_per_frame).fract();
                voice.level *= if at < voice.frames.end { voice.decay } else { damped.min(voice.decay) };
                voice.brightness *= mellowing;
            }
        }
        self.voices.retain(|voice| voice.level > INAUDIBLE);
    }
}

/// An endless note, with harmonics enough for any interval to beat against.
pub(crate) struct Drone {
    pitch_hz: f64,
    frame: u64,
}

impl Drone {
    pub(crate) fn new(pitch_hz: f32) -> Self {
        Self { pitch_hz: pitch_hz.into(), frame: 0 }
    }
}

impl ClipSource for Drone {
    fn rate_hz(&self) -> u32 {
        RATE_HZ
    }

    fn seek(&mut self, frame: u64) -> Result<(), FileError> {
        self.frame = frame;
        Ok(())
    }

    fn read(&mut self, frames: &mut [[f32; 2]]) -> Result<usize, FileError> {
        for frame in frames.iter_mut() {
            let seconds = self.frame as f64 / f64::from(RATE_HZ);
            let phase = TAU * (self.pitch_hz * seconds).fract() as f32;
            let harmonics = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 8.0_f32].map(|number| (number * phase).sin() / number);
            *frame = [0.09 * (seconds as f32 / 0.08).min(1.0) * harmonics.iter().sum::<f32>(); 2];
            self.frame += 1;
        }
        Ok(frames.len())
    }
}
