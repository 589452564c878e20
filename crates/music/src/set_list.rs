//! Presets in the order of a concert.

use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::files::{self, FileError};
use crate::shelf::{Shelved, check_version, tidy_name};

const VERSION: u32 = 1;
const MAX_PRESETS: usize = 500;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SetList {
    version: u32,
    name: String,
    /// By name. One may come more than once.
    pub presets: Vec<String>,
}

impl SetList {
    pub fn new(name: &str, presets: Vec<String>) -> Self {
        Self { version: VERSION, name: tidy_name(name), presets }
    }

    pub fn to_toml(&self) -> String {
        toml::to_string_pretty(self).unwrap_or_default()
    }
}

impl Shelved for SetList {
    fn parse(path: &Path, text: &str) -> Result<Self, FileError> {
        let list: Self = files::parse_toml(path, text)?;
        check_version(path, list.version, VERSION)?;
        if list.presets.len() > MAX_PRESETS {
            return Err(FileError::new(path, format!("it has more than the limit of {MAX_PRESETS} presets; split it")));
        }
        Ok(Self::new(&list.name, list.presets.iter().map(|name| tidy_name(name)).collect()))
    }

    fn name(&self) -> &str {
        &self.name
    }
}
