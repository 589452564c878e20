use std::fs;

use uncoil_music::Choice;
use uncoil_music::controls::{Action, Binding, Command, Layout, Layouts, Side, Source};
use uncoil_music::params::voice;

use crate::{button, key, stick};

const SAMPLE: &str = include_str!("../samples/layout-v1.toml");

#[test]
fn shipped_layouts_are_whole_keep_the_keys_and_have_no_conflicts() {
    let (_, faults) = Layouts::load(concat!(env!("CARGO_MANIFEST_DIR"), "/../../assets/layouts"));
    assert_eq!(faults, []);
    let (shipped, keyboard) = (Layouts::load(tempfile::tempdir().unwrap()).0, Layout::default());
    let interface = ["Tab", "Enter", "F2", "F3", "F4", "F5", "F6", "F7", "F8", "F9"].map(key);
    for name in ["Keyboard", "Gamepad", "Joy-Cons", "Wind controller"] {
        let layout = shipped.find(name).unwrap();
        assert_eq!(layout.conflicts(), [], "{name}");
        assert!(keyboard.bindings.iter().all(|binding| layout.bindings.contains(binding)), "{name}");
        assert!(layout.bindings.iter().all(|binding| !interface.contains(&binding.source)), "{name}");
    }
    for &command in Command::ALL {
        assert!(keyboard.bindings.iter().any(|binding| binding.action == Action::Command(command)), "{command:?}");
    }
}

#[test]
fn the_first_format_reads_however_it_was_saved_and_is_written_back_the_same() {
    let windows = SAMPLE.replace('\n', "\r\n");
    let utf16 = [0xfeff].into_iter().chain(windows.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    for bytes in [SAMPLE.as_bytes().to_vec(), format!("\u{feff}{windows}").into_bytes(), utf16] {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("mine.toml");
        fs::write(&path, bytes).unwrap();
        let (mut layouts, faults) = Layouts::load(folder.path());
        assert_eq!(faults, []);
        let layout = layouts.find("CAFÉ RIG").unwrap().clone();
        assert_eq!(layout.bindings[2].action, Action::Param(voice::BRASSINESS));
        layouts.save(&layout).unwrap();
        assert_eq!(fs::read_to_string(path).unwrap(), SAMPLE);
    }
}

#[test]
fn every_action_can_be_saved_under_any_name() {
    let folder = tempfile::tempdir().unwrap();
    let mut layouts = Layouts::load(folder.path().join("new")).0;
    let sources = [
        Source::MidiBend,
        Source::MidiNote(0),
        Source::Osc("/a \"b\"\\".into()),
        button("Other(17)", Some(Side::Right)),
    ];
    let bindings: Vec<_> = Action::all()
        .zip(sources.iter().cycle())
        .map(|(action, source)| Binding::new(source.clone(), action))
        .collect();
    let saved = ["../../up", "up", "???", "!!!"].map(|name| Layout { name: name.into(), bindings: bindings.clone() });
    saved.iter().for_each(|layout| layouts.save(layout).unwrap());
    let (layouts, faults) = Layouts::load(folder.path().join("new"));
    assert_eq!(faults, []);
    saved.iter().for_each(|layout| assert_eq!(layouts.find(&layout.name), Some(layout)));
}

#[test]
fn deleting_a_changed_shipped_layout_brings_the_original_back() {
    let folder = tempfile::tempdir().unwrap();
    let mut layouts = Layouts::load(folder.path()).0;
    layouts.save(&Layout { name: "Keyboard".into(), bindings: Vec::new() }).unwrap();
    assert_eq!(Layouts::load(folder.path()).0.all()[0].bindings, []);
    layouts.delete("Keyboard").unwrap();
    assert_eq!(layouts.all()[0], Layout::default());
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
}

#[test]
fn a_bad_file_is_named_and_costs_no_other() {
    let nested = format!("bindings = {}", "[".repeat(100_000));
    let cases = [
        ("", "missing field `bindings`"),
        (&SAMPLE[..90], "line 4"),
        (&nested, "line 1"),
        ("version = 2\nbindings = 7", "a newer Uncoil"),
        ("bindings = [{ source = 'key:A', action = 'param:osc.open_to_network' }]", "is no action"),
        ("bindings = [{ source = 'midi-cc:300', action = 'slide' }]", "is no control"),
        ("bindings = [{ source = 'mouse-x', action = 'slide', curve = nan }]", "ordinary numbers"),
    ];
    for (text, cause) in cases {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("bad.toml"), text).unwrap();
        fs::write(folder.path().join("good.toml"), SAMPLE).unwrap();
        let (layouts, faults) = Layouts::load(folder.path());
        let [fault] = &faults[..] else { panic!("{faults:?}") };
        assert!(fault.path.ends_with("bad.toml") && fault.cause.contains(cause), "{fault}");
        assert!(layouts.find("Café rig").is_some());
    }
}

#[test]
fn one_key_with_two_jobs_is_a_conflict_and_the_halves_of_a_stick_are_not() {
    let mut layout = Layout::default();
    layout.bindings.extend([Binding::new(stick(), Action::Boost), Binding::toward(stick(), Action::Breath, 0.0)]);
    layout.bindings.push(Binding::new(key("KeyJ"), Action::Boost));
    let conflicts: Vec<_> = layout.conflicts().iter().map(ToString::to_string).collect();
    assert_eq!(conflicts, ["J does both “Valve 1” and “Boost”. Remove one, unless you want both."]);
}

#[test]
fn controls_are_labelled_as_players_know_them() {
    let sources =
        [key("PageDown"), key("F11"), button("DPadUp", None), button("LeftTrigger", Some(Side::Left)), stick()];
    assert_eq!(
        sources.map(|source| source.to_string()),
        ["Page Down", "F11", "Pad D-pad up", "Left Joy-Con SL", "Pad left stick y"]
    );
}
