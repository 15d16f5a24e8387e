//! Requests from outside to end the program, or to stop it for a while.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use signal_hook::consts::TERM_SIGNALS;

pub struct Signals(Arc<AtomicBool>);

impl Signals {
    /// From now on these signals no longer kill the program; it must ask `received`.
    pub fn catch() -> std::io::Result<Self> {
        let flag = Arc::new(AtomicBool::new(false));
        for &signal in TERM_SIGNALS {
            signal_hook::flag::register(signal, flag.clone())?;
        }
        #[cfg(unix)]
        {
            signal_hook::flag::register(signal_hook::consts::SIGHUP, flag.clone())?;
            // A file size limit then fails the one write, like a full disk.
            signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default())?;
        }
        Ok(Self(flag))
    }

    pub fn received(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// A shell's job control. Windows has none, so nothing ever arrives there.
#[derive(Default)]
pub struct JobControl {
    stop: Arc<AtomicBool>,
    continued: Arc<AtomicBool>,
}

impl JobControl {
    /// From now on SIGTSTP no longer stops the program; it must ask `wants_stop`.
    pub fn catch() -> std::io::Result<Self> {
        let control = Self::default();
        #[cfg(unix)]
        {
            signal_hook::flag::register(signal_hook::consts::SIGTSTP, control.stop.clone())?;
            signal_hook::flag::register(signal_hook::consts::SIGCONT, control.continued.clone())?;
        }
        Ok(control)
    }

    pub fn wants_stop(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }

    /// Returns when the program is continued. Requests that came meanwhile have been met too.
    pub fn stop(&self) {
        #[cfg(unix)]
        {
            _ = signal_hook::low_level::emulate_default_handler(signal_hook::consts::SIGTSTP);
        }
        self.stop.store(false, Ordering::Relaxed);
    }

    /// Whether SIGCONT has come since the last call.
    pub fn was_continued(&self) -> bool {
        self.continued.swap(false, Ordering::Relaxed)
    }
}
