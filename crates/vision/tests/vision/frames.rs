use image::{RgbImage, codecs::jpeg::JpegEncoder};
use proptest::{prelude::*, test_runner::RngSeed};
use uncoil_vision::{Frame, FrameError};

use crate::common::{picture, portrait, yuv_frames};

fn jpeg(picture: &RgbImage) -> Vec<u8> {
    let mut bytes = Vec::new();
    JpegEncoder::new_with_quality(&mut bytes, 90).encode_image(picture).unwrap();
    bytes
}

fn small_jpeg() -> Vec<u8> {
    jpeg(&RgbImage::from_fn(32, 16, |x, y| [x as u8 * 8, y as u8 * 16, 99].into()))
}

#[test]
fn every_encoding_shows_the_same_picture() {
    let original = portrait();
    let [yuyv, nv12] = yuv_frames(&original);
    for frame in [yuyv, nv12, Frame::from_mjpeg(&jpeg(&original)).unwrap()] {
        let shown = picture(&frame);
        let total: u32 = shown.iter().zip(original.iter()).map(|(a, b)| u32::from(a.abs_diff(*b))).sum();
        // Halving the colour's resolution costs a level or two. Swapped channels would cost thirty.
        let levels = total as f32 / original.len() as f32;
        assert!(levels < 3.0, "{frame:?} is off by {levels}");
    }
}

#[test]
fn a_camera_frame_needs_no_huffman_tables_and_may_trail_stale_bytes() {
    let whole = small_jpeg();
    let mut bare = whole.clone();
    while let Some(at) = bare.windows(2).position(|pair| pair == [0xFF, 0xC4]) {
        bare.drain(at..at + 2 + usize::from(u16::from_be_bytes([bare[at + 2], bare[at + 3]])));
    }
    assert!(bare.len() < whole.len());
    bare.extend(&whole[100..]);
    let [whole, bare] = [whole, bare].map(|bytes| picture(&Frame::from_mjpeg(&bytes).unwrap()));
    assert_eq!(whole, bare);
}

#[test]
fn short_buffers_and_impossible_sizes_are_refused() {
    let jpeg = small_jpeg();
    assert_eq!(Frame::from_mjpeg(&jpeg[..jpeg.len() - 20]).unwrap_err(), FrameError::CutShort);
    assert_eq!(Frame::from_nv12(4, 4, vec![0; 23]).unwrap_err(), FrameError::CutShort);
    for (width, height) in [(0, 2), (3, 2), (u32::MAX - 1, u32::MAX)] {
        assert_eq!(Frame::from_yuyv(width, height, vec![0; 64]).unwrap_err(), FrameError::Size { width, height });
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 400, failure_persistence: None, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn a_garbled_jpeg_gives_a_whole_picture_or_one_line(faults in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..6)) {
        let mut bytes = small_jpeg();
        for (at, byte) in faults {
            *at.get_mut(&mut bytes) = byte;
        }
        match Frame::from_mjpeg(&bytes) {
            Ok(frame) => prop_assert_eq!(picture(&frame).dimensions(), (frame.width(), frame.height())),
            Err(error) => prop_assert_eq!(error.to_string().lines().count(), 1),
        }
    }
}
