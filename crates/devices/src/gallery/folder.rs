//! A gallery in a folder: `takes/MILLISECONDS.REGION.ID.take`, and an empty `loves/ID/PLAYER` for each love.
//!
//! Every change is one atomic file operation and there is no index, so several programs can share it with no lock.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use uncoil_music::Choice;
use uncoil_music::files::{self, FileError};
use uncoil_music::take::Take;

use super::id::Handle;
use super::shelf::{Card, Shelf, Slot};
use super::{Filter, GalleryError, MAX_TAKE_BYTES, Result, TakeId};

pub(super) struct Folder {
    takes: PathBuf,
    loves: PathBuf,
}

impl Folder {
    pub fn new(root: PathBuf) -> Self {
        Self { takes: root.join("takes"), loves: root.join("loves") }
    }

    pub fn oldest_first(&self) -> Result<Vec<TakeId>> {
        let mut slots: Vec<_> = names_in(&self.takes)?.iter().filter_map(|name| slot_named(name)).collect();
        slots.sort_by_key(|slot| slot.published_ms);
        Ok(slots.into_iter().map(|slot| slot.id).collect())
    }

    fn path(&self, Slot { id, published_ms, region }: &Slot) -> PathBuf {
        self.takes.join(format!("{published_ms}.{region}.{id}.take"))
    }

    /// One, unless two programs published the same take at once.
    fn paths_of(&self, id: &TakeId) -> Result<Vec<PathBuf>> {
        let ending = format!(".{id}.take");
        let names = names_in(&self.takes)?.into_iter().filter(|name| name.ends_with(&ending));
        Ok(names.map(|name| self.takes.join(name)).collect())
    }
}

fn slot_named(name: &str) -> Option<Slot> {
    let mut parts = name.strip_suffix(".take")?.splitn(3, '.');
    Some(Slot {
        published_ms: parts.next()?.parse().ok()?,
        region: parts.next()?.into(),
        id: parts.next()?.parse().ok()?,
    })
}

/// A folder that is not there yet is empty.
fn names_in(folder: &Path) -> Result<Vec<String>> {
    match fs::read_dir(folder) {
        Ok(entries) => Ok(entries.filter_map(|entry| entry.ok()?.file_name().into_string().ok()).collect()),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(Vec::new()),
        Err(error) => Err(FileError::reading(folder, &error).into()),
    }
}

fn remove_file(path: &Path) -> Result<()> {
    match fs::remove_file(path) {
        Err(error) if error.kind() != ErrorKind::NotFound => {
            Err(FileError::new(path, format!("it could not be removed ({error}); check its folder's permissions"))
                .into())
        }
        _ => Ok(()),
    }
}

impl Shelf for Folder {
    fn slots(&self, filter: Filter, me: &Handle) -> Result<Vec<Slot>> {
        let passes = |slot: &Slot| match filter {
            Filter::Everywhere | Filter::Loved => true,
            Filter::Region(region) => slot.region == region.id(),
            Filter::Mine => slot.id.owner() == me,
        };
        Ok(names_in(&self.takes)?.iter().filter_map(|name| slot_named(name)).filter(passes).collect())
    }

    fn cards(&self, slots: &[Slot]) -> Result<Vec<Card>> {
        let card = |slot: &Slot| {
            let take = Take::from_bytes(&files::read_bytes(&self.path(slot), MAX_TAKE_BYTES as u64).ok()?).ok()?;
            let names = names_in(&self.loves.join(slot.id.to_string())).unwrap_or_default();
            let lovers = names.iter().filter_map(|name| Handle::parse(name)).collect();
            Some(Card { id: slot.id.clone(), duration: take.duration(), header: take.header, lovers })
        };
        Ok(slots.iter().filter_map(card).collect())
    }

    fn bytes(&self, id: &TakeId) -> Result<Vec<u8>> {
        let path = self.paths_of(id)?.pop().ok_or_else(|| GalleryError::NotFound(id.clone()))?;
        Ok(files::read_bytes(&path, MAX_TAKE_BYTES as u64)?)
    }

    fn put(&self, id: &TakeId, take: &Take, bytes: &[u8]) -> Result<()> {
        let path = self.paths_of(id)?.pop().unwrap_or_else(|| self.path(&Slot::now(id, take)));
        Ok(files::save(&path, bytes)?)
    }

    fn remove(&self, id: &TakeId) -> Result<()> {
        let paths = self.paths_of(id)?;
        if paths.is_empty() {
            return Err(GalleryError::NotFound(id.clone()));
        }
        paths.iter().try_for_each(|path| remove_file(path))?;
        // Loves of a take that is gone are never counted, so it does no harm if they stay.
        fs::remove_dir_all(self.loves.join(id.to_string())).ok();
        Ok(())
    }

    fn loved_by(&self, player: &Handle) -> Result<Vec<TakeId>> {
        let names = names_in(&self.loves)?.into_iter();
        let loved = names.filter(|name| self.loves.join(name).join(player.to_string()).exists());
        Ok(loved.filter_map(|name| name.parse().ok()).collect())
    }

    fn set_love(&self, id: &TakeId, player: &Handle, loves: bool) -> Result<()> {
        let path = self.loves.join(id.to_string()).join(player.to_string());
        if loves { Ok(files::save(&path, &[])?) } else { remove_file(&path) }
    }
}
