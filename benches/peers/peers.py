#!/usr/bin/env python3
"""Measure keywave beside other synthesizers, offline: CPU cost, aliasing and brightness.

Run it with `scripts/bench peers`, which installs them.

Everything runs at 48 kHz in 64-frame blocks on one thread. A peer's time is the thread CPU time
of its sustain phase only. keywave's is that of `keywave render` into the null device, less that of
the same render of one second. Spectra are of the left channel.

Patches:
    classic   2 saws 7 cents apart -> resonant 12 dB/oct low-pass near 2 kHz -> full sustain
    supersaw  the same with 7-voice stereo unison on both oscillators
    saw       one saw, filter off or wide open
    drive, ladder, pm   the hardest drive, a driven resonant ladder, and the deepest phase modulation

vita can play only ONE note, so Vital's figures are for one note, not for the 8-note chord.
"""
import argparse
import ctypes
import functools
import hashlib
import importlib.metadata
import json
import math
import os
import resource
import struct
import subprocess
import tempfile
import time
from pathlib import Path
from statistics import median

import numpy as np

RATE = 48000
CHORD = (48, 52, 55, 59, 62, 65, 69, 72)
ALIAS_NOTES = (36, 60, 84, 96, 108)
CUTOFF_HZ = 2000.0
DETUNE_CENTS = 7.0
SPECTRUM_SECONDS = 4
GUARD_HZ = 2.0  # Kaiser(20) over 4 s has a main lobe of +-1.6 Hz
TWO_SAWS = ("classic", "supersaw")
DRIVEN_NOTES = (72, 84, 96)
# keywave's settings, and the nearest that Vital has. The curves differ, so the sounds are alike and not equal.
DRIVEN = {
    "drive": ({"drive.amount": 1}, dict(distortion_on=1, distortion_type=0, distortion_drive=30, distortion_mix=1)),
    "ladder": ({"filter.mode": "ladder", "filter.drive": 1, "filter.resonance": 0.8, "filter.cutoff": 8000},
               dict(filter_1_on=1, filter_1_model=2, filter_1_style=1, filter_1_drive=20, filter_1_resonance=0.8,
                    filter_1_cutoff=69 + 12 * math.log2(8000 / 440))),
    "pm": ({"mix.combine": "pm", "mix.amount": 1, "osc2.tune": 24},
           dict(osc_1_distortion_type=7, osc_1_distortion_amount=0.4, osc_2_on=1, osc_2_level=0, osc_2_tune=0, osc_2_transpose=24)),
    "pm sines": ({"mix.combine": "pm", "mix.amount": 1, "osc2.tune": 24, "osc1.wave": "sine", "osc2.wave": "sine"}, None),
}


# ---- patches ----

def jx10_patch(patch):
    # The cutoff always tracks the key: it is near 2 kHz at note 60. There is no filter bypass.
    return dict(osc_mix=float(patch in TWO_SAWS), osc_tune=0.51,
                osc_fine=(7.938 + (10 * DETUNE_CENTS + 0.5) ** (1 / 3)) / 15.876,
                glide=0, gld_rate=0, gld_bend=0.5, vcf_env=0.5, vcf_lfo=0, vcf_vel=0.5,
                vcf_freq=0.59 if patch in TWO_SAWS else 1, vcf_reso=0.3 if patch in TWO_SAWS else 0,
                vcf_att=0, vcf_sus=1, env_att=0, env_sus=1, vibrato=0.5, noise=0, octave=0.5, tuning=0.5)


def amsynth_patch(patch):
    # The low volume keeps the output limiter out of the way; -1 means "no modulation".
    return dict(osc1_waveform=2, osc2_waveform=2, osc1_pulsewidth=1, osc2_pulsewidth=1,
                osc_mix=0 if patch in TWO_SAWS else -1, osc2_detune=math.log(2 ** (DETUNE_CENTS / 1200), 1.25),
                filter_type=0 if patch in TWO_SAWS else 4, filter_slope=0, filter_resonance=0.75,
                filter_cutoff=math.log(CUTOFF_HZ / 261.626, 16), filter_sustain=1, filter_mod_amount=-1,
                amp_mod_amount=-1, amp_sustain=1, master_vol=0.25)


