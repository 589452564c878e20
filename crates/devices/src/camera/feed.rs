//! What the capture thread and its readers share: the newest picture, and how the camera is doing.

use std::{
    collections::VecDeque,
    sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError},
    thread::{self, JoinHandle},
    time::{Duration, Instant},
};

use nokhwa::{Buffer, utils::FrameFormat};
use uncoil_vision::{Frame, FrameError};

use super::{CameraError, CameraInfo, CameraStatus, platform};

/// A camera with no picture for this long has stalled. Even in the dark, cameras give five a second.
const STALL: Duration = Duration::from_millis(700);
/// Cameras take up to a few seconds to give their first picture.
const SLOW_START: Duration = Duration::from_secs(5);
/// A stalled camera is reopened after this long, and again as often, in case it only needs that.
const REOPEN_AFTER: Duration = Duration::from_secs(2);
/// One damaged picture is skipped without a word. This many in a row are a fault.
const GARBLED_PICTURES: u32 = 15;
/// The rate is measured over this many pictures.
const RATE_PICTURES: usize = 30;

pub(super) enum Pixels {
    Encoded(Buffer),
    Decoded(Frame),
}

pub(super) struct Picture {
    pub sequence: u64,
    pub arrived: Instant,
    pixels: Pixels,
    decoded: OnceLock<Result<Arc<Frame>, FrameError>>,
}

impl Picture {
    pub fn decode(&self) -> Result<Arc<Frame>, FrameError> {
        let decode = || match &self.pixels {
            Pixels::Decoded(frame) => Ok(frame.clone()),
            Pixels::Encoded(buffer) => {
                let (size, bytes) = (buffer.resolution(), buffer.buffer());
                match buffer.source_frame_format() {
                    FrameFormat::MJPEG => Frame::from_mjpeg(bytes),
                    FrameFormat::YUYV => Frame::from_yuyv(size.width(), size.height(), bytes.to_vec()),
                    FrameFormat::NV12 => Frame::from_nv12(size.width(), size.height(), bytes.to_vec()),
                    FrameFormat::RAWRGB => Frame::from_rgb(size.width(), size.height(), bytes.to_vec()),
                    other => Err(FrameError::Damaged(format!("{other} was not asked for"))),
                }
            }
        };
        self.decoded.get_or_init(|| decode().map(Arc::new)).clone()
    }
}

/// The source that the capture thread is waiting on.
struct Awaited {
    info: CameraInfo,
    /// When it will count as stalled.
    due: Instant,
    /// When the capture thread may next be shaken out of its wait.
    reopen_at: Instant,
}

#[derive(Default)]
struct State {
    /// Counts choices. A capture thread that belongs to an earlier one is no longer heard.
    turn: u64,
    thread: Option<JoinHandle<()>>,
    awaited: Option<Awaited>,
    /// Stands until a picture arrives, so that the message does not flicker as the camera is retried.
    fault: Option<CameraError>,
    newest: Option<Arc<Picture>>,
    sequence: u64,
    arrivals: VecDeque<Instant>,
    garbled_in_a_row: u32,
}

impl State {
    fn fail(&mut self, fault: CameraError) {
        if self.fault.as_ref() != Some(&fault) {
            log::warn!("{fault}");
        }
        self.fault = Some(fault);
        self.newest = None;
        self.arrivals.clear();
    }

    /// Every reader does this in passing, since the capture thread cannot while it is stuck.
    fn check_for_stall(&mut self) {
        let now = Instant::now();
        let Some(awaited) = self.awaited.as_mut().filter(|awaited| now > awaited.due) else { return };
        if let Some(thread) = self.thread.as_ref().filter(|_| now > awaited.reopen_at) {
            awaited.reopen_at = now + REOPEN_AFTER;
            platform::interrupt(thread);
        }
        let name = awaited.info.name.clone();
        self.fail(CameraError::Stalled { name });
    }

    fn await_picture(&mut self, info: &CameraInfo, within: Duration) {
        let due = Instant::now() + within;
        self.awaited = Some(Awaited { info: info.clone(), due, reopen_at: due + REOPEN_AFTER });
    }
}

#[derive(Default)]
pub(super) struct Feed {
    state: Mutex<State>,
    changed: Condvar,
}

