//! Files as people save them, to text and back.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Form {
    Utf8,
    Utf16 { big_endian: bool },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Encoding {
    form: Form,
    has_mark: bool,
}

#[derive(Debug)]
pub(crate) struct Undecodable {
    pub message: String,
    /// The text before the first byte that cannot be read.
    pub before: String,
}

const MARK: char = '\u{feff}';

/// The text without any byte-order mark, and how it was encoded.
pub(crate) fn decode(bytes: Vec<u8>) -> Result<(String, Encoding), Undecodable> {
    // A spec starts with an ASCII character, so UTF-16 without a mark shows by its zero byte.
    let form = match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] | [_, 0, 0, 0, ..] | [0, 0, ..] => {
            return Err(Undecodable {
                message: "the file is in UTF-32, or not text; save it as UTF-8".to_owned(),
                before: String::new(),
            });
        }
        [0xff, 0xfe, ..] | [_, 0, ..] => Form::Utf16 { big_endian: false },
        [0xfe, 0xff, ..] | [0, _, ..] => Form::Utf16 { big_endian: true },
        _ => Form::Utf8,
    };
    let mut text = match form {
        Form::Utf8 => from_utf8(bytes)?,
        Form::Utf16 { big_endian } => from_utf16(&bytes, big_endian)?,
    };
    let has_mark = text.starts_with(MARK);
    if has_mark {
        text.remove(0);
    }
    Ok((text, Encoding { form, has_mark }))
}

/// Which code page a file is in cannot be told from so little text, and a wrong guess would change
/// names.
fn from_utf8(bytes: Vec<u8>) -> Result<String, Undecodable> {
    String::from_utf8(bytes).map_err(|error| {
        let (valid, rest) = error.as_bytes().split_at(error.utf8_error().valid_up_to());
        let message = format!(
            "the file's encoding is not UTF-8: the byte 0x{:02X} suggests a legacy code page such as Windows-1252 (Latin-1); \
             save it as UTF-8, or convert it with `iconv -f CODEPAGE -t UTF-8`",
            rest[0],
        );
        Undecodable { message, before: String::from_utf8_lossy(valid).into_owned() }
    })
}

fn from_utf16(bytes: &[u8], big_endian: bool) -> Result<String, Undecodable> {
    let unit = if big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
    let units = bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]]));
    let text: String = char::decode_utf16(units).map_while(Result::ok).collect();
    if 2 * text.encode_utf16().count() == bytes.len() {
        return Ok(text);
    }
    Err(Undecodable {
        message: "the file's encoding looks like UTF-16, but it is damaged here; save it as UTF-8"
            .to_owned(),
        before: text,
    })
}

/// The names in another checker's model are ASCII, so a wrong guess at its code page can change
/// only comments. What is not Unicode is read as Windows-1252, and then the second result is true.
pub(crate) fn decode_model(bytes: Vec<u8>) -> (String, bool) {
    let wide = |unit: fn([u8; 4]) -> u32| {
        let units = bytes.chunks_exact(4).map(|it| unit([it[0], it[1], it[2], it[3]]));
        units.map(|unit| char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
    };
    let text: String = match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] | [_, 0, 0, 0, ..] => wide(u32::from_le_bytes),
        [0, 0, ..] => wide(u32::from_be_bytes),
        [0xff, 0xfe, ..] | [_, 0, ..] => encoding_rs::UTF_16LE.decode(&bytes).0.into(),
        [0xfe, 0xff, ..] | [0, _, ..] => encoding_rs::UTF_16BE.decode(&bytes).0.into(),
        _ => match String::from_utf8(bytes) {
            Ok(text) => text,
            Err(error) => {
                return (encoding_rs::WINDOWS_1252.decode(error.as_bytes()).0.into(), true);
            }
        },
    };
    (text.strip_prefix(MARK).map(str::to_owned).unwrap_or(text), false)
}

impl Encoding {
    pub(crate) const UTF8: Encoding = Encoding { form: Form::Utf8, has_mark: false };

    pub(crate) fn encode(self, text: &str) -> Vec<u8> {
        let text: String = self.has_mark.then_some(MARK).into_iter().chain(text.chars()).collect();
        match self.form {
            Form::Utf8 => text.into_bytes(),
            Form::Utf16 { big_endian } => text
                .encode_utf16()
                .flat_map(if big_endian { u16::to_be_bytes } else { u16::to_le_bytes })
                .collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_comes_back() {
        for form in
            [Form::Utf8, Form::Utf16 { big_endian: false }, Form::Utf16 { big_endian: true }]
        {
            for has_mark in [false, true] {
                let encoding = Encoding { form, has_mark };
                assert_eq!(
                    decode(encoding.encode("check ⟨𝒜⟩ é")).unwrap(),
                    ("check ⟨𝒜⟩ é".to_owned(), encoding)
                );
            }
        }
    }

    #[test]
    fn what_cannot_be_read_is_named() {
        let error = |bytes: &[u8]| decode(bytes.to_vec()).unwrap_err();
        assert!(error(b"state caf\xe9").message.contains("Windows-1252"));
        assert_eq!(error(b"state caf\xe9").before, "state caf");
        assert!(error(b"\xff\xfe\0\0a\0\0\0").message.contains("UTF-32"));
        assert!(error(b"\xff\xfea\0b").message.contains("UTF-16"));
    }
}
