//! Turns wgpu's panic on a lost device into an error.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

thread_local! {
    /// Set while this thread is inside `unless_lost`, so that the panic hook prints nothing.
    static IS_EXPECTED: Cell<bool> = const { Cell::new(false) };
}

/// Runs a wgpu call that panics if the device is lost. Returns `None` if the call panics, and prints no panic message.
/// Panics outside such a call still go to the previous panic hook.
pub fn unless_lost<T>(call: impl FnOnce() -> T) -> Option<T> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !IS_EXPECTED.get() {
                report(panic);
            }
        }));
    });
    IS_EXPECTED.set(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(call));
    IS_EXPECTED.set(false);
    outcome.ok()
}
