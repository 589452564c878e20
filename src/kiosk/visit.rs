//! The course of a visit, from what the camera sees. It holds all that is known of the visitor.

use bevy::math::Vec2;
use uncoil_music::embouchure::{Pair, Pairs};

use super::config::Seconds;

/// The visitor's partials, from shut lips to open ones. Five are few enough to find at the first try.
pub(super) const PARTIALS: [u8; 5] = [6, 5, 4, 3, 2];
pub(super) const PARTING_S: f32 = 2.0;
const SCORE_S: f32 = 5.0;
const KEPT_S: f32 = 4.0;
const POSE_S: f32 = 1.0;
/// Longer than a word or a laugh, so that nobody publishes by chance.
const CONSENT_S: f32 = 2.0;
/// Lips are shut under this aperture. It eases upward over the wait, for a beard or lips that do not meet.
const SHUT: [f32; 2] = [0.07, 0.18];
/// They are open this far beyond shut. It eases downward, for those who cannot open wide.
const OPEN: [f32; 2] = [0.3, 0.16];
/// The lowest partial lies this far toward open, and no wider than this, so that it is easy to hold.
const SHARE_OF_OPEN: f32 = 0.85;
const WIDEST: f32 = 0.55;
/// Fewer changes of fingering than this are a hand that happened to pass.
const MEANT_FINGERINGS: u32 = 6;

/// A face, in widths of the camera's picture.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sighting {
    pub centre: Vec2,
    pub width: f32,
    pub aperture: f32,
}

