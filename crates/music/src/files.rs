//! Reading and saving the files that people keep: bounded, in whatever encoding they were saved, and atomically.

mod text;

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use tempfile::NamedTempFile;

pub use text::decode_text;

/// Settings, profiles, presets, looks and layouts are a few kilobytes; this is far beyond any of them.
pub const MAX_TOML_BYTES: u64 = 1 << 20;
const MAX_TOML_FILES: usize = 256;

/// One line that names a file and what is wrong with it.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{}: {}", plain_text(&path.to_string_lossy()), plain_text(cause))]
pub struct FileError {
    pub path: PathBuf,
    pub cause: String,
}

impl FileError {
    pub fn new(path: &Path, cause: impl ToString) -> Self {
        Self { path: path.to_owned(), cause: cause.to_string() }
    }

    pub fn reading(path: &Path, error: &io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::NotFound => Self::new(path, "there is no such file; check its name and folder"),
            io::ErrorKind::PermissionDenied => Self::new(path, "you may not read it; check its permissions"),
            io::ErrorKind::IsADirectory => Self::new(path, "it is a folder; name a file inside it"),
            _ => Self::new(path, format!("it could not be read ({error})")),
        }
    }

    pub fn saving(path: &Path, error: &io::Error) -> Self {
        let remedy = match error.kind() {
            io::ErrorKind::NotFound => "its folder does not exist; make the folder first".into(),
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => "the disk is full; free some space".into(),
            io::ErrorKind::PermissionDenied | io::ErrorKind::ReadOnlyFilesystem => {
                "its folder is read-only; choose another".into()
            }
            io::ErrorKind::IsADirectory => "it is a folder; name a file".into(),
            _ => error.to_string(),
        };
        Self::new(path, format!("it could not be saved: {remedy}"))
    }
}

/// Someone's text made safe for one line of a terminal or a label: control characters become spaces.
pub fn plain_text(text: &str) -> String {
    let reorders = |letter| matches!(letter, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.chars().map(|letter| if letter.is_control() || reorders(letter) { ' ' } else { letter }).collect()
}

/// A name that someone typed, as a file stem that stays inside its folder on every system.
pub fn file_stem(name: &str) -> String {
    let letters = name.trim().chars().flat_map(char::to_lowercase);
    let kept: String = letters.map(|letter| if letter.is_alphanumeric() { letter } else { ' ' }).take(48).collect();
    let stem = kept.split_whitespace().collect::<Vec<_>>().join("-");
    let reserved_on_windows = ["con", "prn", "aux", "nul"].contains(&stem.as_str())
        || (stem.len() == 4
            && (stem.starts_with("com") || stem.starts_with("lpt"))
            && stem.as_bytes()[3].is_ascii_digit());
    if stem.is_empty() || reserved_on_windows { format!("{stem}_") } else { stem }
}

/// A whole file, refused if it is longer than `max_bytes`.
pub fn read_bytes(path: &Path, max_bytes: u64) -> Result<Vec<u8>, FileError> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(max_bytes + 1).read_to_end(&mut bytes))
        .map_err(|error| FileError::reading(path, &error))?;
    if bytes.len() as u64 > max_bytes {
        return Err(FileError::new(path, format!("it is larger than the limit of {} KiB", max_bytes / 1024)));
    }
    Ok(bytes)
}

/// A small text file, such as settings or a preset.
pub fn read_text(path: &Path) -> Result<String, FileError> {
    Ok(decode_text(&read_bytes(path, MAX_TOML_BYTES)?))
}

pub fn read_toml<T: DeserializeOwned>(path: &Path) -> Result<T, FileError> {
    parse_toml(path, &read_text(path)?)
}

/// Parses TOML. The error names `path` and the line.
pub fn parse_toml<T: DeserializeOwned>(path: &Path, text: &str) -> Result<T, FileError> {
    toml::from_str(text).map_err(|error| {
        let before = error.span().map_or(&[][..], |span| &text.as_bytes()[..span.start.min(text.len())]);
        let line = 1 + before.iter().filter(|&&byte| byte == b'\n').count();
        FileError::new(path, format!("line {line}: {}", error.message()))
    })
}

/// Replaces a file whole or not at all, making its folder if need be.
pub fn save(path: &Path, bytes: &[u8]) -> Result<(), FileError> {
    fs::create_dir_all(folder_of(path)).map_err(|error| FileError::saving(path, &error))?;
    Draft::beside(path)?.keep_with(bytes)
}

