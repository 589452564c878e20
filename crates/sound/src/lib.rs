//! Voices, effects, the breath gate and analysis for Uncoil.
