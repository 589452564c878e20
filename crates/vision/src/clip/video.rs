//! Reads a video through ffmpeg, as a stream of PPM pictures, each of which states its own size.

use std::{
    ffi::OsString,
    fs::File,
    io::{self, BufRead, BufReader, Read},
    path::Path,
    process::{Child, ChildStdout, Command, Stdio},
    thread::{self, JoinHandle},
};

use super::{Cause, USUAL_FPS};
use crate::frame::{Frame, pixel_count};

/// Formats that hold pictures themselves. Playlists, which name other files and hosts, are left out, and so is
/// plain text, which ffmpeg would draw as a terminal.
const CONTAINERS: &str = "mov,matroska,avi,mpeg,mpegts,mpegvideo,flv,ogg,asf,mxf,dv,nut,ivf,m4v,h264,hevc,\
                          yuv4mpegpipe,gif,webp_pipe,bmp_pipe,tiff_pipe";
/// A rate outside this range is a container's clock, and not a rate of pictures.
const PLAUSIBLE_FPS: std::ops::RangeInclusive<f64> = 0.01..=1000.0;
/// ffmpeg 6 came with this libavformat. `-fps_mode` replaces `-vsync` from there on.
const FPS_MODE_LIBAVFORMAT: f64 = 60.0;

pub(super) struct Video {
    pub fps: f64,
    pub frame_count: Option<u64>,
    ffmpeg: Child,
    pictures: BufReader<ChildStdout>,
    /// Gives what ffmpeg complained of, once it has ended.
    complaints: Option<JoinHandle<String>>,
    frames_read: u64,
}

impl Video {
    pub fn open(path: &Path, is_looping: bool) -> Result<Self, Cause> {
        let facts = Facts::probe(path)?;
        let side = |name| facts.number(name).ok_or(Cause::NoPictures);
        pixel_count(side("stream.0.width")? as u32, side("stream.0.height")? as u32)?;
        let fps = ["stream.0.avg_frame_rate", "stream.0.r_frame_rate"]
            .into_iter()
            .filter_map(|name| facts.number(name))
            .find(|fps| PLAUSIBLE_FPS.contains(fps))
            .unwrap_or(USUAL_FPS);
        let seconds = facts.number("stream.0.duration").or(facts.number("format.duration"));
        let frame_count = facts.number("stream.0.nb_frames").or(seconds.map(|seconds| seconds * fps));
        // The libraries are listed in a fixed order, with libavformat third.
        let is_old = facts.number("library_version.2.major").is_some_and(|major| major < FPS_MODE_LIBAVFORMAT);

        let loops = if is_looping { "-1" } else { "0" };
        let mut ffmpeg = reader("ffmpeg", &["-nostdin", "-threads", "1", "-stream_loop", loops], path)?
            .args(["-map", "0:V:0", if is_old { "-vsync" } else { "-fps_mode" }, "passthrough"])
            .args(["-filter_threads", "1", "-threads", "1"])
            .args(["-pix_fmt", "rgb24", "-c:v", "ppm", "-f", "image2pipe", "pipe:1"])
            .spawn()
            .map_err(|error| not_started("ffmpeg", error))?;
        let (Some(pictures), Some(mut errors)) = (ffmpeg.stdout.take(), ffmpeg.stderr.take()) else {
            unreachable!("both outputs are piped");
        };
        let mut video = Self {
            fps,
            frame_count: frame_count.map(|count| count.round() as u64),
            ffmpeg,
            pictures: BufReader::new(pictures),
            complaints: None,
            frames_read: 0,
        };
        // ffmpeg would stop if nobody read its complaints. The first few say enough.
        video.complaints = Some(thread::Builder::new().name("ffmpeg errors".into()).spawn(move || {
            let mut text = Vec::new();
            let _ = errors.by_ref().take(2048).read_to_end(&mut text);
            let _ = io::copy(&mut errors, &mut io::sink());
            String::from_utf8_lossy(&text).into_owned()
        })?);
        Ok(video)
    }

