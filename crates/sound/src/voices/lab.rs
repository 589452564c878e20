//! A sound from the lab as a voice: a bank of sinusoids that go through its attack once, and then round its sustain.
//!
//! Only the envelopes loop, and the phases run on, so the sustain has no seam.

use std::f32::consts::{PI, TAU};

use uncoil_music::Tone;
use uncoil_music::params::{Params, voice};
use uncoil_music::timbre::{Strand, Timbre};

use super::Voice;
use super::wind::Wind;
use crate::dsp::{Noise, OnePole, TICK_S, flush, smoothstep};

/// Partials are turned this many at a time, which the compiler does in vector registers.
const LANES: usize = 8;
const GROUPS: usize = Timbre::MAX_STRANDS / LANES;
/// Partials fade out between these shares of the highest frequency, so none folds back.
const FADE_FROM: f32 = 0.85;
const HIGHEST_OF_RATE: f32 = 0.47;
const HIGHEST_HZ: f32 = 20_000.0;
/// The rest are chosen by judgement. At this breath the balance of the partials is the recording's own.
const RECORDED_BREATH: f32 = 0.8;
/// At full brassiness, a partial's level goes as breath to this power for each octave above the note.
const TILT_AN_OCTAVE: f32 = 0.7;
const BOOST_BREATH: f32 = 0.25;
const FULL_RMS: f32 = 0.17;
const AIR: f32 = 0.02;
const AIR_HZ: f32 = 2500.0;
/// The share of the way to its envelope that a partial goes in a tick, so that a restarted attack does not click.
const PACE: f32 = 0.4;
/// With no lab sound, the engine plays this many harmonics that fall by 6 dB an octave.
const PLAIN_HARMONICS: usize = 12;
const PLAIN_RMS: f32 = 0.885;

/// Complex numbers, as their real parts and their imaginary ones.
type Lanes = [[f32; LANES]; 2];

#[derive(Clone, Copy, Default)]
struct Group {
    phasor: Lanes,
    turn: Lanes,
    /// Complex, because a band of noise wanders in phase as well as in level.
    weight: Lanes,
    weight_step: Lanes,
}

impl Group {
    fn add_to(&mut self, tick: &mut [f32]) {
        let Self { phasor: [mut re, mut im], turn, weight: [mut along, mut across], weight_step } = *self;
        for sample in tick {
            let mut heard = [0.0; LANES];
            for lane in 0..LANES {
                (re[lane], im[lane]) = (
                    re[lane] * turn[0][lane] - im[lane] * turn[1][lane],
                    re[lane] * turn[1][lane] + im[lane] * turn[0][lane],
                );
                along[lane] += weight_step[0][lane];
                across[lane] += weight_step[1][lane];
                heard[lane] = along[lane] * im[lane] + across[lane] * re[lane];
            }
            *sample += heard.iter().sum::<f32>();
        }
        self.weight = [along.map(flush), across.map(flush)];
    }
}

#[derive(Clone, Copy, Default)]
struct Oscillator {
    /// In cycles. Each tick's phasor starts from it, so that harmonics stay locked through the longest note.
    phase: f64,
    gain: f32,
    wander: [f32; 2],
}

/// What a partial is at one tick.
struct Reading {
    ratio: f32,
    width: f32,
    gain: f32,
    detune_cents: f32,
}

pub(crate) struct LabVoice {
    rate_hz: f32,
    wind: Wind,
    blowing: bool,
    /// Ticks into the attack, and then into the sustain.
    age_ticks: u32,
    oscillators: [Oscillator; Timbre::MAX_STRANDS],
    groups: [Group; GROUPS],
    noise: Noise,
    air: OnePole,
}

impl LabVoice {
    pub fn new(rate_hz: u32, seed: u64) -> Self {
        Self {
            rate_hz: rate_hz as f32,
            wind: Wind::default(),
            blowing: false,
            age_ticks: 0,
            oscillators: [Oscillator::default(); Timbre::MAX_STRANDS],
            groups: Default::default(),
            noise: Noise::new(seed, "lab"),
            air: OnePole::default(),
        }
    }

    /// Moves a tick on, and gives the two points that the envelopes are between, and how far.
    fn advance(&mut self, timbre: &Timbre) -> (usize, usize, f32) {
        let (attack, sustain) = (timbre.attack_ticks(), timbre.sustain_ticks());
        self.age_ticks += 1;
        let place = if self.age_ticks < attack {
            Timbre::ATTACK_POINTS as f32 * self.age_ticks as f32 / attack as f32
        } else {
            let into = (self.age_ticks - attack) % sustain;
            self.age_ticks = attack + into;
            Timbre::ATTACK_POINTS as f32
                + (Timbre::POINTS - Timbre::ATTACK_POINTS) as f32 * into as f32 / sustain as f32
        };
        let from = (place as usize).min(Timbre::POINTS - 1);
        (from, if from + 1 == Timbre::POINTS { Timbre::ATTACK_POINTS } else { from + 1 }, place - from as f32)
    }

