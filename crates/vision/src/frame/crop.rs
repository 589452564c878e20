//! Cuts a network's input out of a frame. Only the pixels that it needs are converted to RGB.

use super::{Encoding, Frame, yuv_to_rgba};
use crate::geometry::{Point, Rect};

/// What a crop shows where it leaves the frame.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Margin {
    Black,
    RepeatEdge,
}

/// A pixel's three channels share one word, this many bits each, so that one multiplication weighs them all.
const LANE_BITS: u32 = 21;
/// Steps between two pixels, for bilinear weights. A byte times its square fits a lane.
const STEP_BITS: u32 = 6;
const STEPS: u64 = 1 << STEP_BITS;
/// Positions advance in fixed point, with this many bits after the point.
const POSITION_BITS: u32 = 24;

#[inline(always)]
fn pack(a: u8, b: u8, c: u8) -> u64 {
    u64::from(a) | u64::from(b) << LANE_BITS | u64::from(c) << (2 * LANE_BITS)
}

impl Frame {
    /// Samples `rect` bilinearly into planes of red, green and blue, `side` pixels square, from `black` to 1.
    pub(crate) fn crop(
        &self,
        rect: Rect,
        side: usize,
        black: f32,
        margin: Margin,
        planes: &mut Vec<f32>,
    ) {
        planes.resize(3 * side * side, 0.0);
        let (width, bytes) = (self.width as usize, self.bytes.as_slice());
        let crop = Crop {
            frame: self,
            rect,
            side,
            levels: std::array::from_fn(|byte| black + (1.0 - black) * byte as f32 / 255.0),
            margin,
        };
        let from_yuv = |[y, u, v]: [u8; 3]| {
            let [r, g, b, _] = yuv_to_rgba(y, u, v);
            [r, g, b]
        };
        match self.encoding {
            Encoding::Rgb => {
                let (pixels, _) = bytes.as_chunks();
                let pixel = |x, y| {
                    let [r, g, b] = pixels[y * width + x];
                    pack(r, g, b)
                };
                crop.fill(planes, pixel, |rgb| rgb);
            }
            Encoding::Yuyv => {
                let (pairs, _) = bytes.as_chunks::<4>();
                let pixel = |x: usize, y: usize| {
                    let pair = &pairs[(y * width + x) / 2];
                    pack(pair[x % 2 * 2], pair[1], pair[3])
                };
                crop.fill(planes, pixel, from_yuv);
            }
            Encoding::Nv12 => {
                let (luma, chroma) = bytes.split_at(width * self.height as usize);
                let (chroma, _) = chroma.as_chunks();
                let pixel = |x: usize, y: usize| {
                    let [u, v] = chroma[(y / 2 * width + x) / 2];
                    pack(luma[y * width + x], u, v)
                };
                crop.fill(planes, pixel, from_yuv);
            }
        }
    }
}

struct Crop<'a> {
    frame: &'a Frame,
    rect: Rect,
    side: usize,
    /// What each byte stands for in the network's input.
    levels: [f32; 256],
    margin: Margin,
}

impl Crop<'_> {
    fn fill(
        &self,
        planes: &mut [f32],
        pixel: impl Fn(usize, usize) -> u64,
        to_rgb: impl Fn([u8; 3]) -> [u8; 3],
    ) {
        // The limit keeps a crop from wild landmarks from overflowing; no frame is nearly that large.
        let fixed = |pixels: f32| (pixels.clamp(-1e6, 1e6) * (1 << POSITION_BITS) as f32) as i64;
        let (last_x, last_y) = (
            self.frame.width as usize - 1,
            self.frame.height as usize - 1,
        );
        let (max_x, max_y, half) = (fixed(last_x as f32), fixed(last_y as f32), fixed(0.5));
        let step = self.rect.across * (self.rect.width / self.side as f32);
        let (step_x, step_y) = (fixed(step.x), fixed(step.y));
        let split = |position: i64, max: i64| {
            let half_step = 1 << (POSITION_BITS - STEP_BITS - 1);
            let steps =
                (position.max(0).min(max) + half_step) as u64 >> (POSITION_BITS - STEP_BITS);
            ((steps / STEPS) as usize, steps % STEPS)
        };

        let (reds, rest) = planes.split_at_mut(self.side * self.side);
        let (greens, blues) = rest.split_at_mut(self.side * self.side);
        let [reds, greens, blues] =
            [reds, greens, blues].map(|plane| plane.chunks_exact_mut(self.side));
        for (row, ((reds, greens), blues)) in reds.zip(greens).zip(blues).enumerate() {
            let start = self
                .rect
                .place(Point::flat(0.5, row as f32 + 0.5), self.side);
            let (mut x, mut y) = (fixed(start.x - 0.5), fixed(start.y - 0.5));
            for ((red, green), blue) in reds.iter_mut().zip(greens).zip(blues) {
                let is_outside = || x < -half || y < -half || x > max_x + half || y > max_y + half;
                let rgb = if self.margin == Margin::Black && is_outside() {
                    [0; 3]
                } else {
                    let ((left, across), (top, down)) = (split(x, max_x), split(y, max_y));
                    let (right, bottom) = ((left + 1).min(last_x), (top + 1).min(last_y));
                    let upper = pixel(left, top) * (STEPS - across) + pixel(right, top) * across;
                    let lower =
                        pixel(left, bottom) * (STEPS - across) + pixel(right, bottom) * across;
                    let rounding = pack(1, 1, 1) * (STEPS * STEPS / 2);
                    let sum = upper * (STEPS - down) + lower * down + rounding;
                    to_rgb([0, 1, 2].map(|lane| (sum >> (lane * LANE_BITS + 2 * STEP_BITS)) as u8))
                };
                [*red, *green, *blue] = rgb.map(|byte| self.levels[usize::from(byte)]);
                (x, y) = (x + step_x, y + step_y);
            }
        }
    }
}
