//! MIDI ports in both directions. Each is found again by itself when it returns.

mod input;
mod link;
mod output;
mod system;

pub use input::MidiIn;
pub use output::MidiOut;
pub use system::{list_inputs, list_outputs};
use uncoil_music::files::plain_text;

/// Choose this in place of a port's name, and Uncoil offers a port of its own for other programs to connect to.
pub const VIRTUAL_PORT: &str = "virtual";

#[derive(Clone, Debug, PartialEq)]
pub enum Status {
    Off,
    Connected(String),
    /// It keeps trying.
    Failed(MidiError),
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum MidiError {
    #[error("{}", system::NO_MIDI)]
    Unavailable,
    #[error("No MIDI port is called “{}”. Plug it in, or choose another.", plain_text(.0))]
    NotFound(String),
    #[error("The MIDI port “{}” would not open. Close any other program that uses it.", plain_text(.0))]
    Refused(String),
    #[error("This system has no virtual MIDI ports. Install a loopback driver such as loopMIDI, and choose its port.")]
    NoVirtualPorts,
}
