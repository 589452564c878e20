//! A project for other programs: as audio, as SDIF or as C++.

mod cpp;
mod sdif;

use std::io;
use std::path::Path;

use hound::{SampleFormat, WavSpec, WavWriter};
use uncoil_music::files::FileError;

use super::stored::write_whole;
use super::{Partial, Project, Sound, render};
use crate::file::AudioWriter;

/// The peaks that 16 bits serve: from −30 dB, where their noise is still 60 dB down, to full scale.
const FITS_16_BITS: std::ops::RangeInclusive<f32> = 0.03..=1.0;

impl Project {
    pub const EXPORT_EXTENSIONS: &[&str] = &["wav", "flac", "mp3", "m4a", "sdif", "cpp"];

    /// Writes the edited partials that are not muted, in the format that the name asks for.
    ///
    /// If it fails, or `progress` cancels it, no file is left.
    pub fn export(&self, path: &Path, mut progress: impl FnMut(f32) -> bool) -> Result<(), FileError> {
        let cancelled = || io::Error::other("the export was cancelled");
        let mut go_on = |done: f32| progress(done).then_some(()).ok_or_else(cancelled);
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        match extension.as_str() {
            "sdif" => write_whole(path, |file| sdif::write(self, file, go_on)),
            "cpp" => write_whole(path, |file| cpp::write(self, file, go_on)),
            audio if AudioWriter::EXTENSIONS.contains(&audio) => {
                // Made first, so that a wrong folder or a missing encoder is refused before the work.
                let mut writer = AudioWriter::create(path, self.rate_hz)?;
                let sound = render(self, None, self.rate_hz, |done| go_on(0.9 * done).is_ok());
                let sound = sound.ok_or_else(|| FileError::saving(path, &cancelled()))?;
                let peak = crate::dsp::peak(sound.samples());
                if audio == "wav" && peak > 0.0 && !FITS_16_BITS.contains(&peak) {
                    return write_whole(path, |file| write_float_wav(&sound, file).map_err(io::Error::other));
                }
                let blocks = sound.samples().chunks(1 << 14);
                let count = blocks.len() as f32;
                for (number, block) in blocks.enumerate() {
                    writer.write(&block.iter().map(|&sample| [sample; 2]).collect::<Vec<_>>())?;
                    go_on(0.9 + 0.1 * number as f32 / count).map_err(|error| FileError::saving(path, &error))?;
                }
                writer.finish()
            }
            _ => {
                Err(FileError::new(path, "its name gives no format; end it in .wav, .flac, .mp3, .m4a, .sdif or .cpp"))
            }
        }
    }

    fn sounding(&self) -> Vec<&Partial> {
        self.partials.iter().filter(|partial| !partial.muted).collect()
    }
}

fn write_float_wav(sound: &Sound, file: impl io::Write + io::Seek) -> hound::Result<()> {
    let spec =
        WavSpec { channels: 2, sample_rate: sound.rate_hz(), bits_per_sample: 32, sample_format: SampleFormat::Float };
    let mut writer = WavWriter::new(file, spec)?;
    sound.samples().iter().flat_map(|&sample| [sample; 2]).try_for_each(|sample| writer.write_sample(sample))?;
    writer.finalize()
}
