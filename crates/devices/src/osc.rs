//! Open Sound Control over UDP, in both directions.

mod input;
mod output;
mod packet;

use uncoil_music::files::plain_text;

pub use input::OscIn;
pub use output::OscOut;
pub use uncoil_music::controls::{FaceState, OscState};

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum OscError {
    #[error("Another program is listening on OSC port {0}. Close it, or choose another port.")]
    PortTaken(u16),
    #[error("OSC port {port} could not be opened ({cause}). Choose another, from 1024 to 65535.")]
    PortRefused { port: u16, cause: String },
    #[error("“{}” is no place to send OSC to. Give a host and a port, such as 127.0.0.1:9000.", plain_text(.0))]
    BadDestination(String),
    #[error("No computer called “{}” was found for OSC. Check its name, or give its IP address.", plain_text(.0))]
    UnknownHost(String),
    #[error("OSC cannot be sent ({0}). Check the network settings.")]
    CannotSend(String),
}
