//! The live spectrogram's columns, and the three measures of the sound.

mod window;

use crate::dsp::{supported_rate, tame};
use crate::listening::{Downsampler, History};
use window::Window;

/// Columns made for each second of audio.
pub const COLUMNS_PER_S: u32 = 60;
/// Rows in a column, evenly spaced in log frequency.
pub const ROWS: usize = 512;
/// The frequency of the first row.
pub const LOWEST_HZ: f32 = 25.0;
/// The frequency of the last row.
pub const HIGHEST_HZ: f32 = 12_000.0;
/// A level of 0 is this far below a full-scale sine, which is 255.
pub const RANGE_DB: f32 = 70.0;

/// Each window's length in seconds, and the frequency up to which it is always used. A short window keeps
/// attacks crisp, so a long one goes higher only when the note's harmonics are too close for the next.
const WINDOWS: [(f32, f32); 4] = [(0.256, 120.0), (0.128, 400.0), (0.064, 1500.0), (0.032, HIGHEST_HZ)];
/// A Blackman window's main lobe is six bins wide, so it separates harmonics when it spans this many periods.
const PERIODS_TO_RESOLVE: f32 = 6.5;
/// Above about this harmonic the lines are two rows apart, and no window could show them.
const VISIBLE_HARMONICS: f32 = 40.0;
/// With no note, be ready for the BBb tuba's pedal.
const LOWEST_NOTE_HZ: f32 = 29.0;
/// A line's standard deviation, in rows: the narrowest that keeps an even weight between two rows.
const LINE_WIDTH_ROWS: f32 = 0.33;
/// -80 dBFS. Under it the measures are 0.
const SILENT_RMS: f32 = 1e-4;

/// Where a frequency lies in [`Column::levels`]: 0 at [`LOWEST_HZ`], and `ROWS - 1` at [`HIGHEST_HZ`].
pub fn row_of(hz: f32) -> f32 {
    (hz / LOWEST_HZ).ln() / (HIGHEST_HZ / LOWEST_HZ).ln() * (ROWS - 1) as f32
}

/// One sixtieth of a second of sound.
#[derive(Clone, Debug, PartialEq)]
pub struct Column {
    /// From low to high. Every partial is a line two or three rows wide, whatever its frequency.
    pub levels: [u8; ROWS],
    pub centroid_hz: f32,
    /// The share of the energy that is in the note's harmonics, 0 to 1. It is 0 with no note.
    pub harmonicity: f32,
    /// 0.6 C / C_ref + 0.4 (1 - H), held to 0..1.
    pub brassiness: f32,
    pub rms: f32,
}

impl Default for Column {
    fn default() -> Self {
        Self { levels: [0; ROWS], centroid_hz: 0.0, harmonicity: 0.0, brassiness: 0.0, rms: 0.0 }
    }
}

/// Turns sound into [`Column`]s, by the audio clock. It allocates only when made.
pub struct Analyser {
    rate_hz: u32,
    /// Only for rates so high that most of each transform would be ultrasound.
    downsampler: Option<Downsampler>,
    history: History,
    windows: [Window; WINDOWS.len()],
    /// Gains `COLUMNS_PER_S` with each sample, and a column is due at `rate_hz`.
    clock: u32,
    /// The last pitch, kept for a second's columns while its reverberation rings.
    ringing: Option<(f32, u32)>,
}

impl Analyser {
    pub fn new(rate_hz: u32) -> Self {
        let rate_hz = supported_rate(rate_hz);
        let step = (rate_hz / 44_100).max(1);
        let own_rate_hz = rate_hz as f32 / step as f32;
        let windows = WINDOWS.map(|(length_s, _)| Window::new(length_s, own_rate_hz));
        Self {
            rate_hz,
            downsampler: (step > 1).then(|| Downsampler::new(rate_hz, own_rate_hz)),
            history: History::new(windows[0].len()),
            windows,
            clock: 0,
            ringing: None,
        }
    }

