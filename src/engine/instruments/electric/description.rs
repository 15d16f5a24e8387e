//! What the tine and the reed piano say of themselves.

use super::ElectricPiano;
use super::pickup::{Pickup, pickup_wave};
use crate::dsp::peak;
use crate::engine::Tables;
use crate::engine::instruments::description::*;
use crate::engine::instruments::model::Modelled;
use crate::patch::{Electric, InstrumentKind, Param, Patch, Section};

pub const TINE: Description = Description {
    family: "Electric",
    sections: &[Section::Electric],
    build: |sound, rate, seed| Modelled::boxed(ElectricPiano::new(Pickup::Magnetic), sound, rate, seed),
    idle: |_| None,
    appearance: |_| Appearance::Usual,
    essentials: &[Electric::Voicing.of(0), Electric::Bark.of(0), Electric::Hammer.of(0), Electric::Decay.of(0)],
    envelope: &[],
    tuning: &[],
    page: Some(Page { name: "Pickup", groups: || vec![group(Section::Electric)], figure }),
};

pub const REED: Description = Description {
    build: |sound, rate, seed| Modelled::boxed(ElectricPiano::new(Pickup::Capacitive), sound, rate, seed),
    ..TINE
};

/// Two cycles of middle C, as a soft strike makes them and in front as a hard one does.
fn figure(patch: &Patch, _: &Tables, live: &dyn Fn(Param) -> f32) -> Figure {
    let is_reed = patch.values.instrument() == InstrumentKind::Reed;
    let (bark, voicing) = (live(Electric::Bark.into()), live(Electric::Voicing.into()));
    let wave = |swing| Vec::from_iter((0..256).map(|i| pickup_wave(is_reed, swing, bark, voicing, i as f32 / 128.0)));
    let (hard, soft) = (wave(1.0), wave(0.25));
    let scale = 0.5 / peak(&hard).max(0.1);
    let [behind, front] = [soft, hard].map(|wave| vec![Stroke::Curve(wave.iter().map(|y| 0.5 + y * scale).collect())]);
    let caption = format!("a {}, soft and hard", if is_reed { "reed" } else { "tine" });
    Figure { drawing: Drawing::Strokes { behind, front }, caption }
}
