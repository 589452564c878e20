//! Guided calibration: a few timed poses, from which the gate, the pairs and the fingers are fitted.

mod card;
mod lesson;

use bevy::prelude::*;
use bevy_egui::EguiPrimaryContextPass;

pub(crate) use lesson::Lesson;
use lesson::{Outcome, Sample};

use crate::app::{Dials, FrameStep, SharedSenses};
use crate::audio::Audio;
use crate::embouchure::Profiles;
use crate::player::{Breath, Embouchure, Landmarks};
use crate::ui::UiStep;

pub(crate) fn plugin(app: &mut App) {
    app.init_resource::<Guide>();
    app.add_systems(Update, follow_lesson.in_set(FrameStep::React));
    app.add_systems(EguiPrimaryContextPass, (card::offer.in_set(UiStep::Bar), card::show.in_set(UiStep::Overlay)));
}

#[derive(Resource, Default)]
pub(crate) struct Guide {
    lesson: Option<Lesson>,
    /// How the last lesson went, and the lesson itself, to try again.
    ended: Option<(Vec<Outcome>, Lesson)>,
}

impl Guide {
    pub(crate) fn start(&mut self, lesson: Lesson) {
        *self = Self { lesson: Some(lesson), ended: None };
    }
}

fn follow_lesson(
    mut guide: ResMut<Guide>,
    sensed: Single<(&Embouchure, &Breath, &Landmarks)>,
    (mut profiles, mut dials): (ResMut<Profiles>, ResMut<Dials>),
    (senses, audio, time): (Res<SharedSenses>, Res<Audio>, Res<Time<Real>>),
) {
    let (embouchure, breath, landmarks) = *sensed;
    // The horn's own sound would be taken for the room, or for the blow, or would get into the lab's recording.
    senses.set_deaf(guide.lesson.as_ref().is_some_and(Lesson::is_listening) || audio.live.is_capturing());
    let sample = Sample {
        aperture: embouchure.aperture,
        rms: breath.microphone.rms,
        curls_deg: landmarks.hand.as_ref().map(|hand| hand.curls_deg()),
    };
    if let Some(lesson) = guide.lesson.take_if(|lesson| !lesson.advance(time.delta_secs(), sample)) {
        profiles.current.welcomed = true;
        guide.ended = Some((lesson.conclude(&mut profiles.current, &mut dials), lesson.afresh()));
    }
}
