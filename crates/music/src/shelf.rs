//! A folder of named TOML files, such as looks or profiles, in front of those that ship with Uncoil.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use crate::files::{self, FileError};

const MAX_NAME_LETTERS: usize = 48;

pub trait Shelved: Sized {
    /// The error names `path`, and the line where there is one.
    fn parse(path: &Path, text: &str) -> Result<Self, FileError>;

    fn name(&self) -> &str;
}

/// Refuses a file from a later release, which this one would misread and then save over.
pub fn check_version(path: &Path, found: u32, known: u32) -> Result<(), FileError> {
    if found > known {
        return Err(FileError::new(path, format!("it is version {found}, from a newer Uncoil; upgrade to open it")));
    }
    Ok(())
}

/// A name as someone typed it, made one short line.
pub fn tidy_name(name: &str) -> String {
    files::plain_text(name).trim().chars().take(MAX_NAME_LETTERS).collect::<String>().trim_end().to_owned()
}

fn same_name(one: &str, other: &str) -> bool {
    tidy_name(one).to_lowercase() == tidy_name(other).to_lowercase()
}

#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Refreshed {
    pub changed: bool,
    /// Each fault is reported once, when its file changes.
    pub faults: Vec<FileError>,
}

/// When a file was last written, and its length.
type Stamp = Option<(SystemTime, u64)>;

/// A file with the name of a shipped item stands in for it, until the file is deleted.
#[derive(Clone, Debug)]
pub struct Shelf<T> {
    folder: PathBuf,
    shipped: Vec<T>,
    /// Each file, with the last of its contents that parsed.
    files: BTreeMap<PathBuf, (Stamp, Option<T>)>,
    folder_fault: Option<FileError>,
}

impl<T: Shelved> Shelf<T> {
    /// Holds only what ships until [`Shelf::refresh`]. The folder need not exist.
    pub fn new(folder: PathBuf, shipped: &[&str]) -> Self {
        Self::of(folder, shipped.iter().filter_map(|text| T::parse(Path::new("built in"), text).ok()).collect())
    }

    pub fn of(folder: PathBuf, shipped: Vec<T>) -> Self {
        Self { folder, shipped, files: BTreeMap::new(), folder_fault: None }
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// Reads the files that have changed. One that no longer parses keeps its last good contents.
    pub fn refresh(&mut self) -> Refreshed {
        let (paths, fault) = files::toml_files(&self.folder);
        let mut refreshed = Refreshed::default();
        if fault != self.folder_fault {
            refreshed.faults.extend(fault.clone());
            self.folder_fault = fault;
        }
        let before = self.files.len();
        self.files.retain(|path, _| paths.contains(path));
        refreshed.changed = self.files.len() != before;
        for path in paths {
            let stamp = stamp_of(&path);
            if self.files.get(&path).is_some_and(|(seen, _)| *seen == stamp) {
                continue;
            }
            let parsed = files::read_text(&path).and_then(|text| T::parse(&path, &text));
            let (seen, item) = self.files.entry(path).or_insert((None, None));
            *seen = stamp;
            match parsed {
                Ok(parsed) => (*item, refreshed.changed) = (Some(parsed), true),
                Err(fault) => refreshed.faults.push(fault),
            }
        }
        refreshed
    }

    /// What ships comes first, then the player's own.
    pub fn iter(&self) -> impl Iterator<Item = &T> {
        let shipped = self.shipped.iter().map(|item| self.saved(item.name()).map_or(item, |(_, saved)| saved));
        let is_new = |item: &&T| !self.shipped.iter().any(|shipped| same_name(shipped.name(), item.name()));
        shipped.chain(self.files.values().filter_map(|(_, item)| item.as_ref()).filter(is_new))
    }

    /// By name in any case, or as a file name would spell it: `high-contrast`.
    pub fn find(&self, name: &str) -> Option<&T> {
        let by_stem = || self.iter().find(|item| files::file_stem(item.name()) == files::file_stem(name));
        self.iter().find(|item| same_name(item.name(), name)).or_else(by_stem)
    }

    /// Whether the player saved it, so that it can be deleted.
    pub fn is_saved(&self, name: &str) -> bool {
        self.saved(name).is_some()
    }

    /// Writes `text`, which spells `item`, over any of the same name.
    pub fn save(&mut self, item: T, text: &str) -> Result<(), FileError> {
        if tidy_name(item.name()).is_empty() {
            return Err(FileError::new(&self.folder, "nothing was saved, because it has no name; give it one"));
        }
        let path = match self.saved(item.name()) {
            Some((path, _)) => path.clone(),
            None => files::unused_path(&self.folder, &files::file_stem(item.name()), "toml"),
        };
        // The file may hold a half-finished edit, newer than what was last read from it.
        if path.exists() && files::read_text(&path).and_then(|old| T::parse(&path, &old)).is_err() {
            files::keep_aside(&path)?;
        }
        files::save(&path, text.as_bytes())?;
        self.files.insert(path.clone(), (stamp_of(&path), Some(item)));
        Ok(())
    }

    pub fn delete(&mut self, name: &str) -> Result<(), FileError> {
        let Some(path) = self.saved(name).map(|(path, _)| path.clone()) else { return Ok(()) };
        files::delete(&path)?;
        self.files.remove(&path);
        Ok(())
    }

    fn saved(&self, name: &str) -> Option<(&PathBuf, &T)> {
        let mut parsed = self.files.iter().filter_map(|(path, (_, item))| Some((path, item.as_ref()?)));
        parsed.find(|(_, item)| same_name(item.name(), name))
    }
}

fn stamp_of(path: &Path) -> Stamp {
    fs::metadata(path).and_then(|found| Ok((found.modified()?, found.len()))).ok()
}
