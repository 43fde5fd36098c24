//! Running CGAAL, MCMAS and nchatl on one model, each for a limited time.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use crate::measure::{BINARY, percentile, row};

/// A run that is quicker than so many seconds is repeated, for a median.
const BRIEF: f64 = 0.3;
const REPEATS: usize = 9;

/// So is a longer one, less often: CGAAL's guided search takes another way each time.
const MODERATE: f64 = 10.0;
const FEW_REPEATS: usize = 4;

pub(crate) struct Answer {
    pub seconds: f64,
    /// For each formula; `None` where the tool gave no verdict.
    pub verdicts: Vec<Option<bool>>,
}

impl Answer {
    /// How many formulas both have answered. It panics if they differ on one.
    pub(crate) fn expect_agreement(&self, other: &Answer, work: &str) -> usize {
        let both: Vec<_> = self
            .verdicts
            .iter()
            .zip(&other.verdicts)
            .filter_map(|(one, other)| one.zip(*other))
            .collect();
        assert!(
            both.iter().all(|(one, other)| one == other),
            "{work}: {:?} against {:?}",
            self.verdicts,
            other.verdicts
        );
        both.len()
    }
}

/// The path in an environment variable. Without one, a row says what is left out.
pub(crate) fn path_in(variable: &str) -> Option<PathBuf> {
    let path = std::env::var_os(variable).map(PathBuf::from);
    if path.is_none() {
        row("A peer's models", &format!("not run: set `{variable}`"), "", "");
    }
    path
}

/// The seconds that it took and what it printed, unless it ran out of time.
fn run(program: &Path, arguments: &[&OsStr], limit: f64) -> Option<(f64, String)> {
    let start = Instant::now();
    let mut child = Command::new(program)
        .args(arguments)
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let output = child.stdout.take().unwrap();
    let (sender, printed) = std::sync::mpsc::channel();
    std::thread::spawn(move || sender.send(std::io::read_to_string(output).unwrap()));
    let printed = printed.recv_timeout(Duration::from_secs_f64(limit)).ok();
    let seconds = start.elapsed().as_secs_f64();
    child.kill().and_then(|()| child.wait()).unwrap();
    Some((seconds, printed?))
}

/// With less patience than a few seconds, only the verdicts matter.
fn timed(program: &Path, arguments: &[&OsStr], limit: f64) -> Option<(f64, String)> {
    let (first, printed) = run(program, arguments, limit)?;
    let repeats = match first {
        _ if limit <= MODERATE => 0,
        ..BRIEF => REPEATS,
        ..MODERATE => FEW_REPEATS,
        _ => 0,
    };
    // A repeat that is cut short counts as what it had, which can only flatter it.
    let once_more = |_| run(program, arguments, MODERATE).map_or(MODERATE, |(seconds, _)| seconds);
    let again = (0..repeats).map(once_more);
    Some((percentile(again.chain([first]).collect(), 0.5), printed))
}

pub(crate) fn cgaal(
    binary: &Path,
    [model, formula]: &[PathBuf; 2],
    strategy: &str,
    limit: f64,
) -> Option<Answer> {
    let arguments = [
        "check".as_ref(),
        model.as_os_str(),
        formula.as_os_str(),
        "--search-strategy".as_ref(),
        strategy.as_ref(),
    ];
    let (seconds, printed) = timed(binary, &arguments, limit)?;
    let (_, verdict) = printed.split_once("satisfies formula: ")?;
    Some(Answer { seconds, verdicts: vec![Some(verdict.starts_with("true"))] })
}

/// If it crashes, these are the verdicts up to there.
pub(crate) fn mcmas(binary: &Path, model: &Path, limit: f64) -> Option<Answer> {
    let (seconds, printed) = timed(binary, &[model.as_os_str()], limit)?;
    let verdicts = printed
        .lines()
        .filter(|line| line.ends_with(" in the model"))
        .map(|line| Some(line.contains(", is TRUE")));
    Some(Answer { seconds, verdicts: verdicts.collect() })
}

/// The time of `nchatl import` and `nchatl check` together.
pub(crate) fn ours(files: &[PathBuf], limit: f64) -> Option<Answer> {
    let arguments: Vec<_> =
        std::iter::once("import".as_ref()).chain(files.iter().map(|it| it.as_os_str())).collect();
    let (importing, spec) =
        timed(BINARY.as_ref(), &arguments, limit).filter(|(_, spec)| !spec.is_empty())?;
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, &spec).unwrap();
    let (checking, _) = timed(BINARY.as_ref(), &["check".as_ref(), file.path().as_os_str()], limit)
        .filter(|(_, printed)| !printed.contains("not checked"))?;
    let analysis = nchatl_test_support::analyse(&spec);
    let mut checks = (0..).map(|check| analysis.holds_initially(check));
    let formulas = spec
        .lines()
        .filter(|line| line.starts_with("check ") || line.starts_with("// Not imported"));
    let verdicts =
        formulas.map(|line| line.starts_with("check ").then(|| checks.next()?).flatten());
    Some(Answer { seconds: importing + checking, verdicts: verdicts.collect() })
}
