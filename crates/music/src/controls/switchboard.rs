//! Where keys, pads, the face, MIDI and OSC meet. It knows of no device, thread or clock.

use std::sync::Arc;
use std::time::Instant;

use midly::MidiMessage;
use midly::live::LiveEvent;

use super::action::is_remote_controlled;
use super::binding::unit;
use super::bound::Bound;
use super::held::Noticeboard;
use super::learner::Learner;
use super::midi_in::MidiPlayer;
use super::osc_in::{self, RemotePlayer};
use super::{Command, HeldReader, Layout, OscArg, Source};
use crate::midi::{DRUM_CHANNEL, drum_of_note};
use crate::params::rig::{self, MidiBreath};
use crate::params::{self, SharedParams};
use crate::{Choice, Drum, Gesture};

/// Nothing reaches a [`HeldReader`] until [`Switchboard::publish`], so that a bundle arrives whole.
pub struct Switchboard {
    params: Arc<SharedParams>,
    bound: Bound,
    learner: Learner,
    midi: MidiPlayer,
    remote: RemotePlayer,
    silences: u32,
    board: Arc<Noticeboard>,
}

impl Switchboard {
    pub fn new(layout: Layout, params: Arc<SharedParams>) -> Self {
        let mut switchboard = Self {
            bound: Bound::new(params.clone()),
            params,
            learner: Learner::default(),
            midi: MidiPlayer::default(),
            remote: RemotePlayer::default(),
            silences: 0,
            board: Arc::default(),
        };
        switchboard.set_layout(layout);
        switchboard.board.post(&switchboard.bound.held(), &switchboard.bound.presses);
        switchboard
    }

    pub fn set_layout(&mut self, layout: Layout) {
        self.bound.rebind(layout.bindings);
    }

    pub fn held_reader(&self) -> HeldReader {
        HeldReader::new(self.board.clone())
    }

    pub fn publish(&mut self, now: Instant) {
        if self.remote.expire(now) {
            self.let_go(is_face);
        }
        let mut held = self.bound.held();
        held.note = self.midi_note();
        held.breath = held.breath.max(self.midi_breath());
        held.silences = self.silences;
        self.remote.add_to(&mut held, now);
        self.board.post(&held, &self.bound.presses);
    }

    /// A control has a new value. NaN and infinity are dropped.
    pub fn send(&mut self, source: &Source, value: f32, now: Instant) {
        if !value.is_finite() || !source.is_storable() {
            return;
        }
        let value = if matches!(source, Source::Osc(_)) { value } else { unit(value) };
        self.learner.hear(source, value, now);
        if !self.learner.is_learning && self.bound.send(source, value, now) {
            self.silence();
        }
    }

    /// One whole MIDI message. What the layout binds does only what the layout says.
    pub fn midi(&mut self, bytes: &[u8], now: Instant) {
        let Ok(LiveEvent::Midi { channel, message }) = LiveEvent::parse(bytes) else { return };
        let only = self.params.get(rig::MIDI_IN_CHANNEL) as u8;
        let channel = channel.as_int();
        if only != 0 && only != channel + 1 {
            return;
        }
        let (source, value) = match message {
            MidiMessage::NoteOn { key, vel } => (Source::MidiNote(key.as_int()), fraction(vel.as_int())),
            MidiMessage::NoteOff { key, .. } => (Source::MidiNote(key.as_int()), 0.0),
            MidiMessage::Controller { controller, value } => {
                (Source::MidiController(controller.as_int()), fraction(value.as_int()))
            }
            MidiMessage::Aftertouch { key, .. } if !self.midi.is_sounding(channel.into(), key.as_int()) => return,
            MidiMessage::Aftertouch { vel, .. } | MidiMessage::ChannelAftertouch { vel } => {
                (Source::MidiPressure, fraction(vel.as_int()))
            }
            MidiMessage::PitchBend { bend } => (Source::MidiBend, 0.5 + 0.5 * bend.as_f32()),
            MidiMessage::ProgramChange { .. } => return,
        };
        if self.midi.breath_is_at_rest(self.bound.midi_breath()) {
            self.midi.forget_old_notes(now);
        }
        self.send(&source, value, now);
        let is_free = !self.learner.is_learning && !self.bound.binds(&source);
        match (source, message) {
            // A release always counts, in case its note was bound while it was down.
            (Source::MidiNote(note), _) if value == 0.0 => self.midi.release(channel.into(), note, now),
            _ if !is_free => {}
            (Source::MidiNote(note), _) => self.play_note(channel, note, value, now),
            (Source::MidiPressure, _) => self.midi.press_harder(channel.into(), value),
            (_, MidiMessage::PitchBend { bend }) => self.midi.bend(channel.into(), bend.as_f32()),
            (Source::MidiController(number), MidiMessage::Controller { value, .. }) => {
                self.midi.control(channel.into(), number, value.as_int());
            }
            _ => {}
        }
    }

