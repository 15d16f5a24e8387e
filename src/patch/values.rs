//! The numbers of a patch, which are all that the audio thread needs of it.

use std::ops::{Index, IndexMut};

use super::*;

/// Choices are stored as their index.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Values([f32; Param::COUNT]);

impl Default for Values {
    fn default() -> Self {
        Self(std::array::from_fn(|index| Param::at(index).default()))
    }
}

impl<P: Into<Param>> Index<P> for Values {
    type Output = f32;

    #[inline(always)]
    fn index(&self, param: P) -> &f32 {
        &self.0[param.into().index()]
    }
}

impl<P: Into<Param>> IndexMut<P> for Values {
    fn index_mut(&mut self, param: P) -> &mut f32 {
        &mut self.0[param.into().index()]
    }
}

impl Values {
    #[inline]
    pub fn choice<C: Choice>(&self, param: impl Into<Param>) -> C {
        C::ALL[(self[param] as usize).min(C::ALL.len() - 1)]
    }

    pub fn instrument(&self) -> InstrumentKind {
        self.choice(Instrument::Kind)
    }

    /// A piano or an organ that ran out of notes would be broken, so only the synth has a setting.
    pub fn most_voices(&self) -> usize {
        if self.instrument() == InstrumentKind::Synth { self[Voice::Count] as usize } else { MAX_VOICES }
    }

    /// The routes that have both a source and a target, each with its number and its target.
    pub fn routes(&self) -> impl Iterator<Item = (usize, Param)> {
        let has_source = |&route: &usize| self.choice::<Source>(Route::Source.of(route)) != Source::None;
        (0..ROUTES).filter(has_source).filter_map(|route| Some((route, self.target(route)?)))
    }

    /// Whether a route has this as its source, or is scaled by it.
    pub fn listens(&self, route: usize, source: Source) -> bool {
        [Route::Source, Route::Via].iter().any(|field| self.choice::<Source>(field.of(route)) == source)
    }

    pub fn is_routed(&self, param: Param) -> bool {
        self.routes().any(|(route, target)| target == param && self[Route::Amount.of(route)] != 0.0)
    }

    /// Whether a slider is at zero, and no route can move it from there.
    pub fn is_zero(&self, param: impl Into<Param>) -> bool {
        let param = param.into();
        self[param] == 0.0 && !self.is_routed(param)
    }

    /// What a route modulates.
    pub fn target(&self, route: usize) -> Option<Param> {
        Param::from_target(self[Route::Target.of(route)])
    }
}
