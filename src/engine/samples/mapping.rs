//! An instrument without its samples.

use super::region::Region;
use super::settings::{Input, Setting};

/// The most controllers of an instrument that get a slider.
pub const MOST_CONTROLS: usize = 24;

/// The units and the curves in which a region's settings are meant.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Dialect {
    SoundFont,
    #[default]
    Sfz,
}

/// A controller or a key by its number, and what the instrument calls it.
#[derive(Clone, Debug, PartialEq)]
pub struct Label {
    pub number: u8,
    pub name: String,
}

#[derive(Debug, Default, PartialEq)]
pub struct Mapping {
    pub dialect: Dialect,
    pub regions: Vec<Region>,
    /// Where controllers stand until they are moved, from 0 to 127.
    pub controllers: Vec<(u8, f32)>,
    /// The controllers that have a slider, in the order of those.
    pub controls: Vec<Label>,
    /// The keys that choose between regions, from the lowest up, and the one that is chosen at first.
    pub switches: Vec<Label>,
    pub switch: Option<u8>,
    /// Whether its keys choose sounds and not pitches, so that no transposition or tuning may move them.
    pub is_kit: bool,
}

impl Mapping {
    /// One bit for each controller that any region listens to.
    pub fn used_controllers(&self) -> u128 {
        let bit = |input| if let Input::Controller(number) = input { 1u128.unbounded_shl(number.into()) } else { 0 };
        self.regions.iter().flat_map(Region::inputs).map(bit).fold(0, |set, bit| set | bit)
    }

    pub fn at_rest(&self, controller: u8) -> f32 {
        match (self.controllers.iter().rfind(|(own, _)| *own == controller), controller) {
            (Some((_, value)), _) => *value,
            (_, 7 | 11) => 127.0,
            (_, 8 | 10) => 64.0,
            _ => 0.0,
        }
    }

    /// For each of so many clips, the latest frame at which a note can begin in it.
    pub fn latest_starts(&self, clips: usize) -> Vec<usize> {
        let mut starts = vec![0; clips];
        for region in &self.regions {
            let moves = region.modulators.iter().filter(|modulator| modulator.target == Setting::Start);
            let start = region.settings[Setting::Start] + moves.map(|modulator| modulator.amount.abs()).sum::<f32>();
            _ = starts.get_mut(region.clip).map(|latest| *latest = (start as usize).max(*latest));
        }
        starts
    }
}
