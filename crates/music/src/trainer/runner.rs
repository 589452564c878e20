//! The runner: each obstacle asks for a partial, a fingering or a drum. It hears only gestures, so only a control that
//! the player has bound makes the jump.

use std::collections::VecDeque;

use super::Played;
use crate::controls::{Action, Layout};
use crate::{Choice, Drum, Gesture, Valves};

const FIRST_SPEED_M_PER_S: f64 = 4.0;
const TOP_SPEED_M_PER_S: f64 = 14.0;
const SPEED_UP: f64 = 1.035;
const SPACING_M: f64 = 11.0;
/// A fingering or a partial must be held this long, so that passing through it does not count.
const VALVE_TICKS: u32 = 50;
const PARTIAL_TICKS: u32 = 150;
/// After the wrong drum the right one does nothing for this long, so that hitting them all does not work.
const FUMBLE_TICKS: u32 = 500;
/// From the simplest. One more joins the game with each few obstacles.
const FINGERINGS: [u8; 9] = [0b0001, 0b0010, 0b0100, 0b1000, 0b0011, 0b0110, 0b0101, 0b1010, 0b0111];
const PARTIALS: [u8; 5] = [4, 3, 5, 2, 6];

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Ask {
    Partial(u8),
    Valves(Valves),
    Drum(Drum),
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Fate {
    Coming,
    /// The runner left the ground at this distance.
    Jumped {
        from_m: f64,
    },
    Struck,
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Obstacle {
    pub ask: Ask,
    pub at_m: f64,
    pub fate: Fate,
}

#[derive(Clone, Debug)]
pub struct Runner {
    /// Fingerings, partials and drums: only what the layout can play.
    asks: [Vec<Ask>; 3],
    random: u64,
    obstacles: VecDeque<Obstacle>,
    made: usize,
    distance_m: f64,
    speed_m_per_s: f64,
    lives: u8,
    points: u32,
    cleared: u32,
    streak: u32,
    right_ticks: u32,
    fumbled_ticks: u32,
}

impl Runner {
    pub const LIVES: u8 = 3;
    /// An obstacle can be jumped from this far away.
    pub const REACH_M: f64 = 6.0;

    /// `has_face` and `has_hand` say what the camera plays, whatever the layout binds.
    pub fn new(layout: &Layout, has_face: bool, has_hand: bool, seed: u64) -> Self {
        let binds = |action: Action| layout.bindings.iter().any(|binding| binding.action == action);
        let has_valves =
            |bits: &u8| has_hand || (0..4).all(|valve| bits >> valve & 1 == 0 || binds(Action::Valve(valve)));
        let fingerings: Vec<_> =
            FINGERINGS.into_iter().filter(has_valves).map(Valves::from_bits).map(Ask::Valves).collect();
        let drums: Vec<_> =
            Drum::ALL.iter().copied().filter(|&drum| binds(Action::Drum(drum))).map(Ask::Drum).collect();
        let has_lips = has_face || binds(Action::Partial) || (binds(Action::PartialUp) && binds(Action::PartialDown));
        let asks_partials = has_lips || (fingerings.is_empty() && drums.is_empty());
        let mut runner = Self {
            asks: [fingerings, PARTIALS.into_iter().filter(|_| asks_partials).map(Ask::Partial).collect(), drums],
            random: seed,
            obstacles: VecDeque::new(),
            made: 0,
            distance_m: 0.0,
            speed_m_per_s: FIRST_SPEED_M_PER_S,
            lives: Self::LIVES,
            points: 0,
            cleared: 0,
            streak: 0,
            right_ticks: 0,
            fumbled_ticks: 0,
        };
        runner.lay_track();
        runner
    }

    /// A few behind the runner, and a few ahead.
    pub fn obstacles(&self) -> impl Iterator<Item = &Obstacle> {
        self.obstacles.iter()
    }

    pub fn distance_m(&self) -> f64 {
        self.distance_m
    }

    /// As a multiple of the first speed.
    pub fn pace(&self) -> f64 {
        self.speed_m_per_s / FIRST_SPEED_M_PER_S
    }

    pub fn lives(&self) -> u8 {
        self.lives
    }

    pub fn points(&self) -> u32 {
        self.points
    }

    pub fn cleared(&self) -> u32 {
        self.cleared
    }

    /// One tick.
    pub fn hear(&mut self, played: &Played) {
        let Some(next) =
            self.obstacles.iter().position(|obstacle| obstacle.fate == Fate::Coming).filter(|_| self.lives > 0)
        else {
            return;
        };
        self.distance_m += self.speed_m_per_s / f64::from(Gesture::TICKS_PER_S);
        let Obstacle { ask, at_m, .. } = self.obstacles[next];
        if self.is_answered(ask, played) && at_m - self.distance_m <= Self::REACH_M {
            self.obstacles[next].fate = Fate::Jumped { from_m: self.distance_m };
            (self.cleared, self.streak, self.right_ticks) = (self.cleared + 1, self.streak + 1, 0);
            self.points += (10.0 * self.pace()).round() as u32 * (1 + self.streak / 5).min(4);
            self.speed_m_per_s = (self.speed_m_per_s * SPEED_UP).min(TOP_SPEED_M_PER_S);
        } else if self.distance_m >= at_m {
            self.obstacles[next].fate = Fate::Struck;
            (self.lives, self.streak, self.right_ticks) = (self.lives - 1, 0, 0);
            self.speed_m_per_s = (self.speed_m_per_s * 0.8).max(FIRST_SPEED_M_PER_S);
        }
        self.lay_track();
    }

    fn is_answered(&mut self, ask: Ask, Played { gesture, tone, .. }: &Played) -> bool {
        let (is_right, for_ticks) = match ask {
            Ask::Partial(partial) => (tone.partial.round() == f32::from(partial), PARTIAL_TICKS),
            Ask::Valves(valves) => (gesture.valves.bits() == valves.bits(), VALVE_TICKS),
            Ask::Drum(drum) => {
                let fumbles = Drum::ALL.iter().any(|&other| other != drum && gesture.hits[other.index()] > 0);
                self.fumbled_ticks = if fumbles { FUMBLE_TICKS } else { self.fumbled_ticks.saturating_sub(1) };
                (gesture.hits[drum.index()] > 0 && self.fumbled_ticks == 0, 1)
            }
        };
        self.right_ticks = if is_right { self.right_ticks + 1 } else { 0 };
        self.right_ticks >= for_ticks
    }

    fn lay_track(&mut self) {
        self.obstacles.pop_front_if(|oldest| oldest.at_m < self.distance_m - 2.0 * SPACING_M);
        while self.obstacles.back().is_none_or(|last| last.at_m < self.distance_m + 4.0 * SPACING_M) {
            let at_m = self.obstacles.back().map_or(0.3 * SPACING_M, |last| last.at_m) + SPACING_M;
            let ask = self.next_ask();
            self.obstacles.push_back(Obstacle { ask, at_m, fate: Fate::Coming });
            self.made += 1;
        }
    }

    /// Never the same as the last of its kind while there is another, so that standing still clears nothing.
    fn next_ask(&mut self) -> Ask {
        let kinds = self.asks.iter().filter(|asks| !asks.is_empty()).count();
        let kind = if self.made < kinds { self.made } else { self.below(kinds) };
        let asks = self.asks.iter().filter(|asks| !asks.is_empty()).nth(kind).map_or(&[][..], Vec::as_slice);
        let last = self.obstacles.iter().rev().map(|obstacle| obstacle.ask).find(|ask| asks.contains(ask));
        // The lips rest on partial 4, so that is not the first to be asked for.
        let is_new = |ask: &Ask| *ask != last.unwrap_or(Ask::Partial(4));
        let open: Vec<Ask> = asks.iter().copied().take(3 + self.made / 4).filter(is_new).collect();
        open.get(self.below(open.len().max(1))).copied().or(last).unwrap_or(Ask::Partial(3))
    }

    /// Knuth's linear congruential generator, whose high bits are the good ones.
    fn below(&mut self, limit: usize) -> usize {
        self.random = self.random.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.random >> 33) as usize % limit
    }
}
