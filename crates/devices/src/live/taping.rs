//! Where the node's events go: the last five minutes, a recording, and a broadcast.

use std::path::PathBuf;

use uncoil_music::files::FileError;
use uncoil_music::params::{self, Params, Scope};
use uncoil_music::take::{Event, Header, Memory, Recorder, Take, Timed};

use super::News;
use crate::gallery::Broadcast;

/// Where a take is to be saved, and under what names.
#[derive(Clone, Debug)]
pub struct Tape {
    pub path: PathBuf,
    pub title: String,
    pub player: String,
}

impl Tape {
    fn sign(&self, header: &mut Header) {
        (header.title, header.player) = (self.title.clone(), self.player.clone());
    }
}

pub(super) struct Taping {
    memory: Memory,
    recorder: Option<Recorder>,
    broadcast: Option<Broadcast>,
    /// Every event before this has been seen.
    tick: u64,
}

impl Taping {
    pub(super) fn new(params: &Params, seed: u64) -> Self {
        Self { memory: Memory::new(params, seed), recorder: None, broadcast: None, tick: 0 }
    }

    pub(super) fn sound(&self) -> Params {
        self.memory.header_now().params
    }

    pub(super) fn record(&mut self, timed: Timed) {
        self.memory.record(timed);
        self.recorder.iter_mut().for_each(|recorder| recorder.record(timed));
        self.broadcast.iter_mut().for_each(|broadcast| broadcast.send(timed));
        self.reach(timed.tick);
    }

    pub(super) fn reach(&mut self, tick: u64) {
        self.tick = tick;
    }

    /// Lets what has been recorded reach the disk and the network.
    pub(super) fn flush(&mut self) -> Result<(), FileError> {
        self.broadcast.iter_mut().for_each(|broadcast| broadcast.advance_to(self.tick));
        self.recorder.as_mut().map_or(Ok(()), |recorder| recorder.advance_to(self.tick))
    }

    pub(super) fn start_recording(&mut self, tape: &Tape) -> Result<(), FileError> {
        let mut header = self.memory.header_now();
        tape.sign(&mut header);
        let mut recorder = Recorder::create(&tape.path, header, self.tick)?;
        recorder.record(self.now(Event::Gesture(self.memory.gesture_now())));
        self.recorder = Some(recorder);
        Ok(())
    }

    pub(super) fn finish_recording(&mut self) -> Option<News> {
        let recorder = self.recorder.take()?;
        let path = recorder.path().to_owned();
        Some(recorder.finish(self.tick).map_or_else(News::Fault, |()| News::Saved(path)))
    }

    pub(super) fn recall(&self) -> Take {
        self.memory.take(self.tick)
    }

    pub(super) fn forget(&mut self) {
        self.memory.forget(self.tick);
    }

    pub(super) fn keep_last(&self, tape: Tape) -> News {
        let mut take = self.recall();
        if take.is_silent() {
            return News::NothingToKeep;
        }
        tape.sign(&mut take.header);
        take.save(&tape.path).map_or_else(News::Fault, |()| News::Saved(tape.path))
    }

    pub(super) fn set_broadcast(&mut self, mut broadcast: Option<Broadcast>) {
        // Its header was made a moment ago, on another thread, so it is brought up to date.
        let sound = self.sound();
        let settings = params::in_scope(Scope::Sound).map(|param| Event::Param(param, sound.get(param)));
        for event in settings.chain([Event::Gesture(self.memory.gesture_now())]) {
            broadcast.iter_mut().for_each(|broadcast| broadcast.send(self.now(event)));
        }
        self.broadcast = broadcast;
    }

    fn now(&self, event: Event) -> Timed {
        Timed { tick: self.tick, event }
    }
}
