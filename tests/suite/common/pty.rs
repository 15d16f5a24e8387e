//! The real binary in a pseudo-terminal, with an emulator reading its screen.

use std::fs::File;
use std::io::{Read, Write};
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::thread;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{Mode, OFlags};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use rustix::termios::{LocalModes, Winsize, tcgetattr, tcsetwinsize};

use super::servers::{Process, eventually, signal, sleep};

/// What tells keywave of the desktop that the tests run on.
pub const SESSION: [&str; 7] =
    ["DISPLAY", "WAYLAND_DISPLAY", "XDG_SESSION_TYPE", "SSH_CONNECTION", "SSH_TTY", "TMUX", "STY"];

/// How a terminal answers the question about releases.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Kitty,
    /// Answers nothing at all.
    Mute,
}

#[derive(Default)]
struct Shared {
    bytes: Mutex<Vec<u8>>,
    stalled: AtomicBool,
    closed: AtomicBool,
}

pub struct Terminal {
    pub process: Process,
    master: Option<File>,
    emulator: Arc<Mutex<vt100::Parser>>,
    shared: Arc<Shared>,
}

impl Terminal {
    /// Starts at 80x24 and waits for the first frame.
    pub fn open(mut command: Command, kind: Kind) -> Self {
        let master = File::from(openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC).unwrap());
        grantpt(&master).and_then(|()| unlockpt(&master)).unwrap();
        tcsetwinsize(&master, Winsize { ws_row: 24, ws_col: 80, ws_xpixel: 0, ws_ypixel: 0 }).unwrap();
        let slave = File::from(
            rustix::fs::open(
                ptsname(&master, []).unwrap(),
                OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC,
                Mode::empty(),
            )
            .unwrap(),
        );

        // In a session of its own it cannot reach the terminal that the tests run in.
        let mut detached = Command::new("setsid");
        detached.arg(command.get_program()).args(command.get_args()).current_dir(command.get_current_dir().unwrap());
        detached.env("TERM", "xterm-256color").env("LC_ALL", "C.UTF-8").env("ALSA_CONFIG_PATH", "/dev/null");
        for name in ["NO_COLOR", "COLORTERM", "XKB_DEFAULT_LAYOUT", "XKB_DEFAULT_VARIANT"].into_iter().chain(SESSION) {
            detached.env_remove(name);
        }
        detached.envs(command.get_envs().filter_map(|(name, value)| Some((name, value?))));
        command = detached;
        let process =
            Process::start(command.stdin(slave.try_clone().unwrap()).stdout(slave.try_clone().unwrap()).stderr(slave));
        drop(command);

        let (emulator, shared) =
            (Arc::new(Mutex::new(vt100::Parser::new(size(24), size(80), 0))), Arc::new(Shared::default()));
        let (screen, state, line) = (emulator.clone(), shared.clone(), master.try_clone().unwrap());
        thread::spawn(move || emulate(line, kind, &screen, &state));
        let terminal = Self { process, master: Some(master), emulator, shared };
        terminal.expect(" keywave  ");
        terminal
    }

    pub fn send(&self, keys: &str) -> &Self {
        self.master.as_ref().unwrap().write_all(keys.as_bytes()).unwrap();
        self
    }

    /// These two use the kitty protocol.
    pub fn press(&self, keys: &str) -> &Self {
        keys.chars().fold(self, |terminal, key| terminal.send(&format!("\x1b[{}u", key as u32)))
    }

    pub fn release(&self, keys: &str) -> &Self {
        keys.chars().fold(self, |terminal, key| terminal.send(&format!("\x1b[{};1:3u", key as u32)))
    }

    pub fn screen(&self) -> vt100::Screen {
        self.emulator.lock().unwrap().screen().clone()
    }

    /// Everything that it has written.
    pub fn bytes(&self) -> Vec<u8> {
        self.shared.bytes.lock().unwrap().clone()
    }

    #[track_caller]
    pub fn expect(&self, text: &str) -> &Self {
        self.wait_until(text, true)
    }

    #[track_caller]
    pub fn expect_no(&self, text: &str) -> &Self {
        self.wait_until(text, false)
    }

    #[track_caller]
    fn wait_until(&self, text: &str, shown: bool) -> &Self {
        eventually(|| {
            let screen = self.screen().contents();
            (screen.contains(text) == shown)
                .then_some(())
                .ok_or(format!("\"{text}\" should be shown: {shown}\n{screen}"))
        });
        self
    }

    pub fn resize(&self, columns: u16, rows: u16) -> &Self {
        self.emulator.lock().unwrap().screen_mut().set_size(size(rows), size(columns));
        tcsetwinsize(
            self.master.as_ref().unwrap(),
            Winsize { ws_row: rows, ws_col: columns, ws_xpixel: 0, ws_ypixel: 0 },
        )
        .unwrap();
        self.signal("WINCH")
    }

    pub fn signal(&self, name: &str) -> &Self {
        signal(self.process.0.id(), name);
        self
    }

    /// Holds the program still, so that it finds everything that `meanwhile` sends waiting for it.
    pub fn all_at_once(&self, meanwhile: impl FnOnce()) -> &Self {
        self.signal("STOP");
        meanwhile();
        self.signal("CONT")
    }

    /// Stops reading, as a frozen terminal or a dead link does.
    pub fn stall(&self) {
        self.shared.stalled.store(true, Ordering::SeqCst);
    }

    /// Closes the other end, with no signal to say so.
    pub fn hang_up(&mut self) {
        self.shared.closed.store(true, Ordering::SeqCst);
        self.master = None;
    }

    pub fn is_raw(&self) -> bool {
        !tcgetattr(self.master.as_ref().unwrap()).unwrap().local_modes.contains(LocalModes::ICANON)
    }

    pub fn quit(&mut self) {
        self.send("\x03");
        assert_eq!(self.process.exit_code(), Some(0));
    }
}

fn size(cells: u16) -> std::num::NonZeroU16 {
    cells.try_into().unwrap()
}

fn emulate(mut line: File, kind: Kind, emulator: &Mutex<vt100::Parser>, shared: &Shared) {
    let (mut chunk, mut answered) = ([0; 8192], kind == Kind::Mute);
    while !shared.closed.load(Ordering::SeqCst) {
        if shared.stalled.load(Ordering::SeqCst)
            || poll(&mut [PollFd::new(&line, PollFlags::IN)], Some(&Timespec::default())) != Ok(1)
        {
            sleep(0.002);
            continue;
        }
        let Ok(count @ 1..) = line.read(&mut chunk) else { return };
        let mut bytes = shared.bytes.lock().unwrap();
        bytes.extend(&chunk[..count]);
        if !answered && bytes.windows(3).any(|window| window == b"\x1b[c") {
            answered = true;
            _ = line.write_all(b"\x1b[?11u\x1b[?62;c");
        }
        emulator.lock().unwrap().process(&chunk[..count]);
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        // When the sound is wrong, the screen usually says why.
        if thread::panicking() {
            eprintln!("{}", self.screen().contents());
        }
        self.hang_up();
    }
}
