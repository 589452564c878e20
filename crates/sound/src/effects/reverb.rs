//! The room's place in the chain: its mix, and the cross-fade from one room to the next.

use std::mem;

use uncoil_music::params::Params;
use uncoil_music::params::effects::ROOM_MIX;

use super::Stage;
use crate::dsp::{Fade, Lag};
use crate::{MAX_TICK_FRAMES, Room};

/// Long enough for the new room to fill while the old one fades.
const CHANGE_S: f32 = 0.15;

pub(super) struct Reverb {
    room: Box<Room>,
    /// The room before, until it has faded and been taken away.
    old_room: Option<Box<Room>>,
    change: Fade,
    mix: Lag,
    wet: [[f32; 2]; MAX_TICK_FRAMES],
    old_wet: [[f32; 2]; MAX_TICK_FRAMES],
}

impl Reverb {
    pub fn new(rate_hz: f32, room: Room) -> Self {
        Self {
            room: Box::new(room),
            old_room: None,
            change: Fade::new(true, CHANGE_S, rate_hz),
            mix: Lag::declick(rate_hz),
            wet: [[0.0; 2]; MAX_TICK_FRAMES],
            old_wet: [[0.0; 2]; MAX_TICK_FRAMES],
        }
    }

    pub fn room(&self) -> &Room {
        &self.room
    }

    pub fn is_changing(&self) -> bool {
        self.old_room.is_some()
    }

    pub fn change_room(&mut self, room: Box<Room>) -> Result<(), Box<Room>> {
        if self.is_changing() {
            return Err(room);
        }
        // With nothing ringing, there is nothing to fade.
        self.change.jump(self.room.is_quiet());
        self.old_room = Some(mem::replace(&mut self.room, room));
        Ok(())
    }

    pub fn take_spent_room(&mut self) -> Option<Box<Room>> {
        self.old_room.take_if(|_| self.change.is_open())
    }

    pub fn is_quiet(&self) -> bool {
        self.room.is_quiet() && self.change.is_open()
    }
}

impl Stage for Reverb {
    fn process(&mut self, frames: &mut [[f32; 2]], params: &Params) {
        let wet = &mut self.wet[..frames.len()];
        wet.copy_from_slice(frames);
        match &mut self.old_room {
            Some(old_room) if !self.change.is_open() => {
                // The new room's input fades in: a sudden start would come back as a click in each reflection.
                let mut arrival = self.change;
                for frame in wet.iter_mut() {
                    let gain = arrival.gain(true);
                    *frame = frame.map(|sample| sample * gain);
                }
                self.room.process(wet);
                let old_wet = &mut self.old_wet[..frames.len()];
                old_wet.copy_from_slice(frames);
                old_room.process(old_wet);
                for (new, old) in wet.iter_mut().zip(old_wet) {
                    let gain = 1.0 - self.change.gain(true);
                    *new = [new[0] + gain * old[0], new[1] + gain * old[1]];
                }
            }
            _ => self.room.process(wet),
        }
        for (frame, wet) in frames.iter_mut().zip(wet) {
            // The two are unrelated, so it is their powers that add up to 1.
            let mix = self.mix.follow(params.get(ROOM_MIX));
            let dry = (1.0 - mix * mix).max(0.0).sqrt();
            *frame = [dry * frame[0] + mix * wet[0], dry * frame[1] + mix * wet[1]];
        }
    }

    fn clear(&mut self) {
        self.room.clear();
        self.change.jump(true);
    }
}