    fn play_note(&mut self, channel: u8, note: u8, velocity: f32, now: Instant) {
        let is_chosen = self.params.get(rig::MIDI_IN_CHANNEL) != 0.0;
        if channel == DRUM_CHANNEL && !is_chosen && !self.midi.has_in_zone(channel.into()) {
            if let Some(drum) = drum_of_note(note) {
                self.hit(drum, velocity);
            }
            return;
        }
        let was_silent = self.midi.is_silent();
        self.midi.press(channel.into(), note, velocity, now);
        let breath = self.midi_breath();
        if was_silent && breath > 0.0 {
            self.bound.presses.note.count((breath * 127.0).round() as u8);
            self.bound.presses.last_note = self.midi_note().unwrap_or(note.into());
        }
    }

    fn midi_note(&self) -> Option<f32> {
        self.midi.note(self.params.get(rig::MIDI_IN_BEND_RANGE))
    }

    fn midi_breath(&self) -> f32 {
        self.midi.breath(MidiBreath::ALL[self.params.get(rig::MIDI_IN_BREATH) as usize], self.bound.midi_breath())
    }

    fn hit(&mut self, drum: Drum, force: f32) {
        if force > 0.0 {
            self.bound.presses.drums[drum.index()].count(Gesture::byte(force).max(1));
        }
    }

    /// One OSC message. An address that is neither Uncoil's nor FaceOSC's is a control for the layout to bind.
    pub fn osc(&mut self, address: &str, args: &[OscArg], now: Instant) {
        let value = osc_in::number(args, 0);
        // A message with no argument is a press.
        let press = if args.is_empty() { Some(1.0) } else { value };
        if let Some(id) = address.strip_prefix("/uncoil/param/") {
            self.set_param(id, args);
        } else if address == "/uncoil/silence" {
            if press.is_some_and(|press| press > 0.0) {
                self.silence();
            }
        } else if !address.starts_with("/uncoil/") && !osc_in::is_face_osc(address) {
            let source = Source::Osc(address.into());
            press.into_iter().chain(args.is_empty().then_some(0.0)).for_each(|value| self.send(&source, value, now));
        } else {
            for (control, value) in osc_in::face_controls(address, args).into_iter().flatten() {
                self.send(&Source::Face(control), value, now);
            }
            if self.learner.is_learning {
                return;
            }
            if let (Some(drum), Some(force)) = (address.strip_prefix("/uncoil/drum/").and_then(Drum::from_id), press) {
                self.hit(drum, force);
            } else if let Some(value) = value {
                self.remote.hear(address, value, &self.params, now);
                if address == "/found" && value <= 0.0 {
                    self.let_go(is_face);
                }
            }
        }
    }

    fn set_param(&self, id: &str, args: &[OscArg]) {
        let Some(param) = params::find(id).filter(|param| is_remote_controlled(param)) else { return };
        let value = match args.first() {
            Some(OscArg::Text(text)) => param.parse(text).ok(),
            _ => osc_in::number(args, 0),
        };
        if let Some(value) = value {
            self.params.set(param, value);
        }
    }

    fn let_go(&mut self, is_gone: impl Fn(&Source) -> bool) {
        self.bound.let_go(&is_gone);
        self.learner.forget(&is_gone);
    }

    /// Keys and mouse buttons, whose releases will not be heard once the window has lost focus.
    pub fn release_keys(&mut self) {
        self.let_go(|source| matches!(source, Source::Key(_) | Source::MouseButton(_)));
    }

    pub fn release_pads(&mut self) {
        self.let_go(Source::is_pad);
    }

    pub fn release_face(&mut self) {
        self.let_go(is_face);
    }

    pub fn release_midi(&mut self) {
        self.midi = MidiPlayer::default();
        self.let_go(Source::is_midi);
    }

    pub fn release_osc(&mut self) {
        self.remote = RemotePlayer::default();
        self.let_go(|source| matches!(source, Source::Osc(_)));
    }

    /// Drops everything that is held, from wherever it came.
    pub fn silence(&mut self) {
        self.silences = self.silences.wrapping_add(1);
        self.bound.silence();
        self.midi.silence();
        self.remote = RemotePlayer::default();
    }

    pub fn take_commands(&mut self) -> Vec<Command> {
        std::mem::take(&mut self.bound.commands)
    }

    pub fn value_of(&self, source: &Source) -> f32 {
        self.learner.value_of(source)
    }

    pub fn held_sources(&self) -> Vec<Source> {
        self.learner.held_sources()
    }

    /// While it learns, nothing plays.
    pub fn set_learning(&mut self, is_learning: bool) {
        if is_learning {
            self.bound.let_go(|_| true);
            self.midi.silence();
            self.remote = RemotePlayer::default();
        }
        self.learner.set_learning(is_learning);
    }

    /// The first control that was pressed or moved on purpose since learning began.
    pub fn learned(&self) -> Option<Source> {
        self.learner.learned.clone()
    }
}

fn is_face(source: &Source) -> bool {
    matches!(source, Source::Face(_))
}

fn fraction(value: u8) -> f32 {
    f32::from(value) / 127.0
}
