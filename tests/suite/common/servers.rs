//! Private sound servers and displays, which need no hardware.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use tempfile::TempDir;

use super::RATE;
use super::measure::Signal;

/// Live tests take turns, so that none starves another's audio.
///
/// With a tool missing this says that the test is skipped and returns `None`; in CI it fails.
#[track_caller]
pub fn stage(tools: &[&str]) -> Option<MutexGuard<'static, ()>> {
    static STAGE: Mutex<()> = Mutex::new(());
    let on_path = |tool: &&str| {
        std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default()).any(|folder| folder.join(tool).exists())
    };
    match tools.iter().find(|tool| !on_path(tool)) {
        None => Some(STAGE.lock().unwrap_or_else(PoisonError::into_inner)),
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

pub const PULSE_TOOLS: [&str; 3] = ["pulseaudio", "pactl", "parec"];

/// A `pulseaudio` with a null sink as ALSA's default, and an ear on that sink.
pub struct Pulse {
    running: Option<[Process; 2]>,
    heard: Arc<Mutex<Vec<f32>>>,
    folder: TempDir,
}

impl Pulse {
    pub fn start() -> Self {
        let mut pulse = Self { running: None, heard: Arc::default(), folder: TempDir::new().unwrap() };
        pulse.configure_alsa("pcm.!default { type pulse }");
        pulse.restart();
        pulse
    }

    /// The whole of ALSA's configuration, so that no real card is ever reached.
    pub fn configure_alsa(&self, text: &str) {
        fs::write(self.folder.path().join("asound.conf"), text).unwrap();
    }

    pub fn environment(&self) -> Vec<(String, String)> {
        let folder = self.folder.path().display();
        [
            ("PULSE_SERVER", format!("unix:{folder}/native")),
            ("PULSE_RUNTIME_PATH", folder.to_string()),
            ("PULSE_STATE_PATH", folder.to_string()),
            ("PULSE_COOKIE", format!("{folder}/cookie")),
            ("ALSA_CONFIG_PATH", format!("{folder}/asound.conf")),
        ]
        .map(|(name, value)| (name.into(), value))
        .into()
    }

    fn command(&self, program: &str, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command.args(arguments.split(' ')).envs(self.environment());
        command
    }

    pub fn stop(&mut self) {
        self.running = None;
    }

    pub fn server_pid(&self) -> u32 {
        self.running.as_ref().unwrap()[0].0.id()
    }

    pub fn restart(&mut self) {
        let socket =
            format!("module-native-protocol-unix socket={}/native auth-anonymous=1", self.folder.path().display());
        let sink = "module-null-sink sink_name=out rate=48000 channels=2 format=float32le norewinds=1";
        // With shared memory, PulseAudio 16 now and then aborts while clients come and go.
        let server = Process::quiet(
            self.command("pulseaudio", "-n --daemonize=no --exit-idle-time=-1 --use-pid-file=no --disable-shm=yes")
                .args(["-L", &socket, "-L", sink]),
        );
        eventually(|| {
            self.command("pactl", "info").output().unwrap().status.success().then_some(()).ok_or("no server".into())
        });
        let mut ear = Process::start(
            self.command("parec", "-d out.monitor --format=float32le --rate=48000 --channels=1 --latency-msec=10")
                .stdout(Stdio::piped())
                .stderr(Stdio::null()),
        );
        let (mut stream, heard) = (ear.0.stdout.take().unwrap(), self.heard.clone());
        thread::spawn(move || {
            let mut bytes = [0; 1024];
            while stream.read_exact(&mut bytes).is_ok() {
                heard.lock().unwrap().extend(bytes.as_chunks().0.iter().map(|bytes| f32::from_le_bytes(*bytes)));
            }
        });
        self.running = Some([server, ear]);
    }

    /// The next stretch of what the server plays.
    pub fn listen(&self, seconds: f64) -> Signal {
        let (start, length) = (self.heard.lock().unwrap().len(), (seconds * f64::from(RATE)) as usize);
        eventually(|| {
            (self.heard.lock().unwrap().len() >= start + length).then_some(()).ok_or("the server plays nothing".into())
        });
        Signal::new(self.heard.lock().unwrap()[start..][..length].to_vec(), RATE)
    }

    /// Waits until a sine patch sounds just these notes; none means exact silence.
    #[track_caller]
    pub fn expect(&self, notes: &[u8]) {
        eventually(|| {
            let signal = self.listen(0.3);
            let right = if notes.is_empty() { signal.peak() == 0.0 } else { signal.notes() == notes };
            right
                .then_some(())
                .ok_or_else(|| format!("heard {:?} at a peak of {}, not {notes:?}", signal.notes(), signal.peak()))
        });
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
