//! Shows the progress of a bake or a render: as a bar on a terminal, and otherwise as an occasional log line.

use std::ops::ControlFlow;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::terminal::say;
use crate::compile::{FlatGraph, Source};

/// The longest time between updates of the bar. Work that finishes sooner than this shows no bar.
const REDRAW_INTERVAL: Duration = Duration::from_millis(200);
/// The delay before the first log line. If there is no progress by then, that line explains the wait.
const LONG_WAIT: Duration = Duration::from_secs(3);
const LOG_INTERVAL: Duration = Duration::from_secs(10);

/// Computes the rasters that `outputs` read at the graph's time, and shows the progress of that. It leaves any error to
/// the command that needs them.
pub fn compute_rasters(flat: &FlatGraph, outputs: &[(String, Source)]) {
    if flat.has_rasters() {
        let report = |show: &dyn Fn(f64), fraction| (show(fraction), ControlFlow::Continue(())).1;
        _ = shown("still computing rasters", |show| {
            flat.compute_rasters(outputs, true, &mut |it| report(show, it))
        });
    }
}

/// Runs `work`, and passes it a callback for reporting the fraction that is done. `wait_message` is printed if the
/// first report takes long to arrive.
pub fn shown<T>(wait_message: &str, work: impl FnOnce(&dyn Fn(f64)) -> T) -> T {
    let (sender, receiver) = channel();
    // A driver can block the calling thread for minutes while it compiles a shader, so another thread shows progress.
    let show = move || {
        let style = ProgressStyle::with_template("{wide_bar} {percent}%, {eta} left")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = ProgressBar::with_draw_target(Some(1000), ProgressDrawTarget::stderr()).with_style(style);
        let (start, mut done, mut next_line) = (Instant::now(), 0.0_f64, LONG_WAIT);
        loop {
            match receiver.recv_timeout(REDRAW_INTERVAL) {
                Ok(fraction) => done = fraction,
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return bar.finish_and_clear(),
            }
            let elapsed = start.elapsed();
            if elapsed > REDRAW_INTERVAL {
                bar.set_position((done * 1000.0) as u64);
            }
            if elapsed > next_line {
                next_line = elapsed + LOG_INTERVAL;
                match done {
                    0.0 => bar.suspend(|| say(format_args!("{wait_message} ({} s)", elapsed.as_secs()))),
                    _ if bar.is_hidden() => {
                        say(format_args!("{:.0}% done ({} s)", done * 100.0, elapsed.as_secs()))
                    }
                    _ => {}
                }
            }
        }
    };
    std::thread::scope(|scope| {
        // If the thread cannot start, the work still runs, without showing progress.
        let _ = std::thread::Builder::new().spawn_scoped(scope, show);
        work(&move |fraction| _ = sender.send(fraction))
    })
}
