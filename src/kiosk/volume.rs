//! The one hand on the volume: the ceiling, quiet hours, the attract loop's level, and the fade as a visitor leaves.

use bevy::prelude::*;
use uncoil_music::params::rig::VOLUME;

use super::Config;
use super::host::Host;
use super::visit::{PARTING_S, Phase};
use crate::app::{Dials, FrameStep};

/// From silence to full scale in half a second.
const RISE_DB_PER_S: f32 = 120.0;

pub(super) fn plugin(app: &mut App) {
    app.add_systems(Update, set_volume.in_set(FrameStep::Compose));
}

fn set_volume(mut dials: ResMut<Dials>, config: Res<Config>, host: Res<Host>, time: Res<Time<Real>>) {
    let (volume, now) = (&config.volume, chrono::Local::now().time());
    let is_quiet = volume.quiet_hours.iter().any(|hours| hours.contains(now));
    let ceiling_db = if is_quiet { volume.ceiling_db.min(volume.quiet_db) } else { volume.ceiling_db };
    let wanted_db = match host.visit.phase {
        Phase::Inviting => ceiling_db.min(volume.attract_db),
        Phase::Parting => ceiling_db.lerp(VOLUME.min, (1.2 * host.visit.phase_s / PARTING_S).min(1.0)),
        _ => ceiling_db,
    };
    let risen_db = dials.get(VOLUME) + RISE_DB_PER_S * time.delta_secs();
    dials.set(VOLUME, wanted_db.min(risen_db));
}
