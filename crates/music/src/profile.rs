//! What Uncoil has learnt of one player: their pairs, their fingers, and their settings for lips and breath.

use std::path::Path;

use serde::{Deserialize, Serialize};
use toml::Table;

use crate::embouchure::Pairs;
use crate::files::{self, FileError};
use crate::params::{Params, Scope};
use crate::shelf::{Shelved, check_version, tidy_name};

const VERSION: u32 = 1;

/// How far each finger curls when it is up and when it is down, from the index to the little finger.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Fingers {
    pub up_deg: [f32; 4],
    pub down_deg: [f32; 4],
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Profile {
    version: u32,
    name: String,
    /// They have been through calibration, or have declined it, so it is not offered again.
    #[serde(default)]
    pub welcomed: bool,
    #[serde(default)]
    pub pairs: Pairs,
    pub fingers: Option<Fingers>,
    /// Only those of [`Scope::Player`] are kept.
    #[serde(skip)]
    pub params: Params,
    /// The parameters as they were written, and keys from other releases.
    #[serde(flatten)]
    rest: Table,
}

impl Profile {
    pub fn named(name: &str) -> Self {
        let (pairs, params) = Default::default();
        Self {
            version: VERSION,
            name: tidy_name(name),
            welcomed: false,
            pairs,
            fingers: None,
            params,
            rest: Table::new(),
        }
    }

    pub fn to_toml(&self) -> String {
        let mut written = self.clone();
        self.params.write_table(Scope::Player, &mut written.rest);
        toml::to_string(&written).unwrap_or_default()
    }
}

impl Shelved for Profile {
    fn parse(path: &Path, text: &str) -> Result<Self, FileError> {
        let mut profile: Self = files::parse_toml(path, text)?;
        check_version(path, profile.version, VERSION)?;
        profile.name = tidy_name(&profile.name);
        match profile.params.read_table(Scope::Player, &profile.rest).into_iter().next() {
            Some(fault) => Err(FileError::new(path, fault)),
            None => Ok(profile),
        }
    }

    fn name(&self) -> &str {
        &self.name
    }
}
