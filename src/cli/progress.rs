//! Shows that a bake is under way: as a bar on a terminal, and as a line now and then in a log.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::terminal::say;

/// Shorter work shows no bar.
const MOMENT: Duration = Duration::from_millis(200);
/// After this long with nothing done, the wait is explained.
const LONG_WAIT: Duration = Duration::from_secs(3);
const BETWEEN_LINES: Duration = Duration::from_secs(10);

/// Runs `work`, which reports the share that it has done. `waiting` says what it may be at before the first of that.
pub fn shown<T>(waiting: &str, work: impl FnOnce(&dyn Fn(f64)) -> T) -> T {
    let (sender, shares) = channel();
    // A driver may compile a shader for minutes and never return to us, so the showing has a thread of its own.
    let show = move || {
        let style = ProgressStyle::with_template("{wide_bar} {percent}%, {eta} left")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = ProgressBar::with_draw_target(Some(1000), ProgressDrawTarget::stderr()).with_style(style);
        let (start, mut done, mut next_line) = (Instant::now(), 0.0_f64, LONG_WAIT);
        loop {
            match shares.recv_timeout(MOMENT) {
                Ok(share) => done = share,
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return bar.finish_and_clear(),
            }
            let elapsed = start.elapsed();
            if elapsed > MOMENT {
                bar.set_position((done * 1000.0) as u64);
            }
            if elapsed > next_line {
                next_line = elapsed + BETWEEN_LINES;
                match done {
                    0.0 => bar.suspend(|| say(format_args!("{waiting} ({} s)", elapsed.as_secs()))),
                    _ if bar.is_hidden() => {
                        say(format_args!("{:.0}% done ({} s)", done * 100.0, elapsed.as_secs()))
                    }
                    _ => {}
                }
            }
        }
    };
    std::thread::scope(|scope| {
        // Without the thread a bake still works, and only shows nothing.
        let _ = std::thread::Builder::new().spawn_scoped(scope, show);
        work(&move |share| _ = sender.send(share))
    })
}
