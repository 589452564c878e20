use std::fs;

use tempfile::tempdir;

use super::*;

#[test]
fn players_share_a_folder() {
    let folder = tempdir().unwrap();
    check_sharing(&open(folder.path(), "player1", None), &open(folder.path(), "player2", None));
}

#[test]
fn pages_hold_every_take_once() {
    check_paging(&open(tempdir().unwrap().path(), "player1", None));
}

#[test]
fn any_name_can_publish_and_stays_inside_the_folder() {
    let folder = tempdir().unwrap();
    for player in ["", "../..", "../../up", "Zoë Ü.", "圆号", "CON", "-x", "a.b *>", &"İ𝒜".repeat(90)] {
        let gallery = open(&folder.path().join("gallery"), player, None);
        let id = publish(&gallery, &take("Fanfare", None));
        gallery.love(&id.to_string().parse().unwrap()).unwrap();
        assert_eq!(titles(&gallery, Filter::Mine), ["Fanfare"], "{player}");
        assert_eq!(titles(&gallery, Filter::Loved), ["Fanfare"], "{player}");
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    assert!(["../x-0123456789ab", "x-*", "x", ""].iter().all(|id| id.parse::<TakeId>().is_err()));
}

#[test]
fn a_damaged_or_newer_take_spoils_only_itself() {
    let folder = tempdir().unwrap();
    let gallery = open(folder.path(), "player1", None);
    let id = publish(&gallery, &take("Spoilt", None));
    let path = fs::read_dir(folder.path().join("takes")).unwrap().next().unwrap().unwrap().path();
    publish(&gallery, &take("Sound", None));
    fs::write(folder.path().join("takes/notes.txt"), "not a take").unwrap();

    let mut bytes = fs::read(&path).unwrap();
    fs::write(&path, &bytes[..bytes.len() - 1]).unwrap();
    assert_eq!(gallery.get(&id), Err(GalleryError::Altered(id.clone())));
    bytes[5] = 2;
    fs::write(&path, &bytes).unwrap();
    assert!(gallery.get(&id).unwrap_err().to_string().contains("newer Uncoil"));
    assert_eq!(titles(&gallery, Filter::Everywhere), ["Sound"]);
    assert_eq!(fs::read(&path).unwrap(), bytes);
}

#[test]
fn a_folder_has_no_live_players() {
    let gallery = open(tempdir().unwrap().path(), "player1", None);
    assert_eq!(gallery.live_players(), Ok(Vec::new()));
    assert_eq!(gallery.broadcast(horn()).err(), Some(GalleryError::NeedsServer));
}
