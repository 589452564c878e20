//! The player: turns stepped tones into tonguing, slurs, releases, growl and flutter.

use std::f32::consts::TAU;

use uncoil_music::Tone;
use uncoil_music::params::{Params, brass, voice};

use super::block::{SECONDS, approach};
use super::design::Design;
use super::horn::Blow;
use crate::dsp::flush;

// These are our own choices, checked on spectrograms. None is measured from a player.

/// Amplitude goes as breath to this power: 20 dB from pianissimo, 0.15, to full.
const LOUDNESS_EXPONENT: f32 = 1.2;
/// Hides the steps in which breath and valves arrive.
const FOLLOW_S: f32 = 0.012;
/// While a note is this young, it follows a rising breath faster.
const ATTACK_S: f32 = 0.025;
const ATTACK_FOLLOW_S: f32 = 0.002;
/// A note starts a little under its pitch, as the lips find the slot.
const SCOOP_CENTS: f32 = 35.0;
const SCOOP_S: f32 = 0.008;
/// Each of the two poles that carry the pitch through a slur.
const SLUR_S: f32 = 0.005;
/// How much effort is lost in the gap between two slurred notes.
const SLUR_DIP: f32 = 0.4;
/// The tongue stops the air, and then the bore rings out.
const STOP_S: f32 = 0.018;
const RING_OUT_S: f32 = 0.055;
/// Under this pressure the lips are stopping, and the next breath is tongued afresh.
const STOPPED_PRESSURE: f32 = 0.6;
/// −70 dB, on top of what the bore has lost by then.
const SILENT_LEVEL: f32 = 3e-4;
/// The sung note is an irrational way under the played one, so that the two never lock.
const GROWL_SHARE: f32 = 0.382;
const GROWL_HZ: (f32, f32) = (41.0, 137.0);
/// An accent, a growl or a vibrato may add this much to full breath.
const MOST_EFFORT: f32 = 1.15;
const BOOST_BRASSINESS: f32 = 1.5;
const BOOST_LEVEL: f32 = 0.25;

#[derive(Default)]
pub struct Player {
    sounding: bool,
    age_s: f32,
    breath: f32,
    /// The effort over the breath. It starts where the tongue puts it, and settles at 1.
    bloom: f32,
    pressure: f32,
    /// Octaves above 1 Hz, after each pole.
    octaves: [f64; 2],
    /// In octaves.
    scoop: f32,
    partial: f32,
    slur: f32,
    half_valve: f32,
    boost: f32,
    growl_cycles: f32,
    flutter_cycles: f32,
}

/// A tone that is not a number is no breath.
pub fn is_blown(tone: &Tone) -> bool {
    tone.breath > 0.0 && (tone.pitch_hz + tone.partial + tone.half_valve + tone.length_ratio).is_finite()
}

impl Player {
    pub fn is_resting(&self) -> bool {
        !self.sounding
    }

    /// Plays one block, and says whether it starts a note. `unsteadiness` is slow noise of about unit size.
    pub fn follow(&mut self, tone: &Tone, params: &Params, design: &Design, unsteadiness: f32) -> (Blow, bool) {
        let tongued = is_blown(tone) && self.pressure < STOPPED_PRESSURE;
        if tongued {
            self.tongue(tone, params.get(brass::TONGUE));
        }
        if is_blown(tone) {
            self.sustain(tone);
        } else {
            self.pressure -= self.pressure * approach(STOP_S);
            self.breath -= self.breath * approach(RING_OUT_S);
            self.sounding = self.breath.powf(LOUDNESS_EXPONENT) > SILENT_LEVEL;
        }
        self.scoop = flush(self.scoop * (1.0 - approach(SCOOP_S)));
        let pitch_hz = (self.octaves[1] - f64::from(self.scoop)).exp2() as f32;
        self.bloom += (1.0 - self.bloom) * approach(1e-3 * design.bloom_ms);

        let roughness = self.roughen(pitch_hz, params);
        let waver = 0.1 * params.get(voice::BREATH_NOISE) * unsteadiness;
        // A lip vibrato swells as it sharpens.
        let sway = 0.3 * tone.sway.clamp(-0.5, 0.5);
        let effort = self.breath * self.bloom * (1.0 - SLUR_DIP * self.slur) * (1.0 + roughness + waver + sway);
        let brassiness = (2.0 * params.get(voice::BRASSINESS)).powi(2) * (1.0 + BOOST_BRASSINESS * self.boost);
        let blow = Blow {
            pitch_hz,
            partial: self.partial,
            effort: effort.min(1.0),
            // The trace of noise in a stopped note keeps the bore's ring out of the denormals.
            pressure: self.pressure * (1.0 + 0.3 * (roughness + waver)) + 1e-3 * (1.0 - self.pressure) * unsteadiness,
            brassiness: brassiness * (1.0 - 0.8 * self.half_valve),
            half_valve: self.half_valve,
            level: effort.min(MOST_EFFORT).powf(LOUDNESS_EXPONENT)
                * (1.0 + BOOST_LEVEL * self.boost)
                * (1.0 - 0.35 * self.half_valve),
        };
        (blow, tongued)
    }

