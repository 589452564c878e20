//! The wah: a resonant filter, swept by a gesture, by loudness or by an LFO.

use uncoil_music::params::Params;
use uncoil_music::params::effects::{
    WAH_DRY_DELAY, WAH_FILTER, WAH_FREQUENCY, WAH_MIX, WAH_Q, WAH_RANGE, WAH_RATE, WAH_SENSITIVITY, WAH_SHAPE,
    WAH_SWEEP, WahFilter, WahSweep,
};
use uncoil_music::{Gesture, Tone};

use super::Stage;
use super::lfo::{Lfo, Wave};
use crate::dsp::{Lag, Noise, Svf, SvfTuning, flush, lag_coefficient};

const ENVELOPE_ATTACK_S: f32 = 0.008;
const ENVELOPE_RELEASE_S: f32 = 0.12;
/// The envelope of a voice at full breath, which opens the auto-wah fully.
const FULL_ENVELOPE: f32 = 0.3;
/// Gestures arrive in steps, as far as 16 ms apart.
const SWEEP_LAG_S: f32 = 0.01;
/// The lips sweep it over the three octaves from the 2nd partial to the 16th.
const LIP_OCTAVES: f32 = 3.0;

pub(super) struct Wah {
    rate_hz: f32,
    /// How far the chosen gesture opens the filter.
    gesture_sweep: f32,
    lfo: Lfo,
    envelope: f32,
    sweep: Lag,
    cutoff_hz: Lag,
    q: Lag,
    mix: Lag,
    dry_delay: Lag,
    /// How much is heard of the band, the lows and the highs.
    shares: [Lag; 3],
    filters: [Svf; 2],
    /// The last two frames, newest first.
    dry: [[f32; 2]; 2],
}

impl Wah {
    pub fn new(rate_hz: f32, seed: u64) -> Self {
        let lag = Lag::declick(rate_hz);
        Self {
            rate_hz,
            gesture_sweep: 0.0,
            lfo: Lfo::new(rate_hz, 0.0, Noise::new(seed, "wah")),
            envelope: 0.0,
            sweep: Lag::new(SWEEP_LAG_S, rate_hz),
            cutoff_hz: lag,
            q: lag,
            mix: lag,
            dry_delay: lag,
            shares: [lag; 3],
            filters: Default::default(),
            dry: Default::default(),
        }
    }

    pub fn follow(&mut self, gesture: &Gesture, tone: &Tone, params: &Params) {
        self.gesture_sweep = match params.choice(WAH_SWEEP) {
            WahSweep::Pedal => tone.expression,
            WahSweep::Breath => tone.breath,
            WahSweep::Lips => ((tone.partial.log2() - 1.0) / LIP_OCTAVES).clamp(0.0, 1.0),
            WahSweep::Valves => gesture.valves.depths().iter().sum::<f32>() / 4.0,
            WahSweep::Slide => Gesture::fraction(gesture.slide),
            WahSweep::Tilt => Gesture::fraction(gesture.vibrato_depth),
            WahSweep::Envelope | WahSweep::Lfo => 0.0,
        };
    }
}

impl Stage for Wah {
    fn process(&mut self, frames: &mut [[f32; 2]], params: &Params) {
        let source = params.choice(WAH_SWEEP);
        let wave = Wave::new(params.choice(WAH_SHAPE), params.get(WAH_RATE));
        let filter: WahFilter = params.choice(WAH_FILTER);
        let [attack, release] = [ENVELOPE_ATTACK_S, ENVELOPE_RELEASE_S].map(|s| lag_coefficient(s, self.rate_hz));
        for frame in frames {
            let rise = frame[0].abs().max(frame[1].abs()) - self.envelope;
            self.envelope = flush(self.envelope + rise * if rise > 0.0 { attack } else { release });
            let sweep = self.sweep.follow(match source {
                WahSweep::Envelope => (self.envelope * params.get(WAH_SENSITIVITY) / FULL_ENVELOPE).min(1.0),
                WahSweep::Lfo => 0.5 + 0.5 * self.lfo.step(wave),
                _ => self.gesture_sweep,
            });
            let cutoff_hz = params.get(WAH_FREQUENCY) * (sweep * params.get(WAH_RANGE) / 12.0).exp2();
            let q = self.q.follow(params.get(WAH_Q));
            let tuning = SvfTuning::new(self.cutoff_hz.follow(cutoff_hz) / self.rate_hz, q);
            let [band, low, high] = [WahFilter::BandPass, WahFilter::LowPass, WahFilter::HighPass]
                .map(|kind| self.shares[kind as usize].follow(f32::from(kind == filter)));
            // Every filter then peaks at √Q, so that a sharper one is about as loud as a broad one.
            let makeup = q.max(1.0).sqrt();
            let (mix, delayed) =
                (self.mix.follow(params.get(WAH_MIX)), self.dry_delay.follow(params.get(WAH_DRY_DELAY)));
            let input = *frame;
            for ear in 0..2 {
                let bands = self.filters[ear].split(input[ear], tuning);
                let wet = band * bands.band * makeup + (low * bands.low + high * bands.high) / makeup;
                let dry = input[ear] + delayed * (self.dry[1][ear] - input[ear]);
                frame[ear] = dry + mix * (wet - dry);
            }
            self.dry = [input, self.dry[0]];
        }
    }

    fn clear(&mut self) {
        (self.envelope, self.filters, self.dry) = Default::default();
    }
}
