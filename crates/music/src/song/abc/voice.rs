//! One voice of an ABC tune: its settings, and the bars written so far. Lengths are in quarter notes.

use std::collections::HashMap;

use super::fields;
use super::key::{self, Signature};
use crate::song::USUAL_VELOCITY;
use crate::song::clock::{Counted, HAIR, Tempo};
use crate::song::notation::{Bar, STEP_SEMITONES, Written, grace_length, velocity_of};
use crate::song::repeats::Signs;

const CLEFS: [&str; 6] = ["treble", "alto", "tenor", "bass", "perc", "baritone"];

/// A letter from C to B, and its octave from middle C's.
pub(super) type Place = (usize, i32);

/// A note as it is spelled.
#[derive(Clone, Copy)]
pub(super) struct Head {
    pub place: Place,
    pub accidental: Option<f32>,
    /// In unit notes.
    pub units: f64,
    pub is_tied_on: bool,
}

/// Which later notes of the bar an accidental holds for.
#[derive(Clone, Copy, Default, PartialEq)]
enum Carry {
    Not,
    Octave,
    #[default]
    Pitch,
}

#[derive(Clone, Default)]
pub(super) struct Voice {
    pub id: String,
    name: String,
    pub is_drums: bool,
    pub bars: Vec<Bar>,
    /// The `P:` label of each bar.
    pub sections: Vec<Option<char>>,
    pub section: Option<char>,

    signature: Signature,
    carry: Carry,
    unit: Option<f64>,
    /// Semitones added by `transpose=`, `octave=`, a clef's `-8`, and `%%MIDI transpose`.
    shifts: [f32; 4],
    velocity: f32,

    pub bar: Bar,
    cursor: f64,
    accidentals: HashMap<Place, f32>,
    /// A segno or a coda sign, waiting for the note that it stands over.
    landmarks: Signs,
    graces: Vec<f32>,
    /// The last note, chord or rest: its length, and each head's place and sharpening.
    last_length: f64,
    last_heads: Vec<(Place, f32)>,
    /// A broken rhythm's factor for the next note.
    broken: Option<f64>,
    /// A tuplet's factor, and how many notes it has left.
    pub tuplet: (f64, u32),
}

impl Voice {
    pub fn new() -> Self {
        Self { velocity: USUAL_VELOCITY, ..Self::default() }
    }

    pub fn name(&self) -> String {
        let is_telling = self.id.len() > 2 && self.id.parse::<u32>().is_err();
        if self.name.is_empty() && is_telling { self.id.clone() } else { self.name.clone() }
    }

    pub fn is_empty(&self) -> bool {
        self.bars.is_empty() && self.bar.length == 0.0
    }

    fn unit(&self) -> f64 {
        self.unit.unwrap_or(if self.bar.metre.bar < 3.0 { 0.25 } else { 0.5 })
    }

    pub fn set(&mut self, letter: char, value: &str) {
        match letter {
            'L' => self.unit = fields::fraction(value).map(|whole| 4.0 * whole).or(self.unit),
            'M' => {
                // Only the opening metre decides the unit note.
                self.unit = if self.is_empty() { self.unit } else { Some(self.unit()) };
                self.bar.metre = fields::metre(value).unwrap_or_default();
            }
            'I' => self.instruct(&value.split_whitespace().take(4).collect::<Vec<_>>()),
            _ => {
                let words = fields::words(value);
                if letter == 'K' {
                    self.signature = key::signature(&words, self.signature);
                    self.accidentals = HashMap::new();
                }
                words.iter().for_each(|word| self.set_property(word));
            }
        }
    }

    fn set_property(&mut self, word: &str) {
        let (name, value) = word.split_once('=').unwrap_or(("", word));
        let number = || value.parse::<i8>().map_or(0.0, f32::from);
        match name {
            "name" | "nm" => self.name = fields::text(&value.replace("\\n", " ")),
            "transpose" | "t" => self.shifts[0] = number(),
            "octave" => self.shifts[1] = 12.0 * number(),
            "clef" | "" if !name.is_empty() || CLEFS.iter().any(|clef| value.starts_with(clef)) => {
                self.is_drums |= value.starts_with("perc");
                self.shifts[2] = 12.0 * (f32::from(value.ends_with("+8")) - f32::from(value.ends_with("-8")));
            }
            _ => {}
        }
    }

    fn instruct(&mut self, words: &[&str]) {
        match words {
            ["propagate-accidentals", "not"] => self.carry = Carry::Not,
            ["propagate-accidentals", "octave"] => self.carry = Carry::Octave,
            ["propagate-accidentals", "pitch"] => self.carry = Carry::Pitch,
            ["MIDI", "transpose", semitones] => self.shifts[3] = semitones.parse::<i8>().map_or(0.0, f32::from),
            ["MIDI", "channel", channel] => self.is_drums = *channel == "10",
            _ => {}
        }
    }

    pub fn set_tempo(&mut self, value: &str) {
        let tempo = fields::tempo(value, self.unit());
        self.bar.tempos.extend(tempo.map(|quarters_a_minute| Tempo { at: self.cursor, quarters_a_minute }));
    }

    /// A decoration, or words in quotes.
    pub fn decorate(&mut self, name: &str) {
        match name {
            "segno" => self.landmarks.segno = true,
            "coda" => self.landmarks.coda = true,
            _ => self.bar.signs.read_words(name),
        }
        self.velocity = velocity_of(name).unwrap_or(self.velocity);
    }

