//! Frequencies, MIDI notes, their names, and scales.

use crate::choice::choices;

const PITCH_CLASSES: [&str; 12] = ["C", "C♯", "D", "E♭", "E", "F", "F♯", "G", "A♭", "A", "B♭", "B"];

pub fn note_to_hz(note: f32, a4_hz: f32) -> f32 {
    a4_hz * ((note - 69.0) / 12.0).exp2()
}

pub fn hz_to_note(hz: f32, a4_hz: f32) -> f32 {
    69.0 + 12.0 * (hz / a4_hz).log2()
}

/// A MIDI note as brass players spell it: 58 is `B♭3`.
pub fn note_name(note: i32) -> String {
    format!("{}{}", PITCH_CLASSES[note.rem_euclid(12) as usize], note.div_euclid(12) - 1)
}

/// How far a partial lies above the fundamental.
pub fn partial_semitones(partial: f32) -> f32 {
    12.0 * partial.log2()
}

choices! {
    /// The first degree of a scale.
    Root {
        C = ("c", "C"),
        CSharp = ("c-sharp", "C♯"),
        D = ("d", "D"),
        EFlat = ("e-flat", "E♭"),
        E = ("e", "E"),
        F = ("f", "F"),
        FSharp = ("f-sharp", "F♯"),
        G = ("g", "G"),
        AFlat = ("a-flat", "A♭"),
        A = ("a", "A"),
        BFlat = ("b-flat", "B♭"),
        B = ("b", "B"),
    }
}

choices! {
    #[non_exhaustive]
    Mode {
        Major = ("major", "Major"),
        Dorian = ("dorian", "Dorian"),
        Phrygian = ("phrygian", "Phrygian"),
        Lydian = ("lydian", "Lydian"),
        Mixolydian = ("mixolydian", "Mixolydian"),
        Minor = ("minor", "Minor"),
        Locrian = ("locrian", "Locrian"),
        Pentatonic = ("pentatonic", "Major pentatonic"),
        MinorPentatonic = ("minor-pentatonic", "Minor pentatonic"),
        Blues = ("blues", "Blues"),
        Chromatic = ("chromatic", "Chromatic"),
    }
}

impl Mode {
    fn steps(self) -> &'static [i32] {
        match self {
            Self::Major => &[0, 2, 4, 5, 7, 9, 11],
            Self::Dorian => &[0, 2, 3, 5, 7, 9, 10],
            Self::Phrygian => &[0, 1, 3, 5, 7, 8, 10],
            Self::Lydian => &[0, 2, 4, 6, 7, 9, 11],
            Self::Mixolydian => &[0, 2, 4, 5, 7, 9, 10],
            Self::Minor => &[0, 2, 3, 5, 7, 8, 10],
            Self::Locrian => &[0, 1, 3, 5, 6, 8, 10],
            Self::Pentatonic => &[0, 2, 4, 7, 9],
            Self::MinorPentatonic => &[0, 3, 5, 7, 10],
            Self::Blues => &[0, 3, 5, 6, 7, 10],
            Self::Chromatic => &[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11],
        }
    }

    /// Semitones from the root up to a degree, counted from 0 and on through the octaves.
    pub(crate) fn semitones(self, degree: usize) -> i32 {
        let steps = self.steps();
        12 * (degree / steps.len()) as i32 + steps[degree % steps.len()]
    }

    /// Draws `note` toward the scale without a jump: `pull` 0 leaves it, and 1 is almost a staircase.
    pub(crate) fn pull(self, root: Root, note: f32, pull: f32) -> f32 {
        let above_root = (note - root as i32 as f32).rem_euclid(12.0);
        let degree = self.steps().iter().rposition(|&step| step as f32 <= above_root).unwrap_or(0);
        let (below, above) = (self.semitones(degree) as f32, self.semitones(degree + 1) as f32);
        let between = (above_root - below) / (above - below);
        let steepened = ((between - 0.5) / (1.0 - 0.95 * pull) + 0.5).clamp(0.0, 1.0);
        note + (steepened - between) * (above - below)
    }
}
