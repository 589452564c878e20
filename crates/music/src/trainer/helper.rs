//! Plays one half of the instrument for a learner, who can then attend to the other.

use std::sync::Arc;

use super::Target;
use crate::controls::Held;
use crate::performer::{Sensed, Sight};

/// In a rest the next grip is taken this long ahead, so that a note that is begun early is still the right one.
const AHEAD_S: f64 = 0.4;
/// A note that is blown for the player stops this early, so that the next has a start of its own.
const TONGUING_S: f64 = 0.05;

/// What the learner plays.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Help {
    #[default]
    None,
    LipsOnly,
    ValvesOnly,
}

/// It runs in the audio node, ahead of the [`Performer`](crate::performer::Performer), and never allocates.
#[derive(Clone, Debug)]
pub struct Helper {
    pub(super) help: Help,
    pub(super) blown: bool,
    pub(super) targets: Arc<[Target]>,
    pub(super) latency_s: f64,
}

impl Helper {
    pub fn help(&self, position_s: f64, sensed: &mut Sensed, held: &mut Held) {
        let now_s = position_s - self.latency_s;
        let Some(target) = aimed_at(&self.targets, now_s) else { return };
        let grip = target.grip_at(now_s);
        let is_due = (target.start_s..target.end_s() - TONGUING_S.min(target.length_s / 4.0)).contains(&now_s);
        held.breath_key |= self.blown && is_due && matches!(sensed.sight, Sight::Face { .. });
        match self.help {
            Help::None => {}
            Help::ValvesOnly => held.partial = Some(f32::from(grip.partial)),
            Help::LipsOnly => {
                (held.valves, held.slide, sensed.fingers) = (grip.valves.depths(), grip.slide.unwrap_or(0.0), 0);
            }
        }
    }
}

/// The note that is under way or, late in a rest, the one that is coming.
pub(super) fn aimed_at(targets: &[Target], now_s: f64) -> Option<&Target> {
    let begun = targets.partition_point(|target| target.start_s <= now_s);
    match (begun.checked_sub(1).map(|last| &targets[last]), targets.get(begun)) {
        (Some(last), Some(next)) if now_s < (last.end_s().midpoint(next.start_s)).max(next.start_s - AHEAD_S) => {
            Some(last)
        }
        (last, next) => next.or(last),
    }
}
