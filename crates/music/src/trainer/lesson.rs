//! The course, and the drills that are made up for one partial.

use std::path::Path;

use serde::Deserialize;

use super::notation::{self, Written};
use super::{Chart, Target};
use crate::files;
use crate::params::Params;
use crate::song::Beat;
use crate::{Fingering, Valves};

const COURSE: &str = include_str!("../../../../assets/lessons/course.toml");
const DRILL_BPM: f64 = 84.0;

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Lesson {
    /// Progress is kept under this, so it never changes.
    pub id: String,
    pub chapter: String,
    pub title: String,
    /// What to do, in a sentence or two.
    pub teaches: String,
    bpm: f64,
    beats_per_bar: u32,
    notes: Notes,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "String")]
struct Notes(Vec<Written>);

impl TryFrom<String> for Notes {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        notation::read(&text).map(Self)
    }
}

impl Lesson {
    pub fn course() -> Vec<Self> {
        #[derive(Deserialize)]
        struct Course {
            lesson: Vec<Lesson>,
        }
        files::parse_toml::<Course>(Path::new("course.toml"), COURSE)
            .map_or_else(|_| Vec::new(), |course| course.lesson)
    }

    /// Finds one partial from silence, from either side, by slur, and by leap.
    pub fn drill(partial: u8) -> Self {
        let partial = partial.clamp(1, 16);
        let near = |steps: i8| match partial.saturating_add_signed(steps) {
            2..=8 => partial.saturating_add_signed(steps),
            _ => partial.saturating_add_signed(-steps).max(1),
        };
        let apart = [near(-1), partial, near(1), partial];
        let leaps = [near(-2), partial, near(2), partial];
        let phrases = [([partial; 4], false), (apart, false), (apart, true), (leaps, false)];
        let phrase = |(phrase, (partials, slurred)): (usize, ([u8; 4], bool))| {
            partials.into_iter().enumerate().map(move |(step, partial)| Written {
                start_beats: (8 * phrase + 2 * step) as f64,
                beats: if slurred && step < 3 { 2.0 } else { 1.25 },
                fingering: Fingering { partial, valves: Valves::default() },
                slurred: slurred && step > 0,
                dynamic: None,
            })
        };
        Self {
            id: format!("drill-{partial}"),
            chapter: "Drills".into(),
            title: format!("Drill: partial {partial}"),
            teaches: format!("Find partial {partial} from silence, then from its neighbours, then by leap."),
            bpm: DRILL_BPM,
            beats_per_bar: 4,
            notes: Notes(phrases.into_iter().enumerate().flat_map(phrase).collect()),
        }
    }

    pub fn chart(&self, params: &Params) -> Chart {
        let beat_s = 60.0 / self.bpm;
        let target = |note: &Written| Target {
            slurred: note.slurred,
            dynamic: note.dynamic,
            ..Target::plain(note.start_beats * beat_s, note.beats * beat_s, note.fingering, params)
        };
        let beats = self.notes.0.last().map_or(0.0, |last| last.start_beats + last.beats).ceil() as u32;
        let beat =
            |beat: u32| Beat { at_s: f64::from(beat) * beat_s, is_downbeat: beat.is_multiple_of(self.beats_per_bar) };
        Chart { targets: self.notes.0.iter().map(target).collect(), beats: (0..=beats).map(beat).collect() }
    }
}
