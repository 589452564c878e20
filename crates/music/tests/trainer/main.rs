//! Simulated players, whose keys, breath and lips take the same path as a person's.

mod coaching;
mod course;
mod player;
mod practice;
mod progress;
mod runner;

use uncoil_music::params::Params;
use uncoil_music::trainer::{Chart, Lesson};

fn lesson(id: &str) -> Chart {
    Lesson::course().iter().find(|lesson| lesson.id == id).unwrap().chart(&Params::default())
}
