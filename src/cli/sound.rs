//! The flags that choose a sound, which several commands share.

use clap::Args;
use uncoil_devices::live::Overrides;
use uncoil_music::params::effects::Effect;
use uncoil_music::params::{self, Params, Scope, voice};
use uncoil_music::preset::Presets;
use uncoil_music::{Choice, Engine, Instrument, Tuning};

use super::values::{Setting, choice, setting};
use crate::Failure;
use crate::home::Home;

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Sound")]
pub(crate) struct SoundArgs {
    /// Start from a preset; `uncoil presets` lists them
    #[arg(long, value_name = "NAME")]
    pub preset: Option<String>,
    #[arg(long, value_parser = choice::<Instrument>(), ignore_case = true)]
    pub instrument: Option<Instrument>,
    #[arg(long, value_parser = choice::<Engine>(), ignore_case = true)]
    pub engine: Option<Engine>,
    #[arg(long, value_parser = choice::<Tuning>(), ignore_case = true)]
    pub tuning: Option<Tuning>,
    /// No effects and no room
    #[arg(long)]
    pub dry: bool,
    /// Set a parameter; `uncoil params` lists them
    #[arg(long = "set", value_name = "ID=VALUE", value_parser = setting)]
    pub settings: Vec<Setting>,
}

impl SoundArgs {
    /// What these flags set, with the later entries winning.
    pub(crate) fn overrides(&self, home: &Home) -> Result<Overrides, Failure> {
        let mut overrides = Overrides::new();
        if let Some(name) = &self.preset {
            let (presets, faults) = Presets::load(&home.presets());
            let missing = || match faults.first() {
                Some(fault) => format!("there is no preset called \"{name}\", and one could not be read: {fault}"),
                None => format!("there is no preset called \"{name}\"; `uncoil presets` lists them"),
            };
            let preset = presets.find(name).ok_or_else(missing)?;
            faults.iter().for_each(|fault| crate::say(&fault.to_string()));
            let carried = params::in_scope(Scope::Sound).filter(|&param| param != voice::A4);
            overrides.extend(carried.map(|param| (param, preset.params.get(param))));
        }
        let chosen = [
            (voice::INSTRUMENT, self.instrument.map(Choice::index)),
            (voice::ENGINE, self.engine.map(Choice::index)),
            (voice::TUNING, self.tuning.map(Choice::index)),
        ];
        overrides.extend(chosen.into_iter().filter_map(|(param, index)| Some((param, index? as f32))));
        overrides.extend(&self.settings);
        overrides.extend(Effect::ALL.iter().filter(|_| self.dry).map(|effect| (effect.switch(), 0.0)));
        Ok(overrides)
    }

    pub(crate) fn applied_to(&self, mut params: Params, home: &Home) -> Result<Params, Failure> {
        self.overrides(home)?.into_iter().for_each(|(param, value)| params.set(param, value));
        Ok(params)
    }
}
