//! Keeps a bug in one piece from ending the others.

use std::panic::{AssertUnwindSafe, catch_unwind};

/// Runs `work`, and returns `None` if it panics. The panic hook has reported the bug by then.
///
/// What `work` was changing may be left half changed. On stage that is better than stopping.
pub fn contain<T>(work: impl FnOnce() -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(work)).ok()
}

/// A place where a test can make a debug build panic. It does nothing in a release build.
///
/// `KEYWAVE_FAIL_AT` names the place. SIGUSR1 then makes it fail once, and SIGUSR2 every time.
#[inline]
pub fn failpoint(name: &str) {
    #[cfg(all(debug_assertions, unix))]
    assert!(!failpoints::is_due(name), "a test asked for a failure at {name}");
    _ = name;
}

/// To be called before any failpoint is meant to fire.
pub fn arm_failpoints() {
    #[cfg(all(debug_assertions, unix))]
    failpoints::arm();
}

#[cfg(all(debug_assertions, unix))]
mod failpoints {
    use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
    use std::sync::{Arc, OnceLock};

    use signal_hook::consts::{SIGUSR1, SIGUSR2};

    /// The place, and whether it is to fail once and always.
    static ARMED: OnceLock<(String, [Arc<AtomicBool>; 2])> = OnceLock::new();

    pub fn arm() {
        let Ok(place) = std::env::var("KEYWAVE_FAIL_AT") else { return };
        let (_, flags) = ARMED.get_or_init(|| (place, Default::default()));
        for (signal, flag) in [SIGUSR1, SIGUSR2].into_iter().zip(flags) {
            _ = signal_hook::flag::register(signal, flag.clone());
        }
    }

    pub fn is_due(name: &str) -> bool {
        ARMED
            .get()
            .is_some_and(|(place, [once, always])| place == name && (once.swap(false, Relaxed) || always.load(Relaxed)))
    }
}
