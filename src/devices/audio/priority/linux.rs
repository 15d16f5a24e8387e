//! Real-time priority from the user's own limit, or else from RealtimeKit.
//!
//! RealtimeKit demands a limit on how long a real-time thread runs without waiting, and the kernel
//! kills a program that reaches it. So we set a lower limit that only warns, and step down at that.

#![allow(unsafe_code, reason = "the scheduler and signal handlers have no safe interface")]

use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicU32, Ordering::SeqCst};
use std::sync::{Mutex, Once};
use std::time::{Duration, Instant};

use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

use crate::devices::{lock, spawn};

const LEVEL: i32 = 10;
/// The most that RealtimeKit allows as it comes.
const LONGEST_RUN_MICROS: u64 = 200_000;
/// RealtimeKit shuts out a user who asks more than about once a second.
const PAUSE_AFTER_GRANT: Duration = Duration::from_secs(2);
const PAUSE_AFTER_REFUSAL: Duration = Duration::from_secs(60);

/// Grants and the host's own limits come soon after a change. Later, one call in this many looks.
const EAGER_CALLS: u32 = 50;

/// For the signal handler.
static LATEST_THREAD: AtomicI32 = AtomicI32::new(0);
/// The calls of `raise` since the thread was introduced or lowered.
static CALLS: AtomicU32 = AtomicU32::new(0);

#[derive(Default)]
pub struct Priority {
    thread: AtomicI32,
    /// Whether its priority is our doing.
    ours: AtomicBool,
    last_request: Mutex<Option<Instant>>,
    granted_once: AtomicBool,
    was_real_time: AtomicBool,
}

impl Priority {
    /// Called once, on the audio thread.
    pub fn introduce(&self) {
        let thread = rustix::thread::gettid().as_raw_pid();
        [&self.thread, &LATEST_THREAD].into_iter().for_each(|place| place.store(thread, SeqCst));
        CALLS.store(0, SeqCst);
    }

    /// Returns whether the thread is real-time now. Not for the audio thread.
    pub fn raise(&self) -> bool {
        let calls = CALLS.fetch_add(1, SeqCst);
        if calls < EAGER_CALLS || calls.is_multiple_of(EAGER_CALLS) {
            self.was_real_time.store(self.ask(), SeqCst);
        }
        self.was_real_time.load(SeqCst)
    }

    fn ask(&self) -> bool {
        let thread @ 1.. = self.thread.load(SeqCst) else { return false };
        // The limit may be inherited, or set by PipeWire; and the kernel lifts the warning each time it gives one.
        warn_before_limit(None);
        // JACK and PipeWire give their clients a priority of their own choosing, which must stand.
        if is_real_time(thread) {
            self.granted_once.store(true, SeqCst);
            return true;
        }
        // Said first: once raised, that thread may keep this one from running.
        self.ours.store(true, SeqCst);
        if schedule(thread, libc::SCHED_FIFO, LEVEL) {
            return true;
        }
        let pause = if self.granted_once.load(SeqCst) { PAUSE_AFTER_GRANT } else { PAUSE_AFTER_REFUSAL };
        let mut last_request = lock(&self.last_request);
        if last_request.is_none_or(|last| last.elapsed() > pause) {
            *last_request = Some(Instant::now());
            warn_before_limit(Some(LONGEST_RUN_MICROS));
            spawn("realtimekit", move || ask_realtimekit(thread));
        }
        false
    }

    /// Takes back what `raise` gave. Any thread may call it.
    pub fn lower(&self) {
        if self.ours.load(SeqCst) {
            schedule(self.thread.load(SeqCst), libc::SCHED_OTHER, 0);
            CALLS.store(0, SeqCst);
        }
    }
}

fn is_real_time(thread: i32) -> bool {
    // SAFETY: it takes and returns an integer.
    let policy = unsafe { libc::syscall(libc::SYS_sched_getscheduler, thread) } as i32;
    matches!(policy & !libc::SCHED_RESET_ON_FORK, libc::SCHED_FIFO | libc::SCHED_RR)
}

/// Zero is the calling thread. Safe in a signal handler.
fn schedule(thread: i32, policy: i32, level: i32) -> bool {
    // SAFETY: the kernel's `sched_param` is one integer, which it only reads.
    unsafe {
        libc::syscall(libc::SYS_sched_setscheduler, thread, policy | libc::SCHED_RESET_ON_FORK, &raw const level) == 0
    }
}

/// If there is a limit, or is to be one of `at_most`, has the audio thread step down halfway to it.
fn warn_before_limit(at_most: Option<u64>) {
    static HANDLER: Once = Once::new();
    let before = getrlimit(Resource::Rttime);
    let Some(most) = before.maximum.into_iter().chain(at_most).min() else { return };
    HANDLER.call_once(|| {
        let step_down = || {
            [0, LATEST_THREAD.load(SeqCst)].into_iter().for_each(|thread| _ = schedule(thread, libc::SCHED_OTHER, 0));
            CALLS.store(0, SeqCst);
        };
        // SAFETY: the handler uses atomics and makes system calls, and nothing else.
        _ = unsafe { signal_hook::low_level::register(libc::SIGXCPU, step_down) };
    });
    let limit = Rlimit { current: Some(most / 2), maximum: Some(most) };
    if limit != before {
        _ = setrlimit(Resource::Rttime, limit);
    }
}

/// Every desktop has one of these two tools, which spares the binary a whole D-Bus client for one call.
fn ask_realtimekit(thread: i32) {
    const NAME: &str = "org.freedesktop.RealtimeKit1";
    const PATH: &str = "/org/freedesktop/RealtimeKit1";
    const METHOD: &str = "MakeThreadRealtimeWithPID";
    let process = std::process::id();
    let lines = [
        format!("busctl --system --timeout=5 call {NAME} {PATH} {NAME} {METHOD} ttu {process} {thread} {LEVEL}"),
        format!(
            "dbus-send --system --print-reply --reply-timeout=5000 --dest={NAME} {PATH} {NAME}.{METHOD} uint64:{process} uint64:{thread} uint32:{LEVEL}"
        ),
    ];
    for line in lines {
        let mut words = line.split(' ');
        let mut command = Command::new(words.next().unwrap_or_default());
        if command.args(words).stdin(Stdio::null()).output().is_ok_and(|output| output.status.success()) {
            return;
        }
    }
}
