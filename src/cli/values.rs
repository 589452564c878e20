//! Parsers for the values of flags.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use uncoil_music::Choice;
use uncoil_music::params::{self, Param};
use uncoil_sound::RATES_HZ;

const WINDOW_SIDES_PX: std::ops::RangeInclusive<u32> = 64..=8192;

pub(crate) type Setting = (&'static Param, f32);

pub(super) fn choice<T: Choice + Send + Sync>() -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(T::NAMES.iter().map(|name| name.id)).try_map(|id| T::from_id(&id).ok_or("no such option"))
}

pub(super) fn number_in(least: f32, most: f32) -> impl Fn(&str) -> Result<f32, String> + Clone {
    move |text| {
        let number = text.trim().parse().ok().filter(|number| (least..=most).contains(number));
        number.ok_or_else(|| format!("it must be a number from {least} to {most}"))
    }
}

pub(super) fn rate_hz(text: &str) -> Result<u32, String> {
    let rate_hz = text.trim().parse().ok().filter(|rate_hz| RATES_HZ.contains(rate_hz));
    rate_hz.ok_or_else(|| format!("it must be a whole number from {} to {}", RATES_HZ.start(), RATES_HZ.end()))
}

pub(crate) fn setting(text: &str) -> Result<Setting, String> {
    let (id, value) = text.split_once('=').ok_or("write it as ID=VALUE, such as voice.a4=442")?;
    let param = params::find(id.trim()).ok_or("there is no such parameter; `uncoil params` lists them")?;
    Ok((param, param.parse(value)?))
}

pub(super) fn size(text: &str) -> Result<[u32; 2], String> {
    let side = |text: &str| text.trim().parse().ok().filter(|side| WINDOW_SIDES_PX.contains(side));
    let size = text.split_once(['x', 'X', '×']).and_then(|(width, height)| Some([side(width)?, side(height)?]));
    size.ok_or_else(|| {
        format!("write it as 1280x720, with each side from {} to {}", WINDOW_SIDES_PX.start(), WINDOW_SIDES_PX.end())
    })
}
