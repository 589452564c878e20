//! A take as JSON that people can read and edit: the header, then one line an event.

use std::collections::BTreeMap;
use std::fmt;

use serde::de::Visitor;
use serde::{Deserialize, Deserializer, Serialize};

use super::event::held;
use super::header::check_version;
use super::{Date, Event, FORMAT_VERSION, Header, MAX_TICKS, Place, Take, TakeBuilder};
use super::{TakeError, Timed, baseline};
use crate::files::decode_text;
use crate::params::{self, Kind, Param, Scope};
use crate::timbre::TimbreError;
use crate::{Gesture, Lips, Valves, timbre};

const FORMAT_NAME: &str = "uncoil-take";
pub(super) const MAX_BYTES: usize = 32 << 20;
/// An hour with every control moving has about this many, and they are read in well under a second.
const MAX_FIELDS: usize = 1_600_000;

/// Read first, because a newer format may differ in all the rest.
#[derive(Deserialize)]
struct Label {
    format: Option<String>,
    version: Option<u64>,
}

#[derive(Serialize, Deserialize)]
struct Document {
    format: String,
    version: u64,
    #[serde(default)]
    title: String,
    #[serde(default)]
    player: String,
    date: Option<String>,
    place: Option<Degrees>,
    #[serde(default)]
    seed: u64,
    duration_ms: u64,
    #[serde(default)]
    params: Settings,
    events: Vec<Line>,
}

#[derive(Serialize, Deserialize)]
struct Degrees {
    latitude: f32,
    longitude: f32,
}

type Settings = BTreeMap<String, Setting>;

#[derive(Serialize)]
#[serde(untagged)]
enum Setting {
    Switch(bool),
    Number(f32),
    Option(String),
}

/// A derived reader would copy a list of any size into memory before refusing it.
impl<'de> Deserialize<'de> for Setting {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(SettingVisitor)
    }
}

struct SettingVisitor;

impl Visitor<'_> for SettingVisitor {
    type Value = Setting;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a number, true, false or the name of an option")
    }

    fn visit_bool<E>(self, on: bool) -> Result<Setting, E> {
        Ok(Setting::Switch(on))
    }

    fn visit_i64<E>(self, number: i64) -> Result<Setting, E> {
        Ok(Setting::Number(number as f32))
    }

    fn visit_u64<E>(self, number: u64) -> Result<Setting, E> {
        Ok(Setting::Number(number as f32))
    }

    fn visit_f64<E>(self, number: f64) -> Result<Setting, E> {
        Ok(Setting::Number(number as f32))
    }

    fn visit_str<E>(self, id: &str) -> Result<Setting, E> {
        Ok(Setting::Option(id.into()))
    }
}

/// Only what changes is given.
#[derive(Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Line {
    ms: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    breath: Option<u8>,
    #[serde(skip_serializing_if = "Option::is_none")]
    partial: Option<f32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    note: Option<f32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    valves: Option<[u8; 4]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    slide: Option<u8>,
    #[serde(skip_serializing_if = "Option::is_none")]
    vibrato_depth: Option<u8>,
    #[serde(skip_serializing_if = "Option::is_none")]
    vibrato_rate: Option<u8>,
    #[serde(skip_serializing_if = "Option::is_none")]
    expression: Option<u8>,
    #[serde(skip_serializing_if = "Option::is_none")]
    boost: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    hits: Option<[u8; 3]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    silence: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    params: Option<Settings>,
}

fn setting(param: &Param, value: f32) -> (String, Setting) {
    let setting = match param.kind {
        Kind::Choice(names) => Setting::Option(names[value as usize].id.into()),
        Kind::Timbre => Setting::Option(timbre::to_text(value)),
        Kind::Switch => Setting::Switch(value > 0.0),
        _ => Setting::Number(value),
    };
    (param.id.into(), setting)
}

fn resolve((id, setting): (String, Setting)) -> Result<(&'static Param, f32), TakeError> {
    let param = baseline::find(&id)?;
    let value = match setting {
        Setting::Switch(_) | Setting::Number(_) if param.kind == Kind::Timbre => Err(TimbreError::Damaged)?,
        Setting::Switch(on) => f32::from(on),
        Setting::Number(number) => number,
        Setting::Option(id) => baseline::option(param, &id)?,
    };
    Ok((param, value))
}

impl Line {
    fn between(ms: u64, from: Gesture, to: Gesture) -> Self {
        fn changed<T: PartialEq>(from: T, to: T) -> Option<T> {
            (from != to).then_some(to)
        }
        let (partial, note) = match changed(from.lips, to.lips) {
            Some(Lips::Partial(fixed)) => (Some(f32::from(fixed) / 256.0), None),
            Some(Lips::Note(fixed)) => (None, Some(f32::from(fixed) / 256.0)),
            None => (None, None),
        };
        Self {
            ms,
            breath: changed(from.breath, to.breath),
            partial,
            note,
            valves: changed(from.valves.0, to.valves.0),
            slide: changed(from.slide, to.slide),
            vibrato_depth: changed(from.vibrato_depth, to.vibrato_depth),
            vibrato_rate: changed(from.vibrato_rate, to.vibrato_rate),
            expression: changed(from.expression, to.expression),
            boost: changed(from.boost, to.boost),
            hits: changed([0; 3], to.hits),
            ..Self::default()
        }
    }

