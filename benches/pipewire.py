#!/usr/bin/env python3
"""Measure keywave with no flag on a private PipeWire: cost in silence, latency, and breaks in a tone.

Run it with `scripts/bench pipewire`.
"""
import contextlib
import os
import re
import struct
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
from live import KEYWAVE, QUIET, RATE, cpu_seconds, running

SECONDS = 20
SINK = "{ factory.name=support.null-audio-sink node.name=out media.class=Audio/Sink object.linger=true audio.position=[FL FR] }"


@contextlib.contextmanager
def server(folder):
    bus = f"unix:path={folder}/bus"
    os.environ.update(KEYWAVE_HOME=folder, PIPEWIRE_RUNTIME_DIR=folder, XDG_STATE_HOME=folder, DBUS_SESSION_BUS_ADDRESS=bus,
                      DBUS_SYSTEM_BUS_ADDRESS=bus)
    with running("dbus-daemon", "--session", "--nofork", f"--address={bus}", **QUIET), running("pipewire", **QUIET):
        time.sleep(1)
        subprocess.run(["pw-cli", "create-node", "adapter", SINK], check=True, **QUIET)
        with running("wireplumber", **QUIET):
            time.sleep(1)
            yield


def silence():
    with running(KEYWAVE, "--headless", **QUIET) as synth:
        time.sleep(1)
        before = sum(cpu_seconds(synth).values())
        time.sleep(5)
        print(f"silent: {100 * (sum(cpu_seconds(synth).values()) - before) / 5:.1f}% of a core")


def tone(folder, *options):
    track = bytes([0, 0x90, 69, 100, 0xFF, 0x7F, 0xFF, 0x2F, 0])
    (folder / "tone.mid").write_bytes(b"MThd" + struct.pack(">IHHH", 6, 0, 1, 96) + b"MTrk" + struct.pack(">I", len(track)) + track)
    sine = ["--preset", "init", "--set", "osc1.wave=sine", "--play", folder / "tone.mid"]
    with running("pw-record", "-P", "stream.capture.sink=true", "--target=out", "--format=f32", "--channels=1", folder / "heard.wav", **QUIET):
        time.sleep(0.5)
        with running(KEYWAVE, "--headless", *sine, *options, stderr=subprocess.PIPE, text=True) as synth:
            time.sleep(SECONDS)
    data = (folder / "heard.wav").read_bytes()
    heard = np.frombuffer(data[data.index(b"data") + 8:], np.float32)
    heard = np.trim_zeros(heard)[RATE // 2:-RATE // 4]
    # A sine has almost no fourth difference. Steps within 50 ms are one break.
    steps = np.flatnonzero(np.abs(np.diff(heard, 4)) > 1e-4)
    breaks = np.count_nonzero(np.diff(steps, prepend=-RATE) > RATE // 20)
    said = synth.stderr.read()
    frames, counted = re.findall(r"(\d+) frames", said)[-1], re.search(r"dropouts: (\d+)", said)[1]
    print(f"{SECONDS} s of a tone at {frames} frames: {breaks} breaks heard at the sink, {counted} dropouts counted")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home, server(home):
        print(subprocess.run([KEYWAVE, "devices"], capture_output=True, text=True).stdout.split("report:\n")[1], end="")
        silence()
        tone(Path(home))
        tone(Path(home), "--buffer", "512")
