//! The effects, in a chain that can be reordered and bypassed without a click, and that ends in a limiter.

mod lfo;
mod limiter;
mod reverb;
mod swept_delay;
mod wah;

use uncoil_music::params::Params;
pub use uncoil_music::params::effects::{Effect, make_dry, order, set_order};
use uncoil_music::{Gesture, Tone};

use self::limiter::Limiter;
use self::reverb::Reverb;
use self::swept_delay::{Chorus, Flanger};
use self::wah::Wah;
use crate::dsp::{Fade, INAUDIBLE, peak, smoothstep, supported_rate, tame};
use crate::{MAX_TICK_FRAMES, Room, RoomShape};

const BYPASS_S: f32 = 0.03;
/// Longer than a sound can hide in the flanger and the chorus together.
const HIDDEN_S: f32 = 0.1;

trait Stage {
    /// Works in place, on at most [`MAX_TICK_FRAMES`].
    fn process(&mut self, frames: &mut [[f32; 2]], params: &Params);

    /// Forgets all that it has heard.
    fn clear(&mut self);
}

/// The effects that are switched on, in the player's order. It allocates only while it is built.
pub struct Chain {
    wah: Wah,
    flanger: Flanger,
    chorus: Chorus,
    reverb: Reverb,
    limiter: Limiter,
    order: [Effect; 4],
    /// How far each [`Effect`] is from bypassed.
    presence: [Fade; 4],
    /// How long nothing has gone into an effect or come out of one.
    still_frames: usize,
    hidden_frames: usize,
    scratch: [[f32; 2]; MAX_TICK_FRAMES],
    tail: [[f32; 2]; MAX_TICK_FRAMES],
}

impl Chain {
    /// A chain with the synthetic room that `params` describe. `seed` is for the LFOs' noise.
    pub fn new(rate_hz: u32, seed: u64, params: &Params) -> Self {
        Self::with_room(rate_hz, seed, params, Room::synthetic(rate_hz, RoomShape::of(params)))
    }

    /// A chain with any room, such as one from [`Room::from_file`].
    pub fn with_room(rate_hz: u32, seed: u64, params: &Params, room: Room) -> Self {
        let rate_hz = supported_rate(rate_hz) as f32;
        let order = order(params);
        let mut presence = [Fade::new(false, BYPASS_S, rate_hz); 4];
        for effect in order {
            presence[effect as usize].jump(params.is_on(effect.switch()));
        }
        let hidden_frames = (HIDDEN_S * rate_hz) as usize;
        Self {
            wah: Wah::new(rate_hz, seed),
            flanger: Flanger::new(rate_hz, seed),
            chorus: Chorus::new(rate_hz, seed),
            reverb: Reverb::new(rate_hz, room),
            limiter: Limiter::new(rate_hz),
            order,
            presence,
            still_frames: hidden_frames,
            hidden_frames,
            scratch: [[0.0; 2]; MAX_TICK_FRAMES],
            tail: [[0.0; 2]; MAX_TICK_FRAMES],
        }
    }

    /// Runs any number of frames through, in place. What comes out is finite and within full scale.
    pub fn process(&mut self, frames: &mut [[f32; 2]], params: &Params) {
        for block in frames.chunks_mut(MAX_TICK_FRAMES) {
            block.as_flattened_mut().iter_mut().for_each(|sample| *sample = tame(*sample));
            let reordering = self.reorder(params);
            let mut stirred = false;
            for effect in self.order {
                let steps_aside = reordering && effect != Effect::Room;
                let wanted = params.is_on(effect.switch()) && !steps_aside;
                if wanted || !self.presence[effect as usize].is_shut() {
                    stirred |= peak(block.as_flattened()) > INAUDIBLE;
                    self.run(effect, wanted, block, params);
                    stirred |= peak(block.as_flattened()) > INAUDIBLE;
                }
            }
            self.still_frames = if stirred { 0 } else { self.still_frames.saturating_add(block.len()) };
            self.limiter.process(block);
        }
    }

    /// The next block of what still rings after the sound has ended, or `None` once it has all died away.
    pub fn ring_out(&mut self, params: &Params) -> Option<&[[f32; 2]]> {
        if self.is_quiet() {
            return None;
        }
        let mut tail = [[0.0; 2]; MAX_TICK_FRAMES];
        self.process(&mut tail, params);
        self.tail = tail;
        Some(&self.tail)
    }

    /// Whether every tail has died.
    pub fn is_quiet(&self) -> bool {
        self.still_frames >= self.hidden_frames && self.reverb.is_quiet()
    }

    /// Takes up the player's order if that cannot be heard, and otherwise says that effects must step aside.
    /// The room never has to, so its tail rings on.
    fn reorder(&mut self, params: &Params) -> bool {
        let wanted = order(params);
        let heard = |order: [Effect; 4]| order.into_iter().filter(|&effect| !self.presence[effect as usize].is_shut());
        let audible = wanted != self.order && heard(wanted).ne(heard(self.order));
        if !audible {
            self.order = wanted;
        }
        audible
    }

    fn run(&mut self, effect: Effect, wanted: bool, block: &mut [[f32; 2]], params: &Params) {
        let stage: &mut dyn Stage = match effect {
            Effect::Wah => &mut self.wah,
            Effect::Flanger => &mut self.flanger,
            Effect::Chorus => &mut self.chorus,
            _ => &mut self.reverb,
        };
        let presence = &mut self.presence[effect as usize];
        if wanted && presence.is_open() {
            return stage.process(block, params);
        }
        // On the way out, the sound is first led round the effect, and then what is left inside it fades.
        let sent = &mut self.scratch[..block.len()];
        let mut ahead = *presence;
        for (frame, sent) in block.iter_mut().zip(sent.iter_mut()) {
            let share = smoothstep(2.0 * ahead.travel(wanted) - 1.0);
            *sent = frame.map(|sample| sample * share);
            *frame = frame.map(|sample| sample * (1.0 - share));
        }
        stage.process(sent, params);
        for (frame, returned) in block.iter_mut().zip(sent) {
            let gain = smoothstep(2.0 * presence.travel(wanted));
            *frame = [frame[0] + gain * returned[0], frame[1] + gain * returned[1]];
        }
        if presence.is_shut() {
            stage.clear();
        }
    }

    /// Tells the wah what the player is doing. On a file there is no player, and its pedal stays up.
    pub(crate) fn follow(&mut self, gesture: &Gesture, tone: &Tone, params: &Params) {
        self.wah.follow(gesture, tone, params);
    }

    pub(crate) fn clear(&mut self) {
        let stages: [&mut dyn Stage; 4] = [&mut self.wah, &mut self.flanger, &mut self.chorus, &mut self.reverb];
        stages.into_iter().for_each(Stage::clear);
        self.limiter.clear();
        self.still_frames = self.hidden_frames;
    }

    pub(crate) fn change_room(&mut self, room: Box<Room>) -> Result<(), Box<Room>> {
        self.reverb.change_room(room)
    }

    pub(crate) fn take_spent_room(&mut self) -> Option<Box<Room>> {
        self.reverb.take_spent_room()
    }

    /// The shape of the room, if it is synthetic and could be changed now.
    pub(crate) fn settled_room_shape(&self) -> Option<RoomShape> {
        self.reverb.room().shape().filter(|_| !self.reverb.is_changing())
    }
}
