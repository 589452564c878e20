//! Puts a project's partials together again.

use std::f64::consts::{PI, TAU};

use super::character::seed;
use super::oscillator::{self, sample_at};
use super::settings::within;
use super::{Filters, Kind, Partial, Point, Project, Sound};
use crate::dsp::{NEPERS_IN_60_DB, Noise, OnePole, supported_rate};

/// The radius of a resonator's pole when it has no spread, at the project's rate: 70 Hz wide at 44.1 kHz.
const PLAIN_RADIUS: f64 = 0.995;
/// A resonator is retuned this often, in samples.
const RETUNE: usize = 32;

/// The sum of the partials that are not muted, through the filters. `None` means that `progress` cancelled it.
///
/// With `solo`, only that partial sounds, muted or not. The result is as long as the project, and starts at its start.
pub fn render(
    project: &Project,
    solo: Option<usize>,
    rate_hz: u32,
    mut progress: impl FnMut(f32) -> bool,
) -> Option<Sound> {
    let rate_hz = supported_rate(rate_hz);
    let rate = f64::from(rate_hz);
    let length_s = within(project.length_s, 0.0..=f64::from(Sound::MAX_SECONDS));
    let mut samples = vec![0.0; (length_s * rate).round() as usize];
    for (index, partial) in project.partials.iter().enumerate() {
        if solo.map_or(partial.muted, |solo| solo != index) {
            continue;
        }
        match partial.kind {
            Kind::Sinusoid => oscillator::add(&partial.edited_points(), rate, &mut samples),
            Kind::Resonator => add_resonator(partial, project.bandwidth_hz(partial), rate, &mut samples),
        }
        progress(index as f32 / project.partials.len() as f32).then_some(())?;
    }
    filter(project.filters, rate_hz as f32, &mut samples);
    progress(1.0).then(|| Sound::from_samples(samples, rate_hz))
}

impl Project {
    /// How wide `partial` is as a resonator.
    pub(super) fn bandwidth_hz(&self, partial: &Partial) -> f64 {
        let plain_hz = -PLAIN_RADIUS.ln() * f64::from(supported_rate(self.rate_hz)) / PI;
        partial.bandwidth_hz().map_or(plain_hz, f64::from)
    }
}

/// y[n] = 2r cos ω · y[n−1] − r² y[n−2] + A √(1 − r²) · noise[n], with the noise scaled to give a sinusoid's power.
fn add_resonator(partial: &Partial, bandwidth_hz: f64, rate_hz: f64, output: &mut [f32]) {
    let points = partial.edited_points();
    let radius = (-PI * bandwidth_hz / rate_hz).exp();
    let square = radius * radius;
    let last = Point { amplitude: 0.0, ..points[points.len() - 1] };
    let rung_out = Point { time_s: last.time_s + f64::from(NEPERS_IN_60_DB) / (PI * bandwidth_hz), ..last };
    let (mut noise, mut state) = (Noise::new(seed(partial.points()), "resonator"), [0.0_f64; 2]);
    for (from, to) in points.iter().zip(&points[1..]).chain([(&last, &rung_out)]) {
        let (start, end) = (sample_at(from.time_s, rate_hz), sample_at(to.time_s, rate_hz).min(output.len()));
        let Some(span) = output.get_mut(start..end) else { break };
        let runs = span.len().div_ceil(RETUNE);
        for (number, run) in span.chunks_mut(RETUNE).enumerate() {
            let mix = |from: f32, to: f32| f64::from(from + (to - from) * (number as f32 + 0.5) / runs as f32);
            let turns = mix(from.hz, to.hz) / rate_hz;
            let feedback = 2.0 * radius * (TAU * turns.min(0.5)).cos();
            // Left alone, the recursion is louder by about 1 / sin ω: 24 dB at 440 Hz. The noise has a power of 1/3.
            let evened = (1.5 * ((1.0 + square).powi(2) - feedback * feedback) / (1.0 + square)).sqrt();
            let amplitude = if turns < 0.5 { mix(from.amplitude, to.amplitude) } else { 0.0 };
            let drive = amplitude * (1.0 - square).sqrt() * evened;
            for sample in run {
                state = [feedback * state[0] - square * state[1] + drive * f64::from(noise.white()), state[0]];
                *sample += state[0] as f32;
            }
            if state[0].abs() + state[1].abs() < 1e-20 {
                state = [0.0; 2];
            }
        }
    }
}

fn filter(filters: Filters, rate_hz: f32, samples: &mut [f32]) {
    let coefficient = |hz: f32| OnePole::coefficient(within(hz, Filters::HZ) / rate_hz);
    if let Some(coefficient) = filters.low_pass_hz.map(coefficient) {
        let mut pole = OnePole::default();
        samples.iter_mut().for_each(|sample| *sample = pole.low_pass(*sample, coefficient));
    }
    if let Some(coefficient) = filters.high_pass_hz.map(coefficient) {
        // The plain difference from a low-pass loses the treble too as its cutoff rises. This makes that up.
        let (mut pole, make_up) = (OnePole::default(), (1.0 - 0.5 * coefficient) / (1.0 - coefficient).max(1e-3));
        samples.iter_mut().for_each(|sample| *sample = make_up * pole.high_pass(*sample, coefficient));
    }
}
