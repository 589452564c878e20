use std::io::{BufRead, BufReader};
use std::net::UdpSocket;
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::thread;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use rosc::{OscMessage, OscPacket, OscType};
use uncoil_devices::Router;
use uncoil_devices::osc::{FaceState, OscError, OscIn, OscOut, OscState};
use uncoil_music::Valves;
use uncoil_music::controls::{FaceControl, Held, Layout, Source};
use uncoil_music::params::voice;

use crate::{Running, params, router, wait_until};

fn listening(router: &Router) -> (OscIn, UdpSocket) {
    let input = OscIn::start(0, false, router.clone()).unwrap();
    let sender = UdpSocket::bind("127.0.0.1:0").unwrap();
    sender.connect(input.address()).unwrap();
    (input, sender)
}

fn free_port() -> u16 {
    UdpSocket::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port()
}

fn message(address: &str, value: f32) -> Vec<u8> {
    let message = OscMessage { addr: address.into(), args: vec![OscType::Float(value)] };
    rosc::encoder::encode(&OscPacket::Message(message)).unwrap()
}

fn nested(depth: usize, packet: Vec<u8>) -> Vec<u8> {
    (0..depth)
        .fold(packet, |inner, _| [b"#bundle\0", &[0; 8][..], &(inner.len() as u32).to_be_bytes(), &inner].concat())
}

/// Packets are handled in order, so all that were sent before have been by the time this returns.
fn catch_up(router: &Router, sender: &UdpSocket, mark: f32) {
    wait_until(|| {
        sender.send(&message("/mark", mark)).unwrap();
        router.value_of(&Source::Osc("/mark".into())) == mark
    });
}

fn playing() -> OscState {
    let face = FaceState::new(0.25, |control| if control == FaceControl::Smile { 0.4 } else { 0.75 });
    OscState {
        face: Some(face),
        partial: 5.0,
        valves: Valves::from_bits(5),
        breath: 0.5,
        pitch: 61.5,
        brassiness: f32::NAN,
    }
}

fn is_installed(program: &str) -> bool {
    let found = Command::new(program).arg("-h").output().is_ok();
    if !found {
        eprintln!("skipped: {program} is not installed");
    }
    found
}

#[test]
fn one_uncoil_plays_another_and_its_note_ends_when_it_quits() {
    let router = router();
    let (input, mut reader) = (listening(&router).0, router.held_reader());
    assert!(input.address().ip().is_loopback());
    let mut output = OscOut::connect(&format!("localhost:{}", input.address().port())).unwrap();
    let wanted = Held {
        breath: 0.5,
        valves: [1.0, 0.0, 1.0, 0.0],
        note: Some(61.5),
        remote_aperture: Some(0.25),
        ..Held::default()
    };
    wait_until(|| {
        output.send(&playing(), true);
        reader.read() == wanted && router.value_of(&Source::Face(FaceControl::Tilt)) == 0.75
    });
    drop(output);
    wait_until(|| matches!(reader.read(), Held { breath: 0.0, remote_aperture: None, .. }));
}

#[test]
fn a_face_that_goes_quiet_is_lost_and_closing_the_port_ends_the_note() {
    let router = router();
    let ((input, sender), mut reader) = (listening(&router), router.held_reader());
    sender.send(&message("/uncoil/breath", 0.5)).unwrap();
    sender.send(&nested(3, message("/uncoil/aperture", 0.1))).unwrap();
    wait_until(|| reader.read().remote_aperture == Some(0.1));
    wait_until(|| reader.read() == Held { breath: 0.5, ..Held::default() });
    let port = input.address().port();
    assert_eq!(OscIn::start(port, false, router.clone()).err(), Some(OscError::PortTaken(port)));
    drop(input);
    assert_eq!(reader.read(), Held::default());
}

#[test]
fn nobody_listening_is_no_error_and_a_late_listener_hears() {
    let port = free_port();
    let mut output = OscOut::connect(&port.to_string()).unwrap();
    (0..50).for_each(|_| output.send(&playing(), false));
    let router = router();
    let (_input, mut reader) = (OscIn::start(port, false, router.clone()).unwrap(), router.held_reader());
    output.send(&playing(), false);
    wait_until(|| reader.read().breath == 0.5);
    for bad in ["", "127.0.0.1", "127.0.0.1:0", "127.0.0.1:70000"] {
        assert_eq!(OscOut::connect(bad).err(), Some(OscError::BadDestination(bad.into())));
    }
}

