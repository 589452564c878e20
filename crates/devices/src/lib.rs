//! Cameras, microphones, speakers, MIDI and OSC for Uncoil.

pub mod audio;
