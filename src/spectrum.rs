//! The spectrum of what sounds, and its three measures.

use bevy::prelude::*;

use crate::app::FrameStep;
use crate::audio::Audio;
use crate::player::Spectrum;

/// Each column moves the measures this share of the way: a tenth of a second, which is steady enough to read.
const STEADYING: f32 = 0.16;

pub(crate) fn plugin(app: &mut App) {
    app.add_systems(Update, update_spectrum.in_set(FrameStep::Sense));
}

fn update_spectrum(mut spectrum: Single<&mut Spectrum>, audio: Res<Audio>) {
    let columns = audio.live.take_columns();
    for column in &columns {
        spectrum.centroid_hz += (column.centroid_hz - spectrum.centroid_hz) * STEADYING;
        spectrum.harmonicity += (column.harmonicity - spectrum.harmonicity) * STEADYING;
        spectrum.brassiness += (column.brassiness - spectrum.brassiness) * STEADYING;
    }
    spectrum.column_count += columns.len() as u64;
    spectrum.fresh = columns;
}
