//! Writes MP3 and AAC by piping samples to ffmpeg.

use std::ffi::OsString;
use std::io::{self, Read, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};

use super::writer::Encoder;

pub(super) const MP3: &[&str] = &["-c:a", "libmp3lame", "-q:a", "2", "-f", "mp3"];
pub(super) const M4A: &[&str] = &["-c:a", "aac", "-b:a", "192k", "-f", "ipod"];

pub(super) struct Ffmpeg {
    child: Child,
    bytes: Vec<u8>,
}

impl Ffmpeg {
    pub fn start(format: &[&str], output: &Path, rate_hz: u32) -> io::Result<Self> {
        // Without the prefix, ffmpeg would take a name with a colon for a protocol.
        let mut target = OsString::from("file:");
        target.push(output);
        let child = Command::new("ffmpeg")
            .args([
                "-v",
                "error",
                "-xerror",
                "-y",
                "-f",
                "s16le",
                "-ac",
                "2",
                "-ar",
                &rate_hz.to_string(),
                "-i",
                "pipe:0",
            ])
            .args(format)
            .args(["-bitexact"])
            .arg(target)
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::piped())
            .spawn()
            .map_err(|error| match error.kind() {
                io::ErrorKind::NotFound => {
                    io::Error::other("MP3 and AAC need ffmpeg; install it, or save as .wav or .flac")
                }
                _ => io::Error::other(format!("ffmpeg could not be started ({error})")),
            })?;
        Ok(Self { child, bytes: Vec::new() })
    }

    /// Ends the input, and waits for ffmpeg's verdict.
    fn close(&mut self) -> io::Result<()> {
        drop(self.child.stdin.take());
        let mut complaints = Vec::new();
        if let Some(mut stderr) = self.child.stderr.take() {
            stderr.read_to_end(&mut complaints)?;
        }
        let status = self.child.wait()?;
        if status.success() {
            return Ok(());
        }
        let complaints = String::from_utf8_lossy(&complaints);
        let reason = complaints.lines().next().map_or_else(|| status.to_string(), str::to_owned);
        Err(io::Error::other(format!("ffmpeg failed ({reason}); save as .wav or .flac instead")))
    }
}

impl Encoder for Ffmpeg {
    fn encode(&mut self, samples: &[i16]) -> io::Result<()> {
        self.bytes.clear();
        self.bytes.extend(samples.iter().flat_map(|sample| sample.to_le_bytes()));
        let sent = self.child.stdin.as_mut().ok_or(io::ErrorKind::BrokenPipe)?.write_all(&self.bytes);
        // ffmpeg's own reason says more than a broken pipe does.
        sent.or_else(|error| self.close().and(Err(error)))
    }

    fn finish(mut self: Box<Self>) -> io::Result<()> {
        self.close()
    }
}

impl Drop for Ffmpeg {
    fn drop(&mut self) {
        // Both do nothing once it has ended.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
