//! `uncoil song`: the notes of a song, as the trainer would use them.

use uncoil_music::files::FileError;
use uncoil_music::song::{Note, Song, arrange};

use super::rows::Rows;
use crate::Failure;
use crate::cli::SongArgs;

const HEADER: &str = "start_s,length_s,note,end_note";

/// What the untrained lips reach, without the pedal note.
const USUAL_PARTIALS: std::ops::RangeInclusive<u8> = 2..=8;

pub(super) fn run(args: &SongArgs) -> Result<(), Failure> {
    let song = Song::open_tune(&args.file, args.tune.get() - 1)?;
    let part = args.part.map_or(song.melody, |part| part.get() - 1);
    if part >= song.parts.len() {
        let cause = format!("it has no part number {}; choose from 1 to {}", part + 1, song.parts.len());
        return Err(FileError::new(&args.file, cause).into());
    }
    let mut rows = Rows::to(&args.csv, &[&args.file])?;
    if args.parts {
        rows.add("part,notes,melody,drums,name");
        for (index, part) in song.parts.iter().enumerate() {
            let (melody, drums) = (u8::from(index == song.melody), u8::from(part.is_drums));
            let name = part.name.replace('"', "\"\"");
            rows.add(format_args!("{},{},{melody},{drums},\"{name}\"", index + 1, part.notes.len()));
        }
    } else if let Some(instrument) = args.arrange {
        rows.add(format_args!("{HEADER},partial,valves"));
        for played in arrange(&song.line(part), instrument, USUAL_PARTIALS) {
            rows.add(format_args!("{},{},{}", row(&played.note), played.fingering.partial, played.fingering.valves));
        }
    } else {
        rows.add(HEADER);
        let notes = if args.all { song.all_notes() } else { song.line(part) };
        notes.iter().for_each(|note| rows.add(row(note)));
    }
    rows.finish()?;
    song.mended.iter().for_each(|sentence| eprintln!("{sentence}"));
    Ok(())
}

/// Both ends are rounded, and not the length, so that notes which touch still do.
fn row(note: &Note) -> String {
    let [start_us, end_us] = [note.start_s, note.end_s()].map(|seconds| (seconds * 1e6).round());
    let [from, to] = [note.note, note.end_note].map(|pitch| (pitch * 1e3).round() / 1e3);
    format!("{},{},{from},{to}", start_us / 1e6, (end_us - start_us) / 1e6)
}
