//! What the tests of this crate share.

use std::path::{Path, PathBuf};

use image::RgbImage;
use uncoil_vision::{Frame, InferenceError, Runtime};

pub fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// The runtime, unless this is a build without tract on a machine without ONNX Runtime.
pub fn runtime() -> Option<Runtime> {
    match Runtime::load(&[repository().join("target/release")]) {
        Err(reason @ InferenceError::NoRuntime(_)) => {
            eprintln!("skipped: {reason}");
            None
        }
        loaded => Some(loaded.unwrap()),
    }
}

/// The files of one kind in a folder of the corpus, if the corpus is there.
pub fn corpus(folder: &str, extension: &str) -> Option<Vec<PathBuf>> {
    let Ok(entries) = repository().join("../shared/corpus").join(folder).read_dir() else {
        eprintln!("skipped: there is no ../shared/corpus/{folder}");
        return None;
    };
    let paths = entries.map(|entry| entry.unwrap().path());
    let mut paths: Vec<_> = paths.filter(|path| path.extension().is_some_and(|found| found == extension)).collect();
    paths.sort();
    assert!(!paths.is_empty());
    Some(paths)
}

pub fn stem(path: &Path) -> &str {
    path.file_stem().unwrap().to_str().unwrap()
}

pub fn portrait() -> RgbImage {
    image::open(repository().join("tests/data/astronaut.jpg")).unwrap().into_rgb8()
}

pub fn frame(picture: &RgbImage) -> Frame {
    Frame::from_rgb(picture.width(), picture.height(), picture.to_vec()).unwrap()
}

pub fn picture(frame: &Frame) -> RgbImage {
    let mut rgba = Vec::new();
    frame.to_rgba(&mut rgba);
    image::DynamicImage::from(image::RgbaImage::from_raw(frame.width(), frame.height(), rgba).unwrap()).into_rgb8()
}

/// The picture in both of the YUV encodings that cameras send.
pub fn yuv_frames(picture: &RgbImage) -> [Frame; 2] {
    let (width, height) = picture.dimensions();
    let (mut yuyv, mut luma, mut chroma) = (Vec::new(), Vec::new(), Vec::new());
    for (x, row, pixel) in picture.enumerate_pixels() {
        let [r, g, b] = pixel.0.map(|byte| f32::from(byte) / 255.0);
        let y = 0.299 * r + 0.587 * g + 0.114 * b;
        let difference = if x % 2 == 0 { (b - y) / 1.772 } else { (r - y) / 1.402 };
        let [y, u_or_v] = [16.0 + 219.0 * y, 128.0 + 224.0 * difference].map(|level| level.round() as u8);
        yuyv.extend([y, u_or_v]);
        luma.push(y);
        chroma.extend((row % 2 == 0).then_some(u_or_v));
    }
    [Frame::from_yuyv(width, height, yuyv), Frame::from_nv12(width, height, [luma, chroma].concat())]
        .map(Result::unwrap)
}

pub fn percentile(values: &[f32], fraction: f32) -> f32 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f32::total_cmp);
    sorted[((sorted.len() - 1) as f32 * fraction).round() as usize]
}
