//! Cuts a continuous pitch into notes: a leap is a slur to a new note, and a glide is a bend of the old one.

/// The pitch is followed with a time constant of five ticks, and leaps when it gets this far ahead:
/// at once by 0.4 of a semitone, or steadily at 100 semitones a second.
const FOLLOW: f32 = 0.2;
const LEAP_SEMITONES: f32 = 0.4;
/// A pitch that stays within this is at rest.
const REST_SEMITONES: f32 = 0.15;
/// A leap that has not landed by now is a rip, and the notes on its way are sent.
const LONGEST_LEAP_TICKS: u32 = 60;
/// A change of fingering that came too gently to be a leap is a new note once it has held this long.
const ARRIVED_TICKS: u32 = 80;
/// With little or no bend, the pitch must pass the half-way mark by a margin, so that notes do not flutter.
const LEAST_REACH_SEMITONES: f32 = 0.6;

pub(super) enum Step {
    /// The pitch is between notes: leave the synthesiser where it is.
    Wait,
    Bend,
    Slur,
}

/// The whole partial and the valves that are down.
pub(super) type Grip = (u8, u8);

#[derive(Clone, Copy, Debug)]
pub(super) struct Phrase {
    follower: f32,
    resting_at: f32,
    rest_ticks: u32,
    leap_ticks: Option<u32>,
    grip: Grip,
    grip_changed: bool,
}

impl Phrase {
    pub fn new(pitch: f32, grip: Grip) -> Self {
        Self { follower: pitch, resting_at: pitch, rest_ticks: 0, leap_ticks: None, grip, grip_changed: false }
    }

    pub fn step(&mut self, pitch: f32, grip: Grip, key: u8, bend_semitones: u8, settle_ticks: u32) -> Step {
        self.rest_ticks = self.rest_ticks.saturating_add(1);
        if (pitch - self.resting_at).abs() > REST_SEMITONES || grip != self.grip {
            (self.resting_at, self.rest_ticks) = (pitch, 0);
        }
        self.grip_changed |= std::mem::replace(&mut self.grip, grip) != grip;
        self.follower += FOLLOW * (pitch - self.follower);
        if (pitch - self.follower).abs() > LEAP_SEMITONES {
            self.leap_ticks.get_or_insert(0);
        }
        let has_arrived = match &mut self.leap_ticks {
            Some(ticks) if self.rest_ticks < settle_ticks && *ticks < LONGEST_LEAP_TICKS + settle_ticks => {
                *ticks += 1;
                return Step::Wait;
            }
            Some(_) => true,
            None => self.grip_changed && self.rest_ticks >= ARRIVED_TICKS,
        };
        if has_arrived {
            *self = Self::new(pitch, grip);
        }
        let reach = if has_arrived { 0.5 } else { f32::from(bend_semitones).max(LEAST_REACH_SEMITONES) };
        if (pitch - f32::from(key)).abs() > reach { Step::Slur } else { Step::Bend }
    }
}
