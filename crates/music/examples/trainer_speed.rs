//! How long a song takes to open in the trainer, and what one frame of it costs, for a short song and a long one.

use std::hint::black_box;
use std::time::{Duration, Instant};

use uncoil_music::params::Params;
use uncoil_music::song::Song;
use uncoil_music::trainer::{Chart, Played, Practice, Round};
use uncoil_music::{Gesture, Tone};

const TICKS_PER_FRAME: u64 = 16;
const RUNS: usize = 5;

/// The quickest run is the one that other programs disturbed least.
fn quickest<T>(mut work: impl FnMut() -> T) -> Duration {
    let timed = |_| {
        let began = Instant::now();
        black_box(work());
        began.elapsed()
    };
    (0..RUNS).map(timed).min().unwrap_or_default()
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (folder, params) = (tempfile::tempdir()?, Params::default());
    let gesture = Gesture { breath: 150, ..Gesture::REST };
    let played = Played::new(gesture, Tone::of(&gesture, &params), Some(0.3));
    for notes in [100, 10_000] {
        let path = folder.path().join("song.abc");
        std::fs::write(&path, format!("X:1\nM:4/4\nL:1/4\nQ:1/4=180\nK:C\n{}", "CDEF|\n".repeat(notes / 4)))?;
        let open = || {
            let song = Song::open(&path)?;
            Ok::<_, Box<dyn std::error::Error>>(Round::new(
                &Chart::of_song(&song, song.melody, 6, &params),
                Practice::default(),
            ))
        };
        let (opening, fresh) = (quickest(open), open()?);
        let frames = (fresh.timeline().length_s * 1000.0) as u64 / TICKS_PER_FRAME;
        let playing = quickest(|| {
            let mut round = fresh.clone();
            for frame in 0..frames {
                (0..TICKS_PER_FRAME)
                    .for_each(|tick| round.hear((frame * TICKS_PER_FRAME + tick) as f64 / 1000.0, &played));
                black_box((round.within(round.now_s() - 1.0..round.now_s() + 4.0), round.aim_at(round.now_s())));
            }
        });
        println!("{notes:>6} notes: opens in {opening:.1?}, and a frame takes {:.2?}", playing / frames as u32);
    }
    Ok(())
}
