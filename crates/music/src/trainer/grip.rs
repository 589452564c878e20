//! Where the lips and hands go for a note, on whichever instrument is being played.

use crate::params::{Params, voice};
use crate::pitch::partial_semitones;
use crate::{Fingering, Gesture, Instrument, Lips, Tone, Tuning, Valves};

const SLIDE_SEMITONES: f32 = 6.0;

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Grip {
    pub partial: u8,
    pub valves: Valves,
    /// From 0 to 1, where a slide takes the place of the valves.
    pub slide: Option<f32>,
}

impl Grip {
    pub(super) fn of(Fingering { partial, valves }: Fingering, params: &Params) -> Self {
        let descent = partial_semitones(valves.length_ratio(Tuning::Tempered)).round();
        let sliding = |partial, slide| Self { partial, valves: Valves::default(), slide: Some(slide) };
        match params.choice(voice::INSTRUMENT) {
            Instrument::SlideTrombone if params.is_on(voice::EASY_SLIDE) => {
                let octaves = (partial_semitones(f32::from(partial)).round() - descent) / 12.0;
                sliding(octaves.ceil().max(0.0).exp2() as u8, octaves.ceil().max(0.0) - octaves)
            }
            Instrument::SlideTrombone if descent <= SLIDE_SEMITONES => sliding(partial, descent / SLIDE_SEMITONES),
            _ => Self { partial, valves, slide: None },
        }
    }

    /// The pitch that it sounds, which in natural or real tuning is not quite that of a key.
    pub(super) fn note(self, params: &Params) -> f32 {
        let (lips, slide) = (Lips::partial(f32::from(self.partial)), Gesture::byte(self.slide.unwrap_or(0.0)));
        Tone::of(&Gesture { lips, valves: self.valves, slide, ..Gesture::REST }, params).note
    }
}

/// The ocarina has no partials to learn.
pub fn can_teach(instrument: Instrument) -> bool {
    instrument != Instrument::Ocarina
}

/// Semitones from concert pitch up to written pitch: the horn's in F, and the brass band's treble clef for the rest.
pub fn written_shift(instrument: Instrument) -> i32 {
    match instrument {
        Instrument::Horn => 7,
        Instrument::Recorder | Instrument::Ocarina => 0,
        _ => treble_shift(instrument),
    }
}

/// In the brass band's treble clef the second partial is middle C, whatever the tube.
pub(super) fn treble_shift(instrument: Instrument) -> i32 {
    48 - instrument.fundamental_note()
}
