//! Pairs from what the camera saw while a player held their lips still.

use super::{Pair, Pairs};

/// A third of a second of a slow camera.
const MIN_SAMPLES: usize = 5;
/// Seven partials need this much room to stay clear of tracking noise.
const MIN_RANGE: f32 = 0.15;
/// The top partial sits just above shut, and the pedal note just short of open, so that both are easy to hold.
const ABOVE_SHUT: f32 = 0.02;
const SHARE_OF_OPEN: f32 = 0.95;

impl Pairs {
    /// Spreads the partials between a player's shut and open lips. The error says what to do differently.
    pub fn calibrated(shut: &[f32], open: &[f32]) -> Result<Self, &'static str> {
        let (shut, open) = (held_aperture(shut)?, held_aperture(open)?);
        if open - shut < MIN_RANGE {
            return Err("Your lips hardly moved between shut and open. Try again, and open as if to say \"ah\".");
        }
        Ok(Self::spread(shut + ABOVE_SHUT, shut + (open - shut) * SHARE_OF_OPEN))
    }

    /// These pairs, with `partial` moved to the opening that was held.
    pub fn trained(&self, partial: u8, held: &[f32]) -> Result<Self, &'static str> {
        self.with(Pair { aperture: held_aperture(held)?, partial: f32::from(partial) })
    }
}

/// The median, which a late start or a glitch does not move.
fn held_aperture(samples: &[f32]) -> Result<f32, &'static str> {
    let mut sorted: Vec<f32> = samples.iter().copied().filter(|aperture| (0.0..=3.0).contains(aperture)).collect();
    if sorted.len() < MIN_SAMPLES {
        return Err("The camera lost your face. Face it, add some light, and try again.");
    }
    sorted.sort_by(f32::total_cmp);
    Ok(sorted[sorted.len() / 2])
}
