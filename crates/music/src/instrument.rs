//! The instruments and their open tubes.

use crate::choice::choices;

choices! {
    #[non_exhaustive]
    Instrument {
        Tuba = ("tuba", "Tuba in BB♭"),
        TubaCc = ("tuba-cc", "Tuba in CC"),
        TubaEb = ("tuba-eb", "Tuba in E♭"),
        TubaF = ("tuba-f", "Tuba in F"),
        Euphonium = ("euphonium", "Euphonium"),
        Trombone = ("trombone", "Trombone"),
        SlideTrombone = ("slide-trombone", "Slide trombone"),
        Horn = ("horn", "Horn"),
        Trumpet = ("trumpet", "Trumpet"),
        Recorder = ("recorder", "Recorder"),
        Ocarina = ("ocarina", "Ocarina"),
    }
}

choices! {
    /// How the sound is made. Any engine plays the pitches of any instrument.
    #[non_exhaustive]
    Engine {
        Physical = ("physical", "Physical model"),
        Classic = ("classic", "Classic"),
        String = ("string", "Plucked string"),
        Lab = ("lab", "Lab sound"),
    }
}

impl Instrument {
    /// The MIDI note of the open tube's first partial.
    pub fn fundamental_note(self) -> i32 {
        match self {
            Self::Tuba => 22,
            Self::TubaCc => 24,
            Self::TubaEb => 27,
            Self::TubaF | Self::Horn => 29,
            Self::Euphonium | Self::Trombone | Self::SlideTrombone => 34,
            Self::Trumpet => 46,
            // Partials 2 to 8 then span an alto recorder's two octaves from F4.
            Self::Recorder => 53,
            Self::Ocarina => 48,
        }
    }

    /// The highest partial that keys and controllers reach. The horn lives an octave further up its series.
    pub fn top_partial(self) -> u8 {
        match self {
            Self::Horn => 16,
            Self::Recorder | Self::Ocarina => 8,
            _ => 12,
        }
    }

    /// C_ref of the brassiness index: about the centroid of a loud, high note. Set by ear.
    pub fn reference_centroid_hz(self) -> f32 {
        match self {
            Self::Tuba | Self::TubaCc | Self::TubaEb | Self::TubaF => 600.0,
            Self::Euphonium | Self::Horn => 900.0,
            Self::Trombone | Self::SlideTrombone => 1400.0,
            Self::Trumpet => 2200.0,
            Self::Recorder | Self::Ocarina => 3000.0,
        }
    }
}
