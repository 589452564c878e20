//! What happens in a take, and what a synth is given for each tick of it.

use crate::Gesture;
use crate::params::{Param, Params, Scope};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Event {
    /// Holds until the next one, but its drum hits last for its own tick.
    Gesture(Gesture),
    /// A take keeps only those of [`Scope::Sound`].
    Param(&'static Param, f32),
    /// Everything that rings is stopped, as by Esc.
    Silence,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Timed {
    pub tick: u64,
    pub event: Event,
}

/// One tick of a performance.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Step {
    pub gesture: Gesture,
    /// Silence the synth before it plays this tick.
    pub silence: bool,
}

/// Where a run of events leaves the instrument.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct State {
    /// Without hits.
    pub gesture: Gesture,
    pub params: Params,
}

impl State {
    pub fn at_rest(params: &Params) -> Self {
        Self { gesture: Gesture::REST, params: *params }
    }

    /// Whether the event does anything.
    pub fn apply(&mut self, event: Event) -> bool {
        match event {
            Event::Gesture(gesture) => std::mem::replace(&mut self.gesture, held(gesture)) != gesture,
            Event::Param(param, value) if param.scope == Scope::Sound => {
                let before = self.params.get(param);
                self.params.set(param, value);
                self.params.get(param) != before
            }
            Event::Param(..) => false,
            Event::Silence => true,
        }
    }

    /// A tick in which nothing has happened yet.
    pub fn step(&self) -> Step {
        Step { gesture: self.gesture, silence: false }
    }

    /// Applies an event that falls in `step`, keeping the hits of any before it.
    pub fn apply_in(&mut self, step: &mut Step, event: Event) {
        self.apply(event);
        match event {
            Event::Gesture(gesture) => {
                let hits = std::array::from_fn(|drum| gesture.hits[drum].max(step.gesture.hits[drum]));
                step.gesture = Gesture { hits, ..gesture };
            }
            Event::Silence => step.silence = true,
            Event::Param(..) => {}
        }
    }

    /// Ends the note. Lips and valves stay, so that its tail does not slide to another pitch.
    pub fn release(&mut self) {
        self.gesture.breath = 0;
    }
}

/// What is left of a gesture after its own tick.
pub(super) fn held(gesture: Gesture) -> Gesture {
    Gesture { hits: [0; 3], ..gesture }
}

pub(super) fn sounds(gesture: &Gesture) -> bool {
    gesture.breath > 0 || gesture.hits != [0; 3]
}