impl Feed {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Ends the present capture thread's turn, without waiting for it.
    fn next_turn(&self) -> MutexGuard<'_, State> {
        let mut state = self.lock();
        if let Some(thread) = &state.thread {
            platform::interrupt(thread);
        }
        *state = State { turn: state.turn + 1, sequence: state.sequence, ..State::default() };
        self.changed.notify_all();
        state
    }

    pub fn turn_off(&self) {
        drop(self.next_turn());
    }

    /// Starts a new capture thread in place of the present one.
    pub fn hand_over(self: &Arc<Self>, capture: impl FnOnce(&Tap) + Send + 'static) {
        let mut state = self.next_turn();
        let tap = Tap { feed: Arc::clone(self), turn: state.turn };
        match thread::Builder::new().name("camera".into()).spawn(move || capture(&tap)) {
            Ok(thread) => state.thread = Some(thread),
            Err(_) => state.fail(CameraError::NoThread),
        }
    }

    pub fn wait_for_picture(&self, after_sequence: u64, timeout: Duration) -> Option<Arc<Picture>> {
        let newer = |state: &State| state.newest.clone().filter(|picture| picture.sequence > after_sequence);
        let waited = self.changed.wait_timeout_while(self.lock(), timeout, |state| newer(state).is_none());
        let (mut state, _) = waited.unwrap_or_else(PoisonError::into_inner);
        state.check_for_stall();
        newer(&state)
    }

    pub fn note_decoding(&self, fault: Option<&FrameError>) {
        if let Some(fault) = fault {
            log::debug!("skipped a camera frame: {fault}");
        }
        let mut state = self.lock();
        state.garbled_in_a_row = fault.map_or(0, |_| state.garbled_in_a_row.saturating_add(1));
    }

    pub fn status(&self) -> CameraStatus {
        let mut state = self.lock();
        state.check_for_stall();
        match (&state.fault, &state.awaited, state.arrivals.front().zip(state.arrivals.back())) {
            (Some(fault), ..) => CameraStatus::Failed(fault.clone()),
            (_, Some(Awaited { info, .. }), _) if state.garbled_in_a_row >= GARBLED_PICTURES => {
                CameraStatus::Failed(CameraError::Garbled { name: info.name.clone() })
            }
            (_, Some(Awaited { info, .. }), Some((&first, &last))) => CameraStatus::Running {
                info: info.clone(),
                fps: (state.arrivals.len() - 1) as f32 / (last - first).as_secs_f32().max(f32::EPSILON),
            },
            _ if state.thread.is_some() => CameraStatus::Opening,
            _ => CameraStatus::Off,
        }
    }
}

/// A capture thread's end of the feed. Once another choice is made, nothing that it says is heard.
pub(super) struct Tap {
    feed: Arc<Feed>,
    turn: u64,
}

impl Tap {
    fn state(&self) -> Option<MutexGuard<'_, State>> {
        Some(self.feed.lock()).filter(|state| state.turn == self.turn)
    }

    pub fn is_wanted(&self) -> bool {
        self.state().is_some()
    }

    /// Sleeps, but no longer than this thread is wanted.
    pub fn rest(&self, time: Duration) {
        drop(self.feed.changed.wait_timeout_while(self.feed.lock(), time, |state| state.turn == self.turn));
    }

    pub fn opening(&self, info: &CameraInfo) {
        if let Some(mut state) = self.state() {
            state.await_picture(info, SLOW_START);
            state.arrivals.clear();
        }
    }

    pub fn fail(&self, fault: CameraError) {
        if let Some(mut state) = self.state() {
            state.awaited = None;
            state.fail(fault);
        }
    }

    /// Replaces the newest picture. The next is expected about `interval` later.
    pub fn deliver(&self, info: &CameraInfo, pixels: Pixels, interval: Duration) {
        let arrived = Instant::now();
        let Some(mut state) = self.state() else { return };
        state.sequence += 1;
        state.fault = None;
        state.await_picture(info, STALL.max(2 * interval));
        if state.arrivals.len() == RATE_PICTURES {
            state.arrivals.pop_front();
        }
        state.arrivals.push_back(arrived);
        state.newest = Some(Arc::new(Picture { sequence: state.sequence, arrived, pixels, decoded: OnceLock::new() }));
        drop(state);
        self.feed.changed.notify_all();
    }
}

#[cfg(test)]
mod tests {
    use nokhwa::utils::Resolution;

    use super::{super::Camera, *};

    #[test]
    fn damaged_pictures_are_skipped_and_a_run_of_them_is_a_fault() {
        let camera = Camera { feed: Arc::default() };
        let tap = Tap { feed: Arc::clone(&camera.feed), turn: 0 };
        let info = CameraInfo { id: "1".into(), name: "Cam".into() };
        let send = |format| {
            let buffer = Buffer::new(Resolution::new(2, 2), &[128; 8], format);
            tap.deliver(&info, Pixels::Encoded(buffer), Duration::from_secs(60));
            camera.next_frame(0, Duration::ZERO)
        };
        for _ in 1..GARBLED_PICTURES {
            assert!(send(FrameFormat::MJPEG).is_none());
            assert!(matches!(camera.status(), CameraStatus::Running { .. }));
        }
        assert!(send(FrameFormat::MJPEG).is_none());
        assert!(matches!(camera.status(), CameraStatus::Failed(CameraError::Garbled { .. })));
        assert!(send(FrameFormat::YUYV).is_some());
        assert!(matches!(camera.status(), CameraStatus::Running { .. }));
    }
}
