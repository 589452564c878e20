//! The real binary, run as people and scripts run it.

mod analyze;
mod devices;
mod gallery;
mod lab;
mod offline;
mod playing;
mod refusals;
mod song;
mod stage;
mod support;
mod trainer;
mod window;
