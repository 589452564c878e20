//! Breath and pitch as the simpler voices hear them: smoothed, with a new note starting on its pitch.

use uncoil_music::Tone;

use crate::dsp::{INAUDIBLE, Ramp, TICK_S, lag_coefficient};

const ATTACK_S: f32 = 0.004;
const RELEASE_S: f32 = 0.012;
/// A slur goes through two lags of this length, so that it sets out as gently as it arrives.
const SLUR_S: f32 = 0.003;
/// Under this much breath the last note is over, and the next need not slur from it.
const OVER: f32 = 0.003;
/// The longest period that a tone can ask for: MIDI note 0, at the lowest A4, at the bottom of a vibrato.
pub(super) const LONGEST_PERIOD_S: f32 = 1.0 / 6.9;

#[derive(Default)]
pub(super) struct Wind {
    /// Ramps across the tick.
    pub breath: Ramp,
    /// Where the pitch is at the end of the tick.
    pub pitch_hz: f32,
    /// The pitch after the first of the two lags.
    leading_hz: f32,
    blowing: bool,
}

impl Wind {
    /// Moves one tick on, and says whether a note starts from silence.
    pub fn follow(&mut self, breath: f32, pitch_hz: f32, frames: usize) -> bool {
        let before = self.breath.end();
        let starts = breath > 0.0 && !self.blowing && before < OVER;
        self.blowing = breath > 0.0;
        if starts || self.pitch_hz == 0.0 {
            (self.leading_hz, self.pitch_hz) = (pitch_hz, pitch_hz);
        } else if self.blowing {
            self.leading_hz = slur(self.leading_hz, pitch_hz);
        }
        self.pitch_hz = slur(self.pitch_hz, self.leading_hz);
        let pace = lag_coefficient(if breath > before { ATTACK_S } else { RELEASE_S }, 1.0 / TICK_S);
        let after = before + pace * (breath - before);
        self.breath.aim(if after < 0.1 * INAUDIBLE { 0.0 } else { after }, frames);
        starts
    }
}

/// One tick of the way from one pitch to another.
pub(super) fn slur(from_hz: f32, to_hz: f32) -> f32 {
    from_hz * (to_hz / from_hz).powf(lag_coefficient(SLUR_S, 1.0 / TICK_S))
}

/// The tone's pitch, dropped by octaves if its period would be under `min_frames`, as it can be at a low rate.
pub(super) fn playable_hz(tone: &Tone, rate_hz: f32, min_frames: f32) -> f32 {
    let too_high = tone.pitch_hz * min_frames / rate_hz;
    if too_high > 1.0 { tone.pitch_hz / too_high.log2().ceil().exp2() } else { tone.pitch_hz }
}

/// A waveguide's period one tick nearer to `wanted`. Its taps move at half the wave's speed at most: any faster, and
/// they would skip or replay it.
pub(super) fn stretch(period_frames: f32, wanted: f32, tick_frames: usize) -> f32 {
    let reach = 0.5 * tick_frames as f32;
    wanted.clamp(period_frames - reach, period_frames + reach)
}
