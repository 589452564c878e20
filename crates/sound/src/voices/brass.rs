//! The physical brass: lips that buzz by themselves on a bore, heard through a steepening pipe, a bell and a mute.
//!
//! docs/brass.md describes the model, and how its figures are fitted and tuned.

mod air;
mod block;
mod bore;
mod design;
mod ear;
mod filter;
mod horn;
mod lips;
mod mute;
mod player;
mod resampler;
mod steepening;
mod trim_table;
mod trims;

use uncoil_music::params::{Params, brass, voice};
use uncoil_music::{Instrument, Tone};

use self::air::Air;
use self::block::{Block, FRAMES};
use self::design::{Design, Family};
use self::horn::Horn;
use self::mute::Muting;
use self::player::Player;
use self::resampler::Resampler;
use super::Voice;
use crate::dsp::{peak, supported_rate};

/// Boost, a ringing mute and full breath together could pass full scale. Above this they are rounded off.
const KNEE: f32 = 0.8;

/// Tubas, euphonium, trombones, horn and trumpet. The instrument is read from the parameters as each phrase starts.
pub struct Brass {
    model: Model,
    resampler: Resampler,
}

struct Model {
    family: Family,
    /// This instrument's frequencies over its family's.
    scale: f32,
    design: Design,
    player: Player,
    horn: Horn,
    air: Air,
    muting: Muting,
}

impl Brass {
    /// The same seed gives the same breath noise.
    pub fn new(rate_hz: u32, seed: u64) -> Self {
        let model = Model {
            family: Family::Trumpet,
            scale: 1.0,
            design: Family::Trumpet.design(),
            player: Player::default(),
            horn: Horn::new(),
            air: Air::new(seed),
            muting: Muting::default(),
        };
        Self { model, resampler: Resampler::new(supported_rate(rate_hz)) }
    }
}

impl Voice for Brass {
    fn render(&mut self, tone: &Tone, params: &Params, tick: &mut [f32]) {
        if self.model.player.is_resting() {
            if !player::is_blown(tone) {
                return tick.fill(0.0);
            }
            self.reset();
            self.model.pick_up(params.choice(voice::INSTRUMENT));
        }
        self.resampler.fill(tick, |block| self.model.play(tone, params, block));
        if !tick.iter().sum::<f32>().is_finite() {
            self.reset();
            tick.fill(0.0);
        } else if peak(tick) > KNEE {
            for sample in tick.iter_mut().filter(|sample| sample.abs() > KNEE) {
                *sample = (KNEE + (1.0 - KNEE) * ((sample.abs() - KNEE) / (1.0 - KNEE)).tanh()).copysign(*sample);
            }
        }
    }

    fn reset(&mut self) {
        self.model.player = Player::default();
        self.model.muting = Muting::default();
        self.model.horn.silence();
        self.model.air.silence();
        self.resampler.reset();
    }
}

impl Model {
    fn pick_up(&mut self, instrument: Instrument) {
        (self.family, self.scale) = Family::of(instrument);
        self.design = self.family.design().scaled(self.scale);
    }

    fn play(&mut self, tone: &Tone, params: &Params, sound: &mut Block) {
        let design = &self.design;
        let (blow, tongued) = self.player.follow(tone, params, design, self.air.unsteadiness());
        let trim = trims::look_up(self.family, blow.pitch_hz / self.scale, blow.effort);
        if tongued {
            self.horn.attack(design, &blow, &trim);
        }
        let mut jet = [0.0; FRAMES];
        self.horn.buzz(design, &blow, &trim, sound, &mut jet);
        self.horn.radiate(design, &blow, &trim, sound);
        self.air.hiss(design, &blow, params.get(voice::BREATH_NOISE), &jet, sound);
        self.muting.apply(params.choice(brass::MUTE), tone.expression, design.mute_scale, sound);
    }
}
