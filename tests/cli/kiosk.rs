//! The kiosk, as a visitor, an owner and a service manager meet it.

use crate::support::osc::Peer;
use crate::support::screen::{Screen, alone};
use crate::support::sound::Wave;
use crate::support::{BINARY, NO_DEVICES, Scratch, is_installed, shared, sound_card, succeed, wait_until};

const UNHEARD: &str = "--kiosk --no-window --mic none --output none";

fn await_log(scratch: &Scratch, line: &str) {
    wait_until(line, || scratch.read("home/kiosk/kiosk.log").contains(line));
}

fn counts(scratch: &Scratch) -> String {
    scratch.read("home/kiosk/visits.csv").lines().last().unwrap().split_once(',').unwrap().1.to_owned()
}

#[test]
fn a_visitor_who_touches_nothing_plays_a_tune_keeps_it_and_is_forgotten() {
    let Some(clip) = shared("corpus/face/mouth_wide_open.mp4").filter(|_| is_installed("ffmpeg")) else { return };
    let (scratch, mut peer, _turn) = (Scratch::new(), Peer::new(), alone());
    // At a third of its speed each pose is held long enough. The hall is then empty.
    let filter = "setpts=3*PTS,fps=15,tpad=stop_duration=60";
    let mut film = scratch.program("ffmpeg");
    succeed(film.args(["-v", "error", "-stream_loop", "1", "-i"]).arg(clip).args([
        "-vf",
        filter,
        "-preset",
        "ultrafast",
        "visit.mp4",
    ]));
    scratch
        .write("home/kiosk.toml", "version = 1\n[seconds]\nfree_play = 2\ntune = 5\nvisit = 0\nattract_rest = 600\n");
    let kiosk = scratch.start(&mut scratch.uncoil(&format!("{UNHEARD} --video visit.mp4 {}", peer.flags())));
    await_log(&scratch, "A visit has begun");
    wait_until("an open mouth to play low", || {
        peer.value("/uncoil/breath") > Some(0.0) && peer.value("/uncoil/partial").is_some_and(|partial| partial < 2.2)
    });
    await_log(&scratch, "A take was kept");
    await_log(&scratch, "forgotten");
    kiosk.stop();

    assert!(counts(&scratch).ends_with(",1,1,1"), "{}", counts(&scratch));
    let listed = scratch.run("gallery list");
    let columns: Vec<&str> = listed.split('\t').collect();
    assert_eq!((listed.lines().count(), &columns[1..4]), (1, &["Ode to Joy", "Visitor", "euphonium"][..]));
    assert!((4.0..5.5).contains(&columns[4].parse::<f32>().unwrap()), "only the tune is kept: {listed}");
    assert_eq!(scratch.files_in("home"), ["gallery", "kiosk", "kiosk.toml"]);
}

#[test]
fn a_face_that_never_answers_hears_the_loop_again_and_is_no_visit() {
    let (scratch, mut peer) = (Scratch::new(), Peer::new());
    scratch.write("home/kiosk.toml", "version = 1\n[seconds]\nanswer = 3\n");
    let kiosk = scratch.start(&mut scratch.uncoil(&format!("{UNHEARD} --video face.jpg {}", peer.flags())));
    await_log(&scratch, "A face has stayed");
    peer.expect("/uncoil/breath", 0.0);
    await_log(&scratch, "forgotten");
    wait_until("the attract loop", || peer.value("/uncoil/breath") > Some(0.0));
    kiosk.stop();
    assert_eq!(counts(&scratch), "1,0,0,0");
}

#[test]
fn nothing_passes_the_ceiling_and_quiet_hours_are_silent() {
    let _turn = alone();
    for (hours, peaks) in [("", 0.005..=0.1), ("\"00:00-24:00\"", 0.0..=0.0)] {
        let scratch = Scratch::new();
        let Some(mut command) = sound_card(&scratch, None) else { return };
        scratch.write(
            "home/kiosk.toml",
            format!("version = 1\n[volume]\nceiling_db = -20\nattract_db = 0\nquiet_hours = [{hours}]"),
        );
        succeed(
            command
                .arg(BINARY)
                .args("--kiosk --no-window --camera none --set output.volume=0 --exit-after 3".split(' ')),
        );
        let peak =
            Wave::open(&scratch.path("room.wav")).channels[0].iter().fold(0.0, |peak, sample| sample.abs().max(peak));
        assert!(peaks.contains(&peak), "{hours}: {peak}");
    }
}

