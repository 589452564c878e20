//! `uncoil analyze`, and `uncoil render` of what it writes.

use uncoil_sound::lab::{Project, Sound};

use crate::support::{Scratch, succeed};

fn with_note() -> Scratch {
    let scratch = Scratch::new();
    scratch.run("tone -o note.wav --instrument trumpet --note 69 --seconds 0.6 --rate 44100 --dry");
    scratch
}

#[test]
fn a_note_is_rebuilt_from_its_partials_alone_in_time_and_at_its_level() {
    let scratch = with_note();
    let original = Sound::open(&scratch.path("note.wav")).unwrap();
    scratch.run("analyze note.wav -o lab.json");
    std::fs::remove_file(scratch.path("note.wav")).unwrap();
    scratch.run("render lab.json -o again.wav");
    let again = Sound::open(&scratch.path("again.wav")).unwrap();
    assert_eq!((again.rate_hz(), again.samples().len()), (44_100, original.samples().len()));
    let power: f32 = original.samples().iter().map(|sample| sample * sample).sum();
    let error: f32 = original.samples().iter().zip(again.samples()).map(|(was, is)| (was - is).powi(2)).sum();
    assert!(power > 300.0 * error, "the error is only {} times weaker", power / error);

    scratch.run("render lab.json -o fast.flac --rate 96000");
    assert_eq!(Sound::open(&scratch.path("fast.flac")).unwrap().samples().len(), 57_600);
    scratch.run("render lab.json -o lab.sdif");
    assert!(std::fs::read(scratch.path("lab.sdif")).unwrap().starts_with(b"SDIF"));
    scratch.run("render lab.json -o lab.cpp");
    assert!(scratch.read("lab.cpp").contains("const Point points[]"));
}

#[test]
fn flags_take_the_place_of_the_automatic_settings() {
    let scratch = with_note();
    scratch.run("analyze note.wav -o lab.json --window 2048 --threshold -20 --max-partials 3");
    let project = Project::open(&scratch.path("lab.json")).unwrap();
    assert_eq!((project.settings.window, project.settings.threshold_db), (Some(2048), Some(-20.0)));
    assert_eq!(project.most_at_once(), 3);
}

#[test]
fn a_sound_too_short_gives_an_empty_project_and_says_why() {
    let scratch = Scratch::new();
    scratch.run("tone -o blip.wav --seconds 0.01");
    let (_, said) = succeed(&mut scratch.uncoil("analyze blip.wav -o lab.json"));
    assert!(said.contains("blip.wav") && said.contains("too short"), "{said}");
    assert!(Project::open(&scratch.path("lab.json")).unwrap().partials.is_empty());
    scratch.run("render lab.json -o silence.wav");
}

#[test]
fn mistakes_are_refused_and_leave_the_project_as_it_was() {
    let scratch = with_note();
    scratch.run("analyze note.wav -o lab.json");
    let saved = scratch.read("lab.json");
    scratch.write("cut.json", &saved[..saved.len() / 2]);
    scratch.write("prose.wav", "This is not a sound. ".repeat(50));
    let cases = [
        ("analyze prose.wav -o lab.json", "prose.wav"),
        ("analyze missing.wav -o lab.json", "missing.wav"),
        ("analyze note.wav -o note.wav", "also the input"),
        ("analyze note.wav -o lab.sdif", "uncoil render"),
        ("analyze note.wav -o nowhere/lab.json", "folder"),
        ("analyze note.wav -o lab.json --threshold 20", "from -120 to 0"),
        ("render cut.json -o again.wav", "cut.json: it is cut short"),
        ("render lab.json -o again.mid", ".sdif"),
        ("render lab.json -o again.wav --instrument tuba", "lab project"),
    ];
    for (command, cause) in cases {
        let line = scratch.refusal(command);
        assert!(line.contains(cause), "{command}: {line}");
    }
    assert_eq!(scratch.read("lab.json"), saved);
}
