//! What was saved outlives a disk that takes no more, and a kill at any moment.
#![cfg(unix)]

use std::process::Command;

use crate::support::osc::Peer;
use crate::support::sound::held_note;
use crate::support::{BINARY, NO_DEVICES, Scratch, wait_until};

/// No file can grow, though pipes still work.
fn with_no_room(scratch: &Scratch, arguments: &str) -> Command {
    let mut command = scratch.program("sh");
    command.args(["-c", "trap '' XFSZ; ulimit -f 0; exec \"$@\"", "sh", BINARY]).args(arguments.split_whitespace());
    command
}

#[test]
fn a_command_that_cannot_write_names_its_file_and_leaves_the_old_one() {
    let scratch = Scratch::new();
    held_note(60.0, 1).save(&scratch.path("note.take")).unwrap();
    scratch.run("tone -o note.wav --seconds 0.5");
    scratch.run("analyze note.wav -o lab.json");
    let takes = ["wav", "flac", "mp3", "mid", "json", "take"].map(|ending| ("render note.take -o", ending));
    let others = [
        ("render lab.json -o", "sdif"),
        ("render lab.json -o", "cpp"),
        ("analyze note.wav -o", "json"),
        ("breath note.wav --csv", "csv"),
    ];
    for (command, ending) in takes.into_iter().chain(others) {
        let old = format!("old.{ending}");
        scratch.write(&old, "precious");
        let before = scratch.files_in("");
        let output = with_no_room(&scratch, &format!("{command} {old}")).output().unwrap();
        let line = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.code() == Some(1) && line.lines().count() == 1 && line.contains(&old), "{old}: {line}");
        assert_eq!((scratch.read(&old).as_str(), scratch.files_in("")), ("precious", before));
    }
}

#[test]
fn settings_that_cannot_be_saved_stay_as_they_were_and_the_horn_plays_on() {
    let (scratch, mut peer) = (Scratch::new(), Peer::new());
    let saved = "version = 1\n[voice]\na4 = 442\n";
    scratch.write("home/settings.toml", saved);
    let mut command = with_no_room(&scratch, &format!("--no-window {NO_DEVICES} {}", peer.flags()));
    let mut playing = crate::support::Running(command.stderr(std::process::Stdio::piped()).spawn().unwrap());
    let errors = playing.0.stderr.take().unwrap();
    peer.set("/uncoil/breath", 0.5);
    let before = peer.value("/uncoil/pitch");
    wait_until("another instrument", || {
        peer.send("/uncoil/param/voice.instrument", "trumpet");
        peer.value("/uncoil/pitch") != before
    });
    peer.set("/uncoil/breath", 0.8);
    playing.stop();
    assert!(std::io::read_to_string(errors).unwrap().contains("settings.toml: it could not be saved"));
    assert_eq!((scratch.read("home/settings.toml").as_str(), scratch.files_in("home").len()), (saved, 1));
}

#[test]
fn a_kill_at_any_moment_of_a_save_leaves_the_old_file_or_the_new() {
    let scratch = Scratch::new();
    held_note(60.0, 2).save(&scratch.path("note.take")).unwrap();
    let began = std::time::Instant::now();
    scratch.run("render note.take -o whole.wav");
    let (lasts, whole) = (began.elapsed(), std::fs::read(scratch.path("whole.wav")).unwrap());
    for step in 0..40 {
        scratch.write("out.wav", "precious");
        let rendering = scratch.start(&mut scratch.uncoil("render note.take -o out.wav"));
        std::thread::sleep(lasts * step / 30);
        drop(rendering);
        let left = std::fs::read(scratch.path("out.wav")).unwrap();
        assert!(left == b"precious" || left == whole, "{} bytes after {step} steps", left.len());
    }
}