def synthv1_patch(patch):
    # Layer 2 cannot be switched off: it is muted and set to another MIDI channel.
    two = patch in TWO_SAWS
    return dict(DCO1_BANDL1=1, DCO1_BANDL2=1, DCO1_BALANCE=0 if two else -1,
                DCO1_DETUNE=DETUNE_CENTS / 100 if two else 0, DCF1_ENABLED=int(patch in TWO_SAWS),
                DCF1_CUTOFF=0.48, DCF1_RESO=0.8, DCF1_ENVELOPE=0, LFO1_ENABLED=0, OUT1_FXSEND=0,
                DEF2_CHANNEL=2, DCF2_ENABLED=0, LFO2_ENABLED=0, OUT2_VOLUME=0, OUT2_FXSEND=0, DYN1_LIMITER=0)


def zyn_patch(patch):
    def node(tag, *children, id=None, **values):
        kinds = {bool: "par_bool", int: "par", float: "par_real"}
        text = "".join(f'<{kinds[type(v)]} name="{k}" value="{"yes" if v is True else "no" if v is False else v}"/>'
                       for k, v in values.items())
        return (f"<{tag}>" if id is None else f'<{tag} id="{id}">') + text + "".join(children) + f"</{tag}>"

    voices = [node("VOICE", node("OSCIL", base_function=3, base_function_par=127),
                   node("FREQUENCY_PARAMETERS", detune=8192 + i * round(8192 * DETUNE_CENTS / 35)),
                   id=i, enabled=True, unison_size=7 if patch == "supersaw" else 1, unison_vibratto=0)
              for i in range(2 if patch in TWO_SAWS else 1)]
    # Type 2 is the two-pole low-pass. There is no bypass, so "off" is a 0 dB peak filter (type 6).
    vcf = node("FILTER", category=0, type=2 if patch in TWO_SAWS else 6, basefreq=CUTOFF_HZ, baseq=2.0, gain=0.0)
    # The empty nodes keep their defaults, but the loader goes astray (silence) if they are missing.
    synth = node("ADD_SYNTH_PARAMETERS",
                 node("FILTER_PARAMETERS", vcf, node("FILTER_ENVELOPE"), node("FILTER_LFO"),
                      velocity_sensing_amplitude=0),
                 *voices, stereo=patch == "supersaw")
    kit = node("INSTRUMENT_KIT", node("INSTRUMENT_KIT_ITEM", synth, id=0, enabled=True, add_enabled=True))
    master = node("MASTER", node("PART", node("INSTRUMENT", kit), id=0, enabled=True, volume=96), volume=80)
    return {"@urn:distrho:state": '<?xml version="1.0" encoding="UTF-8"?><!DOCTYPE ZynAddSubFX-data>'
            f'<ZynAddSubFX-data version-major="3" version-minor="0" version-revision="6">{master}</ZynAddSubFX-data>'}


def vital_patch(patch):
    # The init wavetable is a saw. The low level keeps the output clipper out of the way.
    controls = dict(osc_2_on=int(patch in TWO_SAWS), osc_2_destination=0, osc_2_tune=DETUNE_CENTS / 100,
                    filter_1_on=int(patch in TWO_SAWS), filter_1_cutoff=69 + 12 * math.log2(CUTOFF_HZ / 440))
    for osc in ("osc_1", "osc_2"):
        controls.update({f"{osc}_level": 0.5, f"{osc}_unison_detune": math.sqrt(10),
                         f"{osc}_unison_voices": 7 if patch == "supersaw" else 1})
    return controls | (DRIVEN[patch][1] if patch in DRIVEN else {})


