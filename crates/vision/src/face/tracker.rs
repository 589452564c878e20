//! Follows one player's face from frame to frame.

use super::{Face, OUTER_EYE_CORNERS, mesh::Mesh};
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

/// Tracks the face nearest the camera, and stays with it until it has left.
pub struct FaceTracker {
    detector: Detector,
    mesh: Mesh,
    state: State,
    resting_eyebrows: Option<f32>,
}

impl FaceTracker {
    pub fn new(runtime: &Runtime) -> Result<Self, InferenceError> {
        Ok(Self {
            detector: Detector::new(runtime, &FACE_DETECTOR)?,
            mesh: Mesh::new(runtime)?,
            state: State::Empty,
            resting_eyebrows: None,
        })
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

        let mut faces = self.detect(frame)?;
        if let Some(absence) = &mut absence {
            absence.frames += 1;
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
        self.detector.detect(frame, frame.bounds().square(1.0), MIN_SCORE)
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
