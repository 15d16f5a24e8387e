//! Private sound servers that need no hardware, heard through PulseAudio's protocol.

use std::fs;
use std::io::Read;
use std::process::{Command, Stdio};
use std::sync::{Arc, Mutex};
use std::thread;

use tempfile::TempDir;

use super::RATE;
use super::measure::Signal;
use super::servers::{Process, eventually};

pub const PULSE_TOOLS: [&str; 3] = ["pulseaudio", "pactl", "parec"];
pub const PIPEWIRE_TOOLS: [&str; 6] = ["pipewire", "wireplumber", "pw-cli", "dbus-daemon", "pactl", "parec"];

/// A server with a null sink as the default output, and an ear on that sink.
pub struct Pulse {
    is_pipewire: bool,
    /// The server itself comes first.
    running: Vec<Process>,
    heard: Arc<Mutex<Vec<f32>>>,
    folder: TempDir,
}

impl Pulse {
    pub fn start() -> Self {
        Self::new(false)
    }

    /// ALSA has no output at all beside this one.
    pub fn pipewire() -> Self {
        Self::new(true)
    }

    fn new(is_pipewire: bool) -> Self {
        let mut pulse =
            Self { is_pipewire, running: Vec::new(), heard: Arc::default(), folder: TempDir::new().unwrap() };
        pulse.configure_alsa(if is_pipewire { "" } else { "pcm.!default { type pulse }" });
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
            ("PIPEWIRE_REMOTE", format!("{folder}/pipewire-0")),
            ("DBUS_SYSTEM_BUS_ADDRESS", format!("unix:path={folder}/bus")),
            ("ALSA_CONFIG_PATH", format!("{folder}/asound.conf")),
        ]
        .map(|(name, value)| (name.into(), value))
        .into()
    }

    pub fn command(&self, program: &str, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command.args(arguments.split(' ')).envs(self.environment());
        command
    }

    pub fn stop(&mut self) {
        self.running.clear();
    }

    pub fn server_pid(&self) -> u32 {
        self.running[0].0.id()
    }

    fn start_pipewire(&self) -> Vec<Process> {
        let (folder, bus) = (self.folder.path(), format!("unix:path={}/bus", self.folder.path().display()));
        let start = |program: &str, arguments: &str| {
            let mut command = self.command(program, arguments);
            command.env("PIPEWIRE_RUNTIME_DIR", folder).env("XDG_STATE_HOME", folder).env("XDG_CONFIG_HOME", folder);
            Process::quiet(command.env("DBUS_SESSION_BUS_ADDRESS", &bus))
        };
        let bus = start("dbus-daemon", &format!("--session --nofork --address={bus}"));
        let server = start("pipewire", "-c pipewire.conf");
        self.wait_for("pw-cli", "info 0");
        self.add_sink("out");
        // Without these the session manager would take the machine's own cards.
        for script in ["main.lua.d/50-alsa-config", "main.lua.d/50-v4l2-config", "bluetooth.lua.d/90-enable-all"] {
            let path = folder.join(format!("wireplumber/{script}.lua"));
            let off = "if alsa_monitor then alsa_monitor.enable = function() end end";
            fs::create_dir_all(path.parent().unwrap()).and_then(|()| fs::write(path, off)).unwrap();
        }
        // The usual file comes in a package that would displace PulseAudio.
        let modules = ["protocol-native", "client-node", "adapter", "metadata", "protocol-pulse"]
            .map(|module| format!("{{ name = libpipewire-module-{module} }}"));
        let libraries = "audio.convert.* = audioconvert/libspa-audioconvert support.* = support/libspa-support";
        let settings = format!(
            "context.spa-libs = {{ {libraries} }} context.modules = [ {} ] pulse.properties = {{ server.address = [ \"unix:native\" ] }}",
            modules.join(" ")
        );
        fs::write(folder.join("pulse.conf"), settings).unwrap();
        let pulse = start("pipewire", &format!("-c {}/pulse.conf", folder.display()));
        vec![server, start("wireplumber", "-c wireplumber.conf"), pulse, bus]
    }

    pub fn add_sink(&self, name: &str) {
        self.add_wide_sink(name, "FL FR");
    }

    pub fn remove_sink(&self, name: &str) {
        assert!(self.command("pw-cli", &format!("destroy {name}")).output().unwrap().status.success());
    }

    /// Each link from keywave as its channel and the port that it leads to, such as `FL out:playback_FL`.
    pub fn links(&self) -> Vec<String> {
        let listing = String::from_utf8(self.command("pw-link", "-l").output().unwrap().stdout).unwrap();
        let link = |pair: &[&str]| {
            Some(format!("{} {}", pair[0].strip_prefix("keywave:output_")?, pair[1].trim().strip_prefix("|-> ")?))
        };
        Vec::from_iter(listing.lines()).windows(2).filter_map(link).collect()
    }

    /// A second of each of a sink's four channels.
    pub fn listen_to_four(&self, sink: &str, positions: &str) -> [Signal; 4] {
        let options =
            format!("-d {sink}.monitor --format=float32le --rate=48000 --channels=4 --channel-map={positions}");
        let mut ear = Process::start(self.command("parec", &options).stdout(Stdio::piped()));
        let mut bytes = vec![0; 16 * RATE as usize];
        ear.0.stdout.take().unwrap().read_exact(&mut bytes).unwrap();
        let samples = bytes.as_chunks().0.iter().map(|bytes| f32::from_le_bytes(*bytes));
        [0, 1, 2, 3].map(|channel| Signal::new(samples.clone().skip(channel).step_by(4), RATE))
    }

    pub fn add_wide_sink(&self, name: &str, positions: &str) {
        let sink = format!(
            "{{ factory.name=support.null-audio-sink node.name={name} media.class=Audio/Sink object.linger=true audio.position=[{positions}] }}"
        );
        assert!(self.command("pw-cli", "create-node adapter").arg(sink).output().unwrap().status.success());
    }

    fn wait_for(&self, program: &str, arguments: &str) {
        eventually(|| {
            let output = self.command(program, arguments).output().unwrap();
            (output.status.success() && output.stderr.is_empty()).then_some(()).ok_or(format!("{program}: {output:?}"))
        });
    }

    fn start_pulseaudio(&self) -> Process {
        let socket =
            format!("module-native-protocol-unix socket={}/native auth-anonymous=1", self.folder.path().display());
        let sink = "module-null-sink sink_name=out rate=48000 channels=2 format=float32le norewinds=1";
        // With shared memory, PulseAudio 16 now and then aborts while clients come and go.
        Process::quiet(
            self.command("pulseaudio", "-n --daemonize=no --exit-idle-time=-1 --use-pid-file=no --disable-shm=yes")
                .args(["-L", &socket, "-L", sink]),
        )
    }

    pub fn restart(&mut self) {
        self.running = if self.is_pipewire { self.start_pipewire() } else { vec![self.start_pulseaudio()] };
        self.wait_for("pactl", "get-sink-volume out");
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
        self.running.push(ear);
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
