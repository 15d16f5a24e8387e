//! All the layers of eight notes.

use super::flexing::Flexing;
use super::inputs::Inputs;
use super::layer::Layer;
use super::layers::LayerGroup;
use crate::dsp::lanes::LANES;
use crate::engine::samples::{Multisample, Region};

/// Of one note.
const MOST_LAYERS: usize = 16;

#[derive(Clone)]
pub struct Group {
    pub layer_groups: [LayerGroup; MOST_LAYERS],
    /// One for each of their layers, or none.
    pub flexing: Vec<Flexing>,
    /// One more than the last that may have a layer.
    pub used: usize,
}

impl Group {
    pub fn new(has_flex: bool) -> Self {
        let flexing = vec![Flexing::default(); if has_flex { MOST_LAYERS * LANES } else { 0 }];
        Self { layer_groups: Default::default(), flexing, used: 0 }
    }

    /// The layers of one note, each with the region that it plays.
    pub fn layers<'a>(
        &'a mut self,
        lane: usize,
        program: &'a Multisample,
    ) -> impl Iterator<Item = (&'a mut Layer, &'a Region)> {
        self.layer_groups[..self.used]
            .iter_mut()
            .filter(move |layer_group| layer_group.active & (1 << lane) != 0)
            .filter_map(move |layer_group| {
                let region = program.mapping.regions.get(layer_group.layers[lane].region)?;
                Some((&mut layer_group.layers[lane], region))
            })
    }

    /// Does nothing if the note has all the layers that it can have.
    pub fn start(&mut self, lane: usize, layer: &Layer, region: &Region, inputs: &Inputs) {
        let Some(free) = self.layer_groups.iter().position(|layer_group| layer_group.active & (1 << lane) == 0) else {
            return;
        };
        self.layer_groups[free].start(lane, layer);
        self.used = self.used.max(free + 1);
        if let Some(flexing) = self.flexing.get_mut(free * LANES + lane).filter(|_| region.flex.is_some()) {
            *flexing = Flexing::new(region, inputs);
        }
    }

    /// Has the layers of one note take up where the controllers are now.
    pub fn follow(&mut self, lane: usize, program: &Multisample, inputs: &Inputs) {
        self.layers(lane, program).for_each(|(layer, region)| layer.follow(region, inputs));
        for (layer_group, flexing) in self.layer_groups[..self.used].iter().zip(self.flexing.chunks_exact_mut(LANES)) {
            let region = program
                .mapping
                .regions
                .get(layer_group.layers[lane].region)
                .filter(|_| layer_group.active & (1 << lane) != 0);
            region
                .filter(|region| region.flex.is_some())
                .into_iter()
                .for_each(|region| flexing[lane].follow(region, inputs));
        }
    }
}
