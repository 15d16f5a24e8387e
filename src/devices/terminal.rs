//! Takes over the terminal, and gives it back whatever happens.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc;
use std::time::Duration;

use crossterm::event::{DisableMouseCapture, EnableMouseCapture};
use crossterm::{Command, event, terminal};

use super::spawn;

/// The alternate screen, with no cursor and no line wrap.
const ENTER: &str = "\x1b[?1049h\x1b[2J\x1b[?25l\x1b[?7l";
const LEAVE: &str = "\x1b[?7h\x1b[0m\x1b[?25h\x1b[?1049l";
/// Mouse buttons and drags, focus reports, bracketed paste, and all keys as codes with releases.
/// Keyboard flags belong to the screen that they are pushed on, so these come inside the two above.
/// The Windows console reports input in its own way.
const INPUT_ON: &str = "\x1b[?1000h\x1b[?1002h\x1b[?1006h\x1b[?1004h\x1b[?2004h\x1b[>11u";
const INPUT_OFF: &str = "\x1b[<1u\x1b[?2004l\x1b[?1004l\x1b[?1006l\x1b[?1002l\x1b[?1000l";
/// How long a terminal that has stopped reading may hold up the exit.
const PATIENCE: Duration = Duration::from_millis(700);

static ACTIVE: AtomicBool = AtomicBool::new(false);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Colours {
    None,
    Sixteen,
    Indexed,
    True,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shade {
    Dark,
    Light,
}

#[derive(Clone, Copy, Debug)]
pub struct Abilities {
    pub colours: Colours,
    pub unicode: bool,
    /// Of the terminal's own background, if it is known.
    pub background: Option<Shade>,
}

impl Abilities {
    pub fn detect() -> Self {
        Self::from_environment(|name| std::env::var(name).ok().filter(|value| !value.is_empty()))
    }

    fn from_environment(get: impl Fn(&str) -> Option<String>) -> Self {
        let term = get("TERM").unwrap_or_default();
        let colours = match get("COLORTERM").as_deref() {
            _ if get("NO_COLOR").is_some() || term == "dumb" || term.starts_with("vt") => Colours::None,
            Some("truecolor" | "24bit") => Colours::True,
            _ if cfg!(windows) || term.ends_with("-direct") || term.contains("kitty") => Colours::True,
            _ if term.contains("256") => Colours::Indexed,
            _ => Colours::Sixteen,
        };
        let locale = ["LC_ALL", "LC_CTYPE", "LANG"].into_iter().find_map(&get).unwrap_or_default();
        // The Linux console speaks UTF-8, but its fonts have no braille.
        Self {
            colours,
            unicode: cfg!(windows) || (locale.to_lowercase().replace('-', "").contains("utf8") && term != "linux"),
            background: None,
        }
    }

    /// The background matters only without colour. A terminal that never had any may print the question.
    pub fn should_ask_for_background(self) -> bool {
        let is_old =
            std::env::var("TERM").is_ok_and(|term| term == "dumb" || term == "linux" || term.starts_with("vt"));
        cfg!(unix) && self.colours == Colours::None && !is_old
    }
}

pub fn is_present() -> bool {
    io::stdin().is_terminal() && io::stdout().is_terminal()
}

/// Columns and rows.
pub fn size() -> io::Result<(u16, u16)> {
    // A serial line may not know its size.
    terminal::size().map(|(columns, rows)| if columns == 0 || rows == 0 { (80, 24) } else { (columns, rows) })
}

/// Whether the other end has closed. No signal says so unless it is the controlling terminal.
pub fn is_gone() -> bool {
    #[cfg(unix)]
    {
        use rustix::event::{PollFd, PollFlags, Timespec, poll};
        let stdin = io::stdin();
        let mut watched = [PollFd::new(&stdin, PollFlags::empty())];
        poll(&mut watched, Some(&Timespec::default())).is_ok()
            && watched[0].revents().intersects(PollFlags::HUP | PollFlags::ERR)
    }
    #[cfg(not(unix))]
    false
}

/// Whether this is the shell's foreground job; `None` where there is no job control.
pub fn is_foreground() -> Option<bool> {
    #[cfg(unix)]
    return rustix::termios::tcgetpgrp(io::stdin()).ok().map(|group| group == rustix::process::getpgrp());
    #[cfg(not(unix))]
    None
}

/// The terminal is restored when this is dropped.
pub struct Screen(());

impl Screen {
    pub fn enter() -> io::Result<Self> {
        terminal::enable_raw_mode()?;
        ACTIVE.store(true, Ordering::SeqCst);
        let screen = Self(());
        // crossterm notices resizes only from its first poll on, so that must come before any `size`.
        event::poll(Duration::ZERO)?;
        // Asking switches on escape codes in the Windows console.
        #[cfg(windows)]
        crossterm::ansi_support::supports_ansi();
        switch_on()?;
        Ok(screen)
    }

    /// Gives the terminal back until `resume`.
    #[expect(clippy::unused_self, reason = "only the owner of the screen may")]
    pub fn suspend(&self) {
        restore();
    }

    /// Takes the terminal again, whatever state it was left in.
    #[expect(clippy::unused_self, reason = "only the owner of the screen may")]
    pub fn resume(&self) -> io::Result<()> {
        terminal::enable_raw_mode()?;
        // After SIGSTOP crossterm believes that the mode is still raw, though a shell has set its own.
        #[cfg(unix)]
        {
            use rustix::termios::{OptionalActions, tcgetattr, tcsetattr};
            let mut modes = tcgetattr(io::stdin())?;
            modes.make_raw();
            tcsetattr(io::stdin(), OptionalActions::Now, &modes)?;
        }
        let never_left = ACTIVE.swap(true, Ordering::SeqCst);
        patiently(move || {
            // Keyboard flags are a stack, and only one entry is popped at the end.
            if never_left {
                switch_off();
            }
            _ = switch_on();
        });
        Ok(())
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        restore();
    }
}

/// Sends bytes to the screen, unless it has been given back.
pub fn write(bytes: &[u8]) -> io::Result<()> {
    let mut out = io::stdout().lock();
    if ACTIVE.load(Ordering::SeqCst) {
        out.write_all(bytes)?;
    }
    out.flush()
}

fn run(command: impl Command) -> io::Result<()> {
    crossterm::execute!(io::stdout(), command)
}

fn switch_on() -> io::Result<()> {
    write(ENTER.as_bytes())?;
    if cfg!(windows) { run(EnableMouseCapture) } else { write(INPUT_ON.as_bytes()) }
}

fn switch_off() {
    _ = if cfg!(windows) { run(DisableMouseCapture) } else { io::stdout().write_all(INPUT_OFF.as_bytes()) };
    _ = io::stdout().write_all(LEAVE.as_bytes()).and_then(|()| io::stdout().flush());
}

/// Writes on another thread, which a terminal that has stopped reading may keep.
fn patiently(writing: impl FnOnce() + Send + 'static) {
    let (done, finished) = mpsc::channel();
    spawn("switch screens", move || {
        writing();
        _ = done.send(());
    });
    _ = finished.recv_timeout(if is_gone() { Duration::ZERO } else { PATIENCE });
}

fn restore() {
    if !ACTIVE.swap(false, Ordering::SeqCst) {
        return;
    }
    patiently(|| {
        switch_off();
        // The release of the key that quit may still be on its way: for our reader, not for the shell.
        std::thread::sleep(Duration::from_millis(15));
    });
    // In the background the mode is the shell's, and setting it would stop the program.
    if is_foreground() != Some(false) {
        _ = terminal::disable_raw_mode();
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    fn with(variables: &[(&str, &str)]) -> Abilities {
        Abilities::from_environment(|name| {
            variables.iter().find(|(key, _)| *key == name).map(|(_, value)| (*value).into())
        })
    }

    #[test]
    fn the_environment_decides_colours_and_characters() {
        assert_eq!(with(&[("TERM", "xterm-256color"), ("COLORTERM", "truecolor")]).colours, Colours::True);
        assert_eq!(with(&[("TERM", "tmux-256color")]).colours, Colours::Indexed);
        assert_eq!(with(&[("TERM", "xterm")]).colours, Colours::Sixteen);
        assert_eq!(with(&[("COLORTERM", "truecolor"), ("NO_COLOR", "1")]).colours, Colours::None);
        assert!(with(&[("LANG", "de_DE.utf8")]).unicode);
        assert!(!with(&[("LANG", "en_US.UTF-8"), ("LC_ALL", "C")]).unicode);
    }
}
