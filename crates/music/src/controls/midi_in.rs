//! A wind controller or a keyboard as one line of notes, and the breath behind them.

use std::time::{Duration, Instant};

use crate::midi::{MPE_BEND_SEMITONES, controller};
use crate::params::rig::MidiBreath;

/// A wind controller breathes a little before and after each note, and that must not sound the lips' partial.
/// After this long with no note, a breath controller blows for the lips again.
const NOTES_GOVERN_BREATH: Duration = Duration::from_secs(4);
const MPE_MASTER_BEND_SEMITONES: f32 = 2.0;
/// Two hands and a forearm. Beyond it the oldest key is forgotten.
const MAX_KEYS: usize = 32;

#[derive(Clone, Copy)]
struct Key {
    channel: usize,
    note: u8,
    velocity: f32,
}

#[derive(Clone, Copy, Default)]
struct Channel {
    /// From −1 to 1.
    bend: f32,
    /// What the device stated, if it did.
    bend_semitones: Option<f32>,
    /// The registered parameter that data entry writes to, as its two halves.
    parameter: [Option<u8>; 2],
    pressure: f32,
}

#[derive(Default)]
pub(super) struct MidiPlayer {
    /// Oldest first.
    keys: Vec<Key>,
    /// The last key, while only the sustain pedal holds it.
    sustained: Option<Key>,
    pedal_down: bool,
    channels: [Channel; 16],
    mpe_master: Option<usize>,
    mpe_members: usize,
    breath: Option<f32>,
    expression: Option<f32>,
    /// Pressure that comes ahead of a phrase is breath. Pressure that follows a key is aftertouch.
    pressure_is_breath: bool,
    last_note_at: Option<Instant>,
}

impl MidiPlayer {
    fn key(&self) -> Option<Key> {
        self.keys.last().copied().or(self.sustained)
    }

    pub fn press(&mut self, channel: usize, note: u8, velocity: f32, now: Instant) {
        if self.key().is_none() {
            self.pressure_is_breath = self.channels[channel].pressure > 0.0;
        }
        self.keys.retain(|key| (key.channel, key.note) != (channel, note));
        if self.keys.len() == MAX_KEYS {
            self.keys.remove(0);
        }
        self.keys.push(Key { channel, note, velocity });
        (self.sustained, self.last_note_at) = (None, Some(now));
    }

    pub fn release(&mut self, channel: usize, note: u8, now: Instant) {
        let Some(index) = self.keys.iter().position(|key| (key.channel, key.note) == (channel, note)) else { return };
        let key = self.keys.remove(index);
        self.sustained = Some(key).filter(|_| self.pedal_down && self.keys.is_empty());
        self.last_note_at = Some(now);
    }

    pub fn bend(&mut self, channel: usize, bend: f32) {
        self.channels[channel].bend = bend;
    }

    pub fn press_harder(&mut self, channel: usize, pressure: f32) {
        self.channels[channel].pressure = pressure;
    }

    pub fn is_sounding(&self, channel: usize, note: u8) -> bool {
        self.key().is_some_and(|key| (key.channel, key.note) == (channel, note))
    }

    pub fn control(&mut self, channel: usize, number: u8, value: u8) {
        let state = &mut self.channels[channel];
        match number {
            controller::BREATH => self.breath = Some(f32::from(value) / 127.0),
            controller::EXPRESSION => self.expression = Some(f32::from(value) / 127.0),
            controller::SUSTAIN => {
                self.pedal_down = value >= 64;
                self.sustained = self.sustained.filter(|_| self.pedal_down);
            }
            controller::RPN_HIGH => state.parameter[0] = Some(value),
            controller::RPN_LOW => state.parameter[1] = Some(value),
            controller::NRPN_HIGH | controller::NRPN_LOW => state.parameter = [None; 2],
            controller::DATA_HIGH => self.enter_data(channel, value),
            controller::RESET => {
                *state = Channel { bend_semitones: state.bend_semitones, ..Channel::default() };
                (self.breath, self.expression, self.sustained, self.pedal_down) = (None, None, None, false);
            }
            controller::ALL_SOUND_OFF | controller::ALL_NOTES_OFF.. => {
                let is_master = self.mpe_master == Some(channel);
                self.keys.retain(|key| !is_master && key.channel != channel);
                self.sustained = None;
            }
            _ => {}
        }
    }

