//! The opcodes of one region. Each is taken as it is understood, and the rest are not played.

use std::collections::BTreeMap;
use std::rc::Rc;

use crate::patch::note_number;
use crate::text::excerpt;

/// Other spellings, each with the one that is read.
const SYNONYMS: [(&str, &str); 12] = [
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
];
const KEYS: [&str; 8] =
    ["key", "keycenter", "sw_last", "sw_lolast", "sw_hilast", "sw_default", "sw_previous", "sw_down"];

/// What `<control>` has said so far.
#[derive(Default)]
pub struct Control {
    folder: String,
    semitones: f32,
    octaves: f32,
}

impl Control {
    /// Returns the names that it does not know.
    pub fn take<'a>(
        &mut self,
        opcodes: impl Iterator<Item = (&'a str, &'a str)>,
        controllers: &mut Vec<(u8, f32)>,
    ) -> Vec<String> {
        let mut unknown = Vec::new();
        for (name, value) in opcodes {
            match (numbered(name), number(value)) {
                (("default_path", _), _) => self.folder = value.replace('\\', "/"),
                (("note_offset", _), Some(semitones)) => self.semitones = semitones,
                (("octave_offset", _), Some(octaves)) => self.octaves = octaves,
                (("set_cc", Some(number @ ..128)), Some(value)) => {
                    controllers.push((number as u8, value.clamp(0.0, 127.0)));
                }
                (("set_hdcc" | "set_realcc", Some(number @ ..128)), Some(value)) => {
                    controllers.push((number as u8, 127.0 * value.clamp(0.0, 1.0)));
                }
                _ if is_silent(name) => {}
                _ => unknown.push(excerpt(name)),
            }
        }
        unknown
    }

    pub fn path(&self, sample: &str) -> String {
        if sample.starts_with('*') { sample.into() } else { format!("{}{}", self.folder, sample.replace('\\', "/")) }
    }
}

/// Those that only label something, or ask for what is done here anyway.
fn is_silent(name: &str) -> bool {
    const USUAL: [&str; 12] = [
        "sw_lokey",
        "sw_hikey",
        "sample_quality",
        "md5",
        "image",
        "amplitude_oncc7",
        "amplitude_oncc11",
        "amplitude_cc7",
        "pan_oncc10",
        "amplitude_curvecc7",
        "amplitude_curvecc11",
        "pan_curvecc10",
    ];
    name.contains("label") || name.starts_with("hint_") || name.contains("_smoothcc") || USUAL.contains(&name)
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
        let name = SYNONYMS.iter().find(|(other, _)| *other == name).map_or(name, |(_, usual)| usual);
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

    /// Those that are left.
    pub fn names(&self) -> Vec<Rc<str>> {
        self.0.keys().cloned().collect()
    }

    pub fn unplayed(&self) -> impl Iterator<Item = String> {
        self.0.keys().map(|name| excerpt(name))
    }
}
