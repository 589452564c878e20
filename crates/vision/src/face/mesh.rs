//! Finds a face's 468 landmarks in a crop that already frames it.

use super::{
    Face,
    lips::{FEATURE_CHANNELS, FEATURE_STRIDE, LipHead},
};
use crate::{
    frame::{Frame, Margin},
    geometry::{Point, Rect},
    runtime::{InferenceError, Network, Runtime, sigmoid},
};

const SIDE: usize = 192;
const FEATURE_SIDE: usize = SIDE / FEATURE_STRIDE;
const LANDMARKS: usize = 468;
/// Below this the crop holds no face. MediaPipe's value.
const MIN_CONFIDENCE: f32 = 0.5;

pub(super) struct Mesh {
    network: Network,
    lips: LipHead,
}

impl Mesh {
    pub fn new(runtime: &Runtime) -> Result<Self, InferenceError> {
        Ok(Self {
            network: runtime.network(
                include_bytes!("../../../../models/face_mesh.onnx"),
                3,
                SIDE,
            )?,
            lips: LipHead::new(runtime)?,
        })
    }

    pub fn find(&mut self, frame: &Frame, crop: Rect) -> Result<Option<Face>, InferenceError> {
        frame.crop(crop, SIDE, 0.0, Margin::RepeatEdge, &mut self.network.input);
        let outputs = self.network.run()?;
        let confidence = sigmoid(outputs.get("logit", 1)?[0]);
        if !(MIN_CONFIDENCE..).contains(&confidence) {
            return Ok(None);
        }
        let mut mesh: Vec<_> = Point::triples(outputs.get("mesh", 3 * LANDMARKS)?).collect();
        let features = outputs.get("features", FEATURE_CHANNELS * FEATURE_SIDE * FEATURE_SIDE)?;
        self.lips.refine(features, FEATURE_SIDE, &mut mesh)?;
        let points = mesh.iter().map(|&point| crop.place(point, SIDE)).collect();
        Ok(Some(Face::new(points, frame.size(), confidence)))
    }
}
