//! The benchmark. It prints the tables of `docs/performance.md`; arguments choose among its parts.

mod agents;
mod cliffs;
mod editing;
mod measure;
mod peers;
mod plot;
mod sizes;
mod structure;

const PARTS: [(&str, fn()); 8] = [
    ("agents", agents::run),
    ("random", agents::random_games),
    ("peers", peers::run),
    ("sizes", sizes::run),
    ("cliffs", cliffs::run),
    ("structure", structure::run),
    ("editing", editing::run),
    ("plot", plot::run),
];

fn main() {
    let chosen: Vec<_> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    assert!(
        chosen.iter().all(|name| PARTS.iter().any(|(part, _)| part == name)),
        "the parts are {:?}",
        PARTS.map(|(part, _)| part)
    );
    std::env::set_current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../..")).unwrap();
    println!("| Work | Measured | Ratio | Target |\n|---|---|---|---|");
    PARTS
        .iter()
        .filter(|(part, _)| chosen.is_empty() || chosen.iter().any(|name| name == part))
        .for_each(|(_, run)| run());
}
