//! What a player touches, what that does, and the rules that turn keys, pads, MIDI and OSC into one [`Held`].

mod action;
mod binding;
mod bound;
mod held;
mod layout;
mod layouts;
mod learner;
mod midi_in;
mod osc_in;
mod source;
mod switchboard;

pub use action::{Action, Command};
pub use binding::Binding;
pub use held::{Held, HeldReader};
pub use layout::{Conflict, Layout};
pub use layouts::Layouts;
pub use osc_in::{FaceState, OscArg, OscState};
pub use source::{FaceControl, Side, Source};
pub use switchboard::Switchboard;
