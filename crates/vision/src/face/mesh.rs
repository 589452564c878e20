//! Finds a face's 468 landmarks in a crop that already frames it.
//!
//! The lip head needs only the mesh network's first layers, and those only around the mouth: a quarter of the work.
//! While the face is still, most frames run just that. The lips always come from the frame in hand, so they never lag.

use super::{
    Face, INNER_LIPS, LIP_RINGS,
    lips::{self, FEATURE_STRIDE, Features, LipHead},
    thumbnail::Thumbnail,
};
use crate::{
    frame::{Frame, Margin},
    geometry::{LEVEL, Point, Rect},
    runtime::{InferenceError, Network, Runtime, sigmoid},
};

const SIDE: usize = 192;
const LANDMARKS: usize = 468;
/// Below this the crop holds no face. MediaPipe's value.
const MIN_CONFIDENCE: f32 = 0.5;
/// The rows and columns of the crop that `mouth_features.onnx` takes.
const MOUTH_PART: [usize; 2] = [80, 112];
/// A feature sees about this many crop pixels each way, so the lip head's window stays that far inside the part.
const FEATURE_REACH: f32 = 10.0;

// What counts as still. Looser limits save more time, but the aperture starts to stray from the whole network's.
/// At most this many frames in a row do without the whole network, so eyebrows and pose stay current.
const MAX_LIPS_ONLY_FRAMES: u32 = 3;
/// The change of the eyes and nose, and of the mouth, as `Thumbnail` measures it.
const MAX_PICTURE_CHANGES: [f32; 2] = [0.2, 0.13];
/// How far the crop that the whole network would now take has moved, in crop pixels.
const MAX_CROP_SHIFT: f32 = 2.0;
/// How far any point of the lips has moved, in crop pixels. A mouth is about 50 wide.
const MAX_LIP_SHIFT: f32 = 1.2;
/// How far the gap between them has changed, likewise.
const MAX_GAP_CHANGE: f32 = 0.4;
/// Where the mesh and the lip head disagree by more than this, as in a grimace, the aperture hangs on the exact crop.
const MAX_DOUBT: f32 = 1.8;
/// Shut lips read the same from a crop that is slightly off, so the limits on movement are that much looser for them.
const SHUT_GAP: f32 = 1.0;
const SHUT_SLACK: f32 = 2.5;

fn gap(mesh: &[Point]) -> f32 {
    (mesh[INNER_LIPS[0]] - mesh[INNER_LIPS[1]]).flat_length()
}

fn lip_shifts(from: &[Point], to: &[Point]) -> impl Iterator<Item = f32> {
    LIP_RINGS.as_flattened().iter().map(|&index| (to[index] - from[index]).flat_length())
}

/// The last run of the whole network.
struct KeyFrame {
    crop: Rect,
    thumbnails: [Thumbnail; 2],
    confidence: f32,
    /// How far the lip head moved the mesh's lips, on average.
    doubt: f32,
    /// The landmarks and the lip head's window, in crop pixels.
    mesh: Vec<Point>,
    window: Rect,
    frames_since: u32,
}

impl KeyFrame {
    fn face(&self, mesh: &[Point], frame: &Frame) -> Face {
        let points = mesh.iter().map(|&point| self.crop.place(point, SIDE));
        Face::new(points.collect(), frame.size(), self.confidence)
    }

    fn slack(&self) -> f32 {
        if gap(&self.mesh) < SHUT_GAP { SHUT_SLACK } else { 1.0 }
    }

    fn still_holds(&self, frame: &Frame, crop: Rect) -> bool {
        let shift = (crop.centre - self.crop.centre).flat_length() + (crop.width - self.crop.width).abs() / 2.0;
        let slack = self.slack();
        self.frames_since <= MAX_LIPS_ONLY_FRAMES
            && self.doubt <= MAX_DOUBT
            && shift * SIDE as f32 <= slack * MAX_CROP_SHIFT * crop.width
            && self
                .thumbnails
                .iter()
                .zip(MAX_PICTURE_CHANGES)
                .all(|(area, limit)| area.change_in(frame) <= slack * limit)
    }

