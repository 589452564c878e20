//! The real binary, run as people and scripts run it.

mod analyze;
mod devices;
mod disk;
mod gallery;
mod kiosk;
mod lab;
mod offline;
mod package;
mod playing;
mod refusals;
mod song;
mod stage;
mod support;
mod trainer;
mod window;
