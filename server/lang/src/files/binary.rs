//! Unpacks gzip, and recognises the other binary files that people take for an export.

use std::io::{self, BufRead, BufReader, Read};

use flate2::bufread::GzDecoder;

use crate::encoding::ReadError;
use crate::limits;

/// The first bytes of a gzip file.
pub(super) const GZIP: &[u8] = b"\x1F\x8B";

const PACKED: &str = "it is packed, but not with gzip; unpack it, or pack it with gzip instead";
const ARCHIVE: &str = "it is an archive or a workbook; unpack it and load its files with a \
                       pattern such as `traces/*.json`, or export the sheet as CSV";
const PARQUET: &str = "it is in the Parquet format; export it as CSV or JSON instead";
const PROTOBUF: &str = "it looks like protobuf; export JSON instead, as OpenTelemetry's collector \
                        does with `format: json` in its file exporter";

/// Where a format has its mark, the mark, and what to say. The packers are zstd, xz and bzip2.
const MARKS: [(usize, &[u8], &str); 7] = [
    (0, b"\x28\xB5\x2F\xFD", PACKED),
    (0, b"\xFD7zXZ\0", PACKED),
    (4, b"1AY&SY", PACKED),
    (0, b"PK\x03\x04", ARCHIVE),
    (257, b"ustar\0", ARCHIVE),
    (257, b"ustar  \0", ARCHIVE),
    (0, b"PAR1\x15", PARQUET),
];

/// The contents of all members of a gzip stream. It stops reading at the size limit.
pub(super) fn unpacked(source: impl Read) -> Result<Vec<u8>, ReadError> {
    const SMALL: usize = 1 << 20;
    // The packed stream is limited too, since it could hold empty members without end.
    let mut source = BufReader::new(source.take(limits::TABLE_BYTES as u64 + 1));
    let mut bytes = Vec::new();
    loop {
        let mut member = GzDecoder::new(&mut source);
        for size in [SMALL, limits::TABLE_BYTES + 1] {
            // Room that is never written costs no memory, whereas a buffer that grows is copied.
            let room = size.saturating_sub(bytes.len());
            bytes.reserve_exact(room);
            let read = (&mut member).take(room as u64).read_to_end(&mut bytes);
            if read.map_err(damaged)? < room {
                break;
            }
        }
        if bytes.len() > limits::TABLE_BYTES {
            return Err(ReadError::UnpacksTooLarge);
        }
        if ends_after_zeros(&mut source)? {
            return match source.get_ref().limit() {
                0 => Err(ReadError::TableTooLarge),
                _ => Ok(bytes),
            };
        }
    }
}

/// Skips the zeros with which a writer may fill its last block, as `gzip` does.
fn ends_after_zeros(source: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let rest = source.fill_buf()?;
        match rest.iter().take_while(|&&byte| byte == 0).count() {
            0 => return Ok(rest.is_empty()),
            zeros => source.consume(zeros),
        }
    }
}

fn damaged(error: io::Error) -> ReadError {
    match error.kind() {
        io::ErrorKind::UnexpectedEof => {
            ReadError::Binary("its gzip data stop before their end; the file may have been cut off")
        }
        io::ErrorKind::InvalidInput | io::ErrorKind::InvalidData => {
            ReadError::Binary("its gzip data are damaged")
        }
        _ => error.into(),
    }
}

/// What a binary file is, and what to load instead.
pub(super) fn described(bytes: &[u8]) -> Option<&'static str> {
    let has = |start: usize, mark| bytes.get(start..).is_some_and(|it| it.starts_with(mark));
    let marked = MARKS.iter().find(|(start, mark, _)| has(*start, mark));
    (marked.map(|&(.., description)| description))
        .or_else(|| is_protobuf(bytes).then_some(PROTOBUF))
}

/// Protobuf has no mark. But an export of traces is a list of messages, each after its length, and
/// the lengths of the first ones lead from each to the next.
fn is_protobuf(bytes: &[u8]) -> bool {
    let is_control = |byte: &u8| matches!(byte, 0..=8 | 14..=31);
    // The collector's file exporter writes the length of each batch before it, in four bytes.
    let first_batch = bytes
        .split_first_chunk()
        .and_then(|(length, rest)| rest.get(..usize::try_from(u32::from_be_bytes(*length)).ok()?));
    bytes.iter().take(256).any(is_control)
        && (is_list_of_messages(bytes) || first_batch.is_some_and(is_list_of_messages))
}

fn is_list_of_messages(mut bytes: &[u8]) -> bool {
    // These tags open the fields 1 and 2, which are all that OTLP, Jaeger and Zipkin have at the top.
    while let [0x0A | 0x12, rest @ ..] = bytes {
        let Some(last) = rest.iter().take(4).position(|byte| *byte < 0x80) else {
            return false;
        };
        let digits = rest[..=last].iter().rev();
        let length = digits.fold(0, |sum, byte| sum << 7 | usize::from(byte & 0x7F));
        match rest.get(last + 1 + length..).filter(|_| length > 0) {
            Some([]) => return true,
            Some(next) => bytes = next,
            None => return false,
        }
    }
    false
}
