//! A sound as partials, with all that has been done to them.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::{Partial, Settings, Sound};

/// One-pole filters that follow the sum of the partials. `None` bypasses one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Filters {
    pub low_pass_hz: Option<f32>,
    pub high_pass_hz: Option<f32>,
}

impl Filters {
    pub const HZ: RangeInclusive<f32> = 10.0..=20_000.0;
}

/// It holds no audio. Cheap to clone: the clones share their measured points.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Project {
    pub rate_hz: u32,
    pub length_s: f64,
    /// The file that was analysed, for showing and playing the original. Rendering never reads it.
    pub source: Option<PathBuf>,
    /// After an analysis, the settings that it used, with the automatic ones filled in.
    pub settings: Settings,
    pub partials: Vec<Partial>,
    pub filters: Filters,
    /// Why the analysis found no partials, as a sentence for the player.
    pub note: Option<String>,
}

impl Project {
    /// A project for `sound`, with no partials yet.
    pub fn new(sound: &Sound) -> Self {
        Self {
            rate_hz: sound.rate_hz(),
            length_s: sound.length_s(),
            source: sound.path().map(PathBuf::from),
            settings: Settings::default(),
            partials: Vec::new(),
            filters: Filters::default(),
            note: None,
        }
    }

    /// The most partials that sound together, counting those that only touch.
    pub fn most_at_once(&self) -> usize {
        let edges = self.partials.iter().flat_map(|partial| [(partial.start_s(), false), (partial.end_s(), true)]);
        let mut edges: Vec<_> = edges.collect();
        edges.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        let count = |sounding: &mut usize, &(_, ends): &(f64, bool)| {
            *sounding = if ends { *sounding - 1 } else { *sounding + 1 };
            Some(*sounding)
        };
        edges.iter().scan(0, count).max().unwrap_or(0)
    }
}
