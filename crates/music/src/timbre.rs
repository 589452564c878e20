//! A sound from the lab, boiled down to a few kilobytes that a voice can play. `docs/lab.md` gives the format.
//!
//! Timbres are interned, as a compiler's names are. The parameter [`lab::SOUND`] holds one's place in the table, and
//! files spell the timbre out in its stead. So whatever carries parameters carries a lab sound too: presets, settings
//! and takes, and the audio node, which finds it with no lock and never has to free it.

mod table;

use base64::Engine as _;
use base64::engine::general_purpose::STANDARD as BASE64;

use crate::Engine;
use crate::files::plain_text;
use crate::params::{Params, lab, voice};

pub(crate) use table::{SLOTS, get};

const VERSION: u8 = 1;
const MAX_NAME_BYTES: usize = 60;
const CHECK_BYTES: usize = 4;
const STRAND_BYTES: usize = 5 + 2 * Timbre::POINTS;
/// A byte of level then spans 89 dB, and a byte of detune ±3.8 semitones.
const LEVEL_STEP_DB: f32 = 0.35;
const DETUNE_STEP_CENTS: f32 = 3.0;
const WIDTH_STEP: f32 = 1.0 / 1024.0;
const RATIOS: (f32, f32) = (1.0 / 16.0, 1024.0);
const STAGE_MS: (u16, u16) = (10, 4000);
/// How a file spells the lack of a timbre.
const NONE: &str = "none";

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TimbreError {
    #[error("its lab sound is damaged; find another copy, or make the sound again in the lab")]
    Damaged,
    #[error("its lab sound is from a newer Uncoil; update Uncoil")]
    Newer,
    #[error("there is nothing to hear in this sound; unmute or add a partial")]
    Silent,
    #[error("Uncoil has met its limit of {} lab sounds since it started; start it again", table::MAX_TIMBRES)]
    TooMany,
}

/// One partial of a timbre.
#[derive(Clone, Debug, PartialEq)]
pub struct Strand {
    /// Its frequency over the note's.
    pub ratio: f32,
    /// 0 for a sinusoid. Otherwise it is noise, in a band of this share of its frequency.
    pub width: f32,
    /// From 0 to 1, through the attack and then round the sustain.
    pub gains: [f32; Timbre::POINTS],
    pub detunes_cents: [f32; Timbre::POINTS],
}

#[derive(Debug, PartialEq)]
pub struct Timbre {
    name: String,
    attack_ms: u16,
    sustain_ms: u16,
    strands: Vec<Strand>,
    loudness: f32,
    bytes: Vec<u8>,
}

impl Timbre {
    pub const MAX_STRANDS: usize = 64;
    /// Points are evenly spaced in each stage. The sustain's last one leads back to its first.
    pub const ATTACK_POINTS: usize = 24;
    pub const POINTS: usize = 64;

