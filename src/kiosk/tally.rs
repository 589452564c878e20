//! Counts of visits, a row a day. They say nothing of anyone.

use std::fmt::Write;
use std::path::Path;

use bevy::prelude::*;
use uncoil_music::files::{self, FileError};

use crate::app::{FrameStep, Notices, Parting, every_second};
use crate::home::Home;

/// A later format will have other columns.
const HEADING: &str = "date,approaches,visits,tunes,kept";

pub(super) fn plugin(app: &mut App) {
    app.add_message::<Counted>().init_resource::<Unsaved>();
    app.add_systems(Update, (count, save.run_if(every_second())).chain().in_set(FrameStep::Keep));
    app.add_systems(Parting, save);
}

/// In the order of the columns.
#[derive(Message, Clone, Copy)]
pub(super) enum Counted {
    Approach,
    Visit,
    Tune,
    Kept,
}

type Day = (String, [u32; 4]);

/// They wait here while the disk is full.
#[derive(Resource, Default)]
struct Unsaved(Vec<Day>);

fn count(mut counted: MessageReader<Counted>, mut unsaved: ResMut<Unsaved>) {
    for &what in counted.read() {
        let news = ["A face has stayed.", "A visit has begun.", "A tune was played to its end.", "A take was kept."];
        crate::say(news[what as usize]);
        let counts = std::array::from_fn(|column| u32::from(column == what as usize));
        add(&mut unsaved.0, (chrono::Local::now().date_naive().to_string(), counts));
    }
}

fn add(days: &mut Vec<Day>, (date, more): Day) {
    match days.iter_mut().rfind(|(known, _)| *known == date) {
        Some((_, counts)) => counts.iter_mut().zip(more).for_each(|(count, more)| *count = count.saturating_add(more)),
        None => days.push((date, more)),
    }
}

fn save(mut unsaved: ResMut<Unsaved>, home: Res<Home>, mut notices: ResMut<Notices>) {
    if !unsaved.0.is_empty() {
        match add_to_file(&home.kiosk_visits(), &unsaved.0) {
            Ok(()) => unsaved.0.clear(),
            Err(fault) => notices.warn(fault),
        }
    }
}

fn add_to_file(path: &Path, more: &[Day]) -> Result<(), FileError> {
    let text = if path.exists() { files::read_text(path)? } else { String::new() };
    let mut days = match parse(&text) {
        Some(days) => days,
        None => {
            let aside = files::keep_aside(path)?;
            crate::say(&format!("The visit counts could not be read, so they were kept as {}.", aside.display()));
            Vec::new()
        }
    };
    more.iter().for_each(|day| add(&mut days, day.clone()));
    let mut text = format!("{HEADING}\n");
    for (date, [approaches, visits, tunes, kept]) in days {
        let _ = writeln!(text, "{date},{approaches},{visits},{tunes},{kept}");
    }
    files::save(path, text.as_bytes())
}

/// Also as a spreadsheet saves it again: with quotes, semicolons or tabs, empty rows, and dates of its own.
fn parse(text: &str) -> Option<Vec<Day>> {
    let cells = |line: &str| -> Vec<String> {
        let cells = line.split([',', ';', '\t']).map(|cell| cell.trim().trim_matches('"').to_lowercase());
        cells.filter(|cell| !cell.is_empty()).collect()
    };
    let mut rows = text.lines().map(cells).filter(|row| !row.is_empty());
    if rows.next().is_some_and(|heading| heading.join(",") != HEADING) {
        return None;
    }
    let day = |row: Vec<String>| {
        let counts: Vec<u32> = row[1..].iter().map(|cell| cell.parse().ok()).collect::<Option<_>>()?;
        Some((row[0].clone(), counts.try_into().ok()?))
    };
    rows.map(day).collect()
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn counts_join_their_day_and_a_foreign_file_is_kept_aside() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("visits.csv");
        let first = include_str!("../../tests/data/visits-v1.csv");
        let more = [("2026-03-02".into(), [1, 1, 0, 0]), ("2026-03-03".into(), [1, 0, 0, 0])];
        for saved in [first.to_owned(), format!("\u{feff}{};;;;\r\n", first.replace(',', ";").replace('\n', "\r\n"))] {
            fs::write(&path, saved).unwrap();
            add_to_file(&path, &more).unwrap();
            let rows = "2026-03-01,40,31,22,9\n2026-03-02,6,5,4,0\n2026-03-03,1,0,0,0\n";
            assert_eq!(fs::read_to_string(&path).unwrap(), format!("{HEADING}\n{rows}"));
        }
        fs::write(&path, "my own notes").unwrap();
        add_to_file(&path, &more).unwrap();
        assert_eq!(fs::read_to_string(folder.path().join("visits.csv.unreadable")).unwrap(), "my own notes");
    }
}