    /// Takes the next samples, and calls `on_column` for each column that they complete.
    /// `pitch_hz` is the note that sounds, and `reference_centroid_hz` is the instrument's C_ref.
    pub fn push(
        &mut self,
        mono: &[f32],
        pitch_hz: Option<f32>,
        reference_centroid_hz: f32,
        mut on_column: impl FnMut(&Column),
    ) {
        if let Some(pitch_hz) = pitch_hz.filter(|hz| (1.0..=HIGHEST_HZ).contains(hz)) {
            // The count starts after these samples, however many they are.
            let columns = mono.len() as u64 * u64::from(COLUMNS_PER_S) / u64::from(self.rate_hz);
            self.ringing = Some((pitch_hz, COLUMNS_PER_S.saturating_add(columns as u32)));
        }
        for &sample in mono {
            let sample = tame(sample);
            match &mut self.downsampler {
                Some(downsampler) => downsampler.push(sample, |sample| self.history.push(sample)),
                None => self.history.push(sample),
            }
            self.clock += COLUMNS_PER_S;
            if self.clock >= self.rate_hz {
                self.clock -= self.rate_hz;
                on_column(&self.column(reference_centroid_hz));
                self.ringing = self.ringing.and_then(|(hz, left)| Some((hz, left.checked_sub(1)?)));
            }
        }
    }

    fn column(&mut self, reference_centroid_hz: f32) -> Column {
        let pitch_hz = self.ringing.map(|(hz, _)| hz);
        let spacing_hz = pitch_hz.unwrap_or(LOWEST_NOTE_HZ);
        let resolves = |window: usize| WINDOWS[window].0 * spacing_hz >= PERIODS_TO_RESOLVE;
        let resolving = (0..WINDOWS.len()).rfind(|&window| resolves(window)).unwrap_or(0);

        let mut column = Column::default();
        let mut from_hz = LOWEST_HZ;
        for (index, window) in self.windows.iter_mut().enumerate() {
            window.analyse(self.history.latest(window.len()));
            // Far too short a window would show the single pulses of a low note, so each next one goes two octaves on.
            let reach = index.checked_sub(resolving).map_or(0.0, |steps| 4_f32.powi(steps as i32));
            let needed_to_hz = reach * VISIBLE_HARMONICS * spacing_hz;
            let to_hz = WINDOWS[index].1.max(needed_to_hz).min(HIGHEST_HZ);
            if to_hz > from_hz {
                // The ranges overlap a little, so that no line falls between two windows.
                window.for_each_peak(0.97 * from_hz..1.03 * to_hz, |hz, level_db| {
                    draw_line(&mut column.levels, row_of(hz), level_db);
                });
                from_hz = to_hz;
            }
        }

        let recent = self.history.latest(self.windows[WINDOWS.len() - 1].len());
        column.rms = (recent.iter().map(|x| x * x).sum::<f32>() / recent.len() as f32).sqrt();
        if column.rms > SILENT_RMS {
            let window = &self.windows[resolving];
            column.centroid_hz = window.centroid_hz();
            column.harmonicity = pitch_hz.map_or(0.0, |hz| window.harmonicity(hz));
            let brightness = column.centroid_hz / reference_centroid_hz.max(LOWEST_HZ);
            column.brassiness = (0.6 * brightness + 0.4 * (1.0 - column.harmonicity)).clamp(0.0, 1.0);
        }
        column
    }
}

/// Draws a peak as a Gaussian in amplitude, which is a parabola in decibels.
fn draw_line(levels: &mut [u8; ROWS], row: f32, level_db: f32) {
    const DB_PER_NEPER: f32 = 8.686;
    let first = (row - 1.0).floor().max(0.0) as usize;
    for (index, level) in levels.iter_mut().enumerate().skip(first).take(4) {
        // Flat within half a row, so that the nearest row always has the true level.
        let away = ((index as f32 - row).abs() - 0.5).max(0.0) / LINE_WIDTH_ROWS;
        let db = level_db - DB_PER_NEPER * 0.5 * away * away;
        *level = (*level).max((255.0 * (1.0 + db / RANGE_DB)).round() as u8);
    }
}
