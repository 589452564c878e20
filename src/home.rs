//! Where Uncoil keeps things.

use std::env;
use std::path::PathBuf;

use bevy::prelude::Resource;
use directories::ProjectDirs;

/// `UNCOIL_HOME`, or else the system's folders for settings and for data.
#[derive(Resource, Clone, Debug)]
pub(crate) struct Home {
    config: PathBuf,
    data: PathBuf,
}

impl Home {
    pub(crate) fn find() -> Self {
        let moved = env::var_os("UNCOIL_HOME").filter(|folder| !folder.is_empty()).map(PathBuf::from);
        match (moved, system_folders()) {
            (None, Some(system)) => Self { config: system.config_dir().into(), data: system.data_dir().into() },
            (moved, _) => {
                let folder = moved.unwrap_or_else(|| "uncoil-home".into());
                Self { config: folder.clone(), data: folder }
            }
        }
    }

    pub(crate) fn settings(&self) -> PathBuf {
        self.config.join("settings.toml")
    }

    pub(crate) fn kiosk_settings(&self) -> PathBuf {
        self.config.join("kiosk.toml")
    }

    pub(crate) fn kiosk_log(&self) -> PathBuf {
        self.data.join("kiosk/kiosk.log")
    }

    pub(crate) fn kiosk_visits(&self) -> PathBuf {
        self.data.join("kiosk/visits.csv")
    }

    pub(crate) fn profiles(&self) -> PathBuf {
        self.config.join("profiles")
    }

    pub(crate) fn presets(&self) -> PathBuf {
        self.config.join("presets")
    }

    pub(crate) fn set_lists(&self) -> PathBuf {
        self.config.join("set-lists")
    }

    pub(crate) fn layouts(&self) -> PathBuf {
        self.config.join("layouts")
    }

    pub(crate) fn looks(&self) -> PathBuf {
        self.config.join("looks")
    }

    pub(crate) fn takes(&self) -> PathBuf {
        self.data.join("takes")
    }

    pub(crate) fn progress(&self) -> PathBuf {
        self.data.join("progress")
    }

    pub(crate) fn exports(&self) -> PathBuf {
        self.data.join("exports")
    }

    pub(crate) fn lab(&self) -> PathBuf {
        self.data.join("lab")
    }

    pub(crate) fn gallery(&self) -> PathBuf {
        self.data.join("gallery")
    }

    /// Where ONNX Runtime may be. It belongs to the machine, so `UNCOIL_HOME` does not hide the system's copy.
    pub(crate) fn runtime_folders(&self) -> Vec<PathBuf> {
        let beside_binary = env::current_exe().ok().and_then(|binary| Some(binary.parent()?.to_owned()));
        let system = system_folders().map(|system| system.data_dir().to_owned()).filter(|folder| *folder != self.data);
        beside_binary.into_iter().chain([self.data.clone()]).chain(system).collect()
    }
}

fn system_folders() -> Option<ProjectDirs> {
    ProjectDirs::from("", "", "uncoil")
}
