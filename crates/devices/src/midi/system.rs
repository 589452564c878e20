//! The system's MIDI service, through midir.

use midir::{InitError, MidiIO, MidiInput, MidiOutput};

use super::{MidiError, VIRTUAL_PORT};

/// What other programs see a virtual port as.
const PUBLIC_CLIENT: &str = "Uncoil";
/// Our end of a connection shows up among the ports too, and is no use to choose.
const PRIVATE_CLIENT: &str = "Uncoil link";
const USES_ALSA: bool = cfg!(all(target_os = "linux", not(feature = "jack")));

pub(super) const NO_MIDI: &str = if USES_ALSA {
    "MIDI is unavailable, because there is no ALSA sequencer to open. Load it with `sudo modprobe snd-seq`, and join the audio group."
} else if cfg!(feature = "jack") {
    "MIDI is unavailable, because no JACK server is running. Start one."
} else {
    "MIDI is unavailable, because the system's MIDI service did not start. Restart the computer."
};

/// One direction of midir.
pub(super) trait Client: MidiIO + Sized {
    fn named(name: &str) -> Result<Self, InitError>;

    /// A client that is fit to connect to `port`.
    fn open_for(port: &str) -> Result<Self, MidiError> {
        // ALSA prints a line of its own at every failure, which would fill a log with our retries.
        if USES_ALSA && std::fs::File::open("/dev/snd/seq").is_err() {
            return Err(MidiError::Unavailable);
        }
        Self::named(if port == VIRTUAL_PORT { PUBLIC_CLIENT } else { PRIVATE_CLIENT })
            .map_err(|_| MidiError::Unavailable)
    }

    fn port_called(&self, name: &str) -> Result<Self::Port, MidiError> {
        let is_it = |port: &Self::Port| self.port_name(port).is_ok_and(|found| found == name);
        self.ports().into_iter().find(is_it).ok_or_else(|| MidiError::NotFound(name.into()))
    }

    fn list() -> Result<Vec<String>, MidiError> {
        let client = Self::open_for("")?;
        let names = client.ports().into_iter().filter_map(|port| client.port_name(&port).ok());
        Ok(names.filter(|name| !name.starts_with(PRIVATE_CLIENT)).collect())
    }
}

impl Client for MidiInput {
    fn named(name: &str) -> Result<Self, InitError> {
        Self::new(name)
    }
}

impl Client for MidiOutput {
    fn named(name: &str) -> Result<Self, InitError> {
        Self::new(name)
    }
}

/// The ports that can play Uncoil, apart from [`VIRTUAL_PORT`].
pub fn list_inputs() -> Result<Vec<String>, MidiError> {
    MidiInput::list()
}

/// The ports that Uncoil can play, apart from [`VIRTUAL_PORT`].
pub fn list_outputs() -> Result<Vec<String>, MidiError> {
    MidiOutput::list()
}
