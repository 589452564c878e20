//! `uncoil gallery`.

use std::io::{self, IsTerminal};
use std::path::Path;

use uncoil_devices::gallery::{Filter, Gallery, Published};
use uncoil_music::Choice;
use uncoil_music::files::FileError;

use super::render;
use super::rows::Rows;
use crate::Failure;
use crate::cli::{GalleryAction, GalleryArgs};
use crate::embouchure::FIRST_PLAYER;
use crate::gallery::{config_of, lab_notice};
use crate::home::Home;
use crate::settings::{Chosen, Settings};

pub(super) fn run(args: GalleryArgs, home: &Home) -> Result<(), Failure> {
    let player = args.player.or_else(|| Settings::read(&home.settings()).0.chosen.profile);
    // A script gets the local gallery unless it names a server, whatever was chosen on screen.
    let gallery =
        Gallery::open(config_of(home, player.as_deref().unwrap_or(FIRST_PLAYER), &args.server, &Chosen::default()))?;
    let mut rows = Rows::printed();
    match args.action {
        GalleryAction::Publish { take: path, title, place, with_lab_sound } => {
            let mut take = render::open(&path)?;
            if let Some(notice) = lab_notice(&take).filter(|_| !with_lab_sound) {
                ask_to_publish(&path, &notice)?;
            }
            take.header.title = title.unwrap_or(take.header.title);
            take.header.place = place.or(take.header.place);
            match gallery.publish(&take)? {
                Published::Now(id) => rows.add(id),
                Published::Queued(id) => {
                    crate::say(
                        "the server cannot be reached, so the take is queued; it is sent when the server next answers",
                    );
                    rows.add(id);
                }
            }
        }
        GalleryAction::List { region, loved, mine, limit } => {
            let own = [(loved, Filter::Loved), (mine, Filter::Mine)]
                .into_iter()
                .find_map(|(asked, filter)| asked.then_some(filter));
            list(
                &gallery,
                region.map(Filter::Region).or(own).unwrap_or_default(),
                limit.unwrap_or(usize::MAX),
                &mut rows,
            )?;
        }
        GalleryAction::Get { id, out } => gallery.get(&id)?.save(&out)?,
        GalleryAction::Love { id } => gallery.love(&id)?,
        GalleryAction::Unlove { id } => gallery.unlove(&id)?,
        GalleryAction::Delete { id } => gallery.delete(&id)?,
        GalleryAction::Live => gallery.live_players()?.into_iter().for_each(|player| rows.add(player)),
    }
    rows.finish()
}

/// A script cannot be asked, so it is refused.
fn ask_to_publish(path: &Path, notice: &str) -> Result<(), FileError> {
    if !io::stdin().is_terminal() || !io::stderr().is_terminal() {
        return Err(FileError::new(path, format!("it {notice}; to publish that too, add --with-lab-sound")));
    }
    crate::say(&format!("This take {notice}. Publish it? [y/N]"));
    let answer = io::stdin().lines().next().and_then(Result::ok).unwrap_or_default().trim().to_lowercase();
    if matches!(answer.as_str(), "y" | "yes") { Ok(()) } else { Err(FileError::new(path, "it was not published")) }
}

fn list(gallery: &Gallery, filter: Filter, limit: usize, rows: &mut Rows) -> Result<(), Failure> {
    for entry in gallery.newest(filter, limit)? {
        let (seconds, place) =
            (entry.duration as f64 / 1e3, entry.place.map(|place| place.to_string()).unwrap_or_default());
        let (instrument, date) = (entry.instrument.id(), entry.date.timestamp());
        rows.add(format_args!(
            "{}\t{}\t{}\t{instrument}\t{seconds:.1}\t{date}\t{}\t{place}",
            entry.id, entry.title, entry.player, entry.loves
        ));
    }
    Ok(())
}
