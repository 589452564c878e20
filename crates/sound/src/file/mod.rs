//! Audio files, read and written as streams of stereo frames, in memory that does not grow with their length.

mod compressed;
mod ffmpeg;
mod flac;
mod reader;
mod resampler;
mod wav;
mod writer;

pub use reader::AudioReader;
pub use resampler::Resampler;
pub use writer::AudioWriter;
