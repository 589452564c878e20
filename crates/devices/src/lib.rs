//! Cameras, microphones, speakers, MIDI and OSC for Uncoil.
