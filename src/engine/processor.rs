//! The whole keyboard: what comes in, the scenes that play it, the master section and the limiter.

mod backing;
mod bars;
mod report;

use std::fmt;
use std::ops::RangeInclusive;

use self::backing::Backing;
pub use self::backing::LONGEST_FEED;
use super::context::ProcessContext;
use super::event::{Channel, Control, Event, Key, within};
use super::grid::Metre;
use super::input::{Action, Channels, Chase, Clock, Keyboard, Keys, Knobs, Strike, Tuning};
use super::instruments::{EditBuffers, Scratch};
use super::part::Part;
use super::scene::{MasterSection, Placement, Scene, SceneSwitcher, Zone};
use super::sound::{Sound, Tables};
use crate::dsp::lanes::Aligned;
use crate::dsp::limiter::Limiter;
use crate::dsp::{QUIET, TICK};
use crate::patch::{Instrument, Master, MasterSetting, Param, Tempo};

/// The sample rates that a synth can run at.
pub const RATES: RangeInclusive<u32> = 8_000..=384_000;

/// The synthesizer.
///
/// An event takes effect at the frame that the next [`render`](Self::render) starts with, plus a
/// fixed [`latency`](Self::latency). The output does not depend on how it is cut into blocks.
/// [`send`](Self::send) and `render` never allocate, free, lock or wait.
pub struct Engine {
    rate: u32,
    keyboard: Keyboard,
    channels: Channels,
    clock: Clock,
    tuning: Tuning,
    scenes: SceneSwitcher,
    backing: Backing,
    scratch: Box<Scratch>,
    master: MasterSection,
    limiter: Limiter,
    /// How much of the last tick has been handed out. Events gather at this frame of the next.
    position: usize,
    /// A beat on which a bar began.
    bar_line: f64,
    /// While a song sets the clock.
    song_metre: Option<Metre>,
}

