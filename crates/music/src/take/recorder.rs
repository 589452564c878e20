//! Writes a take to the disk as it is played.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use super::frames::Packer;
use super::header::DURATION_OFFSET;
use super::{Header, MAX_HOURS, Timed};
use crate::files::{self, FileError};

const WRITE_EVERY_TICKS: u64 = 400;

/// Its calls wait for the disk, so keep it off the audio and render threads. Without [`Recorder::finish`], as after a
/// kill, the file opens as a take that was cut.
pub struct Recorder {
    path: PathBuf,
    file: File,
    packer: Packer,
    start_tick: u64,
    /// Like the packer's, this counts from the start of the take.
    written_tick: u64,
    full_at: Option<u64>,
}

impl Recorder {
    /// `start_tick`, on the caller's clock, becomes the take's tick 0. The take starts at rest, so to start in the
    /// middle of a note, record the gesture that is held on that same tick.
    pub fn create(path: &Path, header: Header, start_tick: u64) -> Result<Self, FileError> {
        // Saved whole first, so that a full disk leaves any older file of this name as it was.
        files::save(path, &header.to_bytes(None))?;
        let mut file = File::options().write(true).open(path).map_err(|error| FileError::saving(path, &error))?;
        // A pipe cannot seek, and has no need to.
        file.seek(SeekFrom::End(0)).ok();
        let packer = Packer::new(&header.params);
        Ok(Self { path: path.to_owned(), file, packer, start_tick, written_tick: 0, full_at: None })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Only remembers the event. [`Recorder::advance_to`] writes it.
    pub fn record(&mut self, timed: Timed) {
        let tick = timed.tick.saturating_sub(self.start_tick);
        if self.full_at.is_none() && self.packer.pack(Timed { tick, ..timed }).is_err() {
            self.full_at = Some(tick);
        }
    }

    /// Says that every event before `tick` has been recorded. Call it ten times a second or more. After an error,
    /// [`Recorder::finish`] keeps all that can be kept.
    pub fn advance_to(&mut self, tick: u64) -> Result<(), FileError> {
        let tick = tick.saturating_sub(self.start_tick);
        if tick < self.written_tick + WRITE_EVERY_TICKS {
            return Ok(());
        }
        self.written_tick = tick;
        if self.full_at.is_some() || self.packer.wait_until(tick).is_err() {
            let cause = format!("a take's limit is {MAX_HOURS} hours or its size in changes; start another recording");
            return Err(FileError::new(&self.path, cause));
        }
        self.write().map_err(|error| FileError::saving(&self.path, &error))
    }

    pub fn finish(mut self, tick: u64) -> Result<(), FileError> {
        let duration = self.packer.end(self.full_at.unwrap_or(tick.saturating_sub(self.start_tick)));
        let finished = self.write().and_then(|()| {
            if self.file.seek(SeekFrom::Start(DURATION_OFFSET)).is_ok() {
                self.packer.bytes.extend((duration as u32).to_le_bytes());
            }
            self.write()
        });
        finished.map_err(|error| FileError::saving(&self.path, &error))
    }

    /// Bytes that a full disk refuses stay, and go first the next time.
    fn write(&mut self) -> io::Result<()> {
        while !self.packer.bytes.is_empty() {
            match self.file.write(&self.packer.bytes) {
                Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
                Ok(written) => drop(self.packer.bytes.drain(..written)),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        match self.file.sync_data() {
            // Pipes and devices have nothing to sync.
            Err(error) if error.kind() == io::ErrorKind::InvalidInput => Ok(()),
            synced => synced,
        }
    }
}
