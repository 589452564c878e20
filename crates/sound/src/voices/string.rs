//! A Karplus–Strong string: a delay of one period, tuned by cubic interpolation, in a loop with a low-pass.
//!
//! An attack of breath plucks it, and a change of note hammers it on. Held breath bows it with the pluck's own
//! waveform, just hard enough to make up the loop's loss, so the loop's gain stays under 1 and it cannot run away.

use uncoil_music::Tone;
use uncoil_music::params::Params;
use uncoil_music::params::voices::{STRING_BRIGHTNESS, STRING_DECAY, STRING_POSITION, STRING_RELEASE, STRING_SUSTAIN};

use super::Voice;
use super::wind::{LONGEST_PERIOD_S, playable_hz, slur, stretch};
use crate::dsp::{Delay, Fade, Lag, NEPERS_IN_60_DB, Noise, OnePole, Ramp, advance};

const MIN_PERIOD_FRAMES: f32 = 4.0;
/// Breath takes a moment to arrive. All that it gains in this many ticks goes into the pluck.
const PLUCK_TICKS: u32 = 40;
/// A new pluck takes the other string, while the last is damped over this time.
const DAMPING_S: f32 = 0.015;
/// A rise of breath by this much within some 30 ms plucks again, though the breath never stopped.
const ACCENT: f32 = 0.35;
const ACCENT_PACE: f32 = 1.0 / 30.0;
/// A leap of the pitch by this ratio, two thirds of a semitone, is a new note and not a bend. The finger hammers it
/// on with this share of a pluck.
const LEAP: f32 = 1.04;
const HAMMER: f32 = 0.7;
/// These levels bring a full pluck near 0.5, with a little noise for the pick. Chosen by judgement.
const PLUCK_LEVEL: f32 = 0.42;
const PICK_NOISE: f32 = 0.5;
const BOW_LEVEL: f32 = 0.65;
const DC_CUTOFF_HZ: f32 = 8.0;

struct Strand {
    line: Delay,
    loss: OnePole,
    softening: OnePole,
    feedback: Lag,
    bow: Lag,
    pitch_hz: f32,
    period_frames: f32,
    tap_frames: Ramp,
    phase: f64,
    /// The part of the pluck that has yet to be fed in. It goes in over about a period.
    pluck: f32,
    gain: Fade,
}

impl Strand {
    fn new(rate_hz: f32) -> Self {
        Self {
            line: Delay::new(LONGEST_PERIOD_S * rate_hz),
            loss: OnePole::default(),
            softening: OnePole::default(),
            feedback: Lag::declick(rate_hz),
            bow: Lag::declick(rate_hz),
            pitch_hz: 0.0,
            period_frames: 0.0,
            tap_frames: Ramp::default(),
            phase: 0.0,
            pluck: 0.0,
            gain: Fade::new(false, DAMPING_S, rate_hz),
        }
    }

    fn restring(&mut self, pitch_hz: f32, rate_hz: f32) {
        self.line.clear();
        (self.loss, self.softening, self.tap_frames, self.phase, self.pluck) = Default::default();
        (self.pitch_hz, self.period_frames) = (pitch_hz, rate_hz / pitch_hz);
        [self.feedback, self.bow] = [Lag::declick(rate_hz); 2];
        self.gain.jump(true);
    }

    /// `breath` is `None` for a string that is being damped.
    fn add_to(&mut self, tick: &mut [f32], breath: Option<f32>, rate_hz: f32, params: &Params, noise: &mut Noise) {
        let period_before = self.period_frames;
        self.period_frames = stretch(period_before, rate_hz / self.pitch_hz, tick.len());
        let pitch = self.period_frames.recip();
        // The wave in a loop that is being stretched slips by half the change in ln(period). The bow keeps in step.
        let bow_pitch = (pitch - 0.5 * (self.period_frames / period_before).ln() / tick.len() as f32).max(0.0);
        let brightness = (3.0 * params.get(STRING_BRIGHTNESS)).exp2();
        // The loop is passed once a period, so its cutoff goes with √f for the highs to last alike on every note.
        let loss = OnePole::coefficient(220.0 * brightness * (pitch * rate_hz).sqrt() / rate_hz);
        let softening = OnePole::coefficient(300.0 * brightness / rate_hz + 2.0 * pitch);
        let (loss_gain, loss_frames) = OnePole::response(loss, pitch);
        if self.tap_frames.end() == 0.0 {
            self.tap_frames = Ramp::at(self.period_frames - loss_frames);
        }
        self.tap_frames.aim(self.period_frames - loss_frames, tick.len());

        let blown = breath.unwrap_or(0.0);
        let ring_s = params.get(if blown > 0.0 { STRING_DECAY } else { STRING_RELEASE });
        let feedback = (-NEPERS_IN_60_DB * self.period_frames / (ring_s * rate_hz)).exp();
        let bow = BOW_LEVEL * blown * params.get(STRING_SUSTAIN) * (1.0 - feedback * loss_gain);
        let position = params.get(STRING_POSITION);
        for sample in tick {
            let force = bridge_force(advance(&mut self.phase, bow_pitch), position, pitch);
            let plucked = PLUCK_LEVEL * self.pluck * (force + PICK_NOISE * noise.white());
            self.pluck = if self.pluck > 1e-6 { self.pluck * (1.0 - pitch) } else { 0.0 };
            let (feedback, bow) = (self.feedback.follow(feedback), self.bow.follow(bow));
            let returned = feedback * self.loss.low_pass(self.line.tap(self.tap_frames.step()), loss);
            let wave = returned + self.softening.low_pass(plucked + bow * force, softening);
            self.line.push(wave);
            *sample += wave * self.gain.gain(breath.is_some());
        }
    }
}

