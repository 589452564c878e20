//! Lines of output, to a file or to standard output, that appear only if the whole command succeeds.

use std::fmt::Write as _;
use std::io::{self, Write as _};
use std::path::Path;

use uncoil_music::files::{Draft, FileError};

use crate::Failure;

/// A day of breath readings is 150 MB, so they are simply held until the end.
pub(super) struct Rows {
    text: String,
    /// `None` for standard output.
    draft: Option<Draft>,
}

impl Rows {
    pub(super) fn printed() -> Self {
        Self { text: String::new(), draft: None }
    }

    /// `-` is standard output. A file that cannot be written fails now, before the work.
    pub(super) fn to(path: &Path, inputs: &[&Path]) -> Result<Self, FileError> {
        check_apart(path, inputs)?;
        crate::interrupt::listen();
        Ok(Self { text: String::new(), draft: (path != Path::new("-")).then(|| Draft::beside(path)).transpose()? })
    }

    pub(super) fn add(&mut self, line: impl std::fmt::Display) {
        let _ = writeln!(self.text, "{line}");
    }

    pub(super) fn finish(self) -> Result<(), Failure> {
        match self.draft {
            Some(draft) => Ok(draft.keep_with(self.text.as_bytes())?),
            // A reader such as `head` may leave early, which is no fault.
            None => match io::stdout().write_all(self.text.as_bytes()).and_then(|()| io::stdout().flush()) {
                Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                    Err(format!("standard output could not be written: {error}").into())
                }
                _ => Ok(()),
            },
        }
    }
}

/// Refuses to write over a file that is being read, which a slip of the shell's completion would otherwise destroy.
pub(super) fn check_apart(output: &Path, inputs: &[&Path]) -> Result<(), FileError> {
    let Ok(real) = output.canonicalize() else { return Ok(()) };
    if inputs.iter().any(|input| input.canonicalize().is_ok_and(|input| input == real)) {
        return Err(FileError::new(output, "it is also the input; give the output another name"));
    }
    Ok(())
}
