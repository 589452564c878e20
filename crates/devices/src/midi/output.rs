//! A MIDI port that Uncoil plays.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use midir::{MidiOutput, MidiOutputConnection};
use uncoil_music::midi::{Encoder, Settings};
use uncoil_music::params::SharedParams;
use uncoil_music::{Gesture, Tone};

use super::link::{Link, Plug};
use super::system::Client;
use super::{MidiError, Status, VIRTUAL_PORT};
use crate::lock;

const PORT_NAME: &str = "out";
/// JACK sends on its next cycle, and a cable takes a millisecond a message. Closing sooner loses the note-offs.
const DRAIN: Duration = Duration::from_millis(60);

/// Changing the port or dropping this ends its notes.
pub struct MidiOut {
    link: Link<Output>,
    wire: Arc<Mutex<Option<Wire>>>,
    params: Arc<SharedParams>,
}

impl MidiOut {
    /// `port` is a name or part of one, or [`VIRTUAL_PORT`]. The first try is over when this returns.
    pub fn start(port: Option<String>, params: Arc<SharedParams>) -> Self {
        let wire = Arc::new(Mutex::new(None));
        Self { link: Link::start(Output(wire.clone()), port), wire, params }
    }

    pub fn choose(&self, port: Option<String>) {
        self.link.choose(port);
    }

    pub fn status(&self) -> Status {
        self.link.status()
    }

    /// Give it every tick in order, from any thread but the audio node's.
    pub fn play(&mut self, gesture: &Gesture, tone: &Tone) {
        let mut wire = lock(&self.wire);
        let Some(Wire { encoder, port, revision }) = wire.as_mut() else { return };
        let newest = Some(self.params.revision());
        if std::mem::replace(revision, newest) != newest {
            encoder.configure(Settings::of(&self.params.snapshot()), |bytes| port.send(bytes));
        }
        encoder.play(gesture, tone, |bytes| port.send(bytes));
    }

    pub fn end_notes(&mut self) {
        lock(&self.wire).iter_mut().for_each(Wire::end_notes);
    }
}

struct Port {
    connection: MidiOutputConnection,
    has_failed: bool,
}

impl Port {
    fn send(&mut self, bytes: &[u8]) {
        self.has_failed |= self.connection.send(bytes).is_err();
    }
}

/// Each connection has a new encoder, so that a synthesiser that returns is told the bend range and the held note.
struct Wire {
    port: Port,
    encoder: Encoder,
    /// Of the parameters that the encoder was last given.
    revision: Option<u32>,
}

impl Wire {
    fn end_notes(&mut self) {
        self.encoder.end_notes(|bytes| self.port.send(bytes));
    }
}

struct Output(Arc<Mutex<Option<Wire>>>);

impl Plug for Output {
    fn ports(&self) -> Result<Vec<String>, MidiError> {
        MidiOutput::list()
    }

    fn connect(&mut self, port: &str) -> Result<(), MidiError> {
        let client = MidiOutput::open_for(port)?;
        let connection = match port {
            #[cfg(unix)]
            VIRTUAL_PORT => midir::os::unix::VirtualOutput::create_virtual(client, PORT_NAME),
            #[cfg(not(unix))]
            VIRTUAL_PORT => return Err(MidiError::NoVirtualPorts),
            _ => {
                let found = client.port_called(port)?;
                client.connect(&found, PORT_NAME)
            }
        };
        let port = Port { connection: connection.map_err(|_| MidiError::Refused(port.into()))?, has_failed: false };
        *lock(&self.0) = Some(Wire { port, encoder: Encoder::new(Settings::default()), revision: None });
        Ok(())
    }

    fn disconnect(&mut self) {
        let Some(mut wire) = lock(&self.0).take() else { return };
        wire.end_notes();
        std::thread::sleep(DRAIN);
    }

    fn has_failed(&self) -> bool {
        lock(&self.0).as_ref().is_some_and(|wire| wire.port.has_failed)
    }
}
