//! Hears the player through our own speakers.
//!
//! The two devices have separate clocks, so the waveform cannot simply be subtracted. But we know which
//! frequencies were played, and the player is measured at the others: between the horn's harmonics, and above them.

use std::f32::consts::PI;

use super::ear::Ear;
use super::feed::SpeakerFeed;
use super::path::{Path, SILENT_POWER, Spectrum};
use super::{Listen, RATE_HZ, SAMPLES_PER_MS};
use crate::dsp::{peak, supported_rate, tame};
use crate::listening::{Downsampler, History, PowerSpectrum, dot, mean};

/// 128 ms, which leaves gaps between the harmonics of a tuba's low notes.
pub(super) const WINDOW: usize = 2048;
const HOP_MS: u32 = 16;
/// Sound through a cable returns within this time.
const WIRED_MS: usize = 80;
/// The player's sound is taken to be even across this many bins (250 Hz).
const BAND: usize = 32;
/// Small speakers distort, and add sound that was never played, some 25 dB down.
const DISTORTION: f32 = 0.003;

/// What the last spectrum says, in mean squares at the microphone.
#[derive(Clone, Copy, Default)]
pub(super) struct Separation {
    /// What the speakers may be putting in.
    pub echo: f32,
    /// The player's part lies between these. They are far apart while the horn leaves no gaps.
    pub least: f32,
    pub most: f32,
    /// How even the player's part is: about 0.8 for noise, and much less for a voice.
    pub flatness: f32,
}

pub(super) struct Echo {
    cursor: usize,
    rate_hz: u32,
    downsampler: Downsampler,
    /// What the speakers played, and its mean square at each millisecond.
    samples: History,
    powers: History,
    ms_since_fed: usize,
    ms_since_hop: u32,
    spectrum: PowerSpectrum,
    path: Path,
    overall_coupling: f32,
    separation: Separation,
}

impl Echo {
    pub fn new() -> Self {
        // Hann, scaled so that the bins add up to the mean square.
        let scale = (2.0 / 0.375_f32).sqrt() / WINDOW as f32;
        let hann = |n: usize| scale * (PI * n as f32 / WINDOW as f32).sin().powi(2);
        Self {
            cursor: 0,
            rate_hz: 0,
            downsampler: Downsampler::new(48_000, RATE_HZ),
            samples: History::new(WINDOW),
            powers: History::new(WIRED_MS),
            ms_since_fed: usize::MAX,
            ms_since_hop: 0,
            spectrum: PowerSpectrum::new((0..WINDOW).map(hann).collect()),
            path: Path::new(),
            overall_coupling: 0.0,
            separation: Separation::default(),
        }
    }

    pub fn hear(&mut self, feed: &SpeakerFeed) {
        let (rate_hz, samples) = feed.take(&mut self.cursor);
        if samples.len() == 0 {
            return;
        }
        if std::mem::replace(&mut self.rate_hz, rate_hz) != rate_hz {
            self.downsampler = Downsampler::new(supported_rate(rate_hz), RATE_HZ);
        }
        self.ms_since_fed = 0;
        for sample in samples {
            self.downsampler.push(tame(sample), |sample| self.samples.push(sample));
        }
    }

    pub fn separation(&self) -> Separation {
        self.separation
    }

    /// The power that wired speakers may be putting into the microphone at this instant.
    pub fn power_now(&self) -> f32 {
        let coupling = if self.path.is_known() { self.overall_coupling } else { self.overall_coupling.max(1.0) };
        coupling * peak(self.powers.latest(WIRED_MS))
    }

