//! Real-time scheduling for the audio thread.
//!
//! Only Linux needs help: macOS runs audio threads so already, and cpal sees to Windows.

#[cfg(target_os = "linux")]
pub use linux::Priority;
#[cfg(not(target_os = "linux"))]
pub use managed::Priority;

#[cfg(target_os = "linux")]
mod linux {
    use std::sync::OnceLock;
    use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

    use audio_thread_priority::{self as scheduler, RtPriorityThreadInfo};
    use rustix::thread::{Pid, gettid};

    #[derive(Default)]
    pub struct Priority {
        thread: OnceLock<(Pid, RtPriorityThreadInfo)>,
        /// Whether its priority is our doing.
        ours: AtomicBool,
    }

    impl Priority {
        /// Called once, on the audio thread.
        pub fn introduce(&self) {
            _ = scheduler::get_current_thread_info().map(|info| self.thread.set((gettid(), info)));
        }

        /// Returns whether the thread is real-time now. Not for the audio thread, since it allocates.
        pub fn raise(&self, frames: u32, rate: u32) -> bool {
            let Some(&(id, info)) = self.thread.get() else { return false };
            // JACK gives its clients a priority of its own choosing, which must stand.
            if is_real_time(id) {
                return true;
            }
            // Said first: once raised, that thread may keep this one from running.
            self.ours.store(true, SeqCst);
            let granted = scheduler::promote_thread_to_real_time(info, frames, rate).is_ok();
            self.ours.store(granted, SeqCst);
            granted
        }

        /// Takes back what `raise` gave. Any thread may call it.
        pub fn lower(&self) {
            if let Some(&(_, info)) = self.thread.get()
                && self.ours.load(SeqCst)
            {
                _ = scheduler::demote_thread_from_real_time(info);
            }
        }
    }

    fn is_real_time(thread: Pid) -> bool {
        // Counted from after the thread's name, which may hold spaces.
        const RT_PRIORITY_FIELD: usize = 37;
        let stat = std::fs::read_to_string(format!("/proc/self/task/{}/stat", thread.as_raw_pid())).unwrap_or_default();
        let priority = stat.rsplit_once(") ").and_then(|(_, fields)| fields.split(' ').nth(RT_PRIORITY_FIELD));
        priority.is_some_and(|priority| priority != "0")
    }
}

#[cfg(not(target_os = "linux"))]
mod managed {
    #[derive(Default)]
    pub struct Priority;

    #[allow(clippy::unused_self, reason = "the same calls as on Linux")]
    impl Priority {
        pub fn introduce(&self) {}

        pub fn raise(&self, _frames: u32, _rate: u32) -> bool {
            true
        }

        pub fn lower(&self) {}
    }
}
