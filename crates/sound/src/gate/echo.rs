//! Hears the player through our own speakers.
//!
//! The two devices have separate clocks and an unknown delay, so the waveform cannot be subtracted. But we
//! know which frequencies were played lately, and the player is measured at the others: between the horn's
//! harmonics, and above them.

use std::f32::consts::PI;
use std::ops::Range;

use super::ear::Ear;
use super::feed::SpeakerFeed;
use super::{Listen, RATE_HZ, SAMPLES_PER_MS};
use crate::listening::{Downsampler, History, PowerSpectrum, mean, peak, tame, usable_rate_hz};

/// 128 ms, which leaves gaps between the harmonics of a tuba's low notes. A bin is 7.8 Hz.
pub(super) const WINDOW: usize = 2048;
const BINS: usize = 832;
const HOP_MS: u32 = 16;
/// Spectra kept: the sound may take 320 ms to return, through a wireless speaker.
const FRAMES: usize = 20;
/// After that it rings on in the room, falling 60 dB in a second.
const ROOM_DECAY_PER_HOP: f32 = 0.8;
/// Sound through a cable returns within this time.
const WIRED_MS: usize = 80;
/// Octaves, in bins. Each has its own coupling, because speakers and microphones are far from flat.
const OCTAVES: [Range<usize>; 6] = [2..32, 32..64, 64..128, 128..256, 256..512, 512..BINS];
/// The player's sound is taken to be even across this many bins (250 Hz).
const BAND: usize = 32;
/// The coupling is learnt over about a second of sound, and is unknown for the first few hops.
const KEEP_PER_HOP: f32 = 0.985;
const HOPS_TO_LEARN: u32 = 12;
/// -70 dBFS: the speakers are silent.
const SILENT_POWER: f32 = 1e-7;

type Spectrum = [f32; BINS];

/// What the last spectrum says.
#[derive(Clone, Copy, Default)]
pub(super) struct Separation {
    /// The most power that the speakers can be putting into the microphone.
    pub echo: f32,
    /// The power that the speakers cannot account for.
    pub player: f32,
    /// How even the player's part is: about 0.8 for noise, and much less for a voice.
    pub flatness: f32,
}

