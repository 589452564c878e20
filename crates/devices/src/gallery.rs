//! Takes that players share: in a folder, or on a NATS server. Calls wait for the disk or the network, with time-outs,
//! so make them off the render thread.

mod broadcast;
mod error;
mod folder;
mod id;
#[cfg(feature = "nats")]
mod nats;
mod server;
mod shelf;

use std::cmp::Reverse;
use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Mutex;

pub use broadcast::Broadcast;
pub use error::GalleryError;
pub use id::TakeId;
pub use server::Server;
use uncoil_music::Instrument;
use uncoil_music::params::voice;
pub use uncoil_music::take::Region;
pub use uncoil_music::take::live::Listener;
use uncoil_music::take::{Date, Header, Place, Take, live};

use crate::lock;
use folder::Folder;
use id::Handle;
use shelf::{Shelf, Slot};

const PAGE_TAKES: usize = 24;
/// Under a NATS server's default limit of 1 MiB a message, and over an hour of ordinary playing.
const MAX_TAKE_BYTES: usize = 1000 << 10;
const MAX_TAKE_MINUTES: u64 = 60;
/// A take dated further ahead than this goes last, so that nobody can pin one to the top.
const CLOCK_SLACK_MS: u64 = 10 * 60_000;

type Result<T> = std::result::Result<T, GalleryError>;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct GalleryConfig {
    /// The gallery itself or, with a server, where takes wait while it cannot be reached.
    pub folder: PathBuf,
    /// Who publishes and loves. A server's user name takes its place.
    pub player: String,
    pub server: Option<Server>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Published {
    Now(TakeId),
    /// The server could not be reached. The take is sent, once, when it next is.
    Queued(TakeId),
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Filter {
    #[default]
    Everywhere,
    Region(Region),
    Loved,
    Mine,
}

/// Texts are one line of plain text.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Entry {
    pub id: TakeId,
    pub title: String,
    pub player: String,
    pub instrument: Instrument,
    /// In ticks.
    pub duration: u64,
    /// When it was played.
    pub date: Date,
    pub place: Option<Place>,
    pub loves: usize,
    pub loved_by_me: bool,
    pub mine: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Page {
    pub entries: Vec<Entry>,
    /// `None` on the last page.
    pub next: Option<Cursor>,
}

/// Where a page ended. It stays right while takes come and go.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cursor(Reverse<u64>, TakeId);

/// It can be shared between threads.
pub struct Gallery {
    shelf: Box<dyn Shelf>,
    /// The lock keeps two threads from sending the same take.
    outbox: Option<Mutex<Folder>>,
    me: Handle,
    player: String,
}

impl Gallery {
    /// Touches neither the disk nor the network, so it works offline. It fails on a server address that is no address.
    pub fn open(config: GalleryConfig) -> Result<Self> {
        let GalleryConfig { folder, player, server } = config;
        let Some(server) = server else {
            return Ok(Self { shelf: Box::new(Folder::new(folder)), outbox: None, me: Handle::of(&player), player });
        };
        let server = server.resolved()?;
        let me = Handle::of(server.user.as_deref().unwrap_or(&player));
        let outbox = Folder::new(folder.join("outbox").join(id::digest(format!("{me}@{}", server.url).as_bytes())));
        Ok(Self { shelf: server.shelf()?, outbox: Some(Mutex::new(outbox)), me, player })
    }

    /// Shares a take under this player's name. Publishing the same take again changes nothing.
    pub fn publish(&self, take: &Take) -> Result<Published> {
        let mut take = take.clone();
        take.header.player = self.me.shown_as(&self.player);
        let bytes = take.to_bytes();
        check_size(&take, &bytes)?;
        let id = TakeId::of(&self.me, &bytes);
        match (self.reach().and_then(|shelf| shelf.put(&id, &take, &bytes)), &self.outbox) {
            (Err(GalleryError::Unreachable { .. }), Some(outbox)) => {
                lock(outbox).put(&id, &take, &bytes).map(|()| Published::Queued(id))
            }
            (sent, _) => sent.map(|()| Published::Now(id)),
        }
    }

    /// A page of takes, the most lately published first. Pass [`Page::next`] for the page after.
    pub fn list(&self, filter: Filter, after: Option<&Cursor>) -> Result<Page> {
        self.page(filter, after, PAGE_TAKES)
    }

    /// Up to `count` takes, the most lately published first.
    pub fn newest(&self, filter: Filter, count: usize) -> Result<Vec<Entry>> {
        self.page(filter, None, count).map(|page| page.entries)
    }

    fn page(&self, filter: Filter, after: Option<&Cursor>, count: usize) -> Result<Page> {
        let shelf = self.reach()?;
        let mut slots = shelf.slots(filter, &self.me)?;
        if filter == Filter::Loved {
            let loved: HashSet<_> = shelf.loved_by(&self.me)?.into_iter().collect();
            slots.retain(|slot| loved.contains(&slot.id));
        }
        let latest_ms = shelf::now_ms() + CLOCK_SLACK_MS;
        let place = |slot: &Slot| {
            Cursor(Reverse(if slot.published_ms > latest_ms { 0 } else { slot.published_ms }), slot.id.clone())
        };
        slots.sort_by_cached_key(place);
        let mut rest = &slots[slots.partition_point(|slot| after.is_some_and(|after| place(slot) <= *after))..];

        let (mut page, mut listed) = (Page::default(), HashSet::new());
        while !rest.is_empty() && page.entries.len() < count {
            let (batch, later) = rest.split_at(rest.len().min(PAGE_TAKES).min(count - page.entries.len()));
            for card in shelf.cards(batch)? {
                // Two of a player's machines may have sent the same take at the same moment.
                if listed.insert(card.id.clone()) {
                    page.entries.push(self.entry(card));
                }
            }
            page.next = batch.last().filter(|_| !later.is_empty()).map(place);
            rest = later;
        }
        Ok(page)
    }

    fn entry(&self, card: shelf::Card) -> Entry {
        let shelf::Card { id, header, duration, lovers } = card;
        Entry {
            player: id.owner().shown_as(&header.player),
            title: header.title,
            instrument: header.params.choice(voice::INSTRUMENT),
            duration,
            date: header.date,
            place: header.place,
            loves: lovers.len(),
            loved_by_me: lovers.contains(&self.me),
            mine: *id.owner() == self.me,
            id,
        }
    }

    pub fn get(&self, id: &TakeId) -> Result<Take> {
        let bytes = self.reach()?.bytes(id)?;
        let mut take = Take::from_bytes(&bytes).map_err(|cause| GalleryError::BadTake { id: id.clone(), cause })?;
        if TakeId::of(id.owner(), &bytes) != *id {
            return Err(GalleryError::Altered(id.clone()));
        }
        check_size(&take, &bytes)?;
        take.header.player = id.owner().shown_as(&take.header.player);
        Ok(take)
    }

    /// Counts once a player, however often it is said.
    pub fn love(&self, id: &TakeId) -> Result<()> {
        let shelf = self.reach()?;
        shelf.bytes(id)?;
        shelf.set_love(id, &self.me, true)
    }

    pub fn unlove(&self, id: &TakeId) -> Result<()> {
        self.reach()?.set_love(id, &self.me, false)
    }

    /// Removes one of this player's own takes, from the gallery or from the queue.
    pub fn delete(&self, id: &TakeId) -> Result<()> {
        if *id.owner() != self.me {
            return Err(GalleryError::NotYours(id.clone()));
        }
        let was_queued = self.outbox.as_ref().is_some_and(|outbox| lock(outbox).remove(id).is_ok());
        match self.reach().and_then(|shelf| shelf.remove(id)) {
            Err(GalleryError::NotFound(_) | GalleryError::Unreachable { .. }) if was_queued => Ok(()),
            removed => removed,
        }
    }

    /// The takes that wait for the server, oldest first.
    pub fn queued(&self) -> Vec<TakeId> {
        self.outbox.as_ref().and_then(|outbox| lock(outbox).oldest_first().ok()).unwrap_or_default()
    }

    /// Sends the takes that wait. Every call that reaches the server does this first, so it is only needed when idle.
    pub fn send_queued(&self) -> Result<()> {
        let Some(outbox) = self.outbox.as_ref().map(lock) else { return Ok(()) };
        let mut first_fault = Ok(());
        for id in outbox.oldest_first()? {
            let sent = outbox.bytes(&id).and_then(|bytes| {
                let take = Take::from_bytes(&bytes).map_err(|cause| GalleryError::BadTake { id: id.clone(), cause })?;
                self.shelf.put(&id, &take, &bytes)?;
                outbox.remove(&id)
            });
            match sent {
                Err(fault @ (GalleryError::Unreachable { .. } | GalleryError::Login { .. })) => return Err(fault),
                sent => first_fault = first_fault.and(sent),
            }
        }
        first_fault
    }

    /// A take that the server will not have stays in the queue, and holds up nothing else.
    fn reach(&self) -> Result<&dyn Shelf> {
        match self.send_queued() {
            Err(fault @ (GalleryError::Unreachable { .. } | GalleryError::Login { .. })) => return Err(fault),
            Err(fault) => log::warn!("A queued take was not sent: {fault}"),
            Ok(()) => {}
        }
        Ok(&*self.shelf)
    }

    /// Starts to send this player's gestures to whoever listens. It ends when it is dropped.
    pub fn broadcast(&self, mut header: Header) -> Result<Broadcast> {
        header.player = self.me.shown_as(&self.player);
        Ok(Broadcast::new(header, self.shelf.broadcast(&self.me)?))
    }

    /// Who is broadcasting. It listens for half a second.
    pub fn live_players(&self) -> Result<Vec<String>> {
        Ok(self.shelf.live_players()?.iter().map(Handle::to_string).collect())
    }

    /// Hears a player, who need not have started yet, until the listener is dropped.
    pub fn listen(&self, player: &str) -> Result<Listener> {
        let (receiver, listener) = live::channel();
        self.shelf.listen(&Handle::of(player), receiver)?;
        Ok(listener)
    }
}

fn check_size(take: &Take, bytes: &[u8]) -> Result<()> {
    let fits = bytes.len() <= MAX_TAKE_BYTES && take.duration() <= MAX_TAKE_MINUTES * 60_000;
    if fits { Ok(()) } else { Err(GalleryError::TooLarge) }
}
