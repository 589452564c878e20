//! The timbre lab's engine, measured in the partials that it finds and the sound that it makes of them.

mod analysis;
mod editing;
mod files;
mod signals;
mod tracing;
