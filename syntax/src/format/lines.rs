//! Formatting some lines and leaving the rest.
//!
//! The tidy text has the same words and comments as the old one, in the same order; only the gaps
//! between them differ. So the whole text is laid out, and the gaps within the lines are taken from
//! it.

use super::format;
use crate::lexer::lex;
use crate::{Kind, Span, Token, Tree};

const LINE_ENDS: [char; 2] = ['\n', '\r'];

/// The replacements, in order, that tidy the lines that `selection` touches. A selection that ends
/// at the start of a line leaves that line out. `None` for broken text.
pub fn format_lines(tree: &Tree, selection: Span) -> Option<Vec<(Span, String)>> {
    let tidy = format(tree, None)?;
    let lexed = lex(&tidy);
    let old_gaps = gaps(&tree.text, &tree.tokens, &tree.comments);
    let new_gaps = gaps(&tidy, &lexed.tokens, &lexed.comments);
    let lines = whole_lines(&tree.text, selection);

    let mut replacements = Vec::new();
    for (old_gap, new_gap) in old_gaps.into_iter().zip(new_gaps) {
        let parts =
            match split_at_line_ends(&tree.text, old_gap).zip(split_at_line_ends(&tidy, new_gap)) {
                Some((old_parts, new_parts)) => old_parts.into_iter().zip(new_parts).collect(),
                None => vec![(old_gap, new_gap)],
            };
        for (old, new) in parts {
            let replacement = &tidy[new.range()];
            if lines.to(old) == lines && tree.source(old) != replacement {
                replacements.push((old, replacement.to_owned()));
            }
        }
    }
    Some(replacements)
}

/// What stands before, between and after the words and comments: space, and any `;`.
fn gaps(text: &str, tokens: &[Token], comments: &[Span]) -> Vec<Span> {
    let words = tokens.iter().filter(|token| token.kind != Kind::Semicolon).map(|token| token.span);
    let trimmed = |comment: &Span| {
        let length = text[comment.range()].trim_end().len();
        Span::new(comment.start(), comment.start() + length)
    };
    let mut kept: Vec<Span> = words.chain(comments.iter().map(trimmed)).collect();
    kept.sort_unstable();
    let starts = std::iter::once(0).chain(kept.iter().map(|span| span.end()));
    let ends = kept.iter().map(|span| span.start()).chain([text.len()]);
    starts.zip(ends).map(|(start, end)| Span::new(start, end)).collect()
}

/// A gap of several lines as the end of its first line, its line breaks, and the indentation of
/// its last line. A selection may cover some of these and not the others.
fn split_at_line_ends(text: &str, gap: Span) -> Option<[Span; 3]> {
    let breaks_start = gap.start() + text[gap.range()].find(LINE_ENDS)?;
    let breaks_end = gap.start() + text[gap.range()].rfind(LINE_ENDS)? + 1;
    Some([
        Span::new(gap.start(), breaks_start),
        Span::new(breaks_start, breaks_end),
        Span::new(breaks_end, gap.end()),
    ])
}

/// From the start of the first line to the end of the last, before its line break unless that ends
/// the text.
fn whole_lines(text: &str, selection: Span) -> Span {
    let start = text[..selection.start()].rfind(LINE_ENDS).map_or(0, |at| at + 1);
    let selected = without_line_break(&text[selection.range()]);
    let last = selection.start() + selected.len();
    let end = text[last..].find(LINE_ENDS).map_or(text.len(), |at| last + at);
    let is_last_line = without_line_break(&text[end..]).is_empty();
    Span::new(start, if is_last_line { text.len() } else { end })
}

fn without_line_break(line: &str) -> &str {
    line.strip_suffix("\r\n").or_else(|| line.strip_suffix(LINE_ENDS)).unwrap_or(line)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::parse;

    fn tidied(text: &str, selection: Span) -> String {
        let mut tidied = text.to_owned();
        for (span, replacement) in format_lines(&parse(text), selection).unwrap().iter().rev() {
            tidied.replace_range(span.range(), replacement);
        }
        tidied
    }

    #[test]
    fn changes_only_the_selected_lines() {
        let text = "agents  1 \nstate  q {\n      label  p ; // why  \n label  r\n}\n";
        let expected = "agents  1 \nstate  q {\n  label p // why\n label  r\n}\n";
        let line = Span::new(text.find("      label").unwrap(), text.find(" label  r").unwrap());
        assert_eq!(tidied(text, line), expected);
        assert_eq!(tidied(text, Span::at(line.start() + 8)), expected);
        assert_eq!(format_lines(&parse("check  (p"), Span::at(0)), None);
    }

    #[test]
    fn every_selection_leads_to_the_same_tidy_text() {
        let text = "\n\n// é \nconst n=2;agents n;\n\n\n\nstate s\n{\n\nlabel p /* a\n b */;label r}\n;\ncheck p&\n(r\n)\n\n";
        for text in
            [text.to_owned(), text.replace('\n', "\r\n"), format!("\u{feff}{}", text.trim())]
        {
            let tidy = format(&parse(&*text), None).unwrap();
            assert_eq!(tidied(&text, Span::new(0, text.len())), tidy);
            let offsets: Vec<usize> = text.char_indices().map(|(offset, _)| offset).collect();
            for (index, &start) in offsets.iter().enumerate() {
                for &end in &offsets[index..] {
                    let partly_tidy = tidied(&text, Span::new(start, end));
                    assert_eq!(
                        format(&parse(partly_tidy), None).as_ref(),
                        Some(&tidy),
                        "{start}..{end}"
                    );
                }
            }
        }
    }
}
