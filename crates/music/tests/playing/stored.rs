use std::fs;
use std::path::Path;

use proptest::prelude::*;
use uncoil_music::files::{self, Draft};
use uncoil_music::params::player::{self, BreathSource};
use uncoil_music::profile::Profile;
use uncoil_music::set_list::SetList;
use uncoil_music::shelf::{Shelf, Shelved};

const PROFILE_V1: &str = include_str!("../samples/profile-v1.toml");
const SET_LIST_V1: &str = include_str!("../samples/set-list-v1.toml");

#[test]
fn a_version_one_profile_opens_whole_and_keeps_keys_that_it_does_not_know() {
    let first = Profile::parse(Path::new("sample"), &format!("{PROFILE_V1}from_later = 7\n")).unwrap();
    assert!(first.to_toml().contains("from_later = 7"));
    for profile in [&first, &Profile::parse(Path::new("again"), &first.to_toml()).unwrap()] {
        assert_eq!((profile.name(), profile.welcomed, profile.pairs.partial_at(0.3)), ("Second tuba", true, 4.0));
        assert_eq!(profile.fingers.unwrap().down_deg, [50.0, 52.0, 54.0, 56.0]);
        assert_eq!(profile.params.choice::<BreathSource>(player::BREATH_SOURCE), BreathSource::Sound);
        assert_eq!([player::MIC_GAIN, player::GLIDE].map(|param| profile.params.get(param)), [2.5, 0.25]);
    }
}

#[test]
fn a_version_one_set_list_reads_the_same_however_it_was_saved() {
    let windows = SET_LIST_V1.replace('\n', "\r\n");
    let utf16 = |mark: &str, bytes: fn(u16) -> [u8; 2]| {
        format!("{mark}{windows}").encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    let saved = [
        SET_LIST_V1.into(),
        format!("\u{feff}{windows}").into_bytes(),
        SET_LIST_V1.replace('\n', "\r").into_bytes(),
        utf16("\u{feff}", u16::to_le_bytes),
        utf16("\u{feff}", u16::to_be_bytes),
        utf16("", u16::to_le_bytes),
        windows.chars().map(|letter| letter as u8).collect(),
    ];
    for bytes in saved {
        let list = SetList::parse(Path::new("sample"), &files::decode_text(&bytes)).unwrap();
        assert_eq!(list, SetList::new("Café, first half", ["Tuba", "Ocarina", "Tuba"].map(String::from).into()));
    }
}

#[test]
fn a_broken_edit_is_reported_once_by_file_and_line_and_the_last_good_list_stays() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("gig.TOML");
    let mut shelf = Shelf::<SetList>::new(folder.path().into(), &[]);
    fs::write(&path, SET_LIST_V1).unwrap();
    assert!(shelf.refresh().changed);

    let broken = SET_LIST_V1.replace("\"Ocarina\"", "Ocarina!");
    fs::write(&path, &broken).unwrap();
    let faults = shelf.refresh().faults;
    assert!(faults.len() == 1 && faults[0].to_string().contains("gig.TOML: line 3:"), "{faults:?}");
    assert!(shelf.refresh().faults.is_empty());
    let last_good = shelf.find("CAFÉ, first half").unwrap().clone();
    assert_eq!(last_good.presets.len(), 3);

    shelf.save(last_good.clone(), &last_good.to_toml()).unwrap();
    assert_eq!(fs::read_to_string(folder.path().join("gig.TOML.unreadable")).unwrap(), broken);
}

#[test]
fn a_profile_from_a_newer_release_is_refused_and_never_saved_over() {
    let folder = tempfile::tempdir().unwrap();
    let (path, newer) = (folder.path().join("second-tuba.toml"), PROFILE_V1.replace("version = 1", "version = 2"));
    fs::write(&path, &newer).unwrap();
    let mut shelf = Shelf::<Profile>::new(folder.path().into(), &[]);
    assert!(shelf.refresh().faults[0].cause.contains("newer"));
    shelf.save(Profile::named("Second tuba"), &Profile::named("Second tuba").to_toml()).unwrap();
    assert_eq!(fs::read_to_string(path).unwrap(), newer);
}

#[test]
fn a_draft_that_is_dropped_leaves_the_old_file_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("kept.txt");
    files::save(&path, b"old").unwrap();
    std::io::Write::write_all(Draft::beside(&path).unwrap().file(), b"half").unwrap();
    assert_eq!((fs::read(&path).unwrap(), fs::read_dir(folder.path()).unwrap().count()), (b"old".to_vec(), 1));
}

proptest! {
    #![proptest_config(super::seeded())]

    #[test]
    fn any_name_makes_one_plain_file_name(name in prop::collection::vec(any::<char>(), 0..80).prop_map(String::from_iter)) {
        let stem = files::file_stem(&name);
        prop_assert!(!stem.is_empty() && stem.len() < 240);
        prop_assert!(stem.chars().all(|letter| letter.is_alphanumeric() || "-_".contains(letter)), "{stem:?}");
    }
}