    pub fn next_frame(&mut self) -> Result<Option<Frame>, Cause> {
        // The header is three lines: "P6", the size, and "255".
        let mut header = String::new();
        for _ in 0..3 {
            self.pictures.by_ref().take(32).read_line(&mut header)?;
        }
        if header.is_empty() {
            return self.finish().map(|()| None);
        }
        let mut sides = header.split_whitespace().skip(1).map(str::parse);
        let (Some(Ok(width)), Some(Ok(height))) = (sides.next(), sides.next()) else {
            return Err(Cause::Damaged);
        };
        let mut rgb = vec![0; 3 * pixel_count(width, height)?];
        self.pictures.read_exact(&mut rgb).map_err(|_| Cause::Damaged)?;
        self.frames_read += 1;
        Ok(Some(Frame::from_rgb(width, height, rgb)?))
    }

    /// Tells the real end from a file that was cut short, on which ffmpeg complains but still succeeds.
    fn finish(&mut self) -> Result<(), Cause> {
        let succeeded = self.ffmpeg.wait()?.success();
        let complaints = self.complaints.take().and_then(|thread| thread.join().ok()).unwrap_or_default();
        let is_short = self.frame_count.is_some_and(|count| self.frames_read + 1 < count);
        if !succeeded || (is_short && !complaints.is_empty()) {
            log::debug!("ffmpeg said: {complaints}");
            Err(Cause::Damaged)
        } else if self.frames_read == 0 {
            Err(Cause::NoPictures)
        } else {
            Ok(())
        }
    }
}

impl Drop for Video {
    fn drop(&mut self) {
        let _ = self.ffmpeg.kill();
        let _ = self.ffmpeg.wait();
    }
}

/// What ffprobe says of a file's first video stream, as lines of `some.dotted.name="value"`.
struct Facts(String);

impl Facts {
    fn probe(path: &Path) -> Result<Self, Cause> {
        let entries = "library_version=major:format=duration:\
                       stream=width,height,avg_frame_rate,r_frame_rate,nb_frames,duration";
        let options = ["-select_streams", "V:0", "-of", "flat", "-show_entries", entries];
        let output = reader("ffprobe", &options, path)?.output().map_err(|error| not_started("ffprobe", error))?;
        if !output.status.success() {
            log::debug!("ffprobe said: {}", String::from_utf8_lossy(&output.stderr));
            return Err(Cause::Unknown);
        }
        Ok(Self(String::from_utf8_lossy(&output.stdout).into_owned()))
    }

    /// The positive number or fraction whose name ends this way.
    fn number(&self, name: &str) -> Option<f64> {
        let mut facts = self.0.lines().filter_map(|line| line.split_once('='));
        let value = facts.find(|(key, _)| key.ends_with(name))?.1.trim_matches('"');
        let (above, below) = value.split_once('/').unwrap_or((value, "1"));
        Some(above.parse::<f64>().ok()? / below.parse::<f64>().ok()?).filter(|n| n.is_finite() && *n > 0.0)
    }
}

/// A command that reads `path` as a local file, whatever its name looks like.
fn reader(program: &str, input_options: &[&str], path: &Path) -> io::Result<Command> {
    let (mut input, mut stdin) = (OsString::from("file:"), Stdio::null());
    let path = std::path::absolute(path)?;
    if cfg!(unix) && path.as_os_str().as_encoded_bytes().contains(&b'%') {
        // ffmpeg can take such a name for a numbered series of pictures, so it gets the open file instead.
        input.push("/dev/stdin");
        stdin = File::open(path)?.into();
    } else {
        input.push(path);
    }
    let mut command = Command::new(program);
    command
        .args(["-v", "error", "-protocol_whitelist", "file", "-format_whitelist", CONTAINERS])
        .args(input_options)
        .arg("-i")
        .arg(input)
        .stdin(stdin)
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    Ok(command)
}

fn not_started(program: &'static str, error: io::Error) -> Cause {
    match error.kind() {
        io::ErrorKind::NotFound => Cause::NoFfmpeg(program),
        _ => error.into(),
    }
}
