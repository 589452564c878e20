//! Presets, as a player finds, saves, edits and deletes them.

use std::fs;

use uncoil_music::params::{Params, effects, rig, voice};
use uncoil_music::preset::Presets;
use uncoil_music::{Engine, Instrument};

const VERSION_1: &str = include_str!("preset-v1.toml");

#[test]
fn the_built_in_presets_load_cleanly_and_all_differ() {
    let folder = tempfile::tempdir().unwrap();
    let (presets, faults) = Presets::load(&folder.path().join("not made yet"));
    assert_eq!(faults, []);
    let on_disk = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../assets/presets")).unwrap();
    let stems: Vec<_> = on_disk.map(|entry| entry.unwrap().path().file_stem().unwrap().to_owned()).collect();
    assert!(
        stems.len() == presets.all().len() && stems.iter().all(|stem| presets.find(stem.to_str().unwrap()).is_some())
    );
    for preset in presets.all() {
        assert!(preset.is_built_in() && !preset.description.is_empty());
        assert_eq!(presets.find(&preset.name.to_uppercase()), Some(preset));
        assert_eq!(presets.all().iter().filter(|other| other.params == preset.params).count(), 1);
    }
}

#[test]
fn a_preset_of_version_1_opens_as_notepad_saves_it_and_leaves_a4_and_the_rig_alone() {
    let folder = tempfile::tempdir().unwrap();
    let utf16 = format!("\u{feff}{}", VERSION_1.replace('\n', "\r\n"));
    fs::write(folder.path().join("Mine.TOML"), utf16.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>())
        .unwrap();
    let (presets, faults) = Presets::load(folder.path());
    assert_eq!(faults, []);
    assert_eq!(presets.find("mine"), presets.find("CAFÉ HORN"));

    let mut params = Params::default();
    for (param, value) in [(voice::A4, 442.0), (rig::VOLUME, -9.0), (effects::CHORUS_ON, 1.0)] {
        params.set(param, value);
    }
    presets.find("mine").unwrap().apply_to(&mut params);
    assert_eq!((params.choice(voice::INSTRUMENT), params.choice(voice::ENGINE)), (Instrument::Horn, Engine::Classic));
    let values = [voice::A4, rig::VOLUME, effects::CHORUS_ON, effects::WAH_Q].map(|param| params.get(param));
    assert_eq!(values, [442.0, -9.0, 0.0, 3.5]);
}

#[test]
fn saved_presets_come_back_whatever_they_are_called() {
    let home = tempfile::tempdir().unwrap();
    let folder = home.path().join("presets");
    let mut presets = Presets::load(&folder).0;
    let built_in = presets.all().len();
    let names = ["../up", "up", "up!", "🎺", "🎷", "a \"b\" = [c]", "CON", "concert TUBA"];
    let sound = |index: usize| {
        let mut params = Params::default();
        params.set(voice::BRASSINESS, index as f32 / 11.0);
        params
    };
    for (index, name) in names.iter().enumerate() {
        presets.save(name, &Params::default()).unwrap();
        presets.save(name, &sound(index)).unwrap();
    }
    let (mut presets, faults) = Presets::load(&folder);
    assert!(faults.is_empty() && fs::read_dir(&folder).unwrap().count() == names.len());
    for (index, name) in names.iter().enumerate() {
        assert_eq!(presets.find(name).unwrap().params, sound(index), "{name}");
        presets.delete(name).unwrap();
    }
    assert!(presets.all().len() == built_in && presets.find("Concert tuba").unwrap().is_built_in());
    assert!(presets.delete("Concert tuba").is_err() && presets.delete("up").is_err());
    assert!(presets.save(" \n", &Params::default()).is_err());
}

#[test]
fn bad_files_are_named_and_left_alone_and_the_rest_still_load() {
    let folder = tempfile::tempdir().unwrap();
    let files = [
        ("broken", "version = 1\n[voice", "line 2"),
        ("newer", "version = 2", "update Uncoil"),
        ("other", "[package]", "not a preset"),
        ("typo", "version = 1\n[wah]\nq = 99\nfrequncy = 3", "wah.frequncy"),
        ("wrong", "version = 1\n[voice]\nengine = \"steam\"", "voice.engine must be one of"),
    ];
    files.iter().for_each(|(stem, text, _)| fs::write(folder.path().join(format!("{stem}.toml")), text).unwrap());
    let (mut presets, faults) = Presets::load(folder.path());
    assert_eq!(faults.len(), files.len());
    for (fault, (stem, _, cause)) in faults.iter().zip(files) {
        assert!(fault.path.ends_with(format!("{stem}.toml")) && fault.cause.contains(cause), "{fault}");
    }
    assert_eq!(presets.find("typo").unwrap().params.get(effects::WAH_Q), effects::WAH_Q.max);
    presets.save("newer", &Params::default()).unwrap();
    assert_eq!(fs::read_to_string(folder.path().join("newer.toml")).unwrap(), "version = 2");
}
