//! The way in for every control, from any thread, straight through to the audio node.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use uncoil_music::controls::{Command, HeldReader, Layout, Source, Switchboard};
use uncoil_music::params::SharedParams;

/// Senders share a short lock among themselves. The audio node's [`HeldReader`] takes no part in it.
#[derive(Clone)]
pub struct Router(Arc<Mutex<Switchboard>>);

impl Router {
    pub fn new(layout: Layout, params: Arc<SharedParams>) -> Self {
        Self(Arc::new(Mutex::new(Switchboard::new(layout, params))))
    }

    fn switchboard(&self) -> MutexGuard<'_, Switchboard> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Makes changes that the audio node sees all at once.
    pub(crate) fn change(&self, change: impl FnOnce(&mut Switchboard, Instant)) {
        let mut switchboard = self.switchboard();
        let now = Instant::now();
        change(&mut switchboard, now);
        switchboard.publish(now);
    }

    /// A control has a new value, from 0 to 1.
    pub fn send(&self, source: &Source, value: f32) {
        self.change(|switchboard, now| switchboard.send(source, value, now));
    }

    pub fn held_reader(&self) -> HeldReader {
        self.switchboard().held_reader()
    }

    pub fn set_layout(&self, layout: Layout) {
        self.change(|switchboard, _| switchboard.set_layout(layout));
    }

    /// For when the window loses focus. Mouse buttons count as keys.
    pub fn release_keys(&self) {
        self.change(|switchboard, _| switchboard.release_keys());
    }

    /// For when a pad is unplugged.
    pub fn release_pads(&self) {
        self.change(|switchboard, _| switchboard.release_pads());
    }

    /// For when the face is lost.
    pub fn release_face(&self) {
        self.change(|switchboard, _| switchboard.release_face());
    }

    /// Drops everything that is held, MIDI and OSC too.
    pub fn silence(&self) {
        self.change(|switchboard, _| switchboard.silence());
    }

    /// What has been asked for since the last call, oldest first.
    pub fn take_commands(&self) -> Vec<Command> {
        self.switchboard().take_commands()
    }

    pub fn value_of(&self, source: &Source) -> f32 {
        self.switchboard().value_of(source)
    }

    /// The controls that are down, or well away from rest.
    pub fn held_sources(&self) -> Vec<Source> {
        self.switchboard().held_sources()
    }

    /// Nothing plays from now until [`Router::stop_learning`].
    pub fn start_learning(&self) {
        self.change(|switchboard, _| switchboard.set_learning(true));
    }

    pub fn stop_learning(&self) {
        self.change(|switchboard, _| switchboard.set_learning(false));
    }

    /// The first control that was pressed or moved on purpose since learning began.
    pub fn learned(&self) -> Option<Source> {
        self.switchboard().learned()
    }
}
