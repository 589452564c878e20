//! Sounds whose partials are known, and ways to measure sound.

use std::f64::consts::TAU;
use std::path::{Path, PathBuf};

use uncoil_sound::lab::{self, Partial, Project, Settings, Sound};

pub const RATE_HZ: u32 = 44_100;

pub fn sound_at(rate_hz: u32, seconds: f64, mut wave: impl FnMut(f64) -> f64) -> Sound {
    let times = (0..(seconds * f64::from(rate_hz)) as u32).map(|index| f64::from(index) / f64::from(rate_hz));
    Sound::from_samples(times.map(|time_s| wave(time_s) as f32).collect(), rate_hz)
}

pub fn sound(seconds: f64, wave: impl FnMut(f64) -> f64) -> Sound {
    sound_at(RATE_HZ, seconds, wave)
}

pub fn sine(hz: f64, time_s: f64) -> f64 {
    (TAU * hz * time_s).sin()
}

pub fn noise(seconds: f64) -> Sound {
    let mut random = fastrand::Rng::with_seed(8);
    sound(seconds, |_| random.f64() - 0.5)
}

pub fn analysed(sound: &Sound, change: impl FnOnce(&mut Settings)) -> Project {
    let mut settings = Settings::default();
    change(&mut settings);
    lab::analyse(sound, &settings, |_| true).unwrap()
}

pub fn project_of(seconds: f64, partials: impl IntoIterator<Item = Partial>) -> Project {
    let mut project = Project::new(&sound(seconds, |_| 0.0));
    project.partials.extend(partials);
    project
}

pub fn rendered(project: &Project) -> Sound {
    lab::render(project, None, project.rate_hz, |_| true).unwrap()
}

/// The partials' mean frequencies, from low to high.
pub fn pitches(project: &Project) -> Vec<f32> {
    let mut pitches: Vec<f32> = project.partials.iter().map(Partial::mean_hz).collect();
    pitches.sort_by(f32::total_cmp);
    pitches
}

fn energy(samples: impl Iterator<Item = f32>) -> f64 {
    samples.map(|sample| f64::from(sample).powi(2)).sum()
}

pub fn signal_to_error_db(original: &Sound, copy: &Sound) -> f64 {
    assert_eq!(original.samples().len(), copy.samples().len());
    let errors = original.samples().iter().zip(copy.samples()).map(|(original, copy)| original - copy);
    10.0 * (energy(original.samples().iter().copied()) / energy(errors)).log10()
}

/// Relative to a sinusoid at full scale.
pub fn level_db(sound: &Sound, from_s: f64, to_s: f64) -> f64 {
    let [from, to] = [from_s, to_s].map(|time_s| (time_s * f64::from(sound.rate_hz())) as usize);
    10.0 * (2.0 * energy(sound.samples()[from..to].iter().copied()) / (to - from) as f64).log10()
}

/// By counting upward crossings of zero, so for one sinusoid only.
pub fn pitch_hz(sound: &Sound, from_s: f64, to_s: f64) -> f64 {
    let (samples, rate_hz) = (sound.samples(), f64::from(sound.rate_hz()));
    let rises = ((from_s * rate_hz) as usize..(to_s * rate_hz) as usize)
        .filter(|&at| samples[at] < 0.0 && samples[at + 1] >= 0.0);
    let times: Vec<f64> =
        rises.map(|at| at as f64 + f64::from(samples[at] / (samples[at] - samples[at + 1]))).collect();
    (times.len() - 1) as f64 * rate_hz / (times[times.len() - 1] - times[0])
}

#[track_caller]
pub fn assert_near(found: impl Into<f64>, expected: f64, tolerance: f64) {
    let found = found.into();
    assert!((found - expected).abs() <= tolerance, "{found} is not within {tolerance} of {expected}");
}

pub fn corpus(folder: &str) -> Option<PathBuf> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/corpus").join(folder);
    if !path.is_dir() {
        println!("skipped: there is no shared corpus");
    }
    path.is_dir().then_some(path)
}