    fn tongue(&mut self, tone: &Tone, hardness: f32) {
        *self = Self {
            sounding: true,
            breath: tone.breath.min(1.0),
            bloom: 0.05 + 1.2 * hardness,
            pressure: 1.0,
            scoop: SCOOP_CENTS / 1200.0,
            octaves: [octaves(tone); 2],
            half_valve: tone.half_valve.clamp(0.0, 1.0),
            boost: f32::from(tone.boost),
            ..Self::default()
        };
    }

    fn sustain(&mut self, tone: &Tone) {
        let follow = approach(FOLLOW_S);
        let attacking = self.age_s < ATTACK_S && tone.breath > self.breath;
        self.age_s += SECONDS;
        self.breath +=
            (tone.breath.min(1.0) - self.breath) * if attacking { approach(ATTACK_FOLLOW_S) } else { follow };
        self.pressure += (1.0 - self.pressure) * approach(ATTACK_FOLLOW_S);
        self.half_valve += (tone.half_valve.clamp(0.0, 1.0) - self.half_valve) * follow;
        self.boost += (f32::from(tone.boost) - self.boost) * follow;
        for share in [&mut self.half_valve, &mut self.boost, &mut self.slur] {
            *share = flush(*share);
        }
        self.partial = tone.partial;

        let (goal, slur) = (octaves(tone), f64::from(approach(SLUR_S)));
        self.octaves[0] += (goal - self.octaves[0]) * slur;
        self.octaves[1] += (self.octaves[0] - self.octaves[1]) * slur;
        let gap_squared = (12.0 * (goal - self.octaves[1]) as f32).powi(2);
        self.slur += (gap_squared / (1.0 + gap_squared) - self.slur) * approach(1.5 * SLUR_S);
    }

    /// What the voice and the rolling tongue add to the effort, as a share of it.
    fn roughen(&mut self, pitch_hz: f32, params: &Params) -> f32 {
        let growl_hz = (GROWL_SHARE * pitch_hz).clamp(GROWL_HZ.0, GROWL_HZ.1);
        self.growl_cycles = (self.growl_cycles + growl_hz * SECONDS).fract();
        self.flutter_cycles = (self.flutter_cycles + params.get(brass::FLUTTER_RATE) * SECONDS).fract();
        let growl = 0.5 * params.get(brass::GROWL) * ((TAU * self.growl_cycles).sin() - 0.4);
        // The tongue is up for the shorter part of each roll.
        let flutter = 0.85 * params.get(brass::FLUTTER) * (0.5 - 0.5 * (TAU * self.flutter_cycles).cos()).powi(2);
        (1.0 + growl) * (1.0 - flutter) - 1.0
    }
}

/// The bore holds one period of the lowest, and vibrato can carry the highest a little over 4.2 kHz.
fn octaves(tone: &Tone) -> f64 {
    f64::from(tone.pitch_hz.clamp(7.5, 5000.0)).log2()
}
