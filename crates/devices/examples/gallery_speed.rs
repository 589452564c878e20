//! Times the first page of a gallery of 10,000 takes: `gallery_speed SCRATCH_FOLDER [nats://127.0.0.1:4222]`.
//! It fills the gallery first, so name an empty one.

use std::error::Error;
use std::time::Instant;

use uncoil_devices::gallery::{Filter, Gallery, GalleryConfig, Published, Region, Server};
use uncoil_music::take::{Place, Take};

const TAKES: u16 = 10_000;

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let folder = arguments.next().ok_or("name a scratch folder")?.into();
    let config =
        GalleryConfig { folder, player: "bench".into(), server: arguments.next().map(|url| Server::new(&url)) };
    let gallery = Gallery::open(config.clone())?;
    let mut take = Take::demo();
    if gallery.list(Filter::Everywhere, None)?.entries.is_empty() {
        for number in 0..TAKES {
            take.header.title = format!("Take {number}");
            take.header.place = Some(Place::new(f32::from(number % 120) - 55.0, f32::from(number % 359)));
            if let (Published::Now(id), 0) = (gallery.publish(&take)?, number % 4) {
                gallery.love(&id)?;
            }
        }
    }
    for filter in [Filter::Everywhere, Filter::Region(Region::Europe), Filter::Loved, Filter::Mine] {
        // Opened afresh, so that the time includes connecting.
        let start = Instant::now();
        let page = Gallery::open(config.clone())?.list(filter, None)?;
        println!("{filter:?}: {} takes in {:.0?}", page.entries.len(), start.elapsed());
    }
    Ok(())
}
