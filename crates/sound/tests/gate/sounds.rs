//! Made-up breath, voices and rooms, and a way to run the gate on them.

use std::f32::consts::TAU;

use uncoil_sound::gate::{Gate, GateSettings};

pub const RATE_HZ: u32 = 48_000;
pub const PER_MS: usize = 48;
/// A comfortable blow, in dBFS.
pub const BLOW_DB: f32 = -26.0;

pub fn rms(samples: &[f32]) -> f32 {
    (samples.iter().map(|x| x * x).sum::<f32>() / samples.len() as f32).sqrt()
}

pub fn at_level(mut samples: Vec<f32>, db: f32) -> Vec<f32> {
    let gain = 10_f32.powf(db / 20.0) / rms(&samples);
    samples.iter_mut().for_each(|sample| *sample *= gain);
    samples
}

pub fn white(ms: usize, seed: u64) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(seed);
    let bell_curve = |_| (0..4).map(|_| random.f32() - 0.5).sum();
    (0..ms * PER_MS).map(bell_curve).collect()
}

pub fn low_passed(mut samples: Vec<f32>, hz: f32, poles: usize) -> Vec<f32> {
    let step = 1.0 - (-TAU * hz / RATE_HZ as f32).exp();
    for _ in 0..poles {
        let mut state = 0.0;
        for sample in &mut samples {
            state += step * (*sample - state);
            *sample = state;
        }
    }
    samples
}

pub fn high_passed(samples: Vec<f32>, hz: f32, poles: usize) -> Vec<f32> {
    (0..poles).fold(samples, |samples, _| {
        let lows = low_passed(samples.clone(), hz, 1);
        samples.iter().zip(lows).map(|(all, low)| all - low).collect()
    })
}

pub fn mixed(mut a: Vec<f32>, b: &[f32]) -> Vec<f32> {
    a.iter_mut().zip(b).for_each(|(a, b)| *a += b);
    a
}

#[derive(Clone, Copy, Debug)]
pub enum Air {
    White,
    Pink,
    /// Through pursed lips, from a little way off.
    Rush,
    /// Straight at the microphone.
    Rumble,
}

impl Air {
    pub const ALL: [Self; 4] = [Self::White, Self::Pink, Self::Rush, Self::Rumble];

    /// A burst that is cut in and out sharply.
    pub fn blow(self, ms: usize, db: f32, seed: u64) -> Vec<f32> {
        const RUN_UP_MS: usize = 50;
        let noise = |seed| white(RUN_UP_MS + ms, seed);
        let part = |hz: f32| at_level(low_passed(noise(seed + hz as u64), hz, 1), 0.0);
        let mut samples = match self {
            Self::White => noise(seed),
            Self::Pink => [200.0, 1000.0, 5000.0].into_iter().fold(part(40.0), |sum, hz| mixed(sum, &part(hz))),
            Self::Rush => low_passed(noise(seed), 1500.0, 3),
            Self::Rumble => low_passed(noise(seed), 250.0, 2),
        };
        at_level(samples.split_off(RUN_UP_MS * PER_MS), db)
    }
}

/// A microphone's own hiss.
pub fn quiet(ms: usize) -> Vec<f32> {
    at_level(white(ms, 7), -70.0)
}

/// A hum or a vowel, whose pitch wanders as a voice's does.
pub fn voice(ms: usize, hz: f32, db: f32) -> Vec<f32> {
    let mut phase = 0.0;
    let saw = (0..ms * PER_MS).map(|n| {
        let wander = 1.0 + 0.02 * (TAU * 3.0 * n as f32 / RATE_HZ as f32).sin();
        phase = (phase + hz * wander / RATE_HZ as f32) % 1.0;
        phase - 0.5
    });
    at_level(low_passed(saw.collect(), 800.0, 2), db)
}

/// The breath after each millisecond.
pub fn breath_of(samples: &[f32], settings: &GateSettings) -> Vec<f32> {
    let mut gate = Gate::new(RATE_HZ);
    samples.chunks(PER_MS).map(|block| gate.process(block, settings)).collect()
}

pub fn open_share(breath: &[f32]) -> f32 {
    breath.iter().filter(|&&breath| breath > 0.0).count() as f32 / breath.len() as f32
}

pub fn median(values: &[f32]) -> f32 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f32::total_cmp);
    sorted[sorted.len() / 2]
}
