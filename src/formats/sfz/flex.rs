//! The opcodes with a number in their name: LFOs, envelopes, the EQ and the second filter.

use super::curves::Curves;
use super::opcodes::{Opcodes, numbered};
use super::targets::{FILTERS, cutoff_cents, moved_by_controller, take_movement};
use crate::engine::samples::{
    BANDS, BandKind, Contour, Curve, FLEX_ENVELOPES, FLEX_LFOS, FLEX_ROUTES, FilterKind, Flex, FlexModulator,
    FlexSetting, Input, Moved, Mover, POINTS, Wave,
};

/// `None` for a region that needs none of it. `repeats` are the first filter's.
pub fn read(opcodes: &mut Opcodes, curves: &mut Curves, repeats: usize) -> Option<Box<Flex>> {
    let mut reader =
        Reader { opcodes, curves, flex: Flex { repeats, ..Flex::default() }, lfos: Vec::new(), envelopes: Vec::new() };
    reader.second_filter();
    for name in reader.opcodes.names() {
        reader.opcode(&name);
    }
    let flex = reader.flex;
    let has_gain =
        |gain| flex.settings[gain] != 0.0 || flex.modulators.iter().any(|modulator| modulator.target == gain);
    let is_heard =
        repeats > 0 || flex.second_filter.is_some() || flex.level_envelope.is_some() || !flex.routes.is_empty();
    (is_heard || (0..BANDS).map(FlexSetting::Gain).any(has_gain)).then(|| Box::new(flex))
}

struct Reader<'a> {
    opcodes: &'a mut Opcodes,
    curves: &'a mut Curves,
    flex: Flex,
    /// The file's number for each.
    lfos: Vec<u16>,
    envelopes: Vec<u16>,
}

/// Where something is in a list, to which it is added if there is room.
fn place<T: PartialEq + Copy>(list: &mut Vec<T>, item: T, most: usize) -> Option<usize> {
    if !list.contains(&item) && list.len() < most {
        list.push(item);
    }
    list.iter().position(|other| *other == item)
}

fn band(number: u16, word: &str) -> Option<FlexSetting> {
    let band = usize::from(number).checked_sub(1).filter(|&band| band < BANDS)?;
    match word {
        "freq" => Some(FlexSetting::Frequency(band)),
        "bw" => Some(FlexSetting::Width(band)),
        "gain" => Some(FlexSetting::Gain(band)),
        _ => None,
    }
}

fn wave(number: i64) -> Option<Wave> {
    use Wave::*;
    match number {
        -1 | 12 => Some(Steps),
        _ => [Triangle, Sine, Pulse(0.75), Pulse(0.5), Pulse(0.25), Pulse(0.125), Rising, Falling]
            .get(usize::try_from(number).ok()?)
            .copied(),
    }
}

