//! Times opening and arranging a song of 10,000 notes in each format: `song_speed [FOLDER]`.
//! Given a folder, it leaves the songs there, for another reader to be timed on.

use std::error::Error;
use std::path::PathBuf;
use std::time::Instant;

use uncoil_music::Instrument;
use uncoil_music::song::{Song, arrange};

const NOTES: usize = 10_000;
const RUNS: usize = 9;
const BAR: [(char, u8); 4] = [('C', 60), ('E', 64), ('G', 67), ('D', 62)];

fn songs() -> [(&'static str, Vec<u8>); 4] {
    let bars = NOTES / BAR.len();
    let abc = format!("X:1\nM:4/4\nL:1/4\nK:C\n{}", "CEGD|\n".repeat(bars));

    let mut track = BAR.map(|(_, key)| [0, 0x90, key, 80, 96, 0x80, key, 0]).concat().repeat(bars);
    track.extend([0, 0xff, 0x2f, 0]);
    let midi = [&b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk"[..], &(track.len() as u32).to_be_bytes(), &track].concat();

    let note = |(step, _)| {
        format!(
            "<note default-x=\"80\">\n <pitch>\n  <step>{step}</step>\n  <octave>4</octave>\n </pitch>\n \
             <duration>1</duration>\n <voice>1</voice>\n <type>quarter</type>\n <stem>up</stem>\n</note>\n"
        )
    };
    let measure =
        format!("<measure><attributes><divisions>1</divisions></attributes>\n{}</measure>\n", BAR.map(note).concat());
    let parts = "<part-list><score-part id=\"P\"><part-name>Horn</part-name></score-part></part-list>";
    let xml = format!("<score-partwise>{parts}<part id=\"P\">{}</part></score-partwise>", measure.repeat(bars));

    let rows: Vec<_> = (0..NOTES).map(|beat| format!("[{beat}.0, 0.75, 13.75, 27.5, 41.25]")).collect();
    let chart = format!("{{\"tempo\": 120, \"notes\": [{}]}}", rows.join(", "));
    [("long.abc", abc.into()), ("long.mid", midi), ("long.musicxml", xml.into()), ("long.tmb", chart.into())]
}

fn main() -> Result<(), Box<dyn Error>> {
    let scratch = tempfile::tempdir()?;
    let folder = std::env::args_os().nth(1).map_or_else(|| scratch.path().to_owned(), PathBuf::from);
    for (name, bytes) in songs() {
        let path = folder.join(name);
        std::fs::write(&path, bytes)?;
        let mut times = Vec::new();
        for _ in 0..RUNS {
            let began = Instant::now();
            let song = Song::open(&path)?;
            let arranged = arrange(&song.line(song.melody), Instrument::Tuba, 2..=8);
            times.push(began.elapsed());
            assert_eq!(arranged.len(), NOTES);
        }
        times.sort();
        println!("{name}: median {:.1?}, fastest {:.1?}", times[RUNS / 2], times[0]);
    }
    Ok(())
}
