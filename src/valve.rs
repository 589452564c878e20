//! The valves and the slide as they play, and the calibration of the fingers that press them.

use bevy::prelude::*;
use uncoil_music::Gesture;
use uncoil_music::profile::{Fingers, Profile};
use uncoil_vision::FingerCalibration;

use crate::app::FrameStep;
use crate::audio::Audio;
use crate::camera::Eyes;
use crate::embouchure::Profiles;
use crate::player::Fingering;

pub(crate) fn plugin(app: &mut App) {
    app.add_systems(Update, update_fingering.in_set(FrameStep::Sense));
    app.add_systems(Update, send_fingers.in_set(FrameStep::Keep));
}

pub(crate) fn calibration_of(profile: &Profile) -> FingerCalibration {
    profile
        .fingers
        .map_or_else(FingerCalibration::default, |Fingers { up_deg, down_deg }| FingerCalibration { up_deg, down_deg })
}

fn update_fingering(mut fingering: Single<&mut Fingering>, audio: Res<Audio>) {
    let gesture = audio.moment.gesture;
    **fingering = Fingering { valves: gesture.valves, slide: Gesture::fraction(gesture.slide) };
}

fn send_fingers(profiles: Res<Profiles>, eyes: Res<Eyes>, mut sent: Local<Option<Fingers>>) {
    if std::mem::replace(&mut *sent, profiles.current.fingers) != profiles.current.fingers {
        eyes.watcher.set_fingers(calibration_of(&profiles.current));
    }
}
