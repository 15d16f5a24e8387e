//! Processes that tests start, and a private display.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

pub use super::pulse::{PIPEWIRE_TOOLS, PULSE_TOOLS, Pulse};

pub struct Stage {
    _spinners: Vec<Process>,
    _turn: MutexGuard<'static, ()>,
}

/// A virtual processor that has gone idle can take longer to wake than a buffer lasts. These use only idle time.
fn keep_awake() -> Vec<Process> {
    let is_virtual = fs::read_to_string("/proc/cpuinfo").is_ok_and(|info| info.contains(" hypervisor"));
    let count = if is_virtual { thread::available_parallelism().map_or(0, usize::from) } else { 0 };
    let spin = format!("while kill -0 {}; do :; done", std::process::id());
    let start = |_| Command::new("chrt").args(["--idle", "0", "sh", "-c", &spin]).spawn().ok().map(Process);
    (0..count).filter_map(start).collect()
}

/// Live tests take turns, so that none starves another's audio.
///
/// With a tool missing this says that the test is skipped and returns `None`; in CI it fails.
#[track_caller]
pub fn stage(tools: &[&str]) -> Option<Stage> {
    static STAGE: Mutex<()> = Mutex::new(());
    let on_path = |tool: &&str| {
        std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default()).any(|folder| folder.join(tool).exists())
    };
    match tools.iter().find(|tool| !on_path(tool)) {
        None => Some(Stage { _turn: STAGE.lock().unwrap_or_else(PoisonError::into_inner), _spinners: keep_awake() }),
        Some(tool) => {
            skip(&format!("{tool} is not installed"));
            None
        }
    }
}

#[track_caller]
pub fn skip(why: &str) {
    assert!(std::env::var("CI").as_deref() != Ok("true"), "{why}");
    say_skipped(why);
}

/// For what no package can provide, so that even CI may lack it.
pub fn say_skipped(why: &str) {
    // Written directly, since the test runner hides what passing tests print.
    _ = writeln!(std::io::stderr(), "skipped {}: {why}", thread::current().name().unwrap_or("a test"));
}

pub fn sleep(seconds: f64) {
    thread::sleep(Duration::from_secs_f64(seconds));
}

/// Waits for something that should happen at once; the limit only keeps a failure from hanging.
#[track_caller]
pub fn eventually(mut check: impl FnMut() -> Result<(), String>) {
    let started = Instant::now();
    while let Err(state) = check() {
        assert!(started.elapsed() < Duration::from_secs(20), "gave up waiting: {state}");
        sleep(0.02);
    }
}

pub fn signal(pid: u32, name: &str) {
    assert!(Command::new("kill").args(["-s", name, &pid.to_string()]).status().unwrap().success());
}

/// A child that does not outlive its test.
pub struct Process(pub Child);

impl Process {
    pub fn start(command: &mut Command) -> Self {
        Self(command.spawn().unwrap())
    }

    pub fn quiet(command: &mut Command) -> Self {
        Self::start(command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()))
    }

    /// The id and the real-time priority of each thread; zero is an ordinary one.
    pub fn priorities(&self) -> Vec<(u32, u32)> {
        let read = |task: fs::DirEntry| {
            let stat = fs::read_to_string(task.path().join("stat")).ok()?;
            let (id, fields) = (stat.split(' ').next()?, stat.rsplit_once(") ")?.1);
            Some((id.parse().ok()?, fields.split(' ').nth(37)?.parse().ok()?))
        };
        fs::read_dir(format!("/proc/{}/task", self.0.id())).unwrap().flatten().filter_map(read).collect()
    }

    pub fn exit_code(&mut self) -> Option<i32> {
        eventually(|| self.0.try_wait().unwrap().map(drop).ok_or("still running".into()));
        self.0.wait().unwrap().code()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // Asked first, so that a server removes its sockets and shared memory.
        if self.0.try_wait().is_ok_and(|status| status.is_none()) {
            signal(self.0.id(), "TERM");
            _ = (0..50).find(|_| {
                sleep(0.01);
                !matches!(self.0.try_wait(), Ok(None))
            });
        }
        _ = (self.0.kill(), self.0.wait());
    }
}

/// An X server, where real terminals get real key presses.
pub struct Display {
    pub name: String,
    _server: Process,
}

impl Display {
    pub fn start() -> Self {
        let arguments = ["-displayfd", "1", "-noreset", "-nolisten", "tcp", "-screen", "0", "1200x800x24"];
        let mut server =
            Process::start(Command::new("Xvfb").args(arguments).stdout(Stdio::piped()).stderr(Stdio::null()));
        let number = BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        Self { name: format!(":{number}"), _server: server }
    }

    /// Runs a tool such as xdotool; words are separated by spaces.
    pub fn run(&self, line: &str) {
        let mut tool = Process::start(
            Command::new(line.split(' ').next().unwrap())
                .args(line.split(' ').skip(1))
                .env("DISPLAY", &self.name)
                .stdout(Stdio::null()),
        );
        assert_eq!(tool.exit_code(), Some(0), "{line}");
    }
}
