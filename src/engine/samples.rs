//! A sampled instrument as the sampler plays it, whichever kind of file it came from.

mod clip;
mod flex;
mod mapping;
mod octaves;
mod pages;
mod region;
mod settings;
mod track;
mod twins;

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicU16, Ordering::Relaxed};

pub use clip::Clip;
pub use flex::*;
pub use mapping::{Dialect, Label, MOST_CONTROLS, Mapping};
pub use octaves::Octaves;
pub use pages::{PAGE, PagePool, Rest};
pub use region::*;
pub use settings::*;
pub use track::Track;

/// The bank of General MIDI's drum kits, as a SoundFont numbers it.
pub const DRUM_BANK: u16 = 128;

pub struct Multisample {
    pub mapping: Mapping,
    /// `None` where a sample did not load.
    pub clips: Vec<Option<Arc<Clip>>>,
    /// The regions of each key.
    by_key: Vec<Vec<u32>>,
    /// Those that a controller plays.
    cued: Vec<u32>,
    /// For each region that reaches far above its root.
    octaves: Vec<Option<Arc<Octaves>>>,
    pub used_controllers: u128,
}

impl Multisample {
    pub fn new(mut mapping: Mapping, clips: Vec<Option<Arc<Clip>>>) -> Self {
        twins::join(&mut mapping.regions, &clips);
        let of_key = |key| {
            (0..)
                .zip(&mapping.regions)
                .filter(|(_, region)| region.keys.contains(&key))
                .map(|(index, _)| index)
                .collect()
        };
        Self {
            by_key: (0..128).map(of_key).collect(),
            cued: (0..)
                .zip(&mapping.regions)
                .filter(|(_, region)| !region.cues.is_empty())
                .map(|(index, _)| index)
                .collect(),
            octaves: octaves::of_all(&mapping.regions, &clips),
            used_controllers: mapping.used_controllers(),
            mapping,
            clips,
        }
    }

    pub fn cued_regions(&self) -> impl Iterator<Item = (usize, &Region)> {
        self.cued.iter().map(|&index| (index as usize, &self.mapping.regions[index as usize]))
    }

    pub fn octaves(&self, region: usize) -> Option<&Octaves> {
        self.octaves.get(region)?.as_deref()
    }

    /// The left side, and any right one, each as a clip and one of its tracks.
    #[inline(always)]
    pub fn sides(&self, region: &Region) -> Option<Sides<'_>> {
        region.sides(&self.clips)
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
    /// The key switch that was pressed last, over what the preset said then. It is here so that it outlasts a scene.
    pressed_switch: AtomicU16,
}

impl Samples {
    pub fn new(programs: Vec<(u16, Arc<Multisample>)>, is_backing: bool, siblings: Vec<String>) -> Self {
        Self { programs, is_backing, siblings, pressed_switch: AtomicU16::default() }
    }

    /// That of the one instrument that the player has.
    pub fn lone(&self) -> Option<&Mapping> {
        self.programs.first().filter(|_| !self.is_backing).map(|(_, program)| &program.mapping)
    }

    /// The key of the switch that holds. `stored` is the preset's, from 1; a change of it takes over from any key.
    pub fn switch(&self, stored: u8) -> Option<u8> {
        let (mapping, [then, pressed]) = (self.lone()?, self.pressed_switch.load(Relaxed).to_le_bytes());
        let of_preset = || mapping.switches.iter().take(stored.into()).next_back().map(|switch| switch.number);
        pressed.checked_sub(1).filter(|_| then == stored).or_else(of_preset).or(mapping.switch)
    }

    /// Returns whether the key is a switch.
    pub fn press_switch(&self, stored: u8, key: u8) -> bool {
        let is_switch = self.lone().is_some_and(|mapping| mapping.switches.iter().any(|switch| switch.number == key));
        if is_switch {
            self.pressed_switch.store(u16::from_le_bytes([stored, key + 1]), Relaxed);
        }
        is_switch
    }

    pub fn forget_pressed_switch(&self) {
        self.pressed_switch.store(0, Relaxed);
    }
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