    /// Sets one partial's course across the tick. `tilt` is in powers of its ratio.
    fn aim(&mut self, index: usize, reading: &Reading, tilt: f32, frames: usize) {
        let hz = f64::from(self.wind.pitch_hz * (reading.detune_cents / 1200.0).exp2()) * f64::from(reading.ratio);
        let highest_hz = HIGHEST_HZ.min(HIGHEST_OF_RATE * self.rate_hz);
        let room = smoothstep(((1.0 - hz as f32 / highest_hz) / (1.0 - FADE_FROM)).clamp(0.0, 1.0));
        let oscillator = &mut self.oscillators[index];
        oscillator.gain = flush(oscillator.gain + PACE * (reading.gain - oscillator.gain));
        if reading.width > 0.0 {
            let kept = (-PI * reading.width * hz as f32 * TICK_S).exp();
            // White noise has a power of a third, and each of the two parts is to have a half.
            let fresh = (1.5 * (1.0 - kept * kept)).sqrt();
            oscillator.wander = oscillator.wander.map(|part| kept * part + fresh * self.noise.white());
        } else {
            oscillator.wander = [1.0, 0.0];
        }
        let gain = oscillator.gain * room * self.wind.breath.end() * reading.ratio.max(1.0).powf(tilt);
        // One that has just leapt too high fades from the top, and not from a fold.
        let cycles = hz.min(f64::from(highest_hz)) / f64::from(self.rate_hz);
        let (group, lane) = (&mut self.groups[index / LANES], index % LANES);
        (group.phasor[1][lane], group.phasor[0][lane]) = (TAU * oscillator.phase as f32).sin_cos();
        (group.turn[1][lane], group.turn[0][lane]) = (TAU * cycles as f32).sin_cos();
        for part in 0..2 {
            group.weight_step[part][lane] = (gain * oscillator.wander[part] - group.weight[part][lane]) / frames as f32;
        }
        oscillator.phase = (oscillator.phase + cycles * frames as f64).fract();
    }
}

fn read(strand: &Strand, (from, to, along): (usize, usize, f32), scale: f32) -> Reading {
    let between = |points: &[f32; Timbre::POINTS]| points[from] + along * (points[to] - points[from]);
    let (gain, detune_cents) = (scale * between(&strand.gains), between(&strand.detunes_cents));
    Reading { ratio: strand.ratio, width: strand.width, gain, detune_cents }
}

fn plain_harmonic(index: usize) -> Reading {
    let ratio = (index + 1) as f32;
    Reading { ratio, width: 0.0, gain: FULL_RMS / PLAIN_RMS / ratio, detune_cents: 0.0 }
}

impl Voice for LabVoice {
    fn render(&mut self, tone: &Tone, params: &Params, tick: &mut [f32]) {
        if self.wind.follow(tone.breath, tone.pitch_hz, tick.len()) {
            // Schroeder's phases, which keep the peaks of many harmonics from lining up.
            for (index, oscillator) in self.oscillators.iter_mut().enumerate() {
                let phase = ((index * index) as f64 / Timbre::MAX_STRANDS as f64).fract();
                *oscillator = Oscillator { phase, ..Oscillator::default() };
            }
        }
        if !std::mem::replace(&mut self.blowing, tone.breath > 0.0) && self.blowing {
            self.age_ticks = 0;
        }
        let effort = (self.wind.breath.end() + if tone.boost { BOOST_BREATH } else { 0.0 }).max(0.01);
        let tilt = TILT_AN_OCTAVE * params.get(voice::BRASSINESS) * (effort / RECORDED_BREATH).log2();
        let timbre = Timbre::of(params);
        let count = timbre.map_or(PLAIN_HARMONICS, |timbre| timbre.strands().len());
        let place = timbre.map(|timbre| (timbre, self.advance(timbre)));
        for index in 0..count {
            let reading = match place {
                Some((timbre, place)) => read(&timbre.strands()[index], place, FULL_RMS / timbre.loudness()),
                None => plain_harmonic(index),
            };
            self.aim(index, &reading, tilt, tick.len());
        }

        let air = AIR * params.get(voice::BREATH_NOISE) * Noise::density_gain(self.rate_hz);
        let air_corner = OnePole::coefficient(AIR_HZ / self.rate_hz);
        for sample in tick.iter_mut() {
            *sample = air * self.wind.breath.step() * self.air.low_pass(self.noise.white(), air_corner);
        }
        self.groups[..count.div_ceil(LANES)].iter_mut().for_each(|group| group.add_to(tick));
    }

    fn reset(&mut self) {
        (self.wind, self.blowing, self.groups) = Default::default();
    }
}
