//! The attention model's lip head, which redraws the lips from the mesh network's early features.
//! Without it, shut lips read up to a tenth open, and a wide mouth a third too narrow.

use super::MOUTH_CORNERS;
use crate::{
    geometry::{Point, Rect},
    runtime::{InferenceError, Network, Outputs, Runtime},
};

/// The lips as four closed loops of landmarks, from the outer edge to the inner. Each starts at the corner on the
/// picture's left, follows the lower lip to the other corner at index 10, and returns along the upper lip.
#[rustfmt::skip]
pub const LIP_RINGS: [[usize; 20]; 4] = [
    [61, 146, 91, 181, 84, 17, 314, 405, 321, 375, 291, 409, 270, 269, 267, 0, 37, 39, 40, 185],
    [76, 77, 90, 180, 85, 16, 315, 404, 320, 307, 306, 408, 304, 303, 302, 11, 72, 73, 74, 184],
    [62, 96, 89, 179, 86, 15, 316, 403, 319, 325, 292, 407, 272, 271, 268, 12, 38, 41, 42, 183],
    [78, 95, 88, 178, 87, 14, 317, 402, 318, 324, 308, 415, 310, 311, 312, 13, 82, 81, 80, 191],
];

const FEATURE_CHANNELS: usize = 32;
/// Crop pixels to one cell of the feature map.
pub(super) const FEATURE_STRIDE: usize = 4;
/// The head sees this many cells each way, over the lips' bounds enlarged by `WINDOW_FACTOR`.
const WINDOW_CELLS: usize = 16;
const WINDOW_FACTOR: f32 = 1.5;
const LIP_POINTS: usize = 80;

/// The landmark of each of the head's outputs. It gives the upper lip from left to right, as it does the lower.
fn output_order() -> impl Iterator<Item = usize> {
    [0, 3, 1, 2].into_iter().flat_map(|ring| (0..=10).chain((11..20).rev()).map(move |at| LIP_RINGS[ring][at]))
}

/// The part of the crop that the head looks at, given the mesh in crop pixels.
pub(super) fn window(mesh: &[Point]) -> Rect {
    let [left, right] = MOUTH_CORNERS.map(|corner| mesh[corner]);
    let bounds = Rect::around(LIP_RINGS.as_flattened().iter().map(|&index| mesh[index]), right - left);
    Rect { width: bounds.width * WINDOW_FACTOR, height: bounds.height * WINDOW_FACTOR, ..bounds }
}

/// The early features of a crop, or of a part of one.
pub(super) struct Features<'a> {
    planes: &'a [f32],
    /// Rows and columns.
    size: [usize; 2],
    corner: Point,
}

impl<'a> Features<'a> {
    /// From a network that saw this many rows and columns of the crop, starting at `corner`.
    pub fn of(outputs: &'a Outputs, pixels: [usize; 2], corner: Point) -> Result<Self, InferenceError> {
        let size = pixels.map(|pixels| pixels / FEATURE_STRIDE);
        let planes = outputs.get("features", FEATURE_CHANNELS * size[0] * size[1])?;
        Ok(Self { planes, size, corner })
    }
}

pub(super) struct LipHead(Network);

impl LipHead {
    pub fn new(runtime: &Runtime) -> Result<Self, InferenceError> {
        let onnx = include_bytes!("../../../../models/lips.onnx");
        runtime.network(onnx, [FEATURE_CHANNELS, WINDOW_CELLS, WINDOW_CELLS]).map(Self)
    }

    /// Moves the lips of `mesh` to where `features` show them. The window and the mesh are in crop pixels.
    pub fn refine(&mut self, features: &Features, window: Rect, mesh: &mut [Point]) -> Result<(), InferenceError> {
        self.sample(features, window);
        let outputs = self.0.run()?;
        let (points, _) = outputs.get("lips", 2 * LIP_POINTS)?.as_chunks();
        for (index, &[x, y]) in output_order().zip(points) {
            let Point { x, y, .. } = window.place(Point::flat(x, y), WINDOW_CELLS * FEATURE_STRIDE);
            (mesh[index].x, mesh[index].y) = (x, y);
        }
        Ok(())
    }

    /// Samples the window bilinearly into the head's input, with zero beyond the feature map.
    fn sample(&mut self, features: &Features, window: Rect) {
        let [rows, columns] = features.size;
        let taps: [[(usize, f32); 4]; WINDOW_CELLS * WINDOW_CELLS] = std::array::from_fn(|cell| {
            let centre = Point::flat((cell % WINDOW_CELLS) as f32 + 0.5, (cell / WINDOW_CELLS) as f32 + 0.5);
            let at = (window.place(centre, WINDOW_CELLS) - features.corner) * (1.0 / FEATURE_STRIDE as f32)
                - Point::flat(0.5, 0.5);
            let (left, top) = (at.x.floor(), at.y.floor());
            [(left, top), (left + 1.0, top), (left, top + 1.0), (left + 1.0, top + 1.0)].map(|(x, y)| {
                if (0.0..columns as f32).contains(&x) && (0.0..rows as f32).contains(&y) {
                    (y as usize * columns + x as usize, (1.0 - (at.x - x).abs()) * (1.0 - (at.y - y).abs()))
                } else {
                    (0, 0.0)
                }
            })
        });
        for (cells, plane) in
            self.0.input.chunks_exact_mut(taps.len()).zip(features.planes.chunks_exact(rows * columns))
        {
            for (cell, taps) in cells.iter_mut().zip(&taps) {
                *cell = taps.iter().map(|&(index, weight)| plane[index] * weight).sum();
            }
        }
    }
}
