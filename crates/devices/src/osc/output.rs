//! Tells another program what is being played.

use std::io;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, ToSocketAddrs, UdpSocket};

use rosc::{OscBundle, OscMessage, OscPacket, OscTime, OscType};

use super::{FaceState, OscError, OscState};

const IMMEDIATELY: OscTime = OscTime { seconds: 0, fractional: 1 };

/// Dropping it says that the breath has stopped and the face has gone.
pub struct OscOut {
    socket: UdpSocket,
    destination: SocketAddr,
    last_sent: Option<(OscState, bool)>,
}

impl OscOut {
    /// From `HOST:PORT`, or a bare port on this computer. A host's name is looked up here, once.
    pub fn connect(host_port: &str) -> Result<Self, OscError> {
        let destination = resolve(host_port.trim())?;
        let socket = open(destination).map_err(|error| OscError::CannotSend(error.kind().to_string()))?;
        Ok(Self { socket, destination, last_sent: None })
    }

    /// Never waits. What nobody listens to, or the network cannot take, is lost.
    pub fn send(&mut self, state: &OscState, face_osc: bool) {
        // Not a bundle, which simple receivers cannot open. Breath follows the pitch, so that a note starts on its own.
        let own = [
            message("/uncoil/face", [OscType::Int(state.face.is_some().into())]),
            floats("/uncoil/aperture", [state.face.map_or(0.0, |face| face.aperture)]),
            floats("/uncoil/partial", [state.partial]),
            message("/uncoil/valves", [OscType::Int(state.valves.bits().into())]),
            floats("/uncoil/pitch", [state.pitch]),
            floats("/uncoil/breath", [state.breath]),
            floats("/uncoil/brassiness", [state.brassiness]),
        ];
        for packet in own.into_iter().chain(face_osc.then(|| face_bundle(state.face))) {
            if let Ok(bytes) = rosc::encoder::encode(&packet) {
                let _ = self.socket.send_to(&bytes, self.destination);
            }
        }
        self.last_sent = Some((*state, face_osc));
    }
}

impl Drop for OscOut {
    fn drop(&mut self) {
        if let Some((state, face_osc)) = self.last_sent {
            self.send(&OscState { face: None, breath: 0.0, valves: Default::default(), ..state }, face_osc);
        }
    }
}

fn resolve(host_port: &str) -> Result<SocketAddr, OscError> {
    let (host, port) = host_port.rsplit_once(':').unwrap_or(("", host_port));
    let port =
        port.parse::<u16>().ok().filter(|&port| port > 0).ok_or_else(|| OscError::BadDestination(host_port.into()))?;
    let host = if host.is_empty() { "127.0.0.1" } else { host.trim_matches(['[', ']']) };
    // `localhost` has both kinds of address, and most OSC programs listen only on IPv4.
    let found = (host, port).to_socket_addrs().ok().and_then(|all| all.min_by_key(SocketAddr::is_ipv6));
    found.ok_or_else(|| OscError::UnknownHost(host.into()))
}

fn open(destination: SocketAddr) -> io::Result<UdpSocket> {
    let from: IpAddr = match destination.ip() {
        IpAddr::V4(host) if host.is_loopback() => Ipv4Addr::LOCALHOST.into(),
        IpAddr::V6(host) if host.is_loopback() => host.into(),
        IpAddr::V4(_) => Ipv4Addr::UNSPECIFIED.into(),
        IpAddr::V6(_) => Ipv6Addr::UNSPECIFIED.into(),
    };
    let socket = UdpSocket::bind((from, 0))?;
    socket.set_nonblocking(true)?;
    if from.is_ipv4() {
        socket.set_broadcast(true)?;
    }
    Ok(socket)
}

/// One bundle a frame, as FaceOSC sends it.
fn face_bundle(face: Option<FaceState>) -> OscPacket {
    let found = message("/found", [OscType::Int(face.is_some().into())]);
    let measures = face.into_iter().flat_map(|face| {
        [
            floats("/pose/position", face.position),
            floats("/pose/scale", [face.scale]),
            floats("/pose/orientation", face.orientation),
            floats("/gesture/mouth/width", [face.mouth_width]),
            floats("/gesture/mouth/height", [face.mouth_width * face.aperture]),
            floats("/gesture/eyebrow/left", [face.eyebrows[0]]),
            floats("/gesture/eyebrow/right", [face.eyebrows[1]]),
            floats("/gesture/eye/left", [face.eyes[0]]),
            floats("/gesture/eye/right", [face.eyes[1]]),
            floats("/gesture/jaw", [face.jaw]),
            floats("/gesture/nostrils", [face.nostrils]),
        ]
    });
    OscPacket::Bundle(OscBundle { timetag: IMMEDIATELY, content: [found].into_iter().chain(measures).collect() })
}

fn message<const N: usize>(address: &str, args: [OscType; N]) -> OscPacket {
    OscPacket::Message(OscMessage { addr: address.into(), args: args.into() })
}

/// NaN would stay in a receiver's filters for ever, so it is sent as 0.
fn floats<const N: usize>(address: &str, values: [f32; N]) -> OscPacket {
    message(address, values.map(|value| OscType::Float(if value.is_finite() { value } else { 0.0 })))
}
