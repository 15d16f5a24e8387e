//! A patch together with the wavetables and samples that it names.

use std::sync::{Arc, LazyLock};

use super::samples::Samples;
use crate::dsp::builtin;
use crate::dsp::wavetable::Wavetable;
use crate::patch::{OSCILLATORS, Patch, Patterns, SubWave};

/// What a patch's texts stand for.
#[derive(Clone, Debug)]
pub struct Tables {
    /// Of each oscillator.
    pub waves: [Arc<Wavetable>; OSCILLATORS],
    pub patterns: Arc<Patterns>,
    /// Empty unless the sampler plays.
    pub samples: Arc<Samples>,
}

impl Tables {
    /// The very same, and not merely equal ones.
    pub fn has_waves_of(&self, other: &Self) -> bool {
        self.waves.iter().zip(&other.waves).all(|(a, b)| Arc::ptr_eq(a, b))
    }
}

impl PartialEq for Tables {
    fn eq(&self, other: &Self) -> bool {
        self.has_waves_of(other) && self.patterns == other.patterns && self.samples == other.samples
    }
}

/// Everything that a preset says, with its wavetables and samples loaded. Cloning is cheap.
#[derive(Clone, Debug, PartialEq)]
pub struct Sound {
    pub(crate) patch: Patch,
    pub(crate) tables: Tables,
    /// For a split or a layer.
    pub(crate) second: Option<Box<Sound>>,
}

/// The first call builds the tables, and so must not be on the audio thread.
pub fn sub_table(wave: SubWave) -> &'static Wavetable {
    static TABLES: LazyLock<[Wavetable; 3]> =
        LazyLock::new(|| [Wavetable::sine(), builtin::triangle(), Wavetable::pulse()]);
    &TABLES[wave as usize]
}
