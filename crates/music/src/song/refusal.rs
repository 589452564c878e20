//! The limits on a song, and every reason for declining a file.

pub(super) const MAX_FILE_MIB: u64 = 32;
pub(super) const MAX_ABC_MIB: usize = 8;
pub(super) const MAX_XML_TAGS: usize = 1_500_000;
pub(super) const MAX_NOTES: usize = 200_000;
pub(super) const MAX_PARTS: usize = 256;
pub(super) const MAX_BARS: usize = 50_000;
pub(super) const MAX_BEATS: usize = 500_000;
pub(super) const MAX_PASSES: u32 = 63;
pub(super) const MAX_NESTING: usize = 128;
pub(super) const MAX_HOURS: f64 = 6.0;

#[derive(Debug, PartialEq, thiserror::Error)]
pub(super) enum Refusal {
    #[error("it is empty; save or download it again")]
    Empty,
    #[error("it is not a song that Uncoil reads; use MIDI, MusicXML, ABC or a Trombone Champ chart")]
    Unknown,
    #[error("it is damaged as {format}: {fault}; save or download it again")]
    Damaged { format: &'static str, fault: String },
    #[error("it is one of Trombone Champ's own charts, which are not text; use a custom song's chart")]
    GameChart,
    #[error("it is a packed chart; unpack it, and open its folder")]
    PackedChart,
    #[error("it is a folder with no song.tmb; name a song file inside it")]
    NoChart,
    #[error("it unpacks to more than the limit of {MAX_FILE_MIB} MiB; save a shorter passage")]
    UnpacksTooLarge,
    #[error("it is larger than ABC's limit of {MAX_ABC_MIB} MiB; save the tune in a file of its own")]
    AbcTooLarge,
    #[error("it has more than the limit of {MAX_XML_TAGS} XML tags; save a shorter passage")]
    TooManyTags,
    #[error("it has no notes; choose another file")]
    NoNotes,
    #[error("it has no tune number {}; choose from 1 to {count}", wanted.saturating_add(1))]
    NoSuchTune { wanted: usize, count: usize },
    #[error("it has more than the limit of {MAX_NOTES} notes, counting repeats; save a shorter passage")]
    TooManyNotes,
    #[error("it has more than the limit of {MAX_PARTS} parts; save it with fewer")]
    TooManyParts,
    #[error("it has more than the limit of {MAX_BARS} bars, counting repeats; save a shorter passage")]
    TooManyBars,
    #[error("it has more than the limit of {MAX_BEATS} beats; check its tempo and note lengths")]
    TooManyBeats,
    #[error("it repeats a passage more than the limit of {MAX_PASSES} times; lower the count")]
    TooManyPasses,
    #[error("it is nested deeper than the limit of {MAX_NESTING} levels; export it again")]
    TooDeep,
    #[error("it lasts longer than the limit of {MAX_HOURS} hours; check its tempo and note lengths")]
    TooLong,
}

impl Refusal {
    pub(super) fn damaged(format: &'static str, fault: impl ToString) -> Self {
        // A parser's message may quote any amount of the file.
        Self::Damaged { format, fault: fault.to_string().chars().take(160).collect() }
    }

    pub(super) fn when(self, is_so: bool) -> Result<(), Self> {
        if is_so { Err(self) } else { Ok(()) }
    }
}