    /// Every value is rounded and clamped to what a file can hold, and strands beyond the limit are left out.
    pub fn new(name: &str, attack_s: f32, sustain_s: f32, strands: &[Strand]) -> Result<&'static Self, TimbreError> {
        let name = plain_text(name);
        let name = name[..name.floor_char_boundary(MAX_NAME_BYTES)].trim();
        let mut bytes = vec![VERSION, name.len() as u8];
        bytes.extend(name.bytes());
        for stage_s in [attack_s, sustain_s] {
            bytes.extend(((stage_s * 1000.0).round() as u16).clamp(STAGE_MS.0, STAGE_MS.1).to_le_bytes());
        }
        for strand in strands.iter().filter(|strand| is_ratio(strand.ratio)).take(Self::MAX_STRANDS) {
            bytes.extend(strand.ratio.to_le_bytes());
            bytes.push((strand.width / WIDTH_STEP).ceil() as u8);
            bytes.extend(strand.gains.map(|gain| (255.0 + 20.0 * gain.log10() / LEVEL_STEP_DB).round() as u8));
            bytes.extend(strand.detunes_cents.map(|cents| (cents / DETUNE_STEP_CENTS).round() as i8 as u8));
        }
        bytes.extend(checksum(&bytes).to_le_bytes());
        table::get(intern(&bytes)?).ok_or(TimbreError::Damaged)
    }

    /// The lab sound that these parameters play, if they play one.
    pub fn of(params: &Params) -> Option<&'static Self> {
        table::get(in_use(params))
    }

    /// Makes this the voice.
    pub fn apply_to(&self, params: &mut Params) {
        params.set(lab::SOUND, table::find(&self.bytes).unwrap_or_default());
        params.choose(voice::ENGINE, Engine::Lab);
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn attack_ticks(&self) -> u32 {
        self.attack_ms.into()
    }

    pub fn sustain_ticks(&self) -> u32 {
        self.sustain_ms.into()
    }

    pub fn strands(&self) -> &[Strand] {
        &self.strands
    }

    /// The RMS at its loudest point, which is never 0.
    pub fn loudness(&self) -> f32 {
        self.loudness
    }

    fn unpack(bytes: &[u8]) -> Result<Self, TimbreError> {
        let (body, check) = bytes.split_last_chunk::<CHECK_BYTES>().ok_or(TimbreError::Damaged)?;
        if checksum(body) != u32::from_le_bytes(*check) {
            return Err(TimbreError::Damaged);
        }
        if body.first() > Some(&VERSION) {
            return Err(TimbreError::Newer);
        }
        let timbre = Self::read(body).ok_or(TimbreError::Damaged)?;
        if timbre.loudness > 0.0 { Ok(Self { bytes: bytes.to_vec(), ..timbre }) } else { Err(TimbreError::Silent) }
    }

    fn read(body: &[u8]) -> Option<Self> {
        let [VERSION, name_bytes, rest @ ..] = body else { return None };
        let (name, rest) = rest.split_at_checked(usize::from(*name_bytes))?;
        let (&[a, b, c, d], rest) = rest.split_first_chunk()?;
        let (attack_ms, sustain_ms) = (u16::from_le_bytes([a, b]), u16::from_le_bytes([c, d]));
        let (rows, left_over) = rest.as_chunks::<STRAND_BYTES>();
        let is_sound = name.len() <= MAX_NAME_BYTES
            && [attack_ms, sustain_ms].iter().all(|ms| (STAGE_MS.0..=STAGE_MS.1).contains(ms))
            && rows.len() <= Self::MAX_STRANDS
            && left_over.is_empty();
        if !is_sound {
            return None;
        }
        let strands: Vec<Strand> = rows.iter().map(read_strand).collect::<Option<_>>()?;
        let power = |point: usize| strands.iter().map(|strand| strand.gains[point].powi(2) / 2.0).sum::<f32>();
        let loudness = (0..Self::POINTS).map(power).fold(0.0, f32::max).sqrt();
        let name = plain_text(str::from_utf8(name).ok()?);
        Some(Self { name, attack_ms, sustain_ms, strands, loudness, bytes: Vec::new() })
    }
}

fn is_ratio(ratio: f32) -> bool {
    (RATIOS.0..=RATIOS.1).contains(&ratio)
}

fn read_strand(row: &[u8; STRAND_BYTES]) -> Option<Strand> {
    let [a, b, c, d, width, points @ ..] = *row;
    let gain = |level: u8| if level == 0 { 0.0 } else { 10_f32.powf(f32::from(255 - level) * LEVEL_STEP_DB / -20.0) };
    Some(Strand {
        ratio: Some(f32::from_le_bytes([a, b, c, d])).filter(|&ratio| is_ratio(ratio))?,
        width: f32::from(width) * WIDTH_STEP,
        gains: std::array::from_fn(|point| gain(points[point])),
        detunes_cents: std::array::from_fn(|point| f32::from(points[Timbre::POINTS + point] as i8) * DETUNE_STEP_CENTS),
    })
}

/// FNV-1a.
fn checksum(bytes: &[u8]) -> u32 {
    bytes.iter().fold(0x811c_9dc5, |hash, &byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193))
}

pub(crate) fn is_played(params: &Params) -> bool {
    params.choice::<Engine>(voice::ENGINE) == Engine::Lab
}

/// The value of [`lab::SOUND`] if it is being played, and otherwise 0. Files keep no sound that is not heard in them.
pub(crate) fn in_use(params: &Params) -> f32 {
    if is_played(params) { params.get(lab::SOUND) } else { 0.0 }
}

/// The parameter's value for a packed timbre, or 0 for no bytes. For one that it has met, it neither allocates nor locks.
pub(crate) fn intern(bytes: &[u8]) -> Result<f32, TimbreError> {
    match table::find(bytes) {
        Some(known) => Ok(known),
        None if bytes.is_empty() => Ok(0.0),
        None => table::insert(Timbre::unpack(bytes)?),
    }
}

pub(crate) fn packed(value: f32) -> &'static [u8] {
    table::get(value).map_or(&[], |timbre| &timbre.bytes)
}

pub(crate) fn to_text(value: f32) -> String {
    table::get(value).map_or(NONE.into(), |timbre| BASE64.encode(&timbre.bytes))
}

/// An editor may have wrapped the text, so spaces and line ends in it do not count.
pub(crate) fn from_text(text: &str) -> Result<f32, TimbreError> {
    match text.split_whitespace().collect::<String>() {
        text if text.eq_ignore_ascii_case(NONE) => Ok(0.0),
        text => intern(&BASE64.decode(text).map_err(|_| TimbreError::Damaged)?),
    }
}
