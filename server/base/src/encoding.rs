//! The one place where bytes become text, and text bytes again.

use std::io;

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::limits;

/// Why a file has no text. It displays as a clause that follows "cannot read PATH: ".
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ReadError {
    #[error("there is no such file")]
    NotFound,
    #[error("it is a folder")]
    Folder,
    #[error("it is a device, a pipe or a socket, not a regular file")]
    NotRegular,
    #[error("it is over the size limit of {} MiB", limits::FILE_BYTES >> 20)]
    TooLarge,
    #[error("it is over the size limit of {} MiB for a table or an export", limits::TABLE_BYTES >> 20)]
    TableTooLarge,
    #[error("it is not text in UTF-8, UTF-16 or Windows-1252")]
    NotText,
    #[error("it is not text: line {line} has a NUL character")]
    Nul { line: usize },
    #[error("it is UTF-8, but line {line} has the byte 0x{byte:02X} of another encoding")]
    MixedEncodings { line: usize, byte: u8 },
    #[error("it unpacks to more than the size limit of {} MiB", limits::TABLE_BYTES >> 20)]
    UnpacksTooLarge,
    /// The bytes are no text, and this says what they are.
    #[error("{0}")]
    Binary(&'static str),
    #[error("no file matches this pattern")]
    NoMatch,
    #[error(
        "the files that match pass the limit of {} files or of {} MiB in all",
        limits::LOADED_FILES,
        limits::LOADED_BYTES >> 20
    )]
    TooManyMatches,
    #[error("{0}")]
    Io(String),
}

impl From<io::Error> for ReadError {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::NotFound => Self::NotFound,
            _ => Self::Io(error.to_string()),
        }
    }
}

/// How a file's text was stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Utf8 { bom: bool },
    Utf16Le { bom: bool },
    Utf16Be { bom: bool },
    Windows1252,
}

/// A file's text, without its byte-order mark.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decoded {
    pub text: String,
    pub encoding: Encoding,
}

/// Reads UTF-8 or UTF-16, with or without a byte-order mark, and anything else as Windows-1252.
pub fn decode(bytes: &[u8]) -> Result<Decoded, ReadError> {
    if bytes.len() > limits::FILE_BYTES {
        return Err(ReadError::TooLarge);
    }
    decode_any_size(bytes.to_vec())
}

/// Takes the bytes by value to reuse them for UTF-8, since a copy would double the memory for a
/// large file.
pub fn decode_any_size(mut bytes: Vec<u8>) -> Result<Decoded, ReadError> {
    let (encoding, body) = match &bytes[..] {
        [0xEF, 0xBB, 0xBF, body @ ..] => (Encoding::Utf8 { bom: true }, body),
        [0xFF, 0xFE, body @ ..] => (Encoding::Utf16Le { bom: true }, body),
        [0xFE, 0xFF, body @ ..] => (Encoding::Utf16Be { bom: true }, body),
        all => (guess(all), all),
    };
    if let Encoding::Utf8 { .. } | Encoding::Windows1252 = encoding
        && let Some(error) = damage(body)
    {
        return Err(error);
    }
    let decoded = |decoder: &'static encoding_rs::Encoding| {
        let text = decoder.decode_without_bom_handling_and_without_replacement(body);
        text.map(|text| text.into_owned())
    };
    let text = match encoding {
        Encoding::Utf16Le { .. } => decoded(UTF_16LE),
        Encoding::Utf16Be { .. } => decoded(UTF_16BE),
        Encoding::Windows1252 => decoded(WINDOWS_1252),
        Encoding::Utf8 { .. } => {
            bytes.drain(..bytes.len() - body.len());
            String::from_utf8(bytes).ok()
        }
    };
    let text = text.filter(|it| is_text(it)).ok_or(ReadError::NotText)?;
    Ok(Decoded { text, encoding })
}

fn guess(bytes: &[u8]) -> Encoding {
    // Keywords, digits and blanks are ASCII, so in UTF-16 many high bytes are zero.
    let zeros = |first| {
        let halves = bytes.iter().skip(first).step_by(2);
        halves.filter(|&&byte| byte == 0).count()
    };
    let (even, odd) = (zeros(0), zeros(1));
    match even.max(odd) * 4 > bytes.len() {
        true if odd > even => Encoding::Utf16Le { bom: false },
        true => Encoding::Utf16Be { bom: false },
        false if str::from_utf8(bytes).is_ok() => Encoding::Utf8 { bom: false },
        false => Encoding::Windows1252,
    }
}

/// Finds a stray byte or a NUL in what is otherwise UTF-8 text. Read as Windows-1252, a file with
/// one stray byte would have all its other accents and operators garbled.
fn damage(bytes: &[u8]) -> Option<ReadError> {
    let line = |offset: usize| {
        let is_break = |&at: &usize| match bytes[at] {
            b'\r' => bytes[at + 1] != b'\n',
            byte => byte == b'\n',
        };
        1 + (0..offset).filter(is_break).count()
    };
    let first = bytes.utf8_chunks().next()?;
    let valid = first.valid();
    let Some(&byte) = first.invalid().first() else {
        let offset = valid.find('\0')?;
        let is_rare = valid.matches('\0').count() * 20 < valid.len();
        return is_rare.then(|| ReadError::Nul { line: line(offset) });
    };
    let (mut wide, mut stray) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        wide += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        stray += chunk.invalid().len();
    }
    (wide > stray).then(|| ReadError::MixedEncodings {
        line: line(valid.len()),
        byte,
    })
}

/// A stray control character is a syntax error; a NUL, or many of them, mark a binary file.
fn is_text(text: &str) -> bool {
    let is_control = |byte: &u8| matches!(byte, 1..=8 | 14..=31);
    let controls = text.bytes().filter(is_control).count();
    !text.contains('\0') && (controls < 4 || controls * 20 < text.len())
}

impl Encoding {
    /// The bytes of `text`, or `None` if this encoding lacks one of its characters.
    pub fn encode(self, text: &str) -> Option<Vec<u8>> {
        let mark = |bom: bool| if bom { "\u{FEFF}" } else { "" };
        let units = |bom| mark(bom).encode_utf16().chain(text.encode_utf16());
        match self {
            Self::Utf8 { bom } => Some([mark(bom), text].concat().into_bytes()),
            Self::Utf16Le { bom } => Some(units(bom).flat_map(u16::to_le_bytes).collect()),
            Self::Utf16Be { bom } => Some(units(bom).flat_map(u16::to_be_bytes).collect()),
            Self::Windows1252 => {
                let (bytes, _, lossy) = WINDOWS_1252.encode(text);
                (!lossy).then(|| bytes.into_owned())
            }
        }
    }
}
