//! The model's own clock. It runs at one rate whatever the device's, so it has one tuning and one timbre.

/// High enough that the harmonics of a shock die out before they fold back into hearing.
pub const RATE_HZ: f32 = 64_000.0;
/// One tick.
pub const FRAMES: usize = 64;
pub const SECONDS: f32 = FRAMES as f32 / RATE_HZ;

pub type Block = [f32; FRAMES];

/// The share of the way to its goal that a value with this time constant covers in one block.
pub fn approach(time_constant_s: f32) -> f32 {
    1.0 - (-SECONDS / time_constant_s).exp()
}

/// A straight line that reaches `to` on the block's last sample.
#[derive(Clone, Copy)]
pub struct Ramp {
    from: f32,
    step: f32,
}

impl Ramp {
    pub fn new(from: f32, to: f32) -> Self {
        let step = (to - from) / FRAMES as f32;
        Self { from: from + step, step }
    }

    /// Ramps from `value` to `to`, and leaves `value` there for the next block.
    pub fn moving(value: &mut f32, to: f32) -> Self {
        Self::new(std::mem::replace(value, to), to)
    }

    #[inline]
    pub fn at(self, frame: usize) -> f32 {
        self.from + self.step * frame as i32 as f32
    }
}