    /// The sounding pitch, and how far the letter was sharpened.
    fn pitch(&mut self, head: &Head, tied_from: &[(Place, f32)]) -> (f32, f32) {
        let (step, octave) = head.place;
        let scope = (step, if self.carry == Carry::Pitch { 0 } else { octave });
        if let Some(semitones) = head.accidental.filter(|_| self.carry != Carry::Not) {
            self.accidentals.insert(scope, semitones);
        }
        let held = tied_from.iter().find(|(place, _)| *place == head.place).map(|&(_, semitones)| semitones);
        let sharpened = head.accidental.or(held).or(self.accidentals.get(&scope).copied());
        let sharpened = sharpened.unwrap_or(self.signature[step]);
        (60.0 + 12.0 * octave as f32 + STEP_SEMITONES[step] + sharpened + self.shifts.iter().sum::<f32>(), sharpened)
    }

    /// The notes of the last note or chord, which may lie before the bar line.
    fn last_notes(&mut self) -> &mut [Written] {
        let notes = match self.bars.last_mut() {
            Some(bar) if self.bar.notes.is_empty() => &mut bar.notes,
            _ => &mut self.bar.notes,
        };
        let first = notes.len().saturating_sub(self.last_heads.len());
        &mut notes[first..]
    }

    pub fn add_grace(&mut self, head: &Head) {
        let (note, _) = self.pitch(head, &[]);
        self.graces.push(note);
    }

    /// A note, a chord, or with no heads a rest, `units` long.
    pub fn add(&mut self, heads: &[Head], units: f64) {
        let ties: Vec<bool> = self.last_notes().iter().map(|note| note.is_tied_on).collect();
        let last_heads = std::mem::take(&mut self.last_heads);
        let tied_from: Vec<_> =
            last_heads.into_iter().zip(ties).filter_map(|(head, tie)| tie.then_some(head)).collect();
        let mut length = units * self.unit() * self.broken.take().unwrap_or(1.0);
        if self.tuplet.1 > 0 {
            length *= self.tuplet.0;
            self.tuplet.1 -= 1;
        }
        if self.cursor == 0.0 {
            self.bar.signs.merge(std::mem::take(&mut self.landmarks));
        }
        let (mut at, end) = (self.cursor, self.cursor + length);
        let grace = grace_length(self.graces.len(), length);
        for note in std::mem::take(&mut self.graces) {
            self.write(at, grace, note, false);
            at += grace;
        }
        for head in heads {
            let (note, sharpened) = self.pitch(head, &tied_from);
            self.last_heads.push((head.place, sharpened));
            self.write(at, self.cursor + length * head.units / heads[0].units - at, note, head.is_tied_on);
        }
        (self.cursor, self.last_length) = (end, length);
        self.bar.length = self.bar.length.max(end);
    }

    fn write(&mut self, at: f64, length: f64, note: f32, is_tied_on: bool) {
        let sound = Counted { at, length, note, velocity: self.velocity };
        self.bar.notes.push(Written { part: 0, sound, is_tied_on });
    }

    pub fn tie(&mut self) {
        self.last_notes().iter_mut().for_each(|note| note.is_tied_on = true);
    }

    /// Moves `share` of the next note's length to the last note, or the other way if it is negative.
    pub fn break_rhythm(&mut self, share: f64) {
        if self.cursor > 0.0 && self.broken.is_none() {
            let gained = self.last_length * share;
            self.last_notes().iter_mut().for_each(|note| note.sound.length *= 1.0 + share);
            let was_longest = self.cursor >= self.bar.length;
            self.cursor += gained;
            self.bar.length = if was_longest { self.cursor } else { self.bar.length.max(self.cursor) };
            self.broken = Some(1.0 - share);
        }
    }

    pub fn rest_for_a_bar(&mut self) {
        self.add(&[], self.bar.metre.bar / self.unit());
    }

    /// Goes back to the bar line for another layer of notes.
    pub fn overlay(&mut self) {
        self.cursor = 0.0;
    }

    /// Ends the bar, if anything is in it, and gives the signs of the bar before the line.
    pub fn bar_line(&mut self) -> Option<&mut Signs> {
        if self.bar.length > 0.0 {
            let next = Bar { metre: self.bar.metre, ..Bar::default() };
            self.bars.push(std::mem::replace(&mut self.bar, next));
            self.sections.push(self.section);
        } else if let Some(last) = self.bars.last_mut() {
            // Words between two bar lines, or after the last, are about the music before them.
            let signs = &mut self.bar.signs;
            last.signs.fine |= std::mem::take(&mut signs.fine);
            last.signs.da_capo |= std::mem::take(&mut signs.da_capo);
            last.signs.dal_segno |= std::mem::take(&mut signs.dal_segno);
        }
        (self.cursor, self.accidentals) = (0.0, HashMap::new());
        self.bars.last_mut().map(|bar| &mut bar.signs)
    }

    pub fn adopt_signs(&mut self, other: &Self) {
        let is_alike = |(ours, theirs): (&Bar, &Bar)| (ours.length - theirs.length).abs() < HAIR;
        if self.bars.len() == other.bars.len() && self.bars.iter().zip(&other.bars).all(is_alike) {
            self.bars.iter_mut().zip(&other.bars).for_each(|(ours, theirs)| ours.signs.merge(theirs.signs));
        }
    }
}
