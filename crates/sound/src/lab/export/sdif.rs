//! SDIF's sinusoidal tracks: big-endian `1TRC` frames, with a row of index, frequency, amplitude and phase for each.

use std::borrow::Cow;
use std::io::{self, Write};
use std::ops::RangeInclusive;

use crate::dsp::supported_rate;
use crate::lab::oscillator::{between, faded};
use crate::lab::settings::{usual_hop, within};
use crate::lab::{Partial, Point, Project, Settings};

const FLOAT_32: u32 = 4;
const COLUMNS: u32 = 4;
/// Points are stored to the microsecond, so one this near to a frame is on it.
const ON_FRAME_S: f64 = 1e-6;

struct Row<'a> {
    index: usize,
    frames: RangeInclusive<usize>,
    points: Cow<'a, [Point]>,
}

/// Readers expect every living track in every frame, so all are sampled on the analysis's own frames.
pub(super) fn write(
    project: &Project,
    file: &mut impl Write,
    mut go_on: impl FnMut(f32) -> io::Result<()>,
) -> io::Result<()> {
    let rate_hz = supported_rate(project.rate_hz);
    let hop = within(project.settings.hop.unwrap_or(usual_hop(rate_hz) as u32), Settings::HOP);
    let hop_s = f64::from(hop) / f64::from(rate_hz);
    let frames = |partial: &Partial| {
        ((partial.start_s() + ON_FRAME_S) / hop_s) as usize..=((partial.end_s() - ON_FRAME_S) / hop_s).ceil() as usize
    };
    let mut partials = project.sounding();
    partials.sort_by(|a, b| a.start_s().total_cmp(&b.start_s()));
    let frame_count = partials.iter().map(|partial| frames(partial).end() + 1).max().unwrap_or(0);
    // The header's length, then the versions of the format and of its standard types.
    write_words(file, b"SDIF", &[8, 3, 1])?;
    let mut waiting = partials.into_iter().zip(1..).peekable();
    let mut rows: Vec<Row> = Vec::new();
    for frame in 0..frame_count {
        rows.retain(|row| row.frames.contains(&frame));
        while let Some((partial, index)) = waiting.next_if(|(partial, _)| *frames(partial).start() <= frame) {
            rows.push(Row { index, frames: frames(partial), points: partial.edited_points() });
        }
        write_frame(file, frame as f64 * hop_s, &rows)?;
        go_on(frame as f32 / frame_count as f32)?;
    }
    Ok(())
}

fn write_frame(file: &mut impl Write, time_s: f64, rows: &[Row]) -> io::Result<()> {
    let (count, time) = (rows.len() as u32, time_s.to_bits());
    // The frame's length, its time, its stream and its number of matrices.
    write_words(file, b"1TRC", &[32 + 4 * COLUMNS * count, (time >> 32) as u32, time as u32, 0, 1])?;
    write_words(file, b"1TRC", &[FLOAT_32, count, COLUMNS])?;
    for row in rows {
        let Point { hz, amplitude, phase, .. } = sample(&row.points, time_s);
        file.write_all([row.index as f32, hz, amplitude, phase].map(f32::to_be_bytes).as_flattened())?;
    }
    Ok(())
}

fn sample(points: &[Point], time_s: f64) -> Point {
    let (first, last) = (&points[0], &points[points.len() - 1]);
    if time_s < first.time_s - ON_FRAME_S {
        return faded(first, time_s);
    }
    if time_s > last.time_s + ON_FRAME_S {
        return faded(last, time_s);
    }
    let next = points.partition_point(|point| point.time_s <= time_s).clamp(1, points.len() - 1);
    between(&points[next - 1], &points[next], time_s)
}

fn write_words(file: &mut impl Write, signature: &[u8; 4], words: &[u32]) -> io::Result<()> {
    file.write_all(signature)?;
    words.iter().try_for_each(|word| file.write_all(&word.to_be_bytes()))
}
