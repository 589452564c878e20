//! A tracked face, and what can be measured on it.

mod lips;
mod mesh;
mod thumbnail;
mod tracker;

pub use lips::LIP_RINGS;
pub use tracker::FaceTracker;

use crate::geometry::{FramePoint, Point};

/// The edges of the face's mesh of triangles, as pairs of landmarks.
pub const FACE_MESH_EDGES: &[[usize; 2]] = &include!("../../../models/face_mesh_edges.txt");

// Landmarks, by MediaPipe's numbers. Pairs run from the picture's left to its right, or from top to bottom.
const INNER_LIPS: [usize; 2] = [13, 14];
const OUTER_LIPS: [usize; 2] = [0, 17];
const MOUTH_CORNERS: [usize; 2] = [61, 291];
const OUTER_EYE_CORNERS: [usize; 2] = [33, 263];
const INNER_EYE_CORNERS: [usize; 2] = [133, 362];
const BESIDE_THE_EARS: [usize; 2] = [234, 454];
const TEMPLES: [usize; 2] = [127, 356];
const EYEBROW_PEAKS: [usize; 2] = [105, 334];
const EYELIDS: [[usize; 2]; 2] = [[159, 145], [386, 374]];
const NOSTRIL_WINGS: [usize; 2] = [98, 327];
/// These lie level with `BESIDE_THE_EARS` on an upright head.
const NOSE_RIDGE: [usize; 2] = [195, 5];
const NOSE_BASE: usize = 2;
const CHIN: usize = 152;

/// Mouth widths, in eye spans, from relaxed to a broad smile. From the range seen in recordings of several people.
const SMILE_EYE_SPANS: [f32; 2] = [0.58, 0.72];
/// The eyebrows' rise over their resting height, in eye spans, from what a turn can feign to fully raised.
const EYEBROW_RISE_EYE_SPANS: [f32; 2] = [0.02, 0.06];
/// The mesh lowers the eyebrows by this much as the head looks up, going by faces rendered at known angles.
const EYEBROW_EYE_SPANS_A_RADIAN: f32 = 0.09;
/// Resting heights differ between people by more than a full rise, so each player's is learnt. It sinks to lower
/// eyebrows in about two seconds, and climbs to higher ones in a minute. These are shares of the way, a frame.
const EYEBROW_REST_RATES: [f32; 2] = [0.02, 0.0005];
/// The eye span in FaceOSC's units, which puts a relaxed mouth near 14 and a smile above 16, as its patches expect.
const FACE_OSC_EYE_SPAN: f32 = 25.0;
/// The mesh shows about two thirds of a nod, going by faces rendered at known angles.
const NOD_GAIN: f32 = 1.5;
/// The correction for a turned head stops growing at 60°, where the landmarks are no longer to be trusted.
const MIN_FORESHORTENING: f32 = 0.5;

/// How the head is turned. All three are zero when it is upright and faces the camera.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct HeadPose {
    /// Positive as the player turns to their own right.
    pub yaw_rad: f32,
    /// Positive as the player looks up.
    pub pitch_rad: f32,
    /// Positive as the head tilts toward the player's right shoulder.
    pub roll_rad: f32,
}

/// The face in roughly FaceOSC's terms. Left and right are the picture's, and lengths do not change with distance.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct FaceOsc {
    /// The middle of the face, in pixels of a 640×480 picture.
    pub position: [f32; 2],
    /// Pixels of that picture to one unit of the lengths below.
    pub scale: f32,
    /// Radians about the picture's x (right), y (down) and z (away) axes.
    pub orientation: [f32; 3],
    pub mouth_width: f32,
    pub mouth_height: f32,
    pub eyebrow_left: f32,
    pub eyebrow_right: f32,
    pub eye_left: f32,
    pub eye_right: f32,
    pub jaw: f32,
    pub nostrils: f32,
}

/// One face in one frame.
#[derive(Clone, Debug)]
pub struct Face {
    landmarks: Vec<FramePoint>,
    /// The same points in pixels, with depth.
    points: Vec<Point>,
    frame_size: Point,
    confidence: f32,
    /// In eye spans.
    resting_eyebrows: f32,
    /// The head's own axes, as unit vectors: across the eyes, and down the face.
    across: Point,
    down: Point,
}

