//! A MIDI port that plays Uncoil.

use midir::{Ignore, MidiInput, MidiInputConnection};

use super::link::{Link, Plug};
use super::system::Client;
use super::{MidiError, Status, VIRTUAL_PORT};
use crate::Router;

const PORT_NAME: &str = "in";

/// Losing the port, changing it or dropping this ends the notes that it held.
pub struct MidiIn(Link<Input>);

impl MidiIn {
    /// `port` is a name or part of one, or [`VIRTUAL_PORT`]. The first try is over when this returns.
    pub fn start(port: Option<String>, router: Router) -> Self {
        Self(Link::start(Input { router, connection: None }, port))
    }

    pub fn choose(&self, port: Option<String>) {
        self.0.choose(port);
    }

    pub fn status(&self) -> Status {
        self.0.status()
    }
}

struct Input {
    router: Router,
    connection: Option<MidiInputConnection<Router>>,
}

impl Plug for Input {
    fn ports(&self) -> Result<Vec<String>, MidiError> {
        MidiInput::list()
    }

    fn connect(&mut self, port: &str) -> Result<(), MidiError> {
        let mut client = MidiInput::open_for(port)?;
        client.ignore(Ignore::All);
        let hear =
            |_, bytes: &[u8], router: &mut Router| router.change(|switchboard, now| switchboard.midi(bytes, now));
        let connection = match port {
            #[cfg(unix)]
            VIRTUAL_PORT => midir::os::unix::VirtualInput::create_virtual(client, PORT_NAME, hear, self.router.clone()),
            #[cfg(not(unix))]
            VIRTUAL_PORT => return Err(MidiError::NoVirtualPorts),
            _ => {
                let found = client.port_called(port)?;
                client.connect(&found, PORT_NAME, hear, self.router.clone())
            }
        };
        self.connection = Some(connection.map_err(|_| MidiError::Refused(port.into()))?);
        Ok(())
    }

    fn disconnect(&mut self) {
        self.connection = None;
        self.router.change(|switchboard, _| switchboard.release_midi());
    }
}
