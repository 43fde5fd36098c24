//! A bar on the terminal, for work that takes long enough to need one.

use std::io::{IsTerminal, stderr};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

const DELAY: Duration = Duration::from_millis(300);
const TICK: Duration = Duration::from_millis(100);

/// Runs `work`, which may move the bar; the bar is gone afterwards.
pub(super) fn with_bar<T>(message: &str, work: impl FnOnce(&ProgressBar) -> T) -> T {
    let bar = ProgressBar::hidden().with_message(message.to_owned());
    if !stderr().is_terminal() {
        return work(&bar);
    }
    bar.set_length(1);
    bar.set_style(
        ProgressStyle::with_template("{spinner} {bar:24} {elapsed:>3} {wide_msg}")
            .expect("the template is valid"),
    );
    let (running, stopped) = channel::<()>();
    std::thread::scope(|scope| {
        let bar = &bar;
        scope.spawn(move || {
            if stopped.recv_timeout(DELAY) == Err(RecvTimeoutError::Timeout) {
                bar.set_draw_target(ProgressDrawTarget::stderr());
                while stopped.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                    bar.tick();
                }
                bar.finish_and_clear();
            }
        });
        let _running = running;
        work(bar)
    })
}
