//! Writes 16-bit stereo in the format that a file's name asks for.

use std::fs::File;
use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};

use hound::{SampleFormat, WavSpec, WavWriter};
use uncoil_music::files::{Draft, FileError};

use super::ffmpeg::{self, Ffmpeg};
use super::flac::{self, Flac};
use crate::RATES_HZ;

pub(super) const BLOCK_FRAMES: usize = 4096;
/// A WAV file counts its bytes in 32 bits, header included.
const MAX_WAV_SAMPLES: usize = (u32::MAX as usize - 64) / 2;

pub(super) trait Encoder: Send {
    /// Takes [`BLOCK_FRAMES`] interleaved frames, or fewer at the very end.
    fn encode(&mut self, samples: &[i16]) -> io::Result<()>;

    fn finish(self: Box<Self>) -> io::Result<()>;
}

/// The file appears on [`AudioWriter::finish`]. Dropped before that, the writer leaves nothing behind.
pub struct AudioWriter {
    // Ahead of the draft, so that it has let go of the file when that is dropped.
    encoder: Box<dyn Encoder>,
    draft: Draft,
    path: PathBuf,
    block: Vec<i16>,
}

impl AudioWriter {
    /// The extensions that it writes. The last two need ffmpeg, as does FLAC above 96 kHz.
    pub const EXTENSIONS: &[&str] = &["wav", "flac", "mp3", "m4a"];

    pub fn create(path: &Path, rate_hz: u32) -> Result<Self, FileError> {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        if !Self::EXTENSIONS.contains(&extension.as_str()) {
            return Err(FileError::new(path, "its name gives no audio format; end it in .wav, .flac, .mp3 or .m4a"));
        }
        if !RATES_HZ.contains(&rate_hz) {
            let (lowest, highest) = RATES_HZ.into_inner();
            return Err(FileError::new(path, format!("{rate_hz} Hz is out of range; choose {lowest}–{highest} Hz")));
        }
        let mut draft = Draft::beside(path)?;
        let encoder = open_encoder(&extension, &mut draft, rate_hz).map_err(|error| FileError::saving(path, &error))?;
        Ok(Self { encoder, draft, path: path.to_owned(), block: Vec::with_capacity(2 * BLOCK_FRAMES) })
    }

    /// Samples beyond full scale are clipped. There is no dither, so silence stays silence.
    pub fn write(&mut self, frames: &[[f32; 2]]) -> Result<(), FileError> {
        let mut samples = frames.as_flattened();
        while !samples.is_empty() {
            let (now, later) = samples.split_at(samples.len().min(2 * BLOCK_FRAMES - self.block.len()));
            self.block.extend(now.iter().map(|&sample| (sample * 32_768.0 + 0.5_f32.copysign(sample)) as i16));
            samples = later;
            if self.block.len() == 2 * BLOCK_FRAMES {
                self.encode_block()?;
            }
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<(), FileError> {
        if !self.block.is_empty() {
            self.encode_block()?;
        }
        self.encoder.finish().map_err(|error| FileError::saving(&self.path, &error))?;
        self.draft.keep()
    }

    fn encode_block(&mut self) -> Result<(), FileError> {
        let encoded = self.encoder.encode(&self.block);
        self.block.clear();
        encoded.map_err(|error| FileError::saving(&self.path, &error))
    }
}

fn open_encoder(extension: &str, draft: &mut Draft, rate_hz: u32) -> io::Result<Box<dyn Encoder>> {
    let mut file = || draft.file().try_clone().map(|file| BufWriter::with_capacity(1 << 16, file));
    Ok(match extension {
        "flac" if rate_hz > flac::MAX_RATE_HZ => Box::new(Ffmpeg::start(ffmpeg::FLAC, draft.path(), rate_hz)?),
        "flac" => Box::new(Flac::new(file()?, rate_hz)?),
        "mp3" => Box::new(Ffmpeg::start(ffmpeg::MP3, draft.path(), rate_hz)?),
        "m4a" => Box::new(Ffmpeg::start(ffmpeg::M4A, draft.path(), rate_hz)?),
        _ => {
            let spec =
                WavSpec { channels: 2, sample_rate: rate_hz, bits_per_sample: 16, sample_format: SampleFormat::Int };
            Box::new(WavWriter::new(file()?, spec).map_err(wav_error)?)
        }
    })
}

impl Encoder for WavWriter<BufWriter<File>> {
    fn encode(&mut self, samples: &[i16]) -> io::Result<()> {
        if self.len() as usize + samples.len() > MAX_WAV_SAMPLES {
            return Err(io::Error::other("a WAV file holds 4 GB at most; save it as .flac"));
        }
        let mut block = self.get_i16_writer(samples.len() as u32);
        samples.iter().for_each(|&sample| block.write_sample(sample));
        block.flush().map_err(wav_error)
    }

    fn finish(self: Box<Self>) -> io::Result<()> {
        self.finalize().map_err(wav_error)
    }
}

fn wav_error(error: hound::Error) -> io::Error {
    match error {
        hound::Error::IoError(error) => error,
        other => io::Error::other(other),
    }
}
