//! Real terminals and the key window on a private Wayland desktop.

use std::fs;
use std::os::unix::fs::{PermissionsExt, chown};
use std::os::unix::process::CommandExt;
use std::process::Command;

use tempfile::TempDir;

use super::audio::SINE;
use crate::common::command::{BINARY, Desk};
use crate::common::pty::SESSION;
use crate::common::servers::{PULSE_TOOLS, Process, Pulse, eventually, sleep, stage};

const TOOLS: [&str; 8] = ["sway", "Xwayland", "xhost", "wtype", "xdotool", "script", "foot", "xfce4-terminal"];
const FOOT: &[&str] = &["foot", "--config=/dev/null"];
const VTE: &[&str] = &["xfce4-terminal", "--disable-server", "-x"];
const NOBODY: u32 = 65_534;

/// keywave in a terminal on sway, with XWayland beside it as on GNOME and KDE.
struct Desktop {
    terminal: Option<Process>,
    _sway: Process,
    pulse: Pulse,
    desk: Desk,
    runtime: TempDir,
}

impl Desktop {
    fn start(terminal: &[&str], options: &str) -> Self {
        let runtime = TempDir::new().unwrap();
        let config = "xwayland force\nexec xhost +si:localuser:root && echo $DISPLAY >$XDG_RUNTIME_DIR/display\n";
        fs::write(runtime.path().join("config"), config).unwrap();
        let mut sway = Command::new("sway");
        for name in SESSION {
            sway.env_remove(name);
        }
        sway.arg("-c").arg(runtime.path().join("config")).env("XDG_RUNTIME_DIR", runtime.path());
        sway.env("SWAYSOCK", runtime.path().join("ipc"));
        sway.envs([("WLR_BACKENDS", "headless"), ("WLR_RENDERER", "pixman"), ("WLR_LIBINPUT_NO_DEVICES", "1")]);
        // sway refuses to run as root, and anybody else needs the X sockets' folder to be there.
        if rustix::process::getuid().is_root() {
            if fs::create_dir("/tmp/.X11-unix").is_ok() {
                fs::set_permissions("/tmp/.X11-unix", fs::Permissions::from_mode(0o1777)).unwrap();
            }
            chown(runtime.path(), Some(NOBODY), Some(NOBODY)).unwrap();
            sway.uid(NOBODY).gid(NOBODY);
        }
        let mut desktop = Self {
            terminal: None,
            _sway: Process::quiet(&mut sway),
            pulse: Pulse::start(),
            desk: Desk::new(),
            runtime,
        };
        eventually(|| (!desktop.display().is_empty()).then_some(()).ok_or("sway has not started".into()));

        // `script` keeps a copy of all that the terminal is sent.
        let mut command = desktop.command(terminal[0]);
        command.args(&terminal[1..]).args(["script", "-qefc", &format!("\"$KEYWAVE\" {SINE} {options}"), "screen"]);
        command.envs([("KEYWAVE", BINARY), ("SHELL", "/bin/sh"), ("NO_AT_BRIDGE", "1"), ("GDK_BACKEND", "wayland")]);
        command.env("KEYWAVE_HOME", desktop.desk.path("home")).env("XDG_CONFIG_HOME", desktop.desk.path("config"));
        desktop.terminal =
            Some(Process::quiet(command.current_dir(desktop.desk.path("")).envs(desktop.pulse.environment())));
        desktop.expect(" ms  L");
        sleep(0.5);
        desktop
    }

    fn display(&self) -> String {
        fs::read_to_string(self.runtime.path().join("display")).unwrap_or_default().trim().into()
    }

    fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        for name in SESSION {
            command.env_remove(name);
        }
        command.env("XDG_RUNTIME_DIR", self.runtime.path()).env("SWAYSOCK", self.runtime.path().join("ipc"));
        command.envs([("WAYLAND_DISPLAY", "wayland-1"), ("DISPLAY", &self.display()), ("LC_ALL", "C.UTF-8")]);
        command.env("DBUS_SESSION_BUS_ADDRESS", "disabled:");
        command
    }

    /// Words are separated by spaces.
    fn begin(&self, line: &str) -> Process {
        Process::quiet(self.command(line.split(' ').next().unwrap()).args(line.split(' ').skip(1)))
    }

    #[track_caller]
    fn run(&self, line: &str) {
        assert_eq!(self.begin(line).exit_code(), Some(0), "{line}");
    }

    #[track_caller]
    fn expect(&self, text: &str) {
        eventually(|| {
            let mut emulator = vt100::Parser::new(100.try_into().unwrap(), 300.try_into().unwrap(), 0);
            emulator.process(&fs::read(self.desk.path("screen")).unwrap_or_default());
            let screen = emulator.screen().contents();
            screen.contains(text).then_some(()).ok_or(format!("\"{text}\" should be shown:\n{screen}"))
        });
    }
}

fn tools() -> Vec<&'static str> {
    PULSE_TOOLS.into_iter().chain(TOOLS).collect()
}

#[test]
fn foot_reports_each_release() {
    let Some(_stage) = stage(&tools()) else { return };
    let desktop = Desktop::start(FOOT, "");
    // Guessing would end the chord with b, the key that repeats.
    let fingers = desktop.begin("wtype -s 500 -P z -P c -P b -s 800 -p b -s 60000");
    sleep(2.5);
    desktop.pulse.expect(&[48, 52]);
    desktop.expect("key release: terminal");
    drop(fingers);
}

#[test]
fn a_vte_terminal_tells_of_guessing_and_f9_cures_it() {
    let Some(_stage) = stage(&tools()) else { return };
    let mut desktop = Desktop::start(VTE, "");
    let fingers = desktop.begin("wtype -s 500 -P z -P c -s 1000 -p z -s 60000");
    desktop.expect("press F9");
    desktop.pulse.expect(&[52]);
    drop(fingers);

    desktop.run("wtype -s 500 -k F9");
    desktop.expect("key release: window");
    // wtype makes up its key codes. These are the real ones of z, c, b and Space.
    desktop.run("xdotool keydown 52 keydown 54 keydown 56");
    desktop.pulse.expect(&[48, 52, 55]);
    desktop.run("xdotool keyup 56 keydown 65 keyup 54 sleep 1");
    desktop.pulse.expect(&[48, 52]);
    desktop.run("swaymsg focus tiling");
    desktop.pulse.expect(&[]);
    desktop.run("xdotool keyup 52 keyup 65");

    desktop.run("swaymsg focus floating");
    desktop.expect("key release: window");
    desktop.run("xdotool keydown 56");
    desktop.pulse.expect(&[55]);
    desktop.run("swaymsg [class=keywave] kill");
    desktop.pulse.expect(&[]);
    desktop.run("wtype -s 500 -M ctrl c");
    assert_eq!(desktop.terminal.take().unwrap().exit_code(), Some(0));
}