impl Face {
    fn new(points: Vec<Point>, frame_size: Point, confidence: f32) -> Self {
        // Only points on the skull count, so that the jaw and the lips cannot move the axes.
        let spans = [OUTER_EYE_CORNERS, BESIDE_THE_EARS, TEMPLES].map(|[from, to]| points[to] - points[from]);
        let across = Point::mean(spans).unit();
        let middle = |pair: [usize; 2]| Point::mean(pair.map(|index| points[index]));
        let backward = middle(BESIDE_THE_EARS) - middle(NOSE_RIDGE);
        Self {
            landmarks: points.iter().map(|point| point.in_frame(frame_size)).collect(),
            frame_size,
            confidence,
            resting_eyebrows: 0.0,
            across,
            down: backward.cross(across).unit(),
            points,
        }
    }

    /// The 468 points of MediaPipe's face mesh.
    pub fn landmarks(&self) -> &[FramePoint] {
        &self.landmarks
    }

    /// How sure the network is that this is a face, from 0.5 to 1.
    pub fn confidence(&self) -> f32 {
        self.confidence
    }

    /// ξ: the gap between the lips over the mouth's width, as the camera sees them.
    pub fn aperture(&self) -> f32 {
        self.span(INNER_LIPS).flat_length() / self.span(MOUTH_CORNERS).flat_length().max(f32::EPSILON)
    }

    /// ξ as it would be if the player faced the camera. A turn narrows the mouth in the picture, and a nod narrows
    /// the gap. The gap's slant is taken from the outer lips, which have a direction even when the mouth is shut.
    pub fn steady_aperture(&self) -> f32 {
        let foreshortening = |pair| {
            let span = self.span(pair);
            let from_the_front = span.dot(self.across).hypot(span.dot(self.down));
            (span.flat_length() / from_the_front.max(f32::EPSILON)).clamp(MIN_FORESHORTENING, 1.0 / MIN_FORESHORTENING)
        };
        self.aperture() * foreshortening(MOUTH_CORNERS) / foreshortening(OUTER_LIPS).powf(NOD_GAIN)
    }

    pub fn mouth_centre(&self) -> FramePoint {
        Point::mean([self.middle(INNER_LIPS), self.middle(MOUTH_CORNERS)]).in_frame(self.frame_size)
    }

    /// From corner to corner, as a fraction of the frame's width.
    pub fn mouth_width(&self) -> f32 {
        self.span(MOUTH_CORNERS).flat_length() / self.frame_size.x
    }

    pub fn pose(&self) -> HeadPose {
        let backward = self.across.cross(self.down);
        HeadPose {
            yaw_rad: (-self.across.z).clamp(-1.0, 1.0).asin(),
            pitch_rad: (-self.down.z).atan2(backward.z),
            roll_rad: (-self.across.y).atan2(self.across.x),
        }
    }

    /// From 0, relaxed, to 1, a broad smile.
    pub fn smile(&self) -> f32 {
        fraction_of(SMILE_EYE_SPANS, self.eye_spans(self.span(MOUTH_CORNERS).length()))
    }

    /// From 0, as this player usually holds them, to 1, both raised.
    pub fn eyebrows(&self) -> f32 {
        fraction_of(EYEBROW_RISE_EYE_SPANS, self.mean_eyebrow_height() - self.resting_eyebrows)
    }

    pub fn face_osc(&self) -> FaceOsc {
        let units = |pixels: f32| FACE_OSC_EYE_SPAN * self.eye_spans(pixels);
        let length = |pair| units(self.span(pair).length());
        let centre = self.middle(NOSE_RIDGE).in_frame(self.frame_size);
        let pose = self.pose();
        FaceOsc {
            position: [640.0 * centre.x, 480.0 * centre.y],
            scale: 640.0 / units(self.frame_size.x),
            orientation: [-pose.pitch_rad, pose.yaw_rad, -pose.roll_rad],
            mouth_width: length(MOUTH_CORNERS),
            mouth_height: self.steady_aperture() * length(MOUTH_CORNERS),
            eyebrow_left: units(self.eyebrow_height(0)),
            eyebrow_right: units(self.eyebrow_height(1)),
            eye_left: length(EYELIDS[0]),
            eye_right: length(EYELIDS[1]),
            jaw: length([NOSE_BASE, CHIN]),
            nostrils: length(NOSTRIL_WINGS),
        }
    }

