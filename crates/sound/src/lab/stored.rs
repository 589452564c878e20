//! A project as a JSON file.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Deserializer, Serialize, Serializer};
use uncoil_music::files::{Draft, FileError, decode_text, read_bytes};

use super::{Curve, Filters, Kind, Partial, Point, Project, Settings, Sound};
use crate::RATES_HZ;

const FORMAT: &str = "uncoil-lab";
const VERSION: u32 = 1;
/// Well over the largest that an analysis can give.
const MAX_BYTES: u64 = 2 << 30;
/// Four times what an analysis can give. It bounds the time that a small file can take to render.
const MAX_AT_ONCE: usize = 2000;

#[derive(Deserialize)]
struct Header {
    format: String,
    version: u32,
}

#[derive(Serialize, Deserialize)]
struct StoredProject<'a> {
    format: String,
    version: u32,
    rate_hz: u32,
    length_s: f64,
    source: Option<String>,
    note: Option<String>,
    #[serde(default)]
    settings: Settings,
    #[serde(default)]
    filters: Filters,
    partials: Vec<StoredPartial<'a>>,
}

/// What is as the analysis left it is not written.
#[derive(Serialize, Deserialize)]
struct StoredPartial<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    muted: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    kind: Option<Kind>,
    #[serde(skip_serializing_if = "Option::is_none")]
    gain: Option<f32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    decay_db_per_s: Option<f32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    jitter_cents: Option<f32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    jitter_on: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    spread_hz: Option<f32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    spread_on: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    frequency_shifts: Option<Vec<f32>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    amplitude_shifts: Option<Vec<f32>>,
    points: Cow<'a, [Point]>,
}

/// As `[time_s, hz, amplitude, phase]`.
impl Serialize for Point {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (self.time_s, self.hz, self.amplitude, self.phase).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Point {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (time_s, hz, amplitude, phase) = Deserialize::deserialize(deserializer)?;
        Ok(Self { time_s, hz, amplitude, phase })
    }
}

impl<'a> StoredPartial<'a> {
    fn of(partial: &'a Partial) -> Self {
        let [frequency_shifts, amplitude_shifts] = partial.shifts.clone().map(|shifts| Some(shifts?.0));
        Self {
            muted: partial.muted.then_some(true),
            kind: Some(partial.kind).filter(|&kind| kind != Kind::Sinusoid),
            gain: Some(partial.gain).filter(|&gain| gain != 1.0),
            decay_db_per_s: partial.decay_db_per_s,
            jitter_cents: partial.jitter_cents,
            jitter_on: (!partial.jitter_on).then_some(false),
            spread_hz: partial.spread_hz,
            spread_on: (!partial.spread_on).then_some(false),
            frequency_shifts,
            amplitude_shifts,
            points: Cow::Borrowed(partial.points()),
        }
    }

    fn restore(self) -> Result<Partial, &'static str> {
        let count = self.points.len();
        let mut partial = Partial::from_points(self.points.into_owned())
            .filter(|partial| partial.points().len() == count)
            .ok_or("needs two or more points, in range and in order of time")?;
        for (curve, shifts) in [(Curve::Frequency, self.frequency_shifts), (Curve::Amplitude, self.amplitude_shifts)] {
            if shifts.is_some_and(|shifts| !partial.set_shifts(curve, &shifts)) {
                return Err("needs one shift for each of its handles");
            }
        }
        partial.muted = self.muted.unwrap_or(false);
        partial.kind = self.kind.unwrap_or_default();
        partial.gain = self.gain.unwrap_or(1.0);
        partial.decay_db_per_s = self.decay_db_per_s;
        partial.jitter_cents = self.jitter_cents;
        partial.jitter_on = self.jitter_on.unwrap_or(true);
        partial.spread_hz = self.spread_hz;
        partial.spread_on = self.spread_on.unwrap_or(true);
        Ok(partial)
    }
}

