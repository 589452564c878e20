//! Plays the voice, and measures what comes out.

use std::f64::consts::TAU;

use realfft::RealFftPlanner;
use uncoil_music::params::{Params, voice};
use uncoil_music::{Gesture, Instrument, Lips, Tone};
use uncoil_sound::voices::{Brass, Voice};

pub const RATE_HZ: u32 = 48_000;

/// The defaults, without breath noise.
pub fn clean(instrument: Instrument) -> Params {
    let mut params = Params::default();
    params.choose(voice::INSTRUMENT, instrument);
    params.set(voice::BREATH_NOISE, 0.0);
    params
}

pub fn blown(lips: Lips, breath: f32) -> Gesture {
    Gesture { breath: Gesture::byte(breath), lips, ..Gesture::REST }
}

pub fn note(note: i32, breath: f32) -> Gesture {
    blown(Lips::note(note as f32), breath)
}

pub fn pitch_hz(gesture: &Gesture, params: &Params) -> f32 {
    Tone::of(gesture, params).pitch_hz
}

/// Plays the gesture that `score` gives for each millisecond.
pub fn perform(params: &Params, rate_hz: u32, millis: usize, score: impl Fn(usize) -> Gesture) -> Sound {
    let mut brass = Brass::new(rate_hz, 1);
    let frame = |millis: usize| millis * rate_hz as usize / 1000;
    let mut samples = vec![0.0; frame(millis)];
    for now in 0..millis {
        brass.render(&Tone::of(&score(now), params), params, &mut samples[frame(now)..frame(now + 1)]);
    }
    Sound { samples, rate_hz }
}

pub fn hold(params: &Params, millis: usize, gesture: Gesture) -> Sound {
    perform(params, RATE_HZ, millis, |_| gesture)
}

pub fn decibels(amplitude: f32) -> f32 {
    20.0 * amplitude.log10()
}

pub struct Sound {
    pub samples: Vec<f32>,
    pub rate_hz: u32,
}

impl Sound {
    pub fn between(&self, from_ms: usize, to_ms: usize) -> Self {
        let [from, to] = [from_ms, to_ms].map(|millis| millis * self.rate_hz as usize / 1000);
        Self { samples: self.samples[from..to].to_vec(), rate_hz: self.rate_hz }
    }

    pub fn peak(&self) -> f32 {
        assert!(self.samples.iter().all(|sample| sample.is_finite()));
        self.samples.iter().fold(0.0, |peak, sample| peak.max(sample.abs()))
    }

    pub fn rms(&self) -> f32 {
        (self.samples.iter().map(|sample| sample * sample).sum::<f32>() / self.samples.len() as f32).sqrt()
    }

    /// Each bin's frequency and power, under a Blackman-Harris window, whose skirts are 92 dB down four bins away.
    pub fn spectrum(&self) -> Vec<(f32, f32)> {
        let length = self.samples.len();
        let windowed = self.samples.iter().enumerate().map(|(frame, &sample)| {
            let cos = (TAU * frame as f64 / length as f64).cos();
            f64::from(sample) * (0.21747 + cos * (-0.45325 + cos * (0.28256 - 0.04672 * cos)))
        });
        let transform = RealFftPlanner::new().plan_fft_forward(length);
        let mut bins = transform.make_output_vec();
        transform.process(&mut windowed.collect::<Vec<_>>(), &mut bins).unwrap();
        let bin_hz = self.rate_hz as f32 / length as f32;
        bins.iter().enumerate().map(|(bin, value)| (bin as f32 * bin_hz, value.norm_sqr() as f32)).collect()
    }

    /// The share of the power at frequencies that are `wanted`, in dB.
    pub fn share_db(&self, wanted: impl Fn(f32) -> bool) -> f32 {
        let spectrum = self.spectrum();
        let part: f32 = spectrum.iter().filter(|bin| wanted(bin.0)).map(|bin| bin.1).sum();
        10.0 * (part / spectrum.iter().map(|bin| bin.1).sum::<f32>()).log10()
    }

    /// The power between the harmonics of `pitch_hz`.
    pub fn inharmonic_db(&self, pitch_hz: f32) -> f32 {
        let skirt_hz = 4.5 * self.rate_hz as f32 / self.samples.len() as f32;
        assert!(skirt_hz < 0.4 * pitch_hz, "too short to tell the harmonics apart");
        self.share_db(|hz| (hz - (hz / pitch_hz).round() * pitch_hz).abs() > skirt_hz)
    }

    pub fn centroid_hz(&self) -> f32 {
        centroid_hz(&self.spectrum())
    }

    /// How far the strongest partial is from the nearest harmonic of `pitch_hz`.
    pub fn cents_from(&self, pitch_hz: f32) -> f32 {
        let spectrum = self.spectrum();
        let strongest = (0..spectrum.len()).max_by(|&a, &b| spectrum[a].1.total_cmp(&spectrum[b].1)).unwrap();
        let hz = centroid_hz(&spectrum[strongest.saturating_sub(3)..strongest + 4]);
        1200.0 * (hz / (hz / pitch_hz).round().max(1.0) / pitch_hz).log2()
    }
}

fn centroid_hz(bins: &[(f32, f32)]) -> f32 {
    let sum = |weight: fn(f32) -> f64| bins.iter().map(|&(hz, power)| weight(hz) * f64::from(power)).sum::<f64>();
    (sum(f64::from) / sum(|_| 1.0)) as f32
}
