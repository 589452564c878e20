//! The gallery's streams, each keeping the last message of every subject.

use std::sync::Arc;
use std::time::Duration;

use async_nats::connection::State;
use async_nats::jetstream::context::PublishErrorKind;
use async_nats::jetstream::stream::{Config, DirectGetErrorKind, Republish, StorageType, Stream};
use async_nats::jetstream::{self, Context};
use async_nats::{Client, Request};
use futures_util::{StreamExt, TryFutureExt, TryStreamExt};
use tokio::sync::Notify;

use super::link::brief;
use crate::gallery::{GalleryError, MAX_TAKE_BYTES, Result};

/// The first word of every subject. Its digit is the version of this layout.
pub(super) const ROOT: &str = "uncoil1";
/// The first word of the subjects on which live packets reach listeners.
pub(super) const LIVE_ROOT: &str = "uncoil1-live";
/// Where `deploy/nats-server.conf` offers each player the few JetStream calls that they need.
const GUARDED_API: &str = "uncoil1-api";

pub(super) const TAKES: &str = "UNCOIL1_TAKES";
pub(super) const CARDS: &str = "UNCOIL1_CARDS";
pub(super) const LOVES: &str = "UNCOIL1_LOVES";
const RELAY: &str = "UNCOIL1_RELAY";

/// For a card or a live packet, which are little more than a take's header.
const MAX_HEADER_BYTES: usize = 16 << 10;
/// Bounds the memory that a listing can take.
const MAX_SUBJECTS: usize = 500_000;

fn layout() -> [Config; 4] {
    let stream = |name: &str, subjects: &str, max_bytes: usize| Config {
        name: name.into(),
        subjects: vec![format!("{ROOT}.*.{subjects}")],
        max_messages_per_subject: 1,
        max_message_size: max_bytes as i32,
        allow_direct: true,
        ..Config::default()
    };
    // A server does not pass on to one account what another sent it, but it does pass on what a stream republishes.
    let republish = Republish {
        source: format!("{ROOT}.*.live.*"),
        destination: [LIVE_ROOT, ".{{wildcard(1)}}.{{wildcard(2)}}"].concat(),
        headers_only: false,
    };
    let relay = Config {
        storage: StorageType::Memory,
        max_messages: 1,
        no_ack: true,
        allow_direct: false,
        republish: Some(republish),
        ..stream(RELAY, "live.*", MAX_HEADER_BYTES)
    };
    [
        stream(TAKES, "take.*", MAX_TAKE_BYTES),
        stream(CARDS, "card.*.*.*", MAX_HEADER_BYTES),
        stream(LOVES, "love.*.*.*", 256),
        relay,
    ]
}

#[derive(Clone)]
pub(super) struct Streams {
    pub client: Client,
    jetstream: Context,
    server: String,
    /// Told when the server reports a breach of its permissions.
    forbidden: Arc<Notify>,
}

impl Streams {
    pub async fn find_or_make(
        client: Client,
        server: String,
        forbidden: Arc<Notify>,
        patience: Duration,
    ) -> Result<Self> {
        let mut streams = Self { jetstream: jetstream::new(client.clone()), client, server, forbidden };
        let request = Request::new().timeout(Some(patience));
        let probe = streams.client.send_request(format!("{GUARDED_API}.STREAM.INFO.{TAKES}"), request);
        if streams.unless_forbidden(async { Ok(probe.await.is_ok()) }).await == Ok(true) {
            streams.jetstream = jetstream::with_prefix(streams.client.clone(), GUARDED_API);
        }
        // The link's own, shorter limit is the one that ends a call.
        streams.jetstream.set_timeout(Duration::from_secs(60));
        for config in layout() {
            let made = streams.jetstream.get_or_create_stream(config).map_err(|error| streams.fault(&error));
            streams.unless_forbidden(made).await?;
        }
        Ok(streams)
    }

    /// A server never answers what its permissions forbid, which would otherwise look like a dead network.
    pub async fn unless_forbidden<T>(&self, job: impl Future<Output = Result<T>>) -> Result<T> {
        tokio::select! {
            biased;
            () = self.forbidden.notified() => Err(self.not_allowed()),
            outcome = job => outcome,
        }
    }

    fn not_allowed(&self) -> GalleryError {
        GalleryError::NotAllowed { server: self.server.clone() }
    }

    pub async fn subjects(&self, stream: &str, filter: String) -> Result<Vec<String>> {
        let found = self.stream(stream).await?.info_with_subjects(filter).await.map_err(|error| self.fault(&error))?;
        found.take(MAX_SUBJECTS).map_ok(|(subject, _)| subject).try_collect().await.map_err(|error| self.fault(&error))
    }

    /// `None` if nothing was written there, or it has been emptied.
    pub async fn read(&self, stream: &str, subject: &str) -> Result<Option<Vec<u8>>> {
        match self.stream(stream).await?.direct_get_last_for_subject(subject).await {
            Ok(message) => Ok(Some(message.payload.to_vec()).filter(|bytes| !bytes.is_empty())),
            Err(error) if error.kind() == DirectGetErrorKind::NotFound => Ok(None),
            Err(error) => Err(self.fault(&error)),
        }
    }

    /// Returns once the server has stored it.
    pub async fn write(&self, subject: String, bytes: Vec<u8>) -> Result<()> {
        match async { self.jetstream.publish(subject, bytes.into()).await?.await }.await {
            Ok(_) => Ok(()),
            // The stream is there, so this subject is one that the player's account does not reach.
            Err(error) if error.kind() == PublishErrorKind::StreamNotFound => Err(self.not_allowed()),
            Err(error) => Err(self.fault(&error)),
        }
    }

    async fn stream(&self, name: &str) -> Result<Stream<()>> {
        self.jetstream.get_stream_no_info(name).await.map_err(|error| self.fault(&error))
    }

    pub fn fault(&self, error: &dyn std::error::Error) -> GalleryError {
        match self.client.connection_state() {
            State::Connected => GalleryError::Refused { server: self.server.clone(), cause: brief(error) },
            _ => GalleryError::Unreachable { server: self.server.clone() },
        }
    }
}
