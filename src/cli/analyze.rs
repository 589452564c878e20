//! The flags of `uncoil analyze`.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::str::FromStr;

use clap::Args;
use uncoil_sound::lab::Settings;

#[derive(Args)]
pub(crate) struct AnalyzeArgs {
    pub audio: PathBuf,
    /// The lab project to write
    #[arg(short, long = "output", value_name = "PROJECT.json")]
    pub out: PathBuf,
    /// The length of the window [default: chosen from the sound]
    #[arg(long, value_name = "SAMPLES", value_parser = within(Settings::WINDOW))]
    window: Option<u32>,
    /// From one frame to the next [default: 256 at 44.1 and 48 kHz]
    #[arg(long, value_name = "SAMPLES", value_parser = within(Settings::HOP))]
    hop: Option<u32>,
    /// The weakest peak, relative to the strongest, such as -20 [default: chosen from the sound]
    #[arg(long, value_name = "DB", value_parser = within(Settings::THRESHOLD_DB), allow_negative_numbers = true)]
    threshold: Option<f32>,
    /// How far a peak must rise above the valleys beside it
    #[arg(long, value_name = "DB", value_parser = within(Settings::PROMINENCE_DB), default_value_t = Settings::default().prominence_db)]
    prominence: f32,
    /// Judge peaks by frequency times power, which favours the high ones
    #[arg(long)]
    weighted: bool,
    /// Peaks in a row that start a partial
    #[arg(long, value_name = "FRAMES", value_parser = within(Settings::FRAMES), default_value_t = Settings::default().birth_frames)]
    birth: u32,
    /// Misses in a row that end one
    #[arg(long, value_name = "FRAMES", value_parser = within(Settings::FRAMES), default_value_t = Settings::default().death_frames)]
    death: u32,
    /// How much the predicted phase counts in tracking
    #[arg(long, value_name = "WEIGHT", value_parser = within(Settings::PHASE_WEIGHT), default_value_t = Settings::default().phase_weight)]
    phase_weight: f32,
    /// The shortest partial to keep
    #[arg(long, value_name = "FRAMES", value_parser = within(Settings::FRAMES), default_value_t = Settings::default().min_frames)]
    min_length: u32,
    /// Do not follow partials back to their onsets
    #[arg(long)]
    no_backward_pass: bool,
    /// The share of the partials to keep, strongest first
    #[arg(long, value_name = "PERCENT", value_parser = within(Settings::KEEP_PERCENT), default_value_t = Settings::default().keep_percent)]
    keep: f32,
    /// The most partials at once
    #[arg(long, value_name = "N", value_parser = within(Settings::MAX_PARTIALS), default_value_t = Settings::default().max_partials)]
    max_partials: u32,
    /// Passes that correct the partials by what their resynthesis lacks
    #[arg(long, value_name = "N", value_parser = within(Settings::REFINEMENTS), default_value_t = Settings::default().refinements)]
    refinements: u32,
}

impl AnalyzeArgs {
    pub(crate) fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        settings.window = self.window;
        settings.hop = self.hop;
        settings.threshold_db = self.threshold;
        settings.prominence_db = self.prominence;
        settings.weight_by_frequency = self.weighted;
        settings.birth_frames = self.birth;
        settings.death_frames = self.death;
        settings.phase_weight = self.phase_weight;
        settings.min_frames = self.min_length;
        settings.backward_pass = !self.no_backward_pass;
        settings.keep_percent = self.keep;
        settings.max_partials = self.max_partials;
        settings.refinements = self.refinements;
        settings
    }
}

fn within<T>(range: RangeInclusive<T>) -> impl Fn(&str) -> Result<T, String> + Clone
where
    T: FromStr + PartialOrd + Display + Clone,
{
    move |text| {
        let number = text.trim().parse::<T>().ok().filter(|number| range.contains(number));
        number.ok_or_else(|| format!("it must be a number from {} to {}", range.start(), range.end()))
    }
}
