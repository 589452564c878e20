//! Prints the CPU time of tracking, from pixels to landmarks, for each video named.
//!
//!     cargo run --release -p uncoil-vision --example tracking_speed -- [--hands] VIDEO...

use std::{error::Error, time::Duration};

use cpu_time::ProcessTime;
use uncoil_vision::{Clip, FaceTracker, HandTracker, Runtime};

fn main() -> Result<(), Box<dyn Error>> {
    let (flags, videos): (Vec<_>, Vec<_>) = std::env::args_os().skip(1).partition(|word| word == "--hands");
    let runtime = Runtime::load(&["target/release".into()])?;
    eprintln!("{}", runtime.describe());
    for video in videos {
        let mut clip = Clip::open(&video)?;
        let mut faces = FaceTracker::new(&runtime)?;
        let mut hands = flags.first().map(|_| HandTracker::new(&runtime)).transpose()?;
        let (mut times_ms, mut face_count, mut hand_count) = (Vec::new(), 0, 0);
        while let Some(frame) = clip.next_frame()? {
            let at = Duration::from_secs_f64(times_ms.len() as f64 / clip.fps());
            let started = ProcessTime::now();
            face_count += faces.track(&frame)?.iter().count();
            if let Some(hands) = &mut hands {
                hand_count += hands.track(&frame, at)?.iter().count();
            }
            times_ms.push(started.elapsed().as_secs_f64() * 1e3);
        }
        times_ms.sort_by(f64::total_cmp);
        let frames = times_ms.len();
        println!(
            "{} frames={frames} faces={face_count} hands={hand_count} median_cpu_ms={:.2} mean_cpu_ms={:.2} p95_cpu_ms={:.2}",
            video.display(),
            times_ms[frames / 2],
            times_ms.iter().sum::<f64>() / frames as f64,
            times_ms[frames * 95 / 100],
        );
    }
    Ok(())
}
