//! The benchmark. It prints the tables of `docs/performance.md`; arguments choose among its parts.

mod agents;
mod agreement;
mod cliffs;
mod crowds;
mod editing;
mod imports;
mod measure;
mod outsiders;
mod peers;
mod plot;
mod scalable;
mod sizes;
mod structure;
mod synthesis;

const PARTS: [(&str, fn()); 16] = [
    ("agents", agents::run),
    ("random", agents::random_games),
    ("peers", peers::run),
    ("sizes", sizes::run),
    ("cliffs", cliffs::run),
    ("structure", structure::run),
    ("crowds", crowds::run),
    ("random-crowds", crowds::random),
    ("synthesis", synthesis::run),
    ("random-synthesis", synthesis::random),
    ("cgaal", imports::against_cgaal),
    ("beyond-cgaal", imports::beyond_cgaal),
    ("mcmas", imports::against_mcmas),
    ("agreement", agreement::run),
    ("editing", editing::run),
    ("plot", plot::run),
];

fn main() {
    if std::env::var_os(measure::WEIGHING).is_some() {
        return measure::weigh();
    }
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
