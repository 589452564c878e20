//! The names of players and takes, made safe for file names, subjects and command lines.

use std::fmt;
use std::str::FromStr;

use uncoil_music::files::{file_stem, plain_text};

use super::GalleryError;

const DIGEST_DIGITS: usize = 12;

/// A player's name in lower-case letters, digits and hyphens.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Handle(String);

impl Handle {
    pub fn of(name: &str) -> Self {
        // Forty letters are what a take's header keeps.
        let stem: String = file_stem(name).chars().take(40).collect();
        Self(if stem.contains(char::is_alphanumeric) { file_stem(&stem) } else { "player".into() })
    }

    /// `None` unless it is a handle already.
    pub fn parse(text: &str) -> Option<Self> {
        Some(Self::of(text)).filter(|handle| handle.0 == text)
    }

    /// A name as its player spells it, unless it is some other player's.
    pub fn shown_as(&self, name: &str) -> String {
        if name.contains(char::is_alphanumeric) && Self::of(name) == *self { name.into() } else { self.0.clone() }
    }
}

impl fmt::Display for Handle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// Its player and a digest of its bytes, such as `first-horn-3fa81c09d2e7`. The same take always has the same ID.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TakeId {
    owner: Handle,
    digest: String,
}

impl TakeId {
    pub(super) fn of(owner: &Handle, bytes: &[u8]) -> Self {
        Self { owner: owner.clone(), digest: digest(bytes) }
    }

    pub(super) fn from_parts(owner: &str, digest: &str) -> Option<Self> {
        let is_digest = digest.len() == DIGEST_DIGITS && digest.bytes().all(|b| matches!(b, b'0'..=b'9' | b'a'..=b'f'));
        Some(Self { owner: Handle::parse(owner).filter(|_| is_digest)?, digest: digest.into() })
    }

    pub(super) fn owner(&self) -> &Handle {
        &self.owner
    }

    #[cfg(feature = "nats")]
    pub(super) fn digest(&self) -> &str {
        &self.digest
    }
}

impl fmt::Display for TakeId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{}-{}", self.owner, self.digest))
    }
}

impl FromStr for TakeId {
    type Err = GalleryError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let id = text.trim().to_lowercase();
        id.rsplit_once('-')
            .and_then(|(owner, digest)| Self::from_parts(owner, digest))
            .ok_or_else(|| GalleryError::BadId(plain_text(text).chars().take(80).collect()))
    }
}

/// 64-bit FNV-1a, folded to 48 bits. It tells one player's takes apart and shows damage; the server does the guarding.
pub(super) fn digest(bytes: &[u8]) -> String {
    let hash = bytes
        .iter()
        .fold(0xcbf2_9ce4_8422_2325_u64, |hash, &byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3));
    format!("{:0DIGEST_DIGITS$x}", (hash ^ hash >> 48) & 0xffff_ffff_ffff)
}
