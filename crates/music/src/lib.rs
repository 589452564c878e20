//! Pitch, tubes, embouchure, gestures and parameters for Uncoil.
