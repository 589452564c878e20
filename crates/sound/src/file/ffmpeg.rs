//! Pipes sound through ffmpeg: to write MP3 and AAC, and to read the encodings that Symphonia lacks.

use std::ffi::OsString;
use std::io::{self, Read, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

use super::reader::{Decoder, Fault, Layout};
use super::wav::{MAGIC_BYTES, Wav};
use super::writer::Encoder;

pub(super) const MP3: &[&str] = &["-c:a", "libmp3lame", "-q:a", "2", "-f", "mp3"];
pub(super) const M4A: &[&str] = &["-c:a", "aac", "-b:a", "192k", "-f", "ipod"];
pub(super) const FLAC: &[&str] = &["-c:a", "flac", "-f", "flac"];

/// A run of ffmpeg that does not outlive its owner.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        // Both do nothing once it has ended.
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

fn ffmpeg() -> Command {
    let mut command = Command::new("ffmpeg");
    command.args(["-v", "error", "-xerror"]).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
    command
}

/// Without the prefix, ffmpeg would take a name with a colon for a protocol.
fn file_argument(path: &Path) -> OsString {
    let mut argument = OsString::from("file:");
    argument.push(path);
    argument
}

pub(super) struct Ffmpeg {
    running: Running,
    bytes: Vec<u8>,
}

impl Ffmpeg {
    pub fn start(format: &[&str], output: &Path, rate_hz: u32) -> io::Result<Self> {
        let child = ffmpeg()
            .args(["-f", "s16le", "-ac", "2", "-ar", &rate_hz.to_string(), "-i", "pipe:0"])
            .args(format)
            .args(["-bitexact", "-y"])
            .arg(file_argument(output))
            .stdin(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .map_err(|error| match error.kind() {
                io::ErrorKind::NotFound => io::Error::other("this format needs ffmpeg; install it, or save as .wav"),
                _ => io::Error::other(format!("ffmpeg could not be started ({error}); save as .wav instead")),
            })?;
        Ok(Self { running: Running(child), bytes: Vec::new() })
    }

    /// Ends the input, and waits for ffmpeg's verdict.
    fn close(&mut self) -> io::Result<()> {
        let Running(child) = &mut self.running;
        drop(child.stdin.take());
        let mut complaints = Vec::new();
        if let Some(mut stderr) = child.stderr.take() {
            stderr.read_to_end(&mut complaints)?;
        }
        let status = child.wait()?;
        if status.success() {
            return Ok(());
        }
        let complaints = String::from_utf8_lossy(&complaints);
        let reason = complaints.lines().next().map_or_else(|| status.to_string(), str::to_owned);
        Err(io::Error::other(format!("ffmpeg failed ({reason}); save as .wav instead")))
    }
}

impl Encoder for Ffmpeg {
    fn encode(&mut self, samples: &[i16]) -> io::Result<()> {
        self.bytes.clear();
        self.bytes.extend(samples.iter().flat_map(|sample| sample.to_le_bytes()));
        let sent = self.running.0.stdin.as_mut().ok_or(io::ErrorKind::BrokenPipe)?.write_all(&self.bytes);
        // ffmpeg's own reason says more than a broken pipe does.
        sent.or_else(|error| self.close().and(Err(error)))
    }

    fn finish(mut self: Box<Self>) -> io::Result<()> {
        self.close()
    }
}

/// A file that ffmpeg is turning into WAV.
pub(super) struct Converted {
    wav: Wav<ChildStdout>,
    running: Running,
}

impl Converted {
    pub fn open(path: &Path) -> Result<Self, Fault> {
        // Only containers that hold their own sound: a playlist could send ffmpeg to other files.
        let child = ffmpeg()
            .args(["-format_whitelist", "ogg,mov,wav,aiff,aac", "-i"])
            .arg(file_argument(path))
            .args(["-map", "0:a:0", "-c:a", "pcm_f32le", "-f", "wav", "pipe:1"])
            .stdout(Stdio::piped())
            .spawn();
        let mut running = Running(child.map_err(|_| Fault::UnknownEncoding)?);
        let (mut pipe, mut magic) = (running.0.stdout.take().ok_or(Fault::UnknownEncoding)?, [0; MAGIC_BYTES]);
        pipe.read_exact(&mut magic).map_err(|_| Fault::Damaged)?;
        Ok(Self { wav: Wav::open(pipe, &magic, None)?, running })
    }
}

impl Decoder for Converted {
    fn decode(&mut self, samples: &mut Vec<f32>) -> Result<Option<Layout>, Fault> {
        match self.wav.decode(samples)? {
            None if !self.running.0.wait()?.success() => Err(Fault::Damaged),
            block => Ok(block),
        }
    }

    fn frame_count(&self) -> Option<u64> {
        None
    }
}
