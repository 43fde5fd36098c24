//! What a name may look like, and when two spellings are the same name.

use std::borrow::Cow;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use unicode_normalization::UnicodeNormalization;

use crate::Temporal;

/// Equal for two occurrences exactly when they are the same name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol(u32);

/// Interned first, so that a symbol alone tells whether it is an operator inside formulas.
const TEMPORAL_NAMES: [(&str, Temporal); 5] = [
    ("X", Temporal::Next),
    ("G", Temporal::Always),
    ("F", Temporal::Eventually),
    ("U", Temporal::Until),
    ("𝒰", Temporal::Until),
];

impl Symbol {
    pub(crate) fn temporal(self) -> Option<Temporal> {
        TEMPORAL_NAMES.get(self.0 as usize).map(|&(_, operator)| operator)
    }
}

#[derive(Debug)]
pub(crate) struct Interner(IndexSet<Box<str>, FxBuildHasher>);

impl Interner {
    pub(crate) fn new() -> Interner {
        Interner(TEMPORAL_NAMES.iter().map(|&(name, _)| name.into()).collect())
    }

    pub(crate) fn intern(&mut self, written: &str) -> Symbol {
        let key = key(written);
        let index = self.0.get_index_of(&*key).unwrap_or_else(|| self.0.insert_full(key.into()).0);
        Symbol(index as u32)
    }

    /// The symbol that `intern` would give, without keeping it.
    pub(crate) fn peek(&self, written: &str) -> Symbol {
        Symbol(self.0.get_index_of(&*key(written)).unwrap_or(self.0.len()) as u32)
    }
}

/// The name as it is printed: in NFC, with a pasted curly quote as the prime it stands for.
pub(crate) fn spelling(written: &str) -> Cow<'_, str> {
    if written.is_ascii() {
        return written.into();
    }
    written.nfc().map(|c| if matches!(c, '’' | '‘') { '\'' } else { c }).collect()
}

fn key(written: &str) -> Cow<'_, str> {
    match spelling(written) {
        Cow::Owned(name) => name.replace('′', "'").replace('″', "''").into(),
        ascii => ascii,
    }
}

/// The length in bytes of the name that `text` starts with; 0 if there is none.
pub(crate) fn name_length(text: &str) -> usize {
    if !text.starts_with(|c| c == '_' || unicode_ident::is_xid_start(c)) {
        return 0;
    }
    let rest = text
        .trim_start_matches(|c| unicode_ident::is_xid_continue(c) || ('₀'..='₉').contains(&c))
        .trim_start_matches(['\'', '′', '″', '’', '‘']);
    text.len() - rest.len()
}
