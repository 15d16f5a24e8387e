//! What the operating system knows about the keyboard: which keys are down, and its layout.
//!
//! Each platform's `System` has `connect`, `is_down`, `keymap`, `keymap_has_changed` and `name`.

#[cfg(target_os = "linux")]
mod evdev;
#[cfg(target_os = "macos")]
mod macos;
#[cfg(all(unix, not(target_os = "macos")))]
mod unix;
#[cfg(windows)]
mod windows;
#[cfg(all(unix, not(target_os = "macos")))]
pub mod xkb;

#[cfg(target_os = "macos")]
pub use macos::{System, is_permitted};
#[cfg(all(unix, not(target_os = "macos")))]
pub use unix::System;
#[cfg(windows)]
pub use windows::System;

use super::layout::{Keymap, tables};

/// The layout, as far as anything can tell.
pub fn keymap(system: &System) -> Keymap {
    let first = |name| std::env::var(name).unwrap_or_default().split(',').next().unwrap_or_default().to_owned();
    let named = || tables::from_name(&format!("{} {}", first("XKB_DEFAULT_LAYOUT"), first("XKB_DEFAULT_VARIANT")));
    system.keymap().or_else(|| named().map(Keymap::named)).unwrap_or_default()
}
