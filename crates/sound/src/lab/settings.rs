//! The controls of the analysis.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::Sound;

/// The hop is lengthened where an analysis could otherwise give more points than this, which take 770 MB.
const MAX_POINTS: u64 = 32_000_000;
/// However few partials are wanted, so many peaks are tracked: the very strongest change places from frame to frame.
pub(super) const LEAST_PEAKS: u32 = 64;

/// The default is automatic: a control that is `None` is chosen from the sound. A value out of range is clamped.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Settings {
    /// The length of the Hann window, in samples.
    pub window: Option<u32>,
    /// Samples from one frame to the next. Unless set, it is 256 at 44.1 and 48 kHz, and about as long at other rates.
    pub hop: Option<u32>,
    /// The weakest peak to follow, relative to the strongest in the sound.
    pub threshold_db: Option<f32>,
    /// How far a peak must rise above the valley between it and a higher one.
    pub prominence_db: f32,
    /// Judges peaks by frequency times power, which favours the high ones.
    pub weight_by_frequency: bool,
    /// Peaks in a row that start a partial.
    pub birth_frames: u32,
    /// Frames in a row without a peak that end one.
    pub death_frames: u32,
    /// How much a peak's distance from the predicted phase counts, beside that from the predicted frequency.
    pub phase_weight: f32,
    /// The shortest partial to keep.
    pub min_frames: u32,
    /// Follows each partial back from its birth, through peaks under the threshold, to recover its onset.
    pub backward_pass: bool,
    /// The share of the partials to keep, strongest first.
    pub keep_percent: f32,
    /// The most partials that may sound at once.
    pub max_partials: u32,
    /// How many times the points are corrected by what their resynthesis still lacks.
    pub refinements: u32,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            window: None,
            hop: None,
            threshold_db: None,
            prominence_db: 1.0,
            weight_by_frequency: false,
            birth_frames: 3,
            death_frames: 5,
            phase_weight: 2.0,
            min_frames: 10,
            backward_pass: true,
            keep_percent: 100.0,
            max_partials: 150,
            refinements: 2,
        }
    }
}

impl Settings {
    /// Where the threshold starts when it is set by hand.
    pub const MANUAL_THRESHOLD_DB: f32 = -20.0;

    pub const WINDOW: RangeInclusive<u32> = 64..=65_536;
    pub const HOP: RangeInclusive<u32> = 32..=8192;
    pub const THRESHOLD_DB: RangeInclusive<f32> = -120.0..=0.0;
    pub const PROMINENCE_DB: RangeInclusive<f32> = 0.0..=40.0;
    /// For birth, death and the shortest partial.
    pub const FRAMES: RangeInclusive<u32> = 1..=200;
    pub const PHASE_WEIGHT: RangeInclusive<f32> = 0.0..=10.0;
    pub const KEEP_PERCENT: RangeInclusive<f32> = 1.0..=100.0;
    pub const MAX_PARTIALS: RangeInclusive<u32> = 1..=500;
    pub const REFINEMENTS: RangeInclusive<u32> = 0..=8;

    /// These settings as they apply to `sound`: all in range, and none left to choose.
    pub fn chosen_for(&self, sound: &Sound) -> Self {
        Plan::new(sound, self).settings
    }
}

/// Settings in range, with every choice made.
pub(super) struct Plan {
    pub settings: Settings,
    pub rate_hz: f32,
    pub window: usize,
    pub hop: usize,
    /// The threshold, as a [`Plan::strength`].
    pub threshold: f32,
}

impl Plan {
    pub fn new(sound: &Sound, asked: &Settings) -> Self {
        let survey = sound.survey();
        let window = within(asked.window.unwrap_or(survey.window as u32), Settings::WINDOW);
        // Frames that overlap by less than half would miss what lies between them.
        let usual_hop = (usual_hop(sound.rate_hz()) as u32).min(window / 2);
        let max_partials = within(asked.max_partials, Settings::MAX_PARTIALS);
        let least_hop =
            (sound.samples().len() as u64 * u64::from(max_partials.max(LEAST_PEAKS))).div_ceil(MAX_POINTS) as u32;
        let hop = within(asked.hop.unwrap_or(usual_hop).max(least_hop), Settings::HOP);
        let threshold_db = within(asked.threshold_db.unwrap_or(survey.threshold_db), Settings::THRESHOLD_DB);
        let settings = Settings {
            window: Some(window),
            hop: Some(hop),
            threshold_db: Some(threshold_db),
            prominence_db: within(asked.prominence_db, Settings::PROMINENCE_DB),
            birth_frames: within(asked.birth_frames, Settings::FRAMES),
            death_frames: within(asked.death_frames, Settings::FRAMES),
            phase_weight: within(asked.phase_weight, Settings::PHASE_WEIGHT),
            min_frames: within(asked.min_frames, Settings::FRAMES),
            keep_percent: within(asked.keep_percent, Settings::KEEP_PERCENT),
            max_partials,
            refinements: within(asked.refinements, Settings::REFINEMENTS),
            ..*asked
        };
        let strongest = if asked.weight_by_frequency { survey.strongest_weighted } else { survey.strongest };
        Self {
            settings,
            rate_hz: sound.rate_hz() as f32,
            window: window as usize,
            hop: hop as usize,
            threshold: strongest * crate::dsp::decibels_to_gain(threshold_db),
        }
    }

    /// What peaks are judged by: the root of their power, or of frequency times power.
    pub fn strength(&self, hz: f32, amplitude: f32) -> f32 {
        if self.settings.weight_by_frequency { amplitude * hz.sqrt() } else { amplitude }
    }

    /// The window's resolution. Its main lobe is four of these wide.
    pub fn bin_hz(&self) -> f32 {
        self.rate_hz / self.window as f32
    }

    pub fn time_s(&self, frame: usize) -> f64 {
        (frame * self.hop) as f64 / f64::from(self.rate_hz)
    }

    pub fn hop_s(&self) -> f32 {
        self.hop as f32 / self.rate_hz
    }

    /// The first frame is centred on the first sample, and the last on or after the last.
    pub fn frame_count(&self, sound: &Sound) -> usize {
        sound.samples().len().div_ceil(self.hop) + 1
    }
}

/// The power of two that lasts most nearly as long as 256 samples do at 48 kHz.
pub(super) fn usual_hop(rate_hz: u32) -> usize {
    1 << (256.0 * rate_hz as f32 / 48_000.0).log2().round() as u32
}

/// Clamps a value. NaN becomes the start of the range.
pub(super) fn within<T: PartialOrd + Copy>(value: T, range: RangeInclusive<T>) -> T {
    match value {
        _ if range.contains(&value) => value,
        _ if value > *range.end() => *range.end(),
        _ => *range.start(),
    }
}
