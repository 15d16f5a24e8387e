//! What the engine costs. Times drift from run to run, so compare only within one.

use std::f32::consts::TAU;
use std::hint::black_box;

use keywave::{Channel, Control, Event, Sound, Synth};

const RATE: u32 = 48_000;
const CHANNEL: Channel = Channel::new(0);
const CHORD: [u8; 8] = [48, 52, 55, 59, 62, 65, 69, 72];
const CLASSIC: &str =
    "voice.count = 128\nosc2 = { level = 1, fine = 7 }\nfilter = { mode = 'lp12', resonance = 0.3 }\n";
const ROUNDS: usize = 15;

/// This thread's processor time, which a busy host does not add to.
#[cfg(unix)]
fn seconds() -> f64 {
    let time = rustix::time::clock_gettime(rustix::time::ClockId::ThreadCPUTime);
    time.tv_sec as f64 + time.tv_nsec as f64 / 1e9
}

/// Windows counts processor time only in steps longer than a callback.
#[cfg(not(unix))]
fn seconds() -> f64 {
    static START: std::sync::LazyLock<std::time::Instant> = std::sync::LazyLock::new(std::time::Instant::now);
    START.elapsed().as_secs_f64()
}

/// Something that makes 64 frames at a time.
type Maker = Box<dyn FnMut()>;

fn holding(patch: &str, notes: impl IntoIterator<Item = u8>, released: bool) -> Maker {
    // Turned down, so that many voices do not set the limiter working.
    let sound = Sound::from_toml(&format!("output.level = -30\namp.release = 60\n{patch}")).unwrap();
    let (mut synth, mut frames) = (Synth::new(&sound, RATE).unwrap(), [[0.0; 2]; 64]);
    for (note, index) in notes.into_iter().zip(0..) {
        synth.send(Event::NoteOn { channel: Channel::new(index / 8), note, velocity: 0.8 });
    }
    synth.render(&mut vec![[0.0; 2]; RATE as usize]);
    (0..16)
        .filter(|_| released)
        .for_each(|number| synth.send(Event::Control { channel: Channel::new(number), control: Control::LiftKeys }));
    Box::new(move || synth.render(black_box(&mut frames)))
}

fn plain_sines(count: u8) -> Maker {
    let mut oscillators: Vec<_> =
        (0..count).map(|i| (0.0, TAU * 440.0 / RATE as f32 * ((f32::from(i / 2) - 49.0) / 12.0).exp2())).collect();
    Box::new(move || {
        for _ in 0..64 {
            let mut sum = 0.0;
            for (phase, step) in &mut oscillators {
                sum += f32::sin(*phase);
                *phase += *step;
                if *phase > TAU {
                    *phase -= TAU;
                }
            }
            black_box(sum);
        }
    })
}

/// The median nanoseconds for a frame of each. They take turns, so that drift falls on all alike.
fn race<const N: usize>(mut makers: [Maker; N]) -> [f64; N] {
    let mut times = [[0.0; ROUNDS]; N];
    for round in 0..ROUNDS {
        for (maker, times) in makers.iter_mut().zip(&mut times) {
            let start = seconds();
            (0..750).for_each(|_| maker());
            times[round] = (seconds() - start) * 1e9 / (750.0 * 64.0);
        }
    }
    times.map(|mut times| percentile(&mut times, 0.5))
}

fn percentile(values: &mut [f64], share: f64) -> f64 {
    values.sort_by(f64::total_cmp);
    values[((values.len() - 1) as f64 * share) as usize]
}