/// The force on the bridge of a string plucked at `position`: a pulse of that width, with no mean, its edges rounded
/// over a frame either side against aliasing.
fn bridge_force(phase: f32, position: f32, pitch: f32) -> f32 {
    let saw = |phase: f32| {
        let (after, before) = ((1.0 - phase / pitch).max(0.0), (1.0 - (1.0 - phase) / pitch).max(0.0));
        phase + 0.5 * (after * after - before * before)
    };
    saw(if phase < position { phase - position + 1.0 } else { phase - position }) - saw(phase)
}

pub(crate) struct PluckedString {
    rate_hz: f32,
    /// The string that is being played, and the one before.
    strands: [Strand; 2],
    noise: Noise,
    dc: OnePole,
    blowing: bool,
    recent_breath: f32,
    ticks_since_pluck: u32,
    /// The most breath that has gone into this pluck.
    plucked_breath: f32,
}

impl PluckedString {
    pub fn new(rate_hz: u32, seed: u64) -> Self {
        let rate_hz = rate_hz as f32;
        Self {
            rate_hz,
            strands: [Strand::new(rate_hz), Strand::new(rate_hz)],
            noise: Noise::new(seed, "string"),
            dc: OnePole::default(),
            blowing: false,
            recent_breath: 0.0,
            ticks_since_pluck: u32::MAX,
            plucked_breath: 0.0,
        }
    }
}

impl Voice for PluckedString {
    fn render(&mut self, tone: &Tone, params: &Params, tick: &mut [f32]) {
        let pitch_hz = playable_hz(tone, self.rate_hz, MIN_PERIOD_FRAMES);
        let attacks = (tone.breath > 0.0 && !self.blowing) || tone.breath > self.recent_breath + ACCENT;
        let leaps = tone.breath > 0.0 && !(1.0 / LEAP..LEAP).contains(&(pitch_hz / self.strands[0].pitch_hz));
        if (attacks || leaps) && self.strands[1].gain.is_shut() {
            self.strands.swap(0, 1);
            self.strands[0].restring(pitch_hz, self.rate_hz);
            (self.ticks_since_pluck, self.plucked_breath) =
                (0, if attacks { 0.0 } else { (1.0 - HAMMER) * tone.breath });
        }
        self.blowing = tone.breath > 0.0;
        self.recent_breath += ACCENT_PACE * (tone.breath - self.recent_breath);
        let played = &mut self.strands[0];
        if self.ticks_since_pluck < PLUCK_TICKS && tone.breath > self.plucked_breath {
            played.pluck += tone.breath - self.plucked_breath;
            (self.plucked_breath, self.recent_breath) = (tone.breath, tone.breath);
        }
        self.ticks_since_pluck = self.ticks_since_pluck.saturating_add(1);
        if self.blowing && !leaps {
            played.pitch_hz = slur(played.pitch_hz, pitch_hz);
        }

        tick.fill(0.0);
        for (strand, breath) in self.strands.iter_mut().zip([Some(tone.breath), None]) {
            if !strand.gain.is_shut() {
                strand.add_to(tick, breath, self.rate_hz, params, &mut self.noise);
            }
        }
        let dc_coefficient = OnePole::coefficient(DC_CUTOFF_HZ / self.rate_hz);
        tick.iter_mut().for_each(|sample| *sample = self.dc.high_pass(*sample, dc_coefficient));
    }

    fn reset(&mut self) {
        self.strands.iter_mut().for_each(|strand| strand.gain.jump(false));
        (self.dc, self.blowing, self.recent_breath) = Default::default();
        self.ticks_since_pluck = u32::MAX;
    }
}