/// A file that is already gone is no fault.
pub fn delete(path: &Path) -> Result<(), FileError> {
    match fs::remove_file(path) {
        Err(error) if error.kind() != io::ErrorKind::NotFound => {
            Err(FileError::new(path, format!("it could not be deleted ({error}); check its permissions")))
        }
        _ => Ok(()),
    }
}

/// A folder's TOML files in order, as many as are read, and why there may be more. The folder need not exist.
pub(crate) fn toml_files(folder: &Path) -> (Vec<PathBuf>, Option<FileError>) {
    let entries = match fs::read_dir(folder) {
        Ok(entries) => entries.flatten().map(|entry| entry.path()),
        Err(error) if error.kind() == io::ErrorKind::NotFound => return (Vec::new(), None),
        Err(error) => return (Vec::new(), Some(FileError::reading(folder, &error))),
    };
    let is_wanted = |path: &PathBuf| {
        // Hidden files are drafts, editors' locks, or the `._` twins that macOS leaves on a memory stick.
        let hidden = path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
        !hidden && path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("toml")) && path.is_file()
    };
    let mut paths: Vec<_> = entries.filter(is_wanted).collect();
    paths.sort();
    let too_many = || FileError::new(folder, format!("only its first {MAX_TOML_FILES} files are read; move some away"));
    let fault = (paths.len() > MAX_TOML_FILES).then(too_many);
    paths.truncate(MAX_TOML_FILES);
    (paths, fault)
}

/// `stem.ending` in the folder, or `stem-2.ending` and so on if that is taken.
pub fn unused_path(folder: &Path, stem: &str, ending: &str) -> PathBuf {
    let mut path = folder.join(format!("{stem}.{ending}"));
    let mut copy = 1;
    while path.symlink_metadata().is_ok() {
        copy += 1;
        path = folder.join(format!("{stem}-{copy}.{ending}"));
    }
    path
}

/// Renames a file that could not be read, so that a fresh one can take its place with nothing lost.
pub fn keep_aside(path: &Path) -> Result<PathBuf, FileError> {
    let aside = unused_path(folder_of(path), &path.file_name().unwrap_or_default().to_string_lossy(), "unreadable");
    fs::rename(path, &aside).map_err(|error| FileError::saving(&aside, &error))?;
    Ok(aside)
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// A file being written. It takes its name on [`Draft::keep`], and vanishes if it is dropped before.
pub struct Draft {
    file: NamedTempFile,
    destination: PathBuf,
}

impl Draft {
    pub fn beside(destination: &Path) -> Result<Self, FileError> {
        if destination.is_dir() {
            return Err(FileError::saving(destination, &io::ErrorKind::IsADirectory.into()));
        }
        // Renaming over a link would replace the link, where people expect its target to change.
        let target = fs::canonicalize(destination).unwrap_or_else(|_| destination.to_owned());
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let folder = if is_stream(&target) { std::env::temp_dir() } else { folder_of(&target).to_owned() };
        let file = builder.prefix(".uncoil-").tempfile_in(folder);
        Ok(Self { file: file.map_err(|error| FileError::saving(destination, &error))?, destination: target })
    }

    pub fn file(&mut self) -> &mut File {
        self.file.as_file_mut()
    }

    /// Where the draft is, for another program to write to.
    pub fn path(&self) -> &Path {
        self.file.path()
    }

    /// Writes `bytes`, and keeps the file.
    pub fn keep_with(mut self, bytes: &[u8]) -> Result<(), FileError> {
        self.file().write_all(bytes).map_err(|error| FileError::saving(&self.destination, &error))?;
        self.keep()
    }

    pub fn keep(self) -> Result<(), FileError> {
        let Self { file, destination } = self;
        let kept = if is_stream(&destination) {
            File::options()
                .write(true)
                .open(&destination)
                .and_then(|mut to| io::copy(&mut file.reopen()?, &mut to))
                .map(drop)
        } else {
            file.as_file().sync_all().and_then(|()| file.persist(&destination).map(drop).map_err(|error| error.error))
        };
        kept.map_err(|error| FileError::saving(&destination, &error))
    }
}

/// A device or a pipe, which must be written to and never replaced.
fn is_stream(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir())
}
