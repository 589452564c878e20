//! The running instrument, with no window, played and watched over OSC.

use std::process::{Command, Stdio};

use rosc::OscType;
use uncoil_music::take::{Event, Take};

use crate::support::osc::{Peer, free_port};
use crate::support::{NO_DEVICES, Running, Scratch, is_installed, repository, succeed, wait_until};

fn play(scratch: &Scratch, peer: &Peer, flags: &str) -> Running {
    scratch.start(&mut scratch.uncoil(&format!("play --no-window --mic none --output none {} {flags}", peer.flags())))
}

#[test]
fn osc_plays_the_horn_and_hears_every_address_back_with_its_type() {
    let (scratch, mut peer) = (Scratch::new(), Peer::new());
    let playing = play(&scratch, &peer, "--camera none --instrument trumpet");
    peer.set("/uncoil/partial", 6.0);
    peer.send("/uncoil/valves", 0b0101);
    peer.set("/uncoil/breath", 0.8);
    peer.expect("/uncoil/pitch", 72.0);
    wait_until("brassiness", || peer.value("/uncoil/brassiness") > Some(0.05));
    assert_eq!([&peer.heard["/uncoil/face"], &peer.heard["/uncoil/valves"]], [&OscType::Int(0), &OscType::Int(5)]);
    assert!(matches!(peer.heard["/uncoil/aperture"], OscType::Float(_)));

    peer.send("/uncoil/param/voice.instrument", "tuba");
    peer.expect("/uncoil/pitch", 48.0);
    playing.stop();
    peer.expect("/uncoil/breath", 0.0);
}

#[test]
fn faceosc_is_the_face_with_no_set_up() {
    let (scratch, mut peer) = (Scratch::new(), Peer::new());
    let _playing = play(&scratch, &peer, "--camera none --breath face");
    wait_until("an open mouth to play partial 2", || {
        peer.send("/found", 1);
        peer.send("/gesture/mouth/width", 14.0_f32);
        peer.send("/gesture/mouth/height", 6.3_f32);
        peer.value("/uncoil/partial") == Some(2.0)
            && peer.value("/uncoil/breath") > Some(0.5)
            && peer.value("/uncoil/face") == Some(1.0)
    });
    peer.send("/found", 0);
    peer.expect("/uncoil/breath", 0.0);
}

#[test]
fn a_flood_of_nonsense_leaves_the_note_as_it_was() {
    let (scratch, mut peer) = (Scratch::new(), Peer::new());
    let playing = play(&scratch, &peer, "--camera none");
    peer.set("/uncoil/partial", 5.0);
    peer.set("/uncoil/breath", 0.5);
    for index in 0..5000_u32 {
        peer.send(&format!("/nothing/{index}"), 1.0_f32);
        peer.send("/uncoil/breath", f32::NAN);
        peer.send_bytes(&index.wrapping_mul(2_654_435_761).to_be_bytes().repeat(index as usize % 9));
    }
    peer.set("/uncoil/valves", 2.0);
    peer.expect("/uncoil/breath", 0.5);
    peer.expect("/uncoil/partial", 5.0);
    peer.send("/uncoil/breath", 1e9_f32);
    peer.expect("/uncoil/breath", 1.0);
    playing.stop();
}

#[test]
fn liblo_plays_it_and_reads_it() {
    if !is_installed("oscdump") {
        return;
    }
    let (scratch, ports) = (Scratch::new(), [free_port(), free_port()].map(|port| port.to_string()));
    let dumped = std::fs::File::create(scratch.path("dump")).unwrap();
    let _dumping =
        Running(Command::new("oscdump").args(["-L", &ports[1]]).stdout(dumped).stderr(Stdio::null()).spawn().unwrap());
    let _playing = scratch.start(
        &mut scratch
            .uncoil(&format!("play --no-window {NO_DEVICES} --osc-in {} --osc-out 127.0.0.1:{}", ports[0], ports[1])),
    );
    wait_until("oscdump to print the new pitch", || {
        succeed(Command::new("oscsend").args(["127.0.0.1", &ports[0], "/uncoil/valves", "i", "1"]));
        scratch.read("dump").contains("/uncoil/pitch f 44.0")
    });
}

#[test]
fn a_photo_is_a_face_that_picks_the_partial_and_blows() {
    let (scratch, mut peer) = (Scratch::new(), Peer::new());
    let _playing = play(&scratch, &peer, "--video face.jpg --breath face");
    [("face", 1.0), ("aperture", 0.159), ("partial", 6.0), ("breath", 0.7)]
        .into_iter()
        .for_each(|(name, value)| peer.expect(&format!("/uncoil/{name}"), value));
}

