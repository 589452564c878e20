//! Songs travel the world, so their text may be in any code page.

use encoding_rs::{Encoding, UTF_8};

use crate::files::decode_text;

/// Text that is not Unicode is in the code page that it declares, if it declares one.
pub(super) fn decode(bytes: &[u8]) -> String {
    match declared(bytes).filter(|_| str::from_utf8(bytes).is_err()) {
        Some(encoding) => decode_text(encoding.decode(bytes).0.as_bytes()),
        None => decode_text(bytes),
    }
}

/// A declaration of Unicode is passed over: an editor has saved the file as something else since.
fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = bytes.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let label = str::from_utf8(head).ok()?.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    Encoding::for_label(label.as_bytes()).filter(|encoding| encoding.output_encoding() != UTF_8)
}
