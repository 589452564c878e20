//! A player's gestures, going out live.

use std::sync::mpsc::SyncSender;

use uncoil_music::take::live::Sender;
use uncoil_music::take::{Header, Timed};

/// Its calls never wait, but they allocate, so keep it outside the audio node. While the server cannot be reached,
/// what is played is dropped, and it carries on when the server returns.
pub struct Broadcast {
    sender: Sender,
    packets: SyncSender<Vec<u8>>,
}

impl Broadcast {
    pub(super) fn new(header: Header, packets: SyncSender<Vec<u8>>) -> Self {
        Self { sender: Sender::new(header), packets }
    }

    /// The broadcast starts at rest. To start in the middle of a note, send the gesture that is held.
    pub fn send(&mut self, timed: Timed) {
        self.sender.record(timed);
    }

    /// Says that every event before `tick` has been sent. Call it 20 times a second or more, in silence too.
    pub fn advance_to(&mut self, tick: u64) {
        if let Some(packet) = self.sender.advance_to(tick) {
            self.packets.try_send(packet).ok();
        }
    }
}
