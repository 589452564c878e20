//! The synthesiser, its effects and its files, measured in the sound that they make.

mod effects;
mod files;
mod lab_voice;
mod measure;
mod robustness;
mod rooms;
mod voices;

#[global_allocator]
static ALLOCATOR: assert_no_alloc::AllocDisabler = assert_no_alloc::AllocDisabler;
