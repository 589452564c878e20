//! Why a take is refused.

use super::{FORMAT_VERSION, MAX_BYTES, MAX_HOURS};
use crate::files::plain_text;
use crate::timbre::TimbreError;

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum TakeError {
    #[error("it is empty; choose a take that was recorded")]
    Empty,
    #[error("it is not a take; choose a .take file, or the JSON of one")]
    NotATake,
    #[error("it is cut short before the playing begins; find a whole copy")]
    Cut,
    #[error(
        "it is a take of format {0}, from a newer Uncoil, and this one reads format {FORMAT_VERSION}; update Uncoil"
    )]
    NewerFormat(u64),
    #[error("it uses {0}, which this Uncoil does not have; update Uncoil")]
    Unknown(String),
    #[error("it is beyond a take's limits of {MAX_HOURS} hours and {} MiB; use a shorter one", MAX_BYTES >> 20)]
    TooLong,
    #[error("it is too long for JSON, which holds about two hours of busy playing; keep it as a .take")]
    TooLongForJson,
    #[error("it is damaged: {0}; mend it, or find another copy")]
    Damaged(String),
    #[error(transparent)]
    LabSound(#[from] TimbreError),
}

impl TakeError {
    /// `name` comes from the file, so only a little of it is shown, as plain text.
    pub(super) fn unknown(what: &str, name: &str) -> Self {
        Self::Unknown(format!("{what} \"{}\"", excerpt(name, 48)))
    }

    pub(super) fn damaged(fault: impl ToString) -> Self {
        Self::Damaged(excerpt(&fault.to_string(), 300))
    }
}

/// The start of someone's text, safe for one line.
pub(super) fn excerpt(text: &str, max_letters: usize) -> String {
    plain_text(&text.trim().chars().take(max_letters).collect::<String>()).trim().to_owned()
}
