//! Running CGAAL, MCMAS and nchatl on one model, each for a limited time.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use nchatl_analysis::{Analysis, Cancel, Memory, Settings, Spec};
use tempfile::NamedTempFile;

use crate::measure::{BINARY, percentile, row};

/// A run of less than so many seconds is made so many times, for a median. Even a long one is
/// repeated, as CGAAL's guided search takes another way each time.
const RUNS: [(f64, usize); 4] = [(0.1, 51), (0.5, 11), (10.0, 5), (f64::INFINITY, 3)];

/// What nchatl is asked for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Extent {
    AllStates,
    Start,
}

pub(crate) struct Answer {
    pub seconds: f64,
    /// For each formula; `None` where the tool gave no verdict.
    pub verdicts: Vec<Option<bool>>,
    /// What was timed, and the file that it reads.
    commands: Vec<Command>,
    _spec: Option<NamedTempFile>,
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

/// Repeats the runs in turns, so that a busy moment slows them all, and leaves each its median.
pub(crate) fn take_medians(answers: &mut [&mut Answer]) {
    let mut times: Vec<_> = answers.iter().map(|answer| vec![answer.seconds]).collect();
    for turn in 1..RUNS[0].1 {
        for (answer, times) in answers.iter_mut().zip(&mut times) {
            if RUNS.iter().any(|&(seconds, runs)| answer.seconds < seconds && turn < runs) {
                // A run that is cut short counts as what it had, which can only flatter it.
                let limit = answer.seconds.max(10.0);
                let each = answer.commands.iter_mut().map(|command| run(command, limit));
                times.push(each.map(|run| run.map_or(limit, |(seconds, _)| seconds)).sum());
            }
        }
    }
    for (answer, times) in answers.iter_mut().zip(times) {
        answer.seconds = percentile(times, 0.5);
    }
}

fn command<'a>(program: &Path, arguments: impl IntoIterator<Item = &'a OsStr>) -> Command {
    let mut command = Command::new(program);
    command.args(arguments).stdout(Stdio::piped()).stderr(Stdio::null());
    command
}

/// The seconds that it took and what it printed, unless it ran out of time.
fn run(command: &mut Command, limit: f64) -> Option<(f64, String)> {
    let start = Instant::now();
    let mut child = command.spawn().unwrap();
    let output = child.stdout.take().unwrap();
    let (sender, printed) = std::sync::mpsc::channel();
    std::thread::spawn(move || sender.send(std::io::read_to_string(output).unwrap()));
    let printed = printed.recv_timeout(Duration::from_secs_f64(limit)).ok();
    let seconds = start.elapsed().as_secs_f64();
    child.kill().and_then(|()| child.wait()).unwrap();
    Some((seconds, printed?))
}

pub(crate) fn cgaal(
    binary: &Path,
    [model, formula]: &[PathBuf; 2],
    strategy: &str,
    limit: f64,
) -> Option<Answer> {
    let mut checking = command(binary, ["check".as_ref(), model.as_os_str(), formula.as_os_str()]);
    checking.args(["--search-strategy", strategy]);
    let (seconds, printed) = run(&mut checking, limit)?;
    let (_, verdict) = printed.split_once("satisfies formula: ")?;
    let verdicts = vec![Some(verdict.starts_with("true"))];
    Some(Answer { seconds, verdicts, commands: vec![checking], _spec: None })
}

/// If it crashes, these are the verdicts up to there.
pub(crate) fn mcmas(binary: &Path, model: &Path, limit: f64) -> Option<Answer> {
    let mut checking = command(binary, [model.as_os_str()]);
    let (seconds, printed) = run(&mut checking, limit)?;
    let verdicts = printed
        .lines()
        .filter(|line| line.ends_with(" in the model"))
        .map(|line| Some(line.contains(", is TRUE")));
    Some(Answer { seconds, verdicts: verdicts.collect(), commands: vec![checking], _spec: None })
}

/// The time of `nchatl import` and `nchatl check` together.
pub(crate) fn ours(files: &[PathBuf], extent: Extent, limit: f64) -> Option<Answer> {
    let mut importing = command(BINARY.as_ref(), ["import".as_ref()]);
    importing.args(files);
    let (import_time, spec) = run(&mut importing, limit).filter(|(_, spec)| !spec.is_empty())?;
    let file = NamedTempFile::new().unwrap();
    std::fs::write(&file, &spec).unwrap();
    let mut checking = command(BINARY.as_ref(), ["check".as_ref(), file.path().as_os_str()]);
    checking.args((extent == Extent::Start).then_some("--initially"));
    let (check_time, _) =
        run(&mut checking, limit).filter(|(_, printed)| !printed.contains("not checked"))?;
    Some(Answer {
        seconds: import_time + check_time,
        verdicts: verdicts(&spec, extent),
        commands: vec![importing, checking],
        _spec: Some(file),
    })
}

/// For each formula of the model, also those that were not imported.
fn verdicts(spec: &str, extent: Extent) -> Vec<Option<bool>> {
    let new = if extent == Extent::Start { Analysis::of_start } else { Analysis::new };
    let analysis = new(Spec::new(spec, &[]), Settings::default());
    analysis.run(&mut Memory::default(), &Cancel::default(), &|_| ());
    let mut checks = (0..).map(|check| analysis.holds_initially(check));
    let formulas = spec
        .lines()
        .filter(|line| line.starts_with("check ") || line.starts_with("// Not imported"));
    formulas.map(|line| line.starts_with("check ").then(|| checks.next()?).flatten()).collect()
}
