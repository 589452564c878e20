//! The timbre lab's engine: takes a sound apart into partials after McAulay and Quatieri, and puts it together again.
//!
//! Amplitudes are linear, and 1 is a sinusoid at full scale. Long jobs take a `progress` function, which hears how much
//! is done, from 0 to 1, and answers whether to go on.

mod analysis;
mod bezier;
mod character;
mod edit;
mod export;
mod oscillator;
mod partial;
mod peaks;
mod project;
mod refine;
mod render;
mod settings;
mod sound;
mod stft;
mod stored;
mod survey;
mod trace;
mod tracker;
mod voice;

pub use analysis::analyse;
pub use character::{Character, detect};
pub use edit::Editor;
pub use partial::{Curve, Handle, Kind, Partial, Point};
pub use peaks::{Peak, Spectrum, peaks_at, spectrum_at};
pub use project::{Filters, Project};
pub use render::render;
pub use settings::Settings;
pub use sound::Sound;
pub use trace::{contour, explore};
pub use voice::timbre_of;
