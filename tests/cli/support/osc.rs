//! The other end of the instrument's OSC, on loopback.

use std::collections::HashMap;
use std::net::UdpSocket;
use std::time::Duration;

use rosc::{OscMessage, OscPacket, OscType};

use super::wait_until;

pub struct Peer {
    socket: UdpSocket,
    pub its_port: u16,
    /// The newest value at each address.
    pub heard: HashMap<String, OscType>,
}

pub fn free_port() -> u16 {
    UdpSocket::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port()
}

impl Peer {
    pub fn new() -> Self {
        let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
        socket.set_read_timeout(Some(Duration::from_millis(2))).unwrap();
        Self { socket, its_port: free_port(), heard: HashMap::new() }
    }

    pub fn flags(&self) -> String {
        format!("--osc-in {} --osc-out {}", self.its_port, self.socket.local_addr().unwrap())
    }

    pub fn send_bytes(&self, bytes: &[u8]) {
        self.socket.send_to(bytes, ("127.0.0.1", self.its_port)).unwrap();
    }

    pub fn send(&self, address: &str, value: impl Into<OscType>) {
        let message = OscPacket::Message(OscMessage { addr: address.into(), args: vec![value.into()] });
        self.send_bytes(&rosc::encoder::encode(&message).unwrap());
    }

    fn note(&mut self, packet: OscPacket) {
        match packet {
            OscPacket::Message(message) => {
                self.heard.extend(message.args.into_iter().next().map(|value| (message.addr, value)))
            }
            OscPacket::Bundle(bundle) => bundle.content.into_iter().for_each(|packet| self.note(packet)),
        }
    }

    pub fn value(&mut self, address: &str) -> Option<f32> {
        let mut buffer = [0; 4096];
        while let Ok(length) = self.socket.recv(&mut buffer) {
            self.note(rosc::decoder::decode_udp(&buffer[..length]).unwrap().1);
        }
        let heard = self.heard.get(address)?.clone();
        heard.clone().float().or(heard.int().map(|whole| whole as f32))
    }

    pub fn expect(&mut self, address: &str, wanted: f32) {
        wait_until(&format!("{address} to be {wanted}"), || {
            self.value(address).is_some_and(|value| (value - wanted).abs() < 0.02)
        });
    }

    /// Sends until it is echoed, since the port may not be open yet, and UDP may drop it.
    pub fn set(&mut self, address: &str, value: f32) {
        wait_until(&format!("{address} to be set"), || {
            self.send(address, value);
            self.value(address).is_some_and(|echoed| (echoed - value).abs() < 0.02)
        });
    }
}
