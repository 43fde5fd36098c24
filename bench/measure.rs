//! Timing, and the rows of the table.

use std::process::{Command, Stdio};
use std::time::Instant;

pub(crate) const BINARY: &str = env!("CARGO_BIN_EXE_nchatl");

pub(crate) fn seconds<T>(work: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    std::hint::black_box(work());
    start.elapsed().as_secs_f64()
}

pub(crate) fn percentile(mut times: Vec<f64>, share: f64) -> f64 {
    times.sort_by(f64::total_cmp);
    times[((times.len() - 1) as f64 * share).round() as usize]
}

pub(crate) fn median<T>(runs: usize, mut work: impl FnMut() -> T) -> f64 {
    percentile((0..runs).map(|_| seconds(&mut work)).collect(), 0.5)
}

/// The median time of each of two jobs. They take turns, so that a busy moment slows both.
pub(crate) fn medians<T>(runs: usize, mut job: impl FnMut(usize) -> T) -> [f64; 2] {
    let times: Vec<_> = (0..runs).map(|_| [0, 1].map(|which| seconds(|| job(which)))).collect();
    [0, 1].map(|which| percentile(times.iter().map(|pair| pair[which]).collect(), 0.5))
}

/// Runs `nchatl` as a whole process, which must succeed.
pub(crate) fn run_nchatl(arguments: &[&str]) {
    let status =
        Command::new(BINARY).args(arguments).stdout(Stdio::null()).stderr(Stdio::null()).status();
    assert!(status.unwrap().success(), "{arguments:?}");
}

/// With this in its environment, the benchmark only calls `weigh`.
pub(crate) const WEIGHING: &str = "NCHATL_WEIGHING";

/// The most bytes that `nchatl` holds. A child's peak counts its parent's, so a fresh process starts it.
pub(crate) fn peak_memory(arguments: &[&str]) -> i64 {
    let output =
        Command::new(std::env::current_exe().unwrap()).env(WEIGHING, "1").args(arguments).output();
    String::from_utf8(output.unwrap().stdout).unwrap().parse().unwrap()
}

pub(crate) fn weigh() {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    run_nchatl(&arguments.iter().map(String::as_str).collect::<Vec<_>>());
    // SAFETY: `rusage` is plain data, and the pointer is to a local.
    let usage = unsafe {
        let mut usage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_CHILDREN, &mut usage);
        usage
    };
    print!("{}", usage.ru_maxrss * if cfg!(target_os = "macos") { 1 } else { 1024 });
}

pub(crate) fn time(seconds: f64) -> String {
    match seconds {
        ..0.001 => format!("{:.2} ms", 1000.0 * seconds),
        ..0.01 => format!("{:.1} ms", 1000.0 * seconds),
        ..1.0 => format!("{:.0} ms", 1000.0 * seconds),
        _ => format!("{seconds:.1} s"),
    }
}

pub(crate) fn row(work: &str, measured: &str, ratio: &str, target: &str) {
    println!("| {work} | {measured} | {ratio} | {target} |");
}

pub(crate) fn ratio(first: f64, second: f64) -> String {
    let ratio = first / second;
    format!("{ratio:.*}×", usize::from(ratio < 100.0) + usize::from(ratio < 1.0))
}

/// A row that compares two times, with more to say of the first.
pub(crate) fn compare(work: &str, [first, second]: [f64; 2], more: &str, target: &str) {
    let measured = format!("{}{more} against {}", time(first), time(second));
    row(work, &measured, &ratio(first, second), target);
}
