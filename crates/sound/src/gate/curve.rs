//! From level to breath.

use super::{GateSettings, LEAST_GAIN, MOST_GAIN};

/// The design lets its floor η climb, even into a held note. Here it rests about where that ends, and the room's
/// real floor is taken from the power instead.
const RESTING_ETA: f32 = 0.275;
/// The design's d is the level to this power.
const COMPRESSION: f32 = 0.65;
/// The soft start runs from this share of the threshold, and reaches `SOFT_BREATH` at the threshold.
const SOFT_START: f32 = 0.6;
const SOFT_BREATH: f32 = 0.18;
/// An open gate never gives less, because 0 means shut.
const LEAST_BREATH: f32 = 0.01;

/// An RMS on the threshold's scale: 0 at -45.4 dBFS, and 1 at -14.3.
pub(super) fn level(rms: f32) -> f32 {
    let rho = 1.8 * rms.cbrt() - 0.04;
    ((rho - RESTING_ETA) / (1.0 - RESTING_ETA)).clamp(0.0, 1.0)
}

/// The inverse of [`level`].
pub(super) fn rms_at(level: f32) -> f32 {
    let rho = RESTING_ETA + (1.0 - RESTING_ETA) * level;
    ((rho + 0.04) / 1.8).powi(3)
}

/// The mean squares of the microphone's samples above which the gate opens, and below which it shuts.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub open: f32,
    pub shut: f32,
}

pub(super) struct Curve {
    threshold: f32,
    gain: f32,
    /// In a silent room.
    pub limits: Limits,
}

impl Curve {
    pub fn new(settings: &GateSettings) -> Self {
        let usual = GateSettings::default();
        let or = |value: f32, usual: f32| if value.is_nan() { usual } else { value };
        let threshold = or(settings.threshold, usual.threshold).clamp(0.01, 0.95).powf(COMPRESSION);
        let gain = or(settings.gain, usual.gain).clamp(LEAST_GAIN, MOST_GAIN);
        let power_at = |drive: f32| (rms_at(drive.powf(1.0 / COMPRESSION)) / gain).powi(2);
        let open = power_at(threshold);
        // At the lowest thresholds the soft start spans too few decibels to stop a flutter.
        let shut = power_at(SOFT_START * threshold).min(open / 3.0);
        Self { threshold, gain, limits: Limits { open, shut } }
    }

    /// The design's g, with its upper part starting where the soft start ends.
    pub fn breath(&self, power: f32) -> f32 {
        let (drive, threshold) = (level(self.gain * power.max(0.0).sqrt()).powf(COMPRESSION), self.threshold);
        if drive > threshold {
            let above = (drive - threshold) / (1.0 - threshold);
            SOFT_BREATH + (1.0 - SOFT_BREATH) * above.powf(0.45 + 0.55 * threshold)
        } else {
            let along = (drive / threshold - SOFT_START).max(0.0) / (1.0 - SOFT_START);
            (SOFT_BREATH * along.powf(1.4)).max(LEAST_BREATH)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn more_air_is_never_less_breath_nor_a_jump() {
        for threshold in [0.05, 0.2, 0.8] {
            let curve = Curve::new(&GateSettings { threshold, ..Default::default() });
            let at = |step: i32| curve.breath(10_f32.powf(step as f32 / 1000.0));
            for hundredth_db in -7000..0 {
                let rise = at(hundredth_db + 1) - at(hundredth_db);
                assert!((0.0..0.03).contains(&rise), "{rise} at {hundredth_db}");
            }
            assert_eq!(at(0), 1.0);
        }
    }
}