/// The share of its period that each 128-frame callback takes while 32 notes are struck again and
/// again under dense controllers, with a preset change every `change_every` callbacks.
fn callbacks(sound: &Sound, count: usize, change_every: usize) -> Vec<f64> {
    let (mut synth, mut frames) = (Synth::new(sound, RATE).unwrap(), [[0.0; 2]; 128]);
    let note = |index: usize| 36 + (index * 7 % 32 * 3 / 2) as u8;
    (0..32).for_each(|index| synth.send(Event::NoteOn { channel: CHANNEL, note: note(index), velocity: 0.8 }));
    let callback = |index: usize| {
        // In live play another thread builds the preset; the callback only swaps it in.
        if (index + 1).is_multiple_of(change_every) {
            synth.load(sound);
        }
        let (start, sway) = (seconds(), (index as f32 / 100.0).sin());
        for control in
            [Control::Bend(sway), Control::Wheel(sway.abs()), Control::Pressure(sway.abs()), Control::Brightness(sway)]
        {
            synth.send(Event::Control { channel: CHANNEL, control });
        }
        if index.is_multiple_of(20) {
            synth.send(Event::NoteOff { channel: CHANNEL, note: note(index / 20) });
            synth.send(Event::NoteOn { channel: CHANNEL, note: note(index / 20), velocity: 0.8 });
        }
        synth.render(black_box(&mut frames));
        (seconds() - start) * f64::from(RATE) / 128.0
    };
    (0..count).map(callback).collect()
}

/// Eight notes for four seconds on each preset of the first bank, which never changes.
fn presets() {
    let share = |text: &str| {
        let (sound, mut frames) = (Sound::from_toml(text).unwrap(), [[0.0; 2]; 64]);
        let play = |_| {
            let mut synth = Synth::new(&sound, RATE).unwrap();
            CHORD.iter().for_each(|&note| synth.send(Event::NoteOn { channel: CHANNEL, note, velocity: 0.8 }));
            let start = seconds();
            (0..4 * RATE / 64).for_each(|_| synth.render(black_box(&mut frames)));
            100.0 * (seconds() - start) / 4.0
        };
        (0..3).map(play).fold(f64::MAX, f64::min)
    };
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/bank-format-1")).unwrap();
    let mut shares = Vec::from_iter(files.map(|file| share(&std::fs::read_to_string(file.unwrap().path()).unwrap())));
    let (median, init) = (percentile(&mut shares, 0.5), share("format = 2"));
    println!("the median preset:    {median:6.2}% of a core, {:.1}x init", median / init);
}

fn main() {
    let many = || CHORD.into_iter().cycle().take(128);
    let supersaw = format!("osc1.unison = 7\n{}", CLASSIC.replace("fine = 7", "fine = 7, unison = 7"));
    let [few, all, tails, unison] = race([
        holding(CLASSIC, CHORD, false),
        holding(CLASSIC, many(), false),
        holding(CLASSIC, many(), true),
        holding(&supersaw, CHORD, false),
    ]);
    println!("classic, 8 voices:    {:6.2} ns per voice-sample", few / 8.0);
    println!("classic, 128 voices:  {:6.2} ns, {:.2}x the cost per voice of 8", all / 128.0, all / 16.0 / few);
    println!("classic, 128 tails:   {:6.2} ns, {:.2}x the cost of held notes", tails / 128.0, tails / all);
    println!("supersaw, 8 voices:   {:6.2} ns", unison / 8.0);

    let sines = "voice.count = 128\nosc1.wave = 'sine'\nosc2 = { wave = 'sine', level = 1 }";
    let [ours, plain] = race([holding(sines, 20..120, false), plain_sines(200)]);
    println!("100 voices x 2 sines: {:6.2} ns, {:.1}x as fast as a loop calling sin", ours / 100.0, plain / ours);

    presets();
    let load = |name| percentile(&mut callbacks(&Sound::factory(name).unwrap(), 300, usize::MAX), 0.5);
    let (heaviest, _) =
        Sound::factory_names().map(|name| (name, load(name))).max_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
    // The work is the same each time, so the best of three leaves out the machine's own hiccups.
    let [mut first, second, third] = [(); 3].map(|()| callbacks(&Sound::factory(heaviest).unwrap(), 22_500, 375));
    let mut best: Vec<_> = first.iter().zip(second).zip(third).map(|((a, b), c)| a.min(b).min(c)).collect();
    println!("{heaviest}, the heaviest preset, with 32 notes and a preset change every second:");
    for (name, shares) in [("one run", &mut first), ("each callback's best of three", &mut best)] {
        let [median, high] = [0.5, 0.999].map(|share| 100.0 * percentile(shares, share));
        println!("  {name}: median {median:.1}% of the period, 99.9th percentile {high:.1}%");
    }
}
