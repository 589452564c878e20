//! The last five minutes, so that a player can keep what they just played.

use std::collections::VecDeque;

use super::event::{State, sounds};
use super::{Event, Header, Take, TakeBuilder, Timed};
use crate::Gesture;
use crate::params::Params;

const SPAN_TICKS: u64 = 5 * 60 * Gesture::TICKS_PER_S as u64;
/// Four megabytes, and over 400 events a second: six times busy playing.
const MAX_EVENTS: usize = 1 << 17;
/// What a kept take has of the rest after its last note.
const LAST_REST_TICKS: u64 = 500;

pub struct Memory {
    events: VecDeque<Timed>,
    /// The state ahead of the first event, and the tick of the last one forgotten.
    oldest: (State, u64),
    newest: State,
    seed: u64,
}

impl Memory {
    pub fn new(params: &Params, seed: u64) -> Self {
        let state = State::at_rest(params);
        Self { events: VecDeque::new(), oldest: (state, 0), newest: state, seed }
    }

    /// Give events in order. One that changes nothing costs nothing.
    pub fn record(&mut self, timed: Timed) {
        if !self.newest.apply(timed.event) {
            return;
        }
        while let Some(&first) = self.events.front()
            && (self.events.len() >= MAX_EVENTS || timed.tick.saturating_sub(first.tick) > SPAN_TICKS)
        {
            self.oldest.0.apply(first.event);
            self.oldest.1 = first.tick;
            self.events.pop_front();
        }
        self.events.push_back(timed);
    }

    /// Forgets all that has been played, as when a visitor leaves.
    pub fn forget(&mut self, now_tick: u64) {
        self.events.clear();
        self.oldest = (self.newest, now_tick);
    }

    /// The header for a recording or a broadcast that starts now.
    pub fn header_now(&self) -> Header {
        Header::new(&self.newest.params, self.seed)
    }

    /// The gesture that is held now: the first event of a recording that starts in the middle of a note.
    pub fn gesture_now(&self) -> Gesture {
        self.newest.gesture
    }

    /// From the first sound that is remembered until just after the last. With none, it [`Take::is_silent`].
    pub fn take(&self, now_tick: u64) -> Take {
        let mut state = self.oldest.0;
        let mut start = now_tick.saturating_sub(SPAN_TICKS).max(self.oldest.1);
        let mut events = self.events.iter().take_while(|timed| timed.tick <= now_tick).peekable();
        while let Some(timed) = events.next_if(|timed| timed.tick < start) {
            state.apply(timed.event);
        }
        if !sounds(&state.gesture) {
            let is_sound = |timed: &Timed| matches!(timed.event, Event::Gesture(gesture) if sounds(&gesture));
            while let Some(timed) = events.next_if(|timed| !is_sound(timed)) {
                state.apply(timed.event);
            }
            start = events.peek().map_or(now_tick, |timed| timed.tick);
        }

        let events: Vec<_> = events.collect();
        let (mut blowing, mut last_sound) = (state.gesture.breath > 0, start);
        for timed in &events {
            if let Event::Gesture(gesture) = timed.event {
                last_sound = if blowing || sounds(&gesture) { timed.tick } else { last_sound };
                blowing = gesture.breath > 0;
            }
        }
        let end = if blowing { now_tick } else { now_tick.min(last_sound + LAST_REST_TICKS) };

        let mut builder = TakeBuilder::new(Header::new(&state.params, self.seed));
        if start < now_tick {
            builder.record(Timed { tick: 0, event: Event::Gesture(state.gesture) });
        }
        for timed in events.into_iter().take_while(|timed| timed.tick <= end) {
            builder.record(Timed { tick: timed.tick.saturating_sub(start), event: timed.event });
        }
        builder.finish(end.saturating_sub(start))
    }
}
