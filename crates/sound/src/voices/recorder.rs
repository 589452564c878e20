//! The recorder, after Perry Cook's waveguide flute.
//!
//! Breath, with its noise and vibrato, and part of the bore's wave go through a jet delay of half a period and the
//! curve x − x³. That and another part of the bore's wave go through a low-pass and a bore delay of one period.

use std::f32::consts::TAU;

use uncoil_music::Tone;
use uncoil_music::params::voices::{
    RECORDER_BORE_FEEDBACK, RECORDER_BRIGHTNESS, RECORDER_CURVE, RECORDER_JET_FEEDBACK,
};
use uncoil_music::params::{Params, voice};

use super::Voice;
use super::wind::{LONGEST_PERIOD_S, Wind, playable_hz, stretch};
use crate::dsp::{Delay, Noise, OnePole, Ramp};

const MIN_PERIOD_FRAMES: f32 = 6.0;
/// The jet's gain over what the note needs to keep going, at no breath and at full. Near 1.7 it would split the note.
const EXCESS_GAIN: (f32, f32) = (1.12, 1.4);
/// How far the jet swings in a steady note on the cubic curve, which the tongue gives it from the start.
const JET_SWING: f32 = 0.22;
/// The jet leaves the edge altogether beyond this, which bounds the loop whatever the parameters do.
const MAX_SWING: f32 = 0.6;
/// The low-pass delays overtones less than the note, so they pull it sharp as they grow. Measured at the defaults.
const SHARPENING: f32 = 0.003;
const SETTLING_PERIODS: f32 = 4.0;
const MAX_SETTLING_FRAMES: usize = 2048;
/// These are chosen by judgement. Noise is given at its full setting, and the level brings full breath near 0.5.
const JET_NOISE: f32 = 0.08;
const AIR_NOISE: f32 = 0.05;
const AIR_NOISE_HZ: f32 = 4000.0;
const VIBRATO_PRESSURE: f32 = 0.4;
const LEVEL: f32 = 1.05;

/// x − x³, x − x⁵, or a blend.
#[derive(Clone, Copy)]
struct Curve {
    fifth: f32,
}

impl Curve {
    #[inline]
    fn at(self, x: f32) -> f32 {
        let squared = x * x;
        x - x * squared * (1.0 - self.fifth + self.fifth * squared)
    }

    /// The pressure at which the curve falls with this steepness: a quadratic in x².
    fn pressure_for(self, steepness: f32) -> f32 {
        let (a, b, c) = (5.0 * self.fifth, 3.0 * (1.0 - self.fifth), 1.0 + steepness);
        (2.0 * c / (b + (b * b + 4.0 * a * c).sqrt())).sqrt()
    }

    /// The cubic's swing over this curve's, at a pressure. The sharper the bend, the sooner the note stops growing.
    fn tightness(self, pressure: f32, steepness: f32) -> f32 {
        let bend = 6.0 * (1.0 - self.fifth) * pressure + 20.0 * self.fifth * pressure.powi(3);
        bend / (3.0 * steepness)
    }
}

#[derive(Clone, Copy)]
struct Voicing {
    jet_feedback: f32,
    bore_feedback: f32,
    curve: Curve,
    /// The coefficient of the low-pass.
    losses: f32,
}

pub(crate) struct Recorder {
    rate_hz: f32,
    wind: Wind,
    jet: Delay,
    bore: Delay,
    losses: OnePole,
    dc: OnePole,
    air: OnePole,
    noise: Noise,
    period_frames: f32,
    /// The jet's delay, the bore's delay and the pressure.
    controls: [Ramp; 3],
    gain: Ramp,
}

impl Recorder {
    pub fn new(rate_hz: u32, seed: u64) -> Self {
        let rate_hz = rate_hz as f32;
        Self {
            rate_hz,
            wind: Wind::default(),
            jet: Delay::new(0.5 * LONGEST_PERIOD_S * rate_hz),
            bore: Delay::new(LONGEST_PERIOD_S * rate_hz),
            losses: OnePole::default(),
            dc: OnePole::default(),
            air: OnePole::default(),
            noise: Noise::new(seed, "recorder"),
            period_frames: MIN_PERIOD_FRAMES,
            controls: Default::default(),
            gain: Ramp::default(),
        }
    }

