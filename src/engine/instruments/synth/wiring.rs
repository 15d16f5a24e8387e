//! The parts of a patch that cannot glide: what is connected to what.
//!
//! When the wiring changes under held notes, the voices play on in both and fade across.

use crate::engine::modulation::Routing;
use crate::patch::{Combine, Filter, FilterMode, Mix, OSCILLATORS, Osc, Reach, Source, SubWave, Switch, Values};

#[derive(Clone, Copy, PartialEq)]
pub struct Wiring {
    pub unison: [usize; OSCILLATORS],
    pub combine: Combine,
    pub raw: bool,
    pub sub_wave: SubWave,
    pub filter: FilterMode,
    /// CC74 moves the brightness where it has neither a filter nor a route to move.
    pub cc74_tilts: bool,
    pub routing: Routing,
}

impl Wiring {
    pub fn new(values: &Values) -> Self {
        let (filter, routing) = (values.choice(Filter::Mode), Routing::new(values, Reach::Voice));
        let cc74_routed = [routing, Routing::new(values, Reach::Effects)]
            .iter()
            .any(|routing| routing.matrix.listens_to(Source::Brightness));
        Self {
            unison: std::array::from_fn(|osc| values[Osc::Unison.of(osc)] as usize),
            combine: values.choice(Mix::Combine),
            raw: values.choice::<Switch>(Mix::Raw) == Switch::On,
            sub_wave: values.choice(Mix::SubWave),
            filter,
            cc74_tilts: filter == FilterMode::Off && !cc74_routed,
            routing,
        }
    }

    pub fn is_stereo(&self) -> bool {
        self.unison.iter().any(|&copies| copies > 1)
    }

    /// How many channels the voices have before they are panned.
    pub fn sides(&self) -> usize {
        if self.is_stereo() { 2 } else { 1 }
    }

    /// Whether each oscillator is one copy that minds its own business.
    pub fn is_plain(&self) -> bool {
        !self.is_stereo() && self.combine == Combine::Mix
    }

    /// Whether the voices make frequencies that their tables do not hold.
    pub fn is_nonlinear(&self) -> bool {
        self.combine != Combine::Mix || self.filter == FilterMode::Ladder
    }
}
