//! Opening, saving and exporting, and the autosave that keeps every edited project in the lab's folder.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use bevy::prelude::*;
use bevy::time::common_conditions::on_real_timer;
use bevy::window::FileDragAndDrop;
use uncoil_music::files::{self, FileError};
use uncoil_sound::lab::Project;

use super::action::Action;
use super::bench::Bench;
use super::task::Task;
use super::{Lab, audition, tell, warn};
use crate::app::{Errands, FrameStep, Notices, Parting, Screen};
use crate::home::Home;

pub(super) const SOUND_ENDINGS: [&str; 11] =
    ["wav", "rf64", "flac", "mp3", "ogg", "oga", "opus", "m4a", "aac", "aif", "aiff"];
const AUTOSAVE_EVERY: Duration = Duration::from_secs(2);
const MOST_RECENT: usize = 8;

pub(super) fn plugin(app: &mut App) {
    app.add_systems(Update, open_dropped.in_set(FrameStep::React));
    app.add_systems(Update, autosave.run_if(on_real_timer(AUTOSAVE_EVERY)).in_set(FrameStep::Keep));
    app.add_systems(Parting, |world: &mut World| _ = save_last_edits(world));
}

#[derive(Default)]
pub(super) struct Autosave {
    path: Option<PathBuf>,
    /// The last revision that was tried, and whether that failed.
    revision: u64,
    failed: bool,
    running: Option<Task<Result<(), FileError>>>,
}

impl Autosave {
    fn wait(&mut self) -> Result<(), FileError> {
        let Some(task) = self.running.take() else { return Ok(()) };
        let saved = task.join();
        self.failed = !matches!(saved, Some(Ok(())));
        saved.unwrap_or(Ok(()))
    }
}

impl Bench {
    /// A file of the player's own is changed only by Save, so its autosave is a copy.
    fn autosave_path(&mut self, folder: &Path) -> PathBuf {
        let folder = std::path::absolute(folder).unwrap_or_else(|_| folder.to_owned());
        let own = self.file.clone().filter(|file| file.parent() == Some(&folder));
        let new = || own.unwrap_or_else(|| files::unused_path(&folder, &files::file_stem(&self.name), "json"));
        self.autosave.path.get_or_insert_with(new).clone()
    }

    fn start_autosave(&mut self, folder: &Path) {
        if self.autosave.revision != self.editor.revision() {
            let (project, path) = (self.project().clone(), self.autosave_path(folder));
            self.autosave.revision = self.editor.revision();
            self.autosave.running = Some(Task::start(move |_| save_in_folder(&project, &path)));
        }
    }
}

fn save_in_folder(project: &Project, path: &Path) -> Result<(), FileError> {
    path.parent().map_or(Ok(()), make_folder)?;
    project.save(path)
}

pub(super) fn make_folder(folder: &Path) -> Result<(), FileError> {
    fs::create_dir_all(folder).map_err(|error| FileError::saving(folder, &error))
}

fn autosave(mut lab: ResMut<Lab>, home: Res<Home>, mut notices: ResMut<Notices>) {
    if let Some(bench) =
        lab.bench.as_mut().filter(|bench| bench.autosave.running.as_ref().is_none_or(Task::is_finished))
    {
        notices.warn_each(bench.autosave.wait().err());
        bench.start_autosave(&home.lab());
    }
}

/// Waits for the disk, since the project is about to go. `false` if edits would be lost that the player has not been
/// warned of.
fn save_last_edits(world: &mut World) -> bool {
    let folder = world.resource::<Home>().lab();
    let mut lab = world.resource_mut::<Lab>();
    let Some(bench) = &mut lab.bench else { return true };
    let _ = bench.autosave.wait();
    if bench.autosave.failed {
        bench.autosave.revision = 0;
    }
    bench.start_autosave(&folder);
    let Err(fault) = bench.autosave.wait() else { return true };
    bench.autosave.failed = false;
    warn(world, format!("{fault}. Use Save as, or ask again to go on without these edits."));
    false
}

