//! Half-typed, mangled and oddly laid out text.

use nchatl_analysis::Notation;
use nchatl_analysis::features::formatted;
use nchatl_test_support::random::{self, Flavour};
use nchatl_test_support::{analyse, answers, exercise};

use crate::binary::{files, read, seeds};

const WITH_EVERYTHING: &str = "const n = 3 agents n // é\ncoalition 𝒜 = {1 .. ceil(50%)} ∖ ∅\n\
    state s[i: 0..1] { label p₁ if i = 0; actions a, b' for all\n when #a of 𝒜 ∈ 1..2 → s[i = 0 ? 1 : 0] else -> s[0] }\n\
    initial s[0] norm η { forbid a at s if i > 0 }\nformula f = ⟦1⟧(p₁ 𝒰 @s[1]) assert c: ⟨𝒜⟩ <<>> G !f under η at s";

fn at_every_offset_of_every_prefix(text: &str) {
    for (end, _) in text.char_indices().chain([(text.len(), ' ')]) {
        exercise::parser(&text[..end]);
        exercise::formatter(&text[..end]);
        exercise::analysis(&text[..end], 0..=end);
    }
}

#[test]
fn every_feature_on_every_prefix_of_a_spec_with_everything() {
    at_every_offset_of_every_prefix(WITH_EVERYTHING);
}

#[test]
fn every_feature_on_every_prefix_of_two_cases() {
    at_every_offset_of_every_prefix(&read("tests/cases/roles/pennies.nchatl"));
    at_every_offset_of_every_prefix(&read("tests/cases/errors/names.nchatl"));
}

#[test]
fn mangled_specs() {
    let specs: Vec<_> = files("tests/cases", "nchatl")
        .into_iter()
        .map(read)
        .chain([WITH_EVERYTHING.to_owned()])
        .collect();
    for seed in seeds(600) {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut pieces: Vec<_> = specs[random.usize(..specs.len())]
            .split_inclusive(|c: char| !c.is_alphanumeric())
            .collect();
        for _ in 0..random.usize(1..4) {
            let from = random.usize(..pieces.len());
            let to = random.usize(..pieces.len());
            pieces[to] = if random.bool() { pieces[from] } else { "" };
        }
        let text = pieces.concat();
        exercise::parser(&text);
        exercise::formatter(&text);
        exercise::analysis(&text, (0..8).map(|_| random.usize(..=text.len())));
    }
}

#[test]
fn inputs_that_fuzzing_found() {
    for path in files("fuzz/found", "nchatl") {
        let text = read(path);
        exercise::parser(&text);
        exercise::formatter(&text);
        exercise::analysis(&text, 0..=text.len());
    }
}

#[test]
fn formatting_keeps_every_comment_and_every_answer() {
    let gaps = [
        " ",
        " ",
        " ",
        " ",
        "  ",
        "\t",
        "\n",
        "\r\n\n\n",
        " // note\n",
        "\n// line\n",
        " /* aside */ ",
        " /* two\n   lines */\n",
    ];
    for seed in seeds(150) {
        let (mut random, plain) =
            (fastrand::Rng::with_seed(seed), random::model(seed, Flavour::TINY).to_string());
        let text: String = plain
            .split_whitespace()
            .flat_map(|word| [word, gaps[random.usize(..gaps.len())]])
            .collect();
        exercise::formatter(&text);
        let notation = [None, Some(Notation::Ascii), Some(Notation::Unicode)][seed as usize % 3];
        assert_eq!(
            answers(&analyse(&formatted(&text, notation).unwrap())),
            answers(&analyse(&plain)),
            "seed {seed}"
        );
    }
}
