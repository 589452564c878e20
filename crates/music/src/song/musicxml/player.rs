//! Reads one MusicXML part, bar by bar, as its player would. Lengths are in quarter notes.

use std::collections::HashMap;

use roxmltree::Node;

use super::marks;
use super::xml::{Element, damaged, number};
use crate::song::USUAL_VELOCITY;
use crate::song::clock::{Counted, Metre, Tempo};
use crate::song::notation::{Bar, STEP_SEMITONES, Written, grace_length, step_of};
use crate::song::refusal::Refusal;

const MAX_STAVES: usize = 8;

/// General MIDI's snare, for a drum that the score does not name.
const SOME_DRUM: f32 = 38.0;

#[derive(Default)]
pub(super) struct Player<'a> {
    /// The song's part for the top staff. The others follow it.
    first_part: usize,
    pub staves: usize,
    pub metre: Option<Metre>,
    pub is_sung: bool,
    drums: HashMap<&'a str, f32>,
    /// Unpitched notes, less pitched ones.
    drum_majority: isize,
    divisions: f64,
    transposition: [f32; MAX_STAVES],
    velocity: f32,

    cursor: f64,
    /// Where the last note was written, for the rest of its chord, and how long grace notes held it back.
    onset: f64,
    delay: f64,
    /// Grace notes that wait for their main note. Until then, `at` counts their turns.
    graces: Vec<Written>,
}

impl<'a> Player<'a> {
    pub fn new(listing: Option<Node<'a, '_>>, measures: &[Node], first_part: usize) -> Self {
        let attributes = measures.iter().flat_map(|measure| measure.all("attributes"));
        let staves = attributes.filter_map(|attributes| attributes.number_of("staves")).fold(1.0, f64::max) as usize;
        let instruments = listing.into_iter().flat_map(|part| part.all("midi-instrument"));
        let drums = instruments
            .filter_map(|drum| Some((drum.attribute("id")?, drum.number_of("midi-unpitched")? as f32 - 1.0)));
        let staves = staves.min(MAX_STAVES);
        Self { first_part, staves, drums: drums.collect(), divisions: 1.0, velocity: USUAL_VELOCITY, ..Self::default() }
    }

    pub fn is_drums(&self) -> bool {
        self.drum_majority > 0
    }

    /// Adds a measure to its bar, and says how long that bar is if all parts rest through it.
    pub fn read(&mut self, measure: Node, bars: &mut [Bar], index: usize) -> Result<f64, Refusal> {
        (self.cursor, self.onset, self.delay) = (0.0, 0.0, 0.0);
        let is_resting = is_bar_rest(measure);
        for element in measure.children() {
            let bar = &mut bars[index];
            match element.name() {
                "attributes" => self.read_attributes(element)?,
                "note" => self.read_note(element, bar)?,
                "backup" => {
                    self.place_late_graces(bar);
                    self.cursor = (self.cursor - self.duration(element)?).max(0.0);
                }
                "forward" => self.cursor += self.duration(element)?,
                "direction" | "sound" => {
                    let at = self.cursor;
                    bar.tempos.extend(marks::tempo(element).map(|quarters_a_minute| Tempo { at, quarters_a_minute }));
                    self.velocity = marks::velocity(element).unwrap_or(self.velocity);
                    marks::read_jumps(element, at == 0.0, &mut bar.signs);
                }
                "barline" => marks::read_bar_line(element, bars, index)?,
                _ => {}
            }
            if !is_resting {
                bars[index].length = bars[index].length.max(self.cursor);
            }
        }
        self.place_late_graces(&mut bars[index]);
        // A whole rest fills a bar of any length, and some programs give it four beats regardless.
        let is_as_written = self.cursor > 0.0 && (self.cursor != 4.0 || self.metre.is_none());
        Ok(if is_as_written { self.cursor } else { self.metre.unwrap_or_default().bar })
    }

    fn read_attributes(&mut self, attributes: Node) -> Result<(), Refusal> {
        if let Some(divisions) = attributes.text_of("divisions") {
            let divisions = number(divisions).filter(|&divisions| divisions > 0.0);
            self.divisions = divisions.ok_or_else(|| damaged("its divisions are not a number above 0"))?;
        }
        if let Some(time) = attributes.child("time") {
            self.metre = marks::metre(time);
        }
        for transpose in attributes.all("transpose") {
            let [semitones, octaves] =
                ["chromatic", "octave-change"].map(|name| transpose.number_of(name).unwrap_or(0.0));
            let staves = match transpose.attribute("number").and_then(number) {
                Some(staff) => self.staff(staff)..self.staff(staff) + 1,
                None => 0..MAX_STAVES,
            };
            self.transposition[staves].fill((semitones + 12.0 * octaves) as f32);
        }
        Ok(())
    }

    fn staff(&self, number: f64) -> usize {
        (number as usize).clamp(1, self.staves) - 1
    }

