//! The numbers and texts that a take is made of.

use super::TakeError;

/// Bytes that are still to be read. Running out is [`TakeError::Cut`].
pub(super) struct Input<'a>(pub &'a [u8]);

impl<'a> Input<'a> {
    pub fn array<const N: usize>(&mut self) -> Result<[u8; N], TakeError> {
        let (first, rest) = self.0.split_first_chunk().ok_or(TakeError::Cut)?;
        self.0 = rest;
        Ok(*first)
    }

    pub fn byte(&mut self) -> Result<u8, TakeError> {
        self.array().map(|[byte]| byte)
    }

    /// Unsigned LEB128.
    pub fn number(&mut self) -> Result<u64, TakeError> {
        let mut number = 0;
        for shift in (0..u64::BITS).step_by(7) {
            let byte = self.byte()?;
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok(number);
            }
        }
        Err(TakeError::damaged("a number in it never ends"))
    }

    /// A length, then that many bytes.
    pub fn block(&mut self) -> Result<&'a [u8], TakeError> {
        let length = usize::try_from(self.number()?).unwrap_or(usize::MAX);
        self.0.split_off(..length).ok_or(TakeError::Cut)
    }

    pub fn text(&mut self) -> Result<&'a str, TakeError> {
        str::from_utf8(self.block()?).map_err(|_| TakeError::damaged("a text in it is not UTF-8"))
    }
}

pub(super) fn put_number(bytes: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

pub(super) fn put_block(bytes: &mut Vec<u8>, block: &[u8]) {
    put_number(bytes, block.len() as u64);
    bytes.extend_from_slice(block);
}
