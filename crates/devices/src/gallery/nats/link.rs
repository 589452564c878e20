//! The connection to a server, for threads that wait: made when it is first needed, and again after it is lost.

use std::sync::Arc;
use std::time::Duration;

use async_nats::connection::State;
use async_nats::{ConnectErrorKind, ConnectOptions, Event, ServerError};
use tokio::runtime::{Builder, Handle};
use tokio::sync::{Mutex, Notify, oneshot};
use tokio::time::timeout;
use uncoil_music::files::{self, FileError, plain_text};

use super::streams::Streams;
use crate::gallery::{GalleryError, Result, Server};

const CONNECT_TIME: Duration = Duration::from_secs(3);
/// Enough for the largest take at a megabit a second.
const CALL_TIME: Duration = Duration::from_secs(10);
/// A network that vanishes without a word is noticed after three of these.
const PING_EVERY: Duration = Duration::from_secs(5);

pub(super) struct Link {
    server: Server,
    runtime: Handle,
    streams: Mutex<Option<Streams>>,
    /// Dropping it ends the runtime's thread.
    _alive: oneshot::Sender<()>,
}

impl Link {
    pub fn new(server: Server) -> Result<Self> {
        let (alive, dropped) = oneshot::channel();
        let started = Builder::new_current_thread().enable_all().build().and_then(|runtime| {
            let handle = runtime.handle().clone();
            std::thread::Builder::new().name("gallery".into()).spawn(move || runtime.block_on(dropped))?;
            Ok(handle)
        });
        let runtime = started.map_err(|error| GalleryError::NoThread(error.to_string()))?;
        Ok(Self { server, runtime, streams: Mutex::new(None), _alive: alive })
    }

    /// Runs `job` on a connection, within a time limit.
    pub fn call<T>(&self, job: impl AsyncFnOnce(&Streams) -> Result<T>) -> Result<T> {
        self.runtime.block_on(async {
            let streams = self.connected().await?;
            let outcome = timeout(CALL_TIME, streams.unless_forbidden(job(&streams)))
                .await
                .unwrap_or_else(|_| Err(self.unreachable()));
            if matches!(outcome, Err(GalleryError::Unreachable { .. })) {
                *self.streams.lock().await = None;
            }
            outcome
        })
    }

    /// Runs `job` with no limit.
    pub fn block_on<T>(&self, job: impl Future<Output = T>) -> T {
        self.runtime.block_on(job)
    }

    async fn connected(&self) -> Result<Streams> {
        let mut kept = self.streams.lock().await;
        if let Some(streams) = kept.as_ref().filter(|streams| streams.client.connection_state() == State::Connected) {
            return Ok(streams.clone());
        }
        *kept = None;
        let streams = timeout(3 * CONNECT_TIME, self.connect()).await.map_err(|_| self.unreachable())??;
        Ok(kept.insert(streams).clone())
    }

    async fn connect(&self) -> Result<Streams> {
        let server = self.server.url.clone();
        let forbidden = Arc::new(Notify::new());
        let notice = Arc::clone(&forbidden);
        let options = self.options()?.event_callback(move |event| {
            if matches!(event, Event::ServerError(ServerError::Other(text)) if text.contains("Permissions Violation")) {
                notice.notify_waiters();
            }
            std::future::ready(())
        });
        let client = options.connect(&server).await.map_err(|error| match error.kind() {
            ConnectErrorKind::ServerParse => GalleryError::BadAddress,
            ConnectErrorKind::Authentication | ConnectErrorKind::AuthorizationViolation => {
                GalleryError::Login { server: server.clone() }
            }
            _ if error.kind() == ConnectErrorKind::Tls || error.to_string().contains("certificate") => {
                GalleryError::Tls { server: server.clone(), cause: brief(&error) }
            }
            _ => self.unreachable(),
        })?;
        Streams::find_or_make(client, server, forbidden, CONNECT_TIME).await
    }

    fn options(&self) -> Result<ConnectOptions> {
        // The client gives up at once, and the next call starts afresh, so that every failure has a caller to hear it.
        let options = ConnectOptions::new().name("uncoil").max_reconnects(1).ping_interval(PING_EVERY);
        // Only the server that the player named is ever dialled.
        let options = options.ignore_discovered_servers().connection_timeout(CONNECT_TIME).subscription_capacity(256);
        let mut options = match (self.server.user.clone(), self.server.password.clone()) {
            (Some(user), password) => options.user_and_password(user, password.unwrap_or_default()),
            (None, Some(token)) => options.token(token),
            (None, None) => options,
        };
        if let Some(path) = &self.server.credentials_file {
            let text = files::decode_text(&files::read_bytes(path, files::MAX_TOML_BYTES)?);
            let fault = |_| FileError::new(path, "it is not a NATS .creds file; ask the gallery's owner for one");
            options = options.credentials(&text).map_err(fault)?;
        }
        if let Some(path) = &self.server.ca_file {
            if !files::decode_text(&files::read_bytes(path, files::MAX_TOML_BYTES)?).contains("BEGIN CERTIFICATE") {
                return Err(FileError::new(path, "it is not a PEM certificate; ask the gallery's owner for one").into());
            }
            options = options.add_root_certificates(path.clone()).require_tls(true);
        }
        Ok(options)
    }

    fn unreachable(&self) -> GalleryError {
        GalleryError::Unreachable { server: self.server.url.clone() }
    }
}

/// Part of the text may be the server's own.
pub(super) fn brief(error: &dyn std::error::Error) -> String {
    plain_text(&error.to_string()).chars().take(200).collect()
}
