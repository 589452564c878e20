//! The timbre lab: take a sound apart into partials, edit them, and play the result.

mod action;
mod audition;
mod bench;
mod canvas;
mod chart;
mod curves;
mod files;
mod panel;
mod pointer;
mod raster;
mod record;
mod screen;
mod side_spectrum;
mod task;
mod toolbar;

use std::path::Path;

use bevy::prelude::*;
use uncoil_music::files::FileError;
use uncoil_sound::lab::Project;

pub(crate) use action::is_own_key;

use crate::app::{FrameStep, Notices, Screen};
use crate::cli::PlayArgs;
use action::Action;
use bench::Bench;
use record::Recording;
use task::{Progress, Task};

type Finish = Box<dyn FnOnce(&mut World) + Send>;

pub(crate) fn plugin(app: &mut App) {
    app.add_systems(Update, (finish_work, perform_asked).chain().in_set(FrameStep::React));
    app.add_plugins((audition::plugin, files::plugin, record::plugin, screen::plugin));
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Tool {
    #[default]
    Select,
    Explore,
    Contour,
}

#[derive(Resource, Default)]
pub(crate) struct Lab {
    bench: Option<Bench>,
    /// The one long job that the player is waiting for, and its name.
    work: Option<(&'static str, Task<Finish>)>,
    recording: Option<Recording>,
    /// By keys and buttons, since the last frame.
    asked: Vec<Action>,
    tool: Tool,
    shows_peaks: bool,
    spectrum_of_synthesis: bool,
}

impl Lab {
    /// Takes `--open` out of the flags: on this screen, or with none named if it is a sound or a project.
    pub(crate) fn claim(args: &mut PlayArgs) -> Result<Self, FileError> {
        let is_ours = |path: &Path| is_sound(path) || Project::is_project(path);
        let path = args.open.take_if(|path| args.screen.map_or_else(|| is_ours(path), |screen| screen == Screen::Lab));
        args.screen = args.screen.or(path.as_ref().map(|_| Screen::Lab));
        Ok(Self { bench: path.as_deref().map(Bench::open).transpose()?, ..default() })
    }

    /// Takes the place of any other job. `finish` is not called if the job is cancelled.
    fn start<T: Send + 'static>(
        &mut self,
        name: &'static str,
        work: impl FnOnce(&Progress) -> T + Send + 'static,
        finish: impl FnOnce(&mut World, T) + Send + 'static,
    ) {
        let job = move |progress: &Progress| -> Finish {
            let result = work(progress);
            Box::new(move |world| finish(world, result))
        };
        self.work = Some((name, Task::start(job)));
    }
}

/// Whether a file that is dropped on the window is for the lab.
pub(crate) fn takes_dropped(path: &Path, screen: Screen) -> bool {
    (screen == Screen::Lab && !crate::trainer::is_song(path)) || Project::is_project(path)
}

fn is_sound(path: &Path) -> bool {
    path.extension().is_some_and(|ending| files::SOUND_ENDINGS.iter().any(|sound| ending.eq_ignore_ascii_case(sound)))
}

fn finish_work(world: &mut World) {
    let Some((name, task)) = world.resource_mut::<Lab>().work.take_if(|(_, task)| task.is_finished()) else { return };
    match task.join() {
        Some(finish) => finish(world),
        None => warn(world, format!("{name} failed, and the project is as it was.")),
    }
}

fn perform_asked(world: &mut World) {
    let asked = std::mem::take(&mut world.resource_mut::<Lab>().asked);
    asked.into_iter().for_each(|action| action.perform(world));
}

fn warn(world: &mut World, warning: impl std::fmt::Display) {
    world.resource_mut::<Notices>().warn(warning);
}

fn tell(world: &mut World, news: impl std::fmt::Display) {
    world.resource_mut::<Notices>().tell(news);
}
