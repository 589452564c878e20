//! Brassiness: on the way to the bell crests outrun troughs, and a loud wave steepens into a shock.
//!
//! This is Burgers' equation, solved by upwind finite volumes. The scheme's diffusion stands for the walls' loss at
//! high frequencies: it dulls a soft wave, and gives a shock a thickness, which keeps it from aliasing.

use super::block::{Block, Ramp};

const LANES: usize = 4;
const CELLS: usize = 48;
/// The scheme is stable between these speeds, in cells a sample. Only a transient reaches them.
const SPEEDS: (f32, f32) = (0.05, 1.05);

pub struct Steepening {
    /// The pipe runs down each of four interleaved lanes in turn, so that four cells advance as one vector.
    cells: [f32; CELLS],
    speed_per_pressure: f32,
}

impl Default for Steepening {
    fn default() -> Self {
        Self { cells: [0.0; CELLS], speed_per_pressure: 0.0 }
    }
}

impl Steepening {
    /// Carries a block down the pipe. A wave of pressure p travels at `speed + speed_per_pressure · p`.
    pub fn carry(&mut self, speed: f32, speed_per_pressure: f32, wave: &mut Block) {
        let most = speed_per_pressure.max(self.speed_per_pressure).max(1e-6);
        let (trough, crest) = ((SPEEDS.0 - speed) / most, (SPEEDS.1 - speed) / most);
        for pressure in self.cells.iter_mut().chain(wave.iter_mut()) {
            *pressure = pressure.max(trough).min(crest);
        }
        let slope = Ramp::moving(&mut self.speed_per_pressure, speed_per_pressure);
        for (frame, sample) in wave.iter_mut().enumerate() {
            *sample = advance(&mut self.cells, *sample, speed, 0.5 * slope.at(frame));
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
