//! The camera, or a clip that stands in for it.
//!
//! A thread of its own drains the device and keeps only the newest picture, still encoded. That thread may block
//! for ever in a driver, so nothing waits for it: stalls are judged from outside, by the age of the last picture.

mod capture;
mod error;
mod feed;
#[cfg(target_os = "linux")]
#[path = "camera/linux.rs"]
mod platform;
#[cfg(not(target_os = "linux"))]
#[path = "camera/macos_windows.rs"]
mod platform;
mod preference;

use std::{
    path::PathBuf,
    sync::Arc,
    time::{Duration, Instant},
};

use uncoil_vision::Frame;

pub use error::CameraError;
use feed::Feed;

/// A camera, or the clip that stands in for one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CameraInfo {
    /// Stays the same while the camera is in the same socket, so it is worth saving.
    pub id: String,
    pub name: String,
}

/// Where pictures should come from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum CameraChoice {
    /// The camera with this identity, or else this name or part of a name, or else a front camera, or else any that
    /// works. The one asked for is taken back when it is plugged in again.
    Device {
        id: Option<String>,
        name: Option<String>,
    },
    /// A video, which loops at its own speed, or a photo, which repeats 30 times a second.
    Clip(PathBuf),
    Off,
}

#[derive(Clone, Debug, PartialEq)]
pub enum CameraStatus {
    Off,
    Opening,
    /// `fps` is measured. A camera in dim light gives fewer frames than it was asked for.
    Running {
        info: CameraInfo,
        fps: f32,
    },
    /// It is being tried again, with no need to ask.
    Failed(CameraError),
}

#[derive(Clone, Debug)]
pub struct CameraFrame {
    pub frame: Arc<Frame>,
    /// Counts the pictures that have arrived, from 1, across every change of camera.
    pub sequence: u64,
    /// When the driver handed the picture over, before it was decoded.
    pub arrived: Instant,
}

/// The devices that can give pictures now. This asks the drivers, so keep it off a thread that draws.
pub fn list() -> Vec<CameraInfo> {
    platform::list().into_iter().map(|device| device.info).collect()
}

/// A running source of pictures, which any number of threads may read. Dropping it lets the device go.
pub struct Camera {
    feed: Arc<Feed>,
}

impl Camera {
    /// Returns at once. [`Camera::status`] tells how the opening goes.
    pub fn start(choice: CameraChoice) -> Self {
        let camera = Self { feed: Arc::default() };
        camera.switch(choice, capture::Asked::AtStart);
        camera
    }

    /// Switches to another source, or tries the same one afresh. Returns at once.
    pub fn choose(&self, choice: CameraChoice) {
        self.switch(choice, capture::Asked::ByPlayer);
    }

    fn switch(&self, choice: CameraChoice, asked: capture::Asked) {
        match choice {
            CameraChoice::Off => self.feed.turn_off(),
            CameraChoice::Clip(path) => self.feed.hand_over(move |tap| capture::play_clip(tap, &path)),
            CameraChoice::Device { id, name } => {
                let wanted = preference::Wanted { id, name };
                self.feed.hand_over(move |tap| capture::film(tap, &wanted, asked));
            }
        }
    }

    /// The newest picture, as soon as there is one later than `after_sequence` (0 at first), or `None` after
    /// `timeout`. The first caller to ask for a picture decodes it, and the others share the result.
    pub fn next_frame(&self, mut after_sequence: u64, timeout: Duration) -> Option<CameraFrame> {
        let started = Instant::now();
        loop {
            let picture = self.feed.wait_for_picture(after_sequence, timeout.saturating_sub(started.elapsed()))?;
            let decoded = picture.decode();
            self.feed.note_decoding(decoded.as_ref().err());
            match decoded {
                Ok(frame) => {
                    return Some(CameraFrame { frame, sequence: picture.sequence, arrived: picture.arrived });
                }
                Err(_) if started.elapsed() >= timeout => return None,
                Err(_) => after_sequence = picture.sequence,
            }
        }
    }

    pub fn status(&self) -> CameraStatus {
        self.feed.status()
    }
}

impl Drop for Camera {
    fn drop(&mut self) {
        self.feed.turn_off();
    }
}
