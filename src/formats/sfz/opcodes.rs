//! The opcodes of one region. Each is taken as it is understood, and the rest are not played.

use std::collections::BTreeMap;
use std::rc::Rc;

use crate::engine::samples::Label;
use crate::patch::note_number;
use crate::text::{excerpt, printable};

/// Other spellings, each with the one that is read.
const SYNONYMS: [(&str, &str); 19] = [
    ("loopmode", "loop_mode"),
    ("loopstart", "loop_start"),
    ("loopend", "loop_end"),
    ("offby", "off_by"),
    ("polyphony_group", "group"),
    ("bendup", "bend_up"),
    ("benddown", "bend_down"),
    ("filtype", "fil_type"),
    ("pitch", "tune"),
    ("gain", "volume"),
    ("cutoff_random", "fil_random"),
    ("tune_random", "pitch_random"),
    ("cutoff1", "cutoff"),
    ("resonance1", "resonance"),
    ("fil1_type", "fil_type"),
    ("cutoff2_random", "fil2_random"),
    ("gain_random", "amp_random"),
    ("start_locc", "on_locc"),
    ("start_hicc", "on_hicc"),
];
const LONGEST_LABEL: usize = 40;
const KEYS: [&str; 8] =
    ["key", "keycenter", "sw_last", "sw_lolast", "sw_hilast", "sw_default", "sw_previous", "sw_down"];

/// What `<control>` has said so far.
#[derive(Default)]
pub struct Control {
    folder: String,
    semitones: f32,
    octaves: f32,
    /// Where controllers stand at first, from 0 to 127.
    pub values: BTreeMap<u8, f32>,
    pub controller_labels: BTreeMap<u8, Label>,
    pub key_labels: BTreeMap<u8, Label>,
}

impl Control {
    pub fn take<'a>(&mut self, opcodes: impl Iterator<Item = (&'a str, &'a str)>) {
        for (name, value) in opcodes {
            let (stem, place) = numbered(name);
            match (stem, place.filter(|&place| place < 128).map(|place| place as u8), number(value)) {
                ("default_path", ..) => self.folder = value.replace('\\', "/"),
                ("note_offset", _, Some(semitones)) => self.semitones = semitones,
                ("octave_offset", _, Some(octaves)) => self.octaves = octaves,
                ("set_cc", Some(controller), Some(value)) => {
                    _ = self.values.insert(controller, value.clamp(0.0, 127.0));
                }
                ("set_hdcc" | "set_realcc", Some(controller), Some(value)) => {
                    self.values.insert(controller, 127.0 * value.clamp(0.0, 1.0));
                }
                ("label_cc", Some(controller), _) => {
                    _ = self.controller_labels.insert(controller, label(controller, value));
                }
                ("label_key", Some(key), _) => _ = self.key_labels.insert(key, label(key, value)),
                // No player heeds a region's opcodes here.
                _ => {}
            }
        }
    }

    pub fn path(&self, sample: &str) -> String {
        if sample.starts_with('*') { sample.into() } else { format!("{}{}", self.folder, sample.replace('\\', "/")) }
    }
}

pub fn label(number: u8, name: &str) -> Label {
    Label { number, name: printable(name).chars().take(LONGEST_LABEL).collect() }
}

/// Those that only label something, that ask for what is done here anyway, or that bend an envelope's curve.
fn is_silent(name: &str) -> bool {
    const USUAL: [&str; 9] = [
        "sw_lokey",
        "sw_hikey",
        "sample_quality",
        "md5",
        "image",
        "region_label",
        "sostenuto_lo",
        "off_shape",
        "off_curve",
    ];
    let is_shape =
        name.ends_with("_shape") && ["ampeg_", "fileg_", "pitcheg_"].iter().any(|unit| name.starts_with(unit));
    is_shape || name.starts_with("hint_") || name.contains("_smoothcc") || USUAL.contains(&name)
}

