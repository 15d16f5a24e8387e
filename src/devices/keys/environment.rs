//! Where keywave runs, and so what would put an end to guessed releases.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Desktop {
    X11,
    Wayland {
        has_x: bool,
    },
    Console,
    #[cfg_attr(not(target_os = "macos"), allow(dead_code))]
    MacOs {
        permitted: bool,
    },
    Windows,
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Environment {
    pub desktop: Desktop,
    /// Over SSH.
    pub remote: bool,
    /// In tmux or screen, which pass on no releases.
    pub multiplexed: bool,
}

/// The one step that gets true releases.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Cure {
    KeyWindow,
    InputGroup,
    InputMonitoring,
    WindowsTerminal,
    LeaveMultiplexer,
    LocalTerminal,
    #[default]
    OtherTerminal,
}

impl Environment {
    pub fn detect() -> Self {
        let found = Self::from_environment(|name| std::env::var(name).ok().filter(|value| !value.is_empty()));
        #[cfg(target_os = "macos")]
        let found = Self { desktop: Desktop::MacOs { permitted: super::system::is_permitted() }, ..found };
        if cfg!(windows) { Self { desktop: Desktop::Windows, ..found } } else { found }
    }

    fn from_environment(get: impl Fn(&str) -> Option<String>) -> Self {
        let has = |name| get(name).is_some();
        let desktop = if has("WAYLAND_DISPLAY") {
            Desktop::Wayland { has_x: has("DISPLAY") }
        } else if has("DISPLAY") {
            Desktop::X11
        } else if get("TERM").as_deref() == Some("linux") || get("XDG_SESSION_TYPE").as_deref() == Some("tty") {
            Desktop::Console
        } else {
            Desktop::Unknown
        };
        Self { desktop, remote: has("SSH_CONNECTION") || has("SSH_TTY"), multiplexed: has("TMUX") || has("STY") }
    }

    pub fn is_wayland(self) -> bool {
        matches!(self.desktop, Desktop::Wayland { .. })
    }

    pub fn cure(self) -> Cure {
        match self.desktop {
            // Over SSH too, where the display has been forwarded.
            Desktop::X11 | Desktop::Wayland { has_x: true } => Cure::KeyWindow,
            Desktop::Console if !self.remote => Cure::InputGroup,
            Desktop::MacOs { permitted: false } if !self.remote => Cure::InputMonitoring,
            Desktop::Windows if !self.remote => Cure::WindowsTerminal,
            _ if self.multiplexed => Cure::LeaveMultiplexer,
            _ if self.remote => Cure::LocalTerminal,
            _ => Cure::OtherTerminal,
        }
    }

    /// Why there can be no key window, if that is known without trying.
    pub fn window_refusal(self) -> Option<&'static str> {
        match self.desktop {
            Desktop::X11 | Desktop::Wayland { has_x: true } => None,
            Desktop::MacOs { permitted: true } => {
                Some("macOS needs no key window: it says itself when a key is let go")
            }
            Desktop::MacOs { permitted: false } => Some(
                "macOS needs no key window: it says when a key is let go, once your terminal is switched on in \
                 System Settings > Privacy & Security > Input Monitoring",
            ),
            Desktop::Windows => Some("Windows needs no key window: it says itself when a key is let go"),
            Desktop::Wayland { has_x: false } => {
                Some("The key window needs XWayland, and this desktop has none: DISPLAY is not set")
            }
            _ if self.remote => Some("The key window needs an X display, and there is none: connect with `ssh -X`"),
            _ => Some("The key window needs an X display, and there is none: DISPLAY is not set"),
        }
    }
}

impl Cure {
    /// `open_window` is the step that opens the key window, such as "press F9".
    pub fn advice(self, open_window: &str) -> String {
        match self {
            Self::KeyWindow => return format!("{open_window} and play in the key window"),
            Self::InputGroup => "run `sudo usermod -aG input $USER` and log in again",
            Self::InputMonitoring => {
                "switch your terminal on in System Settings > Privacy & Security > Input Monitoring, and restart it"
            }
            Self::WindowsTerminal => "run keywave in Windows Terminal",
            Self::LeaveMultiplexer => "run keywave outside tmux or screen, in a terminal such as kitty or foot",
            Self::LocalTerminal => "run ssh in a terminal such as kitty or foot",
            Self::OtherTerminal => "run keywave in a terminal such as kitty or foot",
        }
        .into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with(variables: &str) -> Environment {
        Environment::from_environment(|name| {
            variables.split(' ').find_map(|pair| pair.strip_prefix(name)?.strip_prefix('=')).map(String::from)
        })
    }

    #[test]
    fn each_system_has_its_own_cure_and_only_a_display_has_a_key_window() {
        let on = |desktop, variables| Environment { desktop, ..with(variables) };
        for (environment, cure) in [
            (with("WAYLAND_DISPLAY=wayland-0 DISPLAY=:0 TMUX=a"), Cure::KeyWindow),
            (with("WAYLAND_DISPLAY=wayland-0"), Cure::OtherTerminal),
            (with("TERM=linux"), Cure::InputGroup),
            (with("XDG_SESSION_TYPE=tty TMUX=a"), Cure::InputGroup),
            (with("XDG_SESSION_TYPE=tty SSH_TTY=a"), Cure::LocalTerminal),
            (with("SSH_CONNECTION=a TMUX=a"), Cure::LeaveMultiplexer),
            (with("SSH_CONNECTION=a DISPLAY=localhost:10.0"), Cure::KeyWindow),
            (on(Desktop::MacOs { permitted: false }, ""), Cure::InputMonitoring),
            (on(Desktop::MacOs { permitted: false }, "SSH_TTY=a"), Cure::LocalTerminal),
            (on(Desktop::Windows, ""), Cure::WindowsTerminal),
        ] {
            assert_eq!(environment.cure(), cure, "{environment:?}");
            assert_eq!(environment.window_refusal().is_none(), cure == Cure::KeyWindow, "{environment:?}");
        }
    }
}
