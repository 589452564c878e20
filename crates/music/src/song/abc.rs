//! ABC notation, after its standard 2.1: the tunes of a file, their fields and their voices.

mod fields;
mod key;
mod music;
mod voice;

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};

use super::Part;
use super::clock::Clock;
use super::notation::{Bar, Performance};
use super::open::Reading;
use super::refusal::{MAX_ABC_MIB, MAX_BARS, MAX_NOTES, MAX_PARTS, Refusal};
use super::repeats::playing_order;
use voice::Voice;

/// The first voice of a tune is nearly always its melody.
const FIRST_VOICE_LEAD: f64 = 0.6;

pub(super) fn read(text: &str, wanted: usize) -> Result<Reading, Refusal> {
    let lines = || text.lines().map(str::trim);
    let opens_tune = |line: &str| line.starts_with("X:");
    // A long recording has the letters of a key field somewhere by chance.
    let is_unprintable = |letter: &char| letter.is_control() && !letter.is_whitespace();
    Refusal::Unknown.when(text.chars().take(1000).filter(is_unprintable).count() > 20 || !text.contains("K:"))?;
    Refusal::AbcTooLarge.when(text.len() > MAX_ABC_MIB << 20)?;
    let numbered = lines().filter(|line| opens_tune(line)).count();
    Refusal::Unknown.when(!lines().any(|line| line.starts_with("K:")))?;
    let count = numbered.max(1);
    Refusal::NoSuchTune { wanted, count }.when(wanted >= count)?;

    let mut tune = Tune::new();
    let mut tunes_opened = 0;
    // A blank line ends a tune, and prose may follow. People also leave them inside tunes, so bars still count.
    let mut follows_gap = false;
    let mut is_typeset_text = false;
    for (index, line) in lines().enumerate() {
        tunes_opened += usize::from(opens_tune(line));
        let is_ours = numbered == 0 || tunes_opened == wanted + 1;
        is_typeset_text = line.starts_with("%%begin") || (is_typeset_text && !line.starts_with("%%end"));
        let result = match field_of(line) {
            _ if is_typeset_text => Ok(()),
            Some((letter, value)) if is_ours || (tunes_opened == 0 && "LMI".contains(letter)) => {
                follows_gap = false;
                tune.field(letter, value)
            }
            None if is_ours && line.is_empty() => {
                follows_gap = true;
                Ok(())
            }
            None if is_ours && (line.contains('|') || (tune.has_key && !follows_gap)) => tune.music(line),
            _ => Ok(()),
        };
        result.map_err(|refusal| match refusal {
            Refusal::Damaged { format, fault } => Refusal::damaged(format, format!("line {} {fault}", index + 1)),
            other => other,
        })?;
    }
    let mut reading = tune.play()?;
    if count > 1 {
        reading.mended.push(format!("Opened tune {} of the {count} in this file.", wanted + 1));
    }
    Ok(reading)
}

/// A line such as `K:G`, without its comment. A `%%` directive is the same as an `I:` field.
fn field_of(line: &str) -> Option<(char, &str)> {
    let (letter, value) = match line.as_bytes() {
        [b'%', b'%', ..] => ('I', &line[2..]),
        // A note before a repeat sign.
        [b'A'..=b'G' | b'a'..=b'g' | b'z', b':', b'|' | b':', ..] => return None,
        [letter, b':', ..] if letter.is_ascii_alphabetic() || *letter == b'+' => (char::from(*letter), &line[2..]),
        _ => return None,
    };
    let comment = value.match_indices('%').find(|&(at, _)| !value[..at].ends_with('\\'));
    Some((letter, value[..comment.map_or(value.len(), |(at, _)| at)].trim()))
}

struct Tune {
    title: String,
    /// What a new voice starts from.
    template: Voice,
    voices: Vec<Voice>,
    current: usize,
    has_key: bool,
    /// Until the music or its first voice starts, a field is for every voice.
    is_header: bool,
    /// The header's order of sections, and the section being read.
    form: Vec<char>,
    section: Option<char>,
    notes_read: usize,
    strays: usize,
}

impl Tune {
    fn new() -> Self {
        Self {
            title: String::new(),
            template: Voice::new(),
            voices: vec![Voice::new()],
            current: 0,
            has_key: false,
            is_header: true,
            form: Vec::new(),
            section: None,
            notes_read: 0,
            strays: 0,
        }
    }

