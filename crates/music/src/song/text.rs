//! Songs travel the world, so their text may be in any code page.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8};

use crate::files::decode_text;

/// Of the lines that are not ASCII, this much is enough to guess from.
const SAMPLE_BYTES: usize = 16 << 10;

/// Text that is not Unicode is in the code page that it declares, or else the one that a browser would guess.
pub(super) fn decode(bytes: &[u8]) -> String {
    let is_utf_16 = bytes.iter().take(2).any(|&byte| byte == 0);
    if is_utf_16 || Encoding::for_bom(bytes).is_some() || str::from_utf8(bytes).is_ok() {
        return decode_text(bytes);
    }
    let encoding = declared(bytes).unwrap_or_else(|| guessed(bytes));
    decode_text(encoding.decode(bytes).0.as_bytes())
}

/// A declaration of Unicode is passed over: an editor has saved the file as something else since.
fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = bytes.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let label = str::from_utf8(head).ok()?.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    Encoding::for_label(label.as_bytes()).filter(|encoding| encoding.output_encoding() != UTF_8)
}

fn guessed(bytes: &[u8]) -> &'static Encoding {
    let lines = bytes.split_inclusive(|&byte| byte == b'\n').filter(|line| !line.is_ascii());
    let sample: Vec<u8> = lines.flatten().copied().take(SAMPLE_BYTES).collect();
    let (mut sound_bytes, mut stray_bytes) = (0, 0);
    for chunk in sample.utf8_chunks() {
        sound_bytes += chunk.valid().bytes().filter(|byte| !byte.is_ascii()).count();
        stray_bytes += chunk.invalid().len();
    }
    // UTF-8 with a stray byte. Other code pages seldom form its sequences by chance.
    if sound_bytes > 4 * stray_bytes {
        return UTF_8;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, sample.len() < SAMPLE_BYTES);
    detector.guess(None, Utf8Detection::Deny)
}
