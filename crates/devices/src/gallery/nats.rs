//! A gallery in JetStream streams. Every subject starts with the player who writes it, which is what lets a
//! server keep each player to their own. `docs/gallery.md` lists the subjects.

mod link;
mod live;
mod streams;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::sync::mpsc::SyncSender;

use futures_util::future::try_join_all;
use uncoil_music::Choice;
use uncoil_music::take::live::Receiver;
use uncoil_music::take::{Take, TakeBuilder};

use super::id::Handle;
use super::shelf::{Card, Shelf, Slot};
use super::{Filter, GalleryError, Result, Server, TakeId};
use link::Link;
use streams::{CARDS, LOVES, ROOT, Streams, TAKES};

pub(super) struct Nats(Arc<Link>);

impl Nats {
    pub fn new(server: Server) -> Result<Self> {
        Link::new(server).map(|link| Self(Arc::new(link)))
    }
}

fn take_subject(id: &TakeId) -> String {
    format!("{ROOT}.{}.take.{}", id.owner(), id.digest())
}

fn card_subject(Slot { id, published_ms, region }: &Slot) -> String {
    format!("{ROOT}.{}.card.{region}.{published_ms}.{}", id.owner(), id.digest())
}

async fn slots(streams: &Streams, owner: &str, region: &str, digest: &str) -> Result<Vec<Slot>> {
    let slot = |subject: &String| {
        let [_, owner, _, region, published_ms, digest] = subject.split('.').collect::<Vec<_>>()[..] else {
            return None;
        };
        Some(Slot {
            id: TakeId::from_parts(owner, digest)?,
            published_ms: published_ms.parse().ok()?,
            region: region.into(),
        })
    };
    let subjects = streams.subjects(CARDS, format!("{ROOT}.{owner}.card.{region}.*.{digest}")).await?;
    Ok(subjects.iter().filter_map(slot).collect())
}

/// The subjects of a take's cards that have not been emptied.
async fn cards_of(streams: &Streams, id: &TakeId) -> Result<Vec<String>> {
    let mut subjects = Vec::new();
    for slot in slots(streams, &id.owner().to_string(), "*", id.digest()).await? {
        let subject = card_subject(&slot);
        subjects.extend(streams.read(CARDS, &subject).await?.map(|_| subject));
    }
    Ok(subjects)
}

/// How often each player has changed their mind about each take, so an odd count is a love. Counts are in the
/// subjects, so one request reads them all, and one that is sent twice changes nothing.
async fn turns(
    streams: &Streams,
    player: Option<&Handle>,
    id: Option<&TakeId>,
) -> Result<BTreeMap<(Handle, TakeId), u32>> {
    let player = player.map_or("*".into(), Handle::to_string);
    let take = id.map_or("*.*".into(), |id| format!("{}.{}", id.owner(), id.digest()));
    let turn = |subject: &String| {
        let [_, player, _, owner, digest, turn] = subject.split('.').collect::<Vec<_>>()[..] else { return None };
        Some(((Handle::parse(player)?, TakeId::from_parts(owner, digest)?), turn.parse::<u32>().ok()?))
    };
    let mut turns = BTreeMap::new();
    for (key, turn) in streams.subjects(LOVES, format!("{ROOT}.{player}.love.{take}.*")).await?.iter().filter_map(turn)
    {
        turns.entry(key).and_modify(|latest| *latest = turn.max(*latest)).or_insert(turn);
    }
    Ok(turns)
}

fn loves(turns: BTreeMap<(Handle, TakeId), u32>) -> impl Iterator<Item = (Handle, TakeId)> {
    turns.into_iter().filter(|(_, turn)| turn % 2 == 1).map(|(love, _)| love)
}

async fn card(streams: &Streams, slot: &Slot) -> Result<Option<Card>> {
    let Some(Ok(take)) = streams.read(CARDS, &card_subject(slot)).await?.map(|bytes| Take::from_bytes(&bytes)) else {
        return Ok(None);
    };
    let lovers = loves(turns(streams, None, Some(&slot.id)).await?).map(|(player, _)| player).collect();
    Ok(Some(Card { id: slot.id.clone(), duration: take.duration(), header: take.header, lovers }))
}

impl Shelf for Nats {
    fn slots(&self, filter: Filter, me: &Handle) -> Result<Vec<Slot>> {
        self.0.call(async |streams| match filter {
            Filter::Everywhere | Filter::Loved => slots(streams, "*", "*", "*").await,
            Filter::Region(region) => slots(streams, "*", region.id(), "*").await,
            Filter::Mine => slots(streams, &me.to_string(), "*", "*").await,
        })
    }

    fn cards(&self, slots: &[Slot]) -> Result<Vec<Card>> {
        let cards = self.0.call(async |streams| try_join_all(slots.iter().map(|slot| card(streams, slot))).await)?;
        Ok(cards.into_iter().flatten().collect())
    }

    fn bytes(&self, id: &TakeId) -> Result<Vec<u8>> {
        let bytes = self.0.call(async |streams| streams.read(TAKES, &take_subject(id)).await)?;
        bytes.ok_or_else(|| GalleryError::NotFound(id.clone()))
    }

    /// The card goes last, so that nothing is listed that cannot be fetched. It is the take without its events.
    fn put(&self, id: &TakeId, take: &Take, bytes: &[u8]) -> Result<()> {
        self.0.call(async |streams| {
            streams.write(take_subject(id), bytes.to_vec()).await?;
            if cards_of(streams, id).await?.is_empty() {
                let card = TakeBuilder::new(take.header.clone()).finish(take.duration()).to_bytes();
                streams.write(card_subject(&Slot::now(id, take)), card).await?;
            }
            Ok(())
        })
    }

    /// An empty message takes the old one's place, since a player who could delete messages could delete anyone's.
    fn remove(&self, id: &TakeId) -> Result<()> {
        self.0.call(async |streams| {
            let mut subjects = cards_of(streams, id).await?;
            subjects.extend(streams.read(TAKES, &take_subject(id)).await?.map(|_| take_subject(id)));
            if subjects.is_empty() {
                return Err(GalleryError::NotFound(id.clone()));
            }
            for subject in subjects {
                streams.write(subject, Vec::new()).await?;
            }
            Ok(())
        })
    }

    fn loved_by(&self, player: &Handle) -> Result<Vec<TakeId>> {
        Ok(loves(self.0.call(async |streams| turns(streams, Some(player), None).await)?).map(|(_, id)| id).collect())
    }

    fn set_love(&self, id: &TakeId, player: &Handle, loves: bool) -> Result<()> {
        self.0.call(async |streams| {
            let turn = turns(streams, Some(player), Some(id)).await?.into_values().next().unwrap_or(0);
            if (turn % 2 == 1) == loves {
                return Ok(());
            }
            let subject = format!("{ROOT}.{player}.love.{}.{}.{}", id.owner(), id.digest(), turn.saturating_add(1));
            streams.write(subject, Vec::new()).await
        })
    }

    fn broadcast(&self, player: &Handle) -> Result<SyncSender<Vec<u8>>> {
        live::broadcast(&self.0, player)
    }

    fn live_players(&self) -> Result<BTreeSet<Handle>> {
        live::players(&self.0)
    }

    fn listen(&self, player: &Handle, receiver: Receiver) -> Result<()> {
        live::listen(&self.0, player, receiver)
    }
}