impl Engine {
    pub(crate) fn from_scene(scene: Box<Scene>, rate: u32) -> Self {
        Self {
            rate,
            keyboard: Keyboard::new(),
            channels: Channels::new(rate as f32),
            clock: Clock::new(rate as f32, scene.bpm()),
            tuning: Tuning::default(),
            scenes: SceneSwitcher::new(scene),
            backing: Backing::new(rate as f32),
            scratch: Box::new(Scratch::new()),
            master: MasterSection::new(rate as f32),
            limiter: Limiter::new(rate as f32),
            position: 0,
            bar_line: 0.0,
            song_metre: None,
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
        self.scenes.parts().all(|part| !part.is_sounding() && !part.has_keys())
            && self.backing.is_silent()
            && self.limiter.is_empty()
    }

    /// Fills `out` with left and right samples, which are finite and never above -0.3 dBFS.
    pub fn render(&mut self, mut out: &mut [[f32; 2]]) {
        without_denormals(|| {
            while !out.is_empty() {
                let count = out.len().min(TICK - self.position);
                let (now, later) = std::mem::take(&mut out).split_at_mut(count);
                now.copy_from_slice(&self.limiter.output()[self.position..][..count]);
                out = later;
                self.backing.take_fed(self.position, count);
                self.position += count;
                if self.position == TICK {
                    self.tick();
                }
            }
        });
    }

    fn tick(&mut self) {
        self.channels.tick();
        let Aligned(mix) = &mut Aligned(QUIET);
        let context = ProcessContext::new(TICK, &self.channels, &self.clock, &self.tuning);
        self.scenes.render(context, &mut self.scratch, mix);
        if let Some(backing) = self.backing.render(context, &mut self.scratch) {
            self.master.add_backing(mix, &backing);
        }
        self.master.process(mix);
        self.limiter.process(mix);
        self.clock.tick();
        self.position = 0;
    }

    /// Plays an event. Values out of range are clamped, and notes above 127 ignored.
    pub fn send(&mut self, event: Event) {
        self.each_part(Part::catch_up);
        match event {
            Event::NoteOn { channel, note: note @ ..128, velocity } => {
                if !self.backing.plays(channel) {
                    self.channels.active = channel;
                }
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
                self.each_part_of(channel, |part, context| {
                    part.control(Keys::One(Key { channel, note }), control, context);
                });
            }
            Event::Latch(on) => self.with_keyboard(|keyboard, mut act| keyboard.set_latch(on, &mut act)),
            Event::Tempo(bpm) => self.clock.host_bpm = Some(within(bpm, 10.0, 600.0)),
            Event::ClockStart => self.clock.locate(0),
            Event::ClockPosition(pulses) => self.clock.locate(pulses),
            Event::ClockPulse => {
                if self.clock.pulse(self.position) {
                    self.bar_line = 0.0;
                    self.each_part(Part::follow_song);
                }
            }
            Event::SwapRotary => self.each_part(|part, _| part.rotary.swap()),
            Event::StopRotary => self.each_part(|part, _| part.rotary.stop()),
            Event::Silence => {
                self.keyboard.clear();
                self.channels.pedals.clear();
                self.each_part(|part, context| part.silence(Keys::All, context));
            }
        }
    }

    /// Puts a new engine where the players' hands and feet are.
    pub(crate) fn catch_up_with(&mut self, Chase { controllers, keyboard }: &Chase) {
        let is_for_a_note = |event: &Event| matches!(event, Event::NoteControl { .. });
        controllers.events().filter(|event| !is_for_a_note(event)).for_each(|event| self.send(event));
        self.send(Event::Latch(keyboard.is_latched()));
        self.channels.active = keyboard.last_channel().unwrap_or(self.channels.active);
        self.with_keyboard(|own, mut act| own.copy_from(keyboard, &mut act));
        controllers.events().filter(is_for_a_note).for_each(|event| self.send(event));
    }

    fn control(&mut self, channel: Channel, control: Control) {
        let apply = if self.backing.plays(channel) { Channels::apply_apart } else { Channels::apply };
        if apply(&mut self.channels, channel, control) || Knobs::reading(control).is_some() {
            self.each_part_of(channel, |part, context| part.control(Keys::Channel(channel), control, context));
        }
        if control == Control::Silence {
            self.each_part_of(channel, |part, context| part.silence(Keys::Channel(channel), context));
        }
        self.with_keyboard(|keyboard, mut act| keyboard.control(channel, control, &mut act));
    }

    /// How things stand at the frame that events have reached, and all the zones, the backing's last.
    fn now(&mut self) -> (ProcessContext<'_>, impl Iterator<Item = &mut Zone>, impl Iterator<Item = &mut Zone>) {
        let context = ProcessContext::new(self.position, &self.channels, &self.clock, &self.tuning);
        (context, self.scenes.zones_mut(), self.backing.zones_mut())
    }

    fn each_part(&mut self, mut act: impl FnMut(&mut Part, ProcessContext)) {
        let (context, own, backing) = self.now();
        own.chain(backing).for_each(|zone| zone.with_part(context, &mut act));
    }

    /// Those that a channel plays.
    fn each_part_of(&mut self, channel: Channel, mut act: impl FnMut(&mut Part, ProcessContext)) {
        let (is_for_backing, (context, own, backing)) = (self.backing.plays(channel), self.now());
        own.filter(|_| !is_for_backing)
            .chain(backing.filter(|_| is_for_backing))
            .for_each(|zone| zone.with_part(context, &mut act));
    }

    /// Lets the keyboard act on the parts. New notes go to the current scene or the backing, all else to all.
    fn with_keyboard(&mut self, play: impl FnOnce(&mut Keyboard, &mut dyn FnMut(Action))) {
        let (semitones, latch) = (self.master.settings[MasterSetting::Transpose], self.keyboard.is_latched());
        let context = ProcessContext::new(self.position, &self.channels, &self.clock, &self.tuning);
        play(&mut self.keyboard, &mut |action| match action {
            Action::Press(key, velocity) => {
                let backing = self.backing.scene_of(key.channel.port);
                if let Some(pitch) = context.tuning.pitch(key.note).or(backing.is_some().then_some(key.note.into())) {
                    backing
                        .unwrap_or(&mut self.scenes.current)
                        .strike(Strike::new(key, pitch + semitones, velocity), context);
                }
            }
            Action::Release(key, how) => {
                let latched = latch && !key.channel.port.is_file();
                let zones = self.scenes.zones_mut().chain(self.backing.zones_mut());
                zones.for_each(|zone| zone.release(key, how, latched, context));
            }
        });
        self.channels.pedals.caught = self.keyboard.caught();
    }

    /// Gives new notes to `scene`. Returns one that is done with, to be freed.
    pub(crate) fn switch(&mut self, scene: Box<Scene>) -> Option<Box<Scene>> {
        self.each_part(Part::catch_up);
        // The parts of one song share their tempo and their count, which goes on through them.
        if (self.clock.own_bpm, self.scenes.current.beats) != (scene.bpm(), scene.beats) {
            self.begin_bar();
        }
        self.clock.own_bpm = scene.bpm();
        self.scenes.switch(scene)
    }

    /// An earlier scene that has rung out, to be freed.
    pub(crate) fn take_finished(&mut self) -> Option<Box<Scene>> {
        self.scenes.take_finished()
    }

    /// Chooses the zone that edits go to, and that the status tells of.
    pub(crate) fn focus(&mut self, zone: usize) {
        self.scenes.current.focus(zone);
    }

    pub(crate) fn place(&mut self, zone: usize, placement: Placement) {
        self.scenes.current.place(zone, placement);
    }

    /// The scene's own tempo or count has changed.
    pub(crate) fn set_time(&mut self, bpm: f32, beats: Option<f32>) {
        self.scenes.current.beats = beats;
        self.set_bpm(bpm);
    }

    fn set_bpm(&mut self, bpm: f32) {
        self.each_part(Part::catch_up);
        (self.clock.own_bpm, self.clock.host_bpm) = (bpm, None);
    }

    pub(crate) fn set_master(&mut self, master: Master) {
        if master[MasterSetting::Click] > self.master.settings[MasterSetting::Click] {
            self.begin_bar();
        }
        self.master.set(master, self.is_silent(), self.backing.is_silent());
    }

    pub(crate) fn master(&self) -> &Master {
        &self.master.settings
    }

    /// Where a parameter of the current preset is, or is gliding to.
    pub(crate) fn value(&self, param: Param) -> f32 {
        self.scenes.current.focused().target(param)
    }

    /// Whether the current preset has the instrument and the samples of a sound.
    pub(crate) fn has_instrument_of(&self, sound: &Sound) -> bool {
        self.value(Instrument::Kind.into()) == sound.patch.values[Instrument::Kind]
            && self.scenes.current.focused().samples == sound.tables.samples
    }

    /// Edits the current preset under its held notes. The value must be in range.
    pub(crate) fn set(&mut self, param: Param, value: f32) {
        self.each_part(Part::catch_up);
        if param == Tempo::Bpm.into() {
            self.set_bpm(value);
        }
        let context = ProcessContext::new(self.position, &self.channels, &self.clock, &self.tuning);
        self.scenes.current.set(param, value, context);
    }

    /// Changes the current preset's waves. Returns tables that are done with, to be freed.
    pub(crate) fn set_tables(&mut self, tables: Tables) -> Tables {
        self.scenes.current.focused_mut().swap_tables(tables)
    }

    /// Installs buffers that were allocated off the audio thread, before the edit that uses them.
    pub(crate) fn install(&mut self, buffers: &mut EditBuffers) {
        self.scenes.current.focused_mut().install(buffers);
    }

    /// Applies to new notes.
    pub(crate) fn set_tuning(&mut self, tuning: &Tuning) {
        self.tuning = *tuning;
    }
}

impl fmt::Debug for Engine {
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
