//! Turns everything that is sensed and held into one gesture a millisecond. It runs in the audio node.

use crate::controls::Held;
use crate::embouchure::{Embouchure, Pairs};
use crate::params::player::{self, BreathSource};
use crate::params::{Params, voice};
use crate::{Gesture, Instrument, Lips, Valves};

/// A lost face holds its note through a blink of the tracker, and then the note fades.
const HOLD_TICKS: u32 = 300;
const FADE_TICKS: u32 = 150;
/// Head movement under this share of its range is not meant as vibrato.
const STILL_HEAD: f32 = 0.2;

/// What the camera says of the player.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Sight {
    /// There is no camera to ask, so keys stand in for the lips.
    #[default]
    Blind,
    NoFace,
    /// `nod` and `lean` run from −1 to 1 about the resting head.
    Face {
        aperture: f32,
        nod: f32,
        lean: f32,
    },
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Sensed {
    pub sight: Sight,
    /// The gate's breath, 0..1.
    pub microphone: f32,
    /// Fingers that the camera sees down. Bit 0 is valve 1.
    pub fingers: u8,
}

#[derive(Clone, Debug)]
pub struct Performer {
    pairs: Pairs,
    embouchure: Embouchure,
    /// n_ξ, or what keys ask for in its place.
    asked: f32,
    ticks_without_face: u32,
    /// The player chose a partial by hand since the face was last seen, so they mean to play without it.
    keys_took_over: bool,
    /// Esc was pressed, and the breath that it cut has not yet ended.
    hushed: bool,
    valves: Valves,
    unsettled_ticks: u32,
    sounding: bool,
    before: Held,
}

impl Performer {
    /// `held` is what is held already, so that its running counts start from there.
    pub fn new(pairs: Pairs, held: &Held) -> Self {
        Self {
            pairs,
            embouchure: Embouchure::default(),
            asked: 4.0,
            ticks_without_face: u32::MAX,
            keys_took_over: false,
            hushed: false,
            valves: Valves::default(),
            unsettled_ticks: 0,
            sounding: false,
            before: *held,
        }
    }

    pub fn set_pairs(&mut self, pairs: Pairs) {
        self.pairs = pairs;
    }

    /// Where the lips are between partials, before any slotting.
    pub fn asked_partial(&self) -> f32 {
        self.asked
    }

    /// The whole partial that the note is locked to, or nearest to.
    pub fn slot(&self) -> f32 {
        self.embouchure.slot()
    }

    pub fn tick(&mut self, sensed: &Sensed, held: &Held, params: &Params) -> Gesture {
        let (aperture, nod, lean) = match sensed.sight {
            Sight::Face { aperture, nod, lean } => (Some(aperture), nod, lean),
            Sight::Blind | Sight::NoFace => (None, 0.0, 0.0),
        };
        self.ask(held.remote_aperture.or(aperture), held, params);
        let breath = Gesture::byte(self.breath(sensed, held, params));
        let partial = self.embouchure.follow(self.asked, self.sounding && breath > 0, params);
        let by_head = f32::from(u8::from(params.is_on(player::TILT_VIBRATO)));
        let nodded = by_head * (nod.abs() - STILL_HEAD) / (1.0 - STILL_HEAD);
        let gesture = Gesture {
            breath,
            lips: held.note.map_or(Lips::partial(held.partial.unwrap_or(partial)), Lips::note),
            valves: self.settle(sensed.fingers, held, params),
            slide: if is_slide(params) { Gesture::byte(held.slide) } else { 0 },
            vibrato_depth: Gesture::byte(held.vibrato.max(nodded)),
            vibrato_rate: Gesture::byte(0.5 + 0.5 * by_head * lean),
            expression: Gesture::byte(held.expression),
            boost: held.boost,
            hits: held.hits,
        };
        (self.sounding, self.before) = (breath > 0, *held);
        gesture
    }

    fn ask(&mut self, aperture: Option<f32>, held: &Held, params: &Params) {
        if let Some(aperture) = aperture {
            self.asked = self.pairs.partial_at(aperture);
            (self.ticks_without_face, self.keys_took_over) = (0, false);
            return;
        }
        self.ticks_without_face = self.ticks_without_face.saturating_add(1);
        let top = f32::from(params.choice::<Instrument>(voice::INSTRUMENT).top_partial());
        let steps = held.partial_steps.wrapping_sub(self.before.partial_steps) as f32;
        if steps != 0.0 {
            let by_octaves = is_slide(params) && params.is_on(voice::EASY_SLIDE);
            let slot = self.slot().max(1.0);
            self.asked = if by_octaves { (slot.log2().round() + steps).exp2() } else { slot + steps }.clamp(1.0, top);
            self.keys_took_over = true;
        } else if let Some(travel) = held.lips_travel.filter(|_| held.lips_travel != self.before.lips_travel) {
            self.asked = 1.0 + travel * (top - 1.0);
        }
    }

    fn breath(&mut self, sensed: &Sensed, held: &Held, params: &Params) -> f32 {
        let steady = params.get(player::STEADY_BREATH);
        let by_hand = held.breath.max(if held.breath_key { steady } else { 0.0 });
        let lips_need_no_face =
            sensed.sight == Sight::Blind || self.keys_took_over || held.note.is_some() || held.partial.is_some();
        let by_mouth = match params.choice(player::BREATH_SOURCE) {
            BreathSource::Key => 0.0,
            BreathSource::Face => steady * self.presence(),
            BreathSource::Blow | BreathSource::Sound if lips_need_no_face => sensed.microphone,
            BreathSource::Blow | BreathSource::Sound => sensed.microphone * self.presence(),
        };
        self.hushed = (self.hushed || held.silences != self.before.silences) && by_mouth > 0.0 && by_hand == 0.0;
        if self.hushed { 0.0 } else { by_mouth.max(by_hand) }
    }

    /// 1 with a face. Without one, a sounding note holds and then fades, and no note starts.
    fn presence(&self) -> f32 {
        match self.ticks_without_face {
            0 => 1.0,
            _ if !self.sounding => 0.0,
            ticks => 1.0 - (ticks.saturating_sub(HOLD_TICKS) as f32 / FADE_TICKS as f32).min(1.0),
        }
    }

    fn settle(&mut self, fingers: u8, held: &Held, params: &Params) -> Valves {
        let by_finger = Valves::from_bits(fingers);
        let wanted = Valves(std::array::from_fn(|valve| Gesture::byte(held.valves[valve]).max(by_finger.0[valve])));
        self.unsettled_ticks = if wanted.bits() == self.valves.bits() { 0 } else { self.unsettled_ticks + 1 };
        if !self.sounding || self.unsettled_ticks == 0 || self.unsettled_ticks as f32 > params.get(player::VALVE_SETTLE)
        {
            self.valves = wanted;
        }
        self.valves
    }
}

fn is_slide(params: &Params) -> bool {
    params.choice::<Instrument>(voice::INSTRUMENT) == Instrument::SlideTrombone
}
