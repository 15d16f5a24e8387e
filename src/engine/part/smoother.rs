//! Lets edited parameters glide to their new values.

use crate::dsp::smoothing;
use crate::patch::{Kind, Param, Values};

/// Of each of two stages. With one, a move would begin with a corner.
const SECONDS: f32 = 0.006;

pub struct Smoother {
    pub values: Values,
    moving: Vec<Move>,
    share: f32,
}

/// Positions are along the slider, so that a cutoff glides evenly in pitch.
struct Move {
    param: Param,
    position: f32,
    halfway: f32,
    target_position: f32,
    target: f32,
}

impl Smoother {
    pub fn new(values: &Values, rate: f32) -> Self {
        Self { values: *values, moving: Vec::with_capacity(Param::COUNT), share: smoothing(SECONDS, rate) }
    }

    pub fn set(&mut self, param: Param, target: f32) {
        let last = self.moving.extract_if(.., |other| other.param == param).last();
        match param.kind() {
            Kind::Number(scale) if self.values[param] != target => {
                let (position, target_position) = (scale.position(self.values[param]), scale.position(target));
                let halfway = last.map_or(position, |last| last.halfway);
                self.moving.push(Move { param, position, halfway, target_position, target });
            }
            _ => self.values[param] = target,
        }
    }

    pub fn target(&self, param: Param) -> f32 {
        self.moving.iter().find(|moving| moving.param == param).map_or(self.values[param], |moving| moving.target)
    }

    /// Arrives at once, for use while nothing sounds.
    pub fn settle(&mut self) {
        for moving in self.moving.drain(..) {
            self.values[moving.param] = moving.target;
        }
    }

    #[inline]
    pub fn tick(&mut self) {
        self.moving.retain_mut(|moving| {
            let gap = moving.target_position - moving.position;
            moving.halfway += (moving.target_position - moving.halfway) * self.share;
            moving.position += (moving.halfway - moving.position) * self.share;
            let arrived = gap.abs().max((moving.target_position - moving.halfway).abs()) < 1e-5;
            self.values[moving.param] = match moving.param.kind() {
                Kind::Number(scale) if !arrived => scale.at(moving.position),
                _ => moving.target,
            };
            !arrived
        });
    }
}
