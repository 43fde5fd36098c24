//! A document's text, with positions as the client counts them.

use std::fmt;

use nchatl_analysis::Span;
use ropey::Rope;
use tower_lsp::lsp_types::{Position, PositionEncodingKind, Range};

/// What a column counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Unit {
    Utf8,
    #[default]
    Utf16,
    Utf32,
}

impl Unit {
    pub(super) const ALL: [Unit; 3] = [Unit::Utf8, Unit::Utf16, Unit::Utf32];

    pub(super) fn kind(self) -> PositionEncodingKind {
        match self {
            Unit::Utf8 => PositionEncodingKind::UTF8,
            Unit::Utf16 => PositionEncodingKind::UTF16,
            Unit::Utf32 => PositionEncodingKind::UTF32,
        }
    }
}

/// Cheap to clone.
#[derive(Clone)]
pub(super) struct Text {
    rope: Rope,
    unit: Unit,
}

impl Text {
    pub(super) fn new(text: &str, unit: Unit) -> Text {
        Text { rope: Rope::from_str(text), unit }
    }

    /// Replaces a range, or without one the whole text.
    pub(super) fn apply(&mut self, range: Option<Range>, replacement: &str) {
        let Some(range) = range else {
            self.rope = Rope::from_str(replacement);
            return;
        };
        let span = self.span(range);
        let start = self.rope.byte_to_char(span.start());
        self.rope.remove(start..self.rope.byte_to_char(span.end()));
        self.rope.insert(start, replacement);
    }

    /// A position past the end of its line or of the text means that end; one inside a character,
    /// its start.
    pub(super) fn offset(&self, position: Position) -> usize {
        let Some(line) = self.rope.get_line(position.line as usize) else {
            return self.rope.len_bytes();
        };
        let backwards = line.chars_at(line.len_chars()).reversed();
        let line_end = backwards.take_while(|c| matches!(c, '\n' | '\r')).count();
        let line = line.slice(..line.len_chars() - line_end);
        let column = position.character as usize;
        let character = match self.unit {
            Unit::Utf8 => line.byte_to_char(column.min(line.len_bytes())),
            Unit::Utf16 => line.utf16_cu_to_char(column.min(line.len_utf16_cu())),
            Unit::Utf32 => column.min(line.len_chars()),
        };
        self.rope.line_to_byte(position.line as usize) + line.char_to_byte(character)
    }

    pub(super) fn span(&self, range: Range) -> Span {
        Span::at(self.offset(range.start)).to(Span::at(self.offset(range.end)))
    }

    pub(super) fn position(&self, offset: usize) -> Position {
        let line = self.rope.byte_to_line(offset);
        let before = self.rope.byte_slice(self.rope.line_to_byte(line)..offset);
        let column = match self.unit {
            Unit::Utf8 => before.len_bytes(),
            Unit::Utf16 => before.len_utf16_cu(),
            Unit::Utf32 => before.len_chars(),
        };
        Position::new(line as u32, column as u32)
    }

    pub(super) fn range(&self, span: Span) -> Range {
        Range::new(self.position(span.start()), self.position(span.end()))
    }
}

impl fmt::Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.rope.fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_the_negotiated_unit() {
        let text = "a\r\n⟨𝒜\u{2028}\u{c}x\ry";
        let x = text.find('x').unwrap();
        for (unit, column) in [(Unit::Utf8, 11), (Unit::Utf16, 5), (Unit::Utf32, 4)] {
            assert_eq!(Text::new(text, unit).position(x), Position::new(1, column));
            assert_eq!(Text::new(text, unit).offset(Position::new(1, column)), x);
            assert_eq!(Text::new(text, unit).position(text.len()), Position::new(2, 1));
        }
    }

    #[test]
    fn positions_out_of_range_are_clamped() {
        let text = Text::new("𝒜b\r\nc", Unit::Utf16);
        assert_eq!(
            [(0, 1), (0, 99), (1, u32::MAX), (9, 0)]
                .map(|(line, column)| text.offset(Position::new(line, column))),
            [0, 5, 8, 8]
        );
    }
}
