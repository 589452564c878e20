//! `uncoil analyze`.

use uncoil_music::files::{Draft, FileError};
use uncoil_sound::lab::{self, Project, Sound};

use super::progress::Progress;
use super::rows::check_apart;
use crate::Failure;
use crate::cli::AnalyzeArgs;

pub(super) fn run(args: &AnalyzeArgs) -> Result<(), Failure> {
    check_apart(&args.out, &[&args.audio])?;
    let extension = args.out.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    if Project::EXPORT_EXTENSIONS.contains(&extension.as_str()) {
        let cause = format!("a lab project ends in .json; `uncoil render` then turns it into .{extension}");
        return Err(FileError::new(&args.out, cause).into());
    }
    // A wrong folder is refused before the work, and not after it.
    Draft::beside(&args.out)?;
    let sound = Sound::open(&args.audio)?;
    let mut progress = Progress::start("Analysing");
    let mut going = Ok(());
    let project = lab::analyse(&sound, &args.settings(), |share| {
        going = progress.reach(share);
        going.is_ok()
    });
    let Some(project) = project else { return going };
    project.save(&args.out)?;
    drop(progress);
    if let Some(note) = &project.note {
        crate::say(&FileError::new(&args.audio, note).to_string());
    }
    Ok(())
}
