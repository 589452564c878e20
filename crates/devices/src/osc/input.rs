//! A UDP port that plays Uncoil.

use std::io::{self, ErrorKind};
use std::net::{Ipv4Addr, SocketAddr, UdpSocket};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::{OscError, packet};
use crate::Router;

/// How often a quiet port wakes, to forget a face that has gone and to see whether it should close.
const WAKE_EVERY: Duration = Duration::from_millis(50);
const MAX_DATAGRAM_BYTES: usize = 1 << 16;

/// Dropping it frees the port, and ends whatever was played through it.
pub struct OscIn {
    address: SocketAddr,
    closing: Arc<AtomicBool>,
    listener: Option<JoinHandle<()>>,
}

impl OscIn {
    /// Only this computer can reach it, unless `open_to_network`. Port 0 takes any that is free.
    pub fn start(port: u16, open_to_network: bool, router: Router) -> Result<Self, OscError> {
        let host = if open_to_network { Ipv4Addr::UNSPECIFIED } else { Ipv4Addr::LOCALHOST };
        Self::listen((host, port).into(), router).map_err(|error| match error.kind() {
            ErrorKind::AddrInUse => OscError::PortTaken(port),
            kind => OscError::PortRefused { port, cause: kind.to_string() },
        })
    }

    fn listen(address: SocketAddr, router: Router) -> io::Result<Self> {
        let socket = UdpSocket::bind(address)?;
        socket.set_read_timeout(Some(WAKE_EVERY))?;
        let (address, closing) = (socket.local_addr()?, Arc::new(AtomicBool::new(false)));
        let is_closing = closing.clone();
        let listener = thread::Builder::new().name("osc in".into()).spawn(move || {
            let mut datagram = vec![0; MAX_DATAGRAM_BYTES];
            while !is_closing.load(Ordering::Relaxed) {
                receive(&socket, &mut datagram, &router);
            }
            router.change(|switchboard, _| switchboard.release_osc());
        })?;
        Ok(Self { address, closing, listener: Some(listener) })
    }

    pub fn address(&self) -> SocketAddr {
        self.address
    }
}

/// Nothing is queued here: what cannot be kept up with overflows the system's buffer, and is lost.
fn receive(socket: &UdpSocket, datagram: &mut [u8], router: &Router) {
    let messages = match socket.recv(datagram) {
        Ok(length) => packet::messages(&datagram[..length]),
        Err(error) => {
            if !matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut | ErrorKind::Interrupted) {
                thread::sleep(WAKE_EVERY);
            }
            Vec::new()
        }
    };
    router.change(|switchboard, now| {
        for message in &messages {
            let args: Vec<_> = message.args.iter().map(packet::argument).collect();
            switchboard.osc(&message.addr, &args, now);
        }
    });
}

impl Drop for OscIn {
    fn drop(&mut self) {
        self.closing.store(true, Ordering::Relaxed);
        if let Some(listener) = self.listener.take() {
            let _ = listener.join();
        }
    }
}
