//! Text that knows where it may be broken into lines.

/// The formatter's indentation comes on top of this.
const WIDTH: usize = 100;

pub(super) struct Phrase {
    before: String,
    parts: Vec<Phrase>,
    after: String,
    /// If it does not fit on one line, each part gets a line of its own between the brackets.
    is_block: bool,
    /// On one line.
    width: usize,
}

impl Phrase {
    pub(super) fn text(text: &str) -> Phrase {
        Phrase::row(Vec::new()).preceded_by(text)
    }

    /// A space or a line break stands between the parts.
    pub(super) fn row(parts: Vec<Phrase>) -> Phrase {
        let width = parts.iter().map(|part| part.width + 1).sum::<usize>().saturating_sub(1);
        Phrase { before: String::new(), parts, after: String::new(), is_block: false, width }
    }

    /// Each operand but the first starts with the operator, so that a broken line does too.
    pub(super) fn joined(operator: &str, operands: impl IntoIterator<Item = Phrase>) -> Phrase {
        let operator = format!("{operator} ");
        let parts = operands.into_iter().enumerate();
        Phrase::row(
            parts
                .map(|(place, it)| if place == 0 { it } else { it.preceded_by(&operator) })
                .collect(),
        )
    }

    pub(super) fn list(open: &str, items: Vec<Phrase>, close: &str) -> Phrase {
        let count = items.len();
        let parts = (1..)
            .zip(items)
            .map(|(number, it)| if number == count { it } else { it.followed_by(",") });
        Phrase::row(parts.collect()).preceded_by(open).followed_by(close)
    }

    pub(super) fn block(open: &str, items: Vec<Phrase>, close: &str) -> Phrase {
        Phrase { is_block: true, ..Phrase::list(open, items, close) }
    }

    pub(super) fn preceded_by(mut self, text: &str) -> Phrase {
        self.before.insert_str(0, text);
        self.width += text.len();
        self
    }

    pub(super) fn followed_by(mut self, text: &str) -> Phrase {
        self.after += text;
        self.width += text.len();
        self
    }

    pub(super) fn bracketed_if(self, is_needed: bool) -> Phrase {
        if is_needed { self.preceded_by("(").followed_by(")") } else { self }
    }

    /// For a line that has so many characters already.
    pub(super) fn lay_out(&self, mut column: usize) -> String {
        let mut text = String::new();
        self.write(&mut text, &mut column, false);
        text
    }

    fn write(&self, text: &mut String, column: &mut usize, is_flat: bool) {
        let is_flat = is_flat || *column + self.width <= WIDTH;
        let is_spread = self.is_block && !is_flat;
        let put = |piece: &str, text: &mut String, column: &mut usize| {
            *column = if piece == "\n" { 0 } else { *column + piece.len() };
            text.push_str(piece);
        };
        put(&self.before, text, column);
        let mut was_broken = false;
        for (place, part) in self.parts.iter().enumerate() {
            let overflows = !is_flat && (was_broken || *column + 1 + part.width > WIDTH);
            match place {
                _ if is_spread => put("\n", text, column),
                0 => {}
                _ => put(if overflows { "\n" } else { " " }, text, column),
            }
            was_broken = !part.parts.is_empty() && *column + part.width > WIDTH;
            part.write(text, column, is_flat);
        }
        if is_spread {
            put(",", text, column);
            put("\n", text, column);
        }
        put(&self.after, text, column);
    }
}
