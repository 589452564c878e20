//! Reads a JPEG or a PNG.

use std::{
    fs::File,
    io::{Cursor, Read},
    path::Path,
};

use image::{DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader, metadata::Orientation};

use super::Cause;
use crate::frame::{Frame, whole_jpeg};

pub(super) const MAX_PIXELS: u64 = 64_000_000;
const MAX_FILE_BYTES: u64 = 256 << 20;
/// Larger photos are scaled down to this. The networks see about 200 pixels, and would get only aliasing from more.
const KEPT_SIDE: u32 = 2048;

pub(super) fn read(path: &Path, format: ImageFormat) -> Result<Frame, Cause> {
    let file = File::open(path)?;
    if file.metadata()?.len() > MAX_FILE_BYTES {
        return Err(Cause::HugePhoto);
    }
    let mut bytes = Vec::new();
    file.take(MAX_FILE_BYTES).read_to_end(&mut bytes)?;
    if format == ImageFormat::Jpeg {
        // The decoder would fill the missing part of a cut file with grey.
        bytes = whole_jpeg(&bytes).map_err(|_| Cause::Damaged)?.into_owned();
    }
    let explain = |error| match error {
        ImageError::Limits(_) => Cause::HugePhoto,
        _ => Cause::Damaged,
    };
    let reader = ImageReader::with_format(Cursor::new(bytes), format);
    let mut decoder = reader.into_decoder().map_err(explain)?;
    let (width, height) = decoder.dimensions();
    if u64::from(width) * u64::from(height) > MAX_PIXELS {
        return Err(Cause::HugePhoto);
    }
    let orientation = decoder.orientation().unwrap_or(Orientation::NoTransforms);
    let mut rgb = DynamicImage::from_decoder(decoder).map_err(explain)?.into_rgb8();
    if width.max(height) > KEPT_SIDE {
        let shrink = |side: u32| (u64::from(side) * u64::from(KEPT_SIDE)).div_ceil(width.max(height).into()) as u32;
        rgb = image::imageops::thumbnail(&rgb, shrink(width), shrink(height));
    }
    let mut photo = DynamicImage::from(rgb);
    photo.apply_orientation(orientation);
    Ok(Frame::from_rgb(photo.width(), photo.height(), photo.into_bytes())?)
}