pub(super) struct Echo {
    cursor: usize,
    rate_hz: u32,
    downsampler: Downsampler,
    samples: History,
    powers: History,
    ms_since_fed: usize,
    ms_since_hop: u32,
    spectrum: PowerSpectrum,
    played: Box<[Spectrum; FRAMES]>,
    newest: usize,
    ringing: Box<Spectrum>,
    /// For each octave, the sums behind the regression of the heard spectrum on the played one.
    fits: [(f32, f32); OCTAVES.len()],
    hops_heard: u32,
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
            played: Box::new([[0.0; BINS]; FRAMES]),
            newest: 0,
            ringing: Box::new([0.0; BINS]),
            fits: Default::default(),
            hops_heard: 0,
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
            self.downsampler = Downsampler::new(usable_rate_hz(rate_hz), RATE_HZ);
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
        let coupling = if self.hops_heard < HOPS_TO_LEARN { 1.0 } else { self.overall_coupling };
        coupling * peak(self.powers.latest(WIRED_MS))
    }

    pub fn tick(&mut self, ear: &Ear, listen: Listen) {
        self.ms_since_fed = self.ms_since_fed.saturating_add(1);
        if self.ms_since_fed > WIRED_MS {
            (0..SAMPLES_PER_MS).for_each(|_| self.samples.push(0.0));
        }
        let latest = self.samples.latest(8 * SAMPLES_PER_MS);
        self.powers.push(latest.iter().map(|x| x * x).sum::<f32>() / latest.len() as f32);
        self.ms_since_hop = (self.ms_since_hop + 1) % HOP_MS;
        if self.ms_since_hop != 0 {
            return;
        }
        if self.powers.mean(WIRED_MS) + self.ringing.iter().sum::<f32>() < SILENT_POWER {
            self.separation = Separation::default();
            return;
        }
        let usual = self.remember_played();
        let mut heard = [0.0; BINS];
        heard.copy_from_slice(&self.spectrum.analyse(ear.samples.latest(WINDOW))[..BINS]);
        if usual.iter().sum::<f32>() > SILENT_POWER {
            self.learn(&heard, &usual);
        }
        self.separate(&heard, listen);
    }

    /// Updates the most that each bin may be ringing with, and returns the mean of the kept spectra.
    fn remember_played(&mut self) -> Spectrum {
        self.newest = (self.newest + 1) % FRAMES;
        self.played[self.newest].copy_from_slice(&self.spectrum.analyse(self.samples.latest(WINDOW))[..BINS]);
        let mut usual = [0.0; BINS];
        for ringing in self.ringing.iter_mut() {
            *ringing = if *ringing > 1e-20 { *ringing * ROOM_DECAY_PER_HOP } else { 0.0 };
        }
        for frame in self.played.iter() {
            for ((usual, ringing), &power) in usual.iter_mut().zip(self.ringing.iter_mut()).zip(frame) {
                *usual += power / FRAMES as f32;
                *ringing = ringing.max(power);
            }
        }
        usual
    }

    /// Regresses the heard spectrum on the fine structure of the played one. Breath has none of that
    /// structure, so the slope is the coupling even while the player blows.
    fn learn(&mut self, heard: &Spectrum, played: &Spectrum) {
        const NEIGHBOURS: usize = 4;
        self.hops_heard = self.hops_heard.saturating_add(1);
        for (fit, bins) in self.fits.iter_mut().zip(OCTAVES) {
            *fit = (fit.0 * KEEP_PER_HOP, fit.1 * KEEP_PER_HOP + 1e-30);
            for bin in bins {
                let around = bin.saturating_sub(NEIGHBOURS)..(bin + NEIGHBOURS + 1).min(BINS);
                let detail = |spectrum: &Spectrum| spectrum[bin] - mean(&spectrum[around.clone()]);
                let played = detail(played);
                *fit = (fit.0 + detail(heard) * played, fit.1 + played * played);
            }
        }
    }

    fn couplings(&self) -> [f32; OCTAVES.len()] {
        // An octave with next to nothing played in it leans on the others.
        let (heard, played) = self.fits.iter().fold((0.0, 1e-30), |sum, fit| (sum.0 + fit.0, sum.1 + fit.1));
        const LEAN: f32 = 1e-6;
        self.fits.map(|fit| ((fit.0 + LEAN * heard) / (fit.1 + LEAN * played)).clamp(0.0, 1e4))
    }

    fn separate(&mut self, heard: &Spectrum, listen: Listen) {
        // A room makes one frequency several times louder than its octave's mean.
        let margin = match listen {
            Listen::Blow => 3.0,
            Listen::AnySound => 10.0,
        };
        let mut bound = [0.0; BINS];
        for (coupling, bins) in self.couplings().into_iter().zip(OCTAVES) {
            for bin in bins {
                // With its neighbours, for the drift between two clocks.
                bound[bin] = coupling * peak(&self.ringing[bin - 1..(bin + 2).min(BINS)]);
            }
        }
        let spread = (2..BINS).map(|bin| peak(&self.ringing[bin - 1..(bin + 2).min(BINS)])).sum::<f32>();
        self.overall_coupling = bound.iter().sum::<f32>() / spread.max(1e-20);
        let echo = self.overall_coupling * self.ringing.iter().sum::<f32>();

        let (mut player, mut flat_power) = (0.0, 0.0);
        for (heard, bound) in heard.chunks(BAND).zip(bound.chunks(BAND)) {
            let (density, flatness) = between_the_harmonics(heard, bound, margin);
            player += density * BAND as f32;
            flat_power += density * BAND as f32 * flatness;
        }
        // Small speakers distort, and add sound that was never played, some 25 dB down.
        const DISTORTION: f32 = 0.003;
        self.separation = Separation {
            echo,
            player: (player - DISTORTION * echo).max(0.0),
            flatness: flat_power / player.max(1e-20),
        };
    }
}

/// The player's power in each bin of a band, and its flatness. Bins count by how little echo they can hold.
fn between_the_harmonics(heard: &[f32], bound: &[f32], margin: f32) -> (f32, f32) {
    let mut density = mean(heard);
    let mut flatness = 0.0;
    // Each pass lowers the estimate, and with it the echo that a bin may hold and still count.
    for _ in 0..4 {
        let (mut weights, mut power, mut amplitude, mut echo) = (1e-20, 0.0, 0.0, 0.0);
        for (&heard, &bound) in heard.iter().zip(bound) {
            let weight = (density / (density + 3.0 * margin * bound + 1e-20)).powi(2);
            weights += weight;
            power += weight * heard;
            amplitude += weight * heard.sqrt();
            echo += weight * margin * bound;
        }
        flatness = amplitude * amplitude / (weights * power).max(1e-30);
        density = ((power - echo) / weights).max(0.02 * density);
    }
    (density, flatness)
}
