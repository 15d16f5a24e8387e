#!/usr/bin/env python3
"""Measure the running instrument on Linux: start-up, the screen's cost, memory, latency and dropouts.

Run it with `scripts/bench live` or `scripts/bench soak`. Sound goes to a private JACK server on its
dummy driver, at 48 kHz and 128 frames.
"""
import contextlib
import fcntl
import os
import random
import re
import signal
import struct
import subprocess
import sys
import tempfile
import termios
import threading
import time
from pathlib import Path

import numpy as np

KEYWAVE = os.environ["KEYWAVE"]
RATE, PERIOD = 48000, 128
FRAME_END = b"\x1b[?2026l"
# A square wave that starts and stops at once makes both moments easy to find.
BLIP = ["--preset", "init", "--set", "osc1.wave=square", "--set", "amp.attack=0", "--set", "amp.release=0"]
QUIET = dict(stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)


@contextlib.contextmanager
def running(*command, **options):
    process = subprocess.Popen(command, **options)
    try:
        yield process
    finally:
        process.terminate()
        process.wait()


def cpu_seconds(process):
    """By the name of the thread."""
    totals = {}
    for task in Path(f"/proc/{process.pid}/task").iterdir():
        name = (task / "comm").read_text().strip() if task.name != str(process.pid) else "main"
        totals[name] = totals.get(name, 0) + int((task / "schedstat").read_text().split()[0]) / 1e9
    return totals


class Terminal:
    """keywave in a 140x40 pseudo-terminal that reports releases, as kitty does."""

    def __init__(self, *arguments):
        self.master, slave = os.openpty()
        fcntl.ioctl(slave, termios.TIOCSWINSZ, struct.pack("HHHH", 40, 140, 0, 0))
        self.frames, self.bytes, self.first_frame, self.stalled, self.recent = 0, 0, None, False, b""
        self.started = time.monotonic()
        self.process = subprocess.Popen([KEYWAVE, "--host", "jack", *arguments], stdin=slave, stdout=slave,
                                        stderr=slave, start_new_session=True)
        os.close(slave)
        threading.Thread(target=self.read, daemon=True).start()
        while self.first_frame is None:
            assert self.process.poll() is None, self.recent
            time.sleep(0.001)
        self.key("\r", down=False)

    def read(self):
        with contextlib.suppress(OSError):
            while chunk := os.read(self.master, 1 << 16):
                if b"\x1b[c" in chunk:
                    os.write(self.master, b"\x1b[?11u\x1b[?62;c")
                self.frames += chunk.count(FRAME_END)
                self.bytes += len(chunk)
                self.recent = (self.recent + chunk)[-1_000_000:]
                if self.frames and self.first_frame is None:
                    self.first_frame = time.monotonic() - self.started
                while self.stalled:
                    time.sleep(0.05)

    def key(self, keys, down=True):
        os.write(self.master, "".join(f"\x1b[{ord(key)};1:{1 if down else 3}u" for key in keys).encode())

    def page(self):
        """The text on screen. Only changed cells are sent, so it takes a resize to get them all."""
        self.recent = b""
        self.process.send_signal(signal.SIGWINCH)
        while not (frame := re.search(rb"\x1b\[2J(.*?)" + re.escape(FRAME_END), self.recent, re.S)):
            time.sleep(0.01)
        return re.sub(rb"\x1b\[[0-9;?]*[a-zA-Z]", b" ", frame[1]).decode(errors="replace")

    def watch(self, seconds):
        """Frames a second, and the percentage of a core taken by the screen and by everything."""
        frames, before = self.frames, cpu_seconds(self.process)
        time.sleep(seconds)
        spent = {name: 100 * (total - before.get(name, 0)) / seconds for name, total in cpu_seconds(self.process).items()}
        return (self.frames - frames) / seconds, spent["main"] + spent["painter"], sum(spent.values())

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stalled = False
        self.process.terminate()
        self.process.wait()
        os.close(self.master)


def megabytes(process, field="VmHWM"):
    """Without the shared memory of the JACK server, which every client maps."""
    status = Path(f"/proc/{process.pid}/status").read_text()
    total, shared = (int(re.search(rf"{name}:\s+(\d+)", status)[1]) for name in (field, "RssShmem"))
    return (total - shared) / 1024


