//! The live state of every binding in a layout.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::held::Presses;
use super::layout::MAX_BINDINGS;
use super::{Action, Binding, Command, Held, Source};
use crate::params::{Kind, Param, SharedParams};
use crate::{Choice, Gesture};

/// Travel counts as a press above the first, and as a release below the second, so that a tremor makes one press.
const PRESS_TRAVEL: (f32, f32) = (0.6, 0.4);
/// How far a mouse or a stick must move to take the lips back from the up and down keys.
const TAKE_BACK_TRAVEL: f32 = 0.04;
/// Some footswitches and scripts say only “on”. Saying it again after this long is a new press, and sooner is a stream.
const REPEAT_PAUSE: Duration = Duration::from_millis(150);
/// More than anyone asks for in one frame.
const MAX_COMMANDS: usize = 16;

struct Live {
    binding: Binding,
    /// What it gives its action, or none until it is touched.
    level: Option<f32>,
    pressed: bool,
    heard: Option<(f32, Instant)>,
    /// Orders the bindings by their last movement.
    moved_at: u64,
    /// Where it stood when the up and down keys took the lips from it.
    parked_at: Option<f32>,
    /// The parameter's value from before this button held it.
    restore: Option<f32>,
}

pub(super) struct Bound {
    live: Vec<Live>,
    params: Arc<SharedParams>,
    movements: u64,
    partial_steps: i32,
    pub presses: Presses,
    pub commands: Vec<Command>,
}

impl Bound {
    pub fn new(params: Arc<SharedParams>) -> Self {
        Self {
            live: Vec::new(),
            params,
            movements: 0,
            partial_steps: 0,
            presses: Presses::default(),
            commands: Vec::new(),
        }
    }

    /// What is held stays held if its binding is still there, so that a layout can be edited while it plays.
    pub fn rebind(&mut self, bindings: Vec<Binding>) {
        let mut kept = Vec::new();
        let allowed = |binding: &Binding| match binding.action {
            Action::Valve(valve) => valve < 4,
            Action::Param(param) => super::action::is_remote_controlled(param),
            _ => true,
        };
        for binding in bindings.into_iter().filter(allowed).take(MAX_BINDINGS) {
            let is_same = |old: &Live| old.binding.source == binding.source && old.binding.action == binding.action;
            kept.push(match self.live.iter().position(is_same) {
                Some(index) => Live { binding, ..self.live.remove(index) },
                None => Live {
                    binding,
                    level: None,
                    pressed: false,
                    heard: None,
                    moved_at: 0,
                    parked_at: None,
                    restore: None,
                },
            });
        }
        self.let_go(|_| true);
        self.live = kept;
    }

    pub fn binds(&self, source: &Source) -> bool {
        self.live.iter().any(|live| live.binding.source == *source)
    }

    /// Acts on a new value, and says whether it asks for silence.
    pub fn send(&mut self, source: &Source, value: f32, now: Instant) -> bool {
        // A binding for one Joy-Con takes the place of those for any pad.
        let exactly = self.binds(source);
        let mut silence = false;
        for index in 0..self.live.len() {
            let bound = &self.live[index].binding.source;
            if bound == source || (!exactly && bound.is_any_side_of(source)) {
                silence |= self.move_binding(index, value, now);
            }
        }
        silence
    }

    fn move_binding(&mut self, index: usize, value: f32, now: Instant) -> bool {
        let live = &mut self.live[index];
        let Binding { ref source, action, invert, .. } = live.binding;
        let is_button = source.is_button();
        let travel = if is_button { f32::from((value > 0.0) != invert) } else { live.binding.travel(value) };
        let pressed = travel > if live.pressed { PRESS_TRAVEL.1 } else { PRESS_TRAVEL.0 };
        let was_pressed = std::mem::replace(&mut live.pressed, pressed);
        let before = live.heard.replace((value, now));
        let is_struck_again = match source {
            Source::MidiNote(_) => !invert,
            Source::MidiController(_) | Source::Osc(_) => {
                before.is_some_and(|(said, at)| said == value && now - at > REPEAT_PAUSE)
            }
            _ => false,
        };
        let is_struck = pressed && (!was_pressed || is_struck_again);
        // A key that is held down repeats.
        if is_button && pressed && !is_struck {
            return false;
        }
        let level = live.binding.level_at(travel);
        // Where the pointer happens to lie when the window opens is no choice of partial.
        if before.is_none() && action == Action::Partial && matches!(source, Source::MouseX | Source::MouseY) {
            live.parked_at = Some(level);
        }
        live.parked_at = live.parked_at.filter(|parked| !is_button && (level - parked).abs() < TAKE_BACK_TRAVEL);
        if live.parked_at.is_none() {
            self.movements += 1;
            live.moved_at = self.movements;
            live.level = (pressed || !is_button).then_some(level);
        }
        match action {
            Action::Param(param) if is_button => press_param(live, param, &self.params),
            // A switch follows a pedal or a fader only as it crosses, so that a smile does not fight the panel.
            Action::Param(param) if param.kind == Kind::Switch && pressed == was_pressed && before.is_some() => {}
            Action::Param(param) if param.kind == Kind::Switch => self.params.set(param, f32::from(pressed)),
            Action::Param(param) => self.params.set(param, param.at_travel(level)),
            _ if is_struck => {
                // A pad of a drum controller, or a message, says how hard. Anything else crosses at the same speed.
                let has_force = matches!(source, Source::MidiNote(_) | Source::Osc(_));
                let force = if has_force && !invert { live.binding.shape(value) } else { live.binding.level_at(1.0) };
                self.strike(action, is_button.then_some(level), force);
                return action == Action::Silence;
            }
            _ => {}
        }
        false
    }

