//! Reading and measuring sound.

use std::f64::consts::TAU;
use std::path::Path;

use uncoil_music::params::{Params, voice};
use uncoil_music::take::{Event, Header, Take, TakeBuilder, Timed};
use uncoil_music::{Gesture, Instrument, Lips};

pub struct Wave {
    pub rate_hz: f64,
    pub channels: Vec<Vec<f32>>,
}

impl Wave {
    pub fn open(path: &Path) -> Self {
        let mut reader = hound::WavReader::open(path).unwrap();
        let spec = reader.spec();
        let samples: Vec<f32> = match spec.sample_format {
            hound::SampleFormat::Float => reader.samples().map(Result::unwrap).collect(),
            hound::SampleFormat::Int => reader
                .samples::<i32>()
                .map(|sample| sample.unwrap() as f32 / (1_u32 << (spec.bits_per_sample - 1)) as f32)
                .collect(),
        };
        let channel = |first| samples.iter().skip(first).step_by(spec.channels.into()).copied().collect();
        Self { rate_hz: spec.sample_rate.into(), channels: (0..spec.channels.into()).map(channel).collect() }
    }

    pub fn seconds(&self) -> f64 {
        self.channels[0].len() as f64 / self.rate_hz
    }

    pub fn between(&self, channel: usize, from_s: f64, to_s: f64) -> &[f32] {
        &self.channels[channel][(from_s * self.rate_hz) as usize..(to_s * self.rate_hz) as usize]
    }

    /// How far the strongest comb of harmonics within a semitone of `hz` lies from it.
    pub fn cents_from(&self, hz: f64, from_s: f64, to_s: f64) -> f64 {
        let samples = self.between(0, from_s, to_s);
        let level = |hz: f64| {
            let (sine, cosine) = samples.iter().enumerate().fold((0.0, 0.0), |(sine, cosine), (index, &sample)| {
                let windowed = f64::from(sample) * (1.0 - (TAU * index as f64 / samples.len() as f64).cos());
                let (s, c) = (TAU * hz * index as f64 / self.rate_hz).sin_cos();
                (sine + windowed * s, cosine + windowed * c)
            });
            f64::hypot(sine, cosine)
        };
        let comb =
            |cents: f64| (1..=4).map(|harmonic| level(f64::from(harmonic) * hz * (cents / 1200.0).exp2())).sum::<f64>();
        let best = |around: f64, step: f64| {
            (-10..=10)
                .map(|index| around + f64::from(index) * step)
                .map(|cents| (comb(cents), cents))
                .max_by(|a, b| a.0.total_cmp(&b.0))
                .unwrap()
                .1
        };
        best(best(0.0, 10.0), 0.5)
    }
}

pub fn rms(samples: &[f32]) -> f32 {
    (samples.iter().map(|sample| sample * sample).sum::<f32>() / samples.len() as f32).sqrt()
}

pub fn note_hz(note: f64) -> f64 {
    440.0 * ((note - 69.0) / 12.0).exp2()
}

/// A trumpet that holds one note.
pub fn held_note(note: f32, seconds: u64) -> Take {
    let mut params = Params::default();
    params.choose(voice::INSTRUMENT, Instrument::Trumpet);
    let mut take = TakeBuilder::new(Header::new(&params, 1));
    take.record(Timed {
        tick: 0,
        event: Event::Gesture(Gesture { breath: 200, lips: Lips::note(note), ..Gesture::REST }),
    });
    take.finish(seconds * 1000)
}