impl Project {
    /// Whether a file starts as a project does, whatever it is called. It may still be damaged further on.
    pub fn is_project(path: &Path) -> bool {
        let mut start = Vec::new();
        // Reading from a pipe would use up what its real reader needs.
        path.is_file()
            && File::open(path).and_then(|file| file.take(4096).read_to_end(&mut start)).is_ok()
            && decode_text(&start).split_whitespace().collect::<String>().contains(&format!(r#""format":"{FORMAT}""#))
    }

    pub fn open(path: &Path) -> Result<Self, FileError> {
        if fs::metadata(path).is_ok_and(|found| found.len() > MAX_BYTES) {
            return Err(FileError::new(path, "it is larger than a lab project's limit of 2 GiB"));
        }
        let mut bytes = read_bytes(path, MAX_BYTES)?;
        if !bytes.starts_with(b"{\"") {
            bytes = decode_text(&bytes).into_bytes();
        }
        let stored = parse(&bytes).map_err(|cause| FileError::new(path, cause))?;
        drop(bytes);
        stored.restore().map_err(|cause| FileError::new(path, format!("it is damaged: {cause}")))
    }

    /// Replaces the file whole or not at all.
    pub fn save(&self, path: &Path) -> Result<(), FileError> {
        let stored = StoredProject {
            format: FORMAT.into(),
            version: VERSION,
            rate_hz: self.rate_hz,
            length_s: self.length_s,
            source: self.source.as_ref().map(|source| source.to_string_lossy().into_owned()),
            note: self.note.clone(),
            settings: self.settings,
            filters: self.filters,
            partials: self.partials.iter().map(StoredPartial::of).collect(),
        };
        write_whole(path, |file| {
            serde_json::to_writer(&mut *file, &stored)?;
            writeln!(file)
        })
    }
}

/// Streams into a draft, which takes the name only once `write` has succeeded.
pub(super) fn write_whole(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<&mut File>) -> io::Result<()>,
) -> Result<(), FileError> {
    let mut draft = Draft::beside(path)?;
    let mut file = BufWriter::with_capacity(1 << 16, draft.file());
    write(&mut file).and_then(|()| file.flush()).map_err(|error| FileError::saving(path, &error))?;
    drop(file);
    draft.keep()
}

fn parse(bytes: &[u8]) -> Result<StoredProject<'static>, String> {
    const FOREIGN: &str = "it is not a lab project; make one from a sound with `uncoil analyze`";
    let check = |format: &str, version: u32| match version {
        _ if format != FORMAT => Err(FOREIGN.to_owned()),
        ..=VERSION => Ok(()),
        _ => Err(format!("it is a version {version} lab project, from a newer Uncoil; update Uncoil to open it")),
    };
    match serde_json::from_slice::<StoredProject>(bytes) {
        Ok(stored) => check(&stored.format, stored.version).map(|()| stored),
        Err(error) => {
            match serde_json::from_slice::<Header>(bytes) {
                Ok(header) => check(&header.format, header.version)?,
                Err(_) if !bytes.windows(FORMAT.len()).any(|part| part == FORMAT.as_bytes()) => {
                    return Err(FOREIGN.into());
                }
                Err(_) if error.is_eof() => {
                    return Err("it is cut short; copy it again, or analyse its sound again".into());
                }
                Err(_) => {}
            }
            // The parser quotes the value that it met, which may be of any length.
            let cause: String = error.to_string().chars().take(160).collect();
            Err(format!("it is damaged: {cause}"))
        }
    }
}

impl StoredProject<'_> {
    fn restore(self) -> Result<Project, String> {
        if !RATES_HZ.contains(&self.rate_hz) {
            return Err(format!("its rate must be {}–{} Hz", RATES_HZ.start(), RATES_HZ.end()));
        }
        if !(0.0..=f64::from(Sound::MAX_SECONDS)).contains(&self.length_s) {
            return Err(format!("its length must be 0–{} s", Sound::MAX_SECONDS));
        }
        let restore = |(partial, number): (StoredPartial, usize)| {
            partial.restore().map_err(|cause| format!("partial {number} {cause}"))
        };
        let project = Project {
            rate_hz: self.rate_hz,
            length_s: self.length_s,
            source: self.source.map(PathBuf::from),
            settings: self.settings,
            partials: self.partials.into_iter().zip(1..).map(restore).collect::<Result<_, _>>()?,
            filters: self.filters,
            note: self.note,
        };
        if project.most_at_once() > MAX_AT_ONCE {
            return Err(format!("more than {MAX_AT_ONCE} of its partials sound at once"));
        }
        Ok(project)
    }
}
