//! The connection to the gallery, and playing live through it.

use std::sync::Arc;
use std::time::Duration;

use bevy::prelude::*;
use bevy::time::common_conditions::on_real_timer;
use bevy_egui::egui::Ui;
use uncoil_devices::gallery::{Gallery, GalleryConfig, GalleryError};
use uncoil_devices::live::Backing;
use uncoil_music::shelf::Shelved;
use uncoil_music::take::Header;

use super::config_of;
use super::replay::{Heard, Replay};
use crate::app::{Dials, Errands, FrameStep, Launch, Notices, every_second};
use crate::audio::{Audio, SEED};
use crate::embouchure::Profiles;
use crate::home::Home;
use crate::settings::{Chosen, Settings};
use crate::ui::{theme, widgets};

const QUEUE_INTERVAL: Duration = Duration::from_secs(30);

pub(super) fn plugin(app: &mut App) {
    app.add_systems(
        Update,
        (reconnect.run_if(every_second()), send_queued.run_if(on_real_timer(QUEUE_INTERVAL))).in_set(FrameStep::Keep),
    );
}

#[derive(Resource)]
pub(crate) struct Sharing {
    pub gallery: Arc<Gallery>,
    /// Counts changes of gallery or of player, so that lists know to start again.
    pub generation: u32,
    config: GalleryConfig,
    broadcasting: bool,
    live_players: Vec<String>,
    asking: bool,
    live_fault: Option<String>,
}

fn wanted_config(world: &World) -> GalleryConfig {
    let (home, player) = (world.resource::<Home>(), world.resource::<Profiles>().current.name());
    config_of(home, player, &world.resource::<Launch>().server, &world.resource::<Settings>().chosen)
}

impl Sharing {
    /// A bad address fails the start if a flag gave it. One from the settings is only reported, a moment later.
    pub(super) fn open(world: &World) -> Result<Self, GalleryError> {
        let (home, player) = (world.resource::<Home>(), world.resource::<Profiles>().current.name());
        let config = config_of(home, player, &world.resource::<Launch>().server, &Chosen::default());
        let gallery = Arc::new(Gallery::open(config.clone())?);
        let mut sharing = Self {
            gallery,
            generation: 0,
            config,
            broadcasting: false,
            live_players: Vec::new(),
            asking: false,
            live_fault: None,
        };
        if let Ok(chosen) = Gallery::open(wanted_config(world)) {
            (sharing.gallery, sharing.config) = (Arc::new(chosen), wanted_config(world));
        }
        Ok(sharing)
    }

    pub(super) fn is_shared(&self) -> bool {
        self.config.server.is_some()
    }
}

/// Asks something of the gallery off the frame. A fault becomes a notice, and `finish` then gets `None`.
pub(super) fn ask<T: Send + 'static>(
    world: &World,
    question: impl FnOnce(&Gallery) -> Result<T, GalleryError> + Send + 'static,
    finish: impl FnOnce(&mut World, Option<T>) + Send + 'static,
) {
    let gallery = Arc::clone(&world.resource::<Sharing>().gallery);
    world.resource::<Errands>().run(
        move || question(&gallery),
        |world, answer| {
            let answer = answer.map_err(|fault| world.resource_mut::<Notices>().warn(fault)).ok();
            finish(world, answer);
        },
    );
}

fn reconnect(world: &mut World) {
    let config = wanted_config(world);
    let mut sharing = world.resource_mut::<Sharing>();
    if config == sharing.config {
        return;
    }
    sharing.config = config.clone();
    match Gallery::open(config) {
        Ok(gallery) => (sharing.gallery, sharing.generation) = (Arc::new(gallery), sharing.generation + 1),
        Err(fault) => world.resource_mut::<Notices>().warn(fault),
    }
    set_broadcasting(world, false);
}

fn send_queued(sharing: Res<Sharing>, errands: Res<Errands>) {
    let gallery = Arc::clone(&sharing.gallery);
    if sharing.is_shared() {
        // A server that is still away is no news.
        errands.run(move || gallery.send_queued(), |_, _| {});
    }
}

pub(super) fn set_broadcasting(world: &mut World, on: bool) {
    world.resource_mut::<Sharing>().broadcasting = on;
    if !on {
        return world.resource::<Audio>().live.broadcast(None);
    }
    let header = Header::new(world.resource::<Dials>(), SEED);
    ask(
        world,
        move |gallery| gallery.broadcast(header),
        |world, broadcast| {
            let mut sharing = world.resource_mut::<Sharing>();
            sharing.broadcasting &= broadcast.is_some();
            if sharing.broadcasting {
                world.resource::<Audio>().live.broadcast(broadcast);
            }
        },
    );
}

pub(super) fn listen(world: &World, player: String) {
    ask(
        world,
        move |gallery| Ok((gallery.listen(&player)?, player)),
        |world, listening| {
            if let Some((listener, player)) = listening {
                world.resource::<Audio>().live.play(Some(Backing::remote(listener)));
                world.resource_mut::<Replay>().heard = Some(Heard::Player(player));
            }
        },
    );
}

pub(super) fn show(
    InMut(ui): InMut<Ui>,
    mut commands: Commands,
    mut sharing: ResMut<Sharing>,
    (errands, launch, mut settings): (Res<Errands>, Res<Launch>, ResMut<Settings>),
) {
    if launch.server.server.is_none() {
        let help = "A NATS server with JetStream. With none, the gallery is a folder on this computer.";
        let typed = widgets::row(ui, "Server", help, |ui| {
            widgets::setting_field(ui, "server", settings.chosen.gallery_server.clone(), "nats://name@host:4222")
        });
        settings.chosen.gallery_server = typed.unwrap_or(settings.chosen.gallery_server.clone());
    }
    if !sharing.is_shared() {
        return widgets::hint(ui, "Playing live, and hearing others, needs a server.");
    }
    let mut broadcasting = sharing.broadcasting;
    if ui
        .checkbox(&mut broadcasting, "Broadcast my playing")
        .on_hover_text("Sends your gestures. No picture or microphone sound leaves this computer.")
        .changed()
    {
        commands.queue(move |world: &mut World| set_broadcasting(world, broadcasting));
    }
    if !std::mem::replace(&mut sharing.asking, true) {
        let gallery = Arc::clone(&sharing.gallery);
        let look = move || gallery.live_players().inspect_err(|_| std::thread::sleep(Duration::from_secs(3)));
        errands.run(look, |world, found| {
            let mut sharing = world.resource_mut::<Sharing>();
            (sharing.asking, sharing.live_fault) = (false, found.as_ref().err().map(ToString::to_string));
            sharing.live_players = found.unwrap_or_default();
        });
    }
    match &sharing.live_fault {
        Some(fault) => drop(ui.colored_label(theme::WARNING, format!("⚠ {fault}"))),
        None if sharing.live_players.is_empty() => widgets::hint(ui, "Nobody is playing live."),
        None => {}
    }
    for player in sharing.live_players.iter().take(100).cloned() {
        if ui.button(format!("Listen to {player}")).clicked() {
            commands.queue(move |world: &mut World| listen(world, player));
        }
    }
}
