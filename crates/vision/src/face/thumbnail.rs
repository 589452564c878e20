//! Tells cheaply whether anything has moved in a part of the picture.

use crate::{
    frame::{Frame, Margin},
    geometry::Rect,
};

const SIDE: usize = 16;
type Planes = [f32; 3 * SIDE * SIDE];

/// A coarse look at one area of one frame.
pub(super) struct Thumbnail {
    area: Rect,
    planes: Planes,
}

impl Thumbnail {
    pub fn of(frame: &Frame, area: Rect) -> Self {
        let mut planes = [0.0; _];
        frame.crop(area, SIDE, 0.0, Margin::RepeatEdge, &mut planes);
        Self { area, planes }
    }

    /// How much the area differs in a later frame, over its contrast, so that dim light does not hide a movement.
    pub fn change_in(&self, later: &Frame) -> f32 {
        let contrast = |plane: &[f32]| {
            let mean = plane.iter().sum::<f32>() / plane.len() as f32;
            plane.iter().map(|level| (level - mean).abs()).sum::<f32>()
        };
        let contrast: f32 = self.planes.chunks(SIDE * SIDE).map(contrast).sum();
        let pairs = self.planes.iter().zip(Self::of(later, self.area).planes);
        pairs.map(|(then, now)| (now - then).abs()).sum::<f32>() / contrast.max(f32::EPSILON)
    }
}
