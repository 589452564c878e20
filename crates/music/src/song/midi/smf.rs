//! The chunks and events of a Standard MIDI File.
//!
//! `midly` is not used here: it ends a track, without a word, at running status after a meta event or at a stray
//! system message, and real files have both.

use crate::song::refusal::Refusal;

/// The bytes of an end-of-track event after its delay. A file that lacks no more than these has lost no music.
const END_OF_TRACK_BYTES: usize = 3;

pub(super) fn damaged(fault: &str) -> Refusal {
    Refusal::damaged("MIDI", fault)
}

fn cut_short() -> Refusal {
    damaged("it is cut short")
}

/// The MIDI file in `bytes`, which may be wrapped as RMID or by an old Mac.
pub(in crate::song) fn unwrap(bytes: &[u8]) -> Option<&[u8]> {
    const MAC_BINARY_HEADER_BYTES: usize = 128;
    if bytes.starts_with(b"RIFF") && bytes.get(8..12)? == b"RMID" {
        let mut rest = &bytes[12..];
        while !rest.starts_with(b"data") {
            let length = u32::from_le_bytes(*rest.get(4..)?.first_chunk()?) as usize;
            rest = rest.get(8..)?.get(length..)?.get(length % 2..)?;
        }
        return rest.get(8..);
    }
    let start = if bytes.first() == Some(&0) { MAC_BINARY_HEADER_BYTES } else { 0 };
    bytes.get(start..).filter(|smf| smf.starts_with(b"MThd"))
}

pub(super) struct Smf<'a> {
    /// Type 2: each track is a piece of its own.
    pub is_sequential: bool,
    pub ticks_a_quarter: f64,
    /// SMPTE division: ticks are real time, here counted at 120 quarter notes a minute whatever the tempo says.
    pub is_timecode: bool,
    pub tracks: Vec<Track<'a>>,
}

impl<'a> Smf<'a> {
    pub fn parse(bytes: &'a [u8]) -> Result<Self, Refusal> {
        let mut rest = bytes;
        let header = chunk(&mut rest)?.1;
        let &[_, format, count_high, count_low, high, low] = header.first_chunk().ok_or_else(cut_short)?;
        let is_timecode = high >= 0x80;
        let ticks_a_quarter = match high.wrapping_neg() {
            _ if !is_timecode => f64::from(u16::from_be_bytes([high, low])),
            29 => 30_000.0 / 1001.0 * f64::from(low) / 2.0,
            frames_a_second => f64::from(frames_a_second) * f64::from(low) / 2.0,
        };
        damaged("its header is not valid").when(format > 2 || ticks_a_quarter == 0.0 || !bytes.starts_with(b"MThd"))?;
        let mut tracks = Vec::new();
        let promised = usize::from(u16::from_be_bytes([count_high, count_low]));
        while tracks.len() < promised || (rest.starts_with(b"MTrk") && tracks.len() < usize::from(u16::MAX)) {
            if let (b"MTrk", body) = chunk(&mut rest)? {
                tracks.push(Track { rest: body, tick: 0, status: None });
            }
        }
        Ok(Self { is_sequential: format == 2, ticks_a_quarter, is_timecode, tracks })
    }
}

fn chunk<'a>(rest: &mut &'a [u8]) -> Result<(&'a [u8; 4], &'a [u8]), Refusal> {
    let (name, after) = rest.split_first_chunk().ok_or_else(cut_short)?;
    let (length, after) = after.split_first_chunk().ok_or_else(cut_short)?;
    let length = u32::from_be_bytes(*length) as usize;
    if length.saturating_sub(after.len()) > END_OF_TRACK_BYTES {
        return Err(cut_short());
    }
    let (body, after) = after.split_at(length.min(after.len()));
    *rest = after;
    Ok((name, body))
}

pub(super) enum Event<'a> {
    /// A velocity of 0 ends the note.
    Key {
        channel: u8,
        key: u8,
        velocity: u8,
    },
    Program {
        channel: u8,
        program: u8,
    },
    Meta {
        kind: u8,
        data: &'a [u8],
    },
    Other,
}

pub(super) struct Track<'a> {
    rest: &'a [u8],
    /// Of the last event read.
    pub tick: u64,
    status: Option<u8>,
}

impl<'a> Track<'a> {
    pub fn next_event(&mut self) -> Result<Option<Event<'a>>, Refusal> {
        if self.rest.is_empty() {
            return Ok(None);
        }
        self.tick += u64::from(self.quantity()?);
        let status = match *self.rest {
            [] | [0xff] | [0xff, 0x2f, ..] => return Ok(None),
            [0..0x80, ..] => self.status.ok_or_else(|| damaged("an event has no status byte"))?,
            _ => self.take(1)?[0],
        };
        let data = match status {
            0xff => {
                let kind = self.take(1)?[0];
                return Ok(Some(Event::Meta { kind, data: self.counted()? }));
            }
            0xf0 | 0xf7 => self.counted()?,
            0xc0..0xe0 | 0xf1 | 0xf3 => self.take(1)?,
            0x80..0xf0 | 0xf2 => self.take(2)?,
            _ => &[],
        };
        self.status = if status < 0xf0 { Some(status) } else { self.status };
        let channel = status & 0x0f;
        Ok(Some(match (status >> 4, data) {
            (0x8 | 0x9, [0x80..=0xff, _]) => return Err(damaged("a note's number is above 127")),
            (0x8, &[key, _]) => Event::Key { channel, key, velocity: 0 },
            (0x9, &[key, velocity]) => Event::Key { channel, key, velocity: velocity.min(127) },
            (0xc, &[program]) => Event::Program { channel, program },
            _ => Event::Other,
        }))
    }

    fn take(&mut self, count: usize) -> Result<&'a [u8], Refusal> {
        self.rest.split_off(..count).ok_or_else(|| damaged("a track ends in the middle of an event"))
    }

    /// Bytes that follow their count.
    fn counted(&mut self) -> Result<&'a [u8], Refusal> {
        let count = self.quantity()?;
        self.take(count as usize)
    }

    fn quantity(&mut self) -> Result<u32, Refusal> {
        let mut value = 0;
        for _ in 0..4 {
            let byte = self.take(1)?[0];
            value = value << 7 | u32::from(byte & 0x7f);
            if byte < 0x80 {
                return Ok(value);
            }
        }
        Err(damaged("a delay or a length runs over four bytes"))
    }
}
