//! Changes the wiring or the waves under held notes: a copy of the voices plays on as it was, and
//! fades out while the real ones fade in.

use super::voices::SynthVoices;
use super::wiring::Wiring;
use crate::dsp::{QUIET, Ramp, Stereo, TICK, add, scale, smoothstep};
use crate::engine::instruments::Scratch;
use crate::engine::modulation::SharedModulation;
use crate::engine::sound::Tables;
use crate::patch::{FILTERS, Filter, Values};

const SECONDS: f32 = 0.02;

pub struct Crossfade {
    pub ghost: SynthVoices,
    /// The share of the real voices.
    share: Ramp,
    step: f32,
    /// A change that waits for the running fade to end.
    pending: bool,
    /// Whether each filter's drive is above zero: the one slider that the wiring depends on.
    drives: [bool; FILTERS],
    /// The ghost's, if they are not the voices' own.
    ghost_tables: Held,
    /// The next ones for the voices.
    new_tables: Held,
}

/// Tables stay here when they are done with, since none may be freed on the audio thread.
struct Held {
    tables: Tables,
    in_use: bool,
}

impl Crossfade {
    pub fn new(ghost: SynthVoices, tables: &Tables, rate: f32) -> Self {
        let [ghost_tables, new_tables] = [(); 2].map(|()| Held { tables: tables.clone(), in_use: false });
        let step = TICK as f32 / (SECONDS * rate);
        Self {
            ghost,
            share: Ramp::steady(1.0),
            step,
            pending: false,
            drives: [false; FILTERS],
            ghost_tables,
            new_tables,
        }
    }

    /// Has the wiring looked at again.
    pub fn request(&mut self) {
        self.pending = true;
    }

    /// Returns tables that are done with, to be freed.
    pub fn offer(&mut self, tables: Tables, current: &Tables) -> Tables {
        self.pending = true;
        self.new_tables.in_use = !tables.has_waves_of(current);
        std::mem::replace(&mut self.new_tables.tables, tables)
    }

    /// Makes any change that is due; with no fade if the voices are just `waking`.
    #[inline]
    pub fn update(&mut self, values: &Values, voices: &mut SynthVoices, tables: &mut Tables, waking: bool) {
        if waking {
            self.share = Ramp::steady(1.0);
        }
        let drives = std::array::from_fn(|filter| values[Filter::Drive.of(filter)] > 0.0);
        self.pending |= std::mem::replace(&mut self.drives, drives) != drives;
        if self.share.to < 1.0 || !std::mem::take(&mut self.pending) {
            return;
        }
        let wiring = Wiring::new(values);
        if wiring == voices.wiring && !self.new_tables.in_use {
            return;
        }
        if !waking {
            self.ghost.copy_from(voices);
            self.share = Ramp::steady(0.0);
        }
        self.ghost_tables.in_use = std::mem::take(&mut self.new_tables.in_use);
        if self.ghost_tables.in_use {
            std::mem::swap(&mut self.ghost_tables.tables, tables);
            std::mem::swap(tables, &mut self.new_tables.tables);
        }
        voices.rewire(&wiring);
    }

    /// Blends the ghost into a tick of the real voices.
    #[inline]
    pub fn blend(
        &mut self,
        values: &Values,
        tables: &Tables,
        shared: &SharedModulation,
        scratch: &mut Scratch,
        out: &mut Stereo,
    ) {
        if self.share.to < 1.0 {
            let share = self.share.approach(1.0, self.step).map(smoothstep);
            let tables = if self.ghost_tables.in_use { &self.ghost_tables.tables } else { tables };
            let mut old = QUIET;
            self.ghost.render(values, tables, shared, scratch, &mut old);
            scale(out, share);
            add(out, &old, share.map(|share| 1.0 - share));
        }
    }
}