#[test]
fn the_first_run_writes_the_owners_file_and_a_mistake_in_it_is_named() {
    let scratch = Scratch::new();
    let kiosk = format!("--kiosk --no-window {NO_DEVICES} --exit-after 0");
    scratch.run(&kiosk);
    let written = scratch.read("home/kiosk.toml");
    assert!(written.starts_with('#') && !written.contains("pin = \"\"\n"), "{written}");
    let mistakes = [
        ("ceiling_db = -6", "ceiling_db = 6", "volume.ceiling_db"),
        ("quiet_hours = []", "quiet_hours = [\"night\"]", "18:00-09:00"),
        ("\"euphonium\"", "\"kazoo\"", "trumpet"),
        ("\"en\", \"es\"", "\"fr\"", "[texts.fr]"),
        ("\"Ode to Joy\"", "\"gone.mid\"", "gone.mid"),
        ("version = 1", "version = 2", "newer"),
        ("version = 1", "version 1", "line 3"),
    ];
    for (right, wrong, remedy) in mistakes {
        scratch.write("home/kiosk.toml", written.replace(right, wrong));
        let line = scratch.refusal(&kiosk);
        assert!(line.contains("kiosk.toml") && line.contains(remedy), "{line}");
    }
    let as_notepad_saves = format!("\u{feff}{}", written.replace("ceiling_db", "cieling_db").replace('\n', "\r\n"));
    scratch.write("home/kiosk.toml", as_notepad_saves.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    assert!(succeed(&mut scratch.uncoil(&kiosk)).1.contains("volume.cieling_db is not a setting"));
}

#[test]
#[cfg(target_os = "linux")]
fn systemd_hears_that_it_is_ready_and_then_that_it_lives() {
    let scratch = Scratch::new();
    let systemd = std::os::unix::net::UnixDatagram::bind(scratch.path("notify")).unwrap();
    systemd.set_nonblocking(true).unwrap();
    let kiosk =
        scratch.start(scratch.uncoil(&format!("{UNHEARD} --camera none")).env("NOTIFY_SOCKET", scratch.path("notify")));
    let (mut heard, mut datagram) = (String::new(), [0; 64]);
    wait_until("two heartbeats", || {
        let length = systemd.recv(&mut datagram).unwrap_or(0);
        heard += str::from_utf8(&datagram[..length]).unwrap();
        heard.contains("READY=1") && heard.matches("WATCHDOG=1").count() >= 2
    });
    kiosk.stop();
}

#[test]
fn no_key_reaches_a_file_or_leaves_but_the_pin() {
    let Some(screen) = Screen::open() else { return };
    let (scratch, mut peer) = (Scratch::new(), Peer::new());
    scratch.write("home/kiosk.toml", "version = 1\npin = \"0420\"\n");
    let flags = format!("--kiosk --camera none --size 640x360 {}", peer.flags());
    let mut kiosk = scratch.start(&mut screen.uncoil(&scratch, &flags));
    screen.focus_main_window();
    wait_until("the attract loop", || peer.value("/uncoil/breath") > Some(0.0));
    screen.xdotool(
        "key r t n v h Next F1 F3 F4 F5 Return Return F6 ctrl+o ctrl+s F11 0 4 2 0 Return Escape 4 2 0 Return",
    );
    await_log(&scratch, "wrong PIN");
    assert!(kiosk.0.try_wait().unwrap().is_none());
    screen.xdotool("key Escape 0 4 2 0 Return");
    wait_until("it to quit", || kiosk.0.try_wait().unwrap().is_some());
    assert!(kiosk.0.wait().unwrap().success());
    assert_eq!(scratch.files_in("home"), ["kiosk", "kiosk.toml"]);
}
