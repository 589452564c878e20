//! Starts the instrument, and orders its frame.

mod dials;
mod errands;
mod notices;
mod run;

use std::process::ExitCode;
use std::sync::Arc;
use std::time::{Duration, Instant};

use bevy::app::ScheduleRunnerPlugin;
use bevy::gilrs::GilrsPlugin;
use bevy::input::InputPlugin;
use bevy::log::{Level, LogPlugin};
use bevy::prelude::*;
use bevy::time::common_conditions::on_real_timer;
use uncoil_devices::Senses;
use uncoil_music::controls::Command;
use uncoil_music::params::{Params, Scope, SharedParams, player, stage};

pub(crate) use dials::Dials;
pub(crate) use errands::Errands;
pub(crate) use notices::{Notice, Notices, Trouble};
pub(crate) use run::{Parting, Readiness, Ready};

use crate::cli::PlayArgs;
use crate::embouchure::Profiles;
use crate::home::Home;
use crate::settings::Settings;
use crate::{Failure, audio, breath, calibration, camera, controls, embouchure, gallery, landmark};
use crate::{interrupt, kiosk, presets, rig, settings, spectrum, stopwatch, ui, valve, windows};

/// With no window, only pads wait for a frame.
const WINDOWLESS_FRAME: Duration = Duration::from_millis(8);

#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum FrameStep {
    /// Keys, pads and the mouse go to the router, and commands come back.
    Input,
    /// The player's components are brought up to date.
    Sense,
    React,
    Compose,
    /// Changes go to the devices and the disk.
    Keep,
}

#[derive(Resource, clap::ValueEnum, Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Screen {
    Stage,
    Controls,
    Gallery,
    Trainer,
    Lab,
}

/// The flags that this run was started with.
#[derive(Resource, Deref)]
pub(crate) struct Launch(PlayArgs);

/// A command from a key, a pedal or a button on the screen.
#[derive(Message, Clone, Copy)]
pub(crate) struct Ordered(pub Command);

#[derive(Resource, Deref, Default)]
pub(crate) struct SharedSenses(Arc<Senses>);

pub(crate) fn every_second() -> impl FnMut(Res<Time<Real>>) -> bool + Clone {
    on_real_timer(Duration::from_secs(1))
}

pub(crate) fn play(mut args: PlayArgs) -> Result<ExitCode, Failure> {
    let (began, home) = (Instant::now(), Home::find());
    // What the flags name is checked first, so that a mistake costs one line and no window.
    let kiosk = kiosk::claim(&mut args, &home)?;
    let overrides = args.sound.overrides(&home)?;
    let lab = crate::lab::Lab::claim(&mut args)?;
    let song = crate::trainer::Opening::claim(&mut args)?;
    let opening = gallery::Opening::of(&args, overrides.clone())?;
    camera::check_video(&args)?;
    audio::check_room(&args)?;
    run::check_screenshot(&args)?;
    let osc_out = args.osc_out.as_deref().map(uncoil_devices::osc::OscOut::connect).transpose()?;

    interrupt::listen();
    let mut app = App::new();
    if args.no_window {
        app.add_plugins((MinimalPlugins.set(ScheduleRunnerPlugin::run_loop(WINDOWLESS_FRAME)), quiet_log()));
        app.add_plugins((InputPlugin, GilrsPlugin));
    } else {
        windows::open(&mut app, &args)?;
    }

    let mut notices = Notices::default();
    let (settings, profiles) = if let Some(config) = kiosk {
        app.insert_resource(config);
        (Settings::unsaved(), Profiles::unsaved(&home, args.profile.as_ref()))
    } else {
        let settings = Settings::open(&home.settings(), &mut notices);
        let profiles = Profiles::open(&home, args.profile.as_ref().or(settings.chosen.profile.as_ref()), &mut notices);
        (settings, profiles)
    };
    let mut params = settings.params;
    params.adopt(Scope::Player, &profiles.current.params);
    let programme = presets::Programme::open(&home, &args, &settings, &mut params, &mut notices)?;
    overrides.into_iter().for_each(|(param, value)| params.set(param, value));
    apply_flags(&args, &mut params);

    app.insert_resource(args.screen.unwrap_or(if args.open.is_some() { Screen::Gallery } else { Screen::Stage }));
    app.insert_resource(Dials::new(Arc::new(SharedParams::new(&params))));
    app.insert_resource(Launch(args)).insert_resource(home).insert_resource(notices);
    app.insert_resource(settings).insert_resource(profiles).insert_resource(programme).insert_resource(opening);
    app.insert_resource(song).insert_resource(lab).init_resource::<SharedSenses>();
    app.insert_resource(Readiness::since(began));
    let world = app.world_mut();
    controls::start(world)?;
    gallery::start(world)?;
    audio::start(world)?;
    camera::start(world);
    rig::start(world, osc_out);

    add_features(&mut app);
    Ok(if app.run().is_success() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn apply_flags(args: &PlayArgs, params: &mut Params) {
    args.breath.into_iter().for_each(|source| params.choose(player::BREATH_SOURCE, source));
    args.view.into_iter().for_each(|view| params.choose(stage::VIEW, view));
    args.quality.into_iter().for_each(|quality| params.choose(stage::QUALITY, quality));
    if args.hands {
        params.set(player::HAND_VALVES, 1.0);
    }
}

fn add_features(app: &mut App) {
    use FrameStep::{Compose, Input, Keep, React, Sense};
    app.add_message::<Ordered>().configure_sets(Update, (Input, Sense, React, Compose, Keep).chain());
    app.add_plugins((
        stopwatch::plugin,
        dials::plugin,
        errands::plugin,
        notices::plugin,
        run::plugin,
        settings::plugin,
    ));
    app.add_plugins((crate::player::plugin, camera::plugin, landmark::plugin, embouchure::plugin, valve::plugin));
    app.add_plugins((breath::plugin, audio::plugin, spectrum::plugin));
    app.add_plugins((controls::plugin, presets::plugin, rig::plugin, gallery::plugin));
    let launch = app.world().resource::<Launch>();
    let (has_window, is_kiosk) = (!launch.no_window, launch.is_kiosk());
    if is_kiosk {
        app.add_plugins(kiosk::plugin);
    }
    if has_window {
        app.add_plugins((windows::plugin, ui::plugin, crate::stage::plugin, controls::window_plugin));
    }
    // A kiosk has none of the screens that reach files and settings, so there is nothing for a visitor to find.
    if has_window && is_kiosk {
        app.add_plugins(kiosk::window_plugin);
    } else if has_window {
        app.add_plugins((ui::panels_plugin, calibration::plugin, controls::screen_plugin, gallery::window_plugin));
        app.add_plugins((crate::trainer::plugin, crate::lab::plugin));
    }
}

/// What a player needs to know goes through [`Notices`]. `RUST_LOG` turns the libraries' own words back on.
pub(crate) fn quiet_log() -> LogPlugin {
    LogPlugin { level: Level::ERROR, filter: "wgpu_hal=off,gilrs=off,bevy_gilrs=off".into(), ..default() }
}
