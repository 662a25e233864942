//! The ids of traces and spans as numbers, so that all spellings of one id are equal.

use std::hash::{DefaultHasher, Hash, Hasher};

use base64::Engine;
use base64::engine::general_purpose::{STANDARD_NO_PAD, URL_SAFE_NO_PAD};

/// These bits are set in the number of an id that is no number.
pub(super) const TEXT: u128 = !0 << 96;

/// Most tools write hexadecimal digits, in either case and with or without leading zeros. A protobuf
/// library writes base64. Any other text stands for itself.
pub(super) fn number(id: &str) -> u128 {
    let hexadecimal = u128::from_str_radix(id.strip_prefix("0x").unwrap_or(id), 16).ok();
    hexadecimal.or_else(|| base64(id)).unwrap_or_else(|| {
        let half = |salt: u8| {
            let mut hasher = DefaultHasher::new();
            (salt, id).hash(&mut hasher);
            u128::from(hasher.finish())
        };
        TEXT | half(0) << 64 | half(1)
    })
}

/// Folds a span's id to the 64 bits that it should have, since some generators write more.
pub(super) fn span(id: &str) -> u64 {
    let number = number(id);
    let (high, low) = ((number >> 64) as u64, number as u64);
    low ^ high.wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

fn base64(id: &str) -> Option<u128> {
    let (id, mut bytes) = (id.trim_end_matches('='), [0; 18]);
    let decoded = STANDARD_NO_PAD.decode_slice(id, &mut bytes);
    let length = decoded.or_else(|_| URL_SAFE_NO_PAD.decode_slice(id, &mut bytes));
    let bytes = &bytes[..length.ok().filter(|it| matches!(it, 8 | 16))?];
    Some(bytes.iter().fold(0, |sum, &it| sum << 8 | u128::from(it)))
}
