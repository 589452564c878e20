//! Plays a take tick by tick. Once made, it never allocates or frees.

use std::sync::Arc;

use super::event::State;
use super::frames::Cursor;
use super::{Step, Take, Timed};
use crate::params::Params;

pub struct Playhead {
    take: Arc<Take>,
    cursor: Cursor,
    /// Read, but not yet played.
    next: Option<Timed>,
    state: State,
    position: f64,
    speed: f64,
    looping: bool,
}

impl Playhead {
    pub const SPEEDS: std::ops::RangeInclusive<f32> = 0.25..=2.0;

    pub fn new(take: Arc<Take>) -> Self {
        let state = State::at_rest(&take.header.params);
        let mut cursor = Cursor::default();
        let next = cursor.next_event(&take.body);
        Self { take, cursor, next, state, position: 0.0, speed: 1.0, looping: false }
    }

    pub fn take(&self) -> &Arc<Take> {
        &self.take
    }

    /// This millisecond's playing. Read [`Playhead::params`] after it.
    pub fn tick(&mut self) -> Step {
        let duration = self.take.duration;
        if self.is_finished() {
            self.state.release();
            return self.state.step();
        }
        if self.position() >= duration {
            let overshoot = self.position - duration as f64;
            self.seek(0);
            self.position = overshoot;
        }
        self.position += self.speed;

        let mut step = self.state.step();
        let was_blowing = step.gesture.breath > 0;
        let mut last_tick = None;
        while let Some(timed) = self.next.filter(|timed| (timed.tick as f64) < self.position) {
            // Above normal speed two ticks may fall in one, which must not swallow the gap between tongued notes.
            if (step.gesture.breath > 0) != was_blowing && last_tick != Some(timed.tick) {
                break;
            }
            last_tick = Some(timed.tick);
            self.state.apply_in(&mut step, timed.event);
            self.next = self.cursor.next_event(&self.take.body);
        }
        step
    }

    /// The take's sound as it now stands. Scopes other than the sound's have their defaults.
    pub fn params(&self) -> &Params {
        &self.state.params
    }

    /// Goes to a tick, with the note and the sound that the take has there. Drums on the way are not struck.
    pub fn seek(&mut self, tick: u64) {
        let take = &*self.take;
        let tick = tick.min(take.duration);
        self.state = State::at_rest(&take.header.params);
        self.cursor = Cursor::default();
        let earlier = take.landmarks.partition_point(|landmark| landmark.cursor.tick < tick);
        if let Some(landmark) = take.landmarks[..earlier].last() {
            self.cursor = landmark.cursor;
            self.state.gesture = landmark.cursor.gesture;
            landmark.changed.iter().for_each(|&(param, value)| self.state.params.set(param, value));
        }
        self.next = self.cursor.next_event(&take.body);
        while let Some(timed) = self.next.filter(|timed| timed.tick < tick) {
            self.state.apply(timed.event);
            self.next = self.cursor.next_event(&take.body);
        }
        self.position = tick as f64;
    }

    /// Within [`Playhead::SPEEDS`]. The pitch stays as it is.
    pub fn set_speed(&mut self, speed: f32) {
        if !speed.is_nan() {
            self.speed = speed.clamp(*Self::SPEEDS.start(), *Self::SPEEDS.end()).into();
        }
    }

    pub fn set_looping(&mut self, looping: bool) {
        self.looping = looping;
    }

    /// The tick that plays next.
    pub fn position(&self) -> u64 {
        (self.position as u64).min(self.take.duration)
    }

    /// From then on there is no breath. Lips and valves stay, so that the last note dies away on its pitch.
    pub fn is_finished(&self) -> bool {
        self.position() >= self.take.duration && (!self.looping || self.take.duration == 0)
    }
}
