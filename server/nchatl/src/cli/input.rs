//! Reading a spec from a file or standard input, and places in it as people count them.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

use nchatl_analysis::{Code, MAX_BYTES, Override, Span, Spec};
use ropey::Rope;

use crate::encoding::{Encoding, Undecodable, decode, decode_model};

pub(super) struct Input {
    /// The path as it was given.
    pub name: String,
    pub text: Arc<str>,
    pub encoding: Encoding,
    /// It is not Unicode, and its code page is a guess.
    pub is_guessed: bool,
    lines: Rope,
}

/// Why a file gives no text.
pub(super) struct Unreadable {
    pub name: String,
    pub code: &'static str,
    pub message: String,
    /// The line and column, if it is about one place.
    pub place: Option<(usize, usize)>,
}

pub(super) fn is_standard_input(path: &Path) -> bool {
    path == Path::new("-")
}

pub(super) fn read(path: &Path) -> Result<Input, Unreadable> {
    read_with(path, decode, "the .nchatl files")
}

/// Another checker's file, which is only read.
pub(super) fn read_model(path: &Path) -> Result<Input, Unreadable> {
    let mut is_guessed = false;
    let decode = |bytes| {
        let text;
        (text, is_guessed) = decode_model(bytes);
        Ok((text, Encoding::UTF8))
    };
    let input = read_with(path, decode, "the files")?;
    Ok(Input { is_guessed, ..input })
}

type Decoded = Result<(String, Encoding), Undecodable>;

fn read_with(
    path: &Path,
    decode: impl FnOnce(Vec<u8>) -> Decoded,
    wanted: &str,
) -> Result<Input, Unreadable> {
    let name = path.display().to_string();
    let unreadable = |code, message, place| Unreadable { name: name.clone(), code, message, place };
    let bytes = read_bytes(path).map_err(|error| match error.kind() {
        io::ErrorKind::FileTooLarge => unreadable(
            Code::Limit.as_str(),
            format!("the file is larger than the limit of {} MiB", MAX_BYTES >> 20),
            None,
        ),
        io::ErrorKind::NotFound => unreadable("io", "no such file".to_owned(), None),
        _ if path.is_dir() => {
            unreadable("io", format!("this is a directory (a folder); name {wanted} in it"), None)
        }
        _ => unreadable("io", format!("cannot read it: {error}"), None),
    })?;
    let (text, encoding) = decode(bytes).map_err(|error| {
        let place = line_and_column(&Rope::from_str(&error.before), error.before.len());
        unreadable(Code::Syntax.as_str(), error.message, Some(place))
    })?;
    Ok(Input { name, lines: Rope::from_str(&text), text: text.into(), encoding, is_guessed: false })
}

fn read_bytes(path: &Path) -> io::Result<Vec<u8>> {
    let (source, size): (Box<dyn Read>, _) = if is_standard_input(path) {
        (Box::new(io::stdin()), 0)
    } else {
        let file = File::open(path)?;
        let size = file.metadata()?.len();
        (Box::new(file), size)
    };
    let mut bytes = Vec::new();
    if size > MAX_BYTES as u64
        || source.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes)? > MAX_BYTES
    {
        return Err(io::ErrorKind::FileTooLarge.into());
    }
    Ok(bytes)
}

fn line_and_column(text: &Rope, offset: usize) -> (usize, usize) {
    let line = text.byte_to_line(offset);
    (line + 1, text.byte_to_char(offset) - text.line_to_char(line) + 1)
}

impl Input {
    /// Both from 1; columns count characters.
    pub(super) fn place(&self, offset: usize) -> (usize, usize) {
        line_and_column(&self.lines, offset)
    }

    /// A line, counted from 1, without its end.
    pub(super) fn line(&self, line: usize) -> Option<Span> {
        let start = self.lines.try_line_to_byte(line.checked_sub(1)?).ok()?;
        let end = self.lines.try_line_to_byte(line).ok()?;
        Some(Span::new(start, start + self.text[start..end].trim_end_matches(['\n', '\r']).len()))
    }
}

/// Says what is wrong if an override names a constant of none of the specs.
pub(super) fn unknown_override(specs: &[&Spec], overrides: &[Override]) -> Option<String> {
    overrides.iter().filter(|_| !specs.is_empty()).find_map(|Override { name, .. }| {
        let similar: Vec<_> =
            specs.iter().map(|spec| spec.has_constant(name).err()).collect::<Option<_>>()?;
        let advice =
            similar.into_iter().flatten().next().map(|meant| format!("; did you mean `{meant}`?"));
        Some(format!(
            "--set {name}: there is no `const` called `{name}`{}",
            advice.unwrap_or_default()
        ))
    })
}
