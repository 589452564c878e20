//! A tracked hand, and how far its fingers are bent.

mod tracker;
mod valves;

pub use tracker::HandTracker;
pub use valves::{FingerCalibration, FingerCalibrationError, FingerValves};

use crate::geometry::{FramePoint, Point};

/// The hand's skeleton, as pairs of landmarks: the palm, then the thumb and each finger.
#[rustfmt::skip]
pub const HAND_BONES: [[usize; 2]; 21] = [
    [0, 1], [0, 5], [5, 9], [9, 13], [13, 17], [0, 17],
    [1, 2], [2, 3], [3, 4],
    [5, 6], [6, 7], [7, 8],
    [9, 10], [10, 11], [11, 12],
    [13, 14], [14, 15], [15, 16],
    [17, 18], [18, 19], [19, 20],
];

const LANDMARKS: usize = 21;
const WRIST: usize = 0;
/// Index to little finger. Each knuckle is followed by its finger's middle joint, last joint and tip.
const KNUCKLES: [usize; 4] = [5, 9, 13, 17];

/// One hand, left or right, in one frame.
#[derive(Clone, Debug)]
pub struct Hand {
    landmarks: [FramePoint; LANDMARKS],
    curls_deg: [f32; 4],
}

impl Hand {
    /// MediaPipe's 21 points: the wrist, then four for each digit from the thumb on, ending at its tip.
    pub fn landmarks(&self) -> &[FramePoint] {
        &self.landmarks
    }

    /// How far each finger is bent, from the index to the little finger. Straight is about 15°, and a fist 160°.
    pub fn curls_deg(&self) -> [f32; 4] {
        self.curls_deg
    }
}

/// The angle from each finger's bone in the palm to its outer half, so a stroke from the knuckle counts as much as
/// one from the middle joint. The network gives the joints twice, in the picture and in metres. The first reading
/// exaggerates a bend and the second never quite straightens, so their mean parts up from down better than either.
fn curls_deg(in_picture: &[Point], in_metres: &[Point]) -> [f32; 4] {
    KNUCKLES.map(|knuckle| {
        let [first, second] = [in_picture, in_metres].map(|joints| {
            let palm_bone = (joints[knuckle] - joints[WRIST]).unit();
            let outer_half = (joints[knuckle + 3] - joints[knuckle + 1]).unit();
            palm_bone.dot(outer_half).clamp(-1.0, 1.0).acos().to_degrees()
        });
        first.midpoint(second)
    })
}
