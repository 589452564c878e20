//! The instrument itself: lips and bore in a loop, then the cup, the steepening pipe and the bell on the way out.

use super::block::{Block, FRAMES, Ramp, SECONDS};
use super::bore::{Bore, Tube};
use super::design::Design;
use super::ear::Ear;
use super::filter::{OnePole, Resonator};
use super::lips::{Embouchure, Lips};
use super::steepening::{Speed, Steepening, Swing};

/// The share of the cup's band-pass that is heard beside its low-pass. Fitted, over all the instruments.
const CUP_PRESENCE: f32 = 0.25;
/// The steepening goes as this power of the effort. Fitted, over all the instruments.
const PUSH_BY_EFFORT: f32 = 2.2;
/// The bell's beam narrows up to this multiple of the middle of the range, which thins the bass ahead of it.
const BEAM_OVER_MIDDLE: f32 = 1.1;
const BELL_Q: f32 = 0.8;
const SHADE_Q: f32 = 0.6;
/// A period is then two blocks.
const REHEARSAL_HZ: f32 = 500.0;
const REHEARSED_PERIODS: f32 = 24.0;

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

impl Blow {
    fn tube(&self, design: &Design, lag_cycles: f32) -> Tube {
        let Self { pitch_hz, partial, half_valve, .. } = *self;
        Tube { pitch_hz, partial, lag_cycles, half_valve, bell_hz: design.bell_hz }
    }
}

/// What a player learns about one note at one dynamic. `brass_workshop tune` measures it.
#[derive(Clone, Copy, Debug)]
pub struct Trim {
    /// Lips that blow open sound above the bore's resonance, so the round trip is this much longer.
    pub lag_cycles: f32,
    /// Of the wave that leaves the mouthpiece.
    pub swing: Swing,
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

    /// Releases the tongue, with the lips about to part and one period already in the bore.
    ///
    /// From rest a low note would take a third of a second to find its pitch. So the first swings are rehearsed
    /// unheard, and higher, where they cost few samples. Everything in the loop scales with the pitch.
    pub fn attack(&mut self, design: &Design, blow: &Blow, trim: &Trim) {
        let pitch_hz = blow.pitch_hz.max(REHEARSAL_HZ);
        let factor = pitch_hz / blow.pitch_hz;
        let tube = blow.tube(design, trim.lag_cycles);
        let higher = Tube { pitch_hz, partial: 1.0, bell_hz: factor * tube.bell_hz, ..tube };
        self.lips.set(&Embouchure { pitch_hz, ..Embouchure::of(design, blow.pitch_hz, blow.effort) });
        self.lips.launch();
        self.bore.clear(&higher);
        let blocks = (REHEARSED_PERIODS / (pitch_hz * SECONDS)) as usize;
        for block in 0..blocks + 3 {
            let ready = self.bore.carry(&higher, |bore| {
                (0..FRAMES).any(|frame| {
                    let echo = bore.echo(frame);
                    bore.send(echo + self.lips.step(1.0, echo));
                    block >= blocks && self.lips.are_parting()
                })
            });
            if ready {
                break;
            }
        }
        self.lips.slow(factor);
        self.bore.stretch(factor, &tube);
        (self.ear, self.correction_cycles, self.pressure) = (Ear::default(), 0.0, blow.pressure);
    }

    /// The lag that the ear has settled on.
    pub fn lag_cycles(&self, trim: &Trim) -> f32 {
        trim.lag_cycles + self.correction_cycles
    }

    /// Runs the lips and the bore. `wave` is what leaves the mouthpiece, and `jet` the flow between the lips.
    pub fn buzz(&mut self, design: &Design, blow: &Blow, trim: &Trim, wave: &mut Block, jet: &mut Block) {
        let cycles = blow.pitch_hz * SECONDS;
        self.correction_cycles += (self.ear.correction_cycles() - self.correction_cycles) * (2.0 * cycles).min(1.0);
        self.lips.set(&Embouchure::of(design, blow.pitch_hz, blow.effort));
        self.outlet.cup.tune(above(design.cup_hz, blow.pitch_hz), design.cup_q);
        let pressure = Ramp::moving(&mut self.pressure, blow.pressure);
        let (mut lips, mut cup) = (self.lips, self.outlet.cup);
        let mut velocities = [lips.velocity(); FRAMES + 1];
        self.bore.carry(&blow.tube(design, self.lag_cycles(trim)), |bore| {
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
            self.ear.hear_turn(frame as f32 + pair[0] / (pair[0] - pair[1]), blow.pitch_hz);
        }
        self.ear.end_block(cycles);
    }

    /// Takes the wave from [`Horn::buzz`] down the pipe and out of the bell.
    pub fn radiate(&mut self, design: &Design, blow: &Blow, trim: &Trim, wave: &mut Block) {
        let outlet = &mut self.outlet;
        let push = design.steepness
            * blow.brassiness
            * blow.effort.powf(PUSH_BY_EFFORT)
            * (design.middle_hz / blow.pitch_hz).powf(design.steepness_by_period);
        outlet.pipe.carry(Speed::of(design.pipe_speed, push, trim.swing), wave);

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

/// A resonance that gives way to a higher pitch, so that an attack cannot ring it louder than the note.
fn above(resonance_hz: f32, pitch_hz: f32) -> f32 {
    (resonance_hz * resonance_hz).hypot(pitch_hz * pitch_hz).sqrt()
}

#[cfg(test)]
mod tests {
    use super::super::design::Family;
    use super::super::trims::look_up;
    use super::*;

    /// How far the trumpet's flow swings after a second of steady pressure.
    fn flow_swing(pressure: f32, detune_cycles: f32) -> f32 {
        let design = Family::Trumpet.design();
        let blow = Blow {
            pitch_hz: 1000.0,
            partial: 8.0,
            effort: 0.5,
            pressure,
            brassiness: 1.0,
            half_valve: 0.0,
            level: 1.0,
        };
        let mut trim = look_up(Family::Trumpet, blow.pitch_hz, blow.effort);
        let (mut horn, mut wave, mut jet) = (Horn::new(), [0.0; FRAMES], [0.0; FRAMES]);
        horn.attack(&design, &blow, &trim);
        trim.lag_cycles += detune_cycles;
        for _ in 0..1000 {
            horn.buzz(&design, &blow, &trim, &mut wave, &mut jet);
        }
        assert!(pressure < 1.0 || (horn.correction_cycles + detune_cycles).abs() < 0.005, "the ear should undo it");
        jet.into_iter().fold(f32::MIN, f32::max) - jet.into_iter().fold(f32::MAX, f32::min)
    }

    #[test]
    fn steady_pressure_alone_keeps_the_lips_buzzing_above_a_threshold() {
        assert!(flow_swing(1.0, 0.0) > 0.3);
        assert!(flow_swing(0.002, 0.0) < 1e-3);
    }

    #[test]
    fn the_ear_makes_up_for_a_bore_of_the_wrong_length() {
        assert!(flow_swing(1.0, 0.08) > 0.3);
        assert!(flow_swing(1.0, -0.08) > 0.3);
    }

    #[test]
    fn without_an_echo_the_lips_come_to_rest() {
        let mut lips = Lips::default();
        lips.set(&Embouchure::of(&Family::Trumpet.design(), 440.0, 1.0));
        lips.launch();
        for _ in 0..100 * FRAMES {
            lips.step(1.0, 0.0);
        }
        assert!(lips.velocity().abs() < 1e-6);
    }
}
