//! What the operating system knows about the keyboard: which keys are down, and its layout.

pub use platform::System;

use crate::formats::settings::Layout;

/// The layout, where anything can tell.
pub fn layout(system: Option<&System>) -> Option<Layout> {
    let variable = |name| std::env::var(name).unwrap_or_default();
    system
        .and_then(System::layout)
        .or_else(|| from_name(&format!("{} {}", variable("XKB_DEFAULT_LAYOUT"), variable("XKB_DEFAULT_VARIANT"))))
}

/// Knows the names that XKB and macOS use.
fn from_name(name: &str) -> Option<Layout> {
    const NAMES: [(Layout, &[&str]); 5] = [
        (Layout::Dvorak, &["dvorak"]),
        (Layout::Colemak, &["colemak"]),
        (Layout::Qwertz, &["de", "at", "ch", "german", "austrian", "swissgerman", "swissfrench", "qwertz"]),
        (Layout::Azerty, &["fr", "be", "french", "belgian", "azerty"]),
        (Layout::Russian, &["ru", "russian", "russianwin"]),
    ];
    let first = name.split(',').next()?.to_lowercase();
    let words: Vec<_> = first.split(|c: char| !c.is_alphabetic()).collect();
    NAMES.iter().find(|(_, names)| names.iter().any(|name| words.contains(name))).map(|(layout, _)| *layout)
}

#[cfg(all(unix, not(target_os = "macos")))]
mod platform {
    use x11rb::protocol::xproto::ConnectionExt;
    use x11rb::rust_connection::RustConnection;

    use super::super::layout::Position;
    use super::Layout;

    /// Runs of keys with consecutive key codes, and the first code of each.
    const ROWS: [(&str, u8); 6] =
        [("1234567890-=", 10), ("qwertyuiop[]", 24), ("asdfghjkl;'`", 38), ("\\", 51), ("zxcvbnm,./", 52), (" ", 65)];

    pub struct System(RustConnection);

    impl System {
        /// A display across a network would make every key wait for it, so only a local one is used.
        pub fn connect() -> Option<Self> {
            let display = std::env::var("DISPLAY")
                .ok()
                .filter(|display| display.starts_with([':', '/']) || display.starts_with("unix"))?;
            x11rb::connect(Some(&display)).ok().map(|(connection, _)| Self(connection))
        }

        pub fn is_down(&self, position: Position) -> Option<bool> {
            let code = ROWS.iter().find_map(|(keys, first)| Some(usize::from(*first) + keys.find(position.0)?))?;
            Some(self.0.query_keymap().ok()?.reply().ok()?.keys[code / 8] & (1 << (code % 8)) != 0)
        }

        /// Goes by what the first six keys of the top letter row type.
        pub fn layout(&self) -> Option<Layout> {
            const CYRILLIC_SHORT_I: u32 = 0x6ca;
            let mapping = self.0.get_keyboard_mapping(24, 6).ok()?.reply().ok()?;
            let symbols = mapping.keysyms.iter().step_by(usize::from(mapping.keysyms_per_keycode).max(1));
            match symbols.filter_map(|&symbol| char::from_u32(symbol)).collect::<String>().as_str() {
                "qwerty" => Some(Layout::Qwerty),
                "qwertz" => Some(Layout::Qwertz),
                "azerty" => Some(Layout::Azerty),
                "',.pyf" => Some(Layout::Dvorak),
                "qwfpgj" => Some(Layout::Colemak),
                _ => (mapping.keysyms.first() == Some(&CYRILLIC_SHORT_I)).then_some(Layout::Russian),
            }
        }
    }
}

#[cfg(target_os = "macos")]
#[allow(unsafe_code, reason = "the function takes two integers and touches no memory of ours")]
mod platform {
    use super::super::layout::Position;
    use super::Layout;

    /// Each key stands at the index of its virtual key code.
    const KEYS: &str = "asdfhgzxcv\0bqweryt123465=97-80]ou[ip\0lj'k;\\,/nm.\0 `";
    const COMBINED_SESSION_STATE: i32 = 0;

    #[link(name = "CoreGraphics", kind = "framework")]
    unsafe extern "C" {
        safe fn CGEventSourceKeyState(state: i32, key: u16) -> bool;
    }

    pub struct System(Option<Layout>);

    impl System {
        pub fn connect() -> Option<Self> {
            let arguments = ["read", "com.apple.HIToolbox", "AppleCurrentKeyboardLayoutInputSourceID"];
            let name = std::process::Command::new("defaults").args(arguments).output().ok();
            Some(Self(name.and_then(|output| super::from_name(&String::from_utf8_lossy(&output.stdout)))))
        }

        pub fn is_down(&self, position: Position) -> Option<bool> {
            Some(CGEventSourceKeyState(COMBINED_SESSION_STATE, KEYS.find(position.0)? as u16))
        }

        pub fn layout(&self) -> Option<Layout> {
            self.0
        }
    }
}

#[cfg(windows)]
#[allow(unsafe_code, reason = "the function takes an integer and touches no memory of ours")]
mod platform {
    use super::super::layout::Position;
    use super::Layout;

    #[link(name = "user32")]
    unsafe extern "system" {
        safe fn GetKeyboardLayout(thread: u32) -> usize;
    }

    pub struct System;

    impl System {
        pub fn connect() -> Option<Self> {
            Some(Self)
        }

        /// The console reports releases itself.
        pub fn is_down(&self, _: Position) -> Option<bool> {
            None
        }

        pub fn layout(&self) -> Option<Layout> {
            match (GetKeyboardLayout(0) >> 16) & 0xffff {
                0x0407 | 0x0807 | 0x100c => Some(Layout::Qwertz),
                0x040c | 0x080c | 0x0813 => Some(Layout::Azerty),
                0x0419 => Some(Layout::Russian),
                0xf002 => Some(Layout::Dvorak),
                _ => None,
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn layouts_are_known_by_their_xkb_and_macos_names() {
        assert_eq!(from_name("de nodeadkeys"), Some(Layout::Qwertz));
        assert_eq!(from_name("us dvorak"), Some(Layout::Dvorak));
        assert_eq!(from_name("com.apple.keylayout.French-PC\n"), Some(Layout::Azerty));
        assert_eq!(from_name("us,ru "), None);
    }
}
