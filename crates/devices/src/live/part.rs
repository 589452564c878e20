//! One synth in the audio node, and the rooms that are built for it elsewhere.

use uncoil_music::params::Params;
use uncoil_sound::{Room, RoomShape, Synth};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Whose {
    Own,
    Backing,
}

pub(super) struct BuiltRoom {
    pub room: Box<Room>,
    pub rate_hz: u32,
    /// `None` for the player's own impulse response.
    pub shape: Option<RoomShape>,
}

pub(super) struct Part {
    pub synth: Synth,
    pub rate_hz: u32,
    seed: u64,
    /// What the synth is given. Its room is the one that sounds, which may lag the one that is wanted, so that a take
    /// changes room on the very tick that the performance did.
    pub params: Params,
    waiting: Option<BuiltRoom>,
    /// A room has been asked for, and has not yet come.
    asked: bool,
    in_own_room: bool,
}

impl Part {
    pub(super) fn new(rate_hz: u32, seed: u64, params: &Params) -> Self {
        let synth = Synth::new(rate_hz, seed, params);
        Self { synth, rate_hz, seed, params: *params, waiting: None, asked: false, in_own_room: false }
    }

    /// Not for the audio thread: it builds a new synth.
    pub(super) fn retune(&mut self, rate_hz: u32) {
        if rate_hz != self.rate_hz {
            *self = Self::new(rate_hz, self.seed, &self.params);
        }
    }

    /// Takes a room in. Whichever room is not needed comes back, to be freed.
    pub(super) fn receive(&mut self, built: BuiltRoom) -> Option<Box<Room>> {
        self.asked = false;
        if built.rate_hz != self.rate_hz {
            return Some(built.room);
        }
        self.waiting.replace(built).map(|superseded| superseded.room)
    }

    /// Follows `wanted`, and says which room to build, if one is needed.
    pub(super) fn follow(&mut self, wanted: &Params) -> Option<RoomShape> {
        let mut sounding = RoomShape::of(&self.params);
        if let Some(BuiltRoom { room, rate_hz, shape }) = self.waiting.take() {
            match self.synth.change_room(room) {
                Ok(()) => (sounding, self.in_own_room) = (shape.unwrap_or(sounding), shape.is_none()),
                Err(room) => self.waiting = Some(BuiltRoom { room, rate_hz, shape }),
            }
        }
        self.params = *wanted;
        sounding.write_to(&mut self.params);
        let shape = RoomShape::of(wanted);
        let must_ask = shape != sounding && !self.asked && self.waiting.is_none() && !self.in_own_room;
        self.asked |= must_ask;
        must_ask.then_some(shape)
    }
}
