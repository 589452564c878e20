//! The attract loop: the demo and the gallery's newest takes, with rests between, while nobody is playing.

use std::sync::Arc;

use bevy::prelude::*;
use uncoil_devices::gallery::{Filter, Gallery, GalleryError};
use uncoil_devices::live::Backing;
use uncoil_music::take::Take;

use super::Config;
use super::config::Whose;
use super::host::Host;
use super::visit::Phase;
use crate::app::{Errands, FrameStep, Notices, Readiness};
use crate::audio::Audio;
use crate::gallery::Sharing;

const NEWEST_TAKES: usize = 12;

pub(super) fn plugin(app: &mut App) {
    app.insert_resource(Attract { state: State::Resting { left_s: 0.0 }, turn: 0 });
    app.add_systems(Update, run_loop.run_if(|readiness: Res<Readiness>| readiness.is_ready()).in_set(FrameStep::React));
}

enum State {
    Resting { left_s: f32 },
    Fetching,
    Playing { left_s: f32 },
}

#[derive(Resource)]
struct Attract {
    state: State,
    turn: usize,
}

fn run_loop(
    mut attract: ResMut<Attract>,
    (host, config, audio): (Res<Host>, Res<Config>, Res<Audio>),
    (sharing, errands, time): (Res<Sharing>, Res<Errands>, Res<Time<Real>>),
) {
    let (is_empty, step_s) = (host.visit.phase == Phase::Inviting, time.delta_secs());
    attract.state = match attract.state {
        State::Playing { left_s } if is_empty && left_s > 0.0 => State::Playing { left_s: left_s - step_s },
        State::Playing { .. } => {
            audio.live.play(None);
            State::Resting { left_s: if is_empty { config.seconds.attract_rest } else { 0.0 } }
        }
        State::Resting { left_s } if is_empty && left_s <= 0.0 => {
            let (gallery, whose, turn) = (Arc::clone(&sharing.gallery), config.gallery.attract, attract.turn);
            errands.run(move || fetch(&gallery, whose, turn), play);
            attract.turn += 1;
            State::Fetching
        }
        State::Resting { left_s } => State::Resting { left_s: left_s - step_s },
        State::Fetching => State::Fetching,
    };
}

/// Every other turn is the demo, so that passers-by also hear the horn played well.
fn fetch(gallery: &Gallery, whose: Whose, turn: usize) -> Result<Option<Take>, GalleryError> {
    let newest = match whose {
        Whose::Own if turn % 2 == 1 => gallery.newest(Filter::Mine, NEWEST_TAKES)?,
        Whose::Everyone if turn % 2 == 1 => gallery.newest(Filter::Everywhere, NEWEST_TAKES)?,
        _ => Vec::new(),
    };
    newest.get(turn / 2 % newest.len().max(1)).map(|entry| gallery.get(&entry.id)).transpose()
}

fn play(world: &mut World, fetched: Result<Option<Take>, GalleryError>) {
    let take =
        fetched.map_err(|fault| world.resource_mut::<Notices>().warn(fault)).ok().flatten().unwrap_or_else(Take::demo);
    // A second more lets the last note ring.
    let left_s = (take.duration() as f32 / 1e3 + 1.0).min(world.resource::<Config>().seconds.attract_take);
    world.resource_mut::<Attract>().state = if world.resource::<Host>().visit.phase == Phase::Inviting {
        world.resource::<Audio>().live.play(Some(Backing::take(Arc::new(take), Vec::new())));
        State::Playing { left_s }
    } else {
        State::Resting { left_s: 0.0 }
    };
}
