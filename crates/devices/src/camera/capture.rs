//! The capture thread: opens a source, drains it, and tries again when it fails.

use std::{
    panic::{AssertUnwindSafe, catch_unwind},
    path::Path,
    time::{Duration, Instant},
};

use nokhwa::{NokhwaError, utils::CameraFormat};
use uncoil_vision::{Clip, ClipError};

use super::{
    CameraError, CameraInfo,
    feed::{Pixels, Tap},
    platform,
    preference::{Device, Wanted, rank_modes},
};

/// The pause between tries doubles from the first to the last, which still finds a returned camera within 3 s.
const FIRST_PAUSE: Duration = Duration::from_millis(125);
const LAST_PAUSE: Duration = Duration::from_secs(1);
/// How often a stand-in camera looks for the one that was asked for.
const LOOK_AROUND: Duration = Duration::from_millis(1500);
/// A camera that refuses this many of its best modes will refuse the rest.
const MAX_MODES: usize = 8;
/// A clip that is further behind than this, as after the computer slept, does not hurry to catch up.
const MAX_CLIP_LAG: Duration = Duration::from_millis(250);
/// A clip that failed is likely to fail again, and each try starts ffmpeg.
const CLIP_PAUSE: Duration = Duration::from_secs(2);

/// Only the player's own choice reopens a camera that once crashed the program.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Asked {
    AtStart,
    ByPlayer,
}

pub(super) fn play_clip(tap: &Tap, path: &Path) {
    let info = CameraInfo {
        id: path.display().to_string(),
        name: path.file_name().unwrap_or(path.as_os_str()).display().to_string(),
    };
    let play = || -> Result<(), ClipError> {
        let mut clip = Clip::open_looping(path)?;
        let interval = Duration::from_secs_f64(1.0 / clip.fps());
        let mut due = Instant::now();
        while tap.is_wanted()
            && let Some(frame) = clip.next_frame()?
        {
            if due.elapsed() > MAX_CLIP_LAG {
                due = Instant::now();
            }
            tap.rest(due.saturating_duration_since(Instant::now()));
            tap.deliver(&info, Pixels::Decoded(frame), interval);
            due += interval;
        }
        Ok(())
    };
    while tap.is_wanted() {
        if let Err(error) = play() {
            tap.fail(CameraError::Clip(error.to_string()));
            tap.rest(CLIP_PAUSE);
        }
    }
}

pub(super) fn film(tap: &Tap, wanted: &Wanted, asked: Asked) {
    let mut filming = Filming { tap, wanted, asked, pause: FIRST_PAUSE, last_used: None };
    while tap.is_wanted() {
        if let Err(fault) = filming.try_every_camera() {
            tap.fail(fault);
            tap.rest(filming.pause);
            filming.pause = LAST_PAUSE.min(2 * filming.pause);
        }
    }
}

struct Filming<'a> {
    tap: &'a Tap,
    wanted: &'a Wanted,
    asked: Asked,
    pause: Duration,
    /// The name of the camera that last gave pictures.
    last_used: Option<String>,
}

impl Filming<'_> {
    /// Streams from the best camera that works, until it fails or it is time to choose again.
    fn try_every_camera(&mut self) -> Result<(), CameraError> {
        platform::prepare()?;
        let mut devices = platform::list();
        devices.sort_by_key(|device| self.wanted.fit(&device.info));
        let mut first_fault = None;
        for device in &devices {
            let name = &device.info.name;
            // nokhwa and v4l panic on some drivers' answers, and when a stream will not stop.
            let outcome = catch_unwind(AssertUnwindSafe(|| match self.open(device) {
                Ok(camera) => Ok(self.drain(camera, &device.info, &devices)),
                Err(fault) => Err(fault),
            }));
            match outcome.unwrap_or_else(|_| Err(CameraError::Unusable { name: name.clone() })) {
                Ok(ending) => return ending,
                Err(fault) => first_fault = first_fault.or(Some(fault)),
            }
        }
        let unplugged = self.last_used.clone().map(|name| CameraError::Unplugged { name });
        Err(first_fault.or(unplugged).unwrap_or(CameraError::NoneFound))
    }

    /// Opens the best mode that gives a picture. Too little USB bandwidth shows only at the first one.
    fn open(&self, device: &Device) -> Result<platform::Stream, CameraError> {
        let name = &device.info.name;
        let explain = |error: NokhwaError| CameraError::from_driver(name, &error.to_string());
        self.tap.opening(&device.info);
        let _guard = platform::guard_against_crash(device, self.asked)?;
        let try_mode = |mode: CameraFormat| {
            let mut camera = platform::open(device, mode)?;
            camera.open_stream()?;
            camera.frame()?;
            log::info!("{name} is running at {mode}");
            Ok(camera)
        };
        let modes = rank_modes(platform::modes(device).map_err(explain)?);
        for mode in modes.into_iter().take(MAX_MODES).take_while(|_| self.tap.is_wanted()) {
            match try_mode(mode).map_err(explain) {
                Err(CameraError::Unusable { .. }) => {}
                outcome => return outcome,
            }
        }
        Err(CameraError::Unusable { name: name.clone() })
    }

    /// Reads without pause, since a queue that is left to fill hands out old pictures.
    fn drain(&mut self, mut camera: platform::Stream, info: &CameraInfo, known: &[Device]) -> Result<(), CameraError> {
        let interval = Duration::from_secs(1) / camera.frame_rate().max(1);
        let fit = self.wanted.fit(info);
        let mut known: Vec<_> = known.iter().map(|device| device.info.clone()).collect();
        let mut looked_at = Instant::now();
        self.last_used = Some(info.name.clone());
        while self.tap.is_wanted() {
            let buffer =
                camera.frame().map_err(|error| match CameraError::from_driver(&info.name, &error.to_string()) {
                    CameraError::Unusable { name } => CameraError::Stalled { name },
                    fault => fault,
                })?;
            self.tap.deliver(info, Pixels::Encoded(buffer), interval);
            self.pause = FIRST_PAUSE;
            if self.wanted.is_stand_in(fit) && looked_at.elapsed() > LOOK_AROUND {
                let present = super::list();
                // Only one that has just come counts: the others were tried, and failed.
                if present
                    .iter()
                    .any(|other| !self.wanted.is_stand_in(self.wanted.fit(other)) && !known.contains(other))
                {
                    break;
                }
                (known, looked_at) = (present, Instant::now());
            }
        }
        Ok(())
    }
}
