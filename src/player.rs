//! The player entity. Each frame the sensing plugins bring its components up to date, and screens read only these.

use std::sync::Arc;

use bevy::prelude::*;
use uncoil_devices::live::Progress;
use uncoil_devices::watcher::Film;
use uncoil_music::params::{Params, voice};
use uncoil_music::{Gesture, Instrument, Tone};
use uncoil_sound::gate::GateReading;
use uncoil_sound::spectrum::Column;
use uncoil_vision::{Face, Hand};

pub(crate) fn plugin(app: &mut App) {
    let seen = (Filmed::default(), Landmarks::default());
    let played =
        (Embouchure::default(), Fingering::default(), Breath::default(), Sounding::default(), Spectrum::default());
    app.world_mut().spawn((seen, played, Aim::default()));
}

#[derive(Component, Default)]
pub(crate) struct Filmed {
    pub film: Option<Arc<Film>>,
    pub size_px: Vec2,
    /// `None` while no frames come.
    pub frames_per_s: Option<f32>,
}

#[derive(Component, Default)]
pub(crate) struct Landmarks {
    pub face: Option<Face>,
    pub hand: Option<Hand>,
    /// Bit 0 is valve 1.
    pub fingers_down: u8,
}

#[derive(Component, Default)]
pub(crate) struct Embouchure {
    /// ξ of the face in the camera, corrected for the head's pose.
    pub aperture: Option<f32>,
    /// Where the lips are between partials, before any slotting.
    pub asked_partial: f32,
    /// The opening to draw where there is no face to draw.
    pub shown_aperture: f32,
    /// A take or another program is playing the lips, so the camera's face is not the one that sounds.
    pub from_elsewhere: bool,
}

/// What the trainer asks of the lips and the hands.
#[derive(Component, Default)]
pub(crate) struct Aim {
    pub partial: Option<u8>,
    pub aperture: Option<f32>,
    pub valves: Option<uncoil_music::Valves>,
    pub slide: Option<f32>,
}

#[derive(Component, Clone, Copy, Default)]
pub(crate) struct Fingering {
    pub valves: uncoil_music::Valves,
    pub slide: f32,
}

#[derive(Component, Default)]
pub(crate) struct Breath {
    /// What the voice is given, from whichever source.
    pub level: f32,
    pub microphone: GateReading,
    pub microphone_is_live: bool,
}

/// What the audio node last played: the player's note or, while they rest, the backing's.
#[derive(Component)]
pub(crate) struct Sounding {
    pub gesture: Gesture,
    pub tone: Tone,
    pub params: Params,
    pub attacks: u32,
    pub backing: Option<Progress>,
}

impl Default for Sounding {
    fn default() -> Self {
        let params = Params::default();
        Self { gesture: Gesture::REST, tone: Tone::of(&Gesture::REST, &params), params, attacks: 0, backing: None }
    }
}

impl Sounding {
    pub(crate) fn instrument(&self) -> Instrument {
        self.params.choice(voice::INSTRUMENT)
    }
}

#[derive(Component, Default)]
pub(crate) struct Spectrum {
    /// The columns that are new in this frame, oldest first.
    pub fresh: Vec<Column>,
    /// Of all the columns so far.
    pub column_count: u64,
    /// The three measures, steadied for reading.
    pub centroid_hz: f32,
    pub harmonicity: f32,
    pub brassiness: f32,
}
