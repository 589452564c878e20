//! MIDI files as songs: a part for each channel of each track. Positions are in quarter notes.

mod smf;

use std::collections::{BTreeMap, VecDeque};

use super::Part;
use super::clock::{Clock, Counted, Metre, Pulse, Tempo, USUAL_QUARTERS_A_MINUTE};
use super::open::Reading;
use super::refusal::{MAX_NOTES, MAX_PARTS, Refusal};
use super::text::decode;
pub(super) use smf::unwrap;
use smf::{Event, Smf, Track};

const DRUM_CHANNEL: u8 = 9;

/// General MIDI's programs, in their groups of eight.
const FAMILIES: [&str; 16] = [
    "Piano",
    "Mallets",
    "Organ",
    "Guitar",
    "Bass",
    "Strings",
    "Ensemble",
    "Brass",
    "Reed",
    "Pipe",
    "Synth lead",
    "Synth pad",
    "Synth effect",
    "Folk instrument",
    "Percussion",
    "Sound effect",
];

/// For a key that is let go on the tick that it is struck, as drum pads do.
const TAP_LENGTH: f64 = 1.0 / 64.0;

/// Karaoke words are often set a little ahead of their notes.
const SYLLABLE_SLACK: f64 = 0.13;

/// Fewer texts than this are credits, and not a lyric.
const MIN_SYLLABLES: usize = 8;

const MAX_NAME_BYTES: usize = 256;

#[derive(Default)]
struct Sequence<'a> {
    title: String,
    is_karaoke: bool,
    /// By track and channel.
    parts: BTreeMap<(usize, u8), Vec<Counted>>,
    track_names: BTreeMap<usize, &'a [u8]>,
    /// The first program of each channel in each track.
    programs: BTreeMap<(u8, usize), u8>,
    tempos: Vec<Tempo>,
    metres: Vec<(f64, Metre)>,
    syllables: Vec<f64>,
    notes: usize,
    unended: usize,
}

pub(super) fn read(bytes: &[u8]) -> Result<Reading, Refusal> {
    let smf = Smf::parse(bytes)?;
    let mut sequence = Sequence::default();
    let (mut start, track_count) = (0.0, smf.tracks.len());
    for (index, track) in smf.tracks.into_iter().enumerate() {
        if smf.is_sequential {
            sequence.tempos.push(Tempo { at: start, quarters_a_minute: USUAL_QUARTERS_A_MINUTE });
            sequence.metres.push((start, Metre::default()));
        }
        let end = sequence.read_track(index, track, |tick| start + tick as f64 / smf.ticks_a_quarter)?;
        start = if smf.is_sequential { end } else { 0.0 };
    }
    if smf.is_timecode {
        sequence.tempos.clear();
    }
    // The first track is named for the piece, unless it is one player's among others.
    if sequence.title.is_empty() && (track_count == 1 || sequence.parts.keys().all(|&(track, _)| track > 0)) {
        sequence.title = sequence.track_names.remove(&0).map(name_in).unwrap_or_default();
    }
    let mut reading = sequence.into_reading()?;
    if smf.is_sequential && track_count > 1 {
        reading.mended.push(format!("Put the {track_count} separate sequences one after another."));
    }
    Ok(reading)
}

fn name_in(text: &[u8]) -> String {
    decode(&text[..text.len().min(MAX_NAME_BYTES)])
}

impl<'a> Sequence<'a> {
    /// Says where the track ends.
    fn read_track(
        &mut self,
        index: usize,
        mut track: Track<'a>,
        position: impl Fn(u64) -> f64,
    ) -> Result<f64, Refusal> {
        // For each channel and key, the notes still sounding, oldest first.
        let mut held: BTreeMap<(u8, u8), VecDeque<usize>> = BTreeMap::new();
        while let Some(event) = track.next_event()? {
            let at = position(track.tick);
            match event {
                Event::Key { channel, key, velocity: 0 } => {
                    let ended = held.get_mut(&(channel, key)).and_then(VecDeque::pop_front);
                    if let Some(note) = ended.and_then(|note| self.parts.get_mut(&(index, channel))?.get_mut(note)) {
                        note.length = if at > note.at { at - note.at } else { TAP_LENGTH };
                    }
                }
                Event::Key { channel, key, velocity } => {
                    let notes = self.parts.entry((index, channel)).or_default();
                    held.entry((channel, key)).or_default().push_back(notes.len());
                    notes.push(Counted {
                        at,
                        length: 0.0,
                        note: f32::from(key),
                        velocity: f32::from(velocity) / 127.0,
                    });
                    self.notes += 1;
                    Refusal::TooManyNotes.when(self.notes > MAX_NOTES)?;
                    Refusal::TooManyParts.when(self.parts.len() > MAX_PARTS)?;
                }
                Event::Program { channel, program } => drop(self.programs.entry((channel, index)).or_insert(program)),
                Event::Meta { kind, data } => self.read_meta(index, at, kind, data),
                Event::Other => {}
            }
        }
        let end = position(track.tick);
        for ((channel, _), unended) in held {
            let Some(notes) = self.parts.get_mut(&(index, channel)) else { continue };
            let mut until = end;
            for &note in unended.iter().rev() {
                notes[note].length = (until - notes[note].at).max(TAP_LENGTH);
                until = notes[note].at;
            }
            self.unended += if channel == DRUM_CHANNEL { 0 } else { unended.len() };
        }
        Ok(end)
    }

