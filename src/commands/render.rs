//! `uncoil render`.

use std::path::Path;

use uncoil_music::files::FileError;
use uncoil_music::take::Take;
use uncoil_sound::replay;

use super::progress::Progress;
use crate::Failure;
use crate::cli::{AudioOutArgs, RenderArgs, Setting};
use crate::gallery::cut_notice;
use crate::home::Home;

pub(super) fn run(args: &RenderArgs, home: &Home) -> Result<(), Failure> {
    let overrides = args.sound.overrides(home)?;
    export(&open(&args.file)?, &args.audio, &overrides)
}

/// Opens a take, and says so if it was cut short.
pub(super) fn open(path: &Path) -> Result<Take, FileError> {
    let take = Take::open(path)?;
    cut_notice(path, &take).inspect(|notice| crate::say(notice));
    Ok(take)
}

pub(super) fn export(take: &Take, audio: &AudioOutArgs, overrides: &[Setting]) -> Result<(), Failure> {
    let mut progress = Progress::start("Rendering");
    let recast = |params: &mut uncoil_music::params::Params| {
        overrides.iter().for_each(|&(param, value)| params.set(param, value))
    };
    Ok(replay::export(take, &audio.out, audio.rate_hz, recast, |share| progress.reach(share).is_ok())?)
}
