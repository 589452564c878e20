//! The layouts that ship with Uncoil, and the player's own in a folder.

use std::path::{Path, PathBuf};

use super::Layout;
use super::layout::{check_size, tidy_name};
use crate::files::{self, FileError};

const KEYS: &str = include_str!("../../../../assets/layouts/keys.toml");
const PAD: &str = include_str!("../../../../assets/layouts/pad.toml");
const STICKS: &str = include_str!("../../../../assets/layouts/sticks.toml");
const JOY_CONS: &str = include_str!("../../../../assets/layouts/joy-cons.toml");
const WIND: &str = include_str!("../../../../assets/layouts/wind.toml");

/// Each shipped layout is a few shared parts. The first is the default.
const SHIPPED: [(&str, &[&str]); 4] = [
    ("Keyboard", &[KEYS, PAD]),
    ("Gamepad", &[KEYS, PAD, STICKS]),
    ("Joy-Cons", &[KEYS, PAD, JOY_CONS]),
    ("Wind controller", &[KEYS, PAD, WIND]),
];

fn shipped((name, parts): (&str, &[&str])) -> Layout {
    let parts = parts.iter().flat_map(|text| Layout::parse(Path::new(name), text, &mut Vec::new()));
    Layout { name: name.into(), bindings: parts.flat_map(|part| part.bindings).collect() }
}

/// The keyboard layout as it ships.
impl Default for Layout {
    fn default() -> Self {
        shipped(SHIPPED[0])
    }
}

/// A layout of the player's that has a shipped one's name stands in for it until it is deleted.
#[derive(Clone, Debug)]
pub struct Layouts {
    folder: PathBuf,
    layouts: Vec<Layout>,
    /// Each layout's file, or none for one as it ships.
    paths: Vec<Option<PathBuf>>,
}

impl Layouts {
    /// The folder need not exist. What cannot be read is described, and the rest still loads.
    pub fn load(folder: impl AsRef<Path>) -> (Self, Vec<FileError>) {
        let folder = folder.as_ref();
        let mut all =
            Self { folder: folder.into(), layouts: SHIPPED.map(shipped).into(), paths: vec![None; SHIPPED.len()] };
        let (paths, fault) = files::toml_files(folder);
        let mut faults = Vec::from_iter(fault);
        for path in paths {
            match files::read_text(&path).and_then(|text| Layout::parse(&path, &text, &mut faults)) {
                Ok(layout) if all.path_of(&layout.name).is_some() => {
                    faults.push(FileError::new(&path, format!("another layout is called {}; rename one", layout.name)));
                }
                Ok(layout) => all.put(layout, path),
                Err(fault) => faults.push(fault),
            }
        }
        (all, faults)
    }

    /// The shipped ones first, starting with the default.
    pub fn all(&self) -> &[Layout] {
        &self.layouts
    }

    pub fn find(&self, name: &str) -> Option<&Layout> {
        self.position(name).map(|index| &self.layouts[index])
    }

    /// Whether the player saved it, so that it can be deleted.
    pub fn is_saved(&self, name: &str) -> bool {
        self.path_of(name).is_some()
    }

    /// Replaces any layout of the same name.
    pub fn save(&mut self, layout: &Layout) -> Result<(), FileError> {
        let layout = Layout { name: tidy_name(&layout.name), bindings: layout.bindings.clone() };
        if layout.name.is_empty() {
            return Err(FileError::new(&self.folder, "the layout has no name; give it one"));
        }
        let path = self
            .path_of(&layout.name)
            .unwrap_or_else(|| files::unused_path(&self.folder, &files::file_stem(&layout.name), "toml"));
        check_size(&path, layout.bindings.len())?;
        files::save(&path, layout.to_toml().as_bytes())?;
        self.put(layout, path);
        Ok(())
    }

    /// Deletes the player's layout. A shipped one goes back to how it shipped.
    pub fn delete(&mut self, name: &str) -> Result<(), FileError> {
        let (Some(index), Some(path)) = (self.position(name), self.path_of(name)) else { return Ok(()) };
        files::delete(&path)?;
        if let Some(&original) = SHIPPED.get(index) {
            (self.layouts[index], self.paths[index]) = (shipped(original), None);
        } else {
            self.layouts.remove(index);
            self.paths.remove(index);
        }
        Ok(())
    }

    fn position(&self, name: &str) -> Option<usize> {
        let name = tidy_name(name).to_lowercase();
        self.layouts.iter().position(|layout| layout.name.to_lowercase() == name)
    }

    fn path_of(&self, name: &str) -> Option<PathBuf> {
        self.paths[self.position(name)?].clone()
    }

    fn put(&mut self, layout: Layout, path: PathBuf) {
        if let Some(index) = self.position(&layout.name) {
            (self.layouts[index], self.paths[index]) = (layout, Some(path));
        } else {
            self.layouts.push(layout);
            self.paths.push(Some(path));
        }
    }
}