    fn field(&mut self, letter: char, value: &str) -> Result<(), Refusal> {
        self.count_notes(1 + value.len() / 64)?;
        match letter {
            'T' if self.title.is_empty() => self.title = fields::text(value),
            'V' => self.enter_voice(value)?,
            'P' if !self.has_key => self.form = fields::form(value)?,
            'P' => self.section = value.chars().next().filter(char::is_ascii_uppercase).or(self.section),
            'Q' => self.voices[if self.is_header { 0 } else { self.current }].set_tempo(value),
            'I' if value.starts_with("MIDI") && self.voices.len() > 1 => self.voices[self.current].set(letter, value),
            'K' | 'L' | 'M' | 'I' if self.is_header => {
                // Each costs a step for every voice, so they count toward the limit.
                self.count_notes(self.voices.len() * (1 + value.len() / 64))?;
                self.voices.iter_mut().chain([&mut self.template]).for_each(|voice| voice.set(letter, value));
            }
            'K' | 'L' | 'M' | 'I' => self.voices[self.current].set(letter, value),
            _ => {}
        }
        if letter == 'K' && !self.has_key {
            (self.has_key, self.current) = (true, 0);
        }
        Ok(())
    }

    fn enter_voice(&mut self, value: &str) -> Result<(), Refusal> {
        let (id, properties) = value.split_once(char::is_whitespace).unwrap_or((value, ""));
        let first = &self.voices[0];
        let is_first = first.id.is_empty() && (first.is_empty() || id == "1");
        self.current = self.voices.iter().position(|voice| is_first || voice.id == id).unwrap_or(self.voices.len());
        if self.current == self.voices.len() {
            Refusal::TooManyParts.when(self.current == MAX_PARTS)?;
            self.voices.push(self.template.clone());
        }
        self.is_header &= !self.has_key;
        self.voices[self.current].id = id.to_owned();
        self.voices[self.current].set('V', properties);
        Ok(())
    }

    fn count_notes(&mut self, more: usize) -> Result<(), Refusal> {
        self.notes_read += more;
        // Rests, bar lines and fields are counted as well, which the slack is for.
        Refusal::TooManyNotes.when(self.notes_read > 2 * MAX_NOTES)
    }

    fn play(mut self) -> Result<Reading, Refusal> {
        for voice in &mut self.voices {
            voice.bar_line();
        }
        self.voices.retain(|voice| !voice.bars.is_empty());
        self.share_signs();
        let mut performance = Performance::new(self.voices.len());
        let mut longest: (f64, &[Bar], Vec<usize>) = (0.0, &[], Vec::new());
        let mut bars_played = 0;
        for (part, voice) in self.voices.iter_mut().enumerate() {
            voice.bars.iter_mut().flat_map(|bar| &mut bar.notes).for_each(|note| note.part = part);
            let order = order_of(voice, &self.form)?;
            bars_played += order.len();
            Refusal::TooManyBars.when(bars_played > 8 * MAX_BARS)?;
            performance.play(&voice.bars, &order)?;
            let length = order.iter().map(|&bar| voice.bars[bar].length).sum();
            if length > longest.0 {
                longest = (length, &voice.bars, order);
            }
        }
        performance.conduct(longest.1, &longest.2)?;

        let clock = Clock::new(performance.tempos);
        let parts = self.voices.iter().zip(&performance.parts).enumerate().map(|(index, (voice, notes))| {
            let part = Part { name: voice.name(), is_drums: voice.is_drums, notes: clock.notes(notes) };
            (part, if index == 0 { FIRST_VOICE_LEAD } else { 0.0 })
        });
        let mut mended = Vec::new();
        if self.strays > 0 {
            mended.push(format!("Passed over characters that mean nothing in ABC: {} in all.", self.strays));
        }
        let beats = clock.beats(&performance.pulse);
        Ok(Reading { title: self.title, parts: parts.collect(), beats, audio: None, mended })
    }

    /// A D.C. or a repeat is often written in one voice alone. Voices that are barred alike follow it together.
    fn share_signs(&mut self) {
        let Some((first, others)) = self.voices.split_first_mut() else { return };
        others.iter().for_each(|voice| first.adopt_signs(voice));
        others.iter_mut().for_each(|voice| voice.adopt_signs(first));
    }
}

fn order_of(voice: &Voice, form: &[char]) -> Result<Vec<usize>, Refusal> {
    let signs: Vec<_> = voice.bars.iter().map(|bar| bar.signs).collect();
    let is_formed = |&label: &char| voice.sections.contains(&Some(label));
    if form.is_empty() || !form.iter().collect::<HashSet<_>>().into_iter().all(is_formed) {
        return playing_order(&signs);
    }
    // The first bar of each section, and the order of its bars from there.
    let mut sections = HashMap::new();
    let mut start = 0;
    for run in voice.sections.chunk_by(|a, b| a == b) {
        if let Entry::Vacant(section) = sections.entry(run[0]) {
            section.insert((start, playing_order(&signs[start..start + run.len()])?));
        }
        start += run.len();
    }
    let mut order = Vec::new();
    for (start, bars) in
        [None].into_iter().chain(form.iter().copied().map(Some)).filter_map(|label| sections.get(&label))
    {
        order.extend(bars.iter().map(|bar| start + bar));
        Refusal::TooManyBars.when(order.len() > MAX_BARS)?;
    }
    Ok(order)
}
