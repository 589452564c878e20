//! Between a device's sample formats and channels, and our floats.

use cpal::{Data, I24, Sample, SampleFormat, U24};

/// Runs `$body` with `$type` as the Rust type of a sample format. One-bit DSD has none.
macro_rules! with_sample_type {
    ($format:expr, $type:ident => $body:block) => {
        with_sample_type!($format, $type, $body, I8 i8, I16 i16, I24 I24, I32 i32, I64 i64,
            U8 u8, U16 u16, U24 U24, U32 u32, U64 u64, F32 f32, F64 f64)
    };
    ($format:expr, $type:ident, $body:block, $($name:ident $rust:ty),*) => {
        match $format {
            $(SampleFormat::$name => { type $type = $rust; $body })*
            _ => {}
        }
    };
}

/// The largest float that still fits a 24-bit sample. At 1.0 it would wrap round.
const FULL_SCALE: f32 = 1.0 - 1.0 / (1 << 23) as f32;

/// Fills a device's buffer, a `scratch` at a time, with what `render` makes.
pub(super) fn write(data: &mut Data, scratch: &mut [f32], mut render: impl FnMut(&mut [f32])) {
    with_sample_type!(data.sample_format(), T => {
        for chunk in data.as_slice_mut::<T>().unwrap_or_default().chunks_mut(scratch.len()) {
            let floats = &mut scratch[..chunk.len()];
            render(floats);
            for (sample, &float) in chunk.iter_mut().zip(&*floats) {
                *sample = T::from_sample(finite(float).clamp(-1.0, FULL_SCALE));
            }
        }
    });
}

/// Hands a device's buffer to `hear`, a `scratch` at a time.
pub(super) fn read(data: &Data, scratch: &mut [f32], mut hear: impl FnMut(&mut [f32])) {
    with_sample_type!(data.sample_format(), T => {
        for chunk in data.as_slice::<T>().unwrap_or_default().chunks(scratch.len()) {
            let floats = &mut scratch[..chunk.len()];
            for (float, &sample) in floats.iter_mut().zip(chunk) {
                *float = finite(f32::from_sample(sample));
            }
            hear(floats);
        }
    });
}

fn finite(sample: f32) -> f32 {
    if sample.is_finite() { sample } else { 0.0 }
}

/// Makes mono by following the loudest channel. An average would halve one microphone on a two-input
/// interface, and cancel a laptop's pair when they are wired in opposite phase.
pub(super) struct LoudestChannel {
    energies: Vec<f32>,
    chosen: usize,
    keep_per_frame: f32,
}

impl LoudestChannel {
    const MEMORY_S: f32 = 0.3;
    /// Another channel takes over only when it is 3 dB louder, so that a matched pair never alternates.
    const TAKEOVER: f32 = 2.0;

    pub fn new(channels: usize, rate_hz: u32) -> Self {
        Self {
            energies: vec![0.0; channels.max(1)],
            chosen: 0,
            keep_per_frame: (-1.0 / (Self::MEMORY_S * rate_hz as f32)).exp(),
        }
    }

    pub fn pick<'a>(&mut self, interleaved: &'a mut [f32]) -> &'a [f32] {
        let channels = self.energies.len();
        let frames = interleaved.len() / channels;
        let keep = self.keep_per_frame.powi(frames as i32);
        for (channel, energy) in self.energies.iter_mut().enumerate() {
            let samples = interleaved.iter().skip(channel).step_by(channels);
            // The tiny term keeps a silent channel's energy out of the denormals.
            *energy = finite(*energy * keep + samples.map(|x| x * x).sum::<f32>()) + 1e-20;
        }
        for channel in 0..channels {
            if self.energies[channel] > Self::TAKEOVER * self.energies[self.chosen] {
                self.chosen = channel;
            }
        }
        for frame in 0..frames {
            interleaved[frame] = interleaved[frame * channels + self.chosen];
        }
        &interleaved[..frames]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_format_carries_full_scale_without_wrapping() {
        use SampleFormat::*;
        let sent = [0.0, 0.5, -0.5, 1.0, -1.0, 7.0, f32::NAN];
        let expected = [0.0, 0.5, -0.5, 1.0, -1.0, 1.0, 0.0];
        for format in [I8, I16, I24, I32, I64, U8, U16, U24, U32, U64, F32, F64] {
            let mut memory = [0_u64; 7];
            // SAFETY: `memory` is aligned and long enough for seven samples of any format.
            let mut data = unsafe { Data::from_parts(memory.as_mut_ptr().cast(), 7, format) };
            let mut source = sent.iter();
            write(&mut data, &mut [0.0; 4], |out| out.fill_with(|| *source.next().unwrap()));
            let mut heard = Vec::new();
            read(&data, &mut [0.0; 3], |floats| heard.extend_from_slice(floats));
            assert_eq!(heard.len(), 7);
            for (heard, expected) in heard.iter().zip(expected) {
                // One step of an 8-bit sample.
                assert!((heard - expected).abs() <= 1.0 / 128.0, "{format}: {heard}");
            }
        }
    }

    #[test]
    fn a_microphone_on_any_input_keeps_its_level() {
        let mono_of = |channels, frames: &mut [f32]| LoudestChannel::new(channels, 48_000).pick(frames).to_vec();
        assert_eq!(mono_of(3, &mut [0.0, 0.0, 0.5, 0.0, 0.0, -0.25]), [0.5, -0.25]);
        assert_eq!(mono_of(2, &mut [0.5, -0.5, -0.25, 0.25]), [0.5, -0.25]);
    }
}
