//! The stage: the horn uncoiled inside its spectrogram, with the player's lips at its mouth.

mod bore;
mod compose;
mod crop;
pub(crate) mod ease;
mod framing;
mod gpu;
mod inked;
mod look;
mod motion;
mod quality;
mod readouts;
mod scene;
mod strokes;

use bevy::prelude::*;

pub(crate) use gpu::FramesDrawn;
pub(crate) use look::Looks;
pub(crate) use motion::Curtain;
pub(crate) use quality::Governor;

pub(crate) fn plugin(app: &mut App) {
    app.add_plugins((
        look::plugin,
        quality::plugin,
        motion::plugin,
        crop::plugin,
        compose::plugin,
        readouts::plugin,
        inked::plugin,
        gpu::plugin,
    ));
}

/// A camera that shows the stage. The stage does its own anti-aliasing, at its own resolution.
pub(crate) fn camera() -> impl Bundle {
    (Camera2d, Msaa::Off, scene::Picture::default(), readouts::Readouts::default())
}
