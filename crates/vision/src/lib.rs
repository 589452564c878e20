//! Frames, and face and hand tracking for Uncoil.
//!
//! A [`Frame`] comes from a camera's bytes or from a [`Clip`]. A [`FaceTracker`] and a [`HandTracker`] run
//! MediaPipe's networks on it, through the process's one [`Runtime`].

mod clip;
mod detector;
mod face;
mod frame;
mod geometry;
mod hand;
mod runtime;

pub use clip::{Clip, ClipError};
pub use face::{FACE_MESH_EDGES, Face, FaceOsc, FaceTracker, HeadPose, LIP_RINGS};
pub use frame::{Frame, FrameError};
pub use geometry::FramePoint;
pub use hand::{FingerCalibration, FingerCalibrationError, FingerValves, HAND_BONES, Hand, HandTracker};
pub use runtime::{InferenceError, Runtime};
