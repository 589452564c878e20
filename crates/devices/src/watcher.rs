//! Tracks the player in the camera's frames, and tells the audio node first. Lips and hand each have a thread, so
//! that the hand never delays the lips.

mod hands;
mod lips;

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

use uncoil_music::params::SharedParams;
use uncoil_vision::{Face, FingerCalibration, Hand, Runtime};

pub use lips::Head;

use crate::camera::{Camera, CameraChoice};
use crate::{Router, Senses, lock, spawn};

/// How long a thread waits for a frame before it looks about.
const PATIENCE: Duration = Duration::from_millis(100);
/// With no frame for this long, what was last seen is forgotten. A camera in dim light gives five a second.
const MEMORY: Duration = Duration::from_millis(400);

/// A camera frame, ready for the screen.
pub struct Film {
    pub width: u32,
    pub height: u32,
    pub rgba: Vec<u8>,
}

#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Seen {
    /// Counts tracked frames.
    pub sequence: u64,
    pub size_px: [u32; 2],
    pub face: Option<Face>,
    /// The very frame that `face` was found in, if films are wanted.
    pub film: Option<Arc<Film>>,
    pub hand: Option<Hand>,
    /// Bit 0 is valve 1.
    pub fingers_down: u8,
    /// From the frame's arrival until the audio node was told.
    pub latency: Duration,
    /// CPU time from its pixels to its landmarks.
    pub tracking_time: Duration,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Inference {
    /// It is loaded when a camera is first chosen.
    #[default]
    Waiting,
    Ready(String),
    Failed(String),
}

struct Shared {
    camera: Camera,
    senses: Arc<Senses>,
    router: Router,
    params: Arc<SharedParams>,
    runtime: OnceLock<Runtime>,
    inference: Mutex<Inference>,
    seen: Mutex<Seen>,
    fingers: Mutex<Option<FingerCalibration>>,
    wants_film: AtomicBool,
    rest_head: AtomicBool,
    forget: AtomicBool,
    stopping: AtomicBool,
}

impl Shared {
    fn is_stopping(&self) -> bool {
        self.stopping.load(Ordering::Relaxed)
    }
}

/// Dropping it lets the camera go, without waiting.
pub struct Watcher(Arc<Shared>);

impl Watcher {
    /// Returns at once. ONNX Runtime is looked for in `runtime_folders`.
    pub fn start(
        camera: CameraChoice,
        runtime_folders: Vec<PathBuf>,
        senses: Arc<Senses>,
        router: Router,
        params: Arc<SharedParams>,
    ) -> Self {
        let shared = Arc::new(Shared {
            camera: Camera::start(camera),
            senses,
            router,
            params,
            runtime: OnceLock::new(),
            inference: Mutex::default(),
            seen: Mutex::default(),
            fingers: Mutex::default(),
            wants_film: AtomicBool::new(false),
            rest_head: AtomicBool::new(false),
            forget: AtomicBool::new(false),
            stopping: AtomicBool::new(false),
        });
        lips::say_no_face(&shared, false);
        let (for_lips, for_hands) = (Arc::clone(&shared), Arc::clone(&shared));
        spawn("lips", move || lips::watch(&for_lips, &runtime_folders));
        spawn("hand", move || hands::watch(&for_hands));
        Self(shared)
    }

    pub fn camera(&self) -> &Camera {
        &self.0.camera
    }

    pub fn seen(&self) -> Seen {
        lock(&self.0.seen).clone()
    }

    pub fn inference(&self) -> Inference {
        lock(&self.0.inference).clone()
    }

    /// Frames are converted for the screen only while it shows them.
    pub fn want_film(&self, wanted: bool) {
        self.0.wants_film.store(wanted, Ordering::Relaxed);
    }

    pub fn set_fingers(&self, calibration: FingerCalibration) {
        *lock(&self.0.fingers) = Some(calibration);
    }

    /// Forgets who is playing, so that the nearest face is next.
    pub fn forget_player(&self) {
        self.0.forget.store(true, Ordering::Relaxed);
    }

    /// Takes the head's present pose as its resting one.
    pub fn rest_head(&self) {
        self.0.rest_head.store(true, Ordering::Relaxed);
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        self.0.stopping.store(true, Ordering::Relaxed);
        self.0.camera.choose(CameraChoice::Off);
    }
}
