//! Reads integer and float WAV. Neither hound nor Symphonia reads the big-endian RIFX or the 64-bit RF64.

use std::io::{self, BufReader, Read};

use super::reader::{Decoder, Fault, Layout};

pub(super) const MAGIC_BYTES: usize = 12;
const INTEGER: u64 = 1;
const FLOAT: u64 = 3;
const EXTENSIBLE: u64 = 0xfffe;
const BLOCK_BYTES: usize = 1 << 16;
/// Real files have a dozen chunks at most ahead of their sound.
const MAX_CHUNKS: usize = 1000;
/// What programs that write to a pipe put for a length that they do not know: ffmpeg, arecord, sox and others.
const UNKNOWN_LENGTHS: [u64; 5] = [0xffff_ffff, 0x8000_0000, 0x7fff_ffff, 0x7fff_f000, 0];

#[derive(Clone, Copy)]
struct Encoding {
    big_endian: bool,
    float: bool,
    sample_bytes: usize,
    layout: Layout,
}

impl Encoding {
    fn parse(chunk: &[u8], big_endian: bool) -> Result<Self, Fault> {
        let field = |at: usize, bytes: usize| {
            chunk.get(at..at + bytes).map(|bytes| unsigned(bytes, big_endian)).ok_or(Fault::Damaged)
        };
        let tag = if field(0, 2)? == EXTENSIBLE { field(24, 4)? } else { field(0, 2)? };
        let layout = Layout { channels: field(2, 2)? as usize, rate_hz: field(4, 4)? as u32 };
        // Samples of 12 or 20 bits sit at the top of their bytes, so only the number of bytes matters.
        let sample_bytes = (field(12, 2)? as usize).checked_div(layout.channels).ok_or(Fault::Damaged)?;
        match (tag, sample_bytes) {
            (INTEGER, 1..=8) | (FLOAT, 4 | 8) => Ok(Self { big_endian, float: tag == FLOAT, sample_bytes, layout }),
            (INTEGER | FLOAT, _) => Err(Fault::Damaged),
            _ => Err(Fault::UnknownEncoding),
        }
    }

    fn frame_bytes(self) -> usize {
        self.sample_bytes * self.layout.channels
    }

    fn sample(self, bytes: &[u8]) -> f32 {
        let bits = unsigned(bytes, self.big_endian);
        match (self.float, bytes.len()) {
            (true, 4) => f32::from_bits(bits as u32),
            (true, _) => f64::from_bits(bits) as f32,
            (false, 1) => bits as f32 / 128.0 - 1.0,
            (false, length) => (bits << (64 - 8 * length)) as i64 as f32 / -(i64::MIN as f32),
        }
    }
}

fn unsigned(bytes: &[u8], big_endian: bool) -> u64 {
    let append = |value: u64, byte: &u8| value << 8 | u64::from(*byte);
    if big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rev().fold(0, append) }
}

pub(super) struct Wav<R> {
    /// Ends where the sound does.
    data: io::Take<BufReader<R>>,
    encoding: Encoding,
    frame_count: Option<u64>,
    bytes: Vec<u8>,
}

pub(super) fn is_wav(magic: &[u8]) -> bool {
    matches!(magic.get(..4), Some(b"RIFF" | b"RIFX" | b"RF64" | b"BW64")) && magic.ends_with(b"WAVE")
}

impl<R: Read> Wav<R> {
    /// `file` has been read as far as the end of `magic`. It may be a pipe, which has no `file_bytes`.
    pub fn open(file: R, magic: &[u8], file_bytes: Option<u64>) -> Result<Self, Fault> {
        let big_endian = magic.starts_with(b"RIFX");
        // A recorder that was killed leaves its lengths at 0. In a finished file, 0 is the truth.
        let finished = file_bytes == Some(unsigned(&magic[4..8], big_endian) + 8);
        let mut file = BufReader::new(file);
        let (mut encoding, mut long_length, mut position) = (None, None, MAGIC_BYTES as u64);
        for _ in 0..MAX_CHUNKS {
            let mut header = [0; 8];
            file.read_exact(&mut header)?;
            position += 8;
            let (id, length) = (&header[..4], unsigned(&header[4..], big_endian));
            if id == b"data" {
                let encoding: Encoding = encoding.ok_or(Fault::Damaged)?;
                let present = file_bytes.map(|bytes| bytes.saturating_sub(position));
                let length = match long_length.unwrap_or(length) {
                    0 if finished => Some(0),
                    declared => data_length(declared, present, encoding)?,
                };
                let frame_count = length.map(|length| length / encoding.frame_bytes() as u64);
                return Ok(Self {
                    data: file.take(length.unwrap_or(u64::MAX)),
                    encoding,
                    frame_count,
                    bytes: Vec::new(),
                });
            }
            let padded = length + length % 2;
            let (mut chunk, mut start) = (file.by_ref().take(padded), Vec::new());
            chunk.by_ref().take(40).read_to_end(&mut start)?;
            io::copy(&mut chunk, &mut io::sink())?;
            if chunk.limit() > 0 {
                return Err(Fault::Cut);
            }
            position += padded;
            match id {
                b"fmt " => encoding = Some(Encoding::parse(&start, big_endian)?),
                b"ds64" => long_length = start.get(8..16).map(|bytes| unsigned(bytes, false)),
                _ => {}
            }
        }
        Err(Fault::Damaged)
    }
}

/// How many bytes of sound to read, if that can be known.
fn data_length(declared: u64, present: Option<u64>, encoding: Encoding) -> Result<Option<u64>, Fault> {
    // Some round their stand-in down to whole frames.
    let whole_frames = |bytes: u64| bytes - bytes % encoding.frame_bytes() as u64;
    if UNKNOWN_LENGTHS.iter().any(|&unknown| declared == unknown || declared == whole_frames(unknown)) {
        return Ok(present);
    }
    if present.is_some_and(|present| present < whole_frames(declared)) { Err(Fault::Cut) } else { Ok(Some(declared)) }
}

impl<R: Read + Send> Decoder for Wav<R> {
    fn decode(&mut self, samples: &mut Vec<f32>) -> Result<Option<Layout>, Fault> {
        let (encoding, frame_bytes) = (self.encoding, self.encoding.frame_bytes());
        self.bytes.clear();
        self.data.by_ref().take(BLOCK_BYTES.next_multiple_of(frame_bytes) as u64).read_to_end(&mut self.bytes)?;
        self.bytes.truncate(self.bytes.len() - self.bytes.len() % frame_bytes);
        samples.clear();
        samples.extend(self.bytes.chunks_exact(encoding.sample_bytes).map(|bytes| encoding.sample(bytes)));
        Ok((!samples.is_empty()).then_some(encoding.layout))
    }

    fn frame_count(&self) -> Option<u64> {
        self.frame_count
    }
}
