//! The sound that is open, its project, and all that is worked out from them.

use std::path::{Path, PathBuf};

use uncoil_music::files::{FileError, plain_text};
use uncoil_sound::lab::{self, Editor, Partial, Project, Sound};

use super::audition::Audition;
use super::canvas::Plates;
use super::chart::View;
use super::files::Autosave;
use super::pointer::Pointer;
use super::task::{Derived, Progress};

/// The top of the spectrogram's range is the strongest bin in this many frames.
const SURVEYED_FRAMES: u32 = 64;
/// Under this, a sound is shown as the silence that it is.
const LEAST_TOP: f32 = 1e-5;

pub(super) struct Bench {
    pub name: String,
    /// A project holds no audio, so it has none if its source has gone.
    pub original: Option<Sound>,
    pub editor: Editor,
    /// The project's own file, where Save puts it.
    pub file: Option<PathBuf>,
    /// The amplitude at the top of the range that is shown.
    pub top: f32,
    pub view: View,
    pub playhead_s: f64,
    /// By the editor's revision.
    pub synthesis: Derived<u64, Sound>,
    pub audition: Option<Audition>,
    pub plates: Plates,
    pub pointer: Pointer,
    pub autosave: Autosave,
}

impl Bench {
    /// Opens a sound or a project, whatever the file is called.
    pub(super) fn open(path: &Path) -> Result<Self, FileError> {
        let name = plain_text(&path.file_stem().unwrap_or_default().to_string_lossy());
        if !Project::is_project(path) && !path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("json")) {
            return Ok(Self::of_sound(name, Sound::open(path)?));
        }
        let project = Project::open(path)?;
        let original = project.source.as_deref().and_then(|source| find_source(source, path, &project));
        Ok(Self { file: std::path::absolute(path).ok(), ..Self::new(name, original, project) })
    }

    pub(super) fn of_sound(name: String, sound: Sound) -> Self {
        let project = Project::new(&sound);
        Self::new(name, Some(sound), project)
    }

    fn new(name: String, original: Option<Sound>, project: Project) -> Self {
        let strongest_bin = |sound: &Sound| {
            let times_s =
                (0..SURVEYED_FRAMES).map(|frame| sound.length_s() * f64::from(frame) / f64::from(SURVEYED_FRAMES));
            times_s.flat_map(|time_s| lab::spectrum_at(sound, &project.settings, time_s).amplitudes).fold(0.0, f32::max)
        };
        let peaks = project.partials.iter().map(Partial::peak_amplitude);
        Self {
            name,
            top: peaks.chain(original.as_ref().map(strongest_bin)).fold(LEAST_TOP, f32::max),
            original,
            view: View::whole(&project),
            editor: Editor::new(project),
            file: None,
            playhead_s: 0.0,
            synthesis: Derived::default(),
            audition: None,
            plates: Plates::default(),
            pointer: Pointer::default(),
            autosave: Autosave::default(),
        }
    }

    pub(super) fn project(&self) -> &Project {
        self.editor.project()
    }

    pub(super) fn selected(&self) -> impl Iterator<Item = &Partial> {
        self.editor.selection().iter().map(|&index| &self.project().partials[index])
    }

    /// Keeps the synthesis following the edits, and says whether it has caught up.
    pub(super) fn synthesise(&mut self) -> bool {
        let editor = &self.editor;
        self.synthesis.follow(editor.revision(), || {
            let project = editor.project().clone();
            move |progress: &Progress| lab::render(&project, None, project.rate_hz, |share| progress.reach(share))
        })
    }
}

/// Where the project says, or beside it if the two were moved together. Another sound of that name will not do.
fn find_source(source: &Path, project_file: &Path, project: &Project) -> Option<Sound> {
    let beside = project_file.with_file_name(source.file_name()?);
    let mut sounds =
        [source, &beside].into_iter().filter(|path| path.is_file()).filter_map(|path| Sound::open(path).ok());
    sounds.find(|sound| sound.rate_hz() == project.rate_hz && (sound.length_s() - project.length_s).abs() < 0.1)
}
