//! Holds continuous controls still for 16 ms at a time, so that live sound is made from what a take can store.

use crate::{Gesture, Lips};

pub(super) const HOLD_TICKS: u8 = 16;
/// While an attack rises, breath may follow it this often.
const RISE_TICKS: u8 = 2;
/// Half a partial or half a semitone, in 8.8. No glide covers it in one tick, so it is a new note.
const LEAP: u16 = 128;

/// Attacks, releases, leaps to a new note, valves, boost and drum hits pass on their own tick.
#[derive(Clone, Debug)]
pub struct Thinner {
    passed: Gesture,
    wanted_lips: Lips,
    since_update: u8,
    since_rise: u8,
    since_leap: u8,
    attacking: bool,
}

impl Default for Thinner {
    fn default() -> Self {
        Self {
            passed: Gesture::REST,
            wanted_lips: Gesture::REST.lips,
            since_update: u8::MAX,
            since_rise: u8::MAX,
            since_leap: u8::MAX,
            attacking: false,
        }
    }
}

impl Thinner {
    /// Call once every tick. The result is what to play and to record.
    pub fn pass(&mut self, wanted: Gesture) -> Gesture {
        for ticks in [&mut self.since_update, &mut self.since_rise, &mut self.since_leap] {
            *ticks = ticks.saturating_add(1);
        }
        let (from, to) = (u16::from(self.passed.breath), u16::from(wanted.breath));
        let due = self.since_update >= HOLD_TICKS;
        self.attacking &= !due;
        // Quick tonguing only dips the breath, so a surge from a low level is an attack too.
        let attack = (from == 0 && to > 0) || (!self.attacking && to >= 2 * from + 32);
        let leap = leaps(self.wanted_lips, wanted.lips) && self.since_leap >= HOLD_TICKS;
        self.wanted_lips = wanted.lips;

        let mut gesture = Gesture { valves: wanted.valves, boost: wanted.boost, hits: wanted.hits, ..self.passed };
        if attack || leap || (due && gesture != wanted) {
            gesture = wanted;
            self.since_update = 0;
            self.since_rise = 0;
            self.attacking |= attack;
            if leap {
                self.since_leap = 0;
            }
        } else if to == 0 {
            gesture.breath = 0;
        } else if self.attacking && self.since_rise >= RISE_TICKS && to >= from + (from / 8).max(4) {
            gesture.breath = wanted.breath;
            self.since_rise = 0;
        }
        self.passed = gesture;
        gesture
    }
}

fn leaps(from: Lips, to: Lips) -> bool {
    match (from, to) {
        (Lips::Partial(from), Lips::Partial(to)) | (Lips::Note(from), Lips::Note(to)) => from.abs_diff(to) >= LEAP,
        _ => true,
    }
}
