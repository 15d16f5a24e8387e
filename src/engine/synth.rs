//! The whole instrument.

use std::fmt;
use std::ops::RangeInclusive;

use super::channels::Channels;
use super::clock::Clock;
use super::event::{Channel, Control, Event, Key, within};
use super::group::Scratch;
use super::keyboard::{Action, Keyboard};
use super::part::{Part, World};
use super::program::Program;
use super::sound::Tables;
use super::stack::Stack;
use super::status::Status;
use super::tuning::Tuning;
use super::voices::Strike;
use crate::dsp::limiter::Limiter;
use crate::dsp::{QUIET, TICK};
use crate::patch::{FilterMode, Param, Tempo};

/// The sample rates that a synth can run at.
pub const RATES: RangeInclusive<u32> = 8_000..=384_000;

/// The synthesizer.
///
/// An event takes effect at the frame that the next [`render`](Self::render) starts with, plus a
/// fixed [`latency`](Self::latency). The output does not depend on how it is cut into blocks.
/// [`send`](Self::send) and `render` never allocate, free, lock or wait.
pub struct Synth {
    rate: u32,
    keyboard: Keyboard,
    channels: Channels,
    clock: Clock,
    tuning: Tuning,
    stack: Stack,
    scratch: Box<Scratch>,
    limiter: Limiter,
    /// How much of the last tick has been handed out. Events gather at this frame of the next.
    position: usize,
}

impl Synth {
    pub(crate) fn from_program(program: Box<Program>, rate: u32) -> Self {
        Self {
            rate,
            keyboard: Keyboard::new(),
            channels: Channels::new(rate as f32),
            clock: Clock::new(rate as f32, program.main.values()[Tempo::Bpm]),
            tuning: Tuning::default(),
            stack: Stack::new(program),
            scratch: Box::new(Scratch::new()),
            limiter: Limiter::new(rate as f32),
            position: 0,
        }
    }

    pub(crate) fn rate(&self) -> u32 {
        self.rate
    }

    /// Frames from an event to its sound: 48 at 44.1 and 48 kHz.
    #[must_use]
    pub fn latency(&self) -> usize {
        TICK + self.limiter.latency()
    }

    /// Whether the output is all zeros, and will stay so until the next event.
    #[must_use]
    pub fn is_silent(&self) -> bool {
        self.stack.parts().all(|part| !part.is_sounding() && !part.has_keys()) && self.limiter.is_empty()
    }

    /// Fills `out` with left and right samples, which are finite and never above -0.3 dBFS.
    pub fn render(&mut self, mut out: &mut [[f32; 2]]) {
        without_denormals(|| {
            while !out.is_empty() {
                let count = out.len().min(TICK - self.position);
                let (now, later) = std::mem::take(&mut out).split_at_mut(count);
                now.copy_from_slice(&self.limiter.output()[self.position..][..count]);
                out = later;
                self.position += count;
                if self.position == TICK {
                    self.tick();
                }
            }
        });
    }

    fn tick(&mut self) {
        self.channels.tick();
        let mut mix = QUIET;
        self.stack.render(
            World { at: TICK, channels: &self.channels, clock: &self.clock, tuning: &self.tuning },
            &mut self.scratch,
            &mut mix,
        );
        self.limiter.process(&mix);
        self.clock.tick();
        self.position = 0;
    }

    /// Plays an event. Values out of range are clamped, and notes above 127 ignored.
    pub fn send(&mut self, event: Event) {
        self.each_part(Part::catch_up);
        match event {
            Event::NoteOn { channel, note: note @ ..128, velocity } => {
                self.with_keyboard(|keyboard, mut act| {
                    keyboard.press(Key { channel, note }, within(velocity, 0.0, 1.0), &mut act);
                });
            }
            Event::NoteOn { .. } => {}
            Event::NoteOff { channel, note } => {
                self.with_keyboard(|keyboard, mut act| keyboard.lift(Key { channel, note }, &mut act));
            }
            Event::Control { channel, control } => self.control(channel, control),
            Event::NoteControl { channel, note, control } => {
                self.each_part(|part, world| part.control_note(Key { channel, note }, control, world.channels));
            }
            Event::Latch(on) => self.with_keyboard(|keyboard, mut act| keyboard.set_latch(on, &mut act)),
            Event::Tempo(bpm) => self.clock.host_bpm = Some(within(bpm, 10.0, 600.0)),
            Event::ClockStart => self.clock.locate(0),
            Event::ClockPosition(pulses) => self.clock.locate(pulses),
            Event::ClockPulse => {
                if self.clock.pulse(self.position) {
                    self.each_part(Part::follow_song);
                }
            }
            Event::Silence => {
                self.keyboard.clear();
                self.silence(|_| true);
            }
        }
    }

    fn control(&mut self, channel: Channel, control: Control) {
        if self.channels.apply(channel, control) {
            return self.each_part(|part, world| part.follow_channel(channel, world.channels));
        }
        if control == Control::Silence {
            self.silence(|key| key.channel == channel);
        }
        self.with_keyboard(|keyboard, mut act| keyboard.control(channel, control, &mut act));
    }

    fn silence(&mut self, chosen: impl Fn(Key) -> bool) {
        self.each_part(|part, _| {
            part.cut(&chosen);
            part.hush();
        });
    }

