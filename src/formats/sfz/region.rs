//! What the opcodes of one region mean.

use std::ops::RangeInclusive;

use super::curves::{Curves, through};
use super::flex;
use super::opcodes::{Opcodes, numbered};
use super::targets::{FILTERS, controller, cutoff_cents, moved_by_controller, setting, take_movement};
use crate::engine::samples::{
    Curve, FilterKind, Input, Looping, Modulator, Region, SUSTAIN_PEDAL, Setting, Switches, Trigger,
};
use crate::formats::sample::plain_region;

/// The reach of the pitch wheel that every instrument here has already.
const USUAL_BEND_CENTS: f32 = 200.0;
/// The format has the pedal down at anything above zero, but a worn one rests a little above that.
const PEDAL_AT_REST: f32 = 12.0;
const NO_KEYS: RangeInclusive<u8> = RangeInclusive::new(1, 0);
/// What three headers can each add to a region's own.
const LAYERS: [&str; 3] = ["global_", "master_", "group_"];

pub fn read(opcodes: &mut Opcodes, curves: &mut Curves) -> Region {
    let mut reader = Reader { opcodes, curves, region: plain_region() };
    reader.when();
    reader.pedals();
    reader.groups();
    reader.sample();
    reader.filter_and_flex();
    reader.level();
    reader.tracking();
    let keeps_power = ["xf_keycurve", "xf_velcurve", "xf_cccurve"]
        .map(|name| reader.opcodes.choice(name, &[("power", true), ("gain", false)]).unwrap_or(true));
    reader.crossfades(Input::Key, "key", keeps_power[0]);
    reader.crossfades(Input::Velocity, "vel", keeps_power[1]);
    for name in reader.opcodes.names() {
        reader.by_pattern(&name, keeps_power[2]);
    }
    let mut region = reader.region;
    if !region.cues.is_empty() {
        (region.keys, region.key) = (NO_KEYS, Some(region.root.unwrap_or(60.0) as u8));
    }
    region
}

/// Noise has no pitch, and each note begins elsewhere in it.
pub fn make_noise(region: &mut Region, curves: &mut Curves, frames: usize) {
    (region.settings[Setting::KeyTrack], region.settings[Setting::Pitch]) = (0.0, 0.0);
    let factors = vec![(Input::Scatter(1), curves.numbered(0))];
    region.modulators.push(Modulator { target: Setting::Start, amount: (frames / 2) as f32, factors });
}

struct Reader<'a> {
    opcodes: &'a mut Opcodes,
    curves: &'a mut Curves,
    region: Region,
}

