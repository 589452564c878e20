//! A take made into sound, or into any of the files that it can be exported as.

use std::path::Path;
use std::sync::Arc;

use uncoil_music::Gesture;
use uncoil_music::files::{self, FileError};
use uncoil_music::params::Params;
use uncoil_music::take::{Playhead, Take};

use crate::Synth;
use crate::file::AudioWriter;

/// What [`export`] can write. `mp3` and `m4a` need ffmpeg.
pub const EXTENSIONS: &[&str] = &["wav", "flac", "mp3", "m4a", "mid", "json", "take"];

/// Longer than any room or string rings.
const MAX_TAIL_TICKS: u64 = 30 * Gesture::TICKS_PER_S as u64;
const PROGRESS_EVERY_TICKS: u64 = 250;

/// Plays a take into `sink`, a millisecond a call, and on until its tail has died. These are the samples that the
/// player heard. `adjust` changes the sound, as for [`Take::adjusted`].
pub fn render<E>(
    take: &Take,
    rate_hz: u32,
    adjust: impl Fn(&mut Params),
    mut sink: impl FnMut(&[[f32; 2]]) -> Result<(), E>,
) -> Result<(), E> {
    let mut playhead = Playhead::new(Arc::new(take.adjusted(adjust)));
    let mut synth = Synth::new(rate_hz, take.header.seed, playhead.params());
    for _ in 0..take.duration() + MAX_TAIL_TICKS {
        let step = playhead.tick();
        if step.silence {
            synth.silence();
        }
        synth.follow_room(playhead.params());
        sink(synth.tick(&step.gesture, playhead.params(), None))?;
        if playhead.is_finished() && synth.is_quiet() {
            break;
        }
    }
    Ok(())
}

/// Saves a take as the kind of file that `path` ends in, whole or not at all. `progress` hears the share that is done,
/// and cancels by returning false.
pub fn export(
    take: &Take,
    path: &Path,
    rate_hz: u32,
    adjust: impl Fn(&mut Params),
    mut progress: impl FnMut(f32) -> bool,
) -> Result<(), FileError> {
    let mut report = |done| if progress(done) { Ok(()) } else { Err(FileError::new(path, "the export was cancelled")) };
    let extension = check_ending(path)?;
    report(0.0)?;
    match extension.as_str() {
        "take" | "json" => take.adjusted(adjust).save(path)?,
        "mid" | "midi" => files::save(path, &take.adjusted(adjust).to_midi())?,
        _ => {
            let mut writer = AudioWriter::create(path, rate_hz)?;
            let mut ticks = 0;
            render(take, rate_hz, adjust, |frames| {
                ticks += 1;
                if ticks % PROGRESS_EVERY_TICKS == 0 {
                    report(ticks.min(take.duration()) as f32 / (take.duration() + 1) as f32)?;
                }
                writer.write(frames)
            })?;
            writer.finish()?;
        }
    }
    progress(1.0);
    Ok(())
}

/// The ending of a file that [`export`] can write, in lower case. Ask before long work whose result is to go there.
pub fn check_ending(path: &Path) -> Result<String, FileError> {
    let ending = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    if EXTENSIONS.contains(&ending.as_str()) || ending == "midi" {
        return Ok(ending);
    }
    Err(FileError::new(path, format!("end its name in one of .{}", EXTENSIONS.join(" ."))))
}
