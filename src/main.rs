//! Uncoil: a brass instrument that you play with your face. `docs/architecture.md` is the map.

mod app;
mod audio;
mod band;
mod breath;
mod calibration;
mod camera;
mod cli;
mod commands;
mod controls;
mod embouchure;
mod gallery;
mod home;
mod interrupt;
mod kiosk;
mod lab;
mod landmark;
mod logbook;
mod player;
mod presets;
mod rig;
mod settings;
mod spectrum;
mod stage;
mod stopwatch;
mod trainer;
mod ui;
mod valve;
mod windows;

use std::io::Write;
use std::process::ExitCode;

use uncoil_music::files::plain_text;

/// Anything that stops a command. It displays as one line: the cause, then the remedy.
type Failure = Box<dyn std::error::Error + Send + Sync>;

/// macOS kills a program that opens a camera or a microphone without saying why, even one that is not in a bundle.
#[cfg(target_os = "macos")]
#[used]
#[unsafe(link_section = "__TEXT,__info_plist")]
static INFO_PLIST: [u8; include_bytes!("../deploy/macos/Info.plist").len()] =
    *include_bytes!("../deploy/macos/Info.plist");

fn main() -> ExitCode {
    // SAFETY: no other thread has started yet.
    #[cfg(target_os = "linux")]
    unsafe {
        uncoil_devices::audio::prepare_sound_server();
    }
    match cli::parse().and_then(commands::run) {
        Ok(code) => code,
        Err(failure) => {
            say(&failure.to_string());
            ExitCode::FAILURE
        }
    }
}

/// One line on standard error, which may be closed, and in the kiosk's log.
fn say(line: &str) {
    let _ = writeln!(std::io::stderr(), "uncoil: {}", plain_text(line));
    logbook::write(line);
}
