//! Messages to and from bytes.

use std::io::{self, BufRead, Read};

use serde::Serialize;
use serde_json::Value;

/// A longer header line is read in pieces, so that junk cannot fill the memory.
const MAX_HEADER_BYTES: u64 = 1 << 16;

/// The body of the next message; `None` at the end of the input. Stray header lines are skipped.
pub(super) fn read(input: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        if input.by_ref().take(MAX_HEADER_BYTES).read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        if let Some((_, value)) = line.rsplit_once("content-length:") {
            length = value.trim().parse::<u64>().ok();
        } else if let Some(length) = length.filter(|_| line.trim().is_empty()) {
            let mut body = Vec::new();
            input.by_ref().take(length).read_to_end(&mut body)?;
            return Ok((body.len() as u64 == length).then_some(body));
        }
    }
}

/// An editor's buffer can hold bytes that are not UTF-8, or half of a surrogate pair. Dropping
/// the message would lose an edit, so they become replacement characters.
pub(super) fn parse(body: &[u8]) -> serde_json::Result<Value> {
    serde_json::from_slice(body)
        .or_else(|_| serde_json::from_str(&without_lone_surrogates(&String::from_utf8_lossy(body))))
}

/// Replaces each `\uXXXX` escape that is half of a surrogate pair without its other half.
fn without_lone_surrogates(json: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let mut mended = String::with_capacity(json.len());
    let mut rest = json;
    while let Some(at) = rest.find('\\') {
        mended.push_str(&rest[..at]);
        rest = &rest[at..];
        let (length, is_lone) = match (unit(rest), rest.get(6..).and_then(unit)) {
            (Some(0xd800..0xdc00), Some(0xdc00..0xe000)) => (12, false),
            (Some(0xd800..0xe000), _) => (6, true),
            _ => (if rest.starts_with("\\\\") { 2 } else { 1 }, false),
        };
        mended.push_str(if is_lone { "\\ufffd" } else { &rest[..length] });
        rest = &rest[length..];
    }
    mended + rest
}

pub(super) fn frame(message: &impl Serialize) -> Vec<u8> {
    let body = serde_json::to_vec(message).expect("a message is plain data");
    [format!("Content-Length: {}\r\n\r\n", body.len()).into_bytes(), body].concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_past_stray_lines() {
        let mut input = &b"junk\r\n\r\ncontent-length: 2\r\nContent-Type: x\r\n\r\n{}tailContent-Length: 1\r\n\r\n1Content-Length: 9\r\n\r\n{"[..];
        assert_eq!(
            [(); 3].map(|()| read(&mut input).unwrap()),
            [Some(b"{}".to_vec()), Some(b"1".to_vec()), None]
        );
    }

    #[test]
    fn mends_what_is_not_unicode() {
        assert_eq!(
            parse(br#""\ud835 \ud835\udc9c \\ud835 \udc9c""#).unwrap(),
            "\u{fffd} 𝒜 \\ud835 \u{fffd}"
        );
        assert_eq!(parse(b"\"caf\xe9\"").unwrap(), "caf\u{fffd}");
    }
}