class Ear:
    """Hears keywave in the same JACK cycle that it plays in, on JACK's own clock."""

    def __init__(self):
        import jack
        self.client, self.changes, self.sounding = jack.Client("ear"), [], False
        port = self.client.inports.register("in")

        @self.client.set_process_callback
        def process(_):
            loud = np.flatnonzero(port.get_array())
            if len(loud):
                self.last = self.client.last_frame_time + loud[-1]
            if bool(len(loud)) != self.sounding:
                self.sounding = not self.sounding
                self.changes.append(self.client.last_frame_time + loud[0] if self.sounding else self.last)

        self.client.activate()
        while not port.number_of_connections:
            time.sleep(0.05)
            # keywave's ports may not be there yet, or be there and not yet active.
            with contextlib.suppress(IndexError, jack.JackErrorCode):
                self.client.connect(self.client.get_ports("cpal", is_output=True)[0], port)
        time.sleep(1)

    def time(self, press, release, count):
        """Milliseconds from each press to the first sample, and from each release to the last."""
        delays = []
        for _ in range(count):
            for act in (press, release):
                seen, frame = len(self.changes), self.client.frame_time
                act()
                time.sleep(0.06 + 0.02 * random.random())
                delays.append((self.changes[seen] - frame) * 1000 / RATE)
        self.client.close()
        return delays[::2], delays[1::2]


def spread(values):
    return "median {:.2f} ms, 95th percentile {:.2f} ms, worst {:.2f} ms".format(*np.percentile(values, [50, 95, 100]))


