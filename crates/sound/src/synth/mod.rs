//! The whole path from a gesture to samples: voice, drums, effects, room and limiter.

mod lead;
mod smoothed;

use uncoil_music::params::Params;
use uncoil_music::{Gesture, Tone};

use self::lead::Lead;
use self::smoothed::Smoothed;
use crate::dsp::{Fade, supported_rate, tame};
use crate::effects::Chain;
use crate::voices::Drums;
use crate::{MAX_TICK_FRAMES, Room, RoomShape};

const SILENCE_S: f32 = 0.015;
const MICROPHONE_FADE_S: f32 = 0.005;

/// Its samples depend on nothing but its rate, its seed and the calls made to it, so a replay gives the same ones.
/// Only [`Synth::new`] and [`Synth::follow_room`] allocate or free.
pub struct Synth {
    rate_hz: u32,
    /// Ticks since the last whole second, where frames and ticks line up at any rate.
    tick_of_second: u32,
    params: Smoothed,
    lead: Lead,
    drums: Drums,
    chain: Chain,
    microphone_gain: Fade,
    /// Faded out in place of the microphone when that stops.
    last_microphone_sample: f32,
    silencing: bool,
    master: Fade,
    voice: [f32; MAX_TICK_FRAMES],
    frames: [[f32; 2]; MAX_TICK_FRAMES],
}

impl Synth {
    /// A rate outside [`RATES_HZ`](crate::RATES_HZ) is taken as the nearest inside.
    pub fn new(rate_hz: u32, seed: u64, params: &Params) -> Self {
        let rate_hz = supported_rate(rate_hz);
        Self {
            rate_hz,
            tick_of_second: 0,
            params: Smoothed::new(params),
            lead: Lead::new(rate_hz, seed, params),
            drums: Drums::new(rate_hz, seed),
            chain: Chain::new(rate_hz, seed, params),
            microphone_gain: Fade::new(false, MICROPHONE_FADE_S, rate_hz as f32),
            last_microphone_sample: 0.0,
            silencing: false,
            master: Fade::new(true, SILENCE_S, rate_hz as f32),
            voice: [0.0; MAX_TICK_FRAMES],
            frames: [[0.0; 2]; MAX_TICK_FRAMES],
        }
    }

    /// Tick k spans the frames from ⌊k · rate / 1000⌋ up to ⌊(k + 1) · rate / 1000⌋.
    pub fn next_tick_frames(&self) -> usize {
        let first_frame = |tick: u32| tick * self.rate_hz / Gesture::TICKS_PER_S;
        (first_frame(self.tick_of_second + 1) - first_frame(self.tick_of_second)) as usize
    }

    /// The next millisecond, within full scale. `microphone` is this tick's live sound, to go through the effects too.
    pub fn tick(&mut self, gesture: &Gesture, params: &Params, microphone: Option<&[f32]>) -> &[[f32; 2]] {
        let length = self.next_tick_frames();
        self.tick_of_second = (self.tick_of_second + 1) % Gesture::TICKS_PER_S;
        let params = self.params.follow(params);
        let (voice, frames) = (&mut self.voice[..length], &mut self.frames[..length]);

        self.lead.render(gesture, params, voice);
        if microphone.is_some() || !self.microphone_gain.is_shut() {
            let mut heard = microphone.unwrap_or_default().iter();
            for sample in voice.iter_mut() {
                self.last_microphone_sample = heard.next().map_or(self.last_microphone_sample, |&heard| tame(heard));
                *sample += self.last_microphone_sample * self.microphone_gain.gain(microphone.is_some());
            }
        }
        frames.iter_mut().zip(voice).for_each(|(frame, sample)| *frame = [*sample; 2]);
        self.drums.add_to(frames, gesture.hits, params);
        self.chain.follow(gesture, &self.lead.tone(), params);
        self.chain.process(frames, params);

        if self.silencing {
            for frame in frames.iter_mut() {
                let gain = self.master.gain(false);
                *frame = frame.map(|sample| sample * gain);
            }
            if self.master.is_shut() {
                self.forget();
            }
        }
        &self.frames[..length]
    }

    /// What the last tick played, vibrato included.
    pub fn tone(&self) -> Tone {
        self.lead.tone()
    }

    /// Fades everything, tails included, over the next 15 ms. Breath that goes on after that starts a new note.
    pub fn silence(&mut self) {
        self.silencing = true;
    }

    fn forget(&mut self) {
        self.lead.clear();
        self.drums.clear();
        self.chain.clear();
        self.microphone_gain.jump(false);
        self.master.jump(true);
        self.silencing = false;
    }

    /// Whether nothing sounds, and every tail has died.
    pub fn is_quiet(&self) -> bool {
        self.lead.is_quiet() && self.drums.is_quiet() && self.chain.is_quiet() && self.microphone_gain.is_shut()
    }

    /// Starts a cross-fade to `room`. It is handed back until [`Synth::take_spent_room`] has ended the change before.
    pub fn change_room(&mut self, room: Box<Room>) -> Result<(), Box<Room>> {
        self.chain.change_room(room)
    }

    /// The old room once it has faded, to be freed off the audio thread.
    pub fn take_spent_room(&mut self) -> Option<Box<Room>> {
        self.chain.take_spent_room()
    }

    /// Offline, call this before each tick to keep a synthetic room as `params` describe it. A room from a file stays.
    pub fn follow_room(&mut self, params: &Params) {
        drop(self.take_spent_room());
        let wanted = RoomShape::of(params);
        if self.chain.settled_room_shape().is_some_and(|shape| shape != wanted) {
            // A settled room never refuses a change.
            drop(self.change_room(Box::new(Room::synthetic(self.rate_hz, wanted))));
        }
    }
}
