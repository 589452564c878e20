//! What a gesture asks of an instrument, in physical units.

use crate::params::{Params, voice};
use crate::pitch::{Mode, Root, note_to_hz, partial_semitones};
use crate::{Fingering, Gesture, Instrument, Lips, Tuning, Valves};

/// A fall may sink an octave under the pedal note; nobody plays above the 24th partial.
const PARTIAL_RANGE: (f32, f32) = (0.5, 24.0);
/// MIDI notes from 8 Hz to 4.2 kHz: every pedal note, and the top of a piano.
const NOTE_RANGE: (f32, f32) = (0.0, 108.0);
const SLIDE_SEMITONES: f32 = 6.0;
/// The ocarina's lowest note is its root in the octave from middle C.
const OCARINA_OCTAVE_NOTE: i32 = 60;

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tone {
    /// The pitch to sound, tuning included.
    pub pitch_hz: f32,
    /// The same pitch as a fractional MIDI note.
    pub note: f32,
    /// Which resonance of the tube it rides. `pitch_hz / partial` is the tube's fundamental.
    pub partial: f32,
    /// L / L₀, what valves or slide make of the open tube.
    pub length_ratio: f32,
    /// 0 with every valve fully up or down, and 1 with one half way.
    pub half_valve: f32,
    pub breath: f32,
    pub expression: f32,
    pub boost: bool,
    /// Where the vibrato is in its swing, from −1 to 1 at full depth. See [`Tone::swayed`].
    pub sway: f32,
}

impl Tone {
    /// The swing of a full vibrato, either side of the note.
    pub const FULL_SWAY_CENTS: f32 = 100.0;

    pub fn of(gesture: &Gesture, params: &Params) -> Self {
        let instrument: Instrument = params.choice(voice::INSTRUMENT);
        let (note, partial) = match gesture.lips {
            Lips::Note(fixed) => place_note(instrument, f32::from(fixed) / 256.0),
            Lips::Partial(fixed) => {
                let partial = (f32::from(fixed) / 256.0).clamp(PARTIAL_RANGE.0, PARTIAL_RANGE.1);
                play_partial(instrument, partial, gesture, params)
            }
        };
        let note = note.clamp(NOTE_RANGE.0, NOTE_RANGE.1);
        let tube_note = note - partial_semitones(partial);
        let half_valve = gesture.valves.depths().map(|depth| 4.0 * depth * (1.0 - depth));
        Self {
            pitch_hz: note_to_hz(note, params.get(voice::A4)),
            note,
            partial,
            length_ratio: ((instrument.fundamental_note() as f32 - tube_note) / 12.0).exp2(),
            half_valve: half_valve.into_iter().fold(0.0, f32::max),
            breath: Gesture::fraction(gesture.breath),
            expression: Gesture::fraction(gesture.expression),
            boost: gesture.boost,
            sway: 0.0,
        }
    }

    /// This tone at one instant of a vibrato.
    pub fn swayed(self, sway: f32) -> Self {
        let semitones = sway * Self::FULL_SWAY_CENTS / 100.0;
        Self { pitch_hz: self.pitch_hz * (semitones / 12.0).exp2(), note: self.note + semitones, sway, ..self }
    }
}

/// The note that the lips and hands make, and the partial that it rides.
fn play_partial(instrument: Instrument, partial: f32, gesture: &Gesture, params: &Params) -> (f32, f32) {
    let tuning = params.choice(voice::TUNING);
    let (root, mode): (Root, Mode) = (params.choice(voice::ROOT), params.choice(voice::MODE));
    let open_note = instrument.fundamental_note() as f32;
    let slide = Gesture::fraction(gesture.slide);
    let valve_drop = partial_semitones(gesture.valves.length_ratio(tuning));
    match instrument {
        Instrument::Ocarina => place_note(instrument, ocarina_note(gesture.valves, root, mode) as f32),
        Instrument::SlideTrombone if params.is_on(voice::EASY_SLIDE) => {
            let octaves = partial.log2().round();
            let note = open_note + 12.0 * (octaves - slide);
            (mode.pull(root, note, params.get(voice::SLIDE_PULL)), octaves.exp2())
        }
        Instrument::SlideTrombone => {
            (open_note + interval(partial, tuning) - SLIDE_SEMITONES * slide - valve_drop, partial)
        }
        _ => (open_note + interval(partial, tuning) - valve_drop, partial),
    }
}

/// Semitones above the fundamental. Tempering moves each whole partial onto a key, and glides between them.
fn interval(partial: f32, tuning: Tuning) -> f32 {
    let natural = partial_semitones(partial);
    if tuning != Tuning::Tempered {
        return natural;
    }
    let correction = |whole: f32| partial_semitones(whole).round() - partial_semitones(whole);
    let below = partial.floor().max(1.0);
    let between = (partial - below).max(0.0);
    natural + correction(below) * (1.0 - between) + correction(below + 1.0) * between
}

/// Gives an outright note the partial that a player would take it on, which colours its sound.
fn place_note(instrument: Instrument, note: f32) -> (f32, f32) {
    let beyond_reach = if note < instrument.fundamental_note() as f32 { 1.0 } else { PARTIAL_RANGE.1 };
    let fingering = Fingering::of(instrument, note.round() as i32);
    (note, fingering.map_or(beyond_reach, |fingering| f32::from(fingering.partial)))
}

/// A pressed valve covers its hole. Open holes raise the note by 1, 2, 4 and 8 degrees.
fn ocarina_note(valves: Valves, root: Root, mode: Mode) -> i32 {
    OCARINA_OCTAVE_NOTE + root as i32 + mode.semitones(usize::from(!valves.bits() & 0b1111))
}
