#!/usr/bin/env python3
"""Measure keywave's sampler beside FluidSynth: cost, loading, and every preset of three fonts.

Run it with `scripts/bench samples`. FluidSynth has its reverb and chorus off.
"""
import os
import shutil
import struct
import subprocess
import time
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np
import soundfile

from keyboards import HOME, SAMPLED_GRAND, WAV, compare, fluidsynth, keywave, playing, processor_time, write_midi
from peers import RATE

FONTS = ["/usr/share/sounds/sf2/TimGM6mb.sf2", "/usr/share/sounds/sf2/FluidR3_GM.sf2", SAMPLED_GRAND]
# Each note is held for the first six windows, and has three more for its release.
WINDOW, NOTE_WINDOWS = RATE // 5, 10


def presets(font):
    """Each one's bank, program and name."""
    data = Path(font).read_bytes()
    start = data.rfind(b"pdtaphdr") + 12
    records = struct.iter_unpack("<20sHH14x", data[start:start + struct.unpack_from("<I", data, start - 4)[0] - 38])
    return sorted((bank, program, name.split(b"\0")[0].decode("latin-1")) for name, program, bank in records)


def levels(command, notes):
    processor_time(*command)
    # The player of FluidSynth starts each note about two milliseconds late.
    start = 96 if command[0] == "fluidsynth" else 0
    blocks = soundfile.blocks(WAV, WINDOW, start=start, frames=notes * NOTE_WINDOWS * WINDOW, fill_value=0)
    return 10 * np.log10([np.mean(np.square(block)) + 1e-14 for block in blocks]).reshape(notes, NOTE_WINDOWS)[:, :-1]


def follow(font):
    """Two notes of every preset. Windows more than 30 dB under a note's loudest do not count."""
    listed, events = presets(font), []
    for index, (bank, program, _) in enumerate(listed):
        channel, notes = (9, [(38, 100), (49, 50)]) if bank == 128 else (0, [(48, 100), (72, 50)])
        for start, (note, velocity) in zip([4 * index, 4 * index + 2], notes):
            events += [(start, 0xB0 | channel, 0, bank % 128), (start, 0xC0 | channel, program), (start, 0x90 | channel, note, velocity),
                       (start + 1.2, 0x80 | channel, note, 0), (start + 1.85, 0xB0 | channel, 120, 0)]
    write_midi(events, 4 * len(listed) + 1)
    ours, theirs = (levels(command, 2 * len(listed)) for command in [keywave("--soundfont", font), fluidsynth(font, whole=True)])
    counts = (theirs > theirs.max(axis=1, keepdims=True) - 30) & (theirs > -100)
    worst = abs(np.where(counts, ours - theirs - np.median((ours - theirs)[counts]), 0)).reshape(len(listed), -1).max(axis=1)
    off = ", ".join(f"{name} {db:.1f}" for (_, _, name), db in zip(listed, worst) if db > 3)
    print(f"{Path(font).stem}: {sum(worst <= 3)} of {len(listed)} presets within 3 dB, median {median(worst):.1f} dB. {off}")


def loading(command):
    """By the clock, and the peak memory in MB, of a whole process that plays one short note."""
    write_midi([(0, 0x90, 60, 100), (0.01, 0x80, 60, 0)], 0.02)
    began = time.perf_counter()
    process = subprocess.Popen(list(map(str, command)), env=dict(os.environ, KEYWAVE_HOME=HOME.name), stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, command
    return time.perf_counter() - began, usage.ru_maxrss / 1024


def large_piano(megabytes):
    """An SFZ file over FLAC files of ten seconds in stereo, with so much of 16-bit samples in all."""
    folder, seconds = Path(HOME.name, "large"), np.arange(10 * RATE)[:, None] / RATE
    folder.mkdir()
    soundfile.write(folder / "0.flac", np.exp(-seconds / 2) * np.random.default_rng(1).normal(0, 0.1, (10 * RATE, 2)), RATE)
    files = range(round(megabytes * 2**20 / (40 * RATE)))
    for index in files[1:]:
        shutil.copy(folder / "0.flac", folder / f"{index}.flac")
    regions = (f"<region> sample={index}.flac key={21 + index % 88} lovel={index // 88} hivel={index // 88}" for index in files)
    (folder / "large.sfz").write_text("\n".join(regions))
    return folder / "large.sfz"


def main():
    # The drawbar organ of this font has one looped sample to a note.
    organ = [(0, 0x90, note, 100) for note in range(48, 80)]
    compare("32 looped voices against FluidSynth", lambda: playing(keywave("--soundfont", FONTS[0]), organ, 16),
            lambda: playing(fluidsynth(FONTS[0]), organ, 16))
    strings = [(0, 0x90, note, 100) for note in range(48, 80)]
    compare("32 notes of FluidR3's strings against FluidSynth", lambda: playing(keywave("--soundfont", FONTS[1]), strings, 48),
            lambda: playing(fluidsynth(FONTS[1]), strings, 48))
    soundfile.write(Path(HOME.name, "noise.wav"), np.random.default_rng(1).normal(0, 0.1, (2 * RATE, 2)), 44100)

    def pitched(semitones):
        path = Path(HOME.name, "pitched.sfz")
        path.write_text(f"<region> sample=noise.wav loop_mode=loop_continuous pitch_keytrack=3 transpose={semitones}")
        return playing(keywave("--set", f"sample.file={path}"), strings)

    for semitones in [13, 24, 33, 48]:
        compare(f"32 stereo notes {semitones} semitones up, against their own pitch", partial(pitched, semitones), partial(pitched, 0))
    piano = keywave("--set", f"sample.file={SAMPLED_GRAND}")
    ours, theirs = np.median([[loading(piano), loading(fluidsynth(SAMPLED_GRAND, whole=True))] for _ in range(3)], axis=0)
    print("The piano of MuseScore General Lite: {:.2f} s and {:.0f} MB; FluidSynth opens the font in {:.2f} s and {:.0f} MB".format(*ours, *theirs))
    large = keywave("--set", f"sample.file={large_piano(10 * ours[1])}")
    print("Ten times that size, in FLAC: {:.2f} s and {:.0f} MB".format(*loading(large)))
    for font in FONTS:
        follow(font)


if __name__ == "__main__":
    main()
