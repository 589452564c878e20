//! The bore: a waveguide whose round trip is `partial` periods of the note, with wall losses and the bell's echo.
//!
//! Valves and the slide change that round trip. Its length is counted in cycles of the note as it was played, so
//! that through a slur or a fall the echo still meets the lips in step. Between two partials it blends both echoes.

use std::f32::consts::TAU;

use super::block::{FRAMES, RATE_HZ, Ramp, SECONDS};
use super::filter::{OnePole, Resonator};

/// 256 ms, which holds a period of the lowest note with room to spare.
const LINE_FRAMES: usize = 1 << 14;
const HISTORY_BLOCKS: usize = LINE_FRAMES / FRAMES;
/// A new note first hears its echo after one period, and reaches down the bore by this many more each period.
/// A tuba's true echo takes up to 65 ms, and a note would need several of them to speak.
const REACH_PER_CYCLE: f32 = 0.5;
/// The bell reflects up to at least this multiple of the pitch, so that notes above its cutoff still have a slot.
const LEAST_REFLECTED_HARMONIC: f32 = 2.0;
const BELL_Q: f32 = 0.6;
/// Steady flow leaves by the bell with no echo. The corner, as a share of the pitch.
const DRAIN_SHARE: f32 = 0.2;

/// The tube for one block.
#[derive(Clone, Copy)]
pub struct Tube {
    pub pitch_hz: f32,
    pub partial: f32,
    /// What the round trip takes beyond whole periods: the tuning slide.
    pub lag_cycles: f32,
    /// What the walls leave of a wave after one round trip.
    pub survival: f32,
    pub bell_hz: f32,
}

pub struct Bore {
    line: Box<[f32; LINE_FRAMES]>,
    head: usize,
    /// The cycles played by the end of each recent block, newest first.
    history: [f64; HISTORY_BLOCKS],
    reach: f32,
    lag_cycles: f32,
    survival: f32,
    bell: Resonator,
    drain: OnePole,
}

/// The bore while one block passes through it.
pub struct Passage<'a> {
    line: &'a mut [f32; LINE_FRAMES],
    head: usize,
    taps: [Tap; 2],
    bell: Resonator,
    drain: OnePole,
}

/// A read position in 32.32 fixed point. An `f32` would jitter enough to hiss.
struct Tap {
    position: u64,
    step: u64,
    gain: Ramp,
}

impl Bore {
    pub fn new() -> Self {
        Self {
            line: Box::new([0.0; LINE_FRAMES]),
            head: 0,
            history: [0.0; HISTORY_BLOCKS],
            reach: 1.0,
            lag_cycles: 0.0,
            survival: 0.0,
            bell: Resonator::default(),
            drain: OnePole::default(),
        }
    }

    /// Starts a note with one period of a sine on its way back, as if the lips had already buzzed once.
    pub fn prime(&mut self, tube: &Tube, amplitude: f32, phase_rad: f32, mean_flow: f32) {
        let cycles_per_frame = tube.pitch_hz / RATE_HZ;
        let frames = (((1.3 + tube.lag_cycles) / cycles_per_frame) as usize).min(LINE_FRAMES);
        let (step_sin, step_cos) = (TAU * cycles_per_frame).sin_cos();
        let (mut sin, mut cos) = phase_rad.sin_cos();
        self.line.fill(0.0);
        for sample in self.line.iter_mut().rev().take(frames) {
            (sin, cos) = (sin * step_cos - cos * step_sin, cos * step_cos + sin * step_sin);
            *sample = amplitude * cos;
        }
        for (age, cycles) in self.history.iter_mut().enumerate() {
            *cycles = -(age as f64) * f64::from(tube.pitch_hz * SECONDS);
        }
        (self.head, self.reach, self.lag_cycles, self.survival) = (0, 1.0, tube.lag_cycles, tube.survival);
        (self.bell, self.drain) = (Resonator::default(), OnePole::settled_at(mean_flow));
    }

    /// Lets `pass` exchange one block of waves with the bore.
    #[inline]
    pub fn carry(&mut self, tube: &Tube, pass: impl FnOnce(&mut Passage)) {
        let cycles = tube.pitch_hz * SECONDS;
        self.history.copy_within(..HISTORY_BLOCKS - 1, 1);
        self.history[0] += f64::from(cycles);
        self.bell.tune(tube.bell_hz.hypot(LEAST_REFLECTED_HARMONIC * tube.pitch_hz), BELL_Q);
        self.drain.tune(DRAIN_SHARE * tube.pitch_hz);

        // The reach stops at each whole number, so that one pair of taps serves a whole block.
        let goal = tube.partial.max(1.0);
        let nearer = if goal < self.reach { self.reach.ceil() - 1.0 } else { self.reach.floor() };
        let reach = goal.clamp(nearer, (self.reach + REACH_PER_CYCLE * cycles).min(nearer + 1.0));
        let taps = [nearer, nearer + 1.0].map(|periods| {
            let share = |reach: f32| 1.0 - (reach - periods).abs();
            let gain = Ramp::new(self.survival * share(self.reach), tube.survival * share(reach));
            self.tap(periods, tube.lag_cycles, gain)
        });
        (self.reach, self.lag_cycles, self.survival) = (reach, tube.lag_cycles, tube.survival);

        let mut passage = Passage { line: &mut self.line, head: self.head, taps, bell: self.bell, drain: self.drain };
        pass(&mut passage);
        (self.head, self.bell, self.drain) = (passage.head % LINE_FRAMES, passage.bell, passage.drain);
    }

    fn tap(&self, periods: f32, lag_cycles: f32, gain: Ramp) -> Tap {
        const UNIT: f64 = (1u64 << 32) as f64;
        let from = delay_frames(&self.history[1..], periods + self.lag_cycles);
        let to = delay_frames(&self.history, periods + lag_cycles);
        let position = ((self.head + LINE_FRAMES) as f64 - from) * UNIT;
        let step = (1.0 - (to - from) / FRAMES as f64) * UNIT;
        Tap { position: position as u64, step: step as i64 as u64, gain }
    }
}

/// How long the last `cycles` of `history` took.
fn delay_frames(history: &[f64], cycles: f32) -> f64 {
    let then = history[0] - f64::from(cycles);
    let older = history.partition_point(|&played| played > then).clamp(1, history.len() - 1);
    let within = (history[older - 1] - then) / (history[older - 1] - history[older]);
    ((older - 1) as f64 + within.min(1.0)) * FRAMES as f64
}

impl Passage<'_> {
    /// The wave that reaches the lips.
    #[inline]
    pub fn echo(&mut self, frame: usize) -> f32 {
        let mut returning = 0.0;
        for tap in &mut self.taps {
            let index = (tap.position >> 32) as usize;
            let between = (tap.position as u32 >> 8) as i32 as f32 / (1 << 24) as f32;
            let (before, after) = (self.line[index % LINE_FRAMES], self.line[(index + 1) % LINE_FRAMES]);
            returning += tap.gain.at(frame) * (before + between * (after - before));
            tap.position = tap.position.wrapping_add(tap.step);
        }
        self.bell.split(returning).low
    }

    /// Sends a wave down the bore, and returns it without its steady part.
    #[inline]
    pub fn send(&mut self, wave: f32) -> f32 {
        let wave = self.drain.high_pass(wave);
        self.line[self.head % LINE_FRAMES] = wave;
        self.head += 1;
        wave
    }
}
