//! The settings file: read once, saved as it changes, and never at the cost of what it held.

use std::path::{Path, PathBuf};

use bevy::prelude::*;
use serde::{Deserialize, Serialize};
use toml::Table;
use uncoil_music::files::{self, FileError};
use uncoil_music::params::{Params, Scope};
use uncoil_music::take::Place;

use crate::app::{Dials, FrameStep, Notices, Parting, every_second};

const VERSION: u32 = 1;
const SCOPES: [Scope; 3] = [Scope::Sound, Scope::Rig, Scope::Stage];

pub(crate) fn plugin(app: &mut App) {
    app.add_systems(Update, (follow_dials, save.run_if(every_second())).chain().in_set(FrameStep::Keep));
    app.add_systems(Parting, (follow_dials, save).chain());
}

/// A device by its identity and its name. The name `none` turns it off.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Device {
    pub id: Option<String>,
    pub name: String,
}

impl Device {
    pub(crate) const NONE: &str = "none";

    /// The one that a flag names, or else the one that was saved.
    pub(crate) fn wanted(flag: Option<&String>, saved: Option<&Self>) -> Option<Self> {
        flag.map(|name| Self { id: None, name: name.clone() }).or(saved.cloned())
    }

    pub(crate) fn is_off(&self) -> bool {
        self.name.trim().eq_ignore_ascii_case(Self::NONE)
    }
}

/// The things that are chosen by name, and so are not parameters.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Chosen {
    pub profile: Option<String>,
    pub layout: Option<String>,
    pub look: Option<String>,
    pub set_list: Option<String>,
    pub room_file: Option<PathBuf>,
    pub midi_in: Option<String>,
    pub midi_out: Option<String>,
    pub osc_in: Option<u16>,
    pub osc_out: Option<String>,
    pub gallery_server: Option<String>,
    pub gallery_creds: Option<PathBuf>,
    pub gallery_tls_ca: Option<PathBuf>,
    /// Degrees north and east.
    pub place: Option<[f32; 2]>,
    pub camera: Option<Device>,
    pub microphone: Option<Device>,
    pub output: Option<Device>,
    /// Keys from other releases.
    #[serde(flatten)]
    rest: Table,
}

impl Chosen {
    pub(crate) fn place(&self) -> Option<Place> {
        self.place.map(|[north_deg, east_deg]| Place::new(north_deg, east_deg))
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
struct Stored {
    version: u32,
    chosen: Chosen,
    /// The parameters, and keys from other releases.
    #[serde(flatten)]
    rest: Table,
}

#[derive(Resource)]
pub(crate) struct Settings {
    pub chosen: Chosen,
    /// What is to be kept: the file's values, and changes made since. Flags never get here.
    pub params: Params,
    path: PathBuf,
    stored: Stored,
    saved: (Chosen, Params),
    /// Nothing is saved: this is a kiosk, or the file could be neither read nor moved.
    untouchable: bool,
}

impl Settings {
    /// The defaults, for a run that neither reads nor changes the player's own.
    pub(crate) fn unsaved() -> Self {
        let (chosen, params, path, stored, saved) = Default::default();
        Self { chosen, params, path, stored, saved, untouchable: true }
    }

    /// Reads the file and changes nothing. What could not be read is described, and has its default.
    pub(crate) fn read(path: &Path) -> (Self, Vec<FileError>) {
        let read = if path.exists() { files::read_toml::<Stored>(path) } else { Ok(Stored::default()) };
        let mut faults: Vec<FileError> = read.as_ref().err().cloned().into_iter().collect();
        let stored = read.unwrap_or_default();
        let mut params = Params::default();
        for scope in SCOPES {
            faults.extend(params.read_table(scope, &stored.rest).into_iter().map(|fault| FileError::new(path, fault)));
        }
        let chosen = stored.chosen.clone();
        (
            Self { saved: (chosen.clone(), params), chosen, params, path: path.to_owned(), stored, untouchable: false },
            faults,
        )
    }

    /// Reads the file to play with. One with faults is kept aside, and what could be read takes its place.
    pub(crate) fn open(path: &Path, notices: &mut Notices) -> Self {
        let (mut settings, faults) = Self::read(path);
        let Some(fault) = faults.first() else { return settings };
        match files::keep_aside(path) {
            Ok(aside) => {
                notices.warn(format!("{fault}. The file was kept as {}, and defaults stand in.", aside.display()));
                notices.warn_each(settings.write().err());
            }
            Err(_) => {
                notices
                    .warn(format!("{fault}. Defaults stand in, and nothing will be saved until the file is mended."));
                settings.untouchable = true;
            }
        }
        settings
    }

    fn write(&mut self) -> Result<(), FileError> {
        self.stored.version = self.stored.version.max(VERSION);
        self.stored.chosen = self.chosen.clone();
        SCOPES.into_iter().for_each(|scope| self.params.write_table(scope, &mut self.stored.rest));
        let text = toml::to_string(&self.stored)
            .map_err(|error| FileError::new(&self.path, format!("it could not be saved: {error}")))?;
        files::save(&self.path, text.as_bytes())?;
        // Only now, so that a save that failed is tried again.
        self.saved = (self.chosen.clone(), self.params);
        Ok(())
    }
}

fn follow_dials(mut settings: ResMut<Settings>, dials: Res<Dials>) {
    for (param, value) in dials.changes().filter(|(param, _)| SCOPES.contains(&param.scope)) {
        settings.params.set(param, value);
    }
}

fn save(mut settings: ResMut<Settings>, mut notices: ResMut<Notices>) {
    if !settings.untouchable && (settings.saved.0 != settings.chosen || settings.saved.1 != settings.params) {
        notices.warn_each(settings.write().err());
    }
}
