//! Asks Linux whether a key is down, where the user may read `/dev/input`.
//!
//! The devices are never read, so what is typed into other programs never arrives here.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::ffi::OsString;
use std::fs::{self, File};
use std::path::Path;
use std::time::{Duration, Instant};

use rustix::ioctl::{Getter, Opcode, ioctl, opcode};

use crate::devices::keys::layout::Position;

/// How often a key that no known keyboard holds may start a search for new ones.
const SEARCH_GAP: Duration = Duration::from_millis(250);

/// A bit for each of the first 64 keys, which hold the four rows. The kernel writes it in `long`s.
type KeyBits = [usize; 64 / usize::BITS as usize];

pub struct Keyboards {
    open: RefCell<HashMap<OsString, File>>,
    searched: Cell<Instant>,
}

impl Keyboards {
    pub fn find() -> Self {
        let keyboards = Self { open: RefCell::default(), searched: Cell::new(Instant::now()) };
        keyboards.search();
        keyboards
    }

    pub fn any(&self) -> bool {
        !self.open.borrow().is_empty()
    }

    pub fn is_down(&self, position: Position) -> Option<bool> {
        let code = position.scan_code()?.into();
        let mut down = self.any_holds(code);
        if !down && self.searched.get().elapsed() > SEARCH_GAP {
            self.search();
            down = self.any_holds(code);
        }
        self.any().then_some(down)
    }

    /// Also forgets the keyboards that have been pulled out.
    fn any_holds(&self, code: usize) -> bool {
        let (mut down, width) = (false, usize::BITS as usize);
        let mut ask = |device: &File| held(device).map(|bits| down |= bits[code / width] >> (code % width) & 1 == 1);
        self.open.borrow_mut().retain(|_, device| ask(device).is_ok());
        down
    }

    fn search(&self) {
        let mut open = self.open.borrow_mut();
        for node in fs::read_dir("/dev/input").into_iter().flatten().flatten() {
            let name = node.file_name();
            // Closing a device is slow, so sysfs is asked before one is opened.
            let keys = Path::new("/sys/class/input").join(&name).join("device/capabilities/key");
            if name.as_encoded_bytes().starts_with(b"event")
                && !open.contains_key(&name)
                && fs::read_to_string(keys).is_ok_and(|keys| has_letters(&keys))
            {
                open.extend(File::open(node.path()).ok().map(|device| (name, device)));
            }
        }
        self.searched.set(Instant::now());
    }
}

/// From a list of hexadecimal words, of which the last has the lowest keys.
fn has_letters(capabilities: &str) -> bool {
    const Q_TO_P: u64 = 0x3ff << 16;
    let lowest = capabilities.split_whitespace().last().and_then(|word| u64::from_str_radix(word, 16).ok());
    lowest.is_some_and(|keys| keys & Q_TO_P != 0)
}

#[allow(unsafe_code, reason = "no safe wrapper has this request")]
fn held(device: &File) -> rustix::io::Result<KeyBits> {
    const EVIOCGKEY: Opcode = opcode::read::<KeyBits>(b'E', 0x18);
    // SAFETY: the request carries the size of `KeyBits`, the kernel fills just that, and any bits are valid.
    unsafe { ioctl(device, Getter::<EVIOCGKEY, KeyBits>::new()) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_keyboard_is_told_from_a_mouse_and_a_power_button() {
        let devices = [
            "402000000 3803078f800d001 feffffdfffefffff fffffffffffffffe\n",
            "1f0000 0 0 0 0\n",
            "10000000000000 0\n",
            "",
        ];
        assert_eq!(devices.map(has_letters), [true, false, false, false]);
    }
}
