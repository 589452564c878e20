//! The messages that a wind controller would send for what Uncoil plays.

use super::phrasing::{Phrase, Step};
use super::{DRUM_CHANNEL, DRUM_NOTES, MPE_BEND_SEMITONES, controller};
use crate::params::{Params, rig};
use crate::{Gesture, Lips, Tone};

const NOTE_OFF: u8 = 0x80;
const NOTE_ON: u8 = 0x90;
const CONTROL: u8 = 0xb0;
const PRESSURE: u8 = 0xd0;
const BEND: u8 = 0xe0;
const BEND_CENTRE: u16 = 8192;
const RELEASE_VELOCITY: u8 = 64;

/// Synthesisers read a slur's velocity as its speed, and smear a quiet one.
const SLUR_VELOCITY: u8 = 110;
const LEAST_VELOCITY: u8 = 24;
/// A note waits at most this long for its breath to stop rising, so that its velocity means something.
const ATTACK_TICKS: u32 = 6;
/// Breath, twice, and bend at this rate take under two thirds of a five-pin cable's 1,040 messages a second.
const CONTROL_TICKS: u32 = 5;
const DRUM_TICKS: u32 = 50;
/// Channels 2 to 9, which leaves 10 to the drums.
const MPE_MEMBERS: u8 = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Settings {
    /// Counted from 0. In MPE it is the master.
    channel: u8,
    bend_semitones: u8,
    send_rpn: bool,
    mpe: bool,
    settle_ticks: u32,
}

impl Settings {
    /// From the `midi` group.
    pub fn of(params: &Params) -> Self {
        let mpe = params.is_on(rig::MIDI_MPE);
        Self {
            channel: if mpe { 0 } else { params.get(rig::MIDI_CHANNEL) as u8 - 1 },
            bend_semitones: if mpe { MPE_BEND_SEMITONES } else { params.get(rig::MIDI_BEND_RANGE) as u8 },
            send_rpn: params.is_on(rig::MIDI_SEND_RPN),
            mpe,
            settle_ticks: params.get(rig::MIDI_SETTLE) as u32,
        }
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self::of(&Params::default())
    }
}

#[derive(Clone, Copy, Debug)]
struct Note {
    channel: u8,
    key: u8,
    phrase: Phrase,
}

/// The continuous values, as they were last sent.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Controls {
    breath: u8,
    bend: u16,
    vibrato: u8,
    pedal: u8,
}

impl Controls {
    const REST: Self = Self { breath: 0, bend: BEND_CENTRE, vibrato: 0, pedal: 0 };
}

type Sink<'a> = &'a mut dyn FnMut(&[u8]);

/// Give it every tick in order. It hands back whole messages, with no running status.
#[derive(Clone, Debug)]
pub struct Encoder {
    settings: Settings,
    has_introduced: bool,
    note: Option<Note>,
    /// The breath so far, and for how many ticks it has risen, before a note starts.
    attack: (u8, u32),
    sent: Controls,
    ticks_since_controls: u32,
    last_member: u8,
    drum_ticks_left: [u32; 3],
}

impl Encoder {
    pub fn new(settings: Settings) -> Self {
        Self {
            settings,
            has_introduced: false,
            note: None,
            attack: (0, 0),
            sent: Controls::REST,
            ticks_since_controls: 0,
            last_member: 0,
            drum_ticks_left: [0; 3],
        }
    }

    /// Ends whatever was begun under other settings.
    pub fn configure(&mut self, settings: Settings, mut send: impl FnMut(&[u8])) {
        if settings != self.settings {
            self.end_notes(&mut send);
            if self.has_introduced && self.settings.mpe && self.settings.send_rpn && !settings.mpe {
                register(0, controller::RPN_MPE_ZONE, 0, &mut send);
            }
            *self = Self::new(settings);
        }
    }

