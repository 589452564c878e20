//! Turns bent fingers into pressed valves.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::Hand;

const FINGER_NAMES: [&str; 4] = ["index", "middle", "ring", "little"];
/// A pose needs this many readings, for their spread to mean something.
const MIN_SAMPLES: usize = 5;
/// The shortest stroke that stands clear of the tracker's jitter.
const MIN_STROKE_DEG: f32 = 12.0;
/// A valve goes down this far past the middle of its stroke, and comes up as far before it, in strokes.
const HYSTERESIS: f32 = 0.12;
/// One more frame at 30 a second must agree, so fingers that land a frame apart make one note.
const SETTLING: Duration = Duration::from_millis(30);
/// However restless the fingers, a change sounds after this many settling times.
const MAX_SETTLINGS: u32 = 4;
/// Valves stay as they were for this long without a hand, which covers one search of the tracker.
const HOLD_WITHOUT_HAND: Duration = Duration::from_millis(350);

/// Each finger's curl with its valve up and down, from the index to the little finger.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct FingerCalibration {
    pub up_deg: [f32; 4],
    pub down_deg: [f32; 4],
}

/// Straight against well bent, which suits any hand.
impl Default for FingerCalibration {
    fn default() -> Self {
        Self { up_deg: [20.0; 4], down_deg: [105.0; 4] }
    }
}

/// Why two poses make no calibration. A finger is counted from 0, the index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FingerCalibrationError {
    #[error("Your hand was not seen for long enough. Hold it up beside your face, and try again.")]
    HandNotSeen,
    #[error("Your fingers were more bent when up than when down. Lift them first, then press.")]
    Reversed,
    #[error("Your {} finger hardly moved. Bend it further, with your palm toward the camera.", FINGER_NAMES[finger % 4])]
    StrokeTooSmall { finger: usize },
    #[error("Your {} finger did not hold still. Keep each pose until told, or add light.", FINGER_NAMES[finger % 4])]
    Unsteady { finger: usize },
}

impl FingerCalibration {
    /// From readings of [`Hand::curls_deg`] with all fingers up, and with all down. Stray readings, such as
    /// those taken while the fingers were still on their way, do no harm.
    pub fn from_samples(up: &[[f32; 4]], down: &[[f32; 4]]) -> Result<Self, FingerCalibrationError> {
        let (up, down) = (Pose::of(up)?, Pose::of(down)?);
        let strokes_deg: [f32; 4] = std::array::from_fn(|finger| down.median_deg[finger] - up.median_deg[finger]);
        if strokes_deg.iter().all(|&stroke| stroke <= -MIN_STROKE_DEG) {
            return Err(FingerCalibrationError::Reversed);
        }
        for (finger, stroke_deg) in strokes_deg.into_iter().enumerate() {
            if stroke_deg < MIN_STROKE_DEG {
                return Err(FingerCalibrationError::StrokeTooSmall { finger });
            }
            if up.spread_deg[finger].max(down.spread_deg[finger]) > stroke_deg / 2.0 {
                return Err(FingerCalibrationError::Unsteady { finger });
            }
        }
        Ok(Self { up_deg: up.median_deg, down_deg: down.median_deg })
    }

    /// How far each finger is through its stroke: 0 up, 1 down. A finger whose stored angles make no sense,
    /// as after an edit by hand, uses the default ones.
    pub fn travel(&self, curls_deg: [f32; 4]) -> [f32; 4] {
        std::array::from_fn(|finger| {
            let is_sound = (1.0..=360.0).contains(&(self.down_deg[finger] - self.up_deg[finger]));
            let Self { up_deg, down_deg } = if is_sound { *self } else { Self::default() };
            ((curls_deg[finger] - up_deg[finger]) / (down_deg[finger] - up_deg[finger])).clamp(0.0, 1.0)
        })
    }
}

struct Pose {
    median_deg: [f32; 4],
    /// From the first quartile to the third.
    spread_deg: [f32; 4],
}

impl Pose {
    fn of(samples: &[[f32; 4]]) -> Result<Self, FingerCalibrationError> {
        let mut samples: Vec<_> = samples.iter().filter(|curls| curls.iter().all(|curl| curl.is_finite())).collect();
        if samples.len() < MIN_SAMPLES {
            return Err(FingerCalibrationError::HandNotSeen);
        }
        let quartiles = [0, 1, 2, 3].map(|finger| {
            samples.sort_by(|a, b| a[finger].total_cmp(&b[finger]));
            [1, 2, 3].map(|quarters| samples[samples.len() * quarters / 4][finger])
        });
        Ok(Self {
            median_deg: quartiles.map(|[_, median, _]| median),
            spread_deg: quartiles.map(|[low, _, high]| high - low),
        })
    }
}

/// The valves that a hand holds down.
#[derive(Clone, Debug)]
pub struct FingerValves {
    calibration: FingerCalibration,
    /// What the fingers say now, and what has been passed on.
    fingers: u8,
    sounding: u8,
    seen_at: Option<Duration>,
    /// When the fingers last changed, and when they last agreed with `sounding`.
    moved_at: Duration,
    agreed_at: Duration,
}