#[test]
fn a_recording_is_finished_on_a_request_to_stop_and_survives_a_kill() {
    for killed in [false, true] {
        let (scratch, mut peer) = (Scratch::new(), Peer::new());
        let playing = play(&scratch, &peer, "--camera none --record night.take");
        peer.set("/uncoil/breath", 1.0);
        let open = || Take::open(&scratch.path("night.take"));
        wait_until("the note to reach the disk", || open().is_ok_and(|take| !take.is_silent()));
        if killed {
            drop(playing)
        } else {
            playing.stop()
        }
        let take = open().unwrap();
        assert_eq!(take.was_cut(), killed);
        assert!(take.events().any(|timed| matches!(timed.event, Event::Gesture(gesture) if gesture.breath == 255)));
    }
}

#[test]
fn the_demo_plays_a_tune_by_itself() {
    let (scratch, mut peer) = (Scratch::new(), Peer::new());
    let _playing = play(&scratch, &peer, "--camera none --demo");
    let mut notes = std::collections::BTreeSet::new();
    wait_until("four different notes", || {
        notes.extend(
            peer.value("/uncoil/pitch")
                .filter(|_| peer.value("/uncoil/breath") > Some(0.2))
                .map(|note| note.round() as i32),
        );
        notes.len() >= 4
    });
}

#[test]
fn changes_persist_but_flags_do_not() {
    let (scratch, mut peer) = (Scratch::new(), Peer::new());
    let playing = play(&scratch, &peer, "--camera none --instrument trumpet");
    peer.set("/uncoil/partial", 7.0);
    peer.send("/uncoil/param/voice.tuning", "natural");
    peer.expect("/uncoil/pitch", 79.69);
    playing.stop();

    let mut peer = Peer::new();
    let _playing = play(&scratch, &peer, "--camera none");
    peer.set("/uncoil/partial", 7.0);
    peer.expect("/uncoil/pitch", 55.69);
}

#[test]
fn version_one_settings_open_whole_in_any_encoding_and_keep_keys_from_later_releases() {
    let sample = std::fs::read_to_string(repository().join("tests/data/settings-v1.toml")).unwrap();
    let edited = format!("\u{feff}{sample}\n[hologram]\nbeams = 3\n").replace('\n', "\r\n");
    let (scratch, mut peer) = (Scratch::new(), Peer::new());
    scratch.write("home/settings.toml", edited.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    let playing = play(&scratch, &peer, "");
    peer.set("/uncoil/partial", 4.0);
    peer.expect("/uncoil/pitch", 53.0);
    peer.send("/uncoil/param/voice.instrument", "trumpet");
    peer.expect("/uncoil/pitch", 70.0);
    playing.stop();

    let saved: toml::Table = scratch.read("home/settings.toml").parse().unwrap();
    let expected: toml::Table = sample.replace("\"horn\"", "\"trumpet\"").parse().unwrap();
    for (group, table) in expected.iter().filter_map(|(group, table)| Some((group, table.as_table()?))) {
        table.iter().for_each(|(key, value)| assert_eq!(&saved[group][key], value, "{group}.{key}"));
    }
    assert_eq!(saved["hologram"]["beams"].as_integer(), Some(3));
}

#[test]
fn unreadable_settings_are_kept_aside_each_time() {
    let scratch = Scratch::new();
    let broken = [
        ("[voice]\ninstrument = = 1", "line 2", "settings.toml.unreadable"),
        ("voice.instrument = \"kazoo\"", "must be one of", "settings.toml-2.unreadable"),
    ];
    for (text, cause, aside) in broken {
        scratch.write("home/settings.toml", text);
        let said = succeed(&mut scratch.uncoil(&format!("play --no-window {NO_DEVICES} --exit-after 0"))).1;
        assert!(said.contains("settings.toml") && said.contains(cause), "{said}");
        assert_eq!(scratch.read(&format!("home/{aside}")), text);
    }
}

#[test]
fn a_midi_port_that_is_not_there_is_explained_and_the_horn_plays_on() {
    let (scratch, mut peer) = (Scratch::new(), Peer::new());
    let playing = play(&scratch, &peer, "--camera none --midi-out no-such-synthesiser");
    peer.set("/uncoil/breath", 0.6);
    wait_until("an explanation", || scratch.read("errors").contains("MIDI"));
    playing.stop();
}
