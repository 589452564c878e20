//! A mono sound held in memory.

use std::f64::consts::{PI, TAU};
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use uncoil_music::files::FileError;

use super::survey::Survey;
use crate::dsp::{flush, supported_rate};
use crate::file::AudioReader;

/// 60 dB over full scale, as in the file reader.
pub(super) const MAX_AMPLITUDE: f32 = 1000.0;

/// Cheap to clone: the clones share their samples.
#[derive(Clone)]
pub struct Sound {
    samples: Arc<Vec<f32>>,
    rate_hz: u32,
    path: Option<PathBuf>,
    survey: Arc<OnceLock<Survey>>,
}

impl Sound {
    /// The longest sound, and the longest project.
    pub const MAX_SECONDS: u32 = 15 * 60;

    /// Reads any audio file, and averages its two sides.
    pub fn open(path: &Path) -> Result<Self, FileError> {
        let mut reader = AudioReader::open(path)?;
        let rate_hz = reader.rate_hz();
        let most = max_length(rate_hz);
        let too_long = || {
            let minutes = Self::MAX_SECONDS / 60;
            FileError::new(
                path,
                format!("it is longer than the lab's limit of {minutes} minutes; cut a part out of it"),
            )
        };
        // A declared length may be an estimate, so only one that is far too long is believed.
        if reader.frame_count().is_some_and(|declared| declared > 2 * most as u64) {
            return Err(too_long());
        }
        let mut samples = Vec::new();
        while let Some(frames) = reader.read()? {
            samples.extend(frames.iter().map(|[left, right]| 0.5 * (left + right)));
            if samples.len() > most {
                return Err(too_long());
            }
        }
        let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
        Ok(Self { path: Some(path), ..Self::from_samples(samples, rate_hz) })
    }

    /// Samples that are not finite become silence, and those beyond [`Sound::MAX_SECONDS`] are left out.
    pub fn from_samples(mut samples: Vec<f32>, rate_hz: u32) -> Self {
        let rate_hz = supported_rate(rate_hz);
        samples.truncate(max_length(rate_hz));
        samples.shrink_to_fit();
        for sample in &mut samples {
            *sample = if sample.is_finite() { flush(*sample).clamp(-MAX_AMPLITUDE, MAX_AMPLITUDE) } else { 0.0 };
        }
        Self { samples: Arc::new(samples), rate_hz, path: None, survey: Arc::default() }
    }

    /// Two seconds of 440 Hz and 660 Hz, faded in and out.
    pub fn test_tone() -> Self {
        const RATE_HZ: u32 = 44_100;
        const SECONDS: u32 = 2;
        const FADE_S: f64 = 0.1;
        let sample = |index: u32| {
            let time_s = f64::from(index) / f64::from(RATE_HZ);
            let faded = (time_s.min(f64::from(SECONDS) - time_s) / FADE_S).min(1.0);
            let tones = 0.4 * (TAU * 440.0 * time_s).sin() + 0.25 * (TAU * 660.0 * time_s).sin();
            (tones * (0.5 - 0.5 * (PI * faded).cos())) as f32
        };
        Self::from_samples((0..SECONDS * RATE_HZ).map(sample).collect(), RATE_HZ)
    }

    pub fn samples(&self) -> &[f32] {
        &self.samples
    }

    pub fn rate_hz(&self) -> u32 {
        self.rate_hz
    }

    pub fn length_s(&self) -> f64 {
        self.samples.len() as f64 / f64::from(self.rate_hz)
    }

    /// The file that it was read from.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// Takes a few milliseconds the first time.
    pub(super) fn survey(&self) -> &Survey {
        self.survey.get_or_init(|| Survey::of(&self.samples, self.rate_hz))
    }
}

impl fmt::Debug for Sound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Sound({} samples at {} Hz)", self.samples.len(), self.rate_hz)
    }
}

fn max_length(rate_hz: u32) -> usize {
    Sound::MAX_SECONDS as usize * rate_hz as usize
}
