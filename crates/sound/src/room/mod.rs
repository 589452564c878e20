//! Rooms: a synthetic one, or an impulse response from a file. Build and free them off the audio thread.

mod convolver;

use std::fmt;
use std::path::Path;

use realfft::RealFftPlanner;
use uncoil_music::files::FileError;
use uncoil_music::params::Params;
use uncoil_music::params::effects::{ROOM_DAMPING, ROOM_DECAY};

use self::convolver::Convolver;
use crate::dsp::{INAUDIBLE, NEPERS_IN_60_DB, Noise, OnePole, flush, peak, supported_rate};
use crate::file::{AudioReader, Resampler};

const MAX_RESPONSE_S: u32 = 10;
/// Each early reflection's time, and its gains in the left and the right ear.
const REFLECTIONS: [(f32, [f32; 2]); 3] = [(0.018, [0.70, 0.60]), (0.032, [0.43, 0.50]), (0.055, [0.35, 0.35])];
/// The tail falls as e^(−6t/τ).
const NEPERS_PER_DECAY: f32 = 6.0;
/// Damping acts above this frequency, where at its full the tail dies six times as fast. Both are chosen by judgement.
const DAMPING_HZ: f32 = 2000.0;
const FULL_DAMPING: f32 = 5.0;
/// Where brass has its power. A response is scaled to leave the level in this band as it is.
const LOUDNESS_BAND_HZ: (f32, f32) = (80.0, 2000.0);

/// The parameters that a synthetic room is built from. The rest take effect without a rebuild.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RoomShape {
    decay_s: f32,
    damping: f32,
}

impl RoomShape {
    pub fn of(params: &Params) -> Self {
        Self { decay_s: params.get(ROOM_DECAY), damping: params.get(ROOM_DAMPING) }
    }

    pub fn write_to(self, params: &mut Params) {
        params.set(ROOM_DECAY, self.decay_s);
        params.set(ROOM_DAMPING, self.damping);
    }
}

/// An impulse response for each ear, ready to be played through.
pub struct Room {
    ears: [Convolver; 2],
    shape: Option<RoomShape>,
    length_frames: usize,
    /// Frames until the last sound that came in has passed through the whole response.
    ringing_frames: usize,
}

impl Room {
    /// The same shape and rate always give the same room.
    pub fn synthetic(rate_hz: u32, shape: RoomShape) -> Self {
        let rate_hz = supported_rate(rate_hz);
        Self::new([0, 1].map(|ear| synthetic_response(rate_hz as f32, shape, ear)), rate_hz, Some(shape))
    }

    /// The response in an audio file of at most ten seconds, resampled, and scaled to keep the sound's level.
    pub fn from_file(path: &Path, rate_hz: u32) -> Result<Self, FileError> {
        let rate_hz = supported_rate(rate_hz);
        let mut reader = AudioReader::open(path)?;
        let mut resampler = Resampler::new(reader.rate_hz(), rate_hz);
        let mut allowance = (MAX_RESPONSE_S * reader.rate_hz()) as usize;
        let mut frames = Vec::new();
        while let Some(block) = reader.read()? {
            allowance = allowance.checked_sub(block.len()).ok_or_else(|| {
                FileError::new(path, format!("an impulse response may last {MAX_RESPONSE_S} seconds at most; trim it"))
            })?;
            frames.extend_from_slice(resampler.process(block));
        }
        frames.extend_from_slice(resampler.finish());
        if peak(frames.as_flattened()) < INAUDIBLE {
            return Err(FileError::new(path, "it is silent; choose a recording of a clap or an impulse in a room"));
        }
        let mut ears = [0, 1].map(|ear| frames.iter().map(|frame| frame[ear]).collect::<Vec<_>>());
        let gain = ears.iter().map(|ear| power_gain(ear, rate_hz as f32)).fold(0.0, f32::max).sqrt();
        ears.iter_mut().flatten().for_each(|tap| *tap = flush(*tap / gain));
        Ok(Self::new(ears, rate_hz, None))
    }