def keywave_patch(patch):
    if patch in DRIVEN:
        return DRIVEN[patch][0]
    values = {"osc2.level": 1, "osc2.fine": DETUNE_CENTS, "filter.mode": "lp12", "filter.cutoff": CUTOFF_HZ,
              "filter.resonance": 0.3} if patch in TWO_SAWS else {}
    return values | ({"osc1.unison": 7, "osc2.unison": 7} if patch == "supersaw" else {})


# ---- rendering: every peer's render() returns (left channel, CPU seconds) ----

def shell(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=300, **options)
    if done.returncode:
        raise RuntimeError(f"{Path(command[0]).name} exited {done.returncode}: {done.stderr.strip()[-300:]}")
    return done.stdout


@functools.cache
def compiled(name, *options):
    """Compile a C file from this folder on first use, and return the executable."""
    source = Path(__file__).with_name(f"{name}.c")
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "synth-peers"
    binary = cache / f"{name}-{hashlib.sha256(source.read_bytes()).hexdigest()[:12]}"
    if not binary.exists():
        cache.mkdir(parents=True, exist_ok=True)
        partial = binary.with_suffix(f".{os.getpid()}")
        shell("cc", source, "-o", partial, *options)
        partial.replace(binary)
    return binary


def host():
    return compiled("lv2_host", "-O2", "-ldl", *shell("pkg-config", "--cflags", "--libs", "lilv-0").split())


def floor():
    """Nanoseconds per voice-sample of a bare AVX2 loop that does the classic patch's arithmetic and no more."""
    return float(shell(compiled("floor", "-O3", "-mavx2", "-mfma", "-lm")))


class Plugin:
    """An LV2 or DSSI instrument, run by lv2_host in a fresh process with an empty home."""
    notes = CHORD

    def __init__(self, package, address, patch, unison=False):
        self.package, self.address, self.patch, self.unison = package, address, patch, unison

    def version(self):
        return shell("dpkg-query", "-W", "-f=${Package} ${Version}", self.package)

    def render(self, patch, notes, seconds):
        with tempfile.TemporaryDirectory() as home:
            out = Path(home, "out.f32")
            text = shell(host(), self.address, out, seconds, ",".join(map(str, notes)),
                         *(f"{k}={v}" for k, v in self.patch(patch).items()),
                         env=dict(HOME=home, XDG_RUNTIME_DIR=home, QT_QPA_PLATFORM="offscreen"))
            return np.fromfile(out, np.float32), float(text.split("cpu_seconds")[-1].split()[0])


class Vital:
    """Vital through vita: one note at most, timed as the difference of two lengths."""
    notes = (60,)
    unison = True

    def __init__(self, oversampling):
        self.oversampling = oversampling

    def version(self):
        try:
            ctypes.CDLL("libfftw3f.so")  # vita uses this if it finds it
            fft = "FFTW"
        except OSError:
            fft = "fallback FFT"
        return f"vita {importlib.metadata.version('vita')} ({fft})"

    def render(self, patch, notes, seconds):
        import vita
        if len(notes) > 1:
            raise ValueError("vita plays one note at a time")
        synth = vita.Synth()
        synth.set_sample_rate(RATE)
        preset = json.loads(synth.to_json())
        preset["settings"].update(vital_patch(patch), oversampling=math.log2(self.oversampling))
        if not synth.load_json(json.dumps(preset)):
            raise RuntimeError("vita refused the preset")

        def timed(length):  # "no note" is a note that is released at once and dies in the first second
            start = time.thread_time()
            audio = synth.render(notes[0] if notes else 60, 100 / 127, length + 1 if notes else 0.01, length)
            return audio, time.thread_time() - start

        timed(0.1)
        _, short = timed(1.1)
        audio, long = timed(1.1 + seconds)  # the last 0.1 s holds vita's fade-out
        return audio[0, RATE:RATE + round(seconds * RATE)], long - short


