//! Frames, clips and tracking, through the crate's public face.

mod clips;
mod common;
mod faces;
mod frames;
mod hands;
mod runtimes;
