//! Writes FLAC a block at a time, and goes back at the end to put its length and checksum in the header.

use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};

use flacenc::bitsink::ByteSink;
use flacenc::component::{BitRepr, Stream, StreamInfo};
use flacenc::config;
use flacenc::error::{Verified, Verify};
use flacenc::source::{Context, Fill, FrameBuf};

use super::writer::{BLOCK_FRAMES, Encoder};

/// The most that flacenc accepts.
pub(super) const MAX_RATE_HZ: u32 = 96_000;

pub(super) struct Flac {
    file: BufWriter<File>,
    config: Verified<config::Encoder>,
    info: StreamInfo,
    /// The block, and the running count and checksum.
    input: (FrameBuf, Context),
    widened: Vec<i32>,
}

fn failure(error: impl ToString) -> io::Error {
    io::Error::other(error.to_string())
}

fn write_bits(file: &mut impl Write, part: &impl BitRepr) -> io::Result<()> {
    let mut bytes = ByteSink::new();
    part.write(&mut bytes).map_err(failure)?;
    file.write_all(bytes.as_slice())
}

impl Flac {
    pub fn new(mut file: BufWriter<File>, rate_hz: u32) -> io::Result<Self> {
        let info = StreamInfo::new(rate_hz as usize, 2, 16).map_err(failure)?;
        write_bits(&mut file, &Stream::with_stream_info(info.clone()))?;
        Ok(Self {
            file,
            config: config::Encoder::default().into_verified().map_err(|(_, error)| failure(error))?,
            info,
            input: (FrameBuf::with_size(2, BLOCK_FRAMES).map_err(failure)?, Context::new(16, 2)),
            widened: Vec::new(),
        })
    }
}

impl Encoder for Flac {
    fn encode(&mut self, samples: &[i16]) -> io::Result<()> {
        self.widened.clear();
        self.widened.extend(samples.iter().map(|&sample| i32::from(sample)));
        self.input.fill_interleaved(&self.widened).map_err(failure)?;
        let number = self.input.1.current_frame_number().unwrap_or(0);
        let frame =
            flacenc::encode_fixed_size_frame(&self.config, &self.input.0, number, &self.info).map_err(failure)?;
        self.info.update_frame_info(&frame);
        write_bits(&mut self.file, &frame)
    }

    fn finish(mut self: Box<Self>) -> io::Result<()> {
        // The last block is short, and by the format's rules does not count toward the smallest.
        self.info.set_block_sizes(BLOCK_FRAMES, BLOCK_FRAMES).map_err(failure)?;
        self.info.set_total_samples(self.input.1.total_samples());
        self.info.set_md5_digest(&self.input.1.md5_digest());
        self.file.rewind()?;
        write_bits(&mut self.file, &Stream::with_stream_info(self.info.clone()))?;
        self.file.flush()
    }
}
