//! A log file of bounded size, for runs that nobody watches.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use uncoil_music::files::{FileError, plain_text};

/// A full log becomes the one older log, so the two never pass twice this.
const MAX_BYTES: u64 = 1 << 20;
const MAX_LINE_LETTERS: usize = 2000;

static PATH: Mutex<Option<PathBuf>> = Mutex::new(None);

/// From now on, all that is said also goes to this file, and so does a panic.
pub(crate) fn open(path: PathBuf) {
    match append(&path, concat!("Uncoil ", env!("CARGO_PKG_VERSION"), " is starting.")) {
        Ok(()) => {}
        Err(error) => crate::say(&FileError::saving(&path, &error).to_string()),
    }
    *PATH.lock().unwrap_or_else(PoisonError::into_inner) = Some(path);
    let usual_hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        usual_hook(panic);
        write(&panic.to_string());
    }));
}

pub(crate) fn write(line: &str) {
    if let Some(path) = &*PATH.lock().unwrap_or_else(PoisonError::into_inner) {
        // A full disk must not stop the show, and standard error has the line too.
        let _ = append(path, line);
    }
}

fn append(path: &Path, line: &str) -> io::Result<()> {
    let words: String = plain_text(line).chars().take(MAX_LINE_LETTERS).collect();
    let line = format!("{} {words}\n", chrono::Local::now().format("%F %T"));
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    if fs::metadata(path).is_ok_and(|log| log.len() + line.len() as u64 > MAX_BYTES) {
        fs::rename(path, path.with_extension("old.log"))?;
    }
    File::options().append(true).create(true).open(path)?.write_all(line.as_bytes())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn endless_talk_fills_two_files_and_keeps_the_newest_line() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("kiosk.log");
        (0..1800).for_each(|count| append(&path, &format!("{count}\n{}", "x".repeat(3000))).unwrap());
        let sizes: Vec<u64> =
            fs::read_dir(folder.path()).unwrap().map(|log| log.unwrap().metadata().unwrap().len()).collect();
        assert!(sizes.len() == 2 && sizes.iter().all(|&size| size <= MAX_BYTES), "{sizes:?}");
        assert!(fs::read_to_string(path).unwrap().lines().last().unwrap().contains(" 1799 xxx"));
    }
}
