//! How a take names a parameter, and the value of one that it does not mention.
//!
//! `baseline.txt` fixes both for ever, so a take sounds the same when defaults change or declarations move. Its rows
//! are never edited or removed. A new parameter gets a new last row, with the value that leaves old takes as they
//! were. Until it has one, every take spells it out.

use std::sync::LazyLock;

use super::TakeError;
use super::wire::{Input, put_block, put_number};
use crate::params::{self, Kind, Param, Params, Scope};
use crate::timbre;

/// In place of a row's number: the parameter's id follows.
const SPELLED: u64 = 0;

struct Baseline {
    /// `None` is a parameter that has been retired.
    rows: Vec<Option<&'static Param>>,
    params: Params,
}

fn rows() -> impl Iterator<Item = (&'static str, &'static str)> {
    include_str!("baseline.txt").lines().filter_map(|row| row.split_once(" = "))
}

static BASELINE: LazyLock<Baseline> = LazyLock::new(|| {
    let mut baseline = Baseline { rows: Vec::new(), params: Params::default() };
    for (id, value) in rows() {
        let param = find(id).ok();
        if let Some(param) = param {
            baseline.params.set(param, param.parse(value).unwrap_or(param.default));
        }
        baseline.rows.push(param);
    }
    baseline
});

/// The sound of a take that mentions no parameter.
pub(super) fn params() -> Params {
    BASELINE.params
}

/// Whether a header must mention this value.
pub(super) fn departs(param: &Param, value: f32) -> bool {
    BASELINE.params.get(param) != value || row_of(param) == SPELLED
}

/// Only the sound's: a take must never reach the volume, the player's calibration or the picture.
pub(super) fn find(id: &str) -> Result<&'static Param, TakeError> {
    params::in_scope(Scope::Sound).find(|param| param.id == id).ok_or_else(|| TakeError::unknown("the parameter", id))
}

pub(super) fn option(param: &Param, id: &str) -> Result<f32, TakeError> {
    if param.kind == Kind::Timbre {
        return Ok(timbre::from_text(id)?);
    }
    let Kind::Choice(names) = param.kind else {
        return Err(TakeError::damaged(format!("{} is given a word for a value", param.id)));
    };
    let index = names.iter().position(|name| name.id == id);
    index.map(|index| index as f32).ok_or_else(|| TakeError::unknown(param.id, id))
}

fn row_of(param: &Param) -> u64 {
    BASELINE.rows.iter().position(|row| *row == Some(param)).map_or(SPELLED, |index| index as u64 + 1)
}

pub(super) fn put_setting(bytes: &mut Vec<u8>, param: &Param, value: f32) {
    let row = row_of(param);
    put_number(bytes, row << 1 | u64::from(matches!(param.kind, Kind::Choice(_) | Kind::Timbre)));
    if row == SPELLED {
        put_block(bytes, param.id.as_bytes());
    }
    let value = param.clamp(value);
    match param.kind {
        Kind::Choice(names) => put_block(bytes, names[value as usize].id.as_bytes()),
        Kind::Timbre => put_block(bytes, timbre::packed(value)),
        _ => bytes.extend_from_slice(&value.to_le_bytes()),
    }
}

/// A parameter and its clamped value, or `None` for a retired one. It allocates only to refuse, or for a lab sound
/// that is new, which none is in a take that has been opened.
pub(super) fn read_setting(input: &mut Input) -> Result<Option<(&'static Param, f32)>, TakeError> {
    let code = input.number()?;
    let param = match code >> 1 {
        SPELLED => Some(find(input.text()?)?),
        row => *usize::try_from(row - 1)
            .ok()
            .and_then(|index| BASELINE.rows.get(index))
            .ok_or_else(|| TakeError::Unknown(format!("parameter number {row}")))?,
    };
    if let Some(param) = param.filter(|param| param.kind == Kind::Timbre) {
        Ok(Some((param, timbre::intern(input.block()?)?)))
    } else if code & 1 == 1 {
        let id = input.text()?;
        param.map(|param| Ok((param, option(param, id)?))).transpose()
    } else {
        let value = f32::from_le_bytes(input.array()?);
        Ok(param.map(|param| (param, param.clamp(value))))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_parameter_of_the_sound_has_one_row_with_a_value_that_it_can_take() {
        for param in params::in_scope(Scope::Sound) {
            let values: Vec<_> = rows().filter(|&(id, _)| id == param.id).map(|(_, value)| value).collect();
            let [value] = values[..] else {
                panic!(
                    "end baseline.txt with one row `{} = VALUE`, whose value leaves older takes as they were",
                    param.id
                );
            };
            let parsed = param.parse(value).unwrap();
            assert!(value.parse().ok().is_none_or(|number: f32| number == parsed), "{} must reach {value}", param.id);
        }
    }

    #[test]
    fn the_rows_that_have_been_released_never_change() {
        const RELEASED_ROWS: usize = 82;
        let letters = rows().take(RELEASED_ROWS).flat_map(|(id, value)| id.bytes().chain(value.bytes()));
        let checksum = letters.fold(0_u32, |sum, letter| sum.wrapping_mul(31).wrapping_add(letter.into()));
        assert_eq!(checksum, 6_799_670, "takes that people have kept rely on these rows; only add rows after them");
    }
}
