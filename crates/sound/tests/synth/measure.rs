//! Plays sounds and measures them.

use std::f32::consts::TAU;

use realfft::RealFftPlanner;
use uncoil_music::params::{self, Params};
use uncoil_music::{Gesture, Lips};
use uncoil_sound::Synth;
use uncoil_sound::effects::{Chain, make_dry};

pub const RATE_HZ: u32 = 48_000;

/// Applies settings such as `wah.on=true wah.q=4`.
pub fn with(mut params: Params, settings: &str) -> Params {
    for setting in settings.split_whitespace() {
        let (id, value) = setting.split_once('=').unwrap();
        let param = params::find(id).unwrap_or_else(|| panic!("there is no {id}"));
        params.set(param, param.parse(value).unwrap());
    }
    params
}

/// No effects and no room, and then these settings.
pub fn dry(settings: &str) -> Params {
    let mut params = Params::default();
    make_dry(&mut params);
    with(params, settings)
}

pub fn note(note: f32, breath: f32) -> Gesture {
    Gesture { lips: Lips::note(note), breath: Gesture::byte(breath), ..Gesture::REST }
}

pub fn hold(synth: &mut Synth, gesture: Gesture, params: &Params, ticks: usize) -> Vec<f32> {
    let mut left = Vec::new();
    for _ in 0..ticks {
        synth.follow_room(params);
        left.extend(synth.tick(&gesture, params, None).iter().map(|frame| frame[0]));
    }
    left
}

/// The half second after a note's first 300 ms.
pub fn steady(rate_hz: u32, gesture: Gesture, params: &Params) -> Vec<f32> {
    let mut synth = Synth::new(rate_hz, 1, params);
    hold(&mut synth, gesture, params, 300);
    hold(&mut synth, gesture, params, 500)
}

pub fn sine(hz: f32, level: f32, rate_hz: u32, frames: usize) -> Vec<[f32; 2]> {
    let phase = |frame: usize| (frame as f64 * f64::from(hz) / f64::from(rate_hz)).fract() as f32;
    (0..frames).map(|frame| [level * (TAU * phase(frame)).sin(); 2]).collect()
}

pub fn left(frames: &[[f32; 2]]) -> Vec<f32> {
    frames.iter().map(|frame| frame[0]).collect()
}

pub fn through(params: &Params, mut frames: Vec<[f32; 2]>) -> Vec<[f32; 2]> {
    Chain::new(RATE_HZ, 1, params).process(&mut frames, params);
    frames
}

/// The answer to a unit impulse, taken at a level that leaves the limiter idle.
pub fn impulse_response(chain: &mut Chain, params: &Params, frames: usize) -> Vec<[f32; 2]> {
    let mut response = vec![[0.0; 2]; frames];
    response[0] = [0.5; 2];
    chain.process(&mut response, params);
    response.iter().map(|frame| frame.map(|sample| 2.0 * sample)).collect()
}

pub fn peak(samples: &[f32]) -> f32 {
    samples.iter().fold(0.0, |peak, sample| peak.max(sample.abs()))
}

pub fn rms(samples: &[f32]) -> f32 {
    (samples.iter().map(|sample| sample * sample).sum::<f32>() / samples.len() as f32).sqrt()
}

pub fn decibels(ratio: f32) -> f32 {
    20.0 * ratio.log10()
}

pub fn cents(hz: f32, reference_hz: f32) -> f32 {
    1200.0 * (hz / reference_hz).log2()
}

/// The largest third difference. A low tone has next to none, and a step or a corner has much.
pub fn roughness(samples: &[f32]) -> f32 {
    samples.windows(4).map(|w| (w[3] - 3.0 * w[2] + 3.0 * w[1] - w[0]).abs()).fold(0.0, f32::max)
}

pub struct Spectrum {
    pub bin_hz: f32,
    pub magnitudes: Vec<f32>,
}

impl Spectrum {
    /// Of a response that has died away, so that magnitudes are gains.
    pub fn unwindowed(samples: &[f32], rate_hz: u32) -> Self {
        let mut padded = samples.to_vec();
        padded.resize((2 * samples.len()).next_power_of_two(), 0.0);
        let plan = RealFftPlanner::new().plan_fft_forward(padded.len());
        let mut bins = plan.make_output_vec();
        plan.process(&mut padded, &mut bins).unwrap();
        Self { bin_hz: rate_hz as f32 / padded.len() as f32, magnitudes: bins.iter().map(|bin| bin.norm()).collect() }
    }

    /// Under a Blackman–Harris window, whose side lobes are 92 dB down. A sine's magnitude is its amplitude.
    pub fn of(samples: &[f32], rate_hz: u32) -> Self {
        let length = samples.len() as f32;
        let window = |x: f32| 0.35875 - 0.48829 * x.cos() + 0.14128 * (2.0 * x).cos() - 0.01168 * (3.0 * x).cos();
        let scale = 2.0 / (0.35875 * length);
        let windowed = samples.iter().enumerate().map(|(at, sample)| scale * sample * window(TAU * at as f32 / length));
        Self::unwindowed(&windowed.collect::<Vec<_>>(), rate_hz)
    }

    pub fn at(&self, hz: f32) -> f32 {
        self.magnitudes[(hz / self.bin_hz).round() as usize]
    }

    fn bins(&self) -> impl Iterator<Item = (f32, f32)> {
        self.magnitudes.iter().enumerate().map(|(bin, magnitude)| (bin as f32 * self.bin_hz, *magnitude))
    }

    /// The frequency and the magnitude of the highest peak in a band.
    pub fn peak_between(&self, low_hz: f32, high_hz: f32) -> (f32, f32) {
        let bins = (low_hz / self.bin_hz).max(1.0) as usize..=(high_hz / self.bin_hz).ceil() as usize;
        let bin = bins.max_by(|&a, &b| self.magnitudes[a].total_cmp(&self.magnitudes[b])).unwrap();
        let [below, at, above] = [bin - 1, bin, bin + 1].map(|bin| self.magnitudes[bin].ln());
        let offset = 0.5 * (below - above) / (below - 2.0 * at + above);
        ((bin as f32 + offset) * self.bin_hz, self.magnitudes[bin])
    }

    /// The share of the power that lies at the frequencies which `counts`.
    pub fn share(&self, counts: impl Fn(f32) -> bool) -> f32 {
        self.mean(|hz| f32::from(counts(hz)))
    }

    pub fn centroid_hz(&self) -> f32 {
        self.mean(|hz| hz)
    }

    fn mean(&self, of: impl Fn(f32) -> f32) -> f32 {
        let weighted: f32 = self.bins().map(|(hz, magnitude)| of(hz) * magnitude * magnitude).sum();
        weighted / self.magnitudes.iter().map(|magnitude| magnitude * magnitude).sum::<f32>()
    }
}
