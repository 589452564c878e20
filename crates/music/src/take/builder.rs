//! Makes a take in memory.

use super::frames::{Cursor, Packer};
use super::{Event, Header, Take, TakeError, Timed};
use crate::params::Param;

/// A seek reads at most this many events, which takes some microseconds.
const EVENTS_A_LANDMARK: usize = 1024;

/// A place from which a take can be read without reading all that came before.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Landmark {
    pub cursor: Cursor,
    /// The latest value of each parameter that has changed since the header.
    pub changed: Vec<(&'static Param, f32)>,
}

pub struct TakeBuilder {
    header: Header,
    packer: Packer,
    /// The tick of the first event for which there was no room.
    full_at: Option<u64>,
}

impl TakeBuilder {
    /// The take starts at tick 0, with the gesture at rest.
    pub fn new(header: Header) -> Self {
        Self { packer: Packer::new(&header.params), header: header.cleaned(), full_at: None }
    }

    /// Give events in order. One that changes nothing costs nothing, so every tick's gesture may be given.
    pub fn record(&mut self, timed: Timed) {
        if self.full_at.is_none() && self.try_record(timed).is_err() {
            self.full_at = Some(timed.tick);
        }
    }

    /// The take has reached its limit of length or size, and will end there.
    pub fn is_full(&self) -> bool {
        self.full_at.is_some()
    }

    pub(super) fn try_record(&mut self, timed: Timed) -> Result<(), TakeError> {
        self.packer.pack(timed)
    }

    /// Ends the take at `tick`, or just after its last event if that is later.
    pub fn finish(mut self, tick: u64) -> Take {
        let duration = self.packer.end(self.full_at.map_or(tick, |full_at| full_at.min(tick)));
        let body = self.packer.bytes;
        Take { header: self.header, landmarks: landmarks(&body), body, duration, was_cut: false }
    }
}

fn landmarks(body: &[u8]) -> Vec<Landmark> {
    let mut landmarks = Vec::new();
    let mut here = Landmark { cursor: Cursor::default(), changed: Vec::new() };
    for count in 1.. {
        let Some(timed) = here.cursor.next_event(body) else { break };
        if let Event::Param(param, value) = timed.event {
            here.changed.retain(|&(changed, _)| changed != param);
            here.changed.push((param, value));
        }
        if count % EVENTS_A_LANDMARK == 0 {
            landmarks.push(here.clone());
        }
    }
    landmarks
}