class Keywave:
    unison = True

    def __init__(self, notes):
        self.notes = notes

    def version(self):
        return shell(os.environ["KEYWAVE"], "--version").strip()

    def render(self, patch, notes, seconds):
        with tempfile.TemporaryDirectory() as home:
            def run(seconds, out):
                # One tick is one second.
                track = bytes([0, 0xFF, 0x51, 3, 0x0F, 0x42, 0x40] + [byte for note in notes for byte in (0, 0x90, note, 100)]
                              + [0x80 | seconds >> 7, seconds & 0x7F, 0xFF, 0x2F, 0])
                midi = Path(home, "in.mid")
                midi.write_bytes(b"MThd" + struct.pack(">IHHH", 6, 0, 1, 1) + b"MTrk" + struct.pack(">I", len(track)) + track)
                before = resource.getrusage(resource.RUSAGE_CHILDREN)
                shell(os.environ["KEYWAVE"], "render", midi, "-o", out, "--block", 64, "--tail", 0,
                      *(f"--set={key}={value}" for key, value in keywave_patch(patch).items()), env=dict(KEYWAVE_HOME=home))
                after = resource.getrusage(resource.RUSAGE_CHILDREN)
                return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime

            # The first second is the lead-in that the other hosts have too.
            run(seconds + 1, Path(home, "out.wav"))
            audio = np.frombuffer(Path(home, "out.wav").read_bytes()[-8 * RATE * seconds:], np.float32)[::2]
            return audio, run(seconds + 1, os.devnull) - run(1, os.devnull)


PEERS = {
    "keywave": Keywave(CHORD),
    "keywave, one note": Keywave((60,)),
    "jx10": Plugin("mda-lv2", "http://drobilla.net/plugins/mda/JX10", jx10_patch),
    "amsynth": Plugin("amsynth", "/usr/lib/dssi/amsynth_dssi.so", amsynth_patch),
    "synthv1": Plugin("synthv1-lv2", "http://synthv1.sourceforge.net/lv2", synthv1_patch),
    "zynaddsubfx": Plugin("zynaddsubfx-lv2", "http://zynaddsubfx.sourceforge.net", zyn_patch, unison=True),
    "vital, one note": Vital(oversampling=2),  # its default
}


# ---- analysis: works on any mono 48 kHz signal of at least SPECTRUM_SECONDS ----

def note_hz(note):
    return 440 * 2 ** ((note - 69) / 12)


def spectrum(audio):
    """Return (Hz, dB) under a Kaiser(20) window, zero-padded so that peaks read true."""
    size = SPECTRUM_SECONDS * RATE
    x = np.asarray(audio[:size], float)
    if len(x) < size or not np.isfinite(x).all() or np.ptp(x) < 1e-5:
        raise ValueError("audio is too short, silent or not finite")
    magnitude = np.abs(np.fft.rfft(x * np.kaiser(size, 20), 4 * size))
    return np.fft.rfftfreq(4 * size, 1 / RATE), 20 * np.log10(magnitude + 1e-30)


def harmonics(hz, db, note):
    """Return the measured fundamental and the level of each of its harmonics below Nyquist."""
    i = np.argmax(np.where(abs(hz / note_hz(note) - 1) < 0.03, db, -np.inf))
    a, b, c = db[i - 1:i + 2]
    f0 = (i + 0.5 * (a - c) / (a - 2 * b + c)) * hz[1]
    bins = np.round(np.arange(f0, RATE / 2 - GUARD_HZ, f0) / hz[1]).astype(int)
    return f0, np.array([db[k - 4:k + 5].max() for k in bins])


