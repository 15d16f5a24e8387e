//! Windows, for the terminals whose releases cannot be believed.

#![allow(unsafe_code, reason = "the functions take integers and touch no memory of ours")]
#![allow(clippy::unused_self, reason = "other systems need it")]

use crate::devices::keys::environment::Environment;
use crate::devices::keys::layout::{Keymap, Position, tables};

const SCAN_CODE_TO_VIRTUAL_KEY: u32 = 1;

#[link(name = "user32")]
unsafe extern "system" {
    safe fn GetAsyncKeyState(virtual_key: i32) -> i16;
    safe fn GetKeyboardLayout(thread: u32) -> usize;
    safe fn MapVirtualKeyW(code: u32, kind: u32) -> u32;
}

pub struct System {
    sees_keys: bool,
}

impl System {
    pub fn connect(environment: Environment) -> Self {
        Self { sees_keys: !environment.remote }
    }

    pub fn is_down(&self, position: Position) -> Option<bool> {
        let key = MapVirtualKeyW(position.scan_code()?.into(), SCAN_CODE_TO_VIRTUAL_KEY);
        // The sign bit is the key's state now.
        (self.sees_keys && key != 0).then(|| GetAsyncKeyState(key as i32) < 0)
    }

    pub fn keymap(&self) -> Option<Keymap> {
        tables::from_windows_id((GetKeyboardLayout(0) >> 16) as u16).map(Keymap::named)
    }

    pub fn keymap_has_changed(&self) -> bool {
        false
    }

    pub fn name(&self) -> Option<&'static str> {
        self.sees_keys.then_some("Windows")
    }
}
