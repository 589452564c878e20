//! The sections of the stage's panel. Each is a system that is handed the `Ui` to fill.

pub(super) mod devices;
pub(super) mod effects;
pub(super) mod picture;
pub(super) mod player;
pub(super) mod set_list;
pub(super) mod sound;
