//! The gallery, as players meet it. Folder and server must both pass `check_sharing` and `check_paging`.

mod folder;
#[cfg(feature = "nats")]
mod server;

use std::path::Path;

use uncoil_devices::gallery::{Filter, Gallery, GalleryConfig, GalleryError, Published, Region, Server, TakeId};
use uncoil_music::params::{Params, voice};
use uncoil_music::take::{Date, Event, Header, Place, Take, TakeBuilder, Timed};
use uncoil_music::{Gesture, Instrument};

fn open(folder: &Path, player: &str, server: Option<Server>) -> Gallery {
    Gallery::open(GalleryConfig { folder: folder.into(), player: player.into(), server }).unwrap()
}

fn horn() -> Header {
    let mut header = Header::new(&Params::default(), 1);
    header.params.choose(voice::INSTRUMENT, Instrument::Horn);
    header.date = Date::from_unix_s(1_700_000_000);
    header
}

const BLOWN: Gesture = Gesture { breath: 99, ..Gesture::REST };

fn take(title: &str, place: Option<Place>) -> Take {
    let mut builder = TakeBuilder::new(horn());
    builder.record(Timed { tick: 0, event: Event::Gesture(BLOWN) });
    let mut take = builder.finish(1234);
    (take.header.title, take.header.place) = (title.into(), place);
    take
}

fn publish(gallery: &Gallery, take: &Take) -> TakeId {
    match gallery.publish(take).unwrap() {
        Published::Now(id) => id,
        Published::Queued(id) => panic!("{id} was queued"),
    }
}

fn titles(gallery: &Gallery, filter: Filter) -> Vec<String> {
    gallery.list(filter, None).unwrap().entries.into_iter().map(|entry| entry.title).collect()
}

/// `one` plays as player1.
fn check_sharing(one: &Gallery, two: &Gallery) {
    assert!(titles(one, Filter::Everywhere).is_empty());
    let mut paris = take("Paris", Some(Place::new(48.9, 2.4)));
    let id = publish(one, &paris);
    publish(two, &take("../> Lima.*\r\n\u{1b}[2J", Some(Place::new(-12.0, -77.0))));
    let nowhere = publish(one, &take("Nowhere", None));
    assert_eq!(publish(one, &paris), id);

    let lima = "../> Lima.*   [2J";
    assert_eq!(titles(two, Filter::Everywhere), ["Nowhere", lima, "Paris"]);
    assert_eq!(titles(two, Filter::Region(Region::Europe)), ["Paris"]);
    assert_eq!(titles(two, Filter::Mine), [lima]);
    paris.header.player = "player1".into();
    assert_eq!(two.get(&id.to_string().parse().unwrap()).unwrap(), paris);

    [two, two, one].iter().for_each(|gallery| gallery.love(&id).unwrap());
    let loved = two.list(Filter::Loved, None).unwrap().entries;
    let [entry] = &loved[..] else { panic!("{loved:?}") };
    assert_eq!((entry.loves, entry.loved_by_me, entry.mine), (2, true, false));
    assert_eq!((&*entry.player, entry.instrument, entry.duration), ("player1", Instrument::Horn, 1234));
    assert_eq!((entry.date, entry.place), (paris.header.date, Some(Place::new(49.0, 2.0))));
    [two, two].iter().for_each(|gallery| gallery.unlove(&id).unwrap());
    assert!(titles(two, Filter::Loved).is_empty());
    assert_eq!(one.list(Filter::Loved, None).unwrap().entries[0].loves, 1);

    assert_eq!(two.delete(&nowhere), Err(GalleryError::NotYours(nowhere.clone())));
    one.delete(&nowhere).unwrap();
    assert_eq!(titles(two, Filter::Everywhere), [lima, "Paris"]);
    for gone in [two.get(&nowhere).map(drop), two.love(&nowhere), one.delete(&nowhere)] {
        assert_eq!(gone, Err(GalleryError::NotFound(nowhere.clone())));
    }

    // Publishing another's take makes a copy under one's own name, and leaves theirs.
    assert_ne!(publish(two, &paris), id);
    assert_eq!(one.get(&id).unwrap(), paris);
    assert_eq!(one.list(Filter::Everywhere, None).unwrap().entries[0].player, "player2");

    let too_long = TakeBuilder::new(horn()).finish(2 * 3_600_000);
    assert_eq!(one.publish(&too_long), Err(GalleryError::TooLarge));
}

fn check_paging(gallery: &Gallery) {
    let mut ids: Vec<_> = (0..55).map(|number| publish(gallery, &take(&number.to_string(), None))).collect();
    gallery.delete(&ids.remove(50)).unwrap();
    let mut page = gallery.list(Filter::Everywhere, None).unwrap();
    assert_eq!(page.entries.len(), 24);
    publish(gallery, &take("while someone browses", None));
    let mut listed = page.entries;
    while let Some(cursor) = page.next {
        page = gallery.list(Filter::Everywhere, Some(&cursor)).unwrap();
        listed.extend(page.entries);
    }
    assert_eq!(listed.into_iter().map(|entry| entry.id).rev().collect::<Vec<_>>(), ids);
}
