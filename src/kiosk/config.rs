//! The owner's file. What it leaves out comes from the one that ships, which also documents it.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use bevy::prelude::Resource;
use serde::de::Error;
use serde::{Deserialize, Deserializer};
use toml::{Table, Value};
use uncoil_music::files::{self, FileError};
use uncoil_music::params::player::BreathSource;
use uncoil_music::params::{rig, stage};
use uncoil_music::shelf::check_version;
use uncoil_music::song::Song;
use uncoil_music::trainer::can_teach;
use uncoil_music::{Choice, Instrument};

use super::hours::Hours;
use crate::cli::{PlayArgs, Setting, parse_setting};

const SHIPPED: &str = include_str!("../../assets/kiosk/kiosk.toml");
const VERSION: u32 = 1;
pub(super) const PIN_DIGITS: RangeInclusive<usize> = 4..=12;
const MAX_LANGUAGES: usize = 3;
const MAX_TEXT_LETTERS: usize = 200;
const MAX_TUNES: usize = 50;

#[derive(Resource, Deserialize)]
pub(crate) struct Config {
    #[serde(deserialize_with = "pin")]
    pub(super) pin: String,
    languages: Vec<String>,
    look: String,
    #[serde(deserialize_with = "choice")]
    instrument: Instrument,
    #[serde(deserialize_with = "settings")]
    set: Vec<Setting>,
    pub(super) playing: Playing,
    pub(super) volume: Volume,
    pub(super) seconds: Seconds,
    pub(super) gallery: Gallery,
    devices: Devices,
    texts: BTreeMap<String, BTreeMap<String, String>>,
    #[serde(skip)]
    pub(super) songs: Vec<Song>,
}

#[derive(Deserialize)]
pub(super) struct Playing {
    #[serde(deserialize_with = "choice")]
    breath: BreathSource,
    hand_valves: bool,
    pub buttons: bool,
    layout: String,
    tunes: Vec<String>,
    #[serde(deserialize_with = "within::<_, 0, 1>")]
    pub smallest_face: f32,
}

#[derive(Deserialize)]
pub(super) struct Volume {
    #[serde(deserialize_with = "within::<_, {-60}, 0>")]
    pub ceiling_db: f32,
    #[serde(deserialize_with = "within::<_, {-60}, 0>")]
    pub attract_db: f32,
    pub quiet_hours: Vec<Hours>,
    #[serde(deserialize_with = "within::<_, {-60}, 0>")]
    pub quiet_db: f32,
}

#[derive(Clone, Copy, Deserialize)]
pub(super) struct Seconds {
    #[serde(deserialize_with = "within::<_, 0, 60>")]
    pub arrive: f32,
    #[serde(deserialize_with = "within::<_, 1, 60>")]
    pub leave: f32,
    #[serde(deserialize_with = "within::<_, 3, 120>")]
    pub answer: f32,
    #[serde(deserialize_with = "within::<_, 0, 3600>")]
    pub free_play: f32,
    /// No longer than the gestures are remembered.
    #[serde(deserialize_with = "within::<_, 2, 280>")]
    pub tune: f32,
    #[serde(deserialize_with = "within::<_, 0, 86_400>")]
    pub visit: f32,
    #[serde(deserialize_with = "within::<_, 1, 3600>")]
    pub attract_take: f32,
    #[serde(deserialize_with = "within::<_, 0, 86_400>")]
    pub attract_rest: f32,
}

#[derive(Deserialize)]
pub(super) struct Gallery {
    pub offer: bool,
    name: String,
    server: String,
    pub attract: Whose,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Whose {
    Nothing,
    Own,
    Everyone,
}

#[derive(Deserialize)]
struct Devices {
    camera: String,
    microphone: String,
    output: String,
}

impl Config {
    /// The first run writes the file, with a PIN of its own.
    pub(super) fn open_or_create(path: &Path) -> Result<Self, FileError> {
        if path.symlink_metadata().is_ok() {
            return Self::open(path);
        }
        let pin = format!("{:06}", fastrand::u32(..1_000_000));
        let text = SHIPPED.replacen("pin = \"\"", &format!("pin = \"{pin}\""), 1);
        match files::save(path, text.as_bytes()) {
            Ok(()) => {
                crate::say(&format!("The kiosk's settings, and the PIN for leaving it, are in {}", path.display()))
            }
            Err(fault) => crate::say(&format!("{fault}. For this run, the PIN for leaving is {pin}.")),
        }
        Self::parse(path, &text)
    }

