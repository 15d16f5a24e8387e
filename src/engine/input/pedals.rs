//! The pedals as an instrument with dampers feels them. Which notes they hold is the keyboard's business.

use crate::engine::event::{Channel, Control, within};

/// The dampers begin to lift here, above where a pedal comes to rest, and are clear of the strings there.
const TRAVEL: [f32; 2] = [24.0 / 127.0, 96.0 / 127.0];

#[derive(Clone, Copy)]
struct Pair {
    channel: Channel,
    sustain: f32,
    soft: bool,
}

pub struct Pedals {
    /// Only those that are not at rest.
    pairs: Vec<Pair>,
    /// One bit for each note that the sostenuto pedal or the latch holds.
    pub caught: u128,
}

impl Pedals {
    pub fn new() -> Self {
        Self { pairs: Vec::with_capacity(Channel::COUNT), caught: 0 }
    }

    pub fn apply(&mut self, channel: Channel, control: Control) {
        let rest = Pair { channel, sustain: 0.0, soft: false };
        let old = self.pairs.iter().copied().find(|pair| pair.channel == channel).unwrap_or(rest);
        let new = match control {
            Control::Sustain(down) => Pair { sustain: down.into(), ..old },
            Control::HalfPedal(depth) => Pair { sustain: within(depth, 0.0, 1.0), ..old },
            Control::Soft(soft) => Pair { soft, ..old },
            Control::ReleaseAll => rest,
            _ => return,
        };
        self.pairs.retain(|pair| pair.channel != channel);
        self.pairs.extend((new.sustain > 0.0 || new.soft).then_some(new));
    }

    pub fn clear(&mut self) {
        self.pairs.clear();
        self.caught = 0;
    }

    /// How hard the dampers press on a channel's strings, from 0 to 1.
    pub fn damping(&self, channel: Channel) -> f32 {
        ((TRAVEL[1] - self.depth(channel)) / (TRAVEL[1] - TRAVEL[0])).clamp(0.0, 1.0).powi(3)
    }

    /// Of the sustain pedal, from 0 to 1.
    pub fn depth(&self, channel: Channel) -> f32 {
        self.reaching(channel).map(|pair| pair.sustain).fold(0.0, f32::max)
    }

    pub fn is_soft(&self, channel: Channel) -> bool {
        self.reaching(channel).any(|pair| pair.soft)
    }

    fn reaching(&self, channel: Channel) -> impl Iterator<Item = &Pair> {
        self.pairs.iter().filter(move |pair| pair.channel.pedals(channel))
    }
}
