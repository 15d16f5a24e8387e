//! Asks the terminal whether it will report releases.
//!
//! crossterm's own query can hold up all input for two seconds, so this one is made by hand.

use crossterm::event::KeyEvent;

use super::release::Promise;

/// Also returns the keys that were typed before the answer came.
#[cfg(unix)]
pub fn ask() -> (Promise, Vec<KeyEvent>) {
    use std::time::{Duration, Instant};

    use rustix::event::{PollFd, PollFlags, Timespec, poll};

    /// A terminal that answers later is found out by its first release instead.
    const PATIENCE: Duration = Duration::from_millis(80);
    // Nearly every terminal answers the second question, so its answer ends the wait.
    _ = crate::devices::terminal::write(b"\x1b[?u\x1b[c");
    let (stdin, deadline, mut answer) = (std::io::stdin(), Instant::now() + PATIENCE, Answer::default());
    while !answer.complete {
        // Half of a code must not be left for crossterm to read as keys.
        let left = deadline.saturating_duration_since(Instant::now()).max(if answer.code.is_empty() {
            Duration::ZERO
        } else {
            PATIENCE
        });
        let mut byte = [0];
        let ready = poll(&mut [PollFd::new(&stdin, PollFlags::IN)], Timespec::try_from(left).ok().as_ref());
        if ready != Ok(1) || rustix::io::read(&stdin, &mut byte) != Ok(1) {
            break;
        }
        answer.feed(byte[0]);
    }
    answer.finish()
}

#[cfg(not(unix))]
pub fn ask() -> (Promise, Vec<KeyEvent>) {
    (Promise::Kept, Vec::new())
}

#[cfg(unix)]
#[derive(Default)]
struct Answer {
    /// The escape code that is being read.
    code: Vec<u8>,
    text: Vec<u8>,
    reports_releases: bool,
    complete: bool,
}

#[cfg(unix)]
impl Answer {
    fn feed(&mut self, byte: u8) {
        if self.code.is_empty() && byte != 0x1b {
            return self.text.push(byte);
        }
        self.code.push(byte);
        match &self.code[..] {
            [_] | [_, b'['] | [_, b'[', .., 0x20..0x40] => return,
            [_, b'[', b'?', flags @ .., b'u'] => {
                self.reports_releases = String::from_utf8_lossy(flags).parse().is_ok_and(|flags: u8| flags & 2 != 0);
            }
            [_, b'[', b'?', .., b'c'] => self.complete = true,
            _ => {}
        }
        self.code.clear();
    }

    fn finish(self) -> (Promise, Vec<KeyEvent>) {
        use crossterm::event::{KeyCode, KeyModifiers};
        let key = |character: char| match character {
            '\x03' => Some(KeyEvent::new(KeyCode::Char('c'), KeyModifiers::CONTROL)),
            '\t' => Some(KeyCode::Tab.into()),
            _ => (!character.is_control()).then(|| KeyCode::Char(character).into()),
        };
        let promise = if self.reports_releases { Promise::Made } else { Promise::None };
        (promise, String::from_utf8_lossy(&self.text).chars().filter_map(key).collect())
    }
}

#[cfg(all(test, unix))]
mod tests {
    use crossterm::event::KeyCode;

    use super::*;

    fn hear(bytes: &[u8]) -> (Promise, Vec<KeyEvent>) {
        let mut answer = Answer::default();
        bytes.iter().for_each(|&byte| answer.feed(byte));
        assert!(answer.complete);
        answer.finish()
    }

    #[test]
    fn only_the_flag_for_releases_counts_as_a_promise() {
        assert_eq!(hear(b"\x1b[?11u\x1b[?62;c").0, Promise::Made);
        assert_eq!(hear(b"\x1b[?1u\x1b[?62;c").0, Promise::None);
        assert_eq!(hear(b"\x1b[?1;2c").0, Promise::None);
    }

    #[test]
    fn keys_typed_before_the_answer_are_kept() {
        assert_eq!(hear(b"z\x1b[I\x1b[?1;2c").1, [KeyCode::Char('z').into()]);
    }
}
