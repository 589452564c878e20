//! The lips: one damped mass on a spring, blown open by the mouth, with a Bernoulli jet between them.
//!
//! Pressures are in units of the mouth pressure that the embouchure is set for, and flows in that over the bore's
//! impedance. A player resets the lips for each pitch and dynamic, and so does [`Lips::set`]: that is why every note
//! speaks.

use std::f32::consts::TAU;

use super::block::RATE_HZ;
use super::design::Design;

// Fitted over all the instruments, inside bounds where every note speaks. See the fields of `Embouchure`.
/// How far the opening runs ahead of the cup's pressure. It fixes how far under the note the lips are tuned.
const LEAD_RAD: f32 = 0.37;
const REST: f32 = 0.48;
const SOFTEST: f32 = 0.5;
/// Soft lips leak, so they rest closer.
const REST_BY_SOFTNESS: f32 = -0.12;
/// At full effort the lips meet this much faster again.
const CLOSING_BY_EFFORT: f32 = 1.5;
/// The width on the highest notes.
const NARROWEST: f32 = 0.7;

/// Soft lips leak a little before they are open.
const PARTING_TRAVEL: f32 = 0.1;

/// How the lips are held for one note.
#[derive(Clone, Copy)]
pub struct Embouchure {
    pub pitch_hz: f32,
    pub q: f32,
    /// The mean opening, in units of the swing that a unit of pressure gives at the pitch.
    pub rest: f32,
    /// Lips meet from the corners inward. This is the travel over which they do.
    pub softness: f32,
    /// The flow through a unit of opening under a unit of pressure.
    pub width: f32,
}

impl Embouchure {
    pub fn of(design: &Design, pitch_hz: f32, effort: f32) -> Self {
        let height = pitch_hz / design.middle_hz;
        // Tight lips move less, and are slower to meet.
        let closing_s = 1e-3 * design.closing_ms * height / (1.0 + CLOSING_BY_EFFORT * effort);
        let closing_rad = TAU * pitch_hz * closing_s;
        let softness = closing_rad / (closing_rad / SOFTEST).hypot(1.0);
        Self {
            pitch_hz,
            // High partials lie close together, and it takes a sharper resonance to pick one.
            q: (7.0 + 5.0 * height).min(40.0),
            rest: REST + REST_BY_SOFTNESS * softness,
            softness,
            width: NARROWEST + design.lip_width * 2.0 / (1.0 + height),
        }
    }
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
        let (lead_sin, lead_cos) = (LEAD_RAD + step_rad).sin_cos();
        let chord_squared = (2.0 * (0.5 * step_rad).sin()).powi(2);
        self.damping = step_rad / embouchure.q;
        self.inverse_mass = self.damping * step_rad.sin() / lead_sin;
        self.stiffness = chord_squared * (1.0 - 0.5 * self.damping) - self.inverse_mass * lead_cos;
        self.rest = embouchure.rest;
        self.softness_squared = embouchure.softness.powi(2);
        self.half_width = 0.5 * embouchure.width;
    }

    /// Lets the lips go from shut.
    pub fn launch(&mut self) {
        (self.displacement, self.velocity, self.force) = (-1.0, 0.0, 0.0);
    }

    /// Slows the swing, for a note that is `factor` times lower.
    pub fn slow(&mut self, factor: f32) {
        self.velocity /= factor;
    }

    /// Whether the last step took them through the point where air starts to pass.
    pub fn are_parting(&self) -> bool {
        let gap = self.rest + self.displacement + PARTING_TRAVEL;
        gap > 0.0 && gap <= self.velocity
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