    /// Sets the note going unheard, so that it speaks at once and in the right register.
    fn tongue(&mut self, swing: f32, voicing: Voicing, [jet_frames, bore_frames, pressure]: [f32; 3]) {
        let radians = TAU / self.period_frames;
        for back in (1..=self.period_frames as usize + 3).rev().map(|back| back as f32) {
            self.jet.push(swing * (-radians * back).sin());
            self.bore.push(swing / voicing.jet_feedback * (radians * (bore_frames - back)).sin());
        }
        self.losses.low_pass(self.bore.tap(1.0), 1.0);
        // A few turns of the loop smooth the seam between that sine and the model's own wave.
        for _ in 0..((SETTLING_PERIODS * self.period_frames) as usize).min(MAX_SETTLING_FRAMES) {
            self.step(voicing, [jet_frames, bore_frames, pressure], 0.0);
        }
    }

    /// One frame of the loop. It gives the bore's wave, as it bends the jet.
    #[inline]
    fn step(&mut self, voicing: Voicing, [jet_frames, bore_frames, pressure]: [f32; 3], noise: f32) -> f32 {
        let Voicing { jet_feedback, bore_feedback, curve, losses } = voicing;
        let wave = self.bore.tap(bore_frames);
        let swing = self.jet.tap(jet_frames).clamp(-MAX_SWING, MAX_SWING);
        self.jet.push(jet_feedback * wave + noise);
        // The steady flow is taken off, so that a change of breath does not thump.
        let flow = curve.at(pressure + swing) - curve.at(pressure);
        self.bore.push(self.losses.low_pass(flow + bore_feedback * wave, losses));
        jet_feedback * wave
    }
}

impl Voice for Recorder {
    fn render(&mut self, tone: &Tone, params: &Params, tick: &mut [f32]) {
        let frames = tick.len();
        let starts = self.wind.follow(tone.breath, playable_hz(tone, self.rate_hz, MIN_PERIOD_FRAMES), frames);
        let wanted_frames = self.rate_hz / self.wind.pitch_hz;
        self.period_frames = if starts { wanted_frames } else { stretch(self.period_frames, wanted_frames, frames) };
        let pitch = self.period_frames.recip();
        let losses = OnePole::coefficient(pitch * (2.5 + 5.0 * params.get(RECORDER_BRIGHTNESS)));
        let (loss_gain, loss_frames) = OnePole::response(losses, pitch);

        // The model speaks only in a narrow band of pressures, which the feedbacks move. Breath is mapped into it.
        let (jet_feedback, bore_feedback) = (params.get(RECORDER_JET_FEEDBACK), params.get(RECORDER_BORE_FEEDBACK));
        let curve = Curve { fifth: params.get(RECORDER_CURVE) };
        let swell = 1.0 + VIBRATO_PRESSURE * tone.sway;
        let excess = EXCESS_GAIN.0 + (EXCESS_GAIN.1 - EXCESS_GAIN.0) * (self.wind.breath.end() * swell).min(1.0);
        let steepness = excess * (loss_gain.recip() - bore_feedback) / jet_feedback;
        let pressure = curve.pressure_for(steepness);
        let tightness = curve.tightness(pressure, steepness);

        let voicing = Voicing { jet_feedback, bore_feedback, curve, losses };
        let bore_frames = self.period_frames * (1.0 + SHARPENING * (excess - 1.0)) - loss_frames;
        let controls = [0.5 * self.period_frames, bore_frames, pressure];
        let gain = LEVEL * swell * tightness;
        if starts {
            self.tongue(JET_SWING / tightness, voicing, controls);
            (self.controls, self.gain) = (controls.map(Ramp::at), Ramp::at(gain));
        }
        self.controls.iter_mut().zip(controls).for_each(|(ramp, end)| ramp.aim(end, frames));
        self.gain.aim(gain, frames);

        let noisiness = params.get(voice::BREATH_NOISE) * Noise::density_gain(self.rate_hz);
        let (dc, air) = (OnePole::coefficient(0.1 * pitch), OnePole::coefficient(AIR_NOISE_HZ / self.rate_hz));
        for sample in tick {
            let (breath, controls) = (self.wind.breath.step(), self.controls.each_mut().map(Ramp::step));
            let turbulence = noisiness * self.air.low_pass(self.noise.white(), air);
            let wave = self.step(voicing, controls, JET_NOISE * breath * turbulence);
            *sample = breath * (self.gain.step() * self.dc.high_pass(wave, dc) + AIR_NOISE * turbulence);
        }
    }

    fn reset(&mut self) {
        (self.wind, self.losses, self.dc) = Default::default();
    }
}
