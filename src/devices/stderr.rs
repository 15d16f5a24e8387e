//! Keeps what sound libraries print away from the terminal.

use std::fs::File;
use std::io::Write;
use std::sync::Mutex;

use super::lock;
use crate::text::printable;

/// The real standard error, while the usual one leads nowhere.
static REAL: Mutex<Option<File>> = Mutex::new(None);

/// Only `say` gets through after this. On Windows no library prints, so it does nothing there.
pub fn mute() {
    #[cfg(unix)]
    {
        use std::os::fd::AsFd;
        let mut real = lock(&REAL);
        if real.is_none()
            && let Ok(copy) = std::io::stderr().as_fd().try_clone_to_owned()
            && let Ok(null) = File::options().write(true).open("/dev/null")
            && rustix::stdio::dup2_stderr(null).is_ok()
        {
            *real = Some(copy.into());
        }
    }
}

/// Prints one line of ours. There is nobody to tell if that fails.
pub fn say(message: &str) {
    let line = format!("keywave: {}\n", printable(message));
    _ = match lock(&REAL).as_mut() {
        Some(real) => real.write_all(line.as_bytes()),
        None => std::io::stderr().write_all(line.as_bytes()),
    };
}
