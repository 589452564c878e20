//! Cameras, microphones, speakers, MIDI and OSC for Uncoil.

pub mod audio;
pub mod camera;
pub mod gallery;
pub mod midi;
pub mod osc;
mod router;

pub use router::Router;
pub use uncoil_music::controls::HeldReader;