    /// Carries the player's resting eyebrows over from the frame before, if there was one.
    fn learn_resting_eyebrows(&mut self, before: Option<f32>) -> f32 {
        let height = self.mean_eyebrow_height();
        let rest = before.unwrap_or(height);
        self.resting_eyebrows = rest + (height - rest) * EYEBROW_REST_RATES[usize::from(height > rest)];
        self.resting_eyebrows
    }

    fn mean_eyebrow_height(&self) -> f32 {
        let height = self.eye_spans(self.eyebrow_height(0).midpoint(self.eyebrow_height(1)));
        height + EYEBROW_EYE_SPANS_A_RADIAN * self.pose().pitch_rad
    }

    fn span(&self, [from, to]: [usize; 2]) -> Point {
        self.points[to] - self.points[from]
    }

    fn middle(&self, pair: [usize; 2]) -> Point {
        Point::mean(pair.map(|index| self.points[index]))
    }

    /// A length over the distance between the eyes' outer corners, which no expression changes.
    fn eye_spans(&self, pixels: f32) -> f32 {
        pixels / self.span(OUTER_EYE_CORNERS).length().max(f32::EPSILON)
    }

    /// Measured from the eye's corners, so that a blink does not count.
    fn eyebrow_height(&self, side: usize) -> f32 {
        let eye = self.middle([OUTER_EYE_CORNERS[side], INNER_EYE_CORNERS[side]]);
        (eye - self.points[EYEBROW_PEAKS[side]]).dot(self.down)
    }
}

fn fraction_of([low, high]: [f32; 2], value: f32) -> f32 {
    ((value - low) / (high - low)).clamp(0.0, 1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The landmarks that are measured, on a head that faces the camera, after `turn` has moved each of them.
    fn head(eyebrow_rise: f32, turn: impl Fn(Point) -> Point) -> Face {
        let mut points = vec![Point::default(); 468];
        let mirrored = [
            (OUTER_EYE_CORNERS, [50.0, -30.0, 20.0]),
            (INNER_EYE_CORNERS, [20.0, -30.0, 20.0]),
            (EYEBROW_PEAKS, [40.0, -58.0 - eyebrow_rise, 10.0]),
            (TEMPLES, [80.0, -20.0, 90.0]),
            (BESIDE_THE_EARS, [80.0, 0.0, 90.0]),
            (MOUTH_CORNERS, [25.0, 50.0, 20.0]),
        ];
        for ([left, right], [x, y, z]) in mirrored {
            (points[left], points[right]) = (Point { x: -x, y, z }, Point { x, y, z });
        }
        for (index, y) in [(OUTER_LIPS[0], 35.0), (INNER_LIPS[0], 42.5), (INNER_LIPS[1], 57.5), (OUTER_LIPS[1], 65.0)] {
            points[index].y = y;
        }
        Face::new(points.into_iter().map(turn).collect(), Point::flat(640.0, 480.0), 1.0)
    }

    #[test]
    fn a_turn_or_a_nod_moves_the_pose_and_hardly_the_steady_aperture() {
        let (sin, cos) = 0.4_f32.sin_cos();
        // The nose swings toward the picture's left, which is the player's right; and then toward its top.
        let turned = head(0.0, |Point { x, y, z }| Point { x: x * cos + z * sin, y, z: z * cos - x * sin });
        let raised = head(0.0, |Point { x, y, z }| Point { x, y: y * cos + z * sin, z: z * cos - y * sin });
        assert!((turned.pose().yaw_rad - 0.4).abs() < 1e-3 && (raised.pose().pitch_rad - 0.4).abs() < 1e-3);
        assert!((head(0.0, |point| point).steady_aperture() - 0.3).abs() < 1e-4);
        assert!(turned.aperture() > 0.32 && (turned.steady_aperture() - 0.3).abs() < 1e-3);
        // These exact points show all of the nod, so `NOD_GAIN` overshoots a little.
        assert!(raised.aperture() < 0.28 && (0.3..0.315).contains(&raised.steady_aperture()));
    }

    #[test]
    fn eyebrows_are_measured_from_where_this_player_rests_them() {
        for resting_rise in [0.0, 9.0] {
            let [mut resting, mut raised] = [0.0, 7.0].map(|rise| head(resting_rise + rise, |point| point));
            let mut rest = resting.learn_resting_eyebrows(None);
            for _ in 0..150 {
                rest = raised.learn_resting_eyebrows(Some(rest));
            }
            assert_eq!((resting.eyebrows(), raised.eyebrows()), (0.0, 1.0));
        }
    }
}
