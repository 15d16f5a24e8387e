//! The wavetable synthesizer. Its voices run in groups of eight:
//!
//! ```text
//! oscillators, sub, noise ─> filters ─> tilt ─> amplifier
//! ```

mod crossfade;
mod description;
mod filters;
mod group;
mod oscillators;
mod voices;
mod wiring;

pub use filters::EditBuffers;

use self::crossfade::Crossfade;
pub use self::description::DESCRIPTION;
use self::group::VoiceGroup;
use self::voices::SynthVoices;
use self::wiring::Wiring;
use super::allocator::{Allocator, VoicePool};
use super::{Instrument, Readout, Scratch};
use crate::dsp::Stereo;
use crate::engine::context::ProcessContext;
use crate::engine::event::Control;
use crate::engine::input::{Keys, Release, Strike};
use crate::engine::modulation::{SOURCES, SharedModulation};
use crate::engine::sound::{Sound, Tables};
use crate::patch::{FILTERS, Filter, FilterMode, Param, Values, Voice};

pub struct Synth {
    voices: Allocator<SynthVoices>,
    tables: Tables,
    crossfade: Crossfade,
}

impl Synth {
    pub fn new(sound: &Sound, rate: f32, seed: u64) -> Self {
        let voices = || SynthVoices::new(&Wiring::new(&sound.patch.values), rate, seed);
        let crossfade = Crossfade::new(voices(), &sound.tables, rate);
        let mut synth = Self { voices: Allocator::new(voices()), tables: sound.tables.clone(), crossfade };
        for mode in (0..FILTERS).map(|filter| Filter::Mode.of(filter)) {
            EditBuffers::for_edit(mode, sound.patch.values[mode]).iter_mut().for_each(|buffers| synth.install(buffers));
        }
        synth
    }

    /// The group and the lane of the latest note, while it sounds.
    fn latest_voice(&self) -> Option<(&VoiceGroup, usize)> {
        Some(self.voices.pool.voice(self.voices.latest)).filter(|(group, lane)| group.is_heard(*lane))
    }
}

impl Instrument for Synth {
    fn strike(&mut self, strike: Strike, values: &Values, context: ProcessContext) {
        self.voices.strike(strike, values, context);
    }

    fn release(&mut self, keys: Keys, how: Release, values: &Values, context: ProcessContext) {
        self.voices.release(keys, how, values, context);
    }

    fn control(&mut self, keys: Keys, control: Control, context: ProcessContext) {
        self.voices.control(keys, control, context);
    }

    fn rewire(&mut self, param: Param, values: &Values, context: ProcessContext) {
        self.crossfade.request();
        if param == Voice::Mode.into() || param == Voice::Count.into() {
            self.voices.enforce_limits(values, context.at);
        }
    }

    fn render(
        &mut self,
        values: &Values,
        shared: &SharedModulation,
        _: ProcessContext,
        waking: bool,
        scratch: &mut Scratch,
        out: &mut Stereo,
    ) {
        self.crossfade.update(values, &mut self.voices.pool, &mut self.tables, waking);
        self.voices.pool.render(values, &self.tables, shared, scratch, out);
        self.crossfade.blend(values, &self.tables, shared, scratch, out);
    }

    fn is_sounding(&self) -> bool {
        self.voices.pool.is_sounding()
    }

    fn sources(&self) -> [f32; SOURCES] {
        let (group, lane) = self.voices.pool.voice(self.voices.latest);
        std::array::from_fn(|source| group.modulators.sources[source][lane])
    }

    fn modulated(&self, param: Param) -> Option<f32> {
        let (slot, (group, lane)) = (self.voices.pool.wiring.routing.matrix.slot(param)?, self.latest_voice()?);
        Some(group.modulators.modulated[slot][lane])
    }

    fn readout(&self) -> Readout {
        let (pool, latest) = (&self.voices.pool, self.latest_voice());
        let cutoff_hz = |filter: usize| {
            let (group, lane) = latest.filter(|_| pool.wiring.filters[filter] != FilterMode::Off)?;
            Some(group.filters.cutoff_hz(filter, lane))
        };
        Readout {
            voices: pool.playing().count(),
            lowest_hz: self.voices.lowest_held().map(|slot| pool.fundamental_hz(slot)),
            latest_hz: pool.fundamental_hz(self.voices.latest),
            cutoffs_hz: std::array::from_fn(cutoff_hz),
            envelopes: latest.map(|(group, lane)| group.modulators.levels.map(|levels| levels[lane])),
            lfos: latest.map(|(group, lane)| group.modulators.lfo_levels.map(|levels| levels[lane])),
        }
    }

    fn swap_tables(&mut self, tables: Tables) -> Tables {
        self.crossfade.offer(tables, &self.tables)
    }

    fn install(&mut self, buffers: &mut EditBuffers) {
        buffers.give([&mut self.voices.pool.combs, &mut self.crossfade.ghost.combs]);
    }
}
