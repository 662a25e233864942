//! The `Content-Length` frames of the base protocol.

use std::io::{self, BufRead, Read, Write};

pub(super) const MAX_MESSAGE_BYTES: u64 = 64 << 20;

/// Only the end of a longer header line is kept.
const MAX_LINE_BYTES: u64 = 4096;

#[derive(Debug, PartialEq)]
pub(super) enum Frame {
    Body(Vec<u8>),
    /// A body of this length was skipped.
    TooLarge(u64),
    NoLength,
}

/// Fails when the input ends.
pub(super) fn read(input: &mut impl BufRead) -> io::Result<Frame> {
    let Some(length) = read_header(input)? else {
        return Ok(Frame::NoLength);
    };
    let mut rest = input.take(length);
    let frame = if length > MAX_MESSAGE_BYTES {
        io::copy(&mut rest, &mut io::sink())?;
        Frame::TooLarge(length)
    } else {
        let mut body = Vec::new();
        rest.read_to_end(&mut body)?;
        Frame::Body(body)
    };
    match rest.limit() {
        0 => Ok(frame),
        _ => Err(io::ErrorKind::UnexpectedEof.into()),
    }
}

pub(super) fn write(output: &mut impl Write, body: &str) -> io::Result<()> {
    write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
    output.flush()
}

fn read_header(input: &mut impl BufRead) -> io::Result<Option<u64>> {
    let (mut length, mut has_fields) = (None, false);
    loop {
        let line = read_line(input)?;
        if !line.trim().is_empty() {
            has_fields = true;
            // The name is sought anywhere in the line: after a frame with a wrong length, the rest
            // of its body stands in front of the next header.
            if let Some((_, value)) = line.to_ascii_lowercase().rsplit_once("content-length:") {
                length = value.trim().parse().ok();
            }
        } else if has_fields {
            return Ok(length);
        }
    }
}

fn read_line(input: &mut impl BufRead) -> io::Result<String> {
    let mut line = Vec::new();
    while !line.ends_with(b"\n") {
        line.drain(..line.len().saturating_sub(MAX_LINE_BYTES as usize));
        if input.take(MAX_LINE_BYTES).read_until(b'\n', &mut line)? == 0 {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
    }
    Ok(String::from_utf8_lossy(&line).into_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn frames(mut input: &[u8]) -> Vec<Frame> {
        std::iter::from_fn(|| read(&mut input).ok()).collect()
    }

    fn body(text: &str) -> Frame {
        Frame::Body(text.into())
    }

    #[test]
    fn headers_are_read_leniently() {
        let input = b"content-length:1\n\na\r\nContent-Length: 1\r\nContent-Type: x\r\n\r\nb";
        assert_eq!(frames(input), [body("a"), body("b")]);
    }

    #[test]
    fn the_frame_after_a_broken_one_is_found() {
        let junk = "x".repeat(20_000);
        let input = format!("Content-Length: many\r\n\r\n{junk}Content-Length: 1\r\n\r\na");
        assert_eq!(frames(input.as_bytes()), [Frame::NoLength, body("a")]);
    }

    #[test]
    fn a_cut_body_is_the_end() {
        assert_eq!(frames(b"Content-Length: 5\r\n\r\nab"), []);
    }
}
