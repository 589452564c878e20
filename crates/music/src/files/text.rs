//! Text as people save it: in any encoding, and with any line ends.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// Of the lines that are not ASCII, this much is enough to guess from.
const SAMPLE_BYTES: usize = 16 << 10;

/// Text with `\n` line ends, from UTF-8, from UTF-16 with or without its mark, or else from the code page that a
/// browser would guess.
pub fn decode_text(bytes: &[u8]) -> String {
    let encoding = match (Encoding::for_bom(bytes), bytes) {
        (Some((marked, _)), _) => marked,
        (_, [first, 0, ..]) if *first != 0 => UTF_16LE,
        (_, [0, second, ..]) if *second != 0 => UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => guessed(bytes),
    };
    let text = encoding.decode_with_bom_removal(bytes).0;
    // Old DOS editors end a file with Ctrl+Z.
    text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}').replace("\r\n", "\n").replace('\r', "\n")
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
