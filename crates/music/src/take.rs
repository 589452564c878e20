//! A performance kept as its gestures. Time is in ticks of one millisecond. `docs/takes.md` gives the format.

mod baseline;
mod builder;
mod date;
mod demo;
mod error;
mod event;
mod frames;
mod header;
mod json;
pub mod live;
mod memory;
mod midi;
mod place;
mod playhead;
mod recorder;
mod thinner;
mod wire;

use std::path::Path;

pub use builder::TakeBuilder;
pub use date::Date;
pub use error::TakeError;
pub use event::{Event, Step, Timed};
pub use header::Header;
pub use memory::Memory;
pub use place::{Place, Region, land_outlines};
pub use playhead::Playhead;
pub use recorder::Recorder;
pub use thinner::Thinner;

use crate::Gesture;
use crate::files::{self, FileError};
use crate::params::{self, Params, Scope, lab};
use crate::timbre::{self, Timbre};
use builder::Landmark;
use frames::{Cursor, Frame};
use wire::Input;

const FORMAT_VERSION: u64 = 1;
const MAX_HOURS: u64 = 4;
const MAX_TICKS: u64 = MAX_HOURS * 3600 * Gesture::TICKS_PER_S as u64;
/// About twice what the longest take needs at 300 bytes a second.
const MAX_BYTES: usize = 8 << 20;

/// The events stay packed as the file has them, so an hour of playing is under a megabyte of memory.
#[derive(Clone, Debug, PartialEq)]
pub struct Take {
    pub header: Header,
    /// Always well formed, because only a [`TakeBuilder`] writes it.
    body: Vec<u8>,
    landmarks: Vec<Landmark>,
    duration: u64,
    was_cut: bool,
}

impl Take {
    /// Opens a take or its JSON, whatever the file is called.
    pub fn open(path: &Path) -> Result<Self, FileError> {
        let bytes = files::read_bytes(path, json::MAX_BYTES as u64)?;
        Self::from_bytes(&bytes).map_err(|error| FileError::new(path, error))
    }

    /// Reads a take or its JSON. One that is cut after its header ends at the cut: see [`Take::was_cut`].
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, TakeError> {
        match bytes {
            [] => Err(TakeError::Empty),
            _ if header::begins(bytes) => Self::unpack(bytes),
            _ => json::read(bytes),
        }
    }

    fn unpack(bytes: &[u8]) -> Result<Self, TakeError> {
        let mut input = Input(bytes);
        let (header, stated_duration) = Header::read(&mut input)?;
        if bytes.len() > MAX_BYTES {
            return Err(TakeError::TooLong);
        }
        let mut builder = TakeBuilder::new(header);
        let mut cursor = Cursor::default();
        let was_cut = loop {
            match cursor.next(input.0) {
                Ok(Frame::Event(event)) => builder.try_record(Timed { tick: cursor.tick, event })?,
                Ok(Frame::Wait) => {}
                Ok(Frame::End) => break false,
                Err(TakeError::Cut) => break true,
                Err(error) => return Err(error),
            }
        };
        if !was_cut && stated_duration.is_some_and(|stated| stated != cursor.tick) {
            return Err(TakeError::Damaged("its events do not add up to its length".into()));
        }
        Ok(Self { was_cut, ..builder.finish(cursor.tick) })
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = self.header.to_bytes(Some(self.duration));
        bytes.extend_from_slice(&self.body);
        bytes
    }

    /// One line an event. It converts back without loss.
    pub fn to_json(&self) -> String {
        json::write(self)
    }

    /// Saves it whole or not at all: as JSON if the name ends in `.json`, and otherwise packed.
    pub fn save(&self, path: &Path) -> Result<(), FileError> {
        if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json")) {
            return files::save(path, &self.to_bytes());
        }
        let json = self.to_json();
        json::check_size(json.as_bytes()).map_err(|error| FileError::new(path, error))?;
        files::save(path, json.as_bytes())
    }

    /// Every change, in order, with ticks counted from the start of the take.
    pub fn events(&self) -> impl Iterator<Item = Timed> {
        let mut cursor = Cursor::default();
        std::iter::from_fn(move || cursor.next_event(&self.body))
    }

    /// The same playing with another sound. `adjust` is applied to the take's sound at the start and at every change.
    pub fn adjusted(&self, adjust: impl Fn(&mut Params)) -> Self {
        let adjusted = |mut params| {
            adjust(&mut params);
            params
        };
        let mut own = self.header.params;
        let mut builder = TakeBuilder::new(Header { params: adjusted(own), ..self.header.clone() });
        for timed in self.events() {
            let Event::Param(param, value) = timed.event else {
                builder.record(timed);
                continue;
            };
            own.set(param, value);
            let sound = adjusted(own);
            let settings = params::in_scope(Scope::Sound).map(|param| Event::Param(param, sound.get(param)));
            settings.for_each(|event| builder.record(Timed { event, ..timed }));
        }
        builder.finish(self.duration)
    }

    /// The lab sounds that it carries, each once. They may have been made from someone's voice.
    pub fn lab_sounds(&self) -> Vec<&'static Timbre> {
        let mut sounds: Vec<_> = Timbre::of(&self.header.params).into_iter().collect();
        for timed in self.events() {
            if let Event::Param(param, value) = timed.event
                && param == lab::SOUND
            {
                sounds.extend(timbre::get(value).filter(|sound| !sounds.contains(sound)));
            }
        }
        sounds
    }

    /// In ticks.
    pub fn duration(&self) -> u64 {
        self.duration
    }

    /// The file stopped short, as after a crash, and the take ends there.
    pub fn was_cut(&self) -> bool {
        self.was_cut
    }

    /// Nothing is blown or struck in it.
    pub fn is_silent(&self) -> bool {
        !self.events().any(|timed| matches!(timed.event, Event::Gesture(gesture) if event::sounds(&gesture)))
    }
}
