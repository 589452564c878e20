//! The songs on offer, and the opening of a player's own: by a flag, a drop or a dialog.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use bevy::prelude::*;
use bevy::window::FileDragAndDrop;
use uncoil_music::song::Song;

use super::desk::Desk;
use super::session::Piece;
use super::{Opening, Tab, Trainer};
use crate::app::{Errands, FrameStep, Notices, Screen};

const ENDINGS: [&str; 10] = ["mid", "midi", "kar", "rmi", "smf", "musicxml", "xml", "mxl", "abc", "tmb"];

pub(super) fn plugin(app: &mut App) {
    app.add_systems(Update, (open_dropped, begin_opened).in_set(FrameStep::React));
}

pub(super) fn ends_in(path: &Path, endings: &[&str]) -> bool {
    path.extension().is_some_and(|ending| endings.iter().any(|known| ending.eq_ignore_ascii_case(known)))
}

/// By its name. A folder is taken for a Trombone Champ chart's.
pub(crate) fn is_song(path: &Path) -> bool {
    ends_in(path, &ENDINGS) || path.is_dir()
}

#[derive(Clone)]
pub(super) struct Entry {
    pub song: Arc<Song>,
    /// `None` for one that comes with Uncoil.
    pub path: Option<PathBuf>,
}

impl Entry {
    pub(super) fn of_file(song: Song, path: &Path) -> Self {
        Self { song: Arc::new(song), path: Some(std::path::absolute(path).unwrap_or_else(|_| path.to_owned())) }
    }

    /// What its records are kept under. Two files may share a title, so a file goes by its path.
    pub(super) fn key(&self) -> String {
        self.path.as_ref().map_or_else(|| format!("song:{}", self.song.title), |path| file_key(path))
    }
}

pub(super) fn file_key(path: &Path) -> String {
    format!("file:{}", path.display())
}

pub(super) struct Library {
    pub built_in: Vec<Entry>,
    /// Among the player's own songs, and then these.
    pub chosen: usize,
}

impl Default for Library {
    fn default() -> Self {
        let entry = |song| Entry { song: Arc::new(song), path: None };
        Self { built_in: Song::built_in().into_iter().map(entry).collect(), chosen: 0 }
    }
}

pub(super) fn ask_for_file(errands: &Errands) {
    let ask = || {
        let endings: Vec<String> =
            ENDINGS.iter().flat_map(|ending| [ending.to_string(), ending.to_uppercase()]).collect();
        rfd::FileDialog::new()
            .set_title("Choose a song")
            .add_filter("Songs", &endings)
            .add_filter("Any file", &["*"])
            .pick_file()
    };
    errands.run(ask, |world, picked| picked.into_iter().for_each(|path| open_file(world.resource::<Errands>(), path)));
}

/// A file that is refused changes nothing.
pub(super) fn open_file(errands: &Errands, path: PathBuf) {
    let open = move || Song::open(&path).map(|song| Entry::of_file(song, &path));
    errands.run(open, |world, opened| match opened {
        Ok(entry) => {
            world.insert_resource(Opening(Some(entry)));
            world.insert_resource(Screen::Trainer);
        }
        Err(fault) => world.resource_mut::<Notices>().warn(fault),
    });
}

fn open_dropped(mut drops: MessageReader<FileDragAndDrop>, errands: Res<Errands>) {
    for drop in drops.read() {
        if let FileDragAndDrop::DroppedFile { path_buf, .. } = drop
            && is_song(path_buf)
        {
            open_file(&errands, path_buf.clone());
        }
    }
}

fn begin_opened(mut opening: ResMut<Opening>, mut trainer: ResMut<Trainer>, mut desk: Desk) {
    let Some(entry) = opening.0.take() else { return };
    entry.path.iter().for_each(|path| desk.records.current.add_song(&entry.song.title, path));
    (trainer.tab, trainer.library.chosen) = (Tab::Songs, 0);
    trainer.leave(&mut desk);
    trainer.begin(Piece::song(entry), &mut desk);
}
