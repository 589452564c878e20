//! Takes a datagram apart within fixed limits. rosc alone would recurse as deep as a packet nests.

use rosc::{OscMessage, OscPacket, OscType};
use uncoil_music::controls::OscArg;

const BUNDLE_TAG: &[u8] = b"#bundle\0";
const TIME_TAG_BYTES: usize = 8;
const MAX_DEPTH: usize = 8;
/// Room for FaceOSC's 132 raw numbers, the longest message that is meant for us. It bounds nested arrays too.
const MAX_MESSAGE_BYTES: usize = 1024;
/// Keys wait while a packet is applied. FaceOSC's has 13, and every parameter at once is a few hundred.
const MAX_MESSAGES: usize = 512;

/// The messages that can be read, in order. Time tags are ignored: everything happens on arrival.
pub(super) fn messages(datagram: &[u8]) -> Vec<OscMessage> {
    let mut found = Vec::new();
    gather(datagram, 0, &mut found);
    found
}

fn gather(packet: &[u8], depth: usize, found: &mut Vec<OscMessage>) {
    let Some(bundle) = packet.strip_prefix(BUNDLE_TAG) else {
        if packet.len() <= MAX_MESSAGE_BYTES
            && packet.starts_with(b"/")
            && let Ok((_, OscPacket::Message(message))) = rosc::decoder::decode_udp(packet)
        {
            found.push(message);
        }
        return;
    };
    let mut rest = bundle.get(TIME_TAG_BYTES..).unwrap_or_default();
    while depth < MAX_DEPTH
        && found.len() < MAX_MESSAGES
        && let Some((length, after)) = rest.split_first_chunk()
        && let Some((element, after)) = after.split_at_checked(u32::from_be_bytes(*length) as usize)
    {
        gather(element, depth + 1, found);
        rest = after;
    }
}

/// Programs differ in what they send a number as: Pure Data has only floats, and SuperCollider may send doubles.
pub(super) fn argument(arg: &OscType) -> OscArg<'_> {
    match arg {
        OscType::Float(number) => OscArg::Number(*number),
        OscType::Double(number) => OscArg::Number(*number as f32),
        OscType::Int(number) => OscArg::Number(*number as f32),
        OscType::Long(number) => OscArg::Number(*number as f32),
        OscType::Bool(is_on) => OscArg::Number(f32::from(*is_on)),
        // An impulse.
        OscType::Inf => OscArg::Number(1.0),
        OscType::String(text) => OscArg::Text(text),
        _ => OscArg::Other,
    }
}