    /// Whether what wired speakers may be bringing back repeats at this period, in samples.
    pub fn repeats_at(&self, period: usize) -> bool {
        const SPAN: usize = 16 * SAMPLES_PER_MS;
        const ALIKE: f32 = 0.7;
        (0..=WIRED_MS * SAMPLES_PER_MS).step_by(SPAN).any(|ago| {
            let stretch = |ago: usize| &self.samples.latest(ago + SPAN)[..SPAN];
            let now = stretch(ago);
            (period - 1..=period + 1)
                .map(|lag| stretch(ago + lag))
                .any(|then| dot(now, then) > ALIKE * (dot(now, now) * dot(then, then)).sqrt())
        })
    }

    pub fn tick(&mut self, ear: &Ear, listen: Listen) {
        self.ms_since_fed = self.ms_since_fed.saturating_add(1);
        if self.ms_since_fed > WIRED_MS {
            (0..SAMPLES_PER_MS).for_each(|_| self.samples.push(0.0));
        }
        let latest = self.samples.latest(8 * SAMPLES_PER_MS);
        self.powers.push(dot(latest, latest) / latest.len() as f32);
        self.ms_since_hop = (self.ms_since_hop + 1) % HOP_MS;
        if self.ms_since_hop != 0 {
            return;
        }
        if self.powers.mean(WIRED_MS) < SILENT_POWER && self.path.is_silent() {
            self.separation = Separation::default();
            return;
        }
        let mut spectrum_of = |samples: &History| -> Spectrum {
            let power = self.spectrum.analyse(samples.latest(WINDOW));
            std::array::from_fn(|bin| power[bin])
        };
        let (played, heard) = (spectrum_of(&self.samples), spectrum_of(&ear.samples));
        let returning = self.path.hop(&played, &heard);
        self.separate(&heard, &returning, listen);
    }

    fn separate(&mut self, heard: &Spectrum, returning: &Spectrum, listen: Listen) {
        // A room makes one frequency several times louder than its octave's mean. Breath is judged by its
        // flatness as well, so it needs less margin.
        let margin = match listen {
            Listen::Blow => 2.0,
            Listen::AnySound => 8.0,
        };
        let couplings = self.path.couplings();
        let echo = dot(&couplings, returning);
        let returning_power: f32 = returning.iter().sum();
        if returning_power > SILENT_POWER {
            self.overall_coupling = echo / returning_power;
        }
        let bound: Spectrum = std::array::from_fn(|bin| margin * couplings[bin] * returning[bin]);
        let mut sum = Separation { echo, ..Default::default() };
        let mut amplitudes = 1e-20;
        for (heard, bound) in heard.chunks(BAND).zip(bound.chunks(BAND)) {
            let band = between_the_harmonics(heard, bound);
            sum.least += band.least;
            sum.most += band.most;
            // By amplitude, so that a rumble's one steep band does not decide alone.
            sum.flatness += band.least.sqrt() * band.flatness;
            amplitudes += band.least.sqrt();
        }
        sum.flatness /= amplitudes;
        sum.least = (sum.least - DISTORTION * echo).max(0.0);
        self.separation = sum;
    }
}

/// The player's part of one band. Bins count by how little echo they can hold, beside the player's own power.
fn between_the_harmonics(heard: &[f32], bound: &[f32]) -> Separation {
    let mut density = mean(heard) + 1e-15;
    let mut band = Separation::default();
    // Each pass lowers the estimate, and with it the echo that a bin may hold and still count.
    for _ in 0..4 {
        let (mut weights, mut power, mut amplitude, mut echo) = (1e-30, 0.0, 0.0, 0.0);
        for (&heard, &bound) in heard.iter().zip(bound) {
            let weight = (density / (density + 3.0 * bound)).max(1e-6).powi(2);
            weights += weight;
            power += weight * heard;
            amplitude += weight * heard.sqrt();
            echo += weight * bound;
        }
        let (power, amplitude, echo) = (power / weights, amplitude / weights, echo / weights);
        band.least = (power - echo).max(0.0) * BAND as f32;
        band.most = power * BAND as f32;
        band.flatness = amplitude * amplitude / power.max(1e-20);
        density = (power - echo).max(0.1 * density);
    }
    band
}
