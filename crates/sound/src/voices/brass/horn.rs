//! The instrument itself: lips and bore in a loop, then the cup, the steepening pipe and the bell on the way out.

use std::f32::consts::TAU;

use super::block::{Block, FRAMES, RATE_HZ, Ramp, SECONDS};
use super::bore::{Bore, Tube};
use super::design::Design;
use super::ear::Ear;
use super::filter::{OnePole, Resonator};
use super::lips::{Embouchure, Lips};
use super::steepening::Steepening;

const LEAD_RAD: f32 = 0.38;
const REST: f32 = 0.43;
const CLOSING_BY_EFFORT: f32 = 1.5;
const CUP_PRESENCE: f32 = 0.4;
const PUSH_BY_EFFORT: f32 = 2.1;
const PUSH_BY_PITCH: f32 = 0.6;
const BEAM_OVER_MIDDLE: f32 = 1.3;
const BELL_Q: f32 = 0.8;
const SHADE_Q: f32 = 0.6;

/// What the player does for one block.
#[derive(Clone, Copy)]
pub struct Blow {
    pub pitch_hz: f32,
    pub partial: f32,
    /// The dynamic that the embouchure is set for, on the scale of breath.
    pub effort: f32,
    /// The mouth's pressure over the one that the embouchure is set for: 1 on a steady note, and 0 after it.
    pub pressure: f32,
    /// Scales the steepening.
    pub brassiness: f32,
    pub half_valve: f32,
    /// The loudness to sound at.
    pub level: f32,
}

/// What a player learns about one note at one dynamic. `brass_workshop tune` measures it.
#[derive(Clone, Copy, Debug)]
pub struct Trim {
    /// Lips that blow open sound above the bore's resonance, so the round trip is this much longer.
    pub lag_cycles: f32,
    /// See [`super::steepening::headroom`].
    pub headroom: f32,
    /// Evens out the loudness.
    pub gain: f32,
}

pub struct Horn {
    lips: Lips,
    bore: Bore,
    ear: Ear,
    pressure: f32,
    correction_cycles: f32,
    outlet: Outlet,
}

#[derive(Default)]
struct Outlet {
    cup: Resonator,
    pipe: Steepening,
    gain: f32,
    bell: Resonator,
    beam: OnePole,
    shade: Resonator,
}

impl Horn {
    pub fn new() -> Self {
        Self {
            lips: Lips::default(),
            bore: Bore::new(),
            ear: Ear::default(),
            pressure: 0.0,
            correction_cycles: 0.0,
            outlet: Outlet::default(),
        }
    }

    pub fn silence(&mut self) {
        self.outlet = Outlet::default();
    }

    /// Releases the tongue: the lips fly open with one period already in the bore.
    pub fn attack(&mut self, design: &Design, blow: &Blow, trim: &Trim) {
        (self.ear, self.correction_cycles, self.pressure) = (Ear::default(), 0.0, blow.pressure);
        let phase = -0.36 * TAU;
        let vigour = 1.0 - 0.7 * embouchure(design, blow).softness;
        self.lips.launch(1.25 * vigour, phase, blow.pitch_hz);
        self.bore.prime(&tube(design, blow, trim.lag_cycles), 0.68 * vigour, phase + 0.12, 0.3);
    }

    /// The lag that the ear has settled on.
    pub fn lag_cycles(&self, trim: &Trim) -> f32 {
        trim.lag_cycles + self.correction_cycles
    }

