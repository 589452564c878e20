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
/// These are set by ear. Noise is given at its full setting, and the level brings full breath near 0.5.
const JET_NOISE: f32 = 0.08;
const AIR_NOISE: f32 = 0.05;
const VIBRATO_PRESSURE: f32 = 0.4;
const LEVEL: f32 = 1.3;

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
    jet_frames: Ramp,
    bore_frames: Ramp,
    pressure: Ramp,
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
            jet_frames: Ramp::default(),
            bore_frames: Ramp::default(),
            pressure: Ramp::default(),
            gain: Ramp::default(),
        }
    }

    /// Fills jet and bore with a cycle of the note, so that it speaks at once and in the right register.
    fn tongue(&mut self, swing: f32, jet_feedback: f32, bore_frames: f32) {
        let radians = TAU / self.period_frames;
        // The lines are heard `bore_frames` apart, and the jet's next sample is at phase 0.
        let length = self.period_frames as usize + 3;
        for back in (1..=length).rev().map(|back| back as f32) {
            self.jet.push(swing * (-radians * back).sin());
            self.bore.push(swing / jet_feedback * (radians * (bore_frames - back)).sin());
        }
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

        let ends = [0.5 * self.period_frames, self.period_frames - loss_frames, pressure, LEVEL * swell * tightness];
        if starts {
            self.tongue(JET_SWING / tightness, jet_feedback, ends[1]);
        }
        let ramps = [&mut self.jet_frames, &mut self.bore_frames, &mut self.pressure, &mut self.gain];
        for (ramp, end) in ramps.into_iter().zip(ends) {
            if starts {
                *ramp = Ramp::at(end);
            }
            ramp.aim(end, frames);
        }

        let noisiness = params.get(voice::BREATH_NOISE) * Noise::density_gain(self.rate_hz);
        let (dc, air) = (OnePole::coefficient(0.1 * pitch), OnePole::coefficient(4000.0 / self.rate_hz));
        for sample in tick {
            let (breath, pressure) = (self.wind.breath.step(), self.pressure.step());
            let turbulence = noisiness * self.air.low_pass(self.noise.white(), air);
            let wave = self.bore.tap(self.bore_frames.step());
            let swing = self.jet.tap(self.jet_frames.step()).clamp(-MAX_SWING, MAX_SWING);
            self.jet.push(jet_feedback * wave + JET_NOISE * breath * turbulence);
            // The steady flow is taken off, so that a change of breath does not thump.
            let flow = curve.at(pressure + swing) - curve.at(pressure);
            self.bore.push(self.losses.low_pass(flow + bore_feedback * wave, losses));
            *sample = breath * (self.gain.step() * self.dc.high_pass(jet_feedback * wave, dc) + AIR_NOISE * turbulence);
        }
    }

    fn reset(&mut self) {
        (self.wind, self.losses, self.dc) = Default::default();
    }
}
