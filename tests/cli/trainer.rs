//! The trainer, in a real window, with real key presses.

use std::path::Path;

use uncoil_music::shelf::Shelved;
use uncoil_music::trainer::Progress;

use crate::support::osc::Peer;
use crate::support::screen::Screen;
use crate::support::{NO_DEVICES, Scratch, wait_until};

const SMALL: &str = "--camera none --size 640x360 --quality low";
/// One long note, which a tuba plays on partial 4 with the first valve.
const SONG: &str = "X:1\nT:One note\nM:4/4\nL:1/4\nQ:1/4=200\nK:C\n_A,,8|\n";

fn progress(scratch: &Scratch) -> Progress {
    Progress::parse(Path::new("progress"), &scratch.read("home/progress/player.toml")).unwrap_or_default()
}

#[test]
fn a_song_that_cannot_be_read_is_refused_by_name_before_any_window() {
    let scratch = Scratch::new();
    scratch.write("empty.ABC", "X:1\nK:C\n");
    scratch.write("notes.txt", "Buy valve oil.");
    for (flags, name) in [
        ("--open empty.ABC", "empty.ABC"),
        ("--open gone.mid", "gone.mid"),
        ("--screen trainer --open notes.txt", "notes.txt"),
    ] {
        assert!(scratch.refusal(&format!("play {NO_DEVICES} {flags}")).contains(name));
    }
}

#[test]
fn an_opened_song_is_played_by_keys_and_its_score_outlives_a_kill() {
    let Some(screen) = Screen::open() else { return };
    let (scratch, mut peer) = (Scratch::new(), Peer::new());
    scratch.write("one.abc", SONG);
    let playing = scratch.start(&mut screen.uncoil(&scratch, &format!("{SMALL} --open one.abc {}", peer.flags())));
    wait_until("the song to be listed", || progress(&scratch).songs().any(|(title, _)| title == "One note"));
    screen.focus_main_window();
    screen.xdotool("keydown j keydown space");
    peer.expect("/uncoil/pitch", 44.0);
    screen.xdotool("key Return");
    let key = format!("file:{}", progress(&scratch).songs().next().unwrap().1.display());
    wait_until("the score", || progress(&scratch).best(&key).is_some());
    drop(playing);
    // The note was held from long before its time, so pitch and steadiness are whole, and timing is nothing.
    let progress = progress(&scratch);
    assert_eq!(progress.best(&key).unwrap().points, 210);
    assert_eq!(progress.history(4).map(|(_, found)| found).collect::<Vec<_>>(), [1.0]);
}

#[test]
fn the_runner_is_reached_and_played_by_keys_and_keeps_its_score() {
    let Some(screen) = Screen::open() else { return };
    let (scratch, mut peer) = (Scratch::new(), Peer::new());
    scratch.write(
        "home/layouts/one.toml",
        "version = 1\nname = \"One\"\nbindings = [{ source = \"key:KeyU\", action = \"valve-1\" }]\n",
    );
    let playing =
        scratch.start(&mut screen.uncoil(&scratch, &format!("{SMALL} --layout One --screen trainer {}", peer.flags())));
    screen.focus_main_window();
    // A valve that has gone down and up shows that a frame has read the key before it. Shift only lets frames pass.
    for key in ["shift", "shift", "F5", "F5", "Return"] {
        screen.xdotool(&format!("key {key} keydown u"));
        peer.expect("/uncoil/valves", 1.0);
        screen.xdotool("keyup u");
        peer.expect("/uncoil/valves", 0.0);
    }
    screen.xdotool("keydown u sleep 5 keyup u");
    wait_until("the high score", || !progress(&scratch).high_scores().is_empty());
    assert!(progress(&scratch).high_scores()[0].cleared >= 1);
    playing.stop();
}
