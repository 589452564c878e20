//! The commands. All but `play` need no display and no device.

mod analyze;
mod breath;
mod devices;
mod doctor;
mod effects;
mod gallery;
mod listing;
mod manual;
mod perform;
mod progress;
mod render;
mod rows;
mod song;
mod tone;
mod track;

use std::process::ExitCode;

use crate::Failure;
use crate::cli::Command;
use crate::home::Home;

pub(crate) fn run(command: Command) -> Result<ExitCode, Failure> {
    let home = Home::find();
    match command {
        Command::Play(args) => return crate::app::play(*args),
        Command::Doctor => return doctor::run(&home),
        Command::Devices => devices::run(),
        Command::Params => listing::params(),
        Command::Presets => listing::presets(&home),
        Command::Track(args) => track::run(&args, &home),
        Command::Breath(args) => breath::run(&args, &home),
        Command::Tone(args) => tone::run(&args, &home),
        Command::Perform(args) => perform::run(&args, &home),
        Command::Render(args) => render::run(&args, &home),
        Command::Analyze(args) => analyze::run(&args),
        Command::Effects(args) => effects::run(args, &home),
        Command::Song(args) => song::run(&args),
        Command::Gallery(args) => gallery::run(args, &home),
        Command::Completions { shell } => manual::completions(shell),
        Command::Manual { folder } => manual::pages(&folder),
    }
    .map(|()| ExitCode::SUCCESS)
}
