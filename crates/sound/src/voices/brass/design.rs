//! What tells one instrument from another. `brass_workshop fit` gave the figures; see docs/brass.md.

use uncoil_music::Instrument;

/// Instruments of one shape, which share a design and a table of trims.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    Tuba,
    Euphonium,
    Trombone,
    Horn,
    Trumpet,
}

impl Family {
    /// An instrument's family, and its frequencies over that family's.
    pub fn of(instrument: Instrument) -> (Self, f32) {
        match instrument {
            Instrument::Tuba | Instrument::TubaCc | Instrument::TubaEb | Instrument::TubaF => {
                // A higher tuba is shorter, but its bell and mouthpiece shrink by only about half as much.
                let semitones = instrument.fundamental_note() - Instrument::Tuba.fundamental_note();
                (Self::Tuba, (semitones as f32 / 24.0).exp2())
            }
            Instrument::Euphonium => (Self::Euphonium, 1.0),
            Instrument::Trombone | Instrument::SlideTrombone => (Self::Trombone, 1.0),
            Instrument::Horn => (Self::Horn, 1.0),
            _ => (Self::Trumpet, 1.0),
        }
    }

    pub fn design(self) -> Design {
        DESIGNS[self as usize]
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Design {
    /// The middle of the range, where `lip_width` and `steepness` hold as they stand.
    pub middle_hz: f32,
    /// The lips' flow against the bore's impedance.
    pub lip_width: f32,
    /// How long the lips take to meet, with no breath. They close faster as it grows.
    pub closing_ms: f32,
    /// The resonance of the mouthpiece's cup and throat.
    pub cup_hz: f32,
    pub cup_q: f32,
    /// How fast a soft wave crosses the steepening pipe, in cells a sample. Slower is longer, and lossier.
    pub pipe_speed: f32,
    /// How readily the wave steepens: high for a cylinder, low for a cone.
    pub steepness: f32,
    /// The bell returns what lies under this, and radiates the rest.
    pub bell_hz: f32,
    /// The listener loses what lies above this: a tuba points up, and a horn back, past a hand.
    pub shade_hz: f32,
    /// The time constant with which a new note fills out.
    pub bloom_ms: f32,
    /// Its mutes' frequencies over a trumpet's.
    pub mute_scale: f32,
}

impl Design {
    /// The same shape, with every frequency multiplied.
    pub fn scaled(self, by: f32) -> Self {
        Self {
            middle_hz: self.middle_hz * by,
            closing_ms: self.closing_ms / by,
            cup_hz: self.cup_hz * by,
            bell_hz: self.bell_hz * by,
            shade_hz: self.shade_hz * by,
            mute_scale: self.mute_scale * by,
            ..self
        }
    }
}

const DESIGNS: [Design; 5] = [
    Design {
        middle_hz: 110.0,
        lip_width: 1.63,
        closing_ms: 0.454,
        cup_hz: 157.0,
        cup_q: 1.34,
        pipe_speed: 0.716,
        steepness: 1.39,
        bell_hz: 130.0,
        shade_hz: 1330.0,
        bloom_ms: 22.0,
        mute_scale: 0.22,
    },
    Design {
        middle_hz: 175.0,
        lip_width: 1.6,
        closing_ms: 0.7,
        cup_hz: 480.0,
        cup_q: 1.0,
        pipe_speed: 0.68,
        steepness: 1.5,
        bell_hz: 220.0,
        shade_hz: 1900.0,
        bloom_ms: 20.0,
        mute_scale: 0.35,
    },
    Design {
        middle_hz: 200.0,
        lip_width: 1.23,
        closing_ms: 0.191,
        cup_hz: 847.0,
        cup_q: 0.952,
        pipe_speed: 0.683,
        steepness: 1.59,
        bell_hz: 393.0,
        shade_hz: 8170.0,
        bloom_ms: 18.0,
        mute_scale: 0.55,
    },
    Design {
        middle_hz: 260.0,
        lip_width: 1.25,
        closing_ms: 1.17,
        cup_hz: 345.0,
        cup_q: 0.848,
        pipe_speed: 0.742,
        steepness: 1.22,
        bell_hz: 250.0,
        shade_hz: 8170.0,
        bloom_ms: 26.0,
        mute_scale: 0.45,
    },
    Design {
        middle_hz: 460.0,
        lip_width: 1.08,
        closing_ms: 0.112,
        cup_hz: 1390.0,
        cup_q: 1.32,
        pipe_speed: 0.858,
        steepness: 1.35,
        bell_hz: 739.0,
        shade_hz: 9530.0,
        bloom_ms: 12.0,
        mute_scale: 1.0,
    },
];
