//! Smooth motion that does not depend on the frame rate.

pub(crate) fn smoothstep(from: f32, to: f32, value: f32) -> f32 {
    let t = ((value - from) / (to - from)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

/// The share of the way that a one-pole lag covers in `elapsed_s`.
pub(crate) fn approach(elapsed_s: f32, lag_s: f32) -> f32 {
    1.0 - (-elapsed_s / lag_s).exp()
}

/// Follows a target through two lags, so that it both starts and stops gently.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Glide {
    ahead: f32,
    pub value: f32,
}

impl Glide {
    pub(super) fn follow(&mut self, target: f32, elapsed_s: f32, lag_s: f32) {
        let share = approach(elapsed_s, lag_s);
        self.ahead += (target - self.ahead) * share;
        self.value += (self.ahead - self.value) * share;
        // Arriving exactly lets the painter skip what has faded out.
        if (target - self.value).abs() < 1e-3 && (target - self.ahead).abs() < 1e-3 {
            (self.ahead, self.value) = (target, target);
        }
    }
}

/// No light on the stage may flash more than three times a second; this leaves a margin.
pub(super) const FLASH_GAP_S: f32 = 0.36;

/// A brightness that rises at once, but may start to fall only once in [`FLASH_GAP_S`] after it last rose.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct SteadyLight {
    pub value: f32,
    hold_s: f32,
}

impl SteadyLight {
    pub(super) fn follow(&mut self, target: f32, elapsed_s: f32) {
        self.hold_s -= elapsed_s;
        if target > self.value + 1e-3 {
            self.value += (target - self.value) * approach(elapsed_s, 0.03);
            self.hold_s = FLASH_GAP_S;
        } else if self.hold_s <= 0.0 {
            self.value += (target - self.value) * approach(elapsed_s, 0.14);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_rate_of_tonguing_flashes_the_light_more_than_three_times_a_second() {
        for frames_per_s in [24, 60, 144] {
            for notes_per_s in [1.0, 2.5, 3.5, 5.0, 8.0, 12.0, 20.0] {
                let mut light = SteadyLight::default();
                let (mut falls, mut was_falling) = (0, false);
                for frame in 0..10 * frames_per_s {
                    let before = light.value;
                    let blowing = (frame as f32 / frames_per_s as f32 * notes_per_s).fract() < 0.3;
                    light.follow(f32::from(u8::from(blowing)), 1.0 / frames_per_s as f32);
                    let falling = light.value < before;
                    falls += u32::from(falling && !was_falling);
                    was_falling = falling;
                }
                assert!(falls <= 30, "{falls} flashes in 10 s at {notes_per_s} notes a second");
                assert!(notes_per_s > 1.0 || falls == 10, "slow notes should each be seen");
            }
        }
    }
}
