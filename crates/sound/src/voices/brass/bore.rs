//! The bore: a waveguide whose round trip is `partial` periods of the note, with wall losses and the bell's echo.
//!
//! Valves and the slide change that round trip. Its length is counted in cycles of the note as it was played, so
//! that through a slur or a fall the echo still meets the lips in step. Between two partials it blends both echoes.

use super::block::{FRAMES, Ramp, SECONDS};
use super::filter::{OnePole, Resonator};

/// 256 ms, which holds a period of the lowest note with room to spare.
const LINE_FRAMES: usize = 1 << 14;
/// What a new note can hear of the line: the two periods that its taps first reach, and their lag.
const KEPT_FRAMES: usize = 5 * FRAMES;
const HISTORY_BLOCKS: usize = LINE_FRAMES / FRAMES;
/// A new note first hears its echo after one period, and reaches down the bore by this many more each period.
/// A tuba's true echo takes up to 65 ms, and a note would need several of them to speak.
const REACH_PER_CYCLE: f32 = 0.5;
/// What the walls take of a wave on one round trip, apart from its treble. Fitted, over all the instruments.
const WALL_LOSS: f32 = 0.1;
const HALF_VALVE_LOSS: f32 = 0.15;
/// The echo's corner over the bell's cutoff.
const ECHO_OVER_BELL: f32 = 1.5;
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
    pub half_valve: f32,
    pub bell_hz: f32,
}

impl Tube {
    fn survival(&self) -> f32 {
        1.0 - WALL_LOSS - HALF_VALVE_LOSS * self.half_valve
    }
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
    /// On a whole partial the second tap is silent.
    blending: bool,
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

    /// Empties the bore for a new note.
    pub fn clear(&mut self, tube: &Tube) {
        self.line[LINE_FRAMES - KEPT_FRAMES..].fill(0.0);
        (self.bell, self.drain) = Default::default();
        self.restart(tube);
    }

    /// Draws the latest wave out to `factor` times its length, for a note that is so much lower.
    pub fn stretch(&mut self, factor: f32, tube: &Tube) {
        let latest: [f32; KEPT_FRAMES] =
            std::array::from_fn(|age| self.line[(self.head + LINE_FRAMES - 1 - age) % LINE_FRAMES]);
        let frames = ((KEPT_FRAMES - 2) as f32 * factor) as usize;
        for (age, sample) in self.line.iter_mut().rev().take(frames).enumerate() {
            let position = (age + 1) as f32 / factor - 1.0;
            let newer = position as usize;
            *sample = latest[newer] + (position - newer as f32) * (latest[newer + 1] - latest[newer]);
        }
        self.restart(tube);
    }

    fn restart(&mut self, tube: &Tube) {
        for (age, cycles) in self.history.iter_mut().enumerate() {
            *cycles = -(age as f64) * f64::from(tube.pitch_hz * SECONDS);
        }
        (self.head, self.reach, self.lag_cycles, self.survival) = (0, 1.0, tube.lag_cycles, tube.survival());
    }

    /// Lets `pass` exchange one block of waves with the bore.
    #[inline]
    pub fn carry<T>(&mut self, tube: &Tube, pass: impl FnOnce(&mut Passage) -> T) -> T {
        let cycles = tube.pitch_hz * SECONDS;
        self.history.copy_within(..HISTORY_BLOCKS - 1, 1);
        self.history[0] += f64::from(cycles);
        self.bell.tune((ECHO_OVER_BELL * tube.bell_hz).hypot(LEAST_REFLECTED_HARMONIC * tube.pitch_hz), BELL_Q);
        self.drain.tune(DRAIN_SHARE * tube.pitch_hz);

        // The reach stops at each whole number, so that one pair of taps serves a whole block.
        let goal = tube.partial.max(1.0);
        let nearer = if goal < self.reach { self.reach.ceil() - 1.0 } else { self.reach.floor() };
        let reach = goal.clamp(nearer, (self.reach + REACH_PER_CYCLE * cycles).min(nearer + 1.0));
        let taps = [nearer, nearer + 1.0].map(|periods| {
            let share = |reach: f32| 1.0 - (reach - periods).abs();
            let gain = Ramp::new(self.survival * share(self.reach), tube.survival() * share(reach));
            self.tap(periods, tube.lag_cycles, gain)
        });
        let blending = reach.max(self.reach) > nearer;
        (self.reach, self.lag_cycles, self.survival) = (reach, tube.lag_cycles, tube.survival());

        let mut passage =
            Passage { line: &mut self.line, head: self.head, taps, blending, bell: self.bell, drain: self.drain };
        let outcome = pass(&mut passage);
        (self.head, self.bell, self.drain) = (passage.head % LINE_FRAMES, passage.bell, passage.drain);
        outcome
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
        let read = |tap: &mut Tap| {
            let index = (tap.position >> 32) as usize;
            let between = (tap.position as u32 >> 8) as i32 as f32 / (1 << 24) as f32;
            let (before, after) = (self.line[index % LINE_FRAMES], self.line[(index + 1) % LINE_FRAMES]);
            tap.position = tap.position.wrapping_add(tap.step);
            tap.gain.at(frame) * (before + between * (after - before))
        };
        let [nearer, further] = &mut self.taps;
        let returning = if self.blending { read(nearer) + read(further) } else { read(nearer) };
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