impl FingerValves {
    pub fn new(calibration: FingerCalibration) -> Self {
        Self {
            calibration,
            fingers: 0,
            sounding: 0,
            seen_at: None,
            moved_at: Duration::ZERO,
            agreed_at: Duration::ZERO,
        }
    }

    /// The valves down, given the frame at time `at`. Bit 0 is valve 1, the index finger.
    pub fn update(&mut self, hand: Option<&Hand>, at: Duration) -> u8 {
        let Some(hand) = hand else {
            if self.seen_at.is_some_and(|then| at.abs_diff(then) > HOLD_WITHOUT_HAND) {
                (self.seen_at, self.fingers, self.sounding) = (None, 0, 0);
            }
            return self.sounding;
        };
        let is_first = self.seen_at.replace(at).is_none();
        let mut fingers = 0;
        for (finger, travel) in self.calibration.travel(hand.curls_deg).into_iter().enumerate() {
            let threshold = match self.fingers >> finger & 1 {
                _ if is_first => 0.5,
                0 => 0.5 + HYSTERESIS,
                _ => 0.5 - HYSTERESIS,
            };
            fingers |= u8::from(travel > threshold) << finger;
        }
        if self.fingers == self.sounding {
            self.agreed_at = at;
        }
        if fingers != self.fingers {
            (self.fingers, self.moved_at) = (fingers, at);
        }
        let has_settled = at.abs_diff(self.moved_at) >= SETTLING;
        let is_overdue = at.abs_diff(self.agreed_at) >= SETTLING.saturating_mul(MAX_SETTLINGS);
        if is_first || has_settled || is_overdue {
            self.sounding = fingers;
        }
        self.sounding
    }
}

#[cfg(test)]
mod tests {
    use super::{FingerCalibrationError::*, *};

    const SMALL_STROKE: FingerCalibration = FingerCalibration { up_deg: [30.0; 4], down_deg: [50.0; 4] };

    /// The valves at each frame of a 30 Hz stream. A frame gives the first two fingers' curls, or no hand.
    fn play(frames: impl IntoIterator<Item = Option<[f32; 2]>>) -> Vec<u8> {
        let mut valves = FingerValves::new(SMALL_STROKE);
        let hand =
            |[index, middle]: [f32; 2]| Hand { landmarks: Default::default(), curls_deg: [index, middle, 30.0, 30.0] };
        let times = (0..).map(|frame| Duration::from_secs(frame) / 30);
        frames.into_iter().zip(times).map(|(curls, at)| valves.update(curls.map(hand).as_ref(), at)).collect()
    }

    #[test]
    fn fingers_that_land_a_frame_apart_make_one_note() {
        let frames = [[30.0, 30.0], [50.0, 30.0], [50.0, 50.0], [50.0, 50.0]];
        assert_eq!(play(frames.map(Some)), [0, 0, 0, 0b11]);
    }

    #[test]
    fn the_first_reading_is_immediate_and_a_wavering_finger_holds_its_valve() {
        let wavering = [41.0, 38.5, 38.5, 38.5, 30.0, 30.0, 41.5, 41.5, 41.5];
        assert_eq!(play(wavering.map(|curl| Some([curl, 30.0]))), [1, 1, 1, 1, 1, 0, 0, 0, 0]);
    }

    #[test]
    fn a_restless_finger_does_not_silence_the_others() {
        let restless = (0..8).map(|frame| Some([if frame == 0 { 30.0 } else { 50.0 }, [30.0, 50.0][frame % 2]]));
        assert_eq!(play(restless)[6] & 1, 1);
    }

    #[test]
    fn valves_outlast_a_blink_of_the_tracker_but_not_the_hand() {
        let valves = play([Some([50.0, 30.0])].into_iter().chain([None; 15]));
        assert_eq!((valves[9], valves[15]), (1, 0));
    }

    #[test]
    fn a_small_stroke_calibrates_despite_stray_readings() {
        let mut down = [[50.0; 4]; 20];
        down[..3].copy_from_slice(&[[30.0; 4], [f32::NAN; 4], [170.0; 4]]);
        assert_eq!(FingerCalibration::from_samples(&[[30.0; 4]; 20], &down), Ok(SMALL_STROKE));
    }

    #[test]
    fn a_failed_calibration_says_what_to_change() {
        let after_up = |down: &[[f32; 4]]| FingerCalibration::from_samples(&[[30.0; 4]; 9], down).unwrap_err();
        assert_eq!(after_up(&[[90.0; 4]; 2]), HandNotSeen);
        assert_eq!(after_up(&[[5.0; 4]; 9]), Reversed);
        assert_eq!(after_up(&[[40.0; 4], [90.0; 4]].repeat(5)), Unsteady { finger: 0 });
        assert!(after_up(&[[90.0, 90.0, 35.0, 90.0]; 9]).to_string().contains("ring finger hardly moved"));
    }

    #[test]
    fn stored_angles_that_make_no_sense_give_way_to_the_defaults() {
        let stored = r#"{"up_deg": [30, 30, 90, 30], "down_deg": [50, 30, 50, 1e30]}"#;
        let calibration: FingerCalibration = serde_json::from_str(stored).unwrap();
        let travel = calibration.travel([45.0; 4]);
        assert_eq!(travel[0], 0.75);
        assert_eq!(travel[1..], FingerCalibration::default().travel([45.0; 4])[1..]);
    }
}
