//! One picture, kept in the encoding that it came in.

mod crop;
mod mjpeg;

use std::{fmt, sync::Arc};

pub(crate) use crop::Margin;
pub(crate) use mjpeg::whole_jpeg;

use crate::geometry::{LEVEL, Point, Rect};

/// The longest side of a frame, in pixels: 8K video fits, and so does any graphics card's texture.
pub(crate) const MAX_SIDE: u32 = 8192;

/// Adding this to a small float rounds it, and leaves it in the low bits. A cast would not be vectorised.
const WHOLE_PART: f32 = (1 << 23) as f32;

/// Why some bytes are not a picture.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FrameError {
    #[error("a picture of {width}×{height} pixels cannot be used; choose an ordinary size, at most {MAX_SIDE} a side")]
    Size { width: u32, height: u32 },
    #[error("the picture is cut short")]
    CutShort,
    #[error("the picture is damaged ({0})")]
    Damaged(String),
}

#[derive(Clone, Copy, Debug)]
enum Encoding {
    Rgb,
    Yuyv,
    Nv12,
}

/// An unmirrored picture. Clones share its pixels.
#[derive(Clone)]
pub struct Frame {
    width: u32,
    height: u32,
    encoding: Encoding,
    bytes: Arc<Vec<u8>>,
}

impl Frame {
    /// Three bytes a pixel. Here and in the other constructors, bytes after the picture are ignored.
    pub fn from_rgb(width: u32, height: u32, bytes: Vec<u8>) -> Result<Self, FrameError> {
        Self::new(width, height, Encoding::Rgb, bytes)
    }

    /// Y, U, Y, V for each pair of pixels, in BT.601's limited range. The width is even.
    pub fn from_yuyv(width: u32, height: u32, bytes: Vec<u8>) -> Result<Self, FrameError> {
        Self::new(width, height, Encoding::Yuyv, bytes)
    }

    /// A plane of Y, then U, V for each four pixels, in BT.601's limited range. Both sides are even.
    pub fn from_nv12(width: u32, height: u32, bytes: Vec<u8>) -> Result<Self, FrameError> {
        Self::new(width, height, Encoding::Nv12, bytes)
    }

    /// A JPEG as cameras send it: perhaps with no Huffman tables, and with stale bytes after its end.
    pub fn from_mjpeg(bytes: &[u8]) -> Result<Self, FrameError> {
        mjpeg::decode(bytes)
    }

    fn new(width: u32, height: u32, encoding: Encoding, mut bytes: Vec<u8>) -> Result<Self, FrameError> {
        let (bits_a_pixel, chroma_fits) = match encoding {
            Encoding::Rgb => (24, true),
            Encoding::Yuyv => (16, width.is_multiple_of(2)),
            Encoding::Nv12 => (12, width.is_multiple_of(2) && height.is_multiple_of(2)),
        };
        let pixels = pixel_count(width, height)?;
        if !chroma_fits {
            return Err(FrameError::Size { width, height });
        }
        if bytes.len() < pixels * bits_a_pixel / 8 {
            return Err(FrameError::CutShort);
        }
        if let Encoding::Rgb = encoding {
            // Cropping reads a pixel as four bytes.
            bytes.reserve_exact(1);
            bytes.push(0);
        }
        Ok(Self { width, height, encoding, bytes: Arc::new(bytes) })
    }

    pub fn width(&self) -> u32 {
        self.width
    }

    pub fn height(&self) -> u32 {
        self.height
    }

    /// Replaces the contents of `rgba` with the picture: opaque sRGB, row by row from the top.
    pub fn to_rgba(&self, rgba: &mut Vec<u8>) {
        let (width, height) = (self.width as usize, self.height as usize);
        rgba.resize(width * height * 4, 0);
        let (out, _) = rgba.as_chunks_mut::<4>();
        match self.encoding {
            Encoding::Rgb => {
                for (out, &[r, g, b]) in out.iter_mut().zip(self.bytes.as_chunks().0) {
                    *out = [r, g, b, u8::MAX];
                }
            }
            Encoding::Yuyv => {
                let (pairs, _) = out.as_chunks_mut();
                for (pair, &[left, u, right, v]) in pairs.iter_mut().zip(self.bytes.as_chunks().0) {
                    *pair = [yuv_to_rgba(left, u, v), yuv_to_rgba(right, u, v)];
                }
            }
            Encoding::Nv12 => {
                let (luma, chroma) = self.bytes.split_at(width * height);
                for (y, row) in out.chunks_exact_mut(width).enumerate() {
                    let (luma, _) = luma[y * width..].as_chunks();
                    let (chroma, _) = chroma[y / 2 * width..].as_chunks();
                    let (pairs, _) = row.as_chunks_mut();
                    for (pair, (&[left, right], &[u, v])) in pairs.iter_mut().zip(luma.iter().zip(chroma)) {
                        *pair = [yuv_to_rgba(left, u, v), yuv_to_rgba(right, u, v)];
                    }
                }
            }
        }
    }

    pub(crate) fn size(&self) -> Point {
        Point::flat(self.width as f32, self.height as f32)
    }

    pub(crate) fn bounds(&self) -> Rect {
        Rect::around([Point::default(), self.size()], LEVEL)
    }
}

/// Leaves the pixels out, so that no picture reaches a log.
impl fmt::Debug for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Frame({}×{} {:?})", self.width, self.height, self.encoding)
    }
}

/// The number of pixels in a frame of this size, if a frame can have it.
pub(crate) fn pixel_count(width: u32, height: u32) -> Result<usize, FrameError> {
    if [width, height].iter().all(|side| (1..=MAX_SIDE).contains(side)) {
        Ok(width as usize * height as usize)
    } else {
        Err(FrameError::Size { width, height })
    }
}

/// ITU-R BT.601 in limited range, which is what USB cameras send. Levels are from 0 to 255.
#[inline(always)]
fn yuv_to_rgb(y: f32, u: f32, v: f32) -> [f32; 3] {
    let (luma, u, v) = (1.164 * (y - 16.0), u - 128.0, v - 128.0);
    let level = |chroma: f32| (luma + chroma).clamp(0.0, 255.0);
    [level(1.596 * v), level(-0.392 * u - 0.813 * v), level(2.017 * u)]
}

#[inline(always)]
fn yuv_to_rgba(y: u8, u: u8, v: u8) -> [u8; 4] {
    let [r, g, b] = yuv_to_rgb(y.into(), u.into(), v.into());
    let byte = |level: f32| (level + WHOLE_PART).to_bits() & 0xFF;
    (byte(r) | byte(g) << 8 | byte(b) << 16 | 0xFF << 24).to_le_bytes()
}