    fn enter_data(&mut self, channel: usize, value: u8) {
        let is_member = self.mpe_master.is_some_and(|master| master != channel);
        match self.channels[channel].parameter {
            [Some(0), Some(controller::RPN_BEND_RANGE)] if is_member => self.set_member_bend(Some(f32::from(value))),
            [Some(0), Some(controller::RPN_BEND_RANGE)] => {
                self.channels[channel].bend_semitones = Some(f32::from(value))
            }
            [Some(0), Some(controller::RPN_MPE_ZONE)] if channel == 0 || channel == 15 => {
                (self.mpe_master, self.mpe_members) = ((value > 0).then_some(channel), value.into());
                self.set_member_bend(self.mpe_master.map(|_| f32::from(MPE_BEND_SEMITONES)));
            }
            _ => {}
        }
    }

    fn set_member_bend(&mut self, semitones: Option<f32>) {
        for (channel, state) in self.channels.iter_mut().enumerate() {
            if self.mpe_master != Some(channel) {
                state.bend_semitones = semitones;
            }
        }
    }

    /// Whether an MPE device plays notes on this channel.
    pub fn has_in_zone(&self, channel: usize) -> bool {
        self.mpe_master.is_some_and(|master| master.abs_diff(channel) <= self.mpe_members)
    }

    pub fn breath_is_at_rest(&self, shaped: Option<f32>) -> bool {
        shaped.or(self.breath).is_none_or(|breath| breath == 0.0)
    }

    /// Call it before breath rises from none, so that what is decided holds for the whole breath.
    pub fn forget_old_notes(&mut self, now: Instant) {
        if self.key().is_none() {
            self.last_note_at = self.last_note_at.filter(|&at| now - at < NOTES_GOVERN_BREATH);
        }
    }

    /// Ends everything, but remembers the ranges that the device stated.
    pub fn silence(&mut self) {
        let channels =
            self.channels.map(|state| Channel { bend_semitones: state.bend_semitones, ..Channel::default() });
        let Self { mpe_master, mpe_members, last_note_at, .. } = *self;
        *self = Self { channels, mpe_master, mpe_members, last_note_at, ..Self::default() };
    }

    pub fn note(&self, usual_bend_semitones: f32) -> Option<f32> {
        let key = self.key()?;
        let bend = |state: Channel, usual: f32| state.bend * state.bend_semitones.unwrap_or(usual);
        let master = self.mpe_master.filter(|&master| master != key.channel);
        let zone_bend = master.map_or(0.0, |master| bend(self.channels[master], MPE_MASTER_BEND_SEMITONES));
        Some(
            (f32::from(key.note) + bend(self.channels[key.channel], usual_bend_semitones) + zone_bend)
                .clamp(0.0, 127.0),
        )
    }

    /// `shaped` is what the layout makes of a controller that it binds to breath.
    pub fn breath(&self, from: MidiBreath, shaped: Option<f32>) -> f32 {
        let Some(key) = self.key() else {
            // Only a breath controller blows with no note. CC11 often rests at full.
            let free = shaped.or(self.breath.filter(|_| matches!(from, MidiBreath::Auto | MidiBreath::Breath)));
            return free.filter(|_| self.last_note_at.is_none()).unwrap_or(0.0);
        };
        let pressure = self.channels[key.channel].pressure;
        match from {
            MidiBreath::Auto => self.controlled_breath(shaped, pressure).unwrap_or(key.velocity.max(pressure)),
            MidiBreath::Breath => shaped.or(self.breath).unwrap_or(0.0),
            MidiBreath::Expression => shaped.or(self.expression).unwrap_or(0.0),
            MidiBreath::Pressure => shaped.unwrap_or(pressure),
            MidiBreath::Velocity => key.velocity,
            MidiBreath::Own => 0.0,
        }
    }

    fn controlled_breath(&self, shaped: Option<f32>, pressure: f32) -> Option<f32> {
        shaped.or(self.breath).or(self.expression).or(self.pressure_is_breath.then_some(pressure))
    }

    pub fn is_silent(&self) -> bool {
        self.key().is_none()
    }
}
