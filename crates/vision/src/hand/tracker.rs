//! Follows one hand from frame to frame.

use std::time::Duration;

use super::{Hand, KNUCKLES, LANDMARKS, WRIST, curls_deg};
use crate::{
    detector::{Detector, DetectorModel},
    frame::{Frame, Margin},
    geometry::{Point, Rect},
    runtime::{InferenceError, Network, Runtime},
};

static PALM_DETECTOR: DetectorModel = DetectorModel {
    onnx: include_bytes!("../../../../models/palm_detector.onnx"),
    side: 192,
    black: 0.0,
    keypoints: 7,
    axis: [0, 2], // From the wrist to the middle finger's knuckle.
};

const SIDE: usize = 224;
// These three are MediaPipe's. The points are those that stay put as the fingers bend.
const MIN_SCORE: f32 = 0.5;
const MIN_PRESENCE: f32 = 0.5;
const STEADY_POINTS: [usize; 12] = [0, 1, 2, 3, 5, 6, 9, 10, 13, 14, 17, 18];
/// The detector costs as much as six frames of lips, so an empty picture is searched only this often.
const SEARCH_INTERVAL: Duration = Duration::from_millis(250);
/// Bounds the time spent on a frame full of things that only look like palms.
const MAX_TRIES: usize = 2;

/// The network's reading of one crop.
struct Sighting {
    /// In frame pixels, with depth.
    points: Vec<Point>,
    curls_deg: [f32; 4],
}

impl Sighting {
    /// The crop that frames this hand as the network expects. The factors are MediaPipe's.
    fn crop(&self) -> Rect {
        let [index, middle, ring, _] = KNUCKLES.map(|knuckle| self.points[knuckle]);
        let up = Point::mean([index, middle, middle, ring]) - self.points[WRIST];
        Rect::around(STEADY_POINTS.map(|at| self.points[at]), up.quarter_turn())
            .raised(0.1)
            .square(2.0)
    }
}

/// Tracks one hand, left or right, and stays with it until it has left.
pub struct HandTracker {
    detector: Detector,
    network: Network,
    crop: Option<Rect>,
    searched_at: Option<Duration>,
}

impl HandTracker {
    pub fn new(runtime: &Runtime) -> Result<Self, InferenceError> {
        Ok(Self {
            detector: Detector::new(runtime, &PALM_DETECTOR)?,
            network: runtime.network(include_bytes!("../../../../models/hand.onnx"), 3, SIDE)?,
            crop: None,
            searched_at: None,
        })
    }

    /// The hand in the next frame of a stream, if one shows. `at` is the frame's time, from any origin.
    pub fn track(&mut self, frame: &Frame, at: Duration) -> Result<Option<Hand>, InferenceError> {
        let mut sighting = match self.crop.take() {
            Some(crop) => self.look(frame, crop)?,
            None => None,
        };
        if sighting.is_none()
            && self
                .searched_at
                .is_none_or(|then| at.abs_diff(then) >= SEARCH_INTERVAL)
        {
            self.searched_at = Some(at);
            sighting = self.search(frame, frame.bounds().square(1.0), MIN_SCORE)?;
        }
        Ok(sighting.map(|sighting| {
            self.crop = Some(sighting.crop());
            Hand {
                landmarks: std::array::from_fn(|at| sighting.points[at].in_frame(frame.size())),
                curls_deg: sighting.curls_deg,
            }
        }))
    }

    fn search(
        &mut self,
        frame: &Frame,
        view: Rect,
        min_score: f32,
    ) -> Result<Option<Sighting>, InferenceError> {
        for palm in self
            .detector
            .detect(frame, view, min_score)?
            .iter()
            .take(MAX_TRIES)
        {
            // MediaPipe's factors, from a palm to the whole hand.
            let crop = palm
                .bounds
                .turned_to(palm.axis.quarter_turn())
                .raised(0.5)
                .square(2.6);
            if let Some(rough) = self.look(frame, crop)? {
                // The palm frames the hand only roughly, and the first reading may start a note.
                return Ok(Some(self.look(frame, rough.crop())?.unwrap_or(rough)));
            }
        }
        Ok(None)
    }

    fn look(&mut self, frame: &Frame, crop: Rect) -> Result<Option<Sighting>, InferenceError> {
        frame.crop(crop, SIDE, 0.0, Margin::RepeatEdge, &mut self.network.input);
        let outputs = self.network.run()?;
        if !(MIN_PRESENCE..).contains(&outputs.get("presence", 1)?[0]) {
            return Ok(None);
        }
        let in_crop = Point::triples(outputs.get("points", 3 * LANDMARKS)?);
        let in_metres: Vec<_> = Point::triples(outputs.get("metres", 3 * LANDMARKS)?).collect();
        Ok(Some(Sighting {
            points: in_crop.map(|point| crop.place(point, SIDE)).collect(),
            curls_deg: curls_deg(&in_metres),
        }))
    }
}
