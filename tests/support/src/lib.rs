//! What the tests, the benchmark and the fuzzers share. The judges here, `plain` and `paper`, have
//! a model of their own and use none of the product's code.

pub mod client;
pub mod exercise;
pub mod foreign;
pub mod linear;
pub mod model;
pub mod paper;
pub mod pieces;
pub mod plain;
mod print;
pub mod random;
pub mod structured;

use nchatl_analysis::{Analysis, Cancel, Memory, Settings, Spec, Verdict};

pub fn analyse(text: &str) -> Analysis {
    analyse_with(text, Settings::default(), &mut Memory::default())
}

pub fn analyse_with(text: &str, settings: Settings, memory: &mut Memory) -> Analysis {
    let analysis = Analysis::new(Spec::new(text, &[]), settings);
    assert!(analysis.run(memory, &Cancel::default(), &|_| ()));
    analysis
}

/// For each check, the names of the states where it holds, if it is answered.
pub fn answers(analysis: &Analysis) -> Vec<Option<Vec<String>>> {
    let states = |verdict| match verdict {
        Verdict::Answered { states, .. } => Some(analysis.state_names(&states).collect()),
        _ => None,
    };
    analysis.checks().into_iter().map(|check| states(check.verdict)).collect()
}
