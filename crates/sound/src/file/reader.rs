//! Opens any audio file by its content, and gives it as stereo.

use std::f32::consts::FRAC_1_SQRT_2;
use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};

use uncoil_music::files::FileError;

use super::compressed::Compressed;
use super::ffmpeg::Converted;
use super::wav::{MAGIC_BYTES, Wav, is_wav};
use crate::RATES_HZ;

const MAX_CHANNELS: usize = 64;
/// 60 dB over full scale. Anything louder is damage, and could overflow a sum of squares.
const MAX_SAMPLE: f32 = 1000.0;

/// What can be wrong with a file.
pub(super) enum Fault {
    Io(io::Error),
    Foreign,
    Cut,
    Damaged,
    UnknownEncoding,
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        if error.kind() == io::ErrorKind::UnexpectedEof { Self::Cut } else { Self::Io(error) }
    }
}

impl Fault {
    fn of(self, path: &Path) -> FileError {
        let cause = match self {
            Self::Io(error) => return FileError::reading(path, &error),
            Self::Foreign => "it is not audio that Uncoil can read; use WAV, FLAC, MP3, Ogg Vorbis or AAC",
            Self::Cut => "it is cut short; copy or export it again",
            Self::Damaged => "it is damaged; copy or export it again",
            Self::UnknownEncoding => "Uncoil cannot read its encoding; install ffmpeg, or convert it to WAV or FLAC",
        };
        FileError::new(path, cause)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Layout {
    pub rate_hz: u32,
    pub channels: usize,
}

pub(super) trait Decoder: Send {
    /// Replaces `samples` with the next block, interleaved and never empty. `None` is the end.
    fn decode(&mut self, samples: &mut Vec<f32>) -> Result<Option<Layout>, Fault>;

    fn frame_count(&self) -> Option<u64>;
}

/// WAV (also big-endian and RF64), AIFF, FLAC, MP3, Ogg Vorbis or AAC, whatever the file is called.
/// Other encodings in those containers, such as Opus, are read through ffmpeg where it is installed.
pub struct AudioReader {
    path: PathBuf,
    decoder: Box<dyn Decoder>,
    layout: Layout,
    samples: Vec<f32>,
    /// Whether `samples` still holds the block that was decoded on opening.
    unread: bool,
    frames: Vec<[f32; 2]>,
}

impl AudioReader {
    pub fn open(path: &Path) -> Result<Self, FileError> {
        let mut samples = Vec::new();
        let empty = || FileError::new(path, "it is empty; choose a file with sound in it");
        let mut decoder = open_decoder(path).map_err(|fault| fault.of(path))?.ok_or_else(empty)?;
        let layout = decoder.decode(&mut samples).map_err(|fault| fault.of(path))?.ok_or_else(empty)?;
        let Layout { rate_hz, channels } = layout;
        if !RATES_HZ.contains(&rate_hz) {
            let (lowest, highest) = RATES_HZ.into_inner();
            return Err(FileError::new(
                path,
                format!("its rate is {rate_hz} Hz; resample it to {lowest}–{highest} Hz"),
            ));
        }
        if !(1..=MAX_CHANNELS).contains(&channels) {
            return Err(FileError::new(
                path,
                format!("it has {channels} channels; mix it down to {MAX_CHANNELS} or fewer"),
            ));
        }
        Ok(Self { path: path.to_owned(), decoder, layout, samples, unread: true, frames: Vec::new() })
    }

    pub fn rate_hz(&self) -> u32 {
        self.layout.rate_hz
    }

    /// How many the file has. [`AudioReader::read`] always gives two.
    pub fn channels(&self) -> usize {
        self.layout.channels
    }

    /// The length that the file declares. That of an MP3 or AAC file may be an estimate.
    pub fn frame_count(&self) -> Option<u64> {
        self.decoder.frame_count()
    }

    /// The next block, all finite, or `None` at the end. Mono is doubled, and further channels go to both sides.
    pub fn read(&mut self) -> Result<Option<&[[f32; 2]]>, FileError> {
        if !std::mem::take(&mut self.unread) {
            match self.decoder.decode(&mut self.samples).map_err(|fault| fault.of(&self.path))? {
                None => return Ok(None),
                Some(layout) if layout == self.layout => {}
                Some(_) => {
                    return Err(FileError::new(&self.path, "its rate or channels change midway; convert it to WAV"));
                }
            }
        }
        for sample in &mut self.samples {
            *sample = if sample.is_finite() { sample.clamp(-MAX_SAMPLE, MAX_SAMPLE) } else { 0.0 };
        }
        self.frames.clear();
        self.frames.extend(self.samples.chunks_exact(self.layout.channels).map(to_stereo));
        Ok(Some(&self.frames))
    }
}

fn to_stereo(frame: &[f32]) -> [f32; 2] {
    match frame {
        [] => [0.0; 2],
        [mono] => [*mono; 2],
        [left, right] => [*left, *right],
        [left, right, rest @ ..] => {
            let centre = FRAC_1_SQRT_2 * rest.iter().sum::<f32>();
            [left, right].map(|side| (side + centre) / (1.0 + FRAC_1_SQRT_2 * rest.len() as f32))
        }
    }
}

/// `None` for a file of no bytes.
fn open_decoder(path: &Path) -> Result<Option<Box<dyn Decoder>>, Fault> {
    let mut file = File::open(path)?;
    let mut magic = Vec::new();
    file.by_ref().take(MAGIC_BYTES as u64).read_to_end(&mut magic)?;
    if magic.is_empty() {
        return Ok(None);
    }
    if is_wav(&magic) {
        let file_bytes = Some(file.metadata()?).filter(|found| found.is_file()).map(|found| found.len());
        match Wav::open(file.try_clone()?, &magic, file_bytes) {
            // Symphonia knows more of WAV's encodings, such as µ-law, but fewer of its containers.
            Err(Fault::UnknownEncoding) => {}
            opened => return Ok(Some(Box::new(opened?))),
        }
    }
    file.rewind()?;
    Ok(Some(match Compressed::open(file) {
        Err(Fault::UnknownEncoding) => Box::new(Converted::open(path)?),
        opened => Box::new(opened?),
    }))
}