#[test]
fn malformed_packets_and_a_flood_leave_the_note_alone() {
    let router = router();
    let ((_input, sender), mut reader) = (listening(&router), router.held_reader());
    sender.send(&message("/uncoil/breath", 0.5)).unwrap();
    let stop = message("/uncoil/breath", 0.0);
    let arrays = [b"/uncoil/breath\0\0,", &[b'['; 4000][..], &[b']'; 4000], b"\0\0\0"].concat();
    let overlong = [b"#bundle\0", &[0; 8][..], &[0xff; 4], &stop].concat();
    let cut_short = (0..stop.len()).map(|length| stop[..length].to_vec());
    let bad = [nested(450, stop.clone()), arrays, overlong, message("/uncoil/breath", f32::NAN)];
    for packet in bad.into_iter().chain(cut_short) {
        sender.send(&packet).unwrap();
    }
    catch_up(&router, &sender, 1.0);
    for index in 0..10_000 {
        sender.send(&message(&format!("/new/{index}"), 1.0)).unwrap();
        assert_eq!(reader.read(), Held { breath: 0.5, ..Held::default() });
    }
    catch_up(&router, &sender, 2.0);
    assert!(router.held_sources().len() <= 512);
}

#[test]
fn damaged_packets_never_stop_the_port_or_play_out_of_range() {
    let router = router();
    let (_input, sender) = listening(&router);
    let addresses =
        ["/uncoil/breath", "/uncoil/pitch", "/uncoil/partial", "/gesture/mouth/height", "/uncoil/param/voice.a4"];
    let damage = prop::collection::vec(any::<(prop::sample::Index, u8)>(), 0..4);
    let packets =
        prop::collection::vec((prop::sample::select(addresses.to_vec()), prop::num::f32::ANY, 0..3usize, damage), 40);
    let config = Config { cases: 50, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Config::default() };
    let marks = std::cell::Cell::new(0.0);
    let outcome = TestRunner::new(config).run(&packets, |packets| {
        for (address, value, depth, damage) in packets {
            let mut packet = nested(depth, message(address, value));
            damage.into_iter().for_each(|(place, byte)| *place.get_mut(&mut packet) = byte);
            sender.send(&packet).unwrap();
        }
        marks.update(|mark| mark + 1.0);
        catch_up(&router, &sender, marks.get());
        let held = router.held_reader().read();
        let mut lips = [held.note, held.partial, held.remote_aperture].into_iter().flatten();
        prop_assert!((0.0..=1.0).contains(&held.breath) && lips.all(|value| (0.0..=127.0).contains(&value)));
        Ok(())
    });
    outcome.unwrap();
}

#[test]
fn liblo_plays_it() {
    if !is_installed("oscsend") {
        return;
    }
    let params = params();
    let router = Router::new(Layout::default(), params.clone());
    let (input, mut reader) = (listening(&router).0, router.held_reader());
    let port = input.address().port().to_string();
    for words in ["valves i 2", "partial d 4", "boost T", "param/voice.tuning s real", "breath f 0.75"] {
        let words = format!("127.0.0.1 {port} /uncoil/{words}");
        assert!(Command::new("oscsend").args(words.split(' ')).status().unwrap().success());
    }
    let wanted =
        Held { valves: [0.0, 1.0, 0.0, 0.0], partial: Some(4.0), boost: true, breath: 0.75, ..Held::default() };
    wait_until(|| reader.read() == wanted);
    assert_eq!(params.get(voice::TUNING), 2.0);
}

#[test]
fn liblo_reads_every_address() {
    if !is_installed("oscdump") {
        return;
    }
    let port = free_port().to_string();
    let mut dump = Running(Command::new("oscdump").args(["-L", &port]).stdout(Stdio::piped()).spawn().unwrap());
    let (printed, (tell, lines)) = (BufReader::new(dump.0.stdout.take().unwrap()), mpsc::channel());
    thread::spawn(move || printed.lines().map_while(Result::ok).try_for_each(|line| tell.send(line)));
    let mut unheard = vec![
        "/uncoil/face i 1",
        "/uncoil/aperture f 0.250000",
        "/uncoil/partial f 5.000000",
        "/uncoil/valves i 5",
        "/uncoil/pitch f 61.500000",
        "/uncoil/breath f 0.500000",
        "/uncoil/brassiness f 0.000000",
        "/found i 1",
        "/pose/position ff 320.000000 240.000000",
        "/pose/orientation fff 0.250000 0.250000 0.250000",
        "/gesture/mouth/width f 16.000000",
        "/gesture/mouth/height f 4.000000",
        "/gesture/nostrils f 7.000000",
    ];
    let mut output = OscOut::connect(&port).unwrap();
    wait_until(|| {
        output.send(&playing(), true);
        lines.try_iter().for_each(|line| unheard.retain(|wanted| !line.ends_with(wanted)));
        unheard.is_empty()
    });
}
