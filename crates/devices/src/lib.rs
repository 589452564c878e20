//! Cameras, microphones, speakers, MIDI and OSC for Uncoil.

pub mod audio;
pub mod camera;
mod router;

pub use router::Router;
pub use uncoil_music::controls::HeldReader;
