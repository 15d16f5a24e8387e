//! Linux and the BSDs: the X display, and on Linux the keyboards themselves.

use x11rb::connection::Connection;
use x11rb::protocol::xproto::ConnectionExt;
use x11rb::rust_connection::RustConnection;

use super::xkb::{self, Symbols};
use crate::devices::keys::environment::Environment;
use crate::devices::keys::layout::{Keymap, Position};

pub struct System {
    display: Option<RustConnection>,
    /// XWayland knows the layout, but sees only the keys that go to its own windows.
    is_wayland: bool,
    #[cfg(target_os = "linux")]
    keyboards: Option<super::evdev::Keyboards>,
}

impl System {
    pub fn connect(environment: Environment) -> Self {
        // A display across a network would make every key wait for it, so only a local one is used.
        let name =
            std::env::var("DISPLAY").ok().filter(|name| name.starts_with([':', '/']) || name.starts_with("unix"));
        let display = name.and_then(|name| x11rb::connect(Some(&name)).ok()).map(|(display, _)| display);
        display.iter().for_each(|display| _ = xkb::watch(display));
        Self {
            display,
            is_wayland: environment.is_wayland(),
            // Whoever types on this machine's keyboards is not the one who came in over SSH.
            #[cfg(target_os = "linux")]
            keyboards: (!environment.remote).then(super::evdev::Keyboards::find),
        }
    }

    pub fn is_down(&self, position: Position) -> Option<bool> {
        let on_display = self.display.as_ref().and_then(|display| {
            let code = usize::from(xkb::key_code(position)?);
            Some(display.query_keymap().ok()?.reply().ok()?.keys[code / 8] & (1 << (code % 8)) != 0)
        });
        #[cfg(target_os = "linux")]
        if on_display != Some(true) {
            return self.keyboards.as_ref().and_then(|keyboards| keyboards.is_down(position)).or(on_display);
        }
        on_display
    }

    pub fn keymap(&self) -> Option<Keymap> {
        Symbols::read(self.display.as_ref()?).ok()?.keymap()
    }

    /// Since this was last asked.
    pub fn keymap_has_changed(&self) -> bool {
        std::iter::from_fn(|| self.display.as_ref()?.poll_for_event().ok()?).count() > 0
    }

    /// Of what can be expected to see the terminal's keys.
    pub fn name(&self) -> Option<&'static str> {
        let display = (self.display.is_some() && !self.is_wayland).then_some("X11");
        #[cfg(target_os = "linux")]
        let display = display.or(self.keyboards.as_ref().is_some_and(super::evdev::Keyboards::any).then_some("evdev"));
        display
    }
}
