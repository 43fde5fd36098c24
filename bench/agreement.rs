//! Whether the peers and nchatl give the same verdicts. Any difference is a panic.

use std::path::{Path, PathBuf};

use nchatl_test_support::foreign;

use crate::measure::row;
use crate::outsiders::{Answer, Extent, cgaal, mcmas, ours, path_in};

const SEEDS: u64 = 300;

/// Seconds for one question.
const PATIENCE: f64 = 2.0;

fn files(folder: &Path, depth: usize, extension: &str) -> Vec<PathBuf> {
    let all = walkdir::WalkDir::new(folder)
        .max_depth(depth)
        .sort_by_file_name()
        .into_iter()
        .map(|it| it.unwrap().into_path());
    all.filter(|path| path.extension().is_some_and(|it| it == extension)).collect()
}

fn report(work: &str, agreed: usize) {
    assert!(agreed > 0, "{work}: nothing was compared");
    row(work, &format!("the same verdict on all {agreed} formulas that both answer"), "", "");
}

/// How many of the peer's verdicts were compared, with those for all states or for the start alone.
fn compare(theirs: &Answer, files: &[PathBuf]) -> Option<usize> {
    let ours = [Extent::AllStates, Extent::Start].map(|it| ours(files, it, 5.0 * PATIENCE));
    ours.iter().flatten().map(|ours| theirs.expect_agreement(ours, &format!("{files:?}"))).max()
}

pub(crate) fn run() {
    let folder = tempfile::tempdir().unwrap();
    let saved = |name: &str, text: &str| {
        std::fs::write(folder.path().join(name), text).unwrap();
        folder.path().join(name)
    };
    if let Some(binary) = path_in("CGAAL") {
        let agreed =
            |files: [PathBuf; 2]| compare(&cgaal(&binary, &files, "ihs", PATIENCE)?, &files);
        let mut random = 0;
        for case in (0..SEEDS).map(foreign::lcgs::case).filter(|case| !case.can_halt) {
            let questions = case
                .formulas
                .iter()
                .map(|formula| [saved("model.lcgs", &case.model), saved("formula.atl", formula)]);
            random += questions.filter_map(agreed).sum::<usize>();
        }
        report(&format!("CGAAL, {SEEDS} random models"), random);
        if let Some(examples) = path_in("CGAAL_EXAMPLES") {
            let questions = files(&examples, 3, "lcgs").into_iter().flat_map(|model| {
                files(model.parent().unwrap(), 1, "atl")
                    .into_iter()
                    .map(move |formula| [model.clone(), formula])
            });
            report(
                "CGAAL, each example with each formula beside it",
                questions.filter_map(agreed).sum(),
            );
        }
    }
    if let Some(binary) = path_in("MCMAS") {
        let agreed = |model: PathBuf| compare(&mcmas(&binary, &model, 5.0 * PATIENCE)?, &[model]);
        let random = (0..SEEDS).map(|seed| saved("model.ispl", &foreign::ispl::case(seed).model));
        report(&format!("MCMAS, {SEEDS} random models"), random.filter_map(agreed).sum());
        if let Some(examples) = path_in("MCMAS_EXAMPLES") {
            report(
                "MCMAS, its examples",
                files(&examples, 1, "ispl").into_iter().filter_map(agreed).sum(),
            );
        }
    }
}
