//! Ways to move a control without a click.

/// The share of the way that a one-pole lag covers in each of `steps_per_s` steps.
pub(crate) fn lag_coefficient(time_constant_s: f32, steps_per_s: f32) -> f32 {
    -(-1.0 / (time_constant_s * steps_per_s)).exp_m1()
}

#[inline]
pub(crate) fn smoothstep(fraction: f32) -> f32 {
    let fraction = fraction.clamp(0.0, 1.0);
    fraction * fraction * (3.0 - 2.0 * fraction)
}

/// Follows a target by one pole. It starts on the first target that it is given.
#[derive(Clone, Copy)]
pub(crate) struct Lag {
    value: Option<f32>,
    coefficient: f32,
}

impl Lag {
    pub fn new(time_constant_s: f32, steps_per_s: f32) -> Self {
        Self { value: None, coefficient: lag_coefficient(time_constant_s, steps_per_s) }
    }

    /// Long enough to round off a control that moves once a tick, or a switch.
    pub fn declick(rate_hz: f32) -> Self {
        Self::new(0.004, rate_hz)
    }

    #[inline]
    pub fn follow(&mut self, target: f32) -> f32 {
        let gap = self.value.map_or(0.0, |value| value - target);
        *self.value.insert(if gap.abs() < 1e-7 { target } else { target + gap * (1.0 - self.coefficient) })
    }
}

/// A straight line across one tick.
#[derive(Clone, Copy, Default)]
pub(crate) struct Ramp {
    value: f32,
    step: f32,
    end: f32,
}

impl Ramp {
    pub fn at(value: f32) -> Self {
        Self { value, step: 0.0, end: value }
    }

    /// Sets out from where the last line ended.
    pub fn aim(&mut self, end: f32, frames: usize) {
        *self = Self { value: self.end, step: (end - self.end) / frames.max(1) as f32, end };
    }

    pub fn end(&self) -> f32 {
        self.end
    }

    #[inline]
    pub fn step(&mut self) -> f32 {
        self.value += self.step;
        self.value
    }
}

/// Travels between shut, 0, and open, 1, in a fixed time.
#[derive(Clone, Copy)]
pub(crate) struct Fade {
    travel: f32,
    step: f32,
}

impl Fade {
    pub fn new(open: bool, length_s: f32, rate_hz: f32) -> Self {
        Self { travel: f32::from(open), step: 1.0 / (length_s * rate_hz) }
    }

    /// Moves one frame on, and says how far it has come.
    #[inline]
    pub fn travel(&mut self, open: bool) -> f32 {
        self.travel = if open { (self.travel + self.step).min(1.0) } else { (self.travel - self.step).max(0.0) };
        self.travel
    }

    /// Moves one frame on, and gives a gain without corners.
    #[inline]
    pub fn gain(&mut self, open: bool) -> f32 {
        smoothstep(self.travel(open))
    }

    pub fn jump(&mut self, open: bool) {
        self.travel = f32::from(open);
    }

    pub fn is_open(&self) -> bool {
        self.travel >= 1.0
    }

    pub fn is_shut(&self) -> bool {
        self.travel <= 0.0
    }
}
