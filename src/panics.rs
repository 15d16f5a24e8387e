//! Keeps a bug in one piece from ending the others.

use std::panic::{AssertUnwindSafe, catch_unwind};

/// Runs `work`, and returns `None` if it panics. The panic hook has reported the bug by then.
///
/// What `work` was changing may be left half changed. On stage that is better than stopping.
pub fn contain<T>(work: impl FnOnce() -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(work)).ok()
}
