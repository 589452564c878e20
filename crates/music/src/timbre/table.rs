//! Every timbre that has been met: a hash table that only grows, so reading it never waits.

use std::sync::{Mutex, OnceLock, PoisonError};

use super::{CHECK_BYTES, Timbre, TimbreError};

/// At most 43 KB each, so 88 MB in all.
pub(super) const MAX_TIMBRES: usize = 2048;
pub(crate) const SLOTS: usize = 4 * MAX_TIMBRES;

static TABLE: OnceLock<Vec<OnceLock<Box<Timbre>>>> = OnceLock::new();
/// Only writers take it.
static COUNT: Mutex<usize> = Mutex::new(0);

/// A parameter's value is the slot plus one, which leaves 0 for no timbre.
pub(crate) fn get(value: f32) -> Option<&'static Timbre> {
    TABLE.get()?.get((value as usize).checked_sub(1)?)?.get().map(Box::as_ref)
}

pub(super) fn find(bytes: &[u8]) -> Option<f32> {
    place_of(bytes).filter(|&value| get(value).is_some())
}

pub(super) fn insert(timbre: Timbre) -> Result<f32, TimbreError> {
    let mut count = COUNT.lock().unwrap_or_else(PoisonError::into_inner);
    let table = TABLE.get_or_init(|| (0..SLOTS).map(|_| OnceLock::new()).collect());
    let value = place_of(&timbre.bytes).filter(|_| *count < MAX_TIMBRES).ok_or(TimbreError::TooMany)?;
    *count += usize::from(table[value as usize - 1].set(Box::new(timbre)).is_ok());
    Ok(value)
}

/// Where these bytes are, or else where they would go. Their checksum serves as the hash.
fn place_of(bytes: &[u8]) -> Option<f32> {
    let first = u32::from_le_bytes(*bytes.last_chunk::<CHECK_BYTES>()?) as usize % SLOTS;
    let mut values = (first..first + SLOTS).map(|slot| (slot % SLOTS + 1) as f32);
    values.find(|&value| get(value).is_none_or(|timbre| timbre.bytes == bytes))
}
