//! The parts of a patch that cannot glide: what is connected to what.
//!
//! When the wiring changes under held notes, the voices play on in both and fade across.

use crate::engine::modulation::Routing;
use crate::patch::{
    Combine, FILTERS, Filter, FilterMode, FilterRouting, Filters, Mix, OSCILLATORS, Osc, Reach, Source, SubWave,
    Switch, Values, Warp,
};

#[derive(Clone, Copy, PartialEq)]
#[allow(clippy::struct_excessive_bools, reason = "independent switches, not states")]
pub struct Wiring {
    pub unison: [usize; OSCILLATORS],
    pub warps: [Warp; OSCILLATORS],
    pub combine: Combine,
    pub raw: bool,
    pub sub_wave: SubWave,
    pub filters: [FilterMode; FILTERS],
    pub driven: [bool; FILTERS],
    pub parallel: bool,
    /// CC74 moves the brightness where it has neither a filter nor a route to move.
    pub cc74_tilts: bool,
    pub is_stereo: bool,
    /// Whether each oscillator is one copy that minds its own business.
    pub is_plain: bool,
    /// Whether the filters make frequencies that they are not given.
    pub distorts: bool,
    /// Whether anything does.
    pub is_nonlinear: bool,
    pub routing: Routing,
}

impl Wiring {
    pub fn new(values: &Values) -> Self {
        let (routing, combine) = (Routing::new(values, Reach::Voice), values.choice(Mix::Combine));
        let is_on = |switch: Switch| switch == Switch::On;
        let unison = std::array::from_fn(|osc| values[Osc::Unison.of(osc)] as usize);
        let warps = std::array::from_fn(|osc| values.choice(Osc::Warp.of(osc)));
        let filters = std::array::from_fn(|filter| values.choice(Filter::Mode.of(filter)));
        let driven = std::array::from_fn(|filter| {
            let drive = Filter::Drive.of(filter);
            let acts = match filters[filter] {
                FilterMode::Off => false,
                FilterMode::Ladder => true,
                _ => filter > 0 || !is_on(values.choice(Filters::LadderDrive)),
            };
            acts && (values[drive] > 0.0 || routing.matrix.slot(drive).is_some())
        });
        let is_stereo = unison != [1; OSCILLATORS] || is_on(values.choice(Mix::NoiseStereo));
        let is_coupled = combine != Combine::Mix || warps != [Warp::Off; OSCILLATORS];
        let distorts = driven.contains(&true) || filters.contains(&FilterMode::Ladder);
        Self {
            unison,
            warps,
            combine,
            raw: is_on(values.choice(Mix::Raw)),
            sub_wave: values.choice(Mix::SubWave),
            filters,
            driven,
            parallel: values.choice::<FilterRouting>(Filters::Routing) == FilterRouting::Parallel
                && !filters.contains(&FilterMode::Off),
            cc74_tilts: filters == [FilterMode::Off; FILTERS] && !routing.hears(Source::Brightness),
            is_stereo,
            is_plain: !is_stereo && !is_coupled,
            distorts,
            is_nonlinear: is_coupled || distorts,
            routing,
        }
    }

    /// How many channels the voices have before they are panned.
    pub fn sides(&self) -> usize {
        if self.is_stereo { 2 } else { 1 }
    }

    /// Whether the voices can have an offset. A comb rings at 0 Hz too.
    pub fn makes_dc(&self) -> bool {
        self.is_nonlinear || self.filters.contains(&FilterMode::Comb)
    }

    /// Whether nothing but its own pitch shapes an oscillator.
    #[inline(always)]
    pub fn runs_free(&self, osc: usize) -> bool {
        !self.is_warped(osc) && !matches!((osc, self.combine), (0, Combine::Phase | Combine::Ring) | (1, Combine::Sync))
    }

    #[inline(always)]
    fn is_warped(&self, osc: usize) -> bool {
        self.warps.get(osc).is_some_and(|&warp| warp != Warp::Off)
    }

    /// Whether an oscillator can make more than twice the sample rate has room for.
    #[inline(always)]
    pub fn oversamples(&self, osc: usize) -> bool {
        match (osc, self.combine) {
            _ if self.raw => false,
            (0, Combine::Phase) | (1, Combine::Sync) => true,
            (0, Combine::Ring) => self.is_warped(0) || self.is_warped(1),
            _ => self.is_warped(osc),
        }
    }
}
