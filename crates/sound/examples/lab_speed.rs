//! How faithful and how fast the lab's analysis is, from opening a sound to saving its project.
//!
//! `cargo run --release -p uncoil-sound --example lab_speed -- SOUND...`
//!
//! A number in place of a file stands for so many seconds of a breathy phrase, to show how the cost grows with length.

use std::error::Error;
use std::f64::consts::TAU;
use std::path::Path;
use std::time::Instant;

use uncoil_sound::lab::{self, Settings, Sound};

const RATE_HZ: u32 = 44_100;

/// Four notes of twenty harmonics in two seconds, over and over.
fn phrase(seconds: f64) -> Sound {
    let mut random = fastrand::Rng::with_seed(1);
    let sample = |index: u32| {
        let time_s = f64::from(index) / f64::from(RATE_HZ);
        let (hz, age_s) = ([116.5, 174.6, 233.1, 146.8][(2.0 * time_s) as usize], time_s % 0.5);
        let tone: f64 = (1..=20).map(f64::from).map(|harmonic| (TAU * harmonic * hz * age_s).sin() / harmonic).sum();
        ((0.3 * tone + 0.01 * (random.f64() - 0.5)) * (age_s.min(0.5 - age_s) / 0.04).min(1.0)) as f32
    };
    let once: Vec<f32> = (0..2 * RATE_HZ).map(sample).collect();
    Sound::from_samples(once.into_iter().cycle().take((seconds * f64::from(RATE_HZ)) as usize).collect(), RATE_HZ)
}

/// This thread's CPU time where Linux tells it, and otherwise the time since `start`.
fn clock_s(start: Instant) -> f64 {
    // The count is brought up to date when the scheduler runs.
    std::thread::yield_now();
    let counts = std::fs::read_to_string("/proc/thread-self/schedstat").unwrap_or_default();
    let nanoseconds = counts.split(' ').next().and_then(|count| count.parse::<f64>().ok());
    nanoseconds.map_or_else(|| start.elapsed().as_secs_f64(), |nanoseconds| 1e-9 * nanoseconds)
}

fn main() -> Result<(), Box<dyn Error>> {
    let (file, start) = (tempfile::NamedTempFile::new()?, Instant::now());
    for name in std::env::args().skip(1) {
        let made = name.parse().ok().map(phrase);
        let began_s = clock_s(start);
        let sound = made.map_or_else(|| Sound::open(Path::new(&name)), Ok)?;
        let project = lab::analyse(&sound, &Settings::default(), |_| true).ok_or("cancelled")?;
        project.save(file.path())?;
        let analysed_s = clock_s(start);
        let again = lab::render(&project, None, project.rate_hz, |_| true).ok_or("cancelled")?;
        let [analysis, rendering] =
            [analysed_s - began_s, clock_s(start) - analysed_s].map(|spent_s| sound.length_s() / spent_s);
        let pairs = sound.samples().iter().zip(again.samples());
        let (signal, error) = pairs.fold((0.0, 0.0), |(signal, error), (&was, &is)| {
            (signal + f64::from(was).powi(2), error + f64::from(was - is).powi(2))
        });
        println!(
            "{name}: {:.1} dB, window {}, {} partials, {} at once, {:.1} MB; analysis {analysis:.0}×, rendering {rendering:.0}× real time",
            10.0 * (signal / error).log10(),
            project.settings.window.unwrap_or(0),
            project.partials.len(),
            project.most_at_once(),
            1e-6 * file.path().metadata()?.len() as f64,
        );
    }
    Ok(())
}
