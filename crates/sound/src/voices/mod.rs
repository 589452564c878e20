//! The voices. Each turns a [`Tone`] into mono samples, one tick at a time.

mod brass;
mod classic;
mod drums;
mod lab;
mod ocarina;
mod recorder;
mod string;
mod wind;

use uncoil_music::Tone;
use uncoil_music::params::Params;

pub use self::brass::Brass;
pub(crate) use self::lab::LabVoice;
pub(crate) use self::{classic::Classic, drums::Drums, ocarina::Ocarina, recorder::Recorder, string::PluckedString};

pub trait Voice {
    /// Overwrites `tick` with one millisecond of sound, ramping across it from the tone before.
    ///
    /// The tone arrives in steps: the voice smooths breath and pitch, but starts a new note on its pitch.
    /// Continuous parameters arrive smoothed. Full breath peaks near 0.5.
    fn render(&mut self, tone: &Tone, params: &Params, tick: &mut [f32]);

    /// Falls silent at once and forgets the last note.
    fn reset(&mut self);
}
