//! Bad input gives one line that names the file and the cause, a non-zero exit, and no output file.

use crate::support::sound::held_note;
use crate::support::{NO_DEVICES, Scratch, succeed, wait_until};

#[test]
fn a_missing_empty_or_foreign_file_is_refused_by_name_by_every_command() {
    let scratch = Scratch::new();
    scratch.write("empty.bin", "");
    scratch.write("prose.bin", "Dear diary, this is not the file that you want. ".repeat(50));
    scratch.write("nested.bin", "[".repeat(100_000));
    scratch.write("xml.bin", format!("<score-partwise>{}", "<part>".repeat(100_000)));
    scratch.write("json.bin", "{\"notes\":".repeat(100_000));
    scratch.write("toml.bin", format!("version = 1\nset = {}", "[".repeat(100_000)));
    scratch.write("folder.bin/inside", "");
    scratch.write("home/kept", "");
    scratch.run("tone -o good.wav --seconds 0.1");
    let commands = [
        "track FILE --csv out.csv",
        "breath FILE --csv out.csv",
        "perform --video FILE -o out.wav",
        "perform --video face.jpg --audio FILE -o out.take",
        "render FILE -o out.wav",
        "effects FILE -o out.wav --chain wah",
        "effects good.wav -o out.wav --chain room --room FILE",
        "gallery publish FILE",
        "song FILE --csv out.csv",
        "analyze FILE -o out.json",
        "play --no-window --exit-after 0 --kiosk FILE",
        "play --no-window --exit-after 0 --video FILE",
        "play --no-window --exit-after 0 --open FILE",
        "play --no-window --exit-after 0 --room FILE",
    ];
    for file in ["missing.bin", "empty.bin", "prose.bin", "nested.bin", "xml.bin", "json.bin", "toml.bin", "folder.bin"]
    {
        for command in commands {
            let line = scratch.refusal(&command.replace("FILE", file));
            assert!(line.contains(file), "{command}: {line}");
        }
    }
}

#[test]
fn a_bad_flag_is_refused_with_what_would_be_right() {
    let scratch = Scratch::new();
    let cases = [
        ("tone -o a.wav --instrument kazoo", "trumpet"),
        ("tone -o a.wav --breath 1.5", "from 0 to 1"),
        ("tone -o a.wav --breath NaN", "from 0 to 1"),
        ("tone -o a.wav --seconds -1", "3600"),
        ("tone -o a.wav --rate 0", "8000"),
        ("tone -o a.wav --valves 15", "1 to 4"),
        ("tone -o a.wav --note 60 --partial 2", "cannot be used with"),
        ("tone -o a.wav --preset nothing", "uncoil presets"),
        ("tone -o a.wav --set voice.nothing=1", "uncoil params"),
        ("tone -o a.xyz", "wav"),
        ("tone -o nowhere/a.wav", "folder does not exist"),
        ("perform --video face.jpg -o a.xyz", "take"),
        ("track face.jpg --csv face.jpg", "also the input"),
        ("effects face.jpg -o a.wav --chain wah,wah", "twice"),
        ("play --size 0x0", "1280x720"),
        ("play --no-window --osc-out nowhere", "nowhere"),
        ("play --screenshot nowhere/a.png", "folder does not exist"),
    ];
    for (command, remedy) in cases {
        let line = scratch.refusal(command);
        assert!(line.contains(remedy), "{command}: {line}");
    }
}

#[test]
fn a_room_over_ten_seconds_is_refused() {
    let scratch = Scratch::new();
    scratch.run("tone -o long.wav --seconds 10.5 --dry --rate 8000");
    scratch.run("tone -o short.wav --seconds 0.1");
    assert!(scratch.refusal("effects short.wav -o out.wav --chain room --room long.wav").contains("10"));
}

#[test]
#[cfg(target_os = "linux")]
fn with_no_display_one_line_suggests_no_window() {
    assert!(Scratch::new().refusal(&format!("play {NO_DEVICES}")).contains("--no-window"));
}

#[test]
#[cfg(unix)]
fn an_interrupted_render_leaves_nothing_behind() {
    let scratch = Scratch::new();
    held_note(60.0, 3000).save(&scratch.path("long.take")).unwrap();
    let mut rendering = scratch.start(&mut scratch.uncoil("render long.take -o long.wav"));
    wait_until("the draft", || scratch.files_in("").iter().any(|name| name.starts_with('.')));
    rendering.signal("INT");
    assert!(!rendering.0.wait().unwrap().success());
    assert_eq!(scratch.files_in(""), ["errors", "face.jpg", "long.take"]);
}

#[test]
fn a_preset_with_a_value_that_cannot_be_read_says_which() {
    let scratch = Scratch::new();
    scratch.write("home/presets/mine.toml", "version = 1\n[voice]\ninstrument = \"trumpet.\"\n");
    let said = succeed(&mut scratch.uncoil("tone --preset mine --seconds 0.1 -o a.wav")).1;
    assert!(said.contains("mine.toml") && said.contains("voice.instrument"), "{said}");
}