    fn each_part(&mut self, mut act: impl FnMut(&mut Part, World)) {
        let world = World { at: self.position, channels: &self.channels, clock: &self.clock, tuning: &self.tuning };
        self.stack.parts_mut().for_each(|part| act(part, world));
    }

    /// Lets the keyboard act on the parts. New notes go to the current program, all else to all.
    fn with_keyboard(&mut self, play: impl FnOnce(&mut Keyboard, &mut dyn FnMut(Action))) {
        let world = World { at: self.position, channels: &self.channels, clock: &self.clock, tuning: &self.tuning };
        play(&mut self.keyboard, &mut |action| match action {
            Action::Press(key, velocity) => {
                if let Some(pitch) = self.tuning.pitch(key.note) {
                    self.stack.current.press(Strike::new(key, pitch, velocity), world);
                }
            }
            Action::Lift(key) => self.stack.parts_mut().for_each(|part| part.lift(key, world)),
            Action::Release(key) => self.stack.parts_mut().for_each(|part| part.release(key, world)),
            Action::Cut(key) => self.stack.parts_mut().for_each(|part| part.cut(|other| other == key)),
        });
    }

    /// Gives new notes to `program`. Returns one that is done with, to be freed.
    pub(crate) fn switch(&mut self, program: Box<Program>) -> Option<Box<Program>> {
        self.each_part(Part::catch_up);
        self.clock.own_bpm = program.main.values()[Tempo::Bpm];
        self.stack.push(program)
    }

    /// An old program that has rung out, to be freed.
    pub(crate) fn take_finished(&mut self) -> Option<Box<Program>> {
        self.stack.take_finished()
    }

    /// Where a parameter of the current program is, or is gliding to.
    pub(crate) fn value(&self, param: Param) -> f32 {
        self.stack.current.main.target(param)
    }

    /// Edits the current program under its held notes. The value must be in range.
    pub(crate) fn set(&mut self, param: Param, value: f32) {
        self.each_part(Part::catch_up);
        if param == Tempo::Bpm.into() {
            (self.clock.own_bpm, self.clock.host_bpm) = (value, None);
        }
        let world = World { at: self.position, channels: &self.channels, clock: &self.clock, tuning: &self.tuning };
        self.stack.current.main.set(param, value, world);
    }

    /// Changes the current program's waves. Returns tables that are done with, to be freed.
    pub(crate) fn set_tables(&mut self, tables: Tables) -> Tables {
        self.stack.current.main.set_tables(tables)
    }

    /// Applies to new notes.
    pub(crate) fn set_tuning(&mut self, tuning: &Tuning) {
        self.tuning = *tuning;
    }

    pub(crate) fn status(&self) -> Status {
        let main = &self.stack.current.main;
        let (keys_down, keys_held) = self.keyboard.held();
        let fundamental = |part: &Part, slot: Option<usize>| slot.map(|slot| part.voices().bank.fundamental_hz(slot));
        let lowest =
            self.stack.parts().filter_map(|part| fundamental(part, part.voices().lowest_held())).reduce(f32::min);
        let latest = || {
            self.stack
                .parts()
                .find(|part| part.is_sounding())
                .and_then(|part| fundamental(part, Some(part.voices().latest)))
        };
        let filtered = main.voices().bank.wiring.filter != FilterMode::Off;
        Status {
            voices: self.stack.parts().map(|part| part.voices().bank.playing().count()).sum(),
            silent: self.is_silent(),
            latency: self.latency(),
            keys_down,
            keys_held,
            sustain: self.keyboard.is_sustaining(),
            bend: self.channels.latest.bend,
            wheel: self.channels.wheel,
            limiting: self.limiter.is_limiting(),
            bpm: self.clock.bpm(),
            follows_clock: self.clock.external_bpm().is_some(),
            fundamental_hz: lowest.or_else(latest),
            cutoff_hz: main.latest_voice().filter(|_| filtered).map(|(group, lane)| group.cutoff_hz[lane]),
            envelopes: main.latest_voice().map(|(group, lane)| group.modulators.levels.map(|levels| levels[lane])),
            lfos: main.latest_voice().map(|(group, lane)| group.modulators.lfo_levels.map(|levels| levels[lane])),
            modulated: std::array::from_fn(|route| {
                let target = main.values().target(route).filter(|_| main.is_sounding())?;
                Some((target, main.modulated(target)?))
            }),
        }
    }
}

impl fmt::Debug for Synth {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Synth").field("rate", &self.rate).finish_non_exhaustive()
    }
}

/// Numbers too small for the normal format can be a hundred times slower to work with.
#[allow(unsafe_code, reason = "the processor's flush-to-zero mode has no safe interface")]
fn without_denormals(work: impl FnOnce()) {
    // SAFETY: the mode is restored on return. It turns only values under 1e-38 into zero, and no
    // index or other safety condition in the engine depends on such a value.
    #[cfg(any(target_arch = "x86", target_arch = "x86_64", target_arch = "aarch64"))]
    unsafe {
        no_denormals::no_denormals(work);
    }
    #[cfg(not(any(target_arch = "x86", target_arch = "x86_64", target_arch = "aarch64")))]
    work();
}
