//! A SoundFont's modulators.

use std::collections::HashMap;

use super::generators;
use crate::engine::samples::{Curve, Input, Modulator};

/// Its source, its generator and its second source. One takes the place of another that has the same.
pub type Identity = [u16; 3];

#[derive(Clone, Copy)]
pub struct Record {
    pub identity: Identity,
    pub amount: i16,
    pub is_absolute: bool,
}

const fn record(identity: Identity, amount: i16) -> Record {
    Record { identity, amount, is_absolute: false }
}

/// Velocity to level, pressure and the wheel to vibrato, and pan.
pub const DEFAULTS: [Record; 4] = [
    record([0x0502, 48, 0], 960),
    record([0x000d, 6, 0], 50),
    record([0x0081, 6, 0], 50),
    record([0x028a, 17, 0], 500),
];
/// Volume, expression and bend, which every instrument here follows already.
const BUILT_IN: [Record; 3] =
    [record([0x0587, 48, 0], 960), record([0x058b, 48, 0], 960), record([0x020e, 52, 0x10], 12_700)];
/// The default from velocity to cutoff. The versions of the standard disagree on it, and fonts are made for players that leave it out.
const LEFT_OUT: Identity = [0x0102, 8, 0x0c02];
const BEND_RANGE: u16 = 0x10;

/// Shares the curves among all modulators.
#[derive(Default)]
pub struct Curves(HashMap<(u16, bool), Curve>);

impl Curves {
    /// `None` for one that does nothing here. An instrument's `replaces` a default, and a preset's adds to it.
    pub fn modulator(&mut self, Record { identity, amount, is_absolute }: Record, replaces: bool) -> Option<Modulator> {
        let [source, generator, second] = identity;
        let (target, unit) =
            generators::target(generator.into()).filter(|_| identity != LEFT_OUT && source & 0xff != 0)?;
        let built_in = BUILT_IN.iter().find(|own| replaces && own.identity == identity).map_or(0, |own| own.amount);
        let (mut amount, mut factors) = (f32::from(amount) - f32::from(built_in), Vec::new());
        for source in [source, second] {
            let input = match source & 0xff {
                0 => continue,
                BEND_RANGE => {
                    amount *= 2.0 / 127.0;
                    continue;
                }
                2 => Input::Velocity,
                3 => Input::Key,
                10 => Input::PolyPressure,
                13 => Input::Pressure,
                14 => Input::Bend,
                number @ 0x80.. => Input::Controller((number & 0x7f) as u8),
                _ => return None,
            };
            let new =
                || Curve::new(|value| if is_absolute { shape(source, value).abs() } else { shape(source, value) });
            factors.push((input, self.0.entry((source >> 8, is_absolute)).or_insert_with(new).clone()));
        }
        let amount = unit * if is_absolute { amount.abs() } else { amount };
        (amount != 0.0).then_some(Modulator { target, amount, factors })
    }
}

/// What a source's direction, polarity and curve make of a value from 0 to 127.
fn shape(source: u16, value: f32) -> f32 {
    let concave = |x: f32| (-40.0 / 96.0 * (1.0 - x).log10()).min(1.0);
    let curve = |x: f32| match source >> 10 {
        0 => x,
        1 => concave(x),
        2 => 1.0 - concave(1.0 - x),
        _ => f32::from(x >= 0.5),
    };
    let (falls, is_bipolar) = (source & 0x100 != 0, source & 0x200 != 0);
    if !is_bipolar {
        return curve(if falls { 1.0 - value / 127.0 } else { value / 127.0 });
    }
    let x = (value - 64.0) / if value > 64.0 { 63.0 } else { 64.0 };
    let size = if source >> 10 > 2 { 1.0 } else { curve(x.abs()) };
    if (x < 0.0) == falls { size } else { -size }
}
