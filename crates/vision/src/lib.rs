//! Frames, and face and hand tracking for Uncoil.