def saw_quality(audio, note, exact=False):
    """Strongest non-harmonic peak in 20 Hz..20 kHz, and the highest harmonic within 3 dB of 1/n."""
    hz, db = spectrum(audio)
    f0, levels = harmonics(hz, db, note)
    f0 = note_hz(note) if exact else f0  # modulation can leave no fundamental to measure
    between = (hz >= 20) & (hz <= 20000) & (abs(hz - f0 * np.round(hz / f0)) > GUARD_HZ)
    worst = np.argmax(np.where(between, db, -np.inf))
    n = np.arange(1, len(levels) + 1)
    ideal = abs(levels - levels[0] + 20 * np.log10(n)) <= 3
    return dict(alias_db=db[worst] - levels[0], under_strongest_db=db[worst] - db[(hz >= 20) & (hz <= 20000)].max(),
                brightness_hz=f0 * n[ideal].max())


def note_levels(audio, notes):
    """Power within 45 cents of each note's fundamental, in dB relative to the median note."""
    hz, db = spectrum(audio)
    power = 10 ** (db / 10)
    levels = np.array([10 * np.log10(power[(hz > note_hz(n - 0.45)) & (hz < note_hz(n + 0.45))].sum()) for n in notes])
    return dict(zip(notes, levels - np.median(levels)))


# ---- measurements ----

def cost(peer, patch, seconds):
    """Nanoseconds per voice-sample of holding peer.notes."""
    audio, cpu = peer.render(patch, peer.notes, seconds)
    levels = note_levels(audio, peer.notes)
    # Note 72 lies on harmonic 4 of note 48, which alone would read about -12 dB.
    if min(levels.values()) < -6:
        raise RuntimeError(f"{patch}: not every note sounds: {levels}")
    return 1e9 * cpu / len(audio) / len(peer.notes)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--repeats", type=int, default=5, help="runs per figure; the median is reported")
    parser.add_argument("--seconds", type=int, default=60, help="audio per timed run")
    args = parser.parse_args()
    if args.repeats < 1 or args.seconds < SPECTRUM_SECONDS:
        parser.error(f"need --repeats >= 1 and --seconds >= {SPECTRUM_SECONDS}")

    # The synths take turns, so that the machine's drift falls on all alike.
    cases = [(name, patch) for patch in TWO_SAWS for name, peer in PEERS.items() if patch == "classic" or peer.unison]
    rounds = [{case: cost(PEERS[case[0]], case[1], args.seconds) for case in cases} | {"floor": floor()}
              for _ in range(args.repeats)]
    print("ns per voice-sample, and keywave's time as a share of it:")
    for name, patch in cases:
        ours = ("keywave, one note" if "one note" in name else "keywave", patch)
        share = median(times[ours] / times[name, patch] for times in rounds)
        print(f"  {patch:9}{name:18}{median(times[name, patch] for times in rounds):7.2f}  {share:5.2f}x  {PEERS[name].version()}")

    share = median(times["keywave", "classic"] / times["floor"] for times in rounds)
    print(f"  classic  {'a bare loop':18}{median(times['floor'] for times in rounds):7.2f}  {share:5.2f}x")

    print(f"A saw's strongest alias in dB, and its highest full harmonic in kHz, at notes {ALIAS_NOTES}:")
    for name, peer in PEERS.items():
        if name != "keywave, one note":
            saws = [saw_quality(peer.render("saw", (note,), SPECTRUM_SECONDS)[0], note) for note in ALIAS_NOTES]
            print(f"  {name:18}", *(f"{saw['alias_db']:5.0f} ({saw['brightness_hz'] / 1000:4.1f})" for saw in saws))

    print(f"The strongest alias in dB under the strongest partial, at notes {DRIVEN_NOTES}:")
    for patch, (_, vital) in DRIVEN.items():
        for name in ["keywave"] + ["vital, one note"] * bool(vital):
            takes = [saw_quality(PEERS[name].render(patch, (note,), SPECTRUM_SECONDS)[0], note, exact=True) for note in DRIVEN_NOTES]
            print(f"  {patch:9}{name:18}", *(f"{take['under_strongest_db']:5.0f}" for take in takes))


if __name__ == "__main__":
    main()