    /// Runs the lips and the bore. `wave` is what leaves the mouthpiece, and `jet` the flow between the lips.
    pub fn buzz(&mut self, design: &Design, blow: &Blow, trim: &Trim, wave: &mut Block, jet: &mut Block) {
        let cycles = blow.pitch_hz * SECONDS;
        self.correction_cycles += (self.ear.correction_cycles() - self.correction_cycles) * (2.0 * cycles).min(1.0);
        self.lips.set(&embouchure(design, blow));
        self.outlet.cup.tune(above(design.cup_hz, blow.pitch_hz), design.cup_q);
        let pressure = Ramp::moving(&mut self.pressure, blow.pressure);
        let (mut lips, mut cup) = (self.lips, self.outlet.cup);
        let mut velocities = [lips.velocity(); FRAMES + 1];
        self.bore.carry(&tube(design, blow, self.lag_cycles(trim)), |bore| {
            for frame in 0..FRAMES {
                let echo = bore.echo(frame);
                jet[frame] = lips.step(pressure.at(frame), echo);
                let bands = cup.split(bore.send(echo + jet[frame]));
                wave[frame] = bands.low + CUP_PRESENCE * bands.band;
                velocities[frame + 1] = lips.velocity();
            }
        });
        (self.lips, self.outlet.cup) = (lips, cup);

        for (frame, pair) in velocities.windows(2).enumerate().filter(|(_, pair)| pair[0] < 0.0 && pair[1] >= 0.0) {
            self.ear.hear_turn((frame as f32 + pair[0] / (pair[0] - pair[1])) * blow.pitch_hz / RATE_HZ);
        }
        self.ear.end_block(cycles);
    }

    /// Takes the wave from [`Horn::buzz`] down the pipe and out of the bell.
    pub fn radiate(&mut self, design: &Design, blow: &Blow, trim: &Trim, wave: &mut Block) {
        let outlet = &mut self.outlet;
        let push = design.steepness
            * blow.brassiness
            * blow.effort.powf(PUSH_BY_EFFORT)
            * (design.middle_hz / blow.pitch_hz).powf(PUSH_BY_PITCH);
        outlet.pipe.carry(design.pipe_speed, trim.headroom * push / push.hypot(1.0), wave);

        outlet.bell.tune(design.bell_hz, BELL_Q);
        outlet.beam.tune(BEAM_OVER_MIDDLE * design.middle_hz);
        outlet.shade.tune(above(design.shade_hz, blow.pitch_hz) * (1.0 - 0.5 * blow.half_valve), SHADE_Q);
        let gain = Ramp::moving(&mut outlet.gain, trim.gain * blow.level);
        let (mut bell, mut beam, mut shade) = (outlet.bell, outlet.beam, outlet.shade);
        for (frame, sample) in wave.iter_mut().enumerate() {
            *sample = shade.split(gain.at(frame) * beam.high_pass(bell.split(*sample).high)).low;
        }
        (outlet.bell, outlet.beam, outlet.shade) = (bell, beam, shade);
    }
}

fn embouchure(design: &Design, blow: &Blow) -> Embouchure {
    let closing_rad = TAU * blow.pitch_hz * 1e-3 * design.closing_ms / (1.0 + CLOSING_BY_EFFORT * blow.effort);
    let softness = closing_rad / (closing_rad / 0.42).hypot(1.0);
    Embouchure {
        pitch_hz: blow.pitch_hz,
        q: (7.0 + 5.0 * blow.pitch_hz / design.middle_hz).min(40.0),
        lead_rad: LEAD_RAD,
        rest: REST - 0.25 * softness,
        softness,
        width: 0.8 + design.lip_width * 2.0 / (1.0 + blow.pitch_hz / design.middle_hz),
    }
}

fn tube(design: &Design, blow: &Blow, lag_cycles: f32) -> Tube {
    Tube {
        pitch_hz: blow.pitch_hz,
        partial: blow.partial,
        lag_cycles,
        survival: 0.85 - 0.15 * blow.half_valve,
        bell_hz: 1.5 * design.bell_hz,
    }
}

/// A resonance that gives way to a higher pitch, so that an attack cannot ring it louder than the note.
fn above(resonance_hz: f32, pitch_hz: f32) -> f32 {
    (resonance_hz * resonance_hz).hypot(pitch_hz * pitch_hz).sqrt()
}
