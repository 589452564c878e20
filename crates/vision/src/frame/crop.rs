//! Cuts a network's input out of a frame. Only the pixels that it needs are converted to RGB.
//!
//! The work goes in short runs of pixels, one simple pass after another, so that the compiler can vectorise
//! every pass but the one that fetches.

use super::{Encoding, Frame, WHOLE_PART, yuv_to_rgb};
use crate::geometry::{Point, Rect};

/// What a crop shows where it leaves the frame.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Margin {
    Black,
    RepeatEdge,
}

/// Every network's input is a whole number of runs wide.
const RUN: usize = 16;
type Run<T> = [T; RUN];

impl Frame {
    /// Samples `rect` bilinearly into planes of red, green and blue, `columns` pixels wide, from `black` to 1.
    pub(crate) fn crop(&self, rect: Rect, columns: usize, black: f32, margin: Margin, planes: &mut [f32]) {
        let (width, bytes) = (self.width as usize, self.bytes.as_slice());
        let crop = Crop { frame: self, rect, columns, black, margin };
        match self.encoding {
            Encoding::Rgb => crop.fill(planes, |x, y| {
                // One load takes the pixel and a byte after it. The frame has a spare byte for that.
                let at = 3 * (y * width + x);
                bytes[at..at + 4].try_into().unwrap_or_default()
            }),
            Encoding::Yuyv => {
                let (pairs, _) = bytes.as_chunks::<4>();
                crop.fill(planes, |x, y| {
                    let pair = &pairs[(y * width + x) / 2];
                    [pair[x % 2 * 2], pair[1], pair[3], 0]
                });
            }
            Encoding::Nv12 => {
                let (luma, chroma) = bytes.split_at(width * self.height as usize);
                let (chroma, _) = chroma.as_chunks();
                crop.fill(planes, |x, y| {
                    let [u, v] = chroma[(y / 2 * width + x) / 2];
                    [luma[y * width + x], u, v, 0]
                });
            }
        }
    }
}

/// Where a run of samples falls along one axis of the frame.
struct Taps {
    /// The pixel before each sample, and the way from there to the next pixel.
    before: Run<u32>,
    fraction: Run<f32>,
    /// 1 inside the frame, and 0 outside.
    inside: Run<f32>,
}

impl Taps {
    #[inline(always)]
    fn new(start: f32, step: f32, pixels: u32) -> Self {
        let (last, last_before) = ((pixels - 1) as f32, pixels.saturating_sub(2) as f32);
        // Unlike `f32::clamp`, this also turns NaN to 0.
        let clamp = |at: f32, max: f32| {
            if at > max {
                max
            } else if at > 0.0 {
                at
            } else {
                0.0
            }
        };
        let mut taps = Self { before: [0; RUN], fraction: [0.0; RUN], inside: [0.0; RUN] };
        for index in 0..RUN {
            let at = start - 0.5 + step * index as f32;
            let before = clamp(at - 0.5, last_before) + WHOLE_PART;
            taps.before[index] = before.to_bits() - WHOLE_PART.to_bits();
            taps.fraction[index] = clamp(at, last) - (before - WHOLE_PART);
            taps.inside[index] = f32::from((at >= -0.5) & (at <= last + 0.5));
        }
        taps
    }
}

struct Crop<'a> {
    frame: &'a Frame,
    rect: Rect,
    columns: usize,
    black: f32,
    margin: Margin,
}

impl Crop<'_> {
    fn fill(&self, planes: &mut [f32], pixel: impl Fn(usize, usize) -> [u8; 4]) {
        debug_assert!(self.columns.is_multiple_of(RUN));
        let (runs, _) = planes.as_chunks_mut::<RUN>();
        let (runs_a_plane, runs_a_row) = (runs.len() / 3, self.columns / RUN);
        let rows = runs_a_plane / runs_a_row;
        let step = self.rect.across * (self.rect.width / self.columns as f32);
        let gain = (1.0 - self.black) / 255.0;
        for row in 0..rows {
            let start = self.rect.place(Point::flat(0.0, (row as f32 + 0.5) / rows as f32), 1);
            for run in 0..runs_a_row {
                let start = start + step * ((run * RUN) as f32 + 0.5);
                for (plane, levels) in self.sample(start, step, &pixel).iter().enumerate() {
                    let out = &mut runs[plane * runs_a_plane + row * runs_a_row + run];
                    for (out, level) in out.iter_mut().zip(levels) {
                        *out = self.black + gain * level;
                    }
                }
            }
        }
    }

    /// Red, green and blue, from 0 to 255.
    #[inline(always)]
    fn sample(&self, start: Point, step: Point, pixel: impl Fn(usize, usize) -> [u8; 4]) -> [Run<f32>; 3] {
        let Frame { width, height, encoding, .. } = *self.frame;
        let (across, down) = (Taps::new(start.x, step.x, width), Taps::new(start.y, step.y, height));
        let (to_right, to_below) = (usize::from(width > 1), usize::from(height > 1));
        let mut corners = [[0; RUN]; 4];
        for index in 0..RUN {
            let (x, y) = (across.before[index] as usize, down.before[index] as usize);
            for (corner, words) in corners.iter_mut().enumerate() {
                words[index] = i32::from_le_bytes(pixel(x + corner % 2 * to_right, y + corner / 2 * to_below));
            }
        }

        let mix = |from: f32, to: f32, fraction: f32| from + (to - from) * fraction;
        let mut channels = [[0.0; RUN]; 3];
        for (channel, levels) in channels.iter_mut().enumerate() {
            for (index, level) in levels.iter_mut().enumerate() {
                let corner = |corner: usize| (corners[corner][index] >> (8 * channel) & 0xFF) as f32;
                let upper = mix(corner(0), corner(1), across.fraction[index]);
                let lower = mix(corner(2), corner(3), across.fraction[index]);
                *level = mix(upper, lower, down.fraction[index]);
            }
        }
        if !matches!(encoding, Encoding::Rgb) {
            let [first, second, third] = &mut channels;
            for ((y, u), v) in first.iter_mut().zip(second).zip(third) {
                [*y, *u, *v] = yuv_to_rgb(*y, *u, *v);
            }
        }
        if self.margin == Margin::Black {
            for levels in &mut channels {
                for (index, level) in levels.iter_mut().enumerate() {
                    *level *= across.inside[index] * down.inside[index];
                }
            }
        }
        channels
    }
}