    fn duration(&self, element: Node) -> Result<f64, Refusal> {
        if let Some(duration) = element.text_of("duration") {
            let duration = number(duration).filter(|&duration| duration >= 0.0);
            return Ok(duration.ok_or_else(|| damaged("a duration is not a number from 0 up"))? / self.divisions);
        }
        let drawn = element.text_of("type").and_then(|name| marks::note_value(name, element.all("dot").count()));
        let tuplet = element.child("time-modification");
        let ratio =
            tuplet.and_then(|tuplet| Some(tuplet.number_of("normal-notes")? / tuplet.number_of("actual-notes")?));
        Ok(drawn.unwrap_or(0.0) * ratio.filter(|ratio| (0.0..=64.0).contains(ratio)).unwrap_or(1.0))
    }

    fn read_note(&mut self, note: Node, bar: &mut Bar) -> Result<(), Refusal> {
        let (written, is_in_chord) = (self.head(note)?, note.has("chord"));
        if note.has("grace") {
            let turn = self.graces.last().map_or(0.0, |last| last.sound.at + f64::from(!is_in_chord));
            self.graces.extend(written.map(|grace| placed(grace, turn, 0.0)));
            return Ok(());
        }
        let length = self.duration(note)?;
        if !is_in_chord {
            self.onset = self.cursor;
            self.cursor += length;
            self.delay = self.place_graces(bar, self.onset, grace_length(self.grace_turns(), length));
        }
        let delay = self.delay.min(length / 2.0);
        bar.notes.extend(written.map(|written| placed(written, self.onset + delay, length - delay)));
        Ok(())
    }

    /// A note without its time. `None` for a rest, or for a cue, which shows what somebody else plays.
    fn head(&mut self, note: Node) -> Result<Option<Written>, Refusal> {
        let staff = self.staff(note.number_of("staff").unwrap_or(1.0));
        let pitch = match note.child("pitch") {
            _ if note.has("cue") || note.has("rest") => return Ok(None),
            Some(pitch) => {
                self.drum_majority -= 1;
                pitch_of(pitch, note).ok_or_else(|| damaged("a note has no valid step or octave"))?
                    + self.transposition[staff]
            }
            None if note.has("unpitched") => {
                self.drum_majority += 1;
                let named = note.child("instrument").and_then(|drum| self.drums.get(drum.attribute("id")?));
                named.or(self.drums.values().next().filter(|_| self.drums.len() == 1)).copied().unwrap_or(SOME_DRUM)
            }
            None => return Ok(None),
        };
        self.is_sung |= note.has("lyric");
        let mut ties = note.all("tie").chain(note.all("notations").flat_map(|notations| notations.all("tied")));
        let is_tied_on = ties.any(|tie| matches!(tie.attribute("type"), Some("start" | "continue")));
        let velocity = marks::velocity_in(note).unwrap_or(self.velocity);
        let sound = Counted { at: 0.0, length: 0.0, note: pitch, velocity };
        Ok(Some(Written { part: self.first_part + staff, sound, is_tied_on }))
    }

    fn grace_turns(&self) -> usize {
        self.graces.last().map_or(0, |last| last.sound.at as usize + 1)
    }

    /// Says how long they take.
    fn place_graces(&mut self, bar: &mut Bar, from: f64, each: f64) -> f64 {
        let total = each * self.grace_turns() as f64;
        bar.notes.extend(self.graces.drain(..).map(|grace| placed(grace, from + each * grace.sound.at, each)));
        total
    }

    /// Grace notes with no note after them end the note before.
    fn place_late_graces(&mut self, bar: &mut Bar) {
        let each = grace_length(self.grace_turns(), self.cursor - self.onset);
        self.place_graces(bar, self.cursor - each * self.grace_turns() as f64, each);
    }
}

fn placed(written: Written, at: f64, length: f64) -> Written {
    Written { sound: Counted { at, length, ..written.sound }, ..written }
}

fn pitch_of(pitch: Node, note: Node) -> Option<f32> {
    // Files written by hand may draw an accidental and forget to alter the pitch.
    let drawn = || match note.text_of("accidental") {
        Some("sharp") => 1.0,
        Some("flat") => -1.0,
        Some("double-sharp" | "sharp-sharp") => 2.0,
        Some("flat-flat") => -2.0,
        _ => 0.0,
    };
    let step = step_of(pitch.text_of("step")?.parse().ok()?)?;
    let semitones = 12.0 * (pitch.number_of("octave")? + 1.0) + pitch.number_of("alter").unwrap_or_else(drawn);
    Some(STEP_SEMITONES[step] + semitones as f32)
}

/// Whether a measure holds nothing but rests that stand for the whole bar.
fn is_bar_rest(measure: Node) -> bool {
    measure.all("note").count() <= 1 + measure.all("backup").count()
        && measure.all("note").all(|note| note.has("rest") && note.text_of("type").is_none_or(|name| name == "whole"))
}
