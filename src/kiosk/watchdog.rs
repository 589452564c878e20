//! Tells systemd that the kiosk is alive, for as long as frames run and the audio node ticks.

use bevy::prelude::*;

use crate::app::{FrameStep, Ready, every_second};
use crate::audio::Audio;

pub(super) fn plugin(app: &mut App) {
    app.add_systems(
        Update,
        (say_ready.run_if(on_message::<Ready>), beat.run_if(every_second())).in_set(FrameStep::Keep),
    );
}

enum Sign {
    Ready,
    Alive,
}

fn say_ready() {
    notify(Sign::Ready);
}

/// With no output a clock ticks the node, so a missing device causes no restart.
fn beat(audio: Res<Audio>, mut last_tick: Local<u64>) {
    if std::mem::replace(&mut *last_tick, audio.moment.tick) != audio.moment.tick {
        notify(Sign::Alive);
    }
}

#[cfg(target_os = "linux")]
fn notify(sign: Sign) {
    let state = match sign {
        Sign::Ready => sd_notify::NotifyState::Ready,
        Sign::Alive => sd_notify::NotifyState::Watchdog,
    };
    // With no service manager it does nothing, and one that cannot be told restarts us.
    let _ = sd_notify::notify(&[state]);
}

#[cfg(not(target_os = "linux"))]
fn notify(_: Sign) {}