    /// One millisecond of playing.
    pub fn play(&mut self, gesture: &Gesture, tone: &Tone, mut send: impl FnMut(&[u8])) {
        let send: Sink = &mut send;
        if !std::mem::replace(&mut self.has_introduced, true) && self.settings.send_rpn {
            self.introduce(send);
        }
        self.drum(gesture.hits, send);
        // Vibrato travels as CC1, and must not also bend or cut the note.
        let pitch = tone.swayed(-tone.sway).note;
        if gesture.breath == 0 || !pitch.is_finite() {
            return self.end_note(send);
        }
        let grip = match gesture.lips {
            Lips::Partial(_) => (tone.partial.round() as u8, gesture.valves.bits()),
            Lips::Note(_) => (0, 0),
        };
        let Settings { bend_semitones, settle_ticks, .. } = self.settings;
        let Some(note) = &mut self.note else {
            let (before, ticks) = self.attack;
            self.attack = (gesture.breath, ticks + 1);
            if gesture.breath <= before || ticks >= ATTACK_TICKS {
                let velocity = seven_bits(gesture.breath).max(LEAST_VELOCITY);
                self.start_note(pitch, Phrase::new(pitch, grip), velocity, gesture, send);
            }
            return;
        };
        let step = note.phrase.step(pitch, grip, note.key, bend_semitones, settle_ticks);
        let note = *note;
        self.ticks_since_controls = self.ticks_since_controls.saturating_add(1);
        let bend = match step {
            Step::Slur if key_of(pitch) != note.key => {
                // The overlap is what makes a synthesiser slur.
                self.start_note(pitch, note.phrase, SLUR_VELOCITY, gesture, send);
                return send(&[NOTE_OFF | note.channel, note.key, RELEASE_VELOCITY]);
            }
            Step::Wait => self.sent.bend,
            Step::Slur | Step::Bend => self.bend(pitch, note.key),
        };
        if self.ticks_since_controls >= CONTROL_TICKS {
            self.send_controls(note.channel, controls(gesture, bend), false, send);
        }
    }

    /// Note-offs, no breath and a centred bend. Call it on every way out.
    pub fn end_notes(&mut self, mut send: impl FnMut(&[u8])) {
        self.end_note(&mut send);
        for (ticks_left, key) in self.drum_ticks_left.iter_mut().zip(DRUM_NOTES) {
            if std::mem::take(ticks_left) > 0 {
                send(&[NOTE_OFF | DRUM_CHANNEL, key, RELEASE_VELOCITY]);
            }
        }
        let channel = if self.settings.mpe { self.last_member } else { self.settings.channel };
        self.send_controls(channel, Controls::REST, false, &mut send);
        if self.settings.mpe && self.last_member > 0 {
            (1..=MPE_MEMBERS).for_each(|member| {
                send(&[PRESSURE | member, 0]);
                send_bend(member, BEND_CENTRE, &mut send);
            });
            self.last_member = 0;
        }
    }

    /// The bend stays where it is, so that the synthesiser's release keeps its pitch.
    fn end_note(&mut self, send: Sink) {
        self.attack = (0, 0);
        if let Some(Note { channel, key, .. }) = self.note.take() {
            send(&[NOTE_OFF | channel, key, RELEASE_VELOCITY]);
            self.send_controls(channel, Controls { breath: 0, ..self.sent }, false, send);
        }
    }

    fn introduce(&self, send: Sink) {
        let Settings { channel, bend_semitones, mpe, .. } = self.settings;
        if mpe {
            register(channel, controller::RPN_MPE_ZONE, MPE_MEMBERS, send);
        }
        for channel in if mpe { 1..=MPE_MEMBERS } else { channel..=channel } {
            register(channel, controller::RPN_BEND_RANGE, bend_semitones, send);
        }
    }

    fn start_note(&mut self, pitch: f32, phrase: Phrase, velocity: u8, gesture: &Gesture, send: Sink) {
        let mut channel = self.settings.channel;
        if self.settings.mpe {
            self.last_member = self.last_member % MPE_MEMBERS + 1;
            channel = self.last_member;
        }
        let key = key_of(pitch);
        let is_fresh = self.settings.mpe || self.note.is_none();
        self.send_controls(channel, controls(gesture, self.bend(pitch, key)), is_fresh, send);
        send(&[NOTE_ON | channel, key, velocity]);
        self.note = Some(Note { channel, key, phrase });
    }

