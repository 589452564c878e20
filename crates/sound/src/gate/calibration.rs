//! Fits the gate to a microphone, a room and a player.

use super::curve::{level, rms_at};
use super::{GateSettings, LEAST_GAIN, MOST_GAIN};

/// A comfortable blow is brought to -26 dBFS, where the breath is about 0.6.
const COMFORTABLE_RMS: f32 = 0.05;
/// Under this (-70 dBFS) nobody blew, and under `DEAD_RMS` no microphone listened.
const FAINTEST_RMS: f32 = 3e-4;
const DEAD_RMS: f32 = 1e-6;
/// The blow must be 10 dB over the room, and the threshold is kept 5 dB over the room.
const CLEARANCE: f32 = 3.2;
const MARGIN: f32 = 1.8;
/// Noise suppression takes 15 dB or more off a steady rush within a second or so.
const FADED: f32 = 0.18;
const FEWEST_READINGS: usize = 8;

/// Why calibration failed. It displays as the cause, then the remedy.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CalibrationError {
    #[error("The microphone gave only silence. Unmute it, and allow it in the system's privacy settings.")]
    Silent,
    #[error("No blow was heard above the room. Blow straight at the microphone, from closer.")]
    NoBlow,
    #[error("The blow faded. Blow until told to stop; if you did, turn off the microphone's audio enhancements.")]
    Faded,
}

/// Chooses a threshold and a gain from [`GateReading::rms`](super::GateReading::rms), read at an even pace
/// while the player keeps quiet, and then while they blow for two or three seconds. They may start late, and
/// stop a little early. `listen` is left at its default.
pub fn calibrate(quiet_rms: &[f32], blow_rms: &[f32]) -> Result<GateSettings, CalibrationError> {
    let (room, loudest) = (quantile(quiet_rms, 0.8), quantile(blow_rms, 0.92));
    if room.max(loudest) < DEAD_RMS {
        return Err(CalibrationError::Silent);
    }
    let start = blow_rms.iter().position(|&rms| rms >= 0.5 * loudest);
    let blow = &blow_rms[start.unwrap_or(0)..];
    let audible = (CLEARANCE * room).max(FAINTEST_RMS);
    if blow.len() < FEWEST_READINGS || loudest < audible {
        return Err(CalibrationError::NoBlow);
    }
    let held = quantile(&blow[..blow.len() * 3 / 4], 0.5);
    if quantile(&blow[blow.len() / 2..blow.len() * 3 / 4], 0.5) < FADED * loudest {
        return Err(CalibrationError::Faded);
    }
    if held < audible {
        return Err(CalibrationError::NoBlow);
    }
    let usual = GateSettings::default();
    let gain = (COMFORTABLE_RMS / held).clamp(LEAST_GAIN, MOST_GAIN);
    let usual_share = rms_at(usual.threshold) / COMFORTABLE_RMS;
    let threshold = level(gain * (usual_share * held).max(MARGIN * room));
    Ok(GateSettings { threshold, gain, ..usual })
}

fn quantile(values: &[f32], share: f32) -> f32 {
    let mut sorted: Vec<f32> = values.iter().copied().filter(|value| value.is_finite()).collect();
    sorted.sort_by(f32::total_cmp);
    sorted.get((share * sorted.len() as f32) as usize).copied().unwrap_or(0.0)
}
