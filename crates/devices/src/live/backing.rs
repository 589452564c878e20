//! A take or a remote player, sounding beside the player on a synth of its own.

use std::sync::Arc;

use uncoil_music::Gesture;
use uncoil_music::params::{Param, Params};
use uncoil_music::take::{Playhead, Take};

use super::part::Part;
use crate::gallery::Listener;

/// Values that stand in for a take's own, to play it on another voice.
pub type Overrides = Vec<(&'static Param, f32)>;

enum Feed {
    Take(Playhead),
    Remote(Listener),
}

/// What to play beside the player.
pub struct Backing {
    feed: Feed,
    overrides: Overrides,
    paused: bool,
}

impl Backing {
    pub fn take(take: Arc<Take>, overrides: Overrides) -> Self {
        Self { feed: Feed::Take(Playhead::new(take)), overrides, paused: false }
    }

    pub fn remote(listener: Listener) -> Self {
        Self { feed: Feed::Remote(listener), overrides: Vec::new(), paused: false }
    }

    fn params(&self) -> Params {
        let mut params = *match &self.feed {
            Feed::Take(playhead) => playhead.params(),
            Feed::Remote(listener) => listener.params(),
        };
        self.overrides.iter().for_each(|&(param, value)| params.set(param, value));
        params
    }
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Transport {
    /// To a tick.
    Seek(u64),
    Speed(f32),
    Looping(bool),
    Paused(bool),
    Recast(Overrides),
}

/// Where the backing has got to.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    pub tick: u64,
    pub paused: bool,
    pub finished: bool,
}

/// A backing with its synth, ready for the audio node.
pub(super) struct Cast {
    backing: Backing,
    pub part: Part,
    pub gesture: Gesture,
    /// Its params with the overrides, before the room has caught up.
    pub wanted: Params,
}

impl Cast {
    pub(super) fn new(backing: Backing, rate_hz: u32) -> Self {
        let seed = match &backing.feed {
            Feed::Take(playhead) => playhead.take().header.seed,
            Feed::Remote(_) => 0,
        };
        let wanted = backing.params();
        Self { part: Part::new(rate_hz, seed, &wanted), backing, gesture: Gesture::REST, wanted }
    }

    /// Moves on to the next millisecond's gesture.
    pub(super) fn advance(&mut self) {
        let step = match &mut self.backing.feed {
            Feed::Take(_) if self.backing.paused => None,
            Feed::Take(playhead) => Some(playhead.tick()),
            // A stream cannot be paused, only left unheard.
            Feed::Remote(listener) => Some(listener.tick()).filter(|_| !self.backing.paused),
        };
        if step.is_some_and(|step| step.silence) {
            self.part.synth.silence();
        }
        self.gesture = step.map_or(Gesture { breath: 0, hits: [0; 3], ..self.gesture }, |step| step.gesture);
        self.wanted = self.backing.params();
    }

    pub(super) fn silence(&mut self) {
        self.backing.paused = true;
        self.part.synth.silence();
    }

    /// Returns overrides that are spent, to be freed elsewhere.
    pub(super) fn change(&mut self, change: Transport) -> Option<Overrides> {
        match (change, &mut self.backing.feed) {
            (Transport::Recast(overrides), _) => {
                return Some(std::mem::replace(&mut self.backing.overrides, overrides));
            }
            (Transport::Paused(paused), _) => self.backing.paused = paused,
            (Transport::Seek(tick), Feed::Take(playhead)) => playhead.seek(tick),
            (Transport::Speed(speed), Feed::Take(playhead)) => playhead.set_speed(speed),
            (Transport::Looping(looping), Feed::Take(playhead)) => playhead.set_looping(looping),
            (_, Feed::Remote(_)) => {}
        }
        None
    }

    pub(super) fn progress(&self) -> Progress {
        let paused = self.backing.paused;
        match &self.backing.feed {
            Feed::Take(playhead) => Progress { tick: playhead.position(), paused, finished: playhead.is_finished() },
            Feed::Remote(_) => Progress { paused, ..Progress::default() },
        }
    }
}
