//! All that the trainer's pages need from the rest of the app.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use uncoil_devices::audio::DeviceStatus;
use uncoil_devices::live::{Clip, ClipId, ClipProgress, Transport};
use uncoil_music::Instrument;
use uncoil_music::controls::Action;
use uncoil_music::params::{stage, voice};
use uncoil_music::pitch::note_name;
use uncoil_music::trainer::written_shift;

use super::records::Records;
use crate::app::{Dials, Errands};
use crate::audio::Audio;
use crate::controls::Bindings;
use crate::embouchure::Profiles;
use crate::player::{Breath, Embouchure, Landmarks, Sounding};

/// The last clip that the trainer started. Another screen may have replaced it since.
#[derive(Resource, Default)]
pub(super) struct OwnClip(Option<ClipId>);

#[derive(SystemParam)]
pub(super) struct Desk<'w, 's> {
    pub audio: Res<'w, Audio>,
    pub dials: ResMut<'w, Dials>,
    pub profiles: ResMut<'w, Profiles>,
    pub records: ResMut<'w, Records>,
    pub bindings: Res<'w, Bindings>,
    pub errands: Res<'w, Errands>,
    pub sounding: Single<'w, 's, &'static Sounding>,
    pub embouchure: Single<'w, 's, &'static Embouchure>,
    pub landmarks: Single<'w, 's, &'static Landmarks>,
    pub breath: Single<'w, 's, &'static Breath>,
    own_clip: ResMut<'w, OwnClip>,
}

impl Desk<'_, '_> {
    pub(super) fn play(&mut self, clip: Clip) -> ClipId {
        self.audio.live.transport(Transport::Paused(true));
        *self.own_clip.0.insert(self.audio.live.play_clip(clip))
    }

    pub(super) fn hush(&mut self) {
        if self.own_clip.0.take().is_some_and(|own| self.audio.live.last_clip() == Some(own)) {
            self.audio.live.stop_clip();
        }
    }

    pub(super) fn is_playing(&self, clip: ClipId) -> bool {
        self.audio.live.last_clip() == Some(clip)
    }

    /// `None` until the node has begun it.
    pub(super) fn progress_of(&self, clip: ClipId) -> Option<ClipProgress> {
        self.audio.moment.clip.filter(|progress| progress.id == clip)
    }

    pub(super) fn instrument(&self) -> Instrument {
        self.dials.choice(voice::INSTRUMENT)
    }

    pub(super) fn has_face(&self) -> bool {
        self.embouchure.aperture.is_some() || self.audio.moment.remote_aperture.is_some()
    }

    pub(super) fn may_move(&self) -> bool {
        !self.dials.is_on(stage::REDUCED_MOTION)
    }

    /// In concert or written pitch, as the player prefers.
    pub(super) fn name_of(&self, note: f32) -> String {
        let shift = if self.records.current.written_pitch { written_shift(self.instrument()) } else { 0 };
        note_name(note.round() as i32 + shift)
    }

    /// The first control that the player has bound to an action.
    pub(super) fn control_for(&self, action: Action) -> Option<String> {
        let bound = self.bindings.layout().bindings.iter().find(|binding| binding.action == action);
        bound.map(|binding| binding.source.to_string())
    }

    /// Latency is kept for each output.
    fn output_name(&self) -> String {
        match self.audio.output_status() {
            DeviceStatus::Running { info, .. } => info.name,
            _ => "no output".into(),
        }
    }

    pub(super) fn latency_ms(&self) -> u32 {
        self.records.current.latency_ms(&self.output_name())
    }

    pub(super) fn set_latency_ms(&mut self, ms: u32) {
        let output = self.output_name();
        self.records.current.set_latency_ms(&output, ms);
    }
}