impl Reader<'_> {
    fn when(&mut self) {
        use Trigger::*;
        let (opcodes, region) = (&mut *self.opcodes, &mut self.region);
        let (low, high) = (opcodes.number("lokey").unwrap_or(0.0), opcodes.number("hikey").unwrap_or(127.0));
        region.keys = if high < 0.0 { NO_KEYS } else { low as u8..=high as u8 };
        let triggers =
            [("attack", Attack), ("first", First), ("legato", Legato), ("release", Release), ("release_key", KeyUp)];
        region.trigger = opcodes.choice("trigger", &triggers).unwrap_or(Attack);
        region.release_decay_db = opcodes.number("rt_decay").unwrap_or(0.0).max(0.0);
        let [position, length] =
            ["seq_position", "seq_length"].map(|name| opcodes.number(name).unwrap_or(1.0).clamp(1.0, 1000.0) as u16);
        region.turn = (position - 1, length);
        let [last, low, high, down, up, previous] =
            ["sw_last", "sw_lolast", "sw_hilast", "sw_down", "sw_up", "sw_previous"].map(|name| opcodes.key(name));
        region.switches =
            Switches { last: last.or(low).zip(last.or(high)).map(|(low, high)| low..=high), down, up, previous };

        self.condition(Input::Velocity, "vel", |value| value);
        self.condition(Input::Pressure, "chanaft", |value| value);
        self.condition(Input::PolyPressure, "polyaft", |value| value);
        self.condition(Input::Channel, "chan", |value| value - 1.0);
        self.condition(Input::Bend, "bend", |value| 64.0 + value / 128.0);
        // Just off the values that chance gives, so that neighbours never both play.
        self.condition(Input::Random, "rand", |value| 127.0 * value - 0.0005);
    }

    fn condition(&mut self, input: Input, word: &str, scale: impl Fn(f32) -> f32) {
        let [low, high] = ["lo", "hi"].map(|end| self.opcodes.number(&format!("{end}{word}")).map(&scale));
        if low.or(high).is_some() {
            self.region.conditions.push((input, low.unwrap_or(0.0)..=high.unwrap_or(127.0)));
        }
    }

    fn pedals(&mut self) {
        let (opcodes, region) = (&mut *self.opcodes, &mut self.region);
        let pedal = opcodes.key("sustain_cc").unwrap_or(SUSTAIN_PEDAL);
        region.sustain = opcodes.switch("sustain_sw").unwrap_or(true).then_some(pedal);
        region.sustain_from = opcodes.number("sustain_lo").unwrap_or(PEDAL_AT_REST).max(0.5);
        region.hears_sostenuto = opcodes.switch("sostenuto_sw").unwrap_or(true);
        region.is_dynamic = opcodes.switch("ampeg_dynamic").unwrap_or(false);
        region.outlives_note = opcodes.switch("rt_dead").unwrap_or(false);
        if region.trigger == Trigger::Release && region.sustain != Some(SUSTAIN_PEDAL) {
            region.trigger = Trigger::KeyUp;
        }
    }

    fn groups(&mut self) {
        let (opcodes, region) = (&mut *self.opcodes, &mut self.region);
        region.group = opcodes.whole("group").unwrap_or(0);
        region.choked_by = opcodes.whole("off_by").filter(|&group| group != 0);
        let timed = Some(opcodes.number("off_time").unwrap_or(0.0).min(100.0));
        region.choke_seconds =
            opcodes.choice("off_mode", &[("fast", Some(0.0)), ("normal", None), ("time", timed)]).unwrap_or(timed);
        region.masks_itself = opcodes.switch("note_selfmask").unwrap_or(true);
        region.polyphony =
            ["polyphony", "note_polyphony"].map(|name| opcodes.number(name).map(|most| most.max(1.0) as u16));
    }

    fn sample(&mut self) {
        use Looping::*;
        let (opcodes, region) = (&mut *self.opcodes, &mut self.region);
        let is_samples_own = opcodes.choice("pitch_keycenter", &[("sample", ())]).is_some();
        region.root = (!is_samples_own).then(|| opcodes.number("pitch_keycenter").unwrap_or(60.0));
        let modes =
            [("no_loop", Never), ("one_shot", OneShot), ("loop_continuous", Always), ("loop_sustain", WhileHeld)];
        region.looping = opcodes.choice("loop_mode", &modes);
        opcodes.choice("loop_type", &[("forward", ())]);
        opcodes.choice("direction", &[("forward", ())]);
        // Both ends are the last frame that plays.
        let [loop_end, end] = ["loop_end", "end"].map(|name| opcodes.whole(name).map(|last| last + 1));
        (region.loop_start, region.loop_end, region.end) = (opcodes.whole("loop_start"), loop_end, end);
        region.gain *= opcodes.choice("phase", &[("normal", 1.0), ("invert", -1.0)]).unwrap_or(1.0);
    }

    fn filter_and_flex(&mut self) {
        let (opcodes, region, mut repeats) = (&mut *self.opcodes, &mut self.region, 0);
        let kind =
            if opcodes.has("fil_type") { opcodes.choice("fil_type", &FILTERS) } else { Some((FilterKind::Low, 0)) };
        if let Some((hz, (kind, more))) = opcodes.number("cutoff").zip(kind) {
            (region.filter, region.settings[Setting::Cutoff], repeats) = (Some(kind), cutoff_cents(hz), more);
        }
        region.flex = flex::read(opcodes, self.curves, repeats);
    }

    fn level(&mut self) {
        for layer in LAYERS.into_iter().chain([""]) {
            let [volume, amplitude, tune] =
                ["volume", "amplitude", "tune"].map(|name| self.opcodes.number(&format!("{layer}{name}")));
            self.region.settings[Setting::Volume] += volume.unwrap_or(0.0);
            self.region.settings[Setting::Pitch] +=
                tune.unwrap_or(0.0) + 100.0 * self.opcodes.number("transpose").unwrap_or(0.0);
            self.region.gain *= amplitude.unwrap_or(100.0).clamp(-1e4, 1e4) / 100.0;
        }
        let mut points = Vec::new();
        for name in self.opcodes.names() {
            if let ("amp_velcurve_", Some(step @ ..128)) = numbered(&name) {
                points.extend(self.opcodes.number(&name).map(|gain| (step, gain.clamp(0.0, 10.0))));
            }
        }
        let numbers = Vec::from_iter(points.iter().flat_map(|&(step, gain)| [step.into(), gain]));
        let gain =
            |velocity: f32| if points.is_empty() { (velocity / 127.0).powi(2) } else { through(&points, velocity) };
        self.region.touch = Some(self.curves.share("velocity", &numbers, gain));
        self.region.settings[Setting::Touch] = self.opcodes.number("amp_veltrack").unwrap_or(100.0) / 100.0;
    }

    fn tracking(&mut self) {
        for unit in ["amp", "pan", "fil"] {
            let centre = self.opcodes.number(&format!("{unit}_keycenter")).unwrap_or(60.0);
            let curve = self.curves.share("key", &[centre], |key| key - centre);
            self.modulate(&format!("{unit}_keytrack"), unit, (Input::Key, curve));
        }
        let [up, down] = [("bend_up", 1.0), ("bend_down", -1.0)]
            .map(|(name, way)| self.opcodes.number(name).map_or(0.0, |cents| cents - way * USUAL_BEND_CENTS));
        if [up, down] != [0.0; 2] {
            let more = |bend: f32| if bend > 64.0 { up * (bend - 64.0) / 63.0 } else { down * (64.0 - bend) / 64.0 };
            let factors = vec![(Input::Bend, self.curves.share("bend", &[up, down], more))];
            self.region.modulators.push(Modulator { target: Setting::Pitch, amount: 1.0, factors });
        }
    }

    fn crossfades(&mut self, input: Input, word: &str, keeps_power: bool) {
        let [in_low, in_high, out_low, out_high] =
            ["xfin_lo", "xfin_hi", "xfout_lo", "xfout_hi"].map(|end| self.opcodes.number(&format!("{end}{word}")));
        if in_low.or(in_high).is_some() {
            let curve = self.curves.fade([in_low.unwrap_or(0.0), in_high.unwrap_or(0.0)], true, keeps_power);
            self.region.fades.push((input, curve));
        }
        if out_low.or(out_high).is_some() {
            let curve = self.curves.fade([out_high.unwrap_or(127.0), out_low.unwrap_or(127.0)], false, keeps_power);
            self.region.fades.push((input, curve));
        }
    }

    /// Takes the opcode `name` as the amount by which a factor moves the setting that `target` stands for.
    fn modulate(&mut self, name: &str, target: &str, factor: (Input, Curve)) {
        if let Some((target, unit)) = setting(target)
            && let Some(amount) = self.opcodes.number(name)
        {
            self.region.modulators.push(Modulator { target, amount: amount * unit, factors: vec![factor] });
        }
    }

    fn follow_controller(&mut self, moved @ (target, _): (&str, u16)) {
        if (target == "amplitude" || setting(target).is_some())
            && let Some((amount, factor)) = take_movement(self.opcodes, self.curves, moved)
        {
            if let Some((target, unit)) = setting(target) {
                self.region.modulators.push(Modulator { target, amount: amount * unit, factors: vec![factor] });
            } else {
                self.region.gain *= amount.clamp(-1e4, 1e4) / 100.0;
                self.region.fades.push(factor);
            }
        }
    }

    /// The plain settings, and all that are named after one and an input.
    fn by_pattern(&mut self, name: &str, fades_keep_power: bool) {
        let ((stem, number), linear) = (numbered(name), self.curves.numbered(0));
        let before = |ends: &[&str]| ends.iter().find_map(|end| stem.strip_suffix(end));
        match number.and_then(|number| Some((number, controller(number)?))) {
            Some((number, input)) if matches!(stem, "locc" | "hicc") => {
                self.condition(input, &format!("cc{number}"), |value| value);
            }
            Some((number, input)) if stem.starts_with("xf") => {
                self.crossfades(input, &format!("cc{number}"), fades_keep_power);
            }
            Some((number, input)) if matches!(stem, "lohdcc" | "hihdcc") => {
                self.condition(input, &format!("hdcc{number}"), |value| 127.0 * value);
            }
            Some((number @ ..128, _)) if matches!(stem, "on_locc" | "on_hicc") => {
                let [low, high] = ["lo", "hi"].map(|end| self.opcodes.number(&format!("on_{end}cc{number}")));
                let range =
                    low.or(high).filter(|&value| value >= 0.0).map(|_| low.unwrap_or(0.0)..=high.unwrap_or(127.0));
                self.region.cues.extend(range.map(|range| (number as u8, range)));
            }
            Some(_) => moved_by_controller(name).into_iter().for_each(|moved| self.follow_controller(moved)),
            None => {
                if let Some((setting, unit)) = setting(name).filter(|_| !matches!(name, "amp" | "fil")) {
                    self.opcodes
                        .number(name)
                        .into_iter()
                        .for_each(|value| self.region.settings[setting] = value * unit);
                } else if name.contains("_vel2") {
                    self.modulate(name, &name.replace("_vel2", "_"), (Input::Velocity, linear));
                } else if let Some(target) = before(&["_veltrack"]) {
                    self.modulate(name, target, (Input::Velocity, linear));
                } else if let Some(target) = before(&["_random"]) {
                    let curve = self.curves.numbered(u16::from(target == "pitch"));
                    // Each setting has a chance of its own.
                    self.modulate(name, target, (Input::Scatter(2 + self.region.modulators.len() as u8 % 128), curve));
                } else if let Some(target) = before(&["_chanaft", "chanaft"]) {
                    self.modulate(name, target, (Input::Pressure, linear));
                } else if let Some(target) = before(&["_polyaft", "polyaft"]) {
                    self.modulate(name, target, (Input::PolyPressure, linear));
                }
            }
        }
    }
}
