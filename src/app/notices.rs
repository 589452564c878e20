//! What the player is told: passing notices, and troubles that last as long as their cause. Standard error gets both.

use std::collections::BTreeMap;
use std::fmt::Display;

use bevy::prelude::*;
use uncoil_music::files::plain_text;

use super::FrameStep;

const MAX_PASSING: usize = 4;
const NEWS_S: f32 = 4.0;
const WARNING_S: f32 = 14.0;

pub(super) fn plugin(app: &mut App) {
    app.add_systems(Update, age.in_set(FrameStep::Keep));
}

/// What can be wrong for a while, in the order that it is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Trouble {
    Output,
    Camera,
    Microphone,
    MidiIn,
    MidiOut,
    OscIn,
    OscOut,
    Projector,
}

pub(crate) struct Notice {
    pub text: String,
    pub is_warning: bool,
    seconds_left: f32,
}

#[derive(Resource, Default)]
pub(crate) struct Notices {
    passing: Vec<Notice>,
    troubles: BTreeMap<Trouble, Notice>,
}

impl Notices {
    pub(crate) fn tell(&mut self, news: impl Display) {
        self.pass(Notice { text: plain_text(&news.to_string()), is_warning: false, seconds_left: NEWS_S });
    }

    pub(crate) fn warn(&mut self, warning: impl Display) {
        self.pass(Notice { text: plain_text(&warning.to_string()), is_warning: true, seconds_left: WARNING_S });
    }

    pub(crate) fn warn_each(&mut self, warnings: impl IntoIterator<Item: Display>) {
        warnings.into_iter().for_each(|warning| self.warn(warning));
    }

    fn pass(&mut self, notice: Notice) {
        let count_before = self.passing.len();
        self.passing.retain(|shown| shown.text != notice.text);
        if self.passing.len() == count_before {
            crate::say(&notice.text);
        }
        self.passing.push(notice);
        self.passing.drain(..self.passing.len().saturating_sub(MAX_PASSING));
    }

    /// Says how a thing is now. It is printed only when it changes.
    pub(crate) fn set(&mut self, trouble: Trouble, cause: Option<String>) {
        match cause.map(|cause| plain_text(&cause)) {
            None => drop(self.troubles.remove(&trouble)),
            Some(text) if self.troubles.get(&trouble).is_none_or(|known| known.text != text) => {
                crate::say(&text);
                self.troubles.insert(trouble, Notice { text, is_warning: true, seconds_left: f32::INFINITY });
            }
            Some(_) => {}
        }
    }

    pub(crate) fn trouble(&self, trouble: Trouble) -> Option<&str> {
        self.troubles.get(&trouble).map(|notice| notice.text.as_str())
    }

    /// Those that have not been dismissed.
    pub(crate) fn troubles(&mut self) -> impl Iterator<Item = &mut Notice> {
        self.troubles.values_mut().filter(|notice| notice.seconds_left > 0.0)
    }

    pub(crate) fn passing(&mut self) -> impl Iterator<Item = &mut Notice> {
        self.passing.iter_mut()
    }
}

impl Notice {
    pub(crate) fn dismiss(&mut self) {
        self.seconds_left = 0.0;
    }
}

fn age(mut notices: ResMut<Notices>, time: Res<Time<Real>>) {
    notices.passing.iter_mut().for_each(|notice| notice.seconds_left -= time.delta_secs().min(0.5));
    notices.passing.retain(|notice| notice.seconds_left > 0.0);
}
