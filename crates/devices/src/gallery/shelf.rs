//! What a folder and a server each provide for a gallery.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::SyncSender;
use std::time::{SystemTime, UNIX_EPOCH};

use uncoil_music::Choice;
use uncoil_music::take::live::Receiver;
use uncoil_music::take::{Header, Region, Take};

use super::id::Handle;
use super::{Filter, GalleryError, Result, TakeId};

/// Enough to sort and filter a take by, and short enough to be the name of its file or its subject.
pub(super) struct Slot {
    pub id: TakeId,
    pub published_ms: u64,
    /// A [`Region`]'s id, or `nowhere`.
    pub region: String,
}

impl Slot {
    pub fn now(id: &TakeId, take: &Take) -> Self {
        // Takes that are published in one millisecond keep their order.
        static LATEST_MS: AtomicU64 = AtomicU64::new(0);
        LATEST_MS.fetch_max(now_ms(), Ordering::Relaxed);
        let region = take.header.place.map_or("nowhere", |place| Region::of(place).id());
        Self { id: id.clone(), published_ms: LATEST_MS.fetch_add(1, Ordering::Relaxed), region: region.into() }
    }
}

pub(super) fn now_ms() -> u64 {
    SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |since| since.as_millis() as u64)
}

pub(super) struct Card {
    pub id: TakeId,
    pub header: Header,
    pub duration: u64,
    pub lovers: BTreeSet<Handle>,
}

pub(super) trait Shelf: Send + Sync {
    /// In any order. For [`Filter::Loved`] it gives them all.
    fn slots(&self, filter: Filter, me: &Handle) -> Result<Vec<Slot>>;

    /// In the order of the slots, without those that are gone or cannot be read.
    fn cards(&self, slots: &[Slot]) -> Result<Vec<Card>>;

    fn bytes(&self, id: &TakeId) -> Result<Vec<u8>>;

    /// A take that is there already keeps its slot.
    fn put(&self, id: &TakeId, take: &Take, bytes: &[u8]) -> Result<()>;

    fn remove(&self, id: &TakeId) -> Result<()>;

    fn loved_by(&self, player: &Handle) -> Result<Vec<TakeId>>;

    fn set_love(&self, id: &TakeId, player: &Handle, loves: bool) -> Result<()>;

    /// Where to put live packets.
    fn broadcast(&self, _player: &Handle) -> Result<SyncSender<Vec<u8>>> {
        Err(GalleryError::NeedsServer)
    }

    fn live_players(&self) -> Result<BTreeSet<Handle>> {
        Ok(BTreeSet::new())
    }

    fn listen(&self, _player: &Handle, _receiver: Receiver) -> Result<()> {
        Err(GalleryError::NeedsServer)
    }
}
