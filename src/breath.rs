//! Breath as it plays, and the microphone, which is open only while something needs it.

use bevy::prelude::*;
use uncoil_devices::audio::{DeviceChoice, DeviceStatus};
use uncoil_music::params::Params;
use uncoil_music::params::player::{self, BreathSource};

use crate::app::{Dials, FrameStep, Notices, Readiness, SharedSenses, Trouble};
use crate::audio::{Audio, choice_of, trouble_of};
use crate::player::Breath;
use crate::settings::Device;

pub(crate) fn plugin(app: &mut App) {
    app.add_systems(Update, update_breath.in_set(FrameStep::Sense));
    app.add_systems(Update, open_microphone.in_set(FrameStep::Keep));
}

pub(crate) fn comes_from_microphone(params: &Params) -> bool {
    matches!(params.choice(player::BREATH_SOURCE), BreathSource::Blow | BreathSource::Sound)
}

/// An idle microphone stays shut: it would light the system's warning, and drop a headset to telephone quality.
pub(crate) fn microphone_choice(wanted: Option<&Device>, params: &Params, monitoring: bool) -> DeviceChoice {
    if monitoring || comes_from_microphone(params) { choice_of(wanted) } else { DeviceChoice::Off }
}

fn update_breath(
    mut breath: Single<&mut Breath>,
    (audio, senses, dials): (Res<Audio>, Res<SharedSenses>, Res<Dials>),
    mut notices: ResMut<Notices>,
    mut readiness: ResMut<Readiness>,
) {
    let status = audio.live.microphone().status();
    let microphone_is_live = matches!(status, DeviceStatus::Running { .. });
    let microphone = if microphone_is_live { senses.gate() } else { default() };
    **breath = Breath { level: audio.moment.tone.breath, microphone, microphone_is_live };
    readiness.wait_if(status == DeviceStatus::Opening);
    let is_off = audio.microphone.as_ref().is_some_and(Device::is_off) && comes_from_microphone(&dials);
    let off = is_off.then(|| "The microphone is off. Hold Space for breath.".into());
    notices.set(Trouble::Microphone, off.or_else(|| trouble_of(&status, audio.microphone.as_ref())));
}

fn open_microphone(audio: Res<Audio>, dials: Res<Dials>, mut chosen: Local<Option<DeviceChoice>>) {
    let choice =
        microphone_choice(audio.microphone.as_ref(), &dials, audio.live.is_monitoring() || audio.live.is_capturing());
    if chosen.as_ref() != Some(&choice) {
        audio.live.microphone().choose(chosen.insert(choice).clone());
    }
}
