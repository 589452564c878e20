//! Brassiness: on the way to the bell crests outrun troughs, and a loud wave steepens into a shock.
//!
//! This is Burgers' equation, solved by upwind finite volumes. The scheme's diffusion stands for the walls' loss at
//! high frequencies: it dulls a soft wave, and gives a shock a thickness, which keeps it from aliasing.

use super::block::{Block, Ramp};

const LANES: usize = 4;
const CELLS: usize = 48;
/// The scheme is stable between these speeds, in cells a sample. Only a transient reaches them.
const STABLE_SPEEDS: (f32, f32) = (0.05, 1.05);
/// The speeds of trough and crest when the pipe is pushed its hardest.
const WIDEST_SPEEDS: (f32, f32) = (0.2, 1.0);
/// How much that widens the room for crests. More would thicken the shock, and dull the loudest notes.
const SLOWING: f32 = 0.6;

/// The extremes of a steady wave, both as positive numbers.
#[derive(Clone, Copy, Debug)]
pub struct Swing {
    pub trough: f32,
    pub crest: f32,
}

/// A wave of pressure p travels at `still + per_pressure · p` cells a sample.
#[derive(Clone, Copy)]
pub struct Speed {
    still: f32,
    per_pressure: f32,
}

impl Speed {
    /// For a pipe that a soft wave crosses at `soft`. `push` runs from 0, for no steepening, to any size.
    pub fn of(soft: f32, push: f32, swing: Swing) -> Self {
        let (slowest, fastest) = WIDEST_SPEEDS;
        let share = push / push.hypot(1.0);
        // No crest can pass one cell a sample, so it gains its lead by the rest slowing down.
        let still = soft - SLOWING * (fastest - soft) * share * share;
        Self { still, per_pressure: share * ((fastest - still) / swing.crest).min((still - slowest) / swing.trough) }
    }
}

pub struct Steepening {
    /// The pipe runs down each of four interleaved lanes in turn, so that four cells advance as one vector.
    cells: [f32; CELLS],
    speed: Option<Speed>,
}

impl Default for Steepening {
    fn default() -> Self {
        Self { cells: [0.0; CELLS], speed: None }
    }
}

impl Steepening {
    /// Carries a block down the pipe.
    pub fn carry(&mut self, speed: Speed, wave: &mut Block) {
        let before = self.speed.replace(speed).unwrap_or(speed);
        let pressure_at =
            |limit: f32| [before, speed].map(|speed| (limit - speed.still) / speed.per_pressure.max(1e-6));
        let (lowest, highest) = (pressure_at(STABLE_SPEEDS.0), pressure_at(STABLE_SPEEDS.1));
        let (lowest, highest) = (lowest[0].max(lowest[1]), highest[0].min(highest[1]));
        for pressures in [&mut self.cells[..], &mut wave[..]] {
            pressures.iter_mut().for_each(|pressure| *pressure = pressure.max(lowest).min(highest));
        }
        let still = Ramp::new(before.still, speed.still);
        let half_slope = Ramp::new(0.5 * before.per_pressure, 0.5 * speed.per_pressure);
        for (frame, sample) in wave.iter_mut().enumerate() {
            *sample = advance(&mut self.cells, *sample, still.at(frame), half_slope.at(frame));
        }
    }
}

/// Inlined, the cells are split into scalars, and this takes several times as long.
#[inline(never)]
fn advance(cells: &mut [f32; CELLS], input: f32, speed: f32, half_slope: f32) -> f32 {
    let flux = |pressure: f32| pressure * (speed + half_slope * pressure);
    let [.., first, second, third, output] = *cells;
    let mut fluxes = [0.0; LANES + CELLS];
    fluxes[..LANES].copy_from_slice(&[input, first, second, third].map(flux));
    for (cell, pressure) in cells.iter_mut().enumerate() {
        fluxes[LANES + cell] = flux(*pressure);
        *pressure += fluxes[cell] - fluxes[LANES + cell];
    }
    output
}
