//! Named sounds: those built in, and the player's own, a TOML file each.

use std::path::{Path, PathBuf};

use toml::{Table, Value};

use crate::files::{self, FileError};
use crate::params::{self, Params, Scope, lab, voice};
use crate::timbre;

const VERSION: i64 = 1;
const MAX_NAME_LETTERS: usize = 48;
const MAX_DESCRIPTION_LETTERS: usize = 200;

macro_rules! built_in {
    ($($stem:literal),* $(,)?) => {
        [$(($stem, include_str!(concat!("../../../assets/presets/", $stem, ".toml")))),*]
    };
}

const BUILT_IN: &[(&str, &str)] = &built_in![
    "concert-tuba",
    "street-sousaphone",
    "bandstand-euphonium",
    "alpine-horn",
    "fanfare-trumpet",
    "trombone-section",
    "easy-slide",
    "midnight-harmon",
    "plunger-growl",
    "funk-wah",
    "jet-bass",
    "steel-string",
    "chapel-recorder",
    "cave-ocarina",
];

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Preset {
    pub name: String,
    pub description: String,
    /// Only [`Scope::Sound`] counts. What the file leaves out is at its default.
    pub params: Params,
    /// The player's file, or `None` for a built-in preset.
    file: Option<PathBuf>,
}

impl Preset {
    /// Takes on this sound. A4 stays, since it belongs to the band and not to the sound. So does the last lab
    /// sound, unheard, if the preset has none.
    pub fn apply_to(&self, params: &mut Params) {
        let (a4_hz, lab_sound) = (params.get(voice::A4), params.get(lab::SOUND));
        params.adopt(Scope::Sound, &self.params);
        params.set(voice::A4, a4_hz);
        if timbre::in_use(params) == 0.0 {
            params.set(lab::SOUND, lab_sound);
        }
    }

    pub fn is_built_in(&self) -> bool {
        self.file.is_none()
    }

    /// A bad value is left at its default, and added to `faults`.
    fn from_table(path: &Path, table: &Table, faults: &mut Vec<FileError>) -> Result<Self, FileError> {
        match table.get("version").map(Value::as_integer) {
            Some(Some(VERSION)) => {}
            Some(Some(newer)) if newer > VERSION => {
                return Err(FileError::new(
                    path,
                    format!("it is a preset of version {newer}; update Uncoil to use it"),
                ));
            }
            _ => return Err(FileError::new(path, format!("it is not a preset; one starts with version = {VERSION}"))),
        }
        let mut params = Params::default();
        let bad_values = params.read_table(Scope::Sound, table);
        faults.extend(bad_values.into_iter().chain(unknown_keys(table)).map(|fault| FileError::new(path, fault)));
        let text = |key, letters| tidy(table.get(key).and_then(Value::as_str).unwrap_or_default(), letters);
        let name = Some(text("name", MAX_NAME_LETTERS)).filter(|name| !name.is_empty());
        Ok(Self {
            name: name.unwrap_or_else(|| tidy(&stem_of(path), MAX_NAME_LETTERS)),
            description: text("description", MAX_DESCRIPTION_LETTERS),
            params,
            file: Some(path.to_owned()),
        })
    }

    fn is_named(&self, name: &str) -> bool {
        self.name.to_lowercase() == name.to_lowercase()
    }
}

/// The built-in presets, then the player's by name. One of the player's hides a built-in one of the same name.
#[derive(Clone, Debug)]
pub struct Presets {
    folder: PathBuf,
    all: Vec<Preset>,
}

impl Presets {
    /// A folder that is not there yet holds no presets. A file that cannot be used is reported and left alone.
    pub fn load(folder: &Path) -> (Self, Vec<FileError>) {
        let (paths, fault) = files::toml_files(folder);
        let mut faults = Vec::from_iter(fault);
        let mut own = Vec::new();
        for path in paths {
            match files::read_toml(&path).and_then(|table| Preset::from_table(&path, &table, &mut faults)) {
                Ok(preset) => own.push(preset),
                Err(fault) => faults.push(fault),
            }
        }
        own.sort_by_cached_key(|preset| preset.name.to_lowercase());

        let mut all = Vec::new();
        for (stem, text) in BUILT_IN {
            let path = Path::new(stem);
            match files::parse_toml(path, text).and_then(|table| Preset::from_table(path, &table, &mut faults)) {
                Ok(preset) if own.iter().any(|own| own.is_named(&preset.name)) => {}
                Ok(preset) => all.push(Preset { file: None, ..preset }),
                Err(fault) => faults.push(fault),
            }
        }
        all.append(&mut own);
        (Self { folder: folder.to_owned(), all }, faults)
    }

    pub fn all(&self) -> &[Preset] {
        &self.all
    }

    /// By its name in any case, or else by its file's stem.
    pub fn find(&self, name: &str) -> Option<&Preset> {
        let name = tidy(name, MAX_NAME_LETTERS);
        let stem = files::file_stem(&name);
        let has_stem = |preset: &&Preset| {
            files::file_stem(&preset.file.as_deref().map_or_else(|| preset.name.clone(), stem_of)) == stem
        };
        self.all.iter().find(|preset| preset.is_named(&name)).or_else(|| self.all.iter().find(has_stem))
    }

    /// Saves the sound in `params`, in place of the player's preset of that name if there is one.
    pub fn save(&mut self, name: &str, params: &Params) -> Result<(), FileError> {
        let name = tidy(name, MAX_NAME_LETTERS);
        if name.is_empty() {
            return Err(FileError::new(&self.folder, "a preset needs a name; type one"));
        }
        let earlier = self.all.iter().find(|preset| preset.is_named(&name)).and_then(|preset| preset.file.clone());
        let path = earlier.unwrap_or_else(|| files::unused_path(&self.folder, &files::file_stem(&name), "toml"));
        // Keeps the description, and whatever else the player wrote there.
        let mut table: Table = files::read_toml(&path).unwrap_or_default();
        table.insert("version".into(), VERSION.into());
        table.insert("name".into(), name.into());
        let mut heard = *params;
        heard.set(lab::SOUND, timbre::in_use(params));
        heard.write_table(Scope::Sound, &mut table);
        files::save(&path, table.to_string().as_bytes())?;
        *self = Self::load(&self.folder).0;
        Ok(())
    }

    /// Deletes one of the player's presets. A built-in one that it hid comes back.
    pub fn delete(&mut self, name: &str) -> Result<(), FileError> {
        let refusal = |cause| FileError::new(Path::new(name), cause);
        let preset = self.find(name).ok_or_else(|| refusal("there is no such preset; check its name"))?;
        let path = preset.file.as_ref().ok_or_else(|| refusal("it is built in; only your own can be deleted"))?;
        files::delete(path)?;
        *self = Self::load(&self.folder).0;
        Ok(())
    }
}

/// A misspelt parameter would otherwise do nothing, and say nothing.
fn unknown_keys(table: &Table) -> impl Iterator<Item = String> {
    let groups = table.iter().filter_map(|(group, keys)| Some((group, keys.as_table()?)));
    groups
        .flat_map(|(group, keys)| keys.keys().map(move |key| format!("{group}.{key}")))
        .filter(|id| !params::in_scope(Scope::Sound).any(|param| param.id == id))
        .map(|id| format!("{id} is not a parameter of the sound; check its spelling"))
}

fn stem_of(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

fn tidy(text: &str, max_letters: usize) -> String {
    files::plain_text(text).trim().chars().take(max_letters).collect::<String>().trim_end().to_owned()
}
