//! macOS, which tells of keys only with the Input Monitoring permission.

#![allow(unsafe_code, reason = "the functions take integers and touch no memory of ours")]

use crate::devices::keys::environment::Environment;
use crate::devices::keys::layout::{Keymap, Position, tables};
use crate::formats::settings::Layout;

/// Each key stands at the index of its virtual key code.
const KEYS: &str = "asdfhgzxcv\0bqweryt123465=97-80]ou[ip\0lj'k;\\,/nm.\0 `";
const COMBINED_SESSION_STATE: i32 = 0;

#[link(name = "CoreGraphics", kind = "framework")]
unsafe extern "C" {
    safe fn CGEventSourceKeyState(state: i32, key: u16) -> bool;
    safe fn CGPreflightListenEventAccess() -> bool;
}

/// The permission is the terminal's, and asking shows no dialog.
pub fn is_permitted() -> bool {
    CGPreflightListenEventAccess()
}

pub struct System {
    layout: Option<Layout>,
    /// Without the permission letters read as up while other keys may not, which would earn false trust.
    sees_keys: bool,
}

impl System {
    pub fn connect(environment: Environment) -> Self {
        let arguments = ["read", "com.apple.HIToolbox", "AppleCurrentKeyboardLayoutInputSourceID"];
        let name = std::process::Command::new("defaults").args(arguments).output().ok();
        let layout = name.and_then(|output| tables::from_name(&String::from_utf8_lossy(&output.stdout)));
        Self { layout, sees_keys: !environment.remote && is_permitted() }
    }

    pub fn is_down(&self, position: Position) -> Option<bool> {
        let code = KEYS.find(position.0)? as u16;
        self.sees_keys.then(|| CGEventSourceKeyState(COMBINED_SESSION_STATE, code))
    }

    pub fn keymap(&self) -> Option<Keymap> {
        self.layout.map(Keymap::named)
    }

    #[allow(clippy::unused_self, reason = "other systems need it")]
    pub fn keymap_has_changed(&self) -> bool {
        false
    }

    pub fn name(&self) -> Option<&'static str> {
        self.sees_keys.then_some("macOS")
    }
}
