//! Models for other checkers to specs: text → tree → draft → text. Nothing here checks a game.

mod bounds;
mod draft;
mod expression;
mod formula;
mod ispl;
mod lcgs;
mod names;
mod print;
mod problem;
mod share;
mod term;
mod tokens;

pub use problem::Problem;

use nchatl_syntax::Span;
use problem::Result;

/// The most bytes in a model or a file of formulas.
pub const MAX_BYTES: usize = 8 << 20;

/// Enough for the deepest nesting that is accepted, whichever thread calls.
const STACK_BYTES: usize = 32 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// CGAAL's.
    Lcgs,
    /// MCMAS's.
    Ispl,
}

#[derive(Clone, Copy, Debug)]
pub struct Source<'a> {
    /// A file of formulas gives this name to its check.
    pub name: &'a str,
    pub text: &'a str,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Imported {
    pub spec: String,
    pub warnings: Vec<Problem>,
}

/// Gives, for each check of a spec, whether it is known to hold at the start. The importer asks it
/// whether play can get stuck, and leaves out the rules for that if not. `false` is always safe.
pub type Prover<'a> = &'a dyn Fn(&str) -> Vec<bool>;

impl Language {
    /// By the file's extension, or else by how its text starts.
    pub fn of(model: Source<'_>) -> Option<Language> {
        let extension = model.name.rsplit_once('.').map(|(_, it)| it.to_ascii_lowercase());
        match extension.as_deref() {
            Some("lcgs") => Some(Language::Lcgs),
            Some("ispl") => Some(Language::Ispl),
            _ if ispl::is_recognised(model.text) => Some(Language::Ispl),
            _ if model.text.contains("endtemplate") => Some(Language::Lcgs),
            _ => None,
        }
    }
}

/// A formatted spec with the model's game, and a check for each formula that NCHATL can say.
pub fn import(
    language: Language,
    model: Source<'_>,
    formulas: &[Source<'_>],
    prover: Prover<'_>,
) -> Result<Imported> {
    let mut sources = std::iter::once(&model).chain(formulas);
    if let Some(file) = sources.position(|source| source.text.len() > MAX_BYTES) {
        let message = format!("the file is larger than the limit of {} MiB", MAX_BYTES >> 20);
        return Err(Problem::new(Span::at(0), message).in_file(file));
    }
    stacker::maybe_grow(STACK_BYTES, STACK_BYTES, || {
        let (draft, warnings) = match language {
            Language::Lcgs => lcgs::translate(model.text, formulas)?,
            Language::Ispl if formulas.is_empty() => ispl::translate(model.text, prover)?,
            Language::Ispl => {
                let message = "an ISPL model has its formulas in its own `Formulae` section, so it takes no other file";
                return Err(Problem::new(Span::at(0), message).in_file(1));
            }
        };
        Ok(Imported { spec: print::spec(draft)?, warnings })
    })
}