    fn read_meta(&mut self, track: usize, at: f64, kind: u8, data: &'a [u8]) {
        const TEXT: u8 = 0x01;
        const TRACK_NAME: u8 = 0x03;
        const LYRIC: u8 = 0x05;
        const TEMPO: u8 = 0x51;
        const TIME_SIGNATURE: u8 = 0x58;
        match (kind, data) {
            (TEXT, [b'@', b'T', title @ ..]) if self.title.is_empty() => self.title = name_in(title),
            (TEXT, [b'@', ..]) => self.is_karaoke = true,
            (TEXT, _) if self.is_karaoke => self.syllables.push(at),
            (LYRIC, _) => self.syllables.push(at),
            (TRACK_NAME, _) => drop(self.track_names.entry(track).or_insert(data)),
            (TEMPO, &[high, middle, low, ..]) => {
                let microseconds = f64::from(u32::from_be_bytes([0, high, middle, low]));
                self.tempos.push(Tempo { at, quarters_a_minute: 60e6 / microseconds });
            }
            (TIME_SIGNATURE, &[count, power, ..]) => {
                self.metres.extend(Metre::new(f64::from(count), f64::from(power).exp2()).map(|metre| (at, metre)));
            }
            _ => {}
        }
    }

    fn into_reading(mut self) -> Result<Reading, Refusal> {
        let end = self.parts.values().flatten().map(|note| note.at + note.length).fold(0.0, f64::max);
        self.metres.insert(0, (0.0, Metre::default()));
        self.metres.sort_by(|a, b| a.0.total_cmp(&b.0));
        self.metres.push((end, Metre::default()));
        let mut pulse = Pulse::default();
        for pair in self.metres.windows(2) {
            pulse.extend(pair[0].0, pair[1].0.min(end), pair[0].1, 0.0)?;
        }
        self.syllables.sort_by(f64::total_cmp);
        self.syllables.dedup();
        let clock = Clock::new(std::mem::take(&mut self.tempos));
        let parts = self.parts.iter().map(|(&(track, channel), notes)| {
            let part =
                Part { name: self.name(track, channel), is_drums: channel == DRUM_CHANNEL, notes: clock.notes(notes) };
            (part, self.sung_share(notes))
        });
        let mut reading =
            Reading { parts: parts.collect(), title: self.title, beats: clock.beats(&pulse), ..Reading::default() };
        reading.mend("Ended", self.unended, "that the file leaves sounding");
        Ok(reading)
    }

    fn name(&self, track: usize, channel: u8) -> String {
        let anywhere = || self.programs.range((channel, 0)..(channel + 1, 0)).next().map(|(_, program)| program);
        let family = match self.programs.get(&(channel, track)).or_else(anywhere) {
            _ if channel == DRUM_CHANNEL => "Drums",
            program => program.and_then(|&program| FAMILIES.get(usize::from(program / 8))).unwrap_or(&"Part"),
        };
        let shares_track = self.parts.range((track, 0)..=(track, 15)).count() > 1;
        match self.track_names.get(&track).map(|name| name_in(name)).filter(|name| !name.trim().is_empty()) {
            Some(name) if !shares_track => name,
            _ => format!("{family} on channel {}", channel + 1),
        }
    }

    /// How well notes and syllables pair up, from 0 to 1.
    fn sung_share(&self, notes: &[Counted]) -> f64 {
        if self.syllables.len() < MIN_SYLLABLES {
            return 0.0;
        }
        let syllable_of = |note: &Counted| {
            let next = self.syllables.partition_point(|&at| at < note.at - SYLLABLE_SLACK);
            self.syllables.get(next).filter(|&&at| at <= note.at + SYLLABLE_SLACK).map(|_| next)
        };
        let mut sung: Vec<usize> = notes.iter().filter_map(syllable_of).collect();
        sung.dedup();
        2.0 * sung.len() as f64 / (notes.len() + self.syllables.len()) as f64
    }
}
