//! Finds faces or palms anywhere in a frame. MediaPipe's two detectors differ only in their sizes.

use crate::{
    frame::{Frame, Margin},
    geometry::{LEVEL, Point, Rect},
    runtime::{InferenceError, Network, Runtime, sigmoid},
};

/// The anchors are the cell centres of two grids: a stride in pixels, and the anchors in each cell.
const ANCHOR_GRIDS: [(usize, usize); 2] = [(8, 2), (16, 6)];
/// Boxes that overlap by more than this are one object. MediaPipe's value.
const SAME_OBJECT_OVERLAP: f32 = 0.3;

pub(crate) struct DetectorModel {
    pub onnx: &'static [u8],
    pub side: usize,
    /// The input's value for black. White is 1.
    pub black: f32,
    pub keypoints: usize,
    /// The two keypoints whose direction tells how the object is turned.
    pub axis: [usize; 2],
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Detection {
    pub score: f32,
    /// Level, in frame pixels.
    pub bounds: Rect,
    pub axis: Point,
}

pub(crate) struct Detector {
    model: &'static DetectorModel,
    network: Network,
    anchors: Vec<Point>,
    best_score: f32,
}

impl Detector {
    pub fn new(runtime: &Runtime, model: &'static DetectorModel) -> Result<Self, InferenceError> {
        let mut anchors = Vec::new();
        for (stride, in_a_cell) in ANCHOR_GRIDS {
            let cells = model.side / stride;
            for cell in 0..cells * cells {
                let centre = Point::flat((cell % cells) as f32 + 0.5, (cell / cells) as f32 + 0.5);
                anchors.extend(std::iter::repeat_n(centre * stride as f32, in_a_cell));
            }
        }
        let network = runtime.network(model.onnx, [3, model.side, model.side])?;
        Ok(Self { model, network, anchors, best_score: 0.0 })
    }

    /// Of the last search, even if it was too low to count.
    pub fn best_score(&self) -> f32 {
        self.best_score
    }

    /// What scores above `min_score` in the level square `view` of the frame, best first.
    pub fn detect(&mut self, frame: &Frame, view: Rect, min_score: f32) -> Result<Vec<Detection>, InferenceError> {
        let model = self.model;
        frame.crop(view, model.side, model.black, Margin::Black, &mut self.network.input);
        let outputs = self.network.run()?;
        let row_length = 4 + 2 * model.keypoints;
        let rows = outputs.get("boxes", self.anchors.len() * row_length)?.chunks_exact(row_length);
        let logits = outputs.get("logits", self.anchors.len())?;
        let scale = view.width / model.side as f32;

        self.best_score = sigmoid(logits.iter().copied().fold(f32::NEG_INFINITY, f32::max));

        let mut candidates = Vec::new();
        for ((row, &logit), &anchor) in rows.zip(logits).zip(&self.anchors) {
            let score = sigmoid(logit);
            if score > min_score && row[2] > 0.0 && row[3] > 0.0 {
                let [from, to] = model.axis.map(|keypoint| Point::flat(row[4 + 2 * keypoint], row[5 + 2 * keypoint]));
                let bounds = Rect {
                    centre: view.place(anchor + Point::flat(row[0], row[1]), model.side),
                    across: LEVEL,
                    width: row[2] * scale,
                    height: row[3] * scale,
                };
                candidates.push(Detection { score, bounds, axis: to - from });
            }
        }
        Ok(merge(candidates))
    }
}

/// Replaces each cluster of boxes by their mean, weighted by score.
fn merge(mut candidates: Vec<Detection>) -> Vec<Detection> {
    candidates.sort_by(|a, b| a.score.total_cmp(&b.score));
    let mut merged = Vec::new();
    while let Some(best) = candidates.pop() {
        let (mut mean, mut weight) = (best, best.score);
        for other in candidates.extract_if(.., |other| other.bounds.overlap(best.bounds) > SAME_OBJECT_OVERLAP) {
            weight += other.score;
            let share = other.score / weight;
            mean.axis = mean.axis + (other.axis - mean.axis) * share;
            mean.bounds.centre = mean.bounds.centre + (other.bounds.centre - mean.bounds.centre) * share;
            mean.bounds.width += (other.bounds.width - mean.bounds.width) * share;
            mean.bounds.height += (other.bounds.height - mean.bounds.height) * share;
        }
        merged.push(mean);
    }
    merged
}
