//! Keeps one wanted port connected while ports come and go.

use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::{MidiError, Status, VIRTUAL_PORT};
use crate::lock;

/// No MIDI service says when a port goes, so we look: often enough to notice within a second.
const LOOK_EVERY: Duration = Duration::from_millis(500);

/// One direction's connection.
pub(super) trait Plug: Send + 'static {
    fn ports(&self) -> Result<Vec<String>, MidiError>;
    fn connect(&mut self, port: &str) -> Result<(), MidiError>;
    /// Also ends whatever was playing through it.
    fn disconnect(&mut self);
    fn has_failed(&self) -> bool {
        false
    }
}

struct Keeper<P> {
    plug: P,
    wanted: Option<String>,
    connected: Option<String>,
    /// Apart from the rest, so that asking never waits for a slow driver.
    status: Arc<Mutex<Status>>,
}

impl<P: Plug> Keeper<P> {
    fn refresh(&mut self) {
        let status = match self.wanted.clone() {
            Some(wanted) => self.reach(&wanted).map_or_else(Status::Failed, Status::Connected),
            None => Status::Off,
        };
        if !matches!(status, Status::Connected(_)) {
            self.disconnect();
        }
        *lock(&self.status) = status;
    }

    fn reach(&mut self, wanted: &str) -> Result<String, MidiError> {
        let mut ports = self.plug.ports()?;
        if wanted.eq_ignore_ascii_case(VIRTUAL_PORT) {
            ports = vec![VIRTUAL_PORT.into()];
        }
        if let Some(port) = self.connected.as_ref().filter(|port| ports.contains(port) && !self.plug.has_failed()) {
            return Ok(port.clone());
        }
        self.disconnect();
        let port = best_match(&ports, wanted).ok_or_else(|| MidiError::NotFound(wanted.into()))?;
        self.plug.connect(port)?;
        self.connected = Some(port.clone());
        Ok(port.clone())
    }

    fn disconnect(&mut self) {
        if self.connected.take().is_some() {
            self.plug.disconnect();
        }
    }
}

/// The whole name, then the name apart from its numbers, then any name that contains what was typed.
fn best_match<'a>(ports: &'a [String], wanted: &str) -> Option<&'a String> {
    let loosely = without_address(wanted).to_lowercase();
    (ports.iter().find(|port| *port == wanted))
        .or_else(|| ports.iter().find(|port| without_address(port).to_lowercase() == loosely))
        .or_else(|| ports.iter().find(|port| port.to_lowercase().contains(&loosely)))
}

/// ALSA ends a name with numbers such as `24:0`, which change when the device is plugged in again.
fn without_address(name: &str) -> &str {
    let is_address = |word: &str| {
        word.split_once(':')
            .is_some_and(|(client, port)| [client, port].iter().all(|number| number.parse::<u8>().is_ok()))
    };
    name.rsplit_once(' ').filter(|(_, last)| is_address(last)).map_or(name, |(name, _)| name)
}

pub(super) struct Link<P: Plug> {
    keeper: Arc<Mutex<Keeper<P>>>,
    status: Arc<Mutex<Status>>,
    /// Dropping the sender stops the thread.
    watcher: Option<(Sender<()>, JoinHandle<()>)>,
}

impl<P: Plug> Link<P> {
    pub fn start(plug: P, wanted: Option<String>) -> Self {
        let status = Arc::new(Mutex::new(Status::Off));
        let keeper = Arc::new(Mutex::new(Keeper { plug, wanted: None, connected: None, status: status.clone() }));
        let (stop, stopped) = mpsc::channel();
        let watched = keeper.clone();
        let watcher = thread::Builder::new().name("midi ports".into()).spawn(move || {
            while stopped.recv_timeout(LOOK_EVERY) == Err(RecvTimeoutError::Timeout) {
                lock(&watched).refresh();
            }
        });
        let watcher = watcher.inspect_err(|error| log::warn!("MIDI ports will not be watched: {error}"));
        let link = Self { keeper, status, watcher: watcher.ok().map(|thread| (stop, thread)) };
        link.choose(wanted);
        link
    }

    pub fn choose(&self, wanted: Option<String>) {
        let wanted = wanted.map(|name| name.trim().to_owned()).filter(|name| !name.is_empty());
        let mut keeper = lock(&self.keeper);
        if keeper.wanted != wanted {
            keeper.disconnect();
            keeper.wanted = wanted;
            keeper.refresh();
        }
    }

    pub fn status(&self) -> Status {
        lock(&self.status).clone()
    }
}

impl<P: Plug> Drop for Link<P> {
    fn drop(&mut self) {
        self.choose(None);
        if let Some((stop, thread)) = self.watcher.take() {
            drop(stop);
            let _ = thread.join();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The ports that exist, and what was done with them.
    #[derive(Clone, Default)]
    struct Desk(Arc<Mutex<(Vec<String>, Vec<String>)>>);

    impl Plug for Desk {
        fn ports(&self) -> Result<Vec<String>, MidiError> {
            Ok(lock(&self.0).0.clone())
        }

        fn connect(&mut self, port: &str) -> Result<(), MidiError> {
            lock(&self.0).1.push(port.into());
            Ok(())
        }

        fn disconnect(&mut self) {
            lock(&self.0).1.push("ended".into());
        }
    }

    #[test]
    fn a_port_that_comes_late_leaves_and_returns_renumbered_is_followed() {
        let desk = Desk::default();
        let link = Link::start(desk.clone(), Some("EWI:EWI MIDI 1 20:0".into()));
        let with_ports = |ports: &[&str]| {
            lock(&desk.0).0 = ports.iter().map(|&port| port.into()).collect();
            lock(&link.keeper).refresh();
            link.status()
        };
        let missing = Status::Failed(MidiError::NotFound("EWI:EWI MIDI 1 20:0".into()));
        assert_eq!(link.status(), missing);
        assert_eq!(with_ports(&["EWI:EWI MIDI 1 20:0"]), Status::Connected("EWI:EWI MIDI 1 20:0".into()));
        assert_eq!(with_ports(&["Piano:Piano 20:0"]), missing);
        with_ports(&["EWI:EWI MIDI 10 24:9", "EWI:EWI MIDI 1 24:0", "Piano:Piano 20:0"]);
        link.choose(Some("piano".into()));
        drop(link);
        let done = ["EWI:EWI MIDI 1 20:0", "ended", "EWI:EWI MIDI 1 24:0", "ended", "Piano:Piano 20:0", "ended"];
        assert_eq!(lock(&desk.0).1, done);
    }
}
