//! An instrument that is a model of its own. The model makes the tone of each note; the note's
//! pitch, routes, brightness, level and pan are the same for all, and are worked out here.

mod notes;
mod pool;

use std::panic::{RefUnwindSafe, UnwindSafe};

pub use self::notes::Notes;
use self::pool::NotePool;
use super::allocator::{Allocator, VoicePool};
use super::{Instrument, Readout, Scratch};
use crate::dsp::Stereo;
use crate::dsp::lanes::LaneSet;
use crate::engine::context::ProcessContext;
use crate::engine::event::{Channel, Control, Key};
use crate::engine::input::{Keys, Knobs, Release, Strike};
use crate::engine::modulation::{Routing, SOURCES, SharedModulation, VoiceContext};
use crate::engine::sound::Sound;
use crate::patch::{FILTERS, Param, Reach, Values, Voice};

pub trait Model: Send + Sync + UnwindSafe + RefUnwindSafe {
    /// How many channels a note has before it is panned.
    fn sides(&self) -> usize;

    /// Sees all the notes of a tick, before any is rendered.
    fn begin(&mut self, _groups: &[Notes], _context: &ModelContext) {}

    /// Renders one group into the scratch's signal, and returns the notes that have died.
    fn render(&mut self, group: usize, notes: &Notes, context: &ModelContext, scratch: &mut Scratch) -> LaneSet;

    /// Takes the sum of the notes through whatever they share. Returns whether that has more to say.
    fn finish(&mut self, _context: &ModelContext, _signal: &mut Stereo) -> bool {
        false
    }

    /// Empties what they share.
    fn clear(&mut self) {}

    /// The sustain pedal has moved. Returns whether that makes a sound by itself.
    fn pedal(&mut self, _damping: f32) -> bool {
        false
    }

    /// Whether a move of this controller is to be played as a note with `Key::of_cue`.
    fn is_cued_by(&self, _controller: u8) -> bool {
        false
    }

    fn takes(&self) -> Takes {
        Takes::default()
    }

    /// Whether a key that is struck again is still one note, as a string is.
    fn restrikes(&self) -> bool {
        true
    }

    /// Its lowest frequency, over that of the note.
    fn fundamental(&self) -> f32 {
        1.0
    }
}

/// The controllers that have a job within a model, and so not their usual one.
#[derive(Clone, Copy, Default)]
#[allow(clippy::struct_excessive_bools, reason = "one for each controller")]
pub struct Takes {
    pub wheel: bool,
    pub pan: bool,
    pub volume: bool,
    pub expression: bool,
    pub brightness: bool,
}

pub struct ModelContext<'a> {
    pub voice: VoiceContext<'a>,
    pub process: ProcessContext<'a>,
    /// Whether the part was silent before this tick.
    pub waking: bool,
    /// Of the strings that no key holds free.
    pub damping: f32,
}

impl ModelContext<'_> {
    /// A parameter that all notes share, with its modulation.
    #[inline]
    pub fn get(&self, param: impl Into<Param>) -> f32 {
        self.voice.shared.get(self.voice.values, param.into())
    }

    #[inline(always)]
    pub fn sample_seconds(&self) -> f32 {
        self.voice.timing.sample_seconds
    }
}

pub struct Modelled {
    notes: Allocator<NotePool>,
    /// The one that was played last, whose pedal is the instrument's.
    channel: Option<Channel>,
    /// The controllers that have moved in this tick and may play something. One move can come as two events.
    cues: Option<(Channel, u128)>,
}

impl Modelled {
    pub fn boxed(model: impl Model + 'static, sound: &Sound, rate: f32, seed: u64) -> Box<dyn Instrument> {
        let pool = NotePool::new(Box::new(model), &sound.patch.values, rate, seed);
        Box::new(Self { notes: Allocator::new(pool), channel: None, cues: None })
    }

    /// The group and the lane of the latest note, while it sounds.
    fn latest(&self) -> Option<(&Notes, usize)> {
        Some(self.notes.pool.note(self.notes.latest)).filter(|(notes, lane)| notes.is_heard(*lane))
    }
}

impl Instrument for Modelled {
    fn strike(&mut self, strike: Strike, values: &Values, context: ProcessContext) {
        self.channel = Some(strike.key.channel);
        self.notes.strike(strike, values, context);
    }

    fn release(&mut self, keys: Keys, how: Release, values: &Values, context: ProcessContext) {
        self.notes.release(keys, how, values, context);
        if how == Release::Cut && !matches!(keys, Keys::One(_)) {
            self.notes.pool.hush();
        }
    }

    fn control(&mut self, keys: Keys, control: Control, context: ProcessContext) {
        if let (Keys::Channel(channel), Some((controller, _))) = (keys, Knobs::reading(control))
            && self.notes.pool.is_cued_by(controller)
        {
            self.cues = Some((channel, self.cues.map_or(0, |(_, moved)| moved) | 1 << controller));
        }
        match (keys, control) {
            (Keys::Channel(channel), Control::Sustain(_) | Control::HalfPedal(_)) => {
                self.notes.pool.pedal(context.damping(*self.channel.get_or_insert(channel)));
            }
            _ => self.notes.control(keys, control, context),
        }
    }

    fn rewire(&mut self, param: Param, values: &Values, context: ProcessContext) {
        self.notes.pool.reroute(&Routing::new(values, Reach::Voice));
        if param == Voice::Mode.into() {
            self.notes.enforce_limits(values, context.at);
        }
    }

    fn render(
        &mut self,
        values: &Values,
        shared: &SharedModulation,
        context: ProcessContext,
        waking: bool,
        scratch: &mut Scratch,
        out: &mut Stereo,
    ) {
        if let Some((channel, moved)) = self.cues.take() {
            for controller in (0..128).filter(|controller| moved >> controller & 1 == 1) {
                self.notes.tap_aside(Strike::new(Key::of_cue(channel, controller), 60.0, 1.0), values, context);
            }
        }
        let damping = self.channel.map_or(1.0, |channel| context.damping(channel));
        self.notes.pool.render(values, shared, context, (waking, damping), scratch, out);
    }

    fn is_sounding(&self) -> bool {
        self.notes.pool.is_sounding() || self.cues.is_some()
    }

    fn sources(&self) -> [f32; SOURCES] {
        let (notes, lane) = self.notes.pool.note(self.notes.latest);
        std::array::from_fn(|source| notes.modulators.sources[source][lane])
    }

    fn modulated(&self, param: Param) -> Option<f32> {
        let (slot, (notes, lane)) = (self.notes.pool.routing.matrix.slot(param)?, self.latest()?);
        Some(notes.modulators.modulated[slot][lane])
    }

    fn readout(&self) -> Readout {
        let (pool, latest) = (&self.notes.pool, self.latest());
        Readout {
            voices: pool.playing().count(),
            lowest_hz: self.notes.lowest_held().map(|slot| pool.fundamental_hz(slot)),
            latest_hz: pool.fundamental_hz(self.notes.latest),
            cutoffs_hz: [None; FILTERS],
            envelopes: latest.map(|(notes, lane)| notes.modulators.levels.map(|levels| levels[lane])),
            lfos: latest.map(|(notes, lane)| notes.modulators.lfo_levels.map(|levels| levels[lane])),
        }
    }
}
