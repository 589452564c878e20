//! What a take says of itself, and the sound that it starts with.

use super::error::excerpt;
use super::wire::{Input, put_block, put_number};
use super::{Date, FORMAT_VERSION, Place, TakeError, baseline};
use crate::params::{self, Params, Scope, lab};
use crate::timbre;

/// The high first byte keeps any text file from passing for a take.
const MAGIC: [u8; 5] = *b"\x89TAKE";
/// After the magic and a version of one byte.
pub(super) const DURATION_OFFSET: u64 = MAGIC.len() as u64 + 1;
const STILL_RECORDING: u32 = u32::MAX;

const MAX_TITLE_LETTERS: usize = 80;
const MAX_PLAYER_LETTERS: usize = 40;
/// Far more than there are parameters.
const MAX_SETTINGS: u64 = 4096;

const NO_MORE_PARTS: u64 = 0;
const PLACE_PART: u64 = 1;

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Header {
    /// Only those of [`Scope::Sound`] are kept.
    pub params: Params,
    /// Seeds the synth's noise.
    pub seed: u64,
    /// Kept as one line of plain text, of at most 80 letters.
    pub title: String,
    /// Kept as one line of plain text, of at most 40 letters.
    pub player: String,
    pub date: Date,
    pub place: Option<Place>,
}

/// Whether these bytes are a packed take, or the first few of one.
pub(super) fn begins(bytes: &[u8]) -> bool {
    bytes.iter().zip(MAGIC).all(|(&byte, magic)| byte == magic)
}

pub(super) fn check_version(version: u64) -> Result<(), TakeError> {
    match version {
        0 => Err(TakeError::damaged("there is no format 0")),
        1..=FORMAT_VERSION => Ok(()),
        newer => Err(TakeError::NewerFormat(newer)),
    }
}

impl Header {
    /// Dated now, with no title, player or place.
    pub fn new(params: &Params, seed: u64) -> Self {
        Self { params: *params, seed, title: String::new(), player: String::new(), date: Date::now(), place: None }
    }

    /// As a take keeps it.
    pub(super) fn cleaned(&self) -> Self {
        let mut params = Params::default();
        params.adopt(Scope::Sound, &self.params);
        params.set(lab::SOUND, timbre::in_use(&self.params));
        let (title, player) = (excerpt(&self.title, MAX_TITLE_LETTERS), excerpt(&self.player, MAX_PLAYER_LETTERS));
        Self { params, title, player, ..*self }
    }

    /// `duration` is `None` while the take is being recorded.
    pub(super) fn to_bytes(&self, duration: Option<u64>) -> Vec<u8> {
        let header = self.cleaned();
        let mut bytes = MAGIC.to_vec();
        put_number(&mut bytes, FORMAT_VERSION);
        bytes.extend(duration.map_or(STILL_RECORDING, |ticks| ticks as u32).to_le_bytes());
        put_number(&mut bytes, header.seed);
        put_number(&mut bytes, header.date.unix_s());
        put_block(&mut bytes, header.title.as_bytes());
        put_block(&mut bytes, header.player.as_bytes());

        let settings = params::in_scope(Scope::Sound).map(|param| (param, header.params.get(param)));
        let settings: Vec<_> = settings.filter(|&(param, value)| baseline::departs(param, value)).collect();
        put_number(&mut bytes, settings.len() as u64);
        settings.into_iter().for_each(|(param, value)| baseline::put_setting(&mut bytes, param, value));

        if let Some(place) = header.place {
            let [low, high] = place.longitude_deg().to_le_bytes();
            put_number(&mut bytes, PLACE_PART);
            put_block(&mut bytes, &[place.latitude_deg() as u8, low, high]);
        }
        put_number(&mut bytes, NO_MORE_PARTS);
        bytes
    }

    /// The header, and the duration if the recording was finished.
    pub(super) fn read(input: &mut Input) -> Result<(Self, Option<u64>), TakeError> {
        if input.array()? != MAGIC {
            return Err(TakeError::NotATake);
        }
        check_version(input.number()?)?;
        let duration = u32::from_le_bytes(input.array()?);
        let mut header = Self {
            seed: input.number()?,
            date: Date::from_unix_s(input.number()?),
            title: input.text()?.into(),
            player: input.text()?.into(),
            params: baseline::params(),
            place: None,
        };
        let settings = input.number()?;
        if settings > MAX_SETTINGS {
            return Err(TakeError::damaged("it lists more parameters than there are"));
        }
        for _ in 0..settings {
            if let Some((param, value)) = baseline::read_setting(input)? {
                if param == lab::SOUND && header.params.get(param) != 0.0 {
                    return Err(TakeError::damaged("it starts with two lab sounds"));
                }
                header.params.set(param, value);
            }
        }
        loop {
            match input.number()? {
                NO_MORE_PARTS => {
                    return Ok((header.cleaned(), (duration != STILL_RECORDING).then_some(duration.into())));
                }
                PLACE_PART => {
                    let &[north, low, high] = input.block()? else {
                        return Err(TakeError::damaged("its place is not three bytes long"));
                    };
                    header.place = Some(Place::new((north as i8).into(), i16::from_le_bytes([low, high]).into()));
                }
                // An even part changes the sound. An odd one is only a remark.
                part if part % 2 == 0 => return Err(TakeError::Unknown(format!("header part {part}"))),
                _ => drop(input.block()?),
            }
        }
    }
}
