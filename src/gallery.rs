//! Takes and the gallery: what is playing, what is on offer, and the errands that fetch it.

mod browse;
mod globe;
mod library;
mod replay;
mod screen;
mod share;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use bevy::prelude::*;
use bevy::window::FileDragAndDrop;
use uncoil_devices::gallery::{GalleryConfig, Server};
use uncoil_devices::live::Overrides;
use uncoil_music::files::FileError;
use uncoil_music::take::Take;

use crate::Failure;
use crate::app::{Errands, FrameStep, Launch, Notices, Ready, Screen};
use crate::audio::Audio;
use crate::cli::{PlayArgs, ServerArgs};
use crate::home::Home;
use crate::settings::Chosen;
use crate::ui::widgets;
use replay::{Origin, Replay};
pub(crate) use share::Sharing;

/// Files that are dropped on the window with these endings are rooms, and anything else is tried as a take.
const AUDIO_ENDINGS: [&str; 8] = ["wav", "flac", "aif", "aiff", "ogg", "mp3", "m4a", "opus"];

pub(crate) fn plugin(app: &mut App) {
    app.init_resource::<Replay>();
    app.add_systems(Update, begin.run_if(on_message::<Ready>).in_set(FrameStep::React));
    app.add_plugins(share::plugin);
}

pub(crate) fn window_plugin(app: &mut App) {
    app.add_systems(Update, open_dropped.in_set(FrameStep::React));
    app.add_plugins((library::plugin, browse::plugin, screen::plugin));
}

/// The take that the flags ask for, which starts when the instrument is ready.
#[derive(Resource)]
pub(crate) struct Opening {
    take: Option<(Take, Origin)>,
    overrides: Overrides,
}

impl Opening {
    pub(crate) fn of(args: &PlayArgs, overrides: Overrides) -> Result<Self, FileError> {
        let opened = args
            .open
            .as_ref()
            .map(|path| Ok::<_, FileError>((Take::open(path)?, Origin::File(path.clone()))))
            .transpose()?;
        Ok(Self { take: opened.or_else(|| args.demo.then(|| (Take::demo(), Origin::Demo))), overrides })
    }
}

pub(crate) fn start(world: &mut World) -> Result<(), Failure> {
    let sharing = Sharing::open(world)?;
    world.insert_resource(sharing);
    Ok(())
}

/// The gallery that the flags name, or else the one that was chosen on screen.
pub(crate) fn config_of(home: &Home, player: &str, flags: &ServerArgs, chosen: &Chosen) -> GalleryConfig {
    let server = flags.server.as_ref().or(chosen.gallery_server.as_ref()).map(|url| Server {
        password: std::env::var("UNCOIL_GALLERY_PASSWORD").ok().filter(|password| !password.is_empty()),
        credentials_file: flags.creds.clone().or(chosen.gallery_creds.clone()),
        ca_file: flags.tls_ca.clone().or(chosen.gallery_tls_ca.clone()),
        ..Server::new(url)
    });
    GalleryConfig { folder: home.gallery(), player: player.into(), server }
}

pub(crate) fn cut_notice(path: &Path, take: &Take) -> Option<String> {
    take.was_cut().then(|| {
        FileError::new(
            path,
            format!("it was cut short, and plays up to the cut, at {}", widgets::clock(take.duration())),
        )
        .to_string()
    })
}

/// What a player must be told before a take is published, if it carries a lab sound.
pub(crate) fn lab_notice(take: &Take) -> Option<String> {
    let names: Vec<String> = take.lab_sounds().iter().map(|sound| format!("\"{}\"", sound.name())).collect();
    let names = (!names.is_empty()).then(|| names.join(", "))?;
    Some(format!("carries a voice made in the lab ({names}), which others will be able to hear and play"))
}

fn begin(world: &mut World) {
    let Some(Opening { take, overrides }) = world.remove_resource::<Opening>() else { return };
    if let Some((take, origin)) = take {
        let mut replay = world.resource_mut::<Replay>();
        (replay.overrides, replay.looping) = (overrides, origin == Origin::Demo);
        play(world, take, origin);
    }
    let launch = world.resource::<Launch>();
    let (broadcasts, listens_to) = (launch.broadcast, launch.listen.clone());
    if broadcasts {
        share::set_broadcasting(world, true);
    }
    if let Some(player) = listens_to {
        share::listen(world, player);
    }
}

fn play(world: &mut World, take: Take, origin: Origin) {
    if let Origin::File(path) = &origin {
        world.resource_mut::<Notices>().warn_each(cut_notice(path, &take));
    }
    world.resource_scope(|world, mut replay: Mut<Replay>| {
        replay.play(Arc::new(take), origin, world.resource::<Audio>())
    });
}

fn open_file(errands: &Errands, path: PathBuf) {
    errands.run(
        move || Take::open(&path).map(|take| (take, path)),
        |world, opened| match opened {
            Ok((take, path)) => play(world, take, Origin::File(path)),
            Err(fault) => world.resource_mut::<Notices>().warn(fault),
        },
    );
}

fn open_dropped(
    mut drops: MessageReader<FileDragAndDrop>,
    errands: Res<Errands>,
    mut audio: ResMut<Audio>,
    mut screen: ResMut<Screen>,
) {
    for drop in drops.read() {
        let FileDragAndDrop::DroppedFile { path_buf, .. } = drop else { continue };
        if crate::lab::takes_dropped(path_buf, *screen) {
            continue;
        }
        if path_buf
            .extension()
            .is_some_and(|ending| AUDIO_ENDINGS.iter().any(|audio| ending.eq_ignore_ascii_case(audio)))
        {
            audio.choose_room(Some(path_buf.clone()));
        } else if !crate::trainer::is_song(path_buf) {
            *screen = Screen::Gallery;
            open_file(&errands, path_buf.clone());
        }
    }
}