    pub(super) fn open(path: &Path) -> Result<Self, FileError> {
        Self::parse(path, &files::read_text(path)?)
    }

    pub(super) fn parse(path: &Path, text: &str) -> Result<Self, FileError> {
        let refusal = |cause: &str| FileError::new(path, cause);
        let owners: Table = files::parse_toml(path, text)?;
        let version = owners.get("version").and_then(Value::as_integer).and_then(|version| version.try_into().ok());
        check_version(
            path,
            version.ok_or_else(|| refusal("it is not a kiosk's settings, which start with version = 1"))?,
            VERSION,
        )?;
        let mut table: Table = files::parse_toml(path, SHIPPED)?;
        for key in lay_over(&mut table, owners, "") {
            crate::say(&refusal(&format!("{key} is not a setting, and does nothing; check its spelling")).to_string());
        }
        let mut config: Self = table.try_into().map_err(|error| refusal(error.to_string().trim()))?;
        config.check().map_err(|cause| refusal(&cause))?;
        config.songs = songs_named(&config.playing.tunes, path)?;
        Ok(config)
    }

    fn check(&self) -> Result<(), String> {
        if let Some(language) = self.languages.iter().find(|language| !self.texts.contains_key(*language)) {
            Err(format!("the language \"{language}\" has no texts; add them under [texts.{language}]"))
        } else if self.languages.len() > MAX_LANGUAGES {
            Err(format!("the screen has room for {MAX_LANGUAGES} languages; name fewer"))
        } else if self.texts.values().flat_map(BTreeMap::values).any(|text| text.chars().count() > MAX_TEXT_LETTERS) {
            Err(format!("a text is over {MAX_TEXT_LETTERS} letters long; shorten it"))
        } else if !(1..=MAX_TUNES).contains(&self.playing.tunes.len()) {
            Err(format!("playing.tunes must name 1 to {MAX_TUNES} songs"))
        } else if !can_teach(self.instrument) {
            Err(format!("the {} is not played by the lips; choose a brass instrument", self.instrument.id()))
        } else {
            Ok(())
        }
    }

    /// A flag that was given wins, so that an owner can try things out.
    pub(super) fn fill_in(&self, args: &mut PlayArgs) {
        let fill = |flag: &mut Option<String>, value: &str| {
            *flag = flag.take().or(Some(value.trim().to_owned()).filter(|value| !value.is_empty()));
        };
        fill(&mut args.camera, &self.devices.camera);
        fill(&mut args.mic, &self.devices.microphone);
        fill(&mut args.output, &self.devices.output);
        fill(&mut args.look, &self.look);
        fill(&mut args.layout, &self.playing.layout);
        fill(&mut args.profile, &self.gallery.name);
        fill(&mut args.server.server, &self.gallery.server);
        args.breath.get_or_insert(self.playing.breath);
        args.hands |= self.playing.hand_valves;
        args.fullscreen |= args.size.is_none();
        if args.sound.preset.is_none() {
            args.sound.instrument.get_or_insert(self.instrument);
        }
        // The readouts are in English only. The volume rises once the kiosk has looked at the clock.
        args.sound.settings.splice(..0, [(stage::READOUTS, 0.0)].into_iter().chain(self.set.iter().copied()));
        args.sound.settings.push((rig::VOLUME, rig::VOLUME.min));
    }

