//! `uncoil gallery` and live playing, in a folder and on a real server.

use std::net::{TcpListener, TcpStream};
use std::process::Stdio;

use crate::support::osc::Peer;
use crate::support::sound::held_note;
use crate::support::{NO_DEVICES, Running, Scratch, is_installed, succeed, wait_until};

fn start_server(scratch: &Scratch, port: u16, flags: &str) -> Running {
    let mut command = scratch.program("nats-server");
    command.args(format!("-js -a 127.0.0.1 -p {port} -sd store {flags}").split_whitespace()).stderr(Stdio::null());
    let server = Running(command.spawn().unwrap());
    wait_until("the server", || TcpStream::connect(("127.0.0.1", port)).is_ok());
    server
}

fn free_port() -> u16 {
    TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port()
}

fn publish_love_fetch_and_delete(scratch: &Scratch, server: &str) {
    held_note(60.0, 2).save(&scratch.path("note.take")).unwrap();
    let gallery = |player: &str, words: &str| scratch.run(&format!("gallery {words} --player {player} {server}"));
    let title = "$(reboot) \u{1b}[2J../\tup\nand away";
    let id = succeed(
        scratch
            .uncoil(&format!("gallery publish note.take --player one --place -33.9,151.2 {server} --title"))
            .arg(title),
    )
    .0;
    let id = id.trim();
    ["one", "two", "two"].into_iter().for_each(|player| drop(gallery(player, &format!("love {id}"))));

    let listed = gallery("three", "list");
    let fields: Vec<&str> = listed.trim_end().split('\t').collect();
    assert_eq!(
        (listed.lines().count(), fields.len(), fields[0], fields[3], fields[6]),
        (1, 8, id, "trumpet", "2"),
        "{listed}"
    );
    assert!(fields[1].starts_with("$(reboot)") && !fields[1].contains('\u{1b}'));
    let counts = [
        ("two", "--loved"),
        ("three", "--loved"),
        ("one", "--mine"),
        ("two", "--mine"),
        ("two", "--region oceania"),
        ("two", "--region europe"),
    ];
    assert_eq!(
        counts.map(|(player, filter)| gallery(player, &format!("list {filter}")).lines().count()),
        [1, 0, 1, 0, 1, 0]
    );

    gallery("two", &format!("get {id} -o fetched.take"));
    ["note", "fetched"].into_iter().for_each(|name| drop(scratch.run(&format!("render {name}.take -o {name}.wav"))));
    assert!(std::fs::read(scratch.path("note.wav")).unwrap() == std::fs::read(scratch.path("fetched.wav")).unwrap());

    scratch.refusal(&format!("gallery delete {id} --player two {server}"));
    gallery("one", &format!("delete {id}"));
    assert_eq!(gallery("one", "list"), "");
}

#[test]
fn the_local_gallery_needs_nothing_started() {
    publish_love_fetch_and_delete(&Scratch::new(), "");
}

#[test]
fn a_plain_nats_server_is_a_gallery_too() {
    if is_installed("nats-server") {
        let (scratch, port) = (Scratch::new(), free_port());
        let _server = start_server(&scratch, port, "");
        publish_love_fetch_and_delete(&scratch, &format!("--server nats://127.0.0.1:{port}"));
    }
}

#[test]
fn a_publish_made_offline_is_sent_once_and_a_wrong_password_is_refused_without_being_shown() {
    if !is_installed("nats-server") {
        return;
    }
    let (scratch, port) = (Scratch::new(), free_port());
    held_note(60.0, 1).save(&scratch.path("note.take")).unwrap();
    let server = |password: &str| format!("--server nats://one:{password}@127.0.0.1:{port}");
    let (id, said) = succeed(&mut scratch.uncoil(&format!("gallery publish note.take {}", server("right"))));
    assert!(said.contains("queued"));

    let _server = start_server(&scratch, port, "--user one --pass right");
    let refusal = scratch.refusal(&format!("gallery list {}", server("mistyped")));
    assert!(refusal.contains("password") && !refusal.contains("mistyped"), "{refusal}");
    for _ in 0..2 {
        let listed = scratch.run(&format!("gallery list {}", server("right")));
        assert!(listed.lines().count() == 1 && listed.starts_with(id.trim()), "{listed}");
    }
}

#[test]
fn a_listener_hears_a_live_player_and_the_note_ends_when_the_stream_does() {
    if !is_installed("nats-server") {
        return;
    }
    let (scratch, port) = (Scratch::new(), free_port());
    let _server = start_server(&scratch, port, "");
    let (mut player, mut listener) = (Peer::new(), Peer::new());
    let start = |peer: &Peer, flags: &str| {
        scratch.start(&mut scratch.uncoil(&format!(
            "play --no-window {NO_DEVICES} --server nats://127.0.0.1:{port} {} {flags}",
            peer.flags()
        )))
    };
    let playing = start(&player, "--profile soloist --broadcast --instrument trumpet");
    player.set("/uncoil/partial", 5.0);
    player.set("/uncoil/breath", 0.6);
    wait_until("the player to be listed", || {
        scratch.run(&format!("gallery live --server nats://127.0.0.1:{port}")) == "soloist\n"
    });

    let _listening = start(&listener, "--listen soloist");
    listener.expect("/uncoil/breath", 0.6);
    listener.expect("/uncoil/pitch", 74.0);
    drop(playing);
    listener.expect("/uncoil/breath", 0.0);
}
