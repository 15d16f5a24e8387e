//! What makes a part's notes. The arpeggiator, the effects and the tuning are the part's own.

mod allocator;
mod amplifier;
mod brightness;
pub mod description;
mod electric;
mod glide;
mod model;
mod organ;
mod piano;
mod sampler;
mod scratch;
mod synth;

use std::panic::{RefUnwindSafe, UnwindSafe};

pub use scratch::Scratch;
pub use synth::EditBuffers;

use self::description::Description;
use super::context::ProcessContext;
use super::event::Control;
use super::input::{Keys, Release, Strike};
use super::modulation::{SOURCES, SharedModulation};
use super::sound::{Sound, Tables};
use crate::choice::Choice;
use crate::dsp::Stereo;
use crate::patch::{ENVELOPES, FILTERS, InstrumentKind, LFOS, Param, Values};

pub fn describe(kind: InstrumentKind) -> &'static Description {
    match kind {
        InstrumentKind::Synth => &synth::DESCRIPTION,
        InstrumentKind::Piano => &piano::DESCRIPTION,
        InstrumentKind::Tine => &electric::TINE,
        InstrumentKind::Reed => &electric::REED,
        InstrumentKind::Organ => &organ::DESCRIPTION,
        InstrumentKind::Sample => &sampler::DESCRIPTION,
    }
}

/// The first instrument that has a parameter as its own. `None` if the parameter serves all.
pub fn owner_of(param: Param) -> Option<InstrumentKind> {
    InstrumentKind::ALL.iter().copied().find(|&kind| describe(kind).sections.contains(&param.section().first()))
}

/// The instrument that a sound asks for.
pub fn build(sound: &Sound, rate: f32, seed: u64) -> Box<dyn Instrument> {
    (describe(sound.patch.values.instrument()).build)(sound, rate, seed)
}

/// Every method runs on the audio thread, and acts at its context's frame of the coming tick.
///
/// The public `Synth` has the four marker traits only if its instruments do.
pub trait Instrument: Send + Sync + UnwindSafe + RefUnwindSafe {
    fn strike(&mut self, strike: Strike, values: &Values, context: ProcessContext);

    fn release(&mut self, keys: Keys, how: Release, values: &Values, context: ProcessContext);

    /// A controller of one key has moved, or one of a channel, which the context already holds.
    fn control(&mut self, keys: Keys, control: Control, context: ProcessContext);

    /// A parameter that cannot glide has changed. Those that can are simply read while rendering.
    fn rewire(&mut self, param: Param, values: &Values, context: ProcessContext);

    /// Overwrites `out` with one tick. `waking` says that the part was silent before it, and so
    /// was not rendered.
    fn render(
        &mut self,
        values: &Values,
        shared: &SharedModulation,
        context: ProcessContext,
        waking: bool,
        scratch: &mut Scratch,
        out: &mut Stereo,
    );

    fn is_sounding(&self) -> bool;

    /// The latest voice's sources of modulation, which the effects can follow.
    fn sources(&self) -> [f32; SOURCES];

    /// A parameter as the latest voice has it, while that sounds and if a route moves it.
    fn modulated(&self, param: Param) -> Option<f32>;

    fn readout(&self) -> Readout;

    /// Changes waves under the held notes. Returns tables that are done with, to be freed.
    fn swap_tables(&mut self, tables: Tables) -> Tables {
        tables
    }

    /// Takes the buffers that it lacks, which were allocated off the audio thread.
    fn install(&mut self, _buffers: &mut EditBuffers) {}
}

/// What an instrument is doing, for the screen.
pub struct Readout {
    pub voices: usize,
    /// The lowest frequency of the lowest held note, and of the latest.
    pub lowest_hz: Option<f32>,
    pub latest_hz: f32,
    /// Those of the latest voice, while it sounds.
    pub cutoffs_hz: [Option<f32>; FILTERS],
    pub envelopes: Option<[f32; ENVELOPES]>,
    pub lfos: Option<[f32; LFOS]>,
}