    fn new(responses: [Vec<f32>; 2], rate_hz: u32, shape: Option<RoomShape>) -> Self {
        let step = if rate_hz > 100_000 { 128 } else { 64 };
        let mut planner = RealFftPlanner::new();
        let ears = responses.each_ref().map(|response| Convolver::new(response, step, &mut planner));
        Self { ears, shape, length_frames: responses[0].len(), ringing_frames: 0 }
    }

    pub(crate) fn shape(&self) -> Option<RoomShape> {
        self.shape
    }

    pub(crate) fn is_quiet(&self) -> bool {
        self.ringing_frames == 0
    }

    /// Replaces the sound by the room's answer. A quiet room costs nothing.
    pub(crate) fn process(&mut self, frames: &mut [[f32; 2]]) {
        // A sound this faint leaves no audible tail.
        if peak(frames.as_flattened()) > 0.1 * INAUDIBLE {
            self.ringing_frames = self.length_frames + frames.len();
        } else if self.is_quiet() {
            return frames.fill([0.0; 2]);
        }
        for (ear, convolver) in self.ears.iter_mut().enumerate() {
            convolver.process(frames.iter_mut().map(|frame| &mut frame[ear]));
        }
        self.ringing_frames = self.ringing_frames.saturating_sub(frames.len());
        if self.is_quiet() {
            self.clear();
        }
    }

    pub(crate) fn clear(&mut self) {
        self.ears.iter_mut().for_each(Convolver::clear);
        self.ringing_frames = 0;
    }
}

impl fmt::Debug for Room {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Room").field("shape", &self.shape).field("frames", &self.length_frames).finish_non_exhaustive()
    }
}

/// Decaying noise of unit energy, down to −60 dB, plus the reflections; then all of it scaled to unit energy.
fn synthetic_response(rate_hz: f32, shape: RoomShape, ear: usize) -> Vec<f32> {
    let nepers_per_frame = NEPERS_PER_DECAY / (shape.decay_s * rate_hz);
    let reflected_energy: f32 = REFLECTIONS.iter().map(|(_, gains)| gains[ear] * gains[ear]).sum();
    let scale = (1.0 + reflected_energy).sqrt().recip();
    let falls = [1.0, 1.0 + FULL_DAMPING * shape.damping].map(|speed| f64::from(-speed * nepers_per_frame).exp());
    // Uniform noise has a power of 1/3, and the squared envelope sums to 1 / (2 · nepers a frame).
    let mut levels = [f64::from(scale * (6.0 * nepers_per_frame).sqrt()); 2];
    let (mut noise, mut crossover) = (Noise::new(ear as u64, "room"), OnePole::default());
    let coefficient = OnePole::coefficient(DAMPING_HZ / rate_hz);
    let mut response = vec![0.0; (NEPERS_IN_60_DB / nepers_per_frame) as usize];
    for tap in &mut response {
        let white = noise.white();
        let lows = crossover.low_pass(white, coefficient);
        *tap = levels[0] as f32 * lows + levels[1] as f32 * (white - lows);
        levels = [levels[0] * falls[0], levels[1] * falls[1]];
    }
    for (time_s, gains) in REFLECTIONS {
        response[(time_s * rate_hz).round() as usize] += scale * gains[ear];
    }
    response
}

/// A response's mean power gain: in the band of brass, or overall if that is more.
fn power_gain(response: &[f32], rate_hz: f32) -> f32 {
    let [bottom, top] = [LOUDNESS_BAND_HZ.0, LOUDNESS_BAND_HZ.1].map(|hz| OnePole::coefficient(hz / rate_hz));
    let energy_in_band = |taps: &[f32]| {
        let [mut high_pass, mut low_pass] = [OnePole::default(); 2];
        let padded = taps.iter().copied().chain(std::iter::repeat_n(0.0, rate_hz as usize / 50));
        padded.map(|tap| f64::from(low_pass.low_pass(high_pass.high_pass(tap, bottom), top)).powi(2)).sum::<f64>()
    };
    let energy: f64 = response.iter().map(|&tap| f64::from(tap).powi(2)).sum();
    energy.max(energy_in_band(response) / energy_in_band(&[1.0])) as f32
}
