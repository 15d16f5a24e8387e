//! Asks the terminal whether it will report releases.
//!
//! crossterm's own query can hold up all input for two seconds, so this one is made by hand.

use crossterm::event::KeyEvent;

use super::release::ReleaseSupport;

/// A key ends the wait, and is returned too.
#[cfg(unix)]
pub fn ask() -> (ReleaseSupport, Option<KeyEvent>) {
    use std::time::{Duration, Instant};

    use rustix::event::{PollFd, PollFlags, Timespec, poll};

    /// A terminal that answers later, or after a key, is found out by its first release instead.
    const PATIENCE: Duration = Duration::from_secs(1);
    /// For the rest of an escape code.
    const GAP: Duration = Duration::from_millis(30);
    // Nearly every terminal answers the second question, so its answer ends the wait.
    _ = crate::devices::terminal::write(b"\x1b[?u\x1b[c");
    let (stdin, deadline, mut answer) = (std::io::stdin(), Instant::now() + PATIENCE, Answer::default());
    while !answer.complete && answer.key.is_none() {
        let left = if answer.code.is_empty() { deadline.saturating_duration_since(Instant::now()) } else { GAP };
        let mut byte = [0];
        // A resize interrupts the wait.
        let ready = rustix::io::retry_on_intr(|| {
            poll(&mut [PollFd::new(&stdin, PollFlags::IN)], Timespec::try_from(left).ok().as_ref())
        });
        if ready != Ok(1) || rustix::io::read(&stdin, &mut byte) != Ok(1) {
            break;
        }
        answer.feed(byte[0]);
    }
    (answer.support, answer.key)
}

#[cfg(not(unix))]
pub fn ask() -> (ReleaseSupport, Option<KeyEvent>) {
    (ReleaseSupport::Kept, None)
}

#[cfg(unix)]
#[derive(Default)]
struct Answer {
    /// The character or the escape code that is being read.
    code: Vec<u8>,
    key: Option<KeyEvent>,
    support: ReleaseSupport,
    complete: bool,
}

#[cfg(unix)]
impl Answer {
    fn feed(&mut self, byte: u8) {
        use crossterm::event::{KeyCode, KeyModifiers};
        let ctrl = |letter: char| KeyEvent::new(KeyCode::Char(letter), KeyModifiers::CONTROL);
        let number = |digits: &[u8]| str::from_utf8(digits).ok()?.parse::<u32>().ok();
        self.code.push(byte);
        match &self.code[..] {
            [0x1b] | [0x1b, b'[' | b'O'] | [0x1b, b'[', .., 0x20..=0x3f] => return,
            [0x1b, b'[', b'?', flags @ .., b'u'] if number(flags).is_some_and(|flags| flags & 2 != 0) => {
                self.support = self.support.max(ReleaseSupport::Made);
            }
            [0x1b, b'[', b'?', .., last] => self.complete = *last == b'c',
            [0x1b, b'[' | b'O', arrow @ b'A'..=b'D'] => {
                self.key =
                    Some([KeyCode::Up, KeyCode::Down, KeyCode::Right, KeyCode::Left][usize::from(arrow - b'A')].into());
            }
            // Most often the release of the Enter key that started the program.
            [0x1b, b'[', .., b':', b'3', b'u'] => self.support = ReleaseSupport::Kept,
            [0x1b, b'[', fields @ .., b'u'] => {
                let character =
                    fields.split(|byte| !byte.is_ascii_digit()).next().and_then(number).and_then(char::from_u32);
                let with_ctrl =
                    fields.split(|&byte| byte == b';').nth(1).is_some_and(|modifiers| modifiers.starts_with(b"5"));
                self.key = character
                    .filter(|c| !c.is_control())
                    .map(|c| if with_ctrl { ctrl(c) } else { KeyCode::Char(c).into() });
                self.support = self.support.max(ReleaseSupport::Made);
            }
            [0x1b, ..] => {}
            [b'\t'] => self.key = Some(KeyCode::Tab.into()),
            [b'\r' | b'\n'] => self.key = Some(KeyCode::Enter.into()),
            [control @ 1..=26] => self.key = Some(ctrl(char::from(b'a' + control - 1))),
            text => match str::from_utf8(text) {
                Err(error) if error.error_len().is_none() => return,
                text => self.key = text.ok().and_then(|text| text.chars().next()).map(|c| KeyCode::Char(c).into()),
            },
        }
        self.code.clear();
    }
}

#[cfg(all(test, unix))]
mod tests {
    use crossterm::event::KeyCode;

    use super::*;

    fn hear(bytes: &[u8]) -> Answer {
        let mut answer = Answer::default();
        bytes.iter().for_each(|&byte| answer.feed(byte));
        answer
    }

    #[test]
    fn only_the_flag_for_releases_counts_as_a_promise() {
        for (bytes, support) in [
            (&b"\x1b[?11u\x1b[?62;c"[..], ReleaseSupport::Made),
            (b"\x1b[13;1:3u\x1b[?11u\x1b[?62;c", ReleaseSupport::Kept),
            (b"\x1b[?1u\x1b[?62;c", ReleaseSupport::None),
            (b"\x1b[I\x1b[?1;2c", ReleaseSupport::None),
        ] {
            let answer = hear(bytes);
            assert_eq!((answer.support, answer.complete, answer.key), (support, true, None));
        }
    }

    #[test]
    fn a_key_that_comes_before_the_answer_is_kept() {
        for (bytes, code) in [
            ("z", KeyCode::Char('z')),
            ("я", KeyCode::Char('я')),
            ("\x1b[122;1u", KeyCode::Char('z')),
            ("\x1b[B", KeyCode::Down),
        ] {
            assert_eq!(hear(bytes.as_bytes()).key, Some(code.into()));
        }
    }
}
