//! A patch together with the wavetables that it names.

use std::sync::{Arc, LazyLock};

use crate::dsp::builtin;
use crate::dsp::wavetable::Wavetable;
use crate::patch::{OSCILLATORS, Patch, SubWave};

/// The wave of each oscillator.
#[derive(Clone, Debug)]
pub struct Tables(pub [Arc<Wavetable>; OSCILLATORS]);

/// The very same tables, and not merely equal ones.
impl PartialEq for Tables {
    fn eq(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).all(|(a, b)| Arc::ptr_eq(a, b))
    }
}

/// Everything that a preset says, with its wavetables loaded. Cloning is cheap.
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
        LazyLock::new(|| [Wavetable::sine(), builtin::triangle(), builtin::square()]);
    &TABLES[wave as usize]
}
