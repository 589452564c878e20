//! What one player has done in the trainer. It is a TOML file on a [`Shelf`](crate::shelf::Shelf), saved whole or not at all.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use serde::{Deserialize, Serialize};
use toml::Table;

use super::score::{grade_for, stars_for};
use super::{Report, Runner};
use crate::files::{self, FileError};
use crate::shelf::{Shelved, check_version, tidy_name};
use crate::take::Date;

const VERSION: u32 = 1;
/// These keep the file well inside the size that is read back.
const MAX_ROUNDS: usize = 1000;
const MAX_BESTS: usize = 500;
const MAX_KEY_LETTERS: usize = 200;
const MAX_SONGS: usize = 100;
const MAX_PATH_BYTES: usize = 1024;
const HIGH_SCORES: usize = 5;
/// A partial's accuracy is that of its last notes, about this many.
const RECENT_NOTES: u32 = 30;
const LEAST_NOTES: u32 = 3;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Best {
    pub points: u32,
    /// In thousandths.
    accuracy: u16,
    unix_s: u64,
}

impl Best {
    pub fn stars(&self) -> u8 {
        stars_for(f32::from(self.accuracy) / 1000.0)
    }

    pub fn grade(&self) -> char {
        grade_for(f32::from(self.accuracy) / 1000.0)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct HighScore {
    pub points: u32,
    pub cleared: u32,
    pub unix_s: u64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct OwnSong {
    title: String,
    path: String,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
struct Past {
    unix_s: u64,
    /// A partial, how often the lips found it, and how often they tried.
    partials: Vec<(u8, u32, u32)>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Progress {
    version: u32,
    name: String,
    /// Notes are named as the instrument's parts are written, and not as they sound.
    #[serde(default)]
    pub written_pitch: bool,
    /// By the name of the output.
    #[serde(default)]
    latency_ms: BTreeMap<String, u32>,
    #[serde(default)]
    bests: BTreeMap<String, Best>,
    #[serde(default)]
    runner: Vec<HighScore>,
    #[serde(default)]
    songs: Vec<OwnSong>,
    #[serde(default)]
    rounds: Vec<Past>,
    /// Keys from other releases.
    #[serde(flatten)]
    rest: Table,
}

/// A path tells most at its end.
fn shortened(key: &str) -> &str {
    key.char_indices().nth_back(MAX_KEY_LETTERS).map_or(key, |(at, _)| &key[at..])
}

impl Progress {
    pub const MAX_LATENCY_MS: u32 = 600;

    pub fn named(name: &str) -> Self {
        Self { version: VERSION, name: tidy_name(name), ..Self::default() }
    }

    pub fn to_toml(&self) -> String {
        toml::to_string(self).unwrap_or_default()
    }

    pub fn latency_ms(&self, output: &str) -> u32 {
        self.latency_ms.get(output).map_or(0, |&ms| ms.min(Self::MAX_LATENCY_MS))
    }

    pub fn set_latency_ms(&mut self, output: &str, ms: u32) {
        self.latency_ms.insert(output.into(), ms);
    }

    /// The titles and files of the songs that the player has opened, the latest first.
    pub fn songs(&self) -> impl Iterator<Item = (&str, &Path)> {
        self.songs.iter().map(|song| (song.title.as_str(), Path::new(&song.path)))
    }

    /// A path that TOML cannot spell is not remembered.
    pub fn add_song(&mut self, title: &str, path: &Path) {
        let Some(spelt) = path.to_str().filter(|spelt| spelt.len() <= MAX_PATH_BYTES) else { return };
        self.forget_song(path);
        self.songs.insert(0, OwnSong { title: tidy_name(title), path: spelt.into() });
        self.songs.truncate(MAX_SONGS);
    }

    pub fn forget_song(&mut self, path: &Path) {
        self.songs.retain(|song| Path::new(&song.path) != path);
    }

    /// `piece` names a lesson or a song.
    pub fn best(&self, piece: &str) -> Option<&Best> {
        self.bests.get(shortened(piece))
    }

    /// Notes a round, and says whether it set a record.
    pub fn add_round(&mut self, piece: &str, report: &Report, when: Date) -> bool {
        let mut partials: BTreeMap<u8, (u8, u32, u32)> = BTreeMap::new();
        for &(partial, found) in &report.partials {
            let (_, finds, tries) = partials.entry(partial).or_insert((partial, 0, 0));
            (*finds, *tries) = (*finds + u32::from(found), *tries + 1);
        }
        if !partials.is_empty() {
            self.rounds.push(Past { unix_s: when.unix_s(), partials: partials.into_values().collect() });
            self.rounds.drain(..self.rounds.len().saturating_sub(MAX_ROUNDS));
        }
        if !report.is_unaided || report.score.points == 0 {
            return false;
        }
        let best = self.bests.entry(shortened(piece).into()).or_default();
        let is_record = report.score.points > best.points;
        let accuracy = best.accuracy.max((report.score.accuracy() * 1000.0) as u16);
        *best = Best { points: best.points.max(report.score.points), accuracy, unix_s: when.unix_s() };
        if self.bests.len() > MAX_BESTS {
            let stalest = self.bests.iter().min_by_key(|(_, best)| best.unix_s).map(|(piece, _)| piece.clone());
            self.bests.retain(|piece, _| Some(piece) != stalest.as_ref());
        }
        is_record
    }

    /// The best first.
    pub fn high_scores(&self) -> &[HighScore] {
        &self.runner
    }

    /// Notes a run, and gives its place among the high scores, counted from 0.
    pub fn add_run(&mut self, run: &Runner, when: Date) -> Option<usize> {
        let place = self.runner.partition_point(|high| high.points >= run.points());
        (place < HIGH_SCORES && run.points() > 0).then(|| {
            self.runner
                .insert(place, HighScore { points: run.points(), cleared: run.cleared(), unix_s: when.unix_s() });
            self.runner.truncate(HIGH_SCORES);
            place
        })
    }

    /// Those that have been tried, from the lowest.
    pub fn partials(&self) -> impl DoubleEndedIterator<Item = u8> {
        self.rounds.iter().flat_map(|past| &past.partials).map(|tried| tried.0).collect::<BTreeSet<_>>().into_iter()
    }

    fn tries(&self, partial: u8) -> impl DoubleEndedIterator<Item = (Date, u32, u32)> {
        self.rounds.iter().filter_map(move |past| {
            let &(_, finds, tries) = past.partials.iter().find(|tried| tried.0 == partial && tried.2 > 0)?;
            Some((Date::from_unix_s(past.unix_s), finds.min(tries), tries))
        })
    }

    /// The share of its notes that the lips found, in each round that had any, oldest first.
    pub fn history(&self, partial: u8) -> impl DoubleEndedIterator<Item = (Date, f32)> {
        self.tries(partial).map(|(when, finds, tries)| (when, finds as f32 / tries as f32))
    }

    /// Of its latest notes. `None` until there are enough to tell.
    pub fn accuracy(&self, partial: u8) -> Option<f32> {
        let (mut finds, mut tries) = (0_u64, 0_u64);
        for (_, found, tried) in self.tries(partial).rev() {
            (finds, tries) = (finds + u64::from(found), tries + u64::from(tried));
            if tries >= RECENT_NOTES.into() {
                break;
            }
        }
        (tries >= LEAST_NOTES.into()).then(|| finds as f32 / tries as f32)
    }

    /// The partial for the next drill. Of equals it is the highest, which is the hardest.
    pub fn weakest(&self) -> Option<u8> {
        let known = self.partials().rev().filter_map(|partial| Some((partial, self.accuracy(partial)?)));
        known.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(partial, _)| partial)
    }
}

impl Shelved for Progress {
    fn parse(path: &Path, text: &str) -> Result<Self, FileError> {
        #[derive(Deserialize)]
        struct Versioned {
            version: u32,
        }
        check_version(path, files::parse_toml::<Versioned>(path, text)?.version, VERSION)?;
        let mut progress: Self = files::parse_toml(path, text)?;
        progress.name = tidy_name(&progress.name);
        progress.runner.sort_by_key(|high| std::cmp::Reverse(high.points));
        Ok(progress)
    }

    fn name(&self) -> &str {
        &self.name
    }
}
