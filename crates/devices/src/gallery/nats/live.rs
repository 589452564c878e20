//! Live packets, which pass through the server. It holds only the last one, in memory.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::mpsc::{SyncSender, sync_channel};
use std::time::{Duration, Instant};

use async_nats::connection::State;
use async_nats::{Client, Subject, Subscriber};
use futures_util::StreamExt;
use tokio::time::{sleep, timeout};
use uncoil_music::take::live::Receiver;

use super::link::Link;
use super::streams::{LIVE_ROOT, ROOT, Streams};
use crate::gallery::id::Handle;
use crate::gallery::{GalleryError, Result};

/// About a second of playing.
const WAITING_PACKETS: usize = 32;
const ROLL_CALL: Duration = Duration::from_millis(500);
const MAX_PLAYERS: usize = 1000;
const RETRY_EVERY: Duration = Duration::from_secs(1);
/// After this long with no packet, a broadcast counts as over.
const QUIET: Duration = Duration::from_millis(500);

pub(super) fn broadcast(link: &Arc<Link>, player: &Handle) -> Result<SyncSender<Vec<u8>>> {
    link.call(async |_| Ok(()))?;
    // Kiosks may share a login, so each broadcast has a subject of its own.
    let subject = Subject::from(format!("{ROOT}.{player}.live.{:x}", fastrand::u32(..)));
    let (sender, packets) = sync_channel::<Vec<u8>>(WAITING_PACKETS);
    spawn(link, "gallery broadcast", move |link| {
        while let Ok(packet) = packets.recv() {
            let sent = link.call(async |streams| {
                streams.client.publish(subject.clone(), packet.into()).await.map_err(|error| streams.fault(&error))
            });
            if sent.is_err() {
                std::thread::sleep(RETRY_EVERY);
                packets.try_iter().for_each(drop);
            }
        }
    })?;
    Ok(sender)
}

pub(super) fn players(link: &Link) -> Result<BTreeSet<Handle>> {
    link.call(async |streams| {
        let (_, messages) = subscribe(streams, "*").await?;
        let mut messages = std::pin::pin!(messages.take_until(sleep(ROLL_CALL)));
        let mut players = BTreeSet::new();
        while let Some(message) = messages.next().await.filter(|_| players.len() < MAX_PLAYERS) {
            players.extend(message.subject.split('.').nth(1).and_then(Handle::parse));
        }
        Ok(players)
    })
}

pub(super) fn listen(link: &Arc<Link>, player: &Handle, mut receiver: Receiver) -> Result<()> {
    let player = player.to_string();
    let mut subscribed = link.call(async |streams| subscribe(streams, &player).await).map(Some)?;
    spawn(link, "gallery listener", move |link| {
        while !receiver.is_abandoned() {
            match subscribed.take() {
                Some((client, messages)) => link.block_on(follow(&client, messages, &mut receiver)),
                None => {
                    std::thread::sleep(RETRY_EVERY);
                    subscribed = link.call(async |streams| subscribe(streams, &player).await).ok();
                }
            }
        }
    })
}

async fn subscribe(streams: &Streams, player: &str) -> Result<(Client, Subscriber)> {
    let messages = streams.client.subscribe(format!("{LIVE_ROOT}.{player}.*")).await;
    Ok((streams.client.clone(), messages.map_err(|error| streams.fault(&error))?))
}

/// Stays with one of the player's broadcasts until it ends. Returns when the connection or the listener is gone.
async fn follow(client: &Client, mut messages: Subscriber, receiver: &mut Receiver) {
    let mut followed: Option<(Subject, Instant)> = None;
    while !receiver.is_abandoned() && client.connection_state() == State::Connected {
        let Ok(message) = timeout(QUIET, messages.next()).await else { continue };
        let Some(message) = message else { return };
        let is_free = followed.as_ref().is_none_or(|(subject, at)| *subject == message.subject || at.elapsed() > QUIET);
        if is_free && receiver.receive(&message.payload) {
            followed = Some((message.subject, Instant::now()));
        }
    }
}

fn spawn(link: &Arc<Link>, name: &str, work: impl FnOnce(&Link) + Send + 'static) -> Result<()> {
    let own = Arc::clone(link);
    let spawned = std::thread::Builder::new().name(name.into()).spawn(move || work(&own));
    spawned.map(drop).map_err(|error| GalleryError::NoThread(error.to_string()))
}
