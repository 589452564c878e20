//! Changes the rate of a stream, keeping its timing and its length.

use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Fft, FixedSync, Resampler as _};

use crate::dsp::supported_rate;

const CHUNK_FRAMES: usize = 1024;

/// A chunk that is an even number of frames at both rates. The engine's delay is half of it, and is dropped exactly.
fn even_chunk(from_hz: u32, to_hz: u32) -> usize {
    let (mut divisor, mut rest) = (from_hz, to_hz);
    while rest > 0 {
        (divisor, rest) = (rest, divisor % rest);
    }
    CHUNK_FRAMES.next_multiple_of(2 * (from_hz / divisor) as usize)
}

/// It allocates, so it is for files and not for the audio thread.
pub struct Resampler {
    /// `None` when the rates are the same.
    engine: Option<Fft<f32>>,
    from_hz: u64,
    to_hz: u64,
    waiting: Vec<[f32; 2]>,
    output: Vec<[f32; 2]>,
    /// How much of the engine's delay has yet to be dropped.
    delay_frames: usize,
    frames_in: u64,
    frames_out: u64,
}

impl Resampler {
    /// A rate outside [`RATES_HZ`](crate::RATES_HZ) is taken as the nearest inside.
    pub fn new(from_hz: u32, to_hz: u32) -> Self {
        let (from_hz, to_hz) = (supported_rate(from_hz), supported_rate(to_hz));
        // It refuses only a rate or a chunk of zero.
        let build = || Fft::new(from_hz as usize, to_hz as usize, even_chunk(from_hz, to_hz), 2, FixedSync::Both).ok();
        let engine = (from_hz != to_hz).then(build).flatten();
        Self {
            delay_frames: engine.as_ref().map_or(0, Fft::output_delay),
            engine,
            from_hz: from_hz.into(),
            to_hz: to_hz.into(),
            waiting: Vec::new(),
            output: Vec::new(),
            frames_in: 0,
            frames_out: 0,
        }
    }

    /// Takes any number of frames, and gives those that are ready.
    pub fn process(&mut self, frames: &[[f32; 2]]) -> &[[f32; 2]] {
        self.frames_in += frames.len() as u64;
        self.waiting.extend_from_slice(frames);
        self.output.clear();
        self.convert();
        self.frames_out += self.output.len() as u64;
        &self.output
    }

    /// Gives the rest, after the last [`Resampler::process`].
    pub fn finish(&mut self) -> &[[f32; 2]] {
        let owed = (self.frames_in * self.to_hz).div_ceil(self.from_hz).saturating_sub(self.frames_out) as usize;
        self.output.clear();
        while self.output.len() < owed {
            self.waiting.extend([[0.0; 2]; CHUNK_FRAMES]);
            self.convert();
        }
        self.output.truncate(owed);
        self.frames_out += owed as u64;
        &self.output
    }

    fn convert(&mut self) {
        let Some(engine) = &mut self.engine else {
            return self.output.append(&mut self.waiting);
        };
        let (chunk_in, chunk_out) = (engine.input_frames_next(), engine.output_frames_next());
        for chunk in self.waiting.chunks_exact(chunk_in) {
            let start = self.output.len();
            self.output.resize(start + chunk_out, [0.0; 2]);
            let from = InterleavedSlice::new(chunk.as_flattened(), 2, chunk_in);
            let to = InterleavedSlice::new_mut(self.output[start..].as_flattened_mut(), 2, chunk_out);
            // All three fail only on buffers of the wrong length, and these have the lengths that it asked for.
            if let (Ok(from), Ok(mut to)) = (from, to) {
                let _ = engine.process_into_buffer(&from, &mut to, None);
            }
        }
        self.waiting.drain(..self.waiting.len() - self.waiting.len() % chunk_in);
        let dropped = self.delay_frames.min(self.output.len());
        self.output.drain(..dropped);
        self.delay_frames -= dropped;
    }
}
