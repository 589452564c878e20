//! `uncoil params` and `uncoil presets`.

use uncoil_music::params::{self, Kind};
use uncoil_music::preset::Presets;

use super::rows::Rows;
use crate::Failure;
use crate::home::Home;
use crate::ui::unit_symbol;

pub(super) fn params() -> Result<(), Failure> {
    let mut rows = Rows::printed();
    for param in params::all() {
        let values = match param.kind {
            Kind::Choice(names) => names.iter().map(|name| name.id).collect::<Vec<_>>().join("|"),
            Kind::Timbre => "none, or as a preset spells it".into(),
            Kind::Switch => "true|false".into(),
            _ => format!("{} to {}{}", param.min, param.max, unit_symbol(param.unit).trim_end_matches('%')),
        };
        let default = param.to_toml(param.default).to_string().replace('"', "");
        rows.add(format_args!("{}\t{values}\t{default}\t{}", param.id, param.help));
    }
    rows.finish()
}

pub(super) fn presets(home: &Home) -> Result<(), Failure> {
    let (presets, faults) = Presets::load(&home.presets());
    faults.iter().for_each(|fault| crate::say(&fault.to_string()));
    let mut rows = Rows::printed();
    presets.all().iter().for_each(|preset| rows.add(format_args!("{}\t{}", preset.name, preset.description)));
    rows.finish()
}
