//! What the unit tests share.

use crate::{Analysis, Cancel, Edit, Memory, Settings, Spec};

/// A small game for a test to add a line to.
pub(crate) const GAME: &str = "\
const n = 10
agents n
// The careful ones.
coalition A = 1 .. 60%
coalition B = all \\ A
state q0 {
  actions stay, go
  when #go >= 80% -> q1
  else -> q0
}
state q1 { label p }
norm eta { forbid stay for B at q0 }
";

pub(crate) fn analyse(text: &str) -> Analysis {
    let analysis = Analysis::new(Spec::new(text, &[]), Settings::default());
    assert!(analysis.run(&mut Memory::default(), &Cancel::default(), &|_| ()));
    analysis
}

/// Analyses a text in which `$0` marks the cursor.
pub(crate) fn at_cursor(marked: &str) -> (Analysis, usize) {
    (analyse(&marked.replace("$0", "")), marked.find("$0").expect("a cursor mark"))
}

pub(crate) fn apply(text: &str, edits: &[Edit]) -> String {
    let mut edits = edits.to_vec();
    edits.sort_by_key(|edit| edit.span);
    edits.iter().rfold(text.to_owned(), |mut text, edit| {
        text.replace_range(edit.span.range(), &edit.text);
        text
    })
}
