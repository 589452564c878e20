//! Against a real nats-server on loopback.

use std::net::{TcpListener, TcpStream};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{fs, thread};

use assert_no_alloc::{AllocDisabler, assert_no_alloc, violation_count};
use tempfile::{TempDir, tempdir};
use uncoil_devices::gallery::{Broadcast, Listener};

use super::*;

#[global_allocator]
static ALLOCATOR: AllocDisabler = AllocDisabler;

const SHIPPED: [&str; 2] = ["-c", concat!(env!("CARGO_MANIFEST_DIR"), "/../../deploy/nats-server.conf")];
const PLAIN: [&str; 3] = ["-js", "-sd", "store"];
const PASSWORD: &str = "open-sesame";

struct NatsServer {
    folder: TempDir,
    port: u16,
    arguments: Vec<&'static str>,
    process: Option<Child>,
}

fn is_installed(program: &str) -> bool {
    let found = Command::new(program).arg("help").output().is_ok();
    if !found {
        eprintln!("skipped: {program} is not installed");
    }
    found
}

impl NatsServer {
    fn stopped(arguments: &[&'static str]) -> Option<Self> {
        let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        is_installed("nats-server").then(|| Self {
            folder: tempdir().unwrap(),
            port,
            arguments: arguments.into(),
            process: None,
        })
    }

    fn running(arguments: &[&'static str]) -> Option<Self> {
        let mut server = Self::stopped(arguments)?;
        server.start();
        Some(server)
    }

    fn start(&mut self) {
        let mut command = Command::new("nats-server");
        command.args(&self.arguments).args(["-a", "127.0.0.1", "-p", &self.port.to_string()]);
        command.envs([("PLAYER1_PASSWORD", PASSWORD), ("PLAYER2_PASSWORD", PASSWORD)]);
        self.process = Some(command.current_dir(&self.folder).stderr(Stdio::null()).spawn().unwrap());
        eventually("the server listens", || TcpStream::connect(("127.0.0.1", self.port)).is_ok());
    }

    /// With SIGKILL.
    fn kill(&mut self) {
        if let Some(mut process) = self.process.take() {
            process.kill().and_then(|()| process.wait()).unwrap();
        }
    }

    fn url(&self, login: &str) -> String {
        format!("nats://{login}127.0.0.1:{}", self.port)
    }

    fn open(&self, player: &str, server: Server) -> Gallery {
        open(&self.folder.path().join("home"), player, Some(server))
    }

    fn login(&self, user: &str) -> Gallery {
        self.open("", Server::new(&self.url(&format!("{user}:{PASSWORD}@"))))
    }
}

impl Drop for NatsServer {
    fn drop(&mut self) {
        self.kill();
    }
}

fn eventually(what: &str, mut has_happened: impl FnMut() -> bool) {
    let start = Instant::now();
    while !has_happened() {
        assert!(start.elapsed() < Duration::from_secs(60), "it never happened that {what}");
        thread::sleep(Duration::from_millis(5));
    }
}

#[test]
fn players_share_a_server_that_has_no_configuration() {
    let Some(server) = NatsServer::running(&PLAIN) else { return };
    let [one, two] = ["player1", "player2"].map(|player| server.open(player, Server::new(&server.url(""))));
    check_sharing(&one, &two);
}

#[test]
fn players_share_the_shipped_server() {
    let Some(server) = NatsServer::running(&SHIPPED) else { return };
    check_sharing(&server.login("player1"), &server.login("player2"));
}

#[test]
fn pages_hold_every_take_once() {
    let Some(server) = NatsServer::running(&SHIPPED) else { return };
    check_paging(&server.login("player1"));
}

#[test]
fn what_was_acknowledged_survives_a_kill_and_what_was_queued_is_sent_once() {
    let Some(mut server) = NatsServer::running(&SHIPPED) else { return };
    let gallery = server.login("player1");
    let before = publish(&gallery, &take("Before", None));
    gallery.love(&before).unwrap();
    gallery.delete(&publish(&gallery, &take("Deleted", None))).unwrap();
    server.kill();

    let queue = |title| match gallery.publish(&take(title, None)) {
        Ok(Published::Queued(id)) => id,
        other => panic!("{other:?}"),
    };
    let during = queue("During");
    queue("During");
    gallery.delete(&queue("Regretted")).unwrap();
    assert_eq!(gallery.queued(), std::slice::from_ref(&during));
    assert!(matches!(gallery.list(Filter::Everywhere, None), Err(GalleryError::Unreachable { .. })));

    server.start();
    let next_run = server.login("player1");
    assert_eq!(titles(&next_run, Filter::Everywhere), ["During", "Before"]);
    assert_eq!(titles(&gallery, Filter::Everywhere), ["During", "Before"]);
    assert_eq!(titles(&gallery, Filter::Loved), ["Before"]);
    assert!(gallery.queued().is_empty() && gallery.get(&before).is_ok() && gallery.get(&during).is_ok());
}

#[test]
fn a_wrong_password_is_refused_clearly_and_is_never_shown() {
    let Some(server) = NatsServer::running(&SHIPPED) else { return };
    for login in ["player1:mistyped@", ""] {
        let gallery = server.open("player1", Server::new(&server.url(login)));
        let refusal = gallery.publish(&take("Fanfare", None)).unwrap_err();
        assert_eq!(refusal, GalleryError::Login { server: server.url("") });
        assert!(gallery.queued().is_empty());
    }
}

#[test]
fn a_login_that_may_only_listen_is_told_so_and_nothing_is_queued() {
    let Some(mut server) = NatsServer::stopped(&[&PLAIN[..], &["-c", "own.conf"]].concat()) else { return };
    let users = r#"authorization { users: [{ user: guest, password: $PLAYER1_PASSWORD, permissions: { publish: "$JS.API.>" } }] }"#;
    fs::write(server.folder.path().join("own.conf"), users).unwrap();
    server.start();
    let guest = server.login("guest");
    assert_eq!(guest.publish(&take("Fanfare", None)), Err(GalleryError::NotAllowed { server: server.url("") }));
    assert!(guest.queued().is_empty() && titles(&guest, Filter::Everywhere).is_empty());
}

#[test]
fn a_server_without_jetstream_says_how_to_start_it() {
    let Some(server) = NatsServer::running(&[]) else { return };
    let refusal = server.open("player1", Server::new(&server.url(""))).publish(&take("Fanfare", None)).unwrap_err();
    assert!(refusal.to_string().contains("-js"), "{refusal}");
}

#[test]
fn the_shipped_server_keeps_one_player_from_overwriting_anothers_take() {
    let Some(server) = NatsServer::running(&SHIPPED) else { return };
    let owner = server.login("player1");
    let id = publish(&owner, &take("Mine", None));
    let subject = format!("uncoil1.{}", id.to_string().replace('-', ".take."));

    // Uncoil never asks for these, so a bare client does.
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    runtime.block_on(async {
        let options = async_nats::ConnectOptions::with_user_and_password("player2".into(), PASSWORD.into());
        let other = options.connect(server.url("")).await.unwrap();
        assert!(other.request(subject.clone(), "other".into()).await.is_err());
        other.publish_with_reply("uncoil1-api.STREAM.INFO.UNCOIL1_TAKES", subject, "".into()).await.unwrap();
        for api in ["$JS.API", "uncoil1-api"] {
            other.request(format!("{api}.STREAM.PURGE.UNCOIL1_TAKES"), "".into()).await.ok();
        }
        let own = other.request("uncoil1.player2.take.0123456789ab", "own".into()).await.unwrap();
        assert!(String::from_utf8_lossy(&own.payload).contains("\"seq\""));
    });
    assert_eq!(owner.get(&id).unwrap().header.title, "Mine");
}

#[test]
fn tls_needs_the_servers_authority() {
    let arguments = [&PLAIN[..], &["--tls", "--tlscert", "cert.pem", "--tlskey", "key.pem"]].concat();
    let Some(mut server) = NatsServer::stopped(&arguments).filter(|_| is_installed("openssl")) else { return };
    let request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem -out cert.pem -days 1 \
        -subj /CN=gallery -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=critical,CA:FALSE";
    let made = Command::new("openssl").args(request.split_whitespace()).current_dir(&server.folder).output().unwrap();
    assert!(made.status.success());
    fs::write(server.folder.path().join("notes.txt"), "no certificate").unwrap();
    server.start();

    let publish_trusting = |file: Option<&str>| {
        let ca_file = file.map(|file| server.folder.path().join(file));
        server.open("player1", Server { ca_file, ..Server::new(&server.url("")) }).publish(&take("Fanfare", None))
    };
    assert!(matches!(publish_trusting(None), Err(GalleryError::Tls { .. })));
    assert!(publish_trusting(Some("notes.txt")).unwrap_err().to_string().contains("notes.txt"));
    assert!(matches!(publish_trusting(Some("cert.pem")), Ok(Published::Now(_))));
}

/// Plays on, in step with the listener, until the note is heard.
fn play_until_heard(broadcast: &mut Broadcast, tick: &mut u64, listener: &mut Listener) {
    eventually("the note is heard", || {
        *tick += 5;
        broadcast.advance_to(*tick);
        assert_no_alloc(|| [(); 5].map(|()| listener.tick().gesture)).contains(&BLOWN)
    });
    assert_eq!(violation_count(), 0);
}

#[test]
fn a_broadcast_is_found_heard_and_resumed_and_its_note_ends_with_it() {
    let Some(mut server) = NatsServer::running(&SHIPPED) else { return };
    let (player, audience) = (server.login("player1"), server.login("player2"));
    let mut broadcast = player.broadcast(horn()).unwrap();
    let mut tick = 5_000_000_000;
    broadcast.send(Timed { tick, event: Event::Gesture(BLOWN) });
    thread::scope(|scope| {
        let search =
            scope.spawn(|| eventually("the player is found", || audience.live_players().unwrap() == ["player1"]));
        eventually("the search ends", || {
            tick += 5;
            broadcast.advance_to(tick);
            search.is_finished()
        });
    });

    let mut listener = audience.listen("Player1").unwrap();
    play_until_heard(&mut broadcast, &mut tick, &mut listener);
    assert_eq!(listener.params().choice::<Instrument>(voice::INSTRUMENT), Instrument::Horn);

    server.kill();
    eventually("the note ends", || [(); 50].map(|()| listener.tick().gesture.breath).contains(&0));
    server.start();
    play_until_heard(&mut broadcast, &mut tick, &mut listener);

    drop(broadcast);
    eventually("the note ends", || [(); 50].map(|()| listener.tick().gesture.breath).contains(&0));
    assert!(!listener.is_receiving());
}
