//! What midir cannot tell: whether a connection still stands, and who plays into the virtual port.

#[cfg(target_os = "linux")]
mod alsa;

#[cfg(target_os = "linux")]
pub use self::alsa::Wiring;
#[cfg(not(target_os = "linux"))]
pub use self::unknown::Wiring;

pub const NO_SYSTEM: &str = if cfg!(target_os = "linux") {
    "no MIDI system (the ALSA sequencer, /dev/snd/seq, cannot be opened)"
} else {
    "no MIDI system"
};

/// A SysEx message that keywave sends to its own inputs, under the id for non-commercial use.
///
/// After a SysEx that is cut short, midir on Linux keeps back every message until another SysEx ends.
pub const MARKER: &[u8] = &[0xf0, 0x7d, b'k', b'w', 0xf7];

/// A port that is wired to the virtual port.
#[derive(Clone, PartialEq, Eq)]
pub struct Wire {
    /// As midir gives it.
    pub id: String,
    pub name: String,
}

#[cfg(not(target_os = "linux"))]
mod unknown {
    use std::time::{Duration, Instant};

    use super::Wire;

    /// A longer wait between two looks means that the program was stopped, or the computer slept.
    const LONGEST_WAIT: Duration = Duration::from_secs(2);

    pub struct Wiring {
        last_look: Instant,
        was_stopped: bool,
    }

    #[allow(clippy::unused_self, reason = "the same calls as on Linux")]
    impl Wiring {
        pub fn open() -> Self {
            Self { last_look: Instant::now(), was_stopped: false }
        }

        pub fn look(&mut self) {
            self.was_stopped = std::mem::replace(&mut self.last_look, Instant::now()).elapsed() > LONGEST_WAIT;
        }

        /// A device may have been replugged unseen while the program was stopped.
        pub fn is_connected(&self, _own_name: &str) -> bool {
            !self.was_stopped
        }

        pub fn note_virtual_port<T>(&mut self, create: impl FnOnce() -> T) -> T {
            create()
        }

        pub fn wires_to_virtual_port(&self) -> Vec<Wire> {
            Vec::new()
        }

        pub fn send_marker<'a>(&self, _own_names: impl Iterator<Item = &'a str>) {}

        pub fn take_overrun(&self) -> bool {
            false
        }
    }
}
