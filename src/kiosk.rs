//! The kiosk: an attract loop, and a visit that needs no touch, no reading and no attendant.

mod attract;
mod config;
mod host;
mod hours;
mod lanes;
mod lock;
mod pictures;
mod screen;
mod tally;
mod tune;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod upkeep;
mod visit;
mod volume;
mod watchdog;

use bevy::prelude::*;
use uncoil_music::files::FileError;

pub(crate) use config::Config;

use crate::cli::PlayArgs;
use crate::home::Home;
use crate::logbook;

pub(crate) fn plugin(app: &mut App) {
    app.add_plugins((host::plugin, attract::plugin, volume::plugin, tally::plugin, watchdog::plugin));
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    app.add_plugins(upkeep::plugin);
}

pub(crate) fn window_plugin(app: &mut App) {
    app.add_plugins((lock::plugin, screen::plugin));
}

/// With `--kiosk`, opens the log, reads the owner's file, and fills in the flags that were not given from it.
pub(crate) fn claim(args: &mut PlayArgs, home: &Home) -> Result<Option<Config>, FileError> {
    let Some(named) = &args.kiosk else { return Ok(None) };
    logbook::open(home.kiosk_log());
    let config = match named {
        Some(path) => Config::open(path)?,
        None => Config::open_or_create(&home.kiosk_settings())?,
    };
    config.fill_in(args);
    Ok(Some(config))
}