    fn after(&self, from: Gesture) -> Gesture {
        Gesture {
            breath: self.breath.unwrap_or(from.breath),
            lips: self.partial.map(Lips::partial).or(self.note.map(Lips::note)).unwrap_or(from.lips),
            valves: self.valves.map_or(from.valves, Valves),
            slide: self.slide.unwrap_or(from.slide),
            vibrato_depth: self.vibrato_depth.unwrap_or(from.vibrato_depth),
            vibrato_rate: self.vibrato_rate.unwrap_or(from.vibrato_rate),
            expression: self.expression.unwrap_or(from.expression),
            boost: self.boost.unwrap_or(from.boost),
            hits: self.hits.unwrap_or_default(),
        }
    }
}

pub(super) fn write(take: &Take) -> String {
    let header = take.header.cleaned();
    let degrees =
        |place: Place| Degrees { latitude: place.latitude_deg().into(), longitude: place.longitude_deg().into() };
    let document = Document {
        format: FORMAT_NAME.into(),
        version: FORMAT_VERSION,
        title: header.title,
        player: header.player,
        date: Some(header.date.timestamp()),
        place: header.place.map(degrees),
        seed: header.seed,
        duration_ms: take.duration,
        params: params::in_scope(Scope::Sound).map(|param| setting(param, header.params.get(param))).collect(),
        events: Vec::new(),
    };
    // Pretty printing would give every field of an event a line, so the empty list is reopened and filled here.
    let mut text = serde_json::to_string_pretty(&document).unwrap_or_default();
    text.truncate(text.rfind(']').unwrap_or_default());
    let mut gesture = Gesture::REST;
    for (index, Timed { tick: ms, event }) in take.events().enumerate() {
        let line = match event {
            Event::Gesture(next) => Line::between(ms, std::mem::replace(&mut gesture, next), next),
            Event::Param(param, value) => Line { ms, params: Some([setting(param, value)].into()), ..Line::default() },
            Event::Silence => Line { ms, silence: Some(true), ..Line::default() },
        };
        text += if index == 0 { "\n    " } else { ",\n    " };
        text += &serde_json::to_string(&line).unwrap_or_default();
    }
    text + "\n  ]\n}\n"
}

pub(super) fn check_size(json: &[u8]) -> Result<(), TakeError> {
    let fits = json.len() <= MAX_BYTES && json.iter().filter(|&&byte| byte == b':').count() <= MAX_FIELDS;
    if fits { Ok(()) } else { Err(TakeError::TooLongForJson) }
}

pub(super) fn read(bytes: &[u8]) -> Result<Take, TakeError> {
    if !decode_text(&bytes[..bytes.len().min(4096)]).trim_start().starts_with('{') {
        return Err(TakeError::NotATake);
    }
    check_size(bytes)?;
    let text = decode_text(bytes);
    match serde_json::from_str(&text) {
        Ok(Label { format: Some(format), version }) if format == FORMAT_NAME => check_version(version.unwrap_or(1))?,
        Err(error) if !error.is_data() => return Err(TakeError::damaged(error)),
        _ => return Err(TakeError::NotATake),
    }
    let document: Document = serde_json::from_str(&text).map_err(TakeError::damaged)?;
    if document.duration_ms > MAX_TICKS {
        return Err(TakeError::TooLong);
    }
    let date = document.date.map_or(Some(Date::default()), |date| Date::parse(&date));
    let mut header = Header {
        params: baseline::params(),
        seed: document.seed,
        title: document.title,
        player: document.player,
        date: date.ok_or_else(|| TakeError::damaged("its date is not like 2026-12-21T08:49:01Z"))?,
        place: document.place.map(|place| Place::new(place.latitude, place.longitude)),
    };
    for setting in document.params {
        let (param, value) = resolve(setting)?;
        header.params.set(param, value);
    }

    let mut builder = TakeBuilder::new(header);
    let (mut gesture, mut tick) = (Gesture::REST, 0);
    for mut line in document.events {
        if line.ms < tick {
            return Err(TakeError::damaged(format!("its event at {} ms comes after one at {tick} ms", line.ms)));
        }
        tick = line.ms;
        for setting in line.params.take().unwrap_or_default() {
            let (param, value) = resolve(setting)?;
            builder.try_record(Timed { tick, event: Event::Param(param, value) })?;
        }
        if line.silence == Some(true) {
            builder.try_record(Timed { tick, event: Event::Silence })?;
        }
        gesture = line.after(held(gesture));
        builder.try_record(Timed { tick, event: Event::Gesture(gesture) })?;
    }
    Ok(builder.finish(document.duration_ms))
}