    /// A text in each language that has it, the main one first.
    pub(super) fn words(&self, key: &str) -> impl Iterator<Item = &str> {
        let texts = self.languages.iter().filter_map(move |language| self.texts.get(language)?.get(key));
        texts.map(|text| text.trim()).filter(|text| !text.is_empty())
    }
}

/// Gives the keys that `under` does not know.
fn lay_over(under: &mut Table, over: Table, prefix: &str) -> Vec<String> {
    let mut unknown = Vec::new();
    for (key, value) in over {
        match (under.get_mut(&key), value) {
            (Some(Value::Table(under)), Value::Table(over)) => {
                unknown.extend(lay_over(under, over, &format!("{prefix}{key}.")))
            }
            (None, _) if prefix != "texts." => unknown.push(format!("{prefix}{key}")),
            (_, value) => drop(under.insert(key, value)),
        }
    }
    unknown
}

fn songs_named(names: &[String], settings: &Path) -> Result<Vec<Song>, FileError> {
    let built_in = Song::built_in();
    let song = |name: &String| {
        let path: PathBuf = settings.with_file_name("").join(name);
        match built_in.iter().find(|song| files::file_stem(&song.title) == files::file_stem(name)) {
            Some(song) => Ok(song.clone()),
            None if path.exists() => Song::open(&path),
            None => Err(FileError::new(
                settings,
                format!("the tune \"{name}\" is neither built in nor a file; check its name"),
            )),
        }
    };
    names.iter().map(song).collect()
}

fn choice<'de, D: Deserializer<'de>, T: Choice>(from: D) -> Result<T, D::Error> {
    let ids = || T::NAMES.iter().map(|name| name.id).collect::<Vec<_>>().join(", ");
    T::from_id(String::deserialize(from)?.trim().to_lowercase().as_str())
        .ok_or_else(|| D::Error::custom(format!("write one of {}", ids())))
}

fn within<'de, D: Deserializer<'de>, const LEAST: i32, const MOST: i32>(from: D) -> Result<f32, D::Error> {
    let number = f32::deserialize(from).ok().filter(|number| (LEAST as f32..=MOST as f32).contains(number));
    number.ok_or_else(|| D::Error::custom(format!("write a number from {LEAST} to {MOST}")))
}

fn settings<'de, D: Deserializer<'de>>(from: D) -> Result<Vec<Setting>, D::Error> {
    let parse = |text: &String| parse_setting(text).map_err(|cause| D::Error::custom(format!("\"{text}\": {cause}")));
    Vec::<String>::deserialize(from)?.iter().map(parse).collect()
}

/// With or without its quotes.
fn pin<'de, D: Deserializer<'de>>(from: D) -> Result<String, D::Error> {
    let pin = match Value::deserialize(from)? {
        Value::String(text) => text.trim().to_owned(),
        other => other.to_string(),
    };
    let is_sound =
        pin.is_empty() || (PIN_DIGITS.contains(&pin.len()) && pin.bytes().all(|digit| digit.is_ascii_digit()));
    if is_sound { Ok(pin) } else { Err(D::Error::custom("write 4 to 12 digits")) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_shipped_text_is_in_both_languages() {
        let config = Config::parse(Path::new("kiosk.toml"), SHIPPED).unwrap();
        assert!(config.texts["en"].keys().eq(config.texts["es"].keys()));
        assert_eq!(config.words("close").collect::<Vec<_>>(), ["Close your mouth", "Cierra la boca"]);
    }

    #[test]
    fn the_first_version_opens_with_the_owners_values_over_the_shipped_ones() {
        let config = Config::parse(Path::new("kiosk.toml"), include_str!("../../tests/data/kiosk-v1.toml")).unwrap();
        assert_eq!((config.pin.as_str(), config.instrument), ("2468", Instrument::Trumpet));
        assert_eq!((config.volume.ceiling_db, config.seconds.leave, config.seconds.tune), (-12.0, 5.0, 60.0));
        assert_eq!(config.words("close").collect::<Vec<_>>(), ["Fermez la bouche", "Close your mouth"]);
        assert_eq!(config.words("open").collect::<Vec<_>>(), ["Say ah"]);
        assert_eq!(config.songs[0].title, "Frère Jacques");
    }
}