    /// The part of the crop that holds the lip head's window, if the mouth is small enough.
    fn mouth_part(&self) -> Option<Rect> {
        let [height, width] = MOUTH_PART.map(|pixels| pixels as f32);
        let corners = [(0.0, 0.0), (1.0, 0.0), (0.0, 1.0), (1.0, 1.0)];
        let needed = Rect::around(corners.map(|(x, y)| self.window.place(Point::flat(x, y), 1)), LEVEL);
        // On the feature map's own grid, the part's features are the same as the whole crop's.
        let snap = |pixels: f32| (pixels / FEATURE_STRIDE as f32).ceil() * FEATURE_STRIDE as f32;
        let centre = Point::flat(snap(needed.centre.x), snap(needed.centre.y));
        let fits = (width - needed.width).min(height - needed.height) >= 2.0 * FEATURE_REACH;
        fits.then_some(Rect { centre, across: LEVEL, width, height })
    }
}

pub(super) struct Mesh {
    whole: Network,
    mouth: Network,
    lips: LipHead,
    key: Option<KeyFrame>,
}

impl Mesh {
    pub fn new(runtime: &Runtime) -> Result<Self, InferenceError> {
        let whole = include_bytes!("../../../../models/face_mesh.onnx");
        let mouth = include_bytes!("../../../../models/mouth_features.onnx");
        Ok(Self {
            whole: runtime.network(whole, [3, SIDE, SIDE])?,
            mouth: runtime.network(mouth, [3, MOUTH_PART[0], MOUTH_PART[1]])?,
            lips: LipHead::new(runtime)?,
            key: None,
        })
    }

    pub fn forget(&mut self) {
        self.key = None;
    }

    /// The face that was found in the frame before, and should now be in `crop`.
    pub fn follow(&mut self, frame: &Frame, crop: Rect) -> Result<Option<Face>, InferenceError> {
        match self.find_lips_only(frame, crop)? {
            None => self.find(frame, crop),
            face => Ok(face),
        }
    }

    /// Runs the whole network.
    pub fn find(&mut self, frame: &Frame, crop: Rect) -> Result<Option<Face>, InferenceError> {
        self.key = None;
        frame.crop(crop, SIDE, 0.0, Margin::RepeatEdge, &mut self.whole.input);
        let outputs = self.whole.run()?;
        let confidence = sigmoid(outputs.get("logit", 1)?[0]);
        if !(MIN_CONFIDENCE..).contains(&confidence) {
            return Ok(None);
        }
        let mut mesh: Vec<_> = Point::triples(outputs.get("mesh", 3 * LANDMARKS)?).collect();
        let window = lips::window(&mesh);
        let features = Features::of(&outputs, [SIDE; 2], Point::default())?;
        let coarse = mesh.clone();
        self.lips.refine(&features, window, &mut mesh)?;
        let doubt = lip_shifts(&coarse, &mesh).sum::<f32>() / LIP_RINGS.as_flattened().len() as f32;

        let eyes_and_nose = Rect { centre: Point::flat(96.0, 77.0), across: LEVEL, width: 106.0, height: 64.0 };
        let mouth = Rect { width: 58.0, height: 38.0, ..window };
        let key = self.key.insert(KeyFrame {
            crop,
            thumbnails: [eyes_and_nose, mouth].map(|area| Thumbnail::of(frame, crop.place_rect(area, SIDE))),
            confidence,
            doubt,
            mesh,
            window,
            frames_since: 0,
        });
        Ok(Some(key.face(&key.mesh, frame)))
    }

    /// Gives nothing if the face has moved, so that the whole network must run.
    fn find_lips_only(&mut self, frame: &Frame, crop: Rect) -> Result<Option<Face>, InferenceError> {
        let Some(key) = &mut self.key else { return Ok(None) };
        key.frames_since += 1;
        let Some(part) = key.mouth_part().filter(|_| key.still_holds(frame, crop)) else { return Ok(None) };
        let in_frame = key.crop.place_rect(part, SIDE);
        frame.crop(in_frame, MOUTH_PART[1], 0.0, Margin::RepeatEdge, &mut self.mouth.input);
        let outputs = self.mouth.run()?;
        let features = Features::of(&outputs, MOUTH_PART, part.place(Point::default(), 1))?;
        let mut mesh = key.mesh.clone();
        self.lips.refine(&features, key.window, &mut mesh)?;

        let is_still = lip_shifts(&key.mesh, &mesh).all(|shift| shift <= key.slack() * MAX_LIP_SHIFT)
            && (gap(&mesh) - gap(&key.mesh)).abs() <= MAX_GAP_CHANGE;
        Ok(is_still.then(|| key.face(&mesh, frame)))
    }
}