/// The one spelling that is read: no number begins with a zero, and a controller's amount ends in `_oncc`.
fn usual_spelling(name: &str) -> String {
    let usual = |name| SYNONYMS.iter().find(|(other, _)| *other == name).map_or(name, |(_, usual)| *usual);
    let mut plain = String::with_capacity(name.len());
    for (at, c) in name.char_indices() {
        let is_digit = |c: char| c.is_ascii_digit();
        if c != '0' || plain.ends_with(is_digit) || !name[at + 1..].starts_with(is_digit) {
            plain.push(c);
        }
    }
    let (stem, Some(number)) = numbered(&plain) else { return usual(&plain).into() };
    let kinds = ["_oncc", "_curvecc", "_stepcc"];
    match (kinds.into_iter().find_map(|kind| Some((stem.strip_suffix(kind)?, kind))), stem.strip_suffix("cc")) {
        (Some((target, kind)), _) => format!("{}{kind}{number}", usual(target)),
        (_, Some(other)) if ["lo", "hi", "hd", "smooth"].iter().any(|end| other.ends_with(end)) => {
            format!("{}{number}", usual(stem))
        }
        (_, Some(target)) => format!("{}_oncc{number}", usual(target.trim_end_matches('_'))),
        _ => usual(&plain).into(),
    }
}

/// A name without the number at its end, and that number.
pub fn numbered(name: &str) -> (&str, Option<u16>) {
    let (stem, digits) = name.split_at(name.trim_end_matches(|c: char| c.is_ascii_digit()).len());
    (stem, digits.parse().ok())
}

/// Whatever follows a number is passed over, as other players do.
pub fn number(value: &str) -> Option<f32> {
    precise(value).map(|value| value as f32)
}

fn precise(value: &str) -> Option<f64> {
    let end = value.find(|c: char| !(c.is_ascii_digit() || matches!(c, '+' | '-' | '.'))).unwrap_or(value.len());
    value.parse().or(value[..end].parse()).ok().filter(|value: &f64| value.abs() < 1e10)
}

#[derive(Clone, Default)]
pub struct Opcodes(BTreeMap<Rc<str>, Rc<str>>);

impl Opcodes {
    pub fn set(&mut self, name: &str, value: &str, control: &Control) {
        let name = &*usual_spelling(name);
        let is_key = name == "sw_up" || KEYS.iter().any(|key| name.ends_with(key));
        let key = is_key.then(|| note_number(&value.to_lowercase()).or(number(value))).flatten();
        let value: Rc<str> = match key {
            Some(key @ 0.0..) => (key + control.semitones + 12.0 * control.octaves).to_string().into(),
            _ if name == "sample" => control.path(value).into(),
            _ => value.into(),
        };
        let names = if name == "key" { &["lokey", "hikey", "pitch_keycenter"][..] } else { &[name] };
        self.0.extend(names.iter().filter(|name| !is_silent(name)).map(|&name| (name.into(), value.clone())));
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    /// Takes an opcode, unless `read` can make nothing of its value.
    pub fn take<T>(&mut self, name: &str, read: impl FnOnce(&str) -> Option<T>) -> Option<T> {
        read(self.0.get(name)?).inspect(|_| _ = self.0.remove(name))
    }

    pub fn peek(&self, name: &str) -> Option<&str> {
        self.0.get(name).map(|value| &**value)
    }

    pub fn text(&mut self, name: &str) -> Option<Rc<str>> {
        self.0.remove(name)
    }

    pub fn number(&mut self, name: &str) -> Option<f32> {
        self.take(name, number)
    }

    pub fn whole(&mut self, name: &str) -> Option<i64> {
        self.take(name, precise).map(|value| value as i64)
    }

    pub fn key(&mut self, name: &str) -> Option<u8> {
        self.number(name).filter(|key| (0.0..128.0).contains(key)).map(|key| key as u8)
    }

    pub fn choice<T: Copy>(&mut self, name: &str, options: &[(&str, T)]) -> Option<T> {
        self.take(name, |value| {
            options.iter().find(|(word, _)| word.eq_ignore_ascii_case(value)).map(|(_, option)| *option)
        })
    }

    pub fn switch(&mut self, name: &str) -> Option<bool> {
        self.choice(name, &[("on", true), ("1", true), ("off", false), ("0", false)])
    }

    /// Those that are left.
    pub fn names(&self) -> Vec<Rc<str>> {
        self.0.keys().cloned().collect()
    }

    pub fn unplayed(&self) -> impl Iterator<Item = String> {
        // A curve or a step does nothing without its amount, which is named if that is not played.
        let is_audible =
            |name: &&Rc<str>| !(name.ends_with("_label") || name.contains("_curvecc") || name.contains("_stepcc"));
        self.0.keys().filter(is_audible).map(|name| excerpt(name))
    }
}