impl Reader<'_> {
    fn lfo(&mut self, number: u16) -> Option<usize> {
        let lfo = place(&mut self.lfos, number, FLEX_LFOS);
        self.flex.waves.resize(self.lfos.len(), Wave::default());
        lfo
    }

    fn envelope(&mut self, number: u16) -> Option<usize> {
        let envelope = place(&mut self.envelopes, number, FLEX_ENVELOPES);
        self.flex.envelopes.resize(self.envelopes.len(), Contour::default());
        envelope
    }

    fn second_filter(&mut self) {
        let kind = if self.opcodes.has("fil2_type") {
            self.opcodes.choice("fil2_type", &FILTERS)
        } else {
            Some((FilterKind::Low, 0))
        };
        if let Some((hz, (kind, _))) = self.opcodes.number("cutoff2").zip(kind) {
            (self.flex.second_filter, self.flex.settings[FlexSetting::Cutoff]) = (Some(kind), cutoff_cents(hz));
        }
        let centre = self.opcodes.number("fil2_keycenter").unwrap_or(60.0);
        for (name, input) in [
            ("fil2_keytrack", Input::Key),
            ("fil2_veltrack", Input::Velocity),
            ("fil2_random", Input::Scatter(u8::MAX)),
        ] {
            if self.opcodes.has(name) {
                let curve = if input == Input::Key {
                    self.curves.share("key", &[centre], |key| key - centre)
                } else {
                    self.curves.numbered(0)
                };
                self.modulate(name, FlexSetting::Cutoff, (input, curve));
            }
        }
    }

    fn modulate(&mut self, name: &str, target: FlexSetting, factor: (Input, Curve)) -> Option<()> {
        self.flex.modulators.push(FlexModulator { target, amount: self.opcodes.number(name)?, factor });
        Some(())
    }

    /// One that is not understood is left among the opcodes.
    fn opcode(&mut self, name: &str) -> Option<()> {
        if let Some(moved @ (target, _)) = moved_by_controller(name) {
            let target = self.setting(target)?;
            let (amount, factor) = take_movement(self.opcodes, self.curves, moved)?;
            self.flex.modulators.push(FlexModulator { target, amount, factor });
        } else if name.contains("_vel2") {
            let (target, linear) = (self.setting(&name.replace("_vel2", "_"))?, self.curves.numbered(0));
            self.modulate(name, target, (Input::Velocity, linear));
        } else if let Some(setting) = self.setting(name) {
            self.flex.settings[setting] = self.opcodes.number(name)?;
        } else {
            self.fixed(name);
        }
        Some(())
    }

    /// Those that no controller can move.
    fn fixed(&mut self, name: &str) -> Option<()> {
        let (unit, word) = name.split_once('_')?;
        match (numbered(unit), numbered(word)) {
            (("lfo", Some(number)), ("wave", None)) => {
                let lfo = self.lfo(number)?;
                self.flex.waves[lfo] = self.opcodes.take(name, |value| wave(value.parse().ok()?))?;
            }
            (("eq", Some(band @ 1..=3)), ("type", None)) => {
                let kinds = [("peak", BandKind::Peak), ("lshelf", BandKind::LowShelf), ("hshelf", BandKind::HighShelf)];
                self.flex.bands[usize::from(band - 1)] = self.opcodes.choice(name, &kinds)?;
            }
            (("eg", Some(number)), (word @ ("sustain" | "ampeg" | "shape" | "points" | "dynamic"), point)) => {
                let (envelope, value) = (self.envelope(number)?, self.opcodes.number(name)?);
                match word {
                    "sustain" => self.flex.envelopes[envelope].sustain = value as usize,
                    "ampeg" if value != 0.0 => self.flex.level_envelope = Some(envelope),
                    "shape" => {
                        *self.flex.envelopes[envelope].shapes.get_mut(usize::from(point?))? =
                            value.clamp(-100.0, 100.0);
                    }
                    _ => {}
                }
            }
            _ => {}
        }
        Some(())
    }

    fn setting(&mut self, name: &str) -> Option<FlexSetting> {
        let (unit, word) = name.split_once('_').unwrap_or((name, ""));
        match (numbered(unit), numbered(word)) {
            (("cutoff", Some(2)), ("", None)) => Some(FlexSetting::Cutoff),
            (("resonance", Some(2)), ("", None)) => Some(FlexSetting::Resonance),
            (("eq", Some(number)), _) => band(number, word),
            (("lfo", Some(number)), _) => {
                let lfo = self.lfo(number)?;
                match word {
                    "freq" => Some(FlexSetting::Rate(lfo)),
                    "delay" => Some(FlexSetting::Delay(lfo)),
                    "fade" => Some(FlexSetting::Fade(lfo)),
                    "phase" => Some(FlexSetting::Phase(lfo)),
                    _ => self.depth(Mover::Lfo(lfo), word),
                }
            }
            (("eg", Some(number)), (word @ ("time" | "level"), Some(point))) => {
                let (envelope, point) =
                    (self.envelope(number)?, Some(usize::from(point)).filter(|&point| point < POINTS)?);
                let points = &mut self.flex.envelopes[envelope].points;
                *points = (point + 1).max(*points);
                Some(if word == "time" {
                    FlexSetting::Time(envelope, point)
                } else {
                    FlexSetting::Level(envelope, point)
                })
            }
            (("eg", Some(number)), _) => {
                self.envelope(number).and_then(|envelope| self.depth(Mover::Envelope(envelope), word))
            }
            _ => None,
        }
    }

    fn depth(&mut self, mover: Mover, word: &str) -> Option<FlexSetting> {
        let moved = match numbered(word) {
            ("pitch", None) => Moved::Pitch,
            ("volume", None) => Moved::Volume,
            ("amplitude", None) => Moved::Amplitude,
            ("pan", None) => Moved::Pan,
            ("cutoff", None | Some(1)) => Moved::Cutoff,
            ("cutoff", Some(2)) => Moved::Flex(FlexSetting::Cutoff),
            ("resonance", Some(2)) => Moved::Flex(FlexSetting::Resonance),
            ("freq_lfo", Some(number)) => Moved::Flex(FlexSetting::Rate(self.lfo(number)?)),
            _ => {
                let (number, word) = word.strip_prefix("eq")?.split_at_checked(1)?;
                Moved::Flex(band(number.parse().ok()?, word)?)
            }
        };
        place(&mut self.flex.routes, (mover, moved), FLEX_ROUTES).map(FlexSetting::Depth)
    }
}
