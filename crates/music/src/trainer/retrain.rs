//! Pairs that fit what a player's lips really do when they mean each partial.

use std::collections::BTreeMap;

use super::{Target, Verdict, median};
use crate::embouchure::{Pair, Pairs};

const LEAST_NOTES: usize = 2;
/// A habit must be this many partials from the pairs before it is worth moving them.
const WORTH_MOVING: f32 = 0.3;
/// Closer than this, two partials could not be told apart through tracking noise.
const LEAST_GAP: f32 = 0.012;

/// `None` if the pairs fit already, or if the player does not yet tell their partials apart.
pub(super) fn fit<'a>(pairs: &Pairs, notes: impl Iterator<Item = (&'a Target, &'a Verdict)>) -> Option<Pairs> {
    let mut used: BTreeMap<u8, Vec<f32>> = BTreeMap::new();
    for (target, verdict) in notes {
        used.entry(target.grip.partial).or_default().extend(verdict.aperture);
    }
    let habit = |(partial, apertures): (u8, Vec<f32>)| {
        Some(Pair {
            partial: partial.into(),
            aperture: median(Some(apertures).filter(|all| all.len() >= LEAST_NOTES)?)?,
        })
    };
    let habits: Vec<Pair> = used.into_iter().rev().filter_map(habit).collect();
    if habits.iter().all(|habit| (pairs.partial_at(habit.aperture) - habit.partial).abs() < WORTH_MOVING) {
        return None;
    }
    // The axis of openings is stretched between the habits, so that partials that were not played keep their room.
    let moves = habits.iter().map(|habit| (pairs.aperture_for(habit.partial), habit.aperture));
    let (last_from, last_to) = moves.clone().next_back()?;
    let moves: Vec<(f32, f32)> =
        [(0.0, 0.0)].into_iter().chain(moves).chain([(last_from + 3.0, last_to + 3.0)]).collect();
    let moved = |pair: &Pair| {
        let ends = moves.windows(2).find(|ends| ends[0].0 < ends[1].0 && pair.aperture <= ends[1].0)?;
        let along = (pair.aperture - ends[0].0) / (ends[1].0 - ends[0].0);
        Some(Pair { aperture: ends[0].1 + along * (ends[1].1 - ends[0].1), ..*pair })
    };
    let fitted: Vec<Pair> = pairs.as_slice().iter().map(moved).collect::<Option<_>>()?;
    let are_apart = fitted.windows(2).all(|pair| pair[1].aperture - pair[0].aperture >= LEAST_GAP);
    Pairs::try_from(fitted).ok().filter(|_| are_apart)
}
