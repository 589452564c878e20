//! Renders the demo, repeated to some length, at 48 kHz: `take_speed MINUTES OUT.wav`.
//! Run it under `/usr/bin/time -v` for CPU time and peak memory.

use std::error::Error;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use uncoil_music::take::{Playhead, Take, TakeBuilder, Timed};
use uncoil_sound::replay::export;

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let ticks = 60_000 * arguments.next().ok_or("give a length in minutes")?.parse::<u64>()?;
    let path = PathBuf::from(arguments.next().ok_or("name a file to write")?);

    let demo = Take::demo();
    let mut builder = TakeBuilder::new(demo.header.clone());
    for start in (0..ticks).step_by(demo.duration() as usize) {
        let repeat = demo.events().map(|timed| Timed { tick: start + timed.tick, ..timed });
        repeat.take_while(|timed| timed.tick < ticks).for_each(|timed| builder.record(timed));
    }
    let take = Arc::new(builder.finish(ticks));

    let mut playhead = Playhead::new(Arc::clone(&take));
    let start = Instant::now();
    (0..1000).for_each(|place| playhead.seek(ticks * place / 1000));
    println!("{} bytes; a seek takes {:.1?}", take.to_bytes().len(), start.elapsed() / 1000);
    Ok(export(&take, &path, 48_000, |_| (), |_| true)?)
}
