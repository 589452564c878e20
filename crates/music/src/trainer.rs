//! The trainer: lessons, judging, coaching, progress and the runner. All of it runs on played ticks, never on frames.

mod chart;
mod coach;
mod grip;
mod helper;
mod judge;
mod latency;
mod lesson;
mod notation;
mod progress;
mod retrain;
mod round;
mod runner;
mod score;
mod timeline;

pub use chart::{Chart, Target};
pub use coach::Advice;
pub use grip::{Grip, can_teach, written_shift};
pub use helper::{Help, Helper};
pub use judge::Verdict;
pub use latency::LatencyTest;
pub use lesson::Lesson;
pub use notation::Dynamic;
pub use progress::{Best, HighScore, Progress};
pub use round::{Practice, Report, Round};
pub use runner::{Ask, Fate, Obstacle, Runner};
pub use score::Score;
pub use timeline::Timeline;

use crate::{Gesture, Tone};

/// One millisecond of the player's own playing.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Played {
    pub gesture: Gesture,
    pub tone: Tone,
    /// ξ, while a face is playing the lips.
    pub aperture: Option<f32>,
}

impl Played {
    pub fn new(gesture: Gesture, tone: Tone, aperture: Option<f32>) -> Self {
        Self { gesture, tone, aperture }
    }
}

fn median(values: impl IntoIterator<Item = f32>) -> Option<f32> {
    let mut values: Vec<f32> = values.into_iter().collect();
    let middle = values.len() / 2;
    (!values.is_empty()).then(|| *values.select_nth_unstable_by(middle, f32::total_cmp).1)
}

fn mean(values: impl IntoIterator<Item = f32>) -> Option<f32> {
    let (sum, count) = values.into_iter().fold((0.0, 0.0), |(sum, count), value| (sum + f64::from(value), count + 1.0));
    (count > 0.0).then(|| (sum / count) as f32)
}
