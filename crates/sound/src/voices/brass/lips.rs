//! The lips: one damped mass on a spring, blown open by the mouth, with a Bernoulli jet between them.
//!
//! Pressures are in units of the mouth pressure that the embouchure is set for, and flows in that over the bore's
//! impedance. A player resets the lips for each pitch and dynamic, and so does [`Lips::set`]: that is why every note
//! speaks.

use std::f32::consts::TAU;

use super::block::RATE_HZ;

/// How the lips are held for one note.
#[derive(Clone, Copy)]
pub struct Embouchure {
    pub pitch_hz: f32,
    pub q: f32,
    /// How far the opening runs ahead of the cup's pressure. It fixes how far under the note the lips are tuned.
    pub lead_rad: f32,
    /// The mean opening, in units of the swing that a unit of pressure gives at the pitch.
    pub rest: f32,
    /// Lips meet from the corners inward. This is the travel over which they do.
    pub softness: f32,
    /// The flow through a unit of opening under a unit of pressure.
    pub width: f32,
}

#[derive(Clone, Copy, Default)]
pub struct Lips {
    /// From the mean opening.
    displacement: f32,
    /// Per sample, as are the three coefficients.
    velocity: f32,
    force: f32,
    damping: f32,
    stiffness: f32,
    inverse_mass: f32,
    rest: f32,
    softness_squared: f32,
    half_width: f32,
}

impl Lips {
    /// Solves for the mass and spring that answer the pitch with unit swing and the wanted lead, in discrete time.
    pub fn set(&mut self, embouchure: &Embouchure) {
        let step_rad = TAU * embouchure.pitch_hz / RATE_HZ;
        // The force acts one sample late.
        let (lead_sin, lead_cos) = (embouchure.lead_rad + step_rad).sin_cos();
        let chord_squared = (2.0 * (0.5 * step_rad).sin()).powi(2);
        self.damping = step_rad / embouchure.q;
        self.inverse_mass = self.damping * step_rad.sin() / lead_sin;
        self.stiffness = chord_squared * (1.0 - 0.5 * self.damping) - self.inverse_mass * lead_cos;
        self.rest = embouchure.rest;
        self.softness_squared = embouchure.softness.powi(2);
        self.half_width = 0.5 * embouchure.width;
    }

    /// Throws the lips into a swing, at a phase counted from their widest.
    pub fn launch(&mut self, swing: f32, phase_rad: f32, pitch_hz: f32) {
        self.displacement = swing * phase_rad.cos();
        self.velocity = -swing * phase_rad.sin() * TAU * pitch_hz / RATE_HZ;
        self.force = 0.0;
    }

    pub fn velocity(&self) -> f32 {
        self.velocity
    }

    /// Advances one sample and returns the flow into the bore. `echo` is the wave that arrives from it.
    #[inline]
    pub fn step(&mut self, mouth: f32, echo: f32) -> f32 {
        let gap = self.rest + self.displacement;
        let opening = self.half_width * (gap + (gap * gap + self.softness_squared).sqrt());

        // flow = opening · √(mouth − cup) and cup = 2 · echo + flow, solved together.
        let head = mouth - 2.0 * echo;
        let half = 0.5 * opening;
        let flow = (opening * ((half * half + head.abs()).sqrt() - half)).copysign(head);

        self.velocity +=
            self.inverse_mass * self.force - self.stiffness * self.displacement - self.damping * self.velocity;
        self.displacement += self.velocity;
        // The muscles hold back the unit of pressure that they are set for.
        self.force = head - flow - 1.0;
        flow
    }
}