def dense_midi(path, seconds):
    """Sixteen notes a second under the pedal, with bend, wheel and pressure a hundred times a second."""
    chance, track = random.Random(1), bytearray()
    for tick in range(100 * seconds):
        sway = 64 + int(63 * np.sin(tick / 50))
        track += bytes([1, 0xE0, 0, 56 + sway // 8, 0, 0xB0, 1, sway, 0, 0xD0, sway])
        if tick % 25 == 0:
            for note in chance.sample(range(36, 90), 4):
                track += bytes([0, 0x90, note, chance.randint(40, 127), 0, 0x80, note, 0])
        if tick % 200 == 199:
            track += bytes([0, 0xB0, 64, 0])
        if tick % 200 in (0, 199):
            track += bytes([0, 0xB0, 64, 127])
    track += bytes([0, 0xFF, 0x2F, 0])
    path.write_bytes(b"MThd" + struct.pack(">IHHH", 6, 0, 1, 50) + b"MTrk" + struct.pack(">I", len(track)) + track)


def idle_floor():
    """What it costs here just to be woken for every buffer."""
    with running("jack_thru", **QUIET) as client:
        time.sleep(1)
        before = sum(cpu_seconds(client).values())
        time.sleep(10)
        print(f"a JACK client that only copies silence: {10 * (sum(cpu_seconds(client).values()) - before):.2f}% of a core")


def start_and_screen(home):
    def start():
        with Terminal() as terminal:
            return 1000 * terminal.first_frame

    def memory(preset):
        with Terminal("--preset", preset) as terminal:
            terminal.key("zcbq")
            time.sleep(0.15)
            return megabytes(terminal.process, "VmRSS"), preset

    names = subprocess.run([KEYWAVE, "presets"], capture_output=True, text=True, check=True).stdout.splitlines()
    print("most memory with one preset: {:.1f} MB, {}".format(*max(map(memory, names))))
    print("start to first frame:", spread([start() for _ in range(11)]))
    with Terminal("--preset", "Aurora") as terminal:
        time.sleep(2)
        print("silent:   {:.1f} frames a second, screen {:.2f}% of a core, all {:.2f}%".format(*terminal.watch(10)))
        terminal.key("zcbq")
        time.sleep(1)
        print("sounding: {:.1f} frames a second, screen {:.2f}% of a core, all {:.2f}%".format(*terminal.watch(10)))
        for _ in range(150):
            terminal.key("t")
            time.sleep(0.03)
            terminal.key("t", down=False)
            os.write(terminal.master, b"\x1b[B")
        print(f"most memory while playing through every preset: {megabytes(terminal.process):.1f} MB")
    (home / "presets").mkdir()
    factory = (Path(__file__).parent.parent / "presets/pad/aurora.toml").read_text()
    for number in range(5000):
        (home / f"presets/{number}.toml").write_text(factory.replace("Aurora", f"Mine {number}"))
    print("start with 5,000 presets:", spread([start() for _ in range(11)]))
    for path in (home / "presets").iterdir():
        path.unlink()


def long_render(home):
    dense_midi(home / "hour.mid", 3600)
    readings = []
    with running(KEYWAVE, "render", home / "hour.mid", "-o", "/dev/null", "--preset", "Aurora") as process:
        with contextlib.suppress(TypeError, OSError):
            while process.poll() is None:
                readings.append(megabytes(process, "VmRSS"))
                time.sleep(0.2)
    print(f"memory over an hour of rendering: {readings[len(readings) // 10]:.1f} MB early, {readings[-2]:.1f} MB at the end")


def latency():
    print(f"one buffer is {1000 * PERIOD / RATE:.2f} ms")
    for stalled in (False, True):
        with Terminal(*BLIP) as terminal:
            terminal.stalled = stalled
            presses, _ = Ear().time(lambda: terminal.key("p"), lambda: terminal.key("p", down=False), 200)
        print(f"key byte to first sample{', terminal stalled' if stalled else ''}:", spread(presses))

    from Xlib import X, display
    from Xlib.ext import xtest
    with running("Xvfb", "-displayfd", "1", "-nolisten", "tcp", stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        name = ":" + server.stdout.readline().decode().strip()
        screen = display.Display(name)

        def fake(kind):
            xtest.fake_input(screen, kind, 33)
            screen.flush()

        for terminal in (["xterm", "-e"], ["xterm", "-e", "tmux", "-S", os.environ["KEYWAVE_HOME"] + "/tmux", "new"]):
            environment = os.environ | dict(DISPLAY=name)
            with running(*terminal, KEYWAVE, "--host", "jack", *BLIP, env=environment, **QUIET) as window:
                subprocess.run("xdotool search --sync --onlyvisible --class xterm windowfocus".split(), env=environment)
                _, releases = Ear().time(lambda: fake(X.KeyPress), lambda: fake(X.KeyRelease), 100)
                subprocess.run("xdotool key ctrl+c".split(), env=environment)
                window.wait()
            print(f"key up to last sample in {'tmux in ' * ('tmux' in terminal)}xterm:", spread(releases))


@contextlib.contextmanager
def jack_server(name):
    environment = os.environ | dict(JACK_DEFAULT_SERVER=name)
    with running("jackd", "-n", name, "-d", "dummy", "-r", str(RATE), "-p", str(PERIOD), **QUIET):
        subprocess.run(["jack_wait", "-w", "-t", "10"], check=True, env=environment, **QUIET)
        yield environment


def soak(home):
    """Beside it a silent keywave on a second server counts the dropouts that the machine causes anyway."""
    dense_midi(home / "dense.mid", 600)
    with (jack_server(f"keywave-control-{os.getpid()}") as environment,
          running(KEYWAVE, "--headless", "--host", "jack", env=environment, stderr=subprocess.PIPE) as control,
          Terminal("--preset", "Aurora", "--play", home / "dense.mid") as terminal):
        for _ in range(120):
            time.sleep(5)
            os.write(terminal.master, b"\x1b[6~")
        os.write(terminal.master, b"\x1bOS")
        time.sleep(1)
        page = terminal.page()
        assert "Dropouts" in page, page
        dropouts, late = (re.search(rf"{label}\s+(\d+)", page)[1] for label in ("Dropouts", r"Too\s+slow"))
        print(f"ten minutes of dense MIDI through every preset: {dropouts} dropouts; {late} callbacks of ours were too slow")
        control.terminate()
        print("meanwhile, playing nothing:", control.communicate()[1].decode().splitlines()[-1])


def stolen_seconds():
    """Processor time that a virtual machine's host has withheld."""
    return int(Path("/proc/stat").read_text().split()[8]) / os.sysconf("SC_CLK_TCK")


def main():
    started, stolen = time.monotonic(), stolen_seconds()
    with tempfile.TemporaryDirectory() as folder:
        home, server = Path(folder), f"keywave-bench-{os.getpid()}"
        os.environ.pop("DISPLAY", None)
        os.environ.update(KEYWAVE_HOME=folder, KEYWAVE_FONTS="", JACK_DEFAULT_SERVER=server, JACK_NO_AUDIO_RESERVATION="1",
                          JACK_NO_START_SERVER="1", TERM="xterm-256color", COLORTERM="truecolor", LC_ALL="C.UTF-8")
        with jack_server(server):
            if sys.argv[1] == "soak":
                soak(home)
            else:
                idle_floor()
                start_and_screen(home)
                latency()
                long_render(home)
    print(f"the host withheld {100 * (stolen_seconds() - stolen) / (time.monotonic() - started):.1f}% of a core meanwhile")


if __name__ == "__main__":
    main()
