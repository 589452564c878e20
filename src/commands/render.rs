//! `uncoil render`.

use std::path::Path;

use uncoil_music::files::FileError;
use uncoil_music::take::Take;
use uncoil_sound::lab::Project;
use uncoil_sound::replay;

use super::progress::Progress;
use super::rows::check_apart;
use crate::Failure;
use crate::cli::{AudioOutArgs, RenderArgs, Setting, SoundArgs};
use crate::gallery::cut_notice;
use crate::home::Home;

pub(super) fn run(args: &RenderArgs, home: &Home) -> Result<(), Failure> {
    let overrides = args.sound.overrides(home)?;
    if !Project::is_project(&args.file) {
        return export(&open(&args.file)?, &args.audio, &overrides);
    }
    // It is always dry, so `--dry` alone is no mistake.
    let dry = SoundArgs { dry: args.sound.dry, ..Default::default() };
    if overrides.len() > dry.overrides(home)?.len() {
        let cause = "a lab project is rendered from its partials alone; leave out the flags that choose a sound";
        return Err(FileError::new(&args.file, cause).into());
    }
    export_project(&args.file, &args.audio)
}

fn export_project(path: &Path, audio: &AudioOutArgs) -> Result<(), Failure> {
    check_apart(&audio.out, &[path])?;
    let mut project = Project::open(path)?;
    project.rate_hz = audio.asked_rate_hz.unwrap_or(project.rate_hz);
    let mut progress = Progress::start("Rendering");
    Ok(project.export(&audio.out, |share| progress.reach(share).is_ok())?)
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
    Ok(replay::export(take, &audio.out, audio.rate_hz(), recast, |share| progress.reach(share).is_ok())?)
}
