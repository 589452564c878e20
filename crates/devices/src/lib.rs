//! Cameras, microphones, speakers, MIDI and OSC for Uncoil.

pub mod audio;
pub mod camera;
pub mod gallery;
pub mod live;
pub mod midi;
pub mod osc;
mod router;
mod senses;
mod threads;
pub mod watcher;

pub use router::Router;
pub use senses::Senses;
use threads::{lock, spawn};