/// Puts another sound on the bench.
pub(super) fn take_up(world: &mut World, opened: Result<Bench, FileError>) {
    match opened {
        Ok(bench) if save_last_edits(world) => {
            audition::stop(world);
            world.resource_mut::<Lab>().bench = Some(bench);
        }
        Ok(_) => {}
        Err(fault) => warn(world, fault),
    }
}

pub(super) fn open(world: &mut World, path: PathBuf) {
    // The file may be this project's own autosave.
    if save_last_edits(world) {
        world.resource_mut::<Lab>().start("Opening", move |_| Bench::open(&path), take_up);
    }
}

pub(super) fn browse(world: &World) {
    let ask = || {
        let endings: Vec<&str> = SOUND_ENDINGS.into_iter().chain(["json"]).collect();
        let dialog = rfd::FileDialog::new().set_title("Open a sound or a lab project");
        dialog.add_filter("Sounds and projects", &endings).add_filter("All files", &["*"]).pick_file()
    };
    world
        .resource::<Errands>()
        .run(ask, |world, picked| world.resource_mut::<Lab>().asked.extend(picked.map(Action::Open)));
}

pub(super) fn browse_to_save(world: &World) {
    let Some(bench) = &world.resource::<Lab>().bench else { return };
    let name = format!("{}.json", files::file_stem(&bench.name));
    let ask = || rfd::FileDialog::new().set_title("Save the project").set_file_name(name).save_file();
    world.resource::<Errands>().run(ask, |world, picked| {
        if picked.is_some() {
            save(world, picked);
        }
    });
}

/// To `path`, or else to the project's own file, or else to the lab's folder.
pub(super) fn save(world: &mut World, path: Option<PathBuf>) {
    let folder = world.resource::<Home>().lab();
    let mut lab = world.resource_mut::<Lab>();
    let Some(bench) = &mut lab.bench else { return };
    let path = path.or(bench.file.clone()).unwrap_or_else(|| bench.autosave_path(&folder));
    let project = bench.project().clone();
    bench.file = Some(path.clone());
    // An errand, since no other job may cancel it.
    world.resource::<Errands>().run(move || save_in_folder(&project, &path).map(|()| path), report_saved);
}

pub(super) fn export(world: &mut World, ending: &'static str) {
    let folder = world.resource::<Home>().exports();
    let mut lab = world.resource_mut::<Lab>();
    let Some((project, stem)) =
        lab.bench.as_ref().map(|bench| (bench.project().clone(), files::file_stem(&bench.name)))
    else {
        return;
    };
    lab.start(
        "Exporting",
        move |progress| {
            make_folder(&folder)?;
            let path = files::unused_path(&folder, &stem, ending);
            project.export(&path, |share| progress.reach(share)).map(|()| path)
        },
        report_saved,
    );
}

fn report_saved(world: &mut World, saved: Result<PathBuf, FileError>) {
    match saved {
        Ok(path) => tell(world, format!("Saved {}", path.display())),
        Err(fault) => warn(world, fault),
    }
}

/// The newest projects and recordings in the lab's folder.
pub(super) fn recent(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut dated: Vec<_> =
        entries.filter_map(|entry| Some((entry.metadata().ok()?.modified().ok()?, entry.path()))).collect();
    dated.retain(|(_, path)| path.extension().is_some_and(|ending| ending == "json" || ending == "wav"));
    dated.sort();
    dated.into_iter().rev().take(MOST_RECENT).map(|(_, path)| path).collect()
}

fn open_dropped(mut drops: MessageReader<FileDragAndDrop>, mut lab: ResMut<Lab>, mut screen: ResMut<Screen>) {
    for drop in drops.read() {
        if let FileDragAndDrop::DroppedFile { path_buf, .. } = drop
            && super::takes_dropped(path_buf, *screen)
        {
            *screen = Screen::Lab;
            lab.asked.push(Action::Open(path_buf.clone()));
        }
    }
}
