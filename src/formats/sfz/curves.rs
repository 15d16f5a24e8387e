//! The curves of an SFZ file: the standard ones, its own, and those of its crossfades.

use std::collections::HashMap;

use super::opcodes::{number, numbered};
use crate::engine::samples::Curve;

/// Regions share a curve that has the same points, or the same few numbers.
#[derive(Default)]
pub struct Curves {
    defined: HashMap<u16, Curve>,
    shared: HashMap<Vec<u32>, Curve>,
}

/// Straight lines through some points, from 0 at the start to 1 at the end unless they say otherwise.
pub fn through(points: &[(u16, f32)], x: f32) -> f32 {
    let points = || points.iter().map(|&(step, value)| (f32::from(step), value));
    let before = points().filter(|point| point.0 <= x).max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((0.0, 0.0));
    let after = points().filter(|point| point.0 >= x).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((127.0, 1.0));
    before.1 + (after.1 - before.1) * (x - before.0) / (after.0 - before.0).max(1.0)
}

impl Curves {
    pub fn define<'a>(&mut self, opcodes: impl Iterator<Item = (&'a str, &'a str)>) {
        let (mut index, mut points) = (7 + self.defined.len() as u16, Vec::new());
        for (name, value) in opcodes.take(256).filter_map(|(name, value)| Some((name, number(value)?))) {
            match numbered(name) {
                ("curve_index", _) => index = value as u16,
                ("v", Some(step @ ..128)) => points.push((step, value)),
                _ => {}
            }
        }
        if index < 256 {
            self.defined.insert(index, Curve::new(|x| through(&points, x)));
        }
    }

    /// As `curvecc` numbers them.
    pub fn numbered(&mut self, index: u16) -> Curve {
        let bipolar = |x: f32| (x - 64.0) / if x > 64.0 { 63.0 } else { 64.0 };
        self.defined.get(&index).cloned().unwrap_or_else(|| {
            self.share("standard", &[index.into()], |x| match index {
                1 => bipolar(x),
                2 => 1.0 - x / 127.0,
                3 => -bipolar(x),
                4 => (x / 127.0).powi(2),
                5 => (x / 127.0).sqrt(),
                6 => (1.0 - x / 127.0).sqrt(),
                _ => x / 127.0,
            })
        })
    }

    /// The curve of one `kind` that these numbers decide.
    pub fn share(&mut self, kind: &str, numbers: &[f32], value: impl Fn(f32) -> f32) -> Curve {
        let key = kind.bytes().map(u32::from).chain(numbers.iter().map(|number| number.to_bits())).collect();
        self.shared.entry(key).or_insert_with(|| Curve::new(value)).clone()
    }

    /// From silent at the first point to full at the second, which may be the lower.
    pub fn fade(&mut self, [silent, full]: [f32; 2], rises: bool, keeps_power: bool) -> Curve {
        self.share("fade", &[silent, full, rises.into(), keeps_power.into()], |x| {
            let (past_full, width) = if rises { (x - full, full - silent) } else { (full - x, silent - full) };
            let share = (1.0 + past_full / width.max(1e-3)).clamp(0.0, 1.0);
            if keeps_power { share.sqrt() } else { share }
        })
    }
}
