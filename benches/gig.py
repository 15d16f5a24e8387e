#!/usr/bin/env python3
"""Measure a set list of 100 scenes with eight zones each: start-up, memory, and the slowest callbacks.

Run it with `scripts/bench gig`. It plays headless on a private PipeWire, at 48 kHz and 128 frames,
and then renders the same blocks back to back, which leaves out what the machine loses by sleeping between them.
"""
import random
import re
import struct
import subprocess
import tempfile
import time
from pathlib import Path

from live import KEYWAVE, running
from pipewire import server

SCENES, SECONDS, TICKS = 100, 60, 192
SPLITS = {"one zone": ["A0..C8"], "four splits of two layers": ["A0..B2", "C3..B3", "C4..B4", "C5..C8"] * 2, "eight layers": ["A0..C8"] * 8}


def set_list(ranges):
    names = subprocess.run([KEYWAVE, "presets"], capture_output=True, text=True, check=True).stdout.splitlines()
    choose = random.Random(1).choice
    zones = lambda: "".join(f'[[scene.zone]]\npreset = "{choose(names)}"\nkeys = "{keys}"\nlevel = -9\n' for keys in ranges)
    return "".join(f"[[scene]]\n{zones()}" for _ in range(SCENES))


def performance():
    """Each second a jump to some scene, and two chords of eight notes under a moving wheel."""
    events, chance = [], random.Random(2)
    for second in range(SECONDS):
        events.append((second * TICKS, [0xC0, chance.randrange(SCENES)]))
        for start in (second * TICKS, second * TICKS + TICKS // 2):
            for note in chance.sample(range(36, 85), 8):
                events += [(start, [0x90, note, 100]), (start + TICKS // 2 - 8, [0x80, note, 0])]
        events += [(second * TICKS + tick, [0xB0, 1, tick // 2]) for tick in range(0, TICKS, 4)]
    track, now = b"", 0
    for tick, message in sorted(events, key=lambda event: event[0]):
        track, now = track + bytes([tick - now, *message]), tick
    track += b"\0\xff\x2f\0"
    return b"MThd" + struct.pack(">IHHH", 6, 0, 1, TICKS // 2) + b"MTrk" + struct.pack(">I", len(track)) + track


with tempfile.TemporaryDirectory() as home, server(home):
    listed, played = Path(home, "set.toml"), Path(home, "gig.mid")
    played.write_bytes(performance())
    for name, ranges in SPLITS.items():
        listed.write_text(set_list(ranges))
        started = time.monotonic()
        with running(KEYWAVE, "--headless", "--set-list", listed, "--play", played, stderr=subprocess.PIPE, text=True) as synth:
            playing = next(line for line in synth.stderr if "Playing on" in line)
            start_up = time.monotonic() - started
            time.sleep(SECONDS)
            peak = int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{synth.pid}/status").read_text())[1]) / 1024
        said = synth.stderr.read()
        frames, share = re.search(r"(\d+) frames", playing)[1], re.search(r"under (\d+) %", said)[1]
        print(f"{name}: playing after {start_up:.2f} s; {peak:.0f} MB at most; {said.count('Scene ')} scenes entered; "
              f"99.9 % of callbacks under {share} % of {frames} frames")
        command = [KEYWAVE, "render", played, "-o", Path(home, "out.wav"), "--set-list", listed, "--block", "128", "--timing"]
        print("  back to back:", subprocess.run(command, capture_output=True, text=True, check=True).stderr.split(": ")[-1].strip())
