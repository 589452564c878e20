//! Follows one player's face from frame to frame.

use super::{Face, OUTER_EYE_CORNERS, mesh::Mesh, thumbnail::Thumbnail};
use crate::{
    detector::{Detection, Detector, DetectorModel},
    frame::Frame,
    geometry::{LEVEL, Rect},
    runtime::{InferenceError, Runtime},
};

static FACE_DETECTOR: DetectorModel = DetectorModel {
    onnx: include_bytes!("../../../../models/face_detector.onnx"),
    side: 128,
    black: -1.0,
    keypoints: 6,
    axis: [0, 1], // From eye to eye.
};

// These two are MediaPipe's.
const MIN_SCORE: f32 = 0.5;
const CROP_FACTOR: f32 = 1.5;
/// How long a lost player's place is kept from those who stood by: two seconds at 30 frames a second.
const PATIENCE_FRAMES: u32 = 60;
/// A face this much smaller than the largest is somebody in the background.
const BACKGROUND_SIZE: f32 = 0.8;
/// Bounds the time spent on a frame full of things that only look like faces.
const MAX_TRIES: usize = 2;
/// A face that is coming into view scores this before it counts as one.
const HINT_SCORE: f32 = 0.3;
/// After this many frames with no hint of a face, only one frame in a few is searched.
const ALERT_FRAMES: u32 = 15;
const DOZING_STRIDE: u32 = 3;
/// Any frame is searched that differs this much from the last one searched, as `Thumbnail` measures it.
const WAKING_CHANGE: f32 = 0.3;

enum State {
    Empty,
    /// `frame` is the last that showed the player.
    Following {
        crop: Rect,
        frame: Frame,
    },
    Waiting(Absence),
}

/// What is remembered while the player is out of sight.
struct Absence {
    player: Rect,
    bystanders: Vec<Rect>,
    frames: u32,
}

impl Absence {
    /// Leaves the faces that may be the player's, nearest first, and follows the others as they move.
    fn sift(&mut self, faces: &mut Vec<Detection>) {
        let apart = |a: Rect, b: Rect| (a.centre - b.centre).flat_length();
        faces.retain(|face| {
            let nearest =
                self.bystanders.iter_mut().min_by(|a, b| apart(**a, face.bounds).total_cmp(&apart(**b, face.bounds)));
            match nearest {
                Some(bystander) if apart(*bystander, face.bounds) < apart(self.player, face.bounds) => {
                    *bystander = face.bounds;
                    false
                }
                _ => true,
            }
        });
        faces.sort_by(|a, b| apart(a.bounds, self.player).total_cmp(&apart(b.bounds, self.player)));
    }
}

/// Spares the detector in an empty room, where a kiosk spends most of its life.
#[derive(Default)]
struct Vigil {
    frames_without_hint: u32,
    last_searched: Option<Thumbnail>,
}

impl Vigil {
    fn passes_over(&mut self, frame: &Frame) -> bool {
        self.frames_without_hint = self.frames_without_hint.wrapping_add(1);
        if self.frames_without_hint < ALERT_FRAMES {
            return false;
        }
        let passes = !self.frames_without_hint.is_multiple_of(DOZING_STRIDE)
            && self.last_searched.as_ref().is_some_and(|last| last.change_in(frame) < WAKING_CHANGE);
        if !passes {
            self.last_searched = Some(Thumbnail::of(frame, frame.bounds().square(1.0)));
        }
        passes
    }
}

/// Tracks the face nearest the camera, and stays with it until it has left.
pub struct FaceTracker {
    detector: Detector,
    mesh: Mesh,
    state: State,
    vigil: Vigil,
    resting_eyebrows: Option<f32>,
}

impl FaceTracker {
    pub fn new(runtime: &Runtime) -> Result<Self, InferenceError> {
        Ok(Self {
            detector: Detector::new(runtime, &FACE_DETECTOR)?,
            mesh: Mesh::new(runtime)?,
            state: State::Empty,
            vigil: Vigil::default(),
            resting_eyebrows: None,
        })
    }

    /// Forgets the player, and the last frame that showed them. The nearest face is next.
    pub fn forget(&mut self) {
        (self.state, self.resting_eyebrows) = (State::Empty, None);
        self.mesh.forget();
    }

    /// The player's face in the next frame of a stream, if it shows.
    pub fn track(&mut self, frame: &Frame) -> Result<Option<Face>, InferenceError> {
        let mut absence = match std::mem::replace(&mut self.state, State::Empty) {
            State::Following { crop, frame: last } if last.size() == frame.size() => {
                if let Some(face) = self.mesh.follow(frame, crop)? {
                    return Ok(Some(self.aim(frame, face)));
                }
                Some(self.note_bystanders(&last, crop)?)
            }
            State::Waiting(absence) if absence.frames < PATIENCE_FRAMES => Some(absence),
            _ => None,
        };

        absence.iter_mut().for_each(|absence| absence.frames += 1);
        let mut faces = if self.vigil.passes_over(frame) { Vec::new() } else { self.detect(frame)? };
        if let Some(absence) = &mut absence {
            absence.sift(&mut faces);
        } else {
            self.resting_eyebrows = None;
            let largest = faces.iter().map(|face| face.bounds.width).fold(0.0, f32::max);
            faces.sort_by_key(|face| face.bounds.width < BACKGROUND_SIZE * largest);
        }
        for found in faces.iter().take(MAX_TRIES) {
            let crop = found.bounds.turned_to(found.axis).square(CROP_FACTOR);
            if let Some(face) = self.mesh.find(frame, crop)? {
                return Ok(Some(self.aim(frame, face)));
            }
        }
        self.state = absence.map_or(State::Empty, State::Waiting);
        Ok(None)
    }

    fn detect(&mut self, frame: &Frame) -> Result<Vec<Detection>, InferenceError> {
        let faces = self.detector.detect(frame, frame.bounds().square(1.0), MIN_SCORE)?;
        if self.detector.best_score() > HINT_SCORE {
            self.vigil = Vigil::default();
        }
        Ok(faces)
    }

    /// Aims the next frame's crop at `face`.
    fn aim(&mut self, frame: &Frame, mut face: Face) -> Face {
        self.resting_eyebrows = Some(face.learn_resting_eyebrows(self.resting_eyebrows));
        let bounds = Rect::around(face.points.iter().copied(), LEVEL);
        self.state = State::Following {
            crop: bounds.turned_to(face.span(OUTER_EYE_CORNERS)).square(CROP_FACTOR),
            frame: frame.clone(),
        };
        face
    }

    /// Whoever else was in the last frame that showed the player cannot be the player. Looking back only now
    /// spares the detector while all goes well.
    fn note_bystanders(&mut self, last: &Frame, crop: Rect) -> Result<Absence, InferenceError> {
        let player = crop.square(1.0 / CROP_FACTOR);
        let faces = self.detect(last)?.into_iter().map(|face| face.bounds);
        let is_elsewhere = |face: &Rect| (face.centre - player.centre).flat_length() > player.width / 2.0;
        Ok(Absence { player, bystanders: faces.filter(is_elsewhere).collect(), frames: 0 })
    }
}
