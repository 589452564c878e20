//! A photo or a video, as a source of frames.

mod photo;
mod video;

use std::{
    fs::File,
    io::{self, Read},
    path::{Path, PathBuf},
};

use crate::frame::{Frame, FrameError};
use video::Video;

/// The rate of a photo, and of a video that states none.
const USUAL_FPS: f64 = 30.0;

/// Why a file gives no pictures: one line that names it.
#[derive(Debug, thiserror::Error)]
#[error("{}: {cause}", path.display().to_string().replace(char::is_control, "?"))]
pub struct ClipError {
    path: PathBuf,
    cause: Cause,
}

#[derive(Debug, thiserror::Error)]
enum Cause {
    #[error("there is no such file; check its name")]
    Missing,
    #[error("it cannot be read ({0}); check that you may open it")]
    Unreadable(#[from] io::Error),
    #[error("it is not a file; name a video or a photo")]
    NotAFile,
    #[error("the file is empty; name a video or a photo")]
    Empty,
    #[error("it is not a video or a photo, or it is damaged; try an MP4, a JPEG or a PNG")]
    Unknown,
    #[error("it holds no pictures; name a video or a photo")]
    NoPictures,
    #[error("it is damaged or cut short; copy or save it again")]
    Damaged,
    #[error("the photo is too large; save it with under {} million pixels", photo::MAX_PIXELS / 1_000_000)]
    HugePhoto,
    #[error("reading a video needs ffmpeg, and `{0}` was not found; install ffmpeg, or use a photo")]
    NoFfmpeg(&'static str),
    #[error(transparent)]
    Frame(#[from] FrameError),
}

enum Source {
    /// Holds the photo for as long as it is still to be given.
    Photo(Option<Frame>),
    Video(Video),
}

/// A JPEG or PNG photo, or a video that ffmpeg reads. Frames come upright.
pub struct Clip {
    path: PathBuf,
    source: Source,
    is_looping: bool,
}

impl Clip {
    /// Opens a file that gives each of its frames once. Its contents decide what it is, not its name.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, ClipError> {
        Self::new(path.as_ref(), false)
    }

    /// Opens a file that starts again, without a gap, whenever it ends.
    pub fn open_looping(path: impl AsRef<Path>) -> Result<Self, ClipError> {
        Self::new(path.as_ref(), true)
    }

    fn new(path: &Path, is_looping: bool) -> Result<Self, ClipError> {
        let path = path.to_owned();
        match open_source(&path, is_looping) {
            Ok(source) => Ok(Self { path, source, is_looping }),
            Err(cause) => Err(ClipError { path, cause }),
        }
    }

    /// The mean frame rate; 30 for a photo.
    pub fn fps(&self) -> f64 {
        match &self.source {
            Source::Photo(_) => USUAL_FPS,
            Source::Video(video) => video.fps,
        }
    }

    /// The number of frames that the file declares, or that its length implies. Good for showing progress.
    pub fn frame_count(&self) -> Option<u64> {
        match &self.source {
            Source::Photo(_) => Some(1),
            Source::Video(video) => video.frame_count,
        }
    }

    pub fn is_photo(&self) -> bool {
        matches!(self.source, Source::Photo(_))
    }

    /// The next frame, or `None` after the last.
    pub fn next_frame(&mut self) -> Result<Option<Frame>, ClipError> {
        match &mut self.source {
            Source::Photo(photo) if self.is_looping => Ok(photo.clone()),
            Source::Photo(photo) => Ok(photo.take()),
            Source::Video(video) => video.next_frame().map_err(|cause| ClipError { path: self.path.clone(), cause }),
        }
    }
}

fn open_source(path: &Path, is_looping: bool) -> Result<Source, Cause> {
    // Opening a pipe or a device could wait for ever, so look before opening.
    match path.metadata() {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Err(Cause::Missing),
        Err(error) => return Err(error.into()),
        Ok(metadata) if !metadata.is_file() => return Err(Cause::NotAFile),
        Ok(metadata) if metadata.len() == 0 => return Err(Cause::Empty),
        Ok(_) => {}
    }
    let mut signature = Vec::new();
    File::open(path)?.take(16).read_to_end(&mut signature)?;
    match image::guess_format(&signature) {
        Ok(format @ (image::ImageFormat::Jpeg | image::ImageFormat::Png)) => {
            Ok(Source::Photo(Some(photo::read(path, format)?)))
        }
        _ => Video::open(path, is_looping).map(Source::Video),
    }
}
