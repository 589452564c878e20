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
// These two are MediaPipe's. The points are those that stay put as the fingers bend.

const MIN_PRESENCE: f32 = 0.5;
const STEADY_POINTS: [usize; 12] = [0, 1, 2, 3, 5, 6, 9, 10, 13, 14, 17, 18];
/// A false hand would press valves, so a stream, which gets many chances, needs MediaPipe's score for a palm. The
/// first frame takes less, since dim light lowers the score.
const MIN_PALM_SCORE: f32 = 0.5;
const MIN_FIRST_PALM_SCORE: f32 = 0.3;
/// The hand network has the last word, and must be surer of a new hand than of one that it is following.
const MIN_NEW_PRESENCE: f32 = 0.8;
/// The detector costs as much as two frames of a hand, so an empty picture is searched only this often.
const SEARCH_INTERVAL: Duration = Duration::from_millis(250);
/// Bounds the time spent on a frame full of things that only look like palms.
const MAX_TRIES: usize = 2;

/// The network's reading of one crop.
struct Sighting {
    /// In frame pixels, with depth.
    points: Vec<Point>,
    curls_deg: [f32; 4],
    presence: f32,
}

impl Sighting {
    /// The crop that frames this hand as the network expects. The factors are MediaPipe's.
    fn crop(&self) -> Rect {
        let [index, middle, ring, _] = KNUCKLES.map(|knuckle| self.points[knuckle]);
        let up = Point::mean([index, middle, middle, ring]) - self.points[WRIST];
        Rect::around(STEADY_POINTS.map(|at| self.points[at]), up.quarter_turn()).raised(0.1).square(2.0)
    }
}

/// Where the detector looks: at the whole frame; from further back, for a hand that fills it; and closely at each
/// end, for a small one.
fn views(frame: &Frame) -> [Rect; 4] {
    let bounds = frame.bounds();
    let side = bounds.width.min(bounds.height).max(bounds.longer_side() / 2.0);
    let to_end = Point::flat((bounds.width - side).max(0.0), (bounds.height - side).max(0.0)) * 0.5;
    let close = |centre| Rect { centre, width: side, height: side, ..bounds };
    [bounds.square(1.0), bounds.square(1.6), close(bounds.centre - to_end), close(bounds.centre + to_end)]
}

/// Tracks one hand, left or right, and stays with it until it has left.
pub struct HandTracker {
    detector: Detector,
    network: Network,
    crop: Option<Rect>,
    searched_at: Option<Duration>,
    /// Searches since a hand was last seen.
    failed_searches: usize,
}

impl HandTracker {
    pub fn new(runtime: &Runtime) -> Result<Self, InferenceError> {
        Ok(Self {
            detector: Detector::new(runtime, &PALM_DETECTOR)?,
            network: runtime.network(include_bytes!("../../../../models/hand.onnx"), [3, SIDE, SIDE])?,
            crop: None,
            searched_at: None,
            failed_searches: 0,
        })
    }

    /// The hand in the next frame of a stream, if one shows. `at` is the frame's time, from any origin.
    pub fn track(&mut self, frame: &Frame, at: Duration) -> Result<Option<Hand>, InferenceError> {
        let mut sighting = match self.crop.take() {
            Some(crop) => self.look(frame, crop)?,
            None => None,
        };
        if sighting.is_none() && self.searched_at.is_none_or(|then| at.abs_diff(then) >= SEARCH_INTERVAL) {
            let is_first = self.searched_at.replace(at).is_none();
            sighting = self.search(frame, is_first)?;
        }
        Ok(sighting.map(|sighting| {
            self.crop = Some(sighting.crop());
            self.failed_searches = 0;
            Hand {
                landmarks: std::array::from_fn(|at| sighting.points[at].in_frame(frame.size())),
                curls_deg: sighting.curls_deg,
            }
        }))
    }

    /// The first frame may be a photo, the only one, so it gets every view. In a stream the views take turns,
    /// with the whole frame every other time.
    fn search(&mut self, frame: &Frame, is_first: bool) -> Result<Option<Sighting>, InferenceError> {
        let views = views(frame);
        let turn = match self.failed_searches {
            even if even.is_multiple_of(2) => 0,
            odd => 1 + odd / 2 % (views.len() - 1),
        };
        self.failed_searches += 1;
        let (views, min_score) =
            if is_first { (&views[..], MIN_FIRST_PALM_SCORE) } else { (&views[turn..=turn], MIN_PALM_SCORE) };
        for &view in views {
            if let Some(sighting) = self.search_in(frame, view, min_score)? {
                return Ok(Some(sighting));
            }
        }
        Ok(None)
    }

    fn search_in(&mut self, frame: &Frame, view: Rect, min_score: f32) -> Result<Option<Sighting>, InferenceError> {
        for palm in self.detector.detect(frame, view, min_score)?.iter().take(MAX_TRIES) {
            // MediaPipe's factors, from a palm to the whole hand.
            let crop = palm.bounds.turned_to(palm.axis.quarter_turn()).raised(0.5).square(2.6);
            // The palm frames the hand only roughly, and the first reading may start a note, so look twice.
            if let Some(rough) = self.look(frame, crop)?
                && let Some(close) = self.look(frame, rough.crop())?
                && close.presence >= MIN_NEW_PRESENCE
            {
                return Ok(Some(close));
            }
        }
        Ok(None)
    }

    fn look(&mut self, frame: &Frame, crop: Rect) -> Result<Option<Sighting>, InferenceError> {
        frame.crop(crop, SIDE, 0.0, Margin::RepeatEdge, &mut self.network.input);
        let outputs = self.network.run()?;
        let presence = outputs.get("presence", 1)?[0];
        if !(MIN_PRESENCE..).contains(&presence) {
            return Ok(None);
        }
        let in_crop = Point::triples(outputs.get("points", 3 * LANDMARKS)?);
        let points: Vec<_> = in_crop.map(|point| crop.place(point, SIDE)).collect();
        let in_metres: Vec<_> = Point::triples(outputs.get("metres", 3 * LANDMARKS)?).collect();
        Ok(Some(Sighting { curls_deg: curls_deg(&points, &in_metres), points, presence }))
    }
}