impl Sighting {
    /// People are told apart only by where they stand, and how near.
    fn continues(&self, last: &Self) -> bool {
        self.centre.distance(last.centre) < last.width && (0.75..1.33).contains(&(self.width / last.width))
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Cues {
    pub face: Option<Sighting>,
    /// Bit 0 is valve 1.
    pub valves: u8,
    pub tune_is_over: bool,
}

pub(super) struct Rules {
    pub seconds: Seconds,
    pub smallest_face: f32,
    pub offers_to_keep: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Phase {
    #[default]
    Inviting,
    Closing,
    Opening,
    FreePlay,
    Tune,
    Score,
    /// Keeping a take needs shut lips and then open ones, which no resting face gives.
    OfferClosing,
    OfferOpening,
    Kept,
    Parting,
}

#[derive(Default)]
pub(super) struct Visit {
    pub phase: Phase,
    pub phase_s: f32,
    /// How much of the pose that is asked for has been held, from 0 to 1.
    pub held: f32,
    /// The visitor in this frame. Anyone else is nobody.
    pub face: Option<Sighting>,
    pub sees_someone_far: bool,
    last_seen: Option<Sighting>,
    /// A face that did not answer, or has had its turn. It may be a poster, so it must move its lips to begin again.
    passed_over: Option<Sighting>,
    absent_s: f32,
    visit_s: f32,
    apertures: Vec<f32>,
    shut: f32,
    open: f32,
    valves: u8,
    fingerings: u32,
}

impl Visit {
    /// Gives the phase that begins, if one does.
    pub(super) fn advance(&mut self, step_s: f32, cues: Cues, rules: &Rules) -> Option<Phase> {
        self.watch(step_s, cues, rules);
        let next = self.next_phase(step_s, cues, rules)?;
        if next == Phase::Inviting {
            *self = Self { passed_over: self.face, ..Self::default() };
        }
        (self.phase, self.phase_s, self.held) = (next, 0.0, 0.0);
        self.apertures.clear();
        Some(next)
    }

    fn watch(&mut self, step_s: f32, cues: Cues, rules: &Rules) {
        let continues = |face: &Sighting| self.last_seen.is_some_and(|last| face.continues(&last));
        if self.phase == Phase::Inviting {
            let is_idle = |face: &Sighting, idle: &Sighting| {
                face.continues(idle) && (face.aperture - idle.aperture).abs() < OPEN[1]
            };
            self.passed_over
                .take_if(|idle| cues.face.map_or(self.absent_s > rules.seconds.leave, |face| !is_idle(&face, idle)));
            self.face = cues.face.filter(|face| face.width >= rules.smallest_face && self.passed_over.is_none());
            self.sees_someone_far = cues.face.is_some_and(|face| face.width < rules.smallest_face);
            self.held *= f32::from(self.face.as_ref().is_none_or(continues));
            self.absent_s = if cues.face.is_some() { 0.0 } else { self.absent_s + step_s };
        } else {
            self.face = cues.face.filter(continues);
            self.absent_s = if self.face.is_some() { 0.0 } else { self.absent_s + step_s };
            self.visit_s += step_s;
        }
        self.last_seen = self.face.or(self.last_seen);
        self.fingerings +=
            u32::from(std::mem::replace(&mut self.valves, cues.valves) != cues.valves && self.phase == Phase::FreePlay);
        self.phase_s += step_s;
    }

    fn next_phase(&mut self, step_s: f32, cues: Cues, rules: &Rules) -> Option<Phase> {
        let Seconds { arrive, leave, answer, free_play, visit, .. } = rules.seconds;
        let eased = |[first, last]: [f32; 2]| first + (last - first) * (2.0 * self.phase_s / answer).min(1.0);
        let (shut_under, open_by) = (eased(SHUT), eased(OPEN));
        let again = if self.visit_s < visit { Phase::FreePlay } else { Phase::Parting };
        let (shut, span) = (self.shut, self.widest() - self.shut);
        match self.phase {
            Phase::Inviting => self.hold(step_s / arrive.max(0.01), |_| true).map(|_| Phase::Closing),
            Phase::Parting => (self.phase_s > PARTING_S).then_some(Phase::Inviting),
            _ if self.absent_s > leave => Some(Phase::Parting),
            Phase::Closing | Phase::Opening if self.phase_s > answer => Some(Phase::Parting),
            Phase::Closing => {
                self.shut = self.hold(step_s / POSE_S, |aperture| aperture < shut_under)?;
                Some(Phase::Opening)
            }
            Phase::Opening => {
                self.open = self.hold(step_s / POSE_S, |aperture| aperture > shut + open_by)?;
                Some(Phase::FreePlay)
            }
            Phase::FreePlay => (self.phase_s > free_play && self.face.is_some()).then_some(Phase::Tune),
            Phase::Tune => cues.tune_is_over.then_some(Phase::Score),
            Phase::Score => {
                (self.phase_s > SCORE_S).then_some(if rules.offers_to_keep { Phase::OfferClosing } else { again })
            }
            Phase::OfferClosing | Phase::OfferOpening if self.phase_s > answer && self.held == 0.0 => Some(again),
            Phase::OfferClosing => {
                self.hold(step_s / POSE_S, |aperture| aperture < shut + 0.2 * span).map(|_| Phase::OfferOpening)
            }
            Phase::OfferOpening => {
                self.hold(step_s / CONSENT_S, |aperture| aperture > shut + 0.8 * span).map(|_| Phase::Kept)
            }
            Phase::Kept => (self.phase_s > KEPT_S).then_some(again),
        }
    }

    /// The median aperture, once a pose has been held. Losing it drains what was held, twice as fast.
    fn hold(&mut self, share: f32, is_posed: impl Fn(f32) -> bool) -> Option<f32> {
        let Some(face) = self.face.filter(|face| is_posed(face.aperture)) else {
            self.held = (self.held - 2.0 * share).max(0.0);
            if self.held == 0.0 {
                self.apertures.clear();
            }
            return None;
        };
        self.apertures.push(face.aperture);
        self.held += share;
        let middle = self.apertures.len() / 2;
        (self.held >= 1.0).then(|| *self.apertures.select_nth_unstable_by(middle, f32::total_cmp).1)
    }

    fn widest(&self) -> f32 {
        self.shut + (SHARE_OF_OPEN * (self.open - self.shut)).min(WIDEST)
    }

    /// Spread evenly between the two poses.
    pub(super) fn pairs(&self) -> Pairs {
        let step = (self.widest() - self.shut) / (PARTIALS.len() - 1) as f32;
        let pair = |(partial, steps): (u8, u8)| Pair {
            aperture: self.shut + step * f32::from(steps),
            partial: partial.into(),
        };
        PARTIALS.into_iter().zip(0..).map(pair).collect::<Vec<_>>().try_into().unwrap_or_default()
    }

    pub(super) fn plays_valves(&self) -> bool {
        self.fingerings >= MEANT_FINGERINGS
    }
}

#[cfg(test)]
mod tests;
