//! Errors and warnings, at their place in a source file.

use nchatl_syntax::Span;

use crate::term::MAX_PARTS;
use crate::tokens::Word;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Problem {
    /// 0 for the model, and from 1 for the files of formulas.
    pub file: usize,
    pub span: Span,
    pub message: String,
}

pub(crate) type Result<T> = std::result::Result<T, Problem>;

impl Problem {
    pub(crate) fn new(span: Span, message: impl Into<String>) -> Problem {
        Problem { file: 0, span, message: message.into() }
    }

    pub(crate) fn in_file(self, file: usize) -> Problem {
        Problem { file, ..self }
    }

    pub(crate) fn duplicate(name: Word<'_>) -> Problem {
        Problem::new(name.span, format!("`{}` is declared twice", name.text))
    }

    /// `what` is a kind of thing, such as "player".
    pub(crate) fn unknown<'a>(
        what: &str,
        name: Word<'_>,
        known: impl IntoIterator<Item = &'a str>,
    ) -> Problem {
        const LONGEST_COMPARED: usize = 100;
        let nearest = (known.into_iter())
            .filter(|known| known.len().max(name.text.len()) <= LONGEST_COMPARED)
            .map(|known| (strsim::damerau_levenshtein(known, name.text), known))
            .filter(|&(distance, _)| (1..=name.text.len().div_ceil(3)).contains(&distance))
            .min();
        let advice = nearest.map(|(_, meant)| format!("; did you mean `{meant}`?"));
        let advice = advice.unwrap_or_default();
        Problem::new(name.span, format!("there is no {what} called `{}`{advice}", name.text))
    }
}

pub(crate) fn too_large(span: Span) -> Problem {
    Problem::new(
        span,
        format!("written out, the model has more parts than the limit of {MAX_PARTS}"),
    )
}
