//! Vital's `.vitaltable`: JSON that holds a recipe for frames, not the frames themselves.
//!
//! A table is the sum of its groups. Each has a source, with keyframes at positions from 0 to 256.

mod sources;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde_json::Value;
use sources::{Source, Transform};

use super::SERUM_SIZE;
use crate::formats::Problem;
use crate::text::excerpt;

const LAST_POSITION: f64 = 256.0;
const MOST_GROUPS: usize = 16;
/// A parsed value takes many times the room of its text.
const MOST_VALUES: usize = 200_000;

/// The text from its first brace on, if it could be JSON.
pub fn json(bytes: &[u8]) -> Option<&[u8]> {
    Some(bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes).trim_ascii_start()).filter(|text| text.starts_with(b"{"))
}

/// The samples of every frame, and how they came about.
pub fn render(text: &[u8]) -> Result<(Vec<f32>, &'static str), Problem> {
    if text.iter().filter(|byte| b",[{".contains(byte)).count() > MOST_VALUES {
        return Err(Problem::new(format!("it holds more than the limit of {MOST_VALUES} JSON values")));
    }
    // Vital may leave a zero byte after the text.
    let table = serde_json::Deserializer::from_slice(text).into_iter::<Value>().next().unwrap_or(Ok(Value::Null));
    let table = table.map_err(|error| Problem::new(format!("its JSON is damaged: {error}")))?;
    if table.get("groups").is_none() {
        let kinds = [("settings", "a Vital preset"), ("points", "a Vital LFO shape")];
        let kind = kinds.iter().find(|(key, _)| table.get(key).is_some()).map_or("a JSON file", |(_, kind)| kind);
        return Err(super::refusal(Some(kind)));
    }
    let groups = Node(&table).list("groups")?;
    if groups.len() > MOST_GROUPS {
        return Err(Problem::new(format!("it has {} groups; the limit is {MOST_GROUPS}", groups.len())));
    }
    let transform = Transform::new();
    let mut layers = Vec::new();
    for group in groups {
        let mut heard = None;
        // A later source replaces what came before it in its group.
        for component in group.list("components")? {
            heard = Some(Layer::read(component)?);
        }
        layers.extend(heard);
    }

    let last = layers.iter().filter_map(|layer| layer.keyframes.last()).map(|(position, _)| *position).max();
    let mut samples = vec![0.0; (last.unwrap_or(0) + 1) * SERUM_SIZE];
    for layer in &layers {
        for (position, frame) in samples.chunks_mut(SERUM_SIZE).enumerate() {
            let (from, to, share) = layer.around(position);
            let cycle = layer.source.cycle(from, to, share, &transform)?;
            frame.iter_mut().zip(cycle).for_each(|(sum, sample)| *sum += sample);
        }
    }
    let how = if layers.iter().any(|layer| layer.motion == Motion::Curved) {
        "from Vital's keyframes, with straight blends in place of curved ones"
    } else {
        "from Vital's keyframes"
    };
    Ok((samples, how))
}

/// How a source gets from one keyframe to the next.
#[derive(PartialEq)]
enum Motion {
    Stepped,
    Straight,
    Curved,
}

struct Layer<'a> {
    source: Source,
    motion: Motion,
    /// In order of position, and never empty.
    keyframes: Vec<(usize, Node<'a>)>,
}

impl<'a> Layer<'a> {
    fn read(component: Node<'a>) -> Result<Self, Problem> {
        let source = match component.field("type", Value::as_str)? {
            "Wave Source" => Source::wave(component),
            "Audio File Source" => Source::audio(component)?,
            "Line Source" => Source::Line,
            other => {
                return Err(Problem::new(format!(
                    "it uses Vital's \"{}\", which is not supported; export the table from Vital as a WAV file",
                    excerpt(other)
                )));
            }
        };
        let place =
            |keyframe: Node<'a>| Ok((keyframe.number("position")?.clamp(0.0, LAST_POSITION) as usize, keyframe));
        let mut keyframes = component.list("keyframes")?.into_iter().map(place).collect::<Result<Vec<_>, Problem>>()?;
        if keyframes.is_empty() {
            return Err(lacks("keyframes"));
        }
        keyframes.sort_by_key(|(position, _)| *position);
        let motion = match component.choice("interpolation_style") {
            Some(0) => Motion::Stepped,
            Some(2) => Motion::Curved,
            _ => Motion::Straight,
        };
        Ok(Self { source, motion, keyframes })
    }

    /// The keyframes on either side of a position, and how far it is from the first to the second.
    fn around(&self, position: usize) -> (Node<'a>, Node<'a>, f64) {
        let next = self.keyframes.partition_point(|(at, _)| *at <= position);
        let (start, from) = self.keyframes[next.saturating_sub(1)];
        match self.keyframes.get(next) {
            Some(&(end, to)) if next > 0 && self.motion != Motion::Stepped => {
                (from, to, (position - start) as f64 / (end - start) as f64)
            }
            _ => (from, from, 0.0),
        }
    }
}

/// A JSON object, whose missing fields are told by name.
#[derive(Clone, Copy)]
struct Node<'a>(&'a Value);

impl<'a> Node<'a> {
    fn field<T>(self, key: &str, read: impl FnOnce(&'a Value) -> Option<T>) -> Result<T, Problem> {
        self.0.get(key).and_then(read).ok_or_else(|| lacks(key))
    }

    fn number(self, key: &str) -> Result<f64, Problem> {
        self.field(key, Value::as_f64)
    }

    fn choice(self, key: &str) -> Option<u64> {
        self.0[key].as_u64()
    }

    fn flag(self, key: &str) -> Option<bool> {
        self.0[key].as_bool()
    }

    /// Vital writes an empty list as null.
    fn list(self, key: &str) -> Result<Vec<Self>, Problem> {
        self.field(key, |list| {
            if list.is_null() { Some(Vec::new()) } else { Some(list.as_array()?.iter().map(Node).collect()) }
        })
    }

    fn bytes(self, key: &str, longest: usize) -> Result<Vec<u8>, Problem> {
        self.field(key, |text| STANDARD.decode(text.as_str().filter(|text| text.len() / 4 * 3 <= longest + 2)?).ok())
    }
}

fn lacks(key: &str) -> Problem {
    Problem::new(format!("the Vital table is damaged: \"{key}\" is missing or cannot be read"))
}

#[cfg(test)]
pub(in crate::formats) mod tests;
