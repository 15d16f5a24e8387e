//! A sampled instrument as the sampler plays it, whichever kind of file it came from.

mod clip;
mod region;
mod settings;

use std::fmt;
use std::sync::Arc;

pub use clip::{Clip, Track};
pub use region::*;
pub use settings::*;

/// The bank of General MIDI's drum kits, as a SoundFont numbers it.
pub const DRUM_BANK: u16 = 128;

/// The units and the curves in which a region's settings are meant.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Dialect {
    SoundFont,
    #[default]
    Sfz,
}

/// An instrument without its samples.
#[derive(Debug, PartialEq)]
pub struct Mapping {
    pub dialect: Dialect,
    pub regions: Vec<Region>,
    /// Where controllers stand until they are moved, from 0 to 127.
    pub controllers: Vec<(u8, f32)>,
    /// The key switch that is chosen at first.
    pub switch: Option<u8>,
    /// Whether its keys choose sounds and not pitches, so that a backing track's transposition must leave them.
    pub is_kit: bool,
}

pub struct Multisample {
    pub mapping: Mapping,
    /// `None` where a sample did not load.
    pub clips: Vec<Option<Arc<Clip>>>,
    /// The regions of each key.
    by_key: Vec<Vec<u32>>,
}

impl Multisample {
    pub fn new(mapping: Mapping, clips: Vec<Option<Arc<Clip>>>) -> Self {
        let of_key = |key| {
            (0..)
                .zip(&mapping.regions)
                .filter(|(_, region)| region.keys.contains(&key))
                .map(|(index, _)| index)
                .collect()
        };
        Self { by_key: (0..128).map(of_key).collect(), mapping, clips }
    }

    pub fn regions_of(&self, key: u8) -> impl Iterator<Item = (usize, &Region)> {
        let indices = self.by_key.get(usize::from(key)).into_iter().flatten();
        indices.map(|&index| (index as usize, &self.mapping.regions[index as usize]))
    }

    pub fn clip(&self, region: &Region) -> Option<&Clip> {
        self.clips.get(region.clip)?.as_deref()
    }

    pub fn bytes(&self) -> usize {
        self.clips.iter().flatten().map(|clip| clip.bytes()).sum()
    }
}

/// All that one sampler can play.
#[derive(Default)]
pub struct Samples {
    /// Each under the number that chooses it: 128 to a bank. A lone one plays for any number.
    pub programs: Vec<(u16, Arc<Multisample>)>,
    /// Whether it plays a backing track, in which every channel has its own program and wheel.
    pub is_backing: bool,
    /// What `sample.preset` can be for the same file.
    pub siblings: Vec<String>,
}

impl Samples {
    pub fn place_of(&self, program: u16) -> Option<usize> {
        self.programs.iter().position(|(number, _)| !self.is_backing || *number == program)
    }
}

/// The very same instruments, and not merely equal ones.
impl PartialEq for Samples {
    fn eq(&self, other: &Self) -> bool {
        let places = |samples: &Self| Vec::from_iter(samples.programs.iter().map(|(_, program)| Arc::as_ptr(program)));
        places(self) == places(other)
    }
}

impl fmt::Debug for Samples {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Samples").field("programs", &self.programs.len()).finish_non_exhaustive()
    }
}