    fn strike(&mut self, action: Action, button_level: Option<f32>, force: f32) {
        match (action, button_level) {
            (Action::Valve(valve), Some(level)) => self.presses.valves[valve].count(Gesture::byte(level)),
            (Action::Breath, Some(1.0)) if self.breath_keys() == 1 => self.presses.breath_key.count(u8::MAX),
            (Action::Boost, _) => self.presses.boost.count(u8::MAX),
            (Action::Drum(drum), _) => self.presses.drums[drum.index()].count(Gesture::byte(force)),
            (Action::PartialUp, _) => self.step_partial(1),
            (Action::PartialDown, _) => self.step_partial(-1),
            (Action::Command(command), _) if self.commands.len() < MAX_COMMANDS => self.commands.push(command),
            _ => {}
        }
    }

    fn breath_keys(&self) -> usize {
        self.live.iter().filter(|live| live.is_breath_key()).count()
    }

    fn step_partial(&mut self, step: i32) {
        self.partial_steps = self.partial_steps.wrapping_add(step);
        for live in self.live.iter_mut().filter(|live| live.binding.action == Action::Partial) {
            live.parked_at = live.level.take().or(live.parked_at);
        }
    }

    /// Forgets some sources, as if they had never been touched.
    pub fn let_go(&mut self, is_gone: impl Fn(&Source) -> bool) {
        self.live.iter_mut().filter(|live| is_gone(&live.binding.source)).for_each(|live| {
            live.drop_level(&self.params);
            live.pressed = false;
        });
    }

    /// Drops every level. What is still down must come up before it acts again.
    pub fn silence(&mut self) {
        self.live.iter_mut().for_each(|live| live.drop_level(&self.params));
    }

    /// Breath from a MIDI controller that the layout shapes, which MIDI notes then govern.
    pub fn midi_breath(&self) -> Option<f32> {
        self.live.iter().filter(|live| live.is_midi_breath()).filter_map(|live| live.level).reduce(f32::max)
    }

    pub fn held(&self) -> Held {
        let mut held = Held { partial_steps: self.partial_steps, ..Held::default() };
        for live in &self.live {
            let Some(level) = live.level else { continue };
            match live.binding.action {
                Action::Valve(valve) => held.valves[valve] = held.valves[valve].max(level),
                Action::Breath if live.is_breath_key() => held.breath_key = true,
                Action::Breath if !live.is_midi_breath() => held.breath = held.breath.max(level),
                Action::Vibrato => held.vibrato = held.vibrato.max(level),
                Action::Boost => held.boost |= live.pressed,
                _ => {}
            }
        }
        held.lips_travel = self.newest(Action::Partial);
        held.slide = self.newest(Action::Slide).unwrap_or(0.0);
        held.expression = self.newest(Action::Expression).unwrap_or(0.0);
        held
    }

    fn newest(&self, action: Action) -> Option<f32> {
        let touched = self.live.iter().filter(|live| live.binding.action == action && live.level.is_some());
        touched.max_by_key(|live| live.moved_at)?.level
    }
}

impl Live {
    /// A button with a narrowed range blows at that strength, and not at the player's key strength.
    fn is_breath_key(&self) -> bool {
        self.binding.action == Action::Breath && self.level == Some(1.0) && self.binding.source.is_button()
    }

    fn is_midi_breath(&self) -> bool {
        self.binding.action == Action::Breath && self.binding.source.is_midi() && !self.binding.source.is_button()
    }

    fn drop_level(&mut self, params: &SharedParams) {
        self.level = None;
        if let (Action::Param(param), Some(value)) = (self.binding.action, self.restore.take()) {
            params.set(param, value);
        }
    }
}

fn press_param(live: &mut Live, param: &Param, params: &SharedParams) {
    let Some(level) = live.level else { return live.drop_level(params) };
    let value = params.get(param);
    match param.kind {
        Kind::Switch => params.set(param, 1.0 - value),
        Kind::Choice(_) => {
            let [first, last] = live.binding.output.map(|travel| param.at_travel(travel));
            let next = value + (last - first).signum();
            params.set(param, if (next - first) * (next - last) <= 0.0 { next } else { first });
        }
        _ => {
            live.restore.get_or_insert(value);
            params.set(param, param.at_travel(level));
        }
    }
}
