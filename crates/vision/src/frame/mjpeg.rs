//! Decodes the JPEG frames that cameras send.

use std::borrow::Cow;

use zune_jpeg::{
    JpegDecoder,
    zune_core::{bytestream::ZCursor, colorspace::ColorSpace, options::DecoderOptions},
};

use super::{Frame, FrameError, pixel_count};

const START_OF_IMAGE: [u8; 2] = [0xFF, 0xD8];
const END_OF_IMAGE: u8 = 0xD9;
const HUFFMAN_TABLES: u8 = 0xC4;
/// The segment that declares Motion JPEG, on which the decoder supplies the standard Huffman tables.
const MOTION_JPEG: &[u8] = b"\xFF\xE0\x00\x10AVI1\0\0\0\0\0\0\0\0\0\0";

pub(super) fn decode(buffer: &[u8]) -> Result<Frame, FrameError> {
    let jpeg = whole_jpeg(buffer)?;
    let options = DecoderOptions::default().set_strict_mode(false).jpeg_set_out_colorspace(ColorSpace::RGB);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(&*jpeg), options);
    let damaged = |error: zune_jpeg::errors::DecodeErrors| FrameError::Damaged(error.to_string().trim().into());
    decoder.decode_headers().map_err(damaged)?;
    let info = decoder.info().ok_or(FrameError::CutShort)?;
    let (width, height) = (info.width.into(), info.height.into());
    pixel_count(width, height)?;
    Frame::from_rgb(width, height, decoder.decode().map_err(damaged)?)
}

/// Ends the JPEG at its own end marker, since a driver's buffer goes on with the remains of older
/// frames, and asks for the standard tables if it has none.
pub(crate) fn whole_jpeg(buffer: &[u8]) -> Result<Cow<'_, [u8]>, FrameError> {
    if !buffer.starts_with(&START_OF_IMAGE) {
        return Err(FrameError::Damaged("it is not a JPEG".into()));
    }
    let byte = |at: usize| buffer.get(at).copied().ok_or(FrameError::CutShort);
    let (mut at, mut has_tables) = (START_OF_IMAGE.len(), false);
    loop {
        let to_marker = buffer.get(at..).and_then(|rest| rest.iter().position(|&byte| byte == 0xFF));
        at += to_marker.ok_or(FrameError::CutShort)? + 1;
        match byte(at)? {
            END_OF_IMAGE => break,
            // Fill, an escaped byte of the picture, and the markers that have no length.
            0xFF | 0x00 | 0x01 | 0xD0..=0xD8 => {}
            // Stepping over a segment also passes the end marker of any thumbnail in it.
            segment => {
                has_tables |= segment == HUFFMAN_TABLES;
                at += 1 + usize::from(u16::from_be_bytes([byte(at + 1)?, byte(at + 2)?]));
            }
        }
    }
    let jpeg = &buffer[..=at];
    Ok(if has_tables {
        jpeg.into()
    } else {
        [&START_OF_IMAGE, MOTION_JPEG, &jpeg[START_OF_IMAGE.len()..]].concat().into()
    })
}
