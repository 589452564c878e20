//! What tells one instrument from another.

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
    /// The power of the period that the steepening goes by: low notes move more air, and turn brassy sooner.
    pub steepness_by_period: f32,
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

/// In the order of [`Family`]. `brass_workshop fit` gave the figures from `lip_width` to `shade_hz`, except the
/// euphonium's: there were no recordings of one, so it is set between the tuba and the horn. The rest are our own.
const DESIGNS: [Design; 5] = [
    Design {
        middle_hz: 110.0,
        lip_width: 1.33,
        closing_ms: 3.17,
        cup_hz: 313.0,
        cup_q: 2.01,
        pipe_speed: 0.818,
        steepness: 1.46,
        steepness_by_period: 0.641,
        bell_hz: 144.0,
        shade_hz: 2730.0,
        bloom_ms: 22.0,
        mute_scale: 0.22,
    },
    Design {
        middle_hz: 175.0,
        lip_width: 1.4,
        closing_ms: 1.5,
        cup_hz: 470.0,
        cup_q: 1.7,
        pipe_speed: 0.8,
        steepness: 1.3,
        steepness_by_period: 0.6,
        bell_hz: 230.0,
        shade_hz: 2400.0,
        bloom_ms: 20.0,
        mute_scale: 0.35,
    },
    Design {
        middle_hz: 200.0,
        lip_width: 0.953,
        closing_ms: 0.604,
        cup_hz: 1000.0,
        cup_q: 0.926,
        pipe_speed: 0.78,
        steepness: 2.4,
        steepness_by_period: 0.482,
        bell_hz: 513.0,
        shade_hz: 7500.0,
        bloom_ms: 18.0,
        mute_scale: 0.55,
    },
    Design {
        middle_hz: 260.0,
        lip_width: 1.12,
        closing_ms: 1.77,
        cup_hz: 473.0,
        cup_q: 1.95,
        pipe_speed: 0.801,
        steepness: 1.42,
        steepness_by_period: 0.561,
        bell_hz: 250.0,
        shade_hz: 8420.0,
        bloom_ms: 26.0,
        mute_scale: 0.45,
    },
    Design {
        middle_hz: 460.0,
        lip_width: 0.894,
        closing_ms: 0.08,
        cup_hz: 1270.0,
        cup_q: 1.1,
        pipe_speed: 0.92,
        steepness: 1.93,
        steepness_by_period: 0.792,
        bell_hz: 936.0,
        shade_hz: 13000.0,
        bloom_ms: 12.0,
        mute_scale: 1.0,
    },
];
