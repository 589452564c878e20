//! The thread that follows the face.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::thread;
use std::time::{Duration, Instant};

use cpu_time::ThreadTime;
use uncoil_music::controls::{FaceControl, FaceState, Source};
use uncoil_music::performer::Sight;
use uncoil_vision::{Face, FaceTracker, Frame, HeadPose, InferenceError, Runtime};

use super::{Film, Inference, MEMORY, PATIENCE, Shared};
use crate::camera::CameraStatus;
use crate::lock;

/// A comfortable nod or tilt, about 20°, is a control's whole range.
const FULL_TILT_RAD: f32 = 0.35;
/// After this long the next face may be someone else's, who sits differently.
const NEW_SITTING: Duration = Duration::from_secs(2);

/// A head's movement about its resting pose, which is the first that is seen.
#[derive(Default)]
pub struct Head {
    rest: Option<HeadPose>,
}

impl Head {
    /// Nod, turn and tilt, each from −1 to 1.
    fn movement(&mut self, face: &Face) -> [f32; 3] {
        let pose = face.pose();
        let rest = *self.rest.get_or_insert(pose);
        [pose.pitch_rad - rest.pitch_rad, pose.yaw_rad - rest.yaw_rad, pose.roll_rad - rest.roll_rad]
            .map(|angle_rad| (angle_rad / FULL_TILT_RAD).clamp(-1.0, 1.0))
    }

    /// What the performer is told of a frame.
    pub fn sight(&mut self, face: Option<&Face>) -> Sight {
        let Some(face) = face else { return Sight::NoFace };
        let [nod, turn, tilt] = self.movement(face);
        // Asked for left and right, some people turn their head and some tilt it.
        Sight::Face { aperture: face.steady_aperture(), nod, lean: if turn.abs() > tilt.abs() { turn } else { tilt } }
    }
}

pub(super) fn watch(shared: &Shared, runtime_folders: &[PathBuf]) {
    while shared.camera.status() == CameraStatus::Off && !shared.is_stopping() {
        thread::sleep(PATIENCE);
    }
    if shared.is_stopping() {
        return;
    }
    say_no_face(shared, false);
    if let Err(error) = follow(shared, runtime_folders) {
        *lock(&shared.inference) = Inference::Failed(error.to_string());
        say_no_face(shared, true);
    }
}

fn follow(shared: &Shared, runtime_folders: &[PathBuf]) -> Result<(), InferenceError> {
    let runtime = Runtime::load(runtime_folders)?;
    let mut tracker = FaceTracker::new(&runtime)?;
    *lock(&shared.inference) = Inference::Ready(runtime.describe());
    shared.runtime.get_or_init(|| runtime);

    let mut head = Head::default();
    let (mut sequence, mut last_frame, mut last_face) = (0, Instant::now(), Instant::now());
    while !shared.is_stopping() {
        if shared.forget.swap(false, Ordering::Relaxed) {
            tracker.forget();
            head = Head::default();
        }
        let Some(picture) = shared.camera.next_frame(sequence, PATIENCE) else {
            if last_frame.elapsed() > MEMORY {
                say_no_face(shared, false);
            }
            continue;
        };
        (sequence, last_frame) = (picture.sequence, Instant::now());
        let began = ThreadTime::try_now();
        let face = tracker.track(&picture.frame)?;
        let tracking_time = began.and_then(|began| began.try_elapsed()).unwrap_or_default();
        if shared.rest_head.swap(false, Ordering::Relaxed) || last_face.elapsed() > NEW_SITTING {
            head = Head::default();
        }
        shared.senses.see(head.sight(face.as_ref()));
        let latency = picture.arrived.elapsed();

        match &face {
            Some(face) => {
                last_face = last_frame;
                send_controls(shared, face, head.movement(face));
            }
            None => shared.router.release_face(),
        }
        *lock(&shared.senses.face) = face.as_ref().map(face_state);
        let film = (face.is_some() && shared.wants_film.load(Ordering::Relaxed)).then(|| film_of(&picture.frame));
        let mut seen = lock(&shared.seen);
        seen.sequence += 1;
        seen.size_px = [picture.frame.width(), picture.frame.height()];
        (seen.face, seen.film, seen.latency, seen.tracking_time) = (face, film, latency, tracking_time);
    }
    Ok(())
}

/// While a camera is coming, breath starts no note. With none to come, keys stand in for the lips.
pub(super) fn say_no_face(shared: &Shared, cannot_track: bool) {
    let is_blind = cannot_track || matches!(shared.camera.status(), CameraStatus::Off | CameraStatus::Failed(_));
    shared.senses.see(if is_blind { Sight::Blind } else { Sight::NoFace });
    *lock(&shared.senses.face) = None;
    let mut seen = lock(&shared.seen);
    seen.film = None;
    if seen.face.take().is_some() {
        shared.router.release_face();
    }
}

fn send_controls(shared: &Shared, face: &Face, movement: [f32; 3]) {
    let [nod, turn, tilt] = movement.map(|share| 0.5 + share / 2.0);
    let controls = [
        (FaceControl::Nod, nod),
        (FaceControl::Turn, turn),
        (FaceControl::Tilt, tilt),
        (FaceControl::Smile, face.smile()),
        (FaceControl::Eyebrows, face.eyebrows()),
    ];
    controls.into_iter().for_each(|(control, value)| shared.router.send(&Source::Face(control), value));
}

fn face_state(face: &Face) -> FaceState {
    let measures = face.face_osc();
    FaceState {
        aperture: face.aperture(),
        position: measures.position,
        scale: measures.scale,
        orientation: measures.orientation,
        mouth_width: measures.mouth_width,
        eyebrows: [measures.eyebrow_left, measures.eyebrow_right],
        eyes: [measures.eye_left, measures.eye_right],
        jaw: measures.jaw,
        nostrils: measures.nostrils,
    }
}

fn film_of(frame: &Frame) -> Arc<Film> {
    let mut rgba = Vec::new();
    frame.to_rgba(&mut rgba);
    Arc::new(Film { width: frame.width(), height: frame.height(), rgba })
}