    fn bend(&self, pitch: f32, key: u8) -> u16 {
        match self.settings.bend_semitones {
            0 => BEND_CENTRE,
            range => {
                let travel = (pitch - f32::from(key)) / f32::from(range);
                (f32::from(BEND_CENTRE) * (1.0 + travel)).round().clamp(0.0, 16383.0) as u16
            }
        }
    }

    /// Sends what has changed, and with `is_fresh` all that a new note depends on.
    fn send_controls(&mut self, channel: u8, controls: Controls, is_fresh: bool, send: Sink) {
        let before = std::mem::replace(&mut self.sent, controls);
        if is_fresh || before != controls {
            self.ticks_since_controls = 0;
        }
        let Settings { channel: master, mpe, .. } = self.settings;
        if is_fresh || controls.bend != before.bend {
            send_bend(channel, controls.bend, send);
        }
        if is_fresh || controls.breath != before.breath {
            send(&[CONTROL | master, controller::BREATH, controls.breath]);
            send(&[CONTROL | master, controller::EXPRESSION, controls.breath]);
            if mpe {
                send(&[PRESSURE | channel, controls.breath]);
            }
        }
        if controls.vibrato != before.vibrato {
            send(&[CONTROL | master, controller::MODULATION, controls.vibrato]);
        }
        if mpe && (is_fresh || controls.pedal != before.pedal) {
            // The pedal darkens, as a plunger does, from MPE's neutral 64.
            send(&[CONTROL | channel, controller::TIMBRE, 64 - controls.pedal / 2]);
        } else if controls.pedal != before.pedal {
            send(&[CONTROL | channel, controller::FOOT, controls.pedal]);
        }
    }

    fn drum(&mut self, hits: [u8; 3], send: Sink) {
        for ((ticks_left, key), hit) in self.drum_ticks_left.iter_mut().zip(DRUM_NOTES).zip(hits) {
            if *ticks_left == 1 || (*ticks_left > 0 && hit > 0) {
                send(&[NOTE_OFF | DRUM_CHANNEL, key, RELEASE_VELOCITY]);
            }
            *ticks_left = ticks_left.saturating_sub(1);
            if hit > 0 {
                send(&[NOTE_ON | DRUM_CHANNEL, key, seven_bits(hit)]);
                *ticks_left = DRUM_TICKS;
            }
        }
    }
}

fn controls(gesture: &Gesture, bend: u16) -> Controls {
    let [breath, vibrato, pedal] = [gesture.breath, gesture.vibrato_depth, gesture.expression].map(seven_bits);
    Controls { breath, bend, vibrato, pedal }
}

/// Rounds up, so that the least of anything is not none.
fn seven_bits(byte: u8) -> u8 {
    byte.div_ceil(2).min(127)
}

fn key_of(pitch: f32) -> u8 {
    pitch.round().clamp(0.0, 127.0) as u8
}

fn send_bend(channel: u8, bend: u16, send: Sink) {
    send(&[BEND | channel, (bend & 0x7f) as u8, (bend >> 7) as u8]);
}

/// Sets a registered parameter, and closes it again so that stray data entry changes nothing.
fn register(channel: u8, parameter: u8, value: u8, send: Sink) {
    use controller::{DATA_HIGH, DATA_LOW, RPN_HIGH, RPN_LOW, RPN_NONE};
    let open = [(RPN_HIGH, 0), (RPN_LOW, parameter), (DATA_HIGH, value), (DATA_LOW, 0)];
    for (number, value) in open.into_iter().chain([(RPN_HIGH, RPN_NONE), (RPN_LOW, RPN_NONE)]) {
        send(&[CONTROL | channel, number, value]);
    }
}
