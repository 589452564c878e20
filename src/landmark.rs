//! The face and the hand that the trackers last found.

use bevy::prelude::*;
use uncoil_music::controls::Command;

use crate::app::{FrameStep, Ordered};
use crate::camera::Eyes;
use crate::player::Landmarks;

pub(crate) fn plugin(app: &mut App) {
    app.add_systems(Update, update_landmarks.in_set(FrameStep::Sense));
    app.add_systems(Update, rest_head.in_set(FrameStep::React));
}

fn update_landmarks(mut landmarks: Single<&mut Landmarks>, eyes: Res<Eyes>) {
    **landmarks =
        Landmarks { face: eyes.seen.face.clone(), hand: eyes.seen.hand.clone(), fingers_down: eyes.seen.fingers_down };
}

fn rest_head(mut orders: MessageReader<Ordered>, eyes: Res<Eyes>) {
    orders.read().filter(|order| order.0 == Command::CentreMouth).for_each(|_| eyes.watcher.rest_head());
}
