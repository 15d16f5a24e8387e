//! What the server has to play on, as its registry tells it.

use std::collections::BTreeMap;

use super::format::Position;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sink {
    /// The server may give it to another object once this one is gone.
    id: u32,
    pub name: String,
    pub description: String,
}

struct InputPort {
    node: u32,
    place: u32,
    position: Position,
}

#[derive(Default)]
pub struct Graph {
    /// The graph's own, at which nothing is resampled.
    pub rate: Option<u32>,
    /// By its name.
    pub default_sink: Option<String>,
    sinks: Vec<Sink>,
    ports: BTreeMap<u32, InputPort>,
}

impl Graph {
    /// Takes in an object by its properties. Returns whether it is a sink or a port of one.
    pub fn add(&mut self, id: u32, get: impl Fn(&str) -> Option<String>) -> bool {
        let number = |key| get(key)?.parse::<u32>().ok();
        if get("media.class").is_some_and(|class| ["Audio/Sink", "Audio/Duplex"].contains(&class.as_str()))
            && let Some(name) = get("node.name")
        {
            self.sinks.push(Sink { id, description: get("node.description").unwrap_or_else(|| name.clone()), name });
            true
        } else if get("port.direction").as_deref() == Some("in")
            && let (Some(node), Some(place), Some(channel)) =
                (number("node.id"), number("port.id"), get("audio.channel"))
        {
            self.ports.insert(id, InputPort { node, place, position: Position::named(&channel, place) });
            true
        } else {
            false
        }
    }

    /// Returns whether the object was known.
    pub fn remove(&mut self, id: u32) -> bool {
        self.sinks.extract_if(.., |sink| sink.id == id).count() > 0 || self.ports.remove(&id).is_some()
    }

    pub fn sinks(&self) -> impl Iterator<Item = &Sink> {
        self.sinks.iter()
    }

    /// The channels of a sink, or of the default one. Until the session manager has set it up, it counts as stereo.
    pub fn layout(&self, sink: Option<&Sink>) -> Vec<Position> {
        let sink = sink.or_else(|| self.sinks().find(|sink| Some(&sink.name) == self.default_sink.as_ref()));
        let mut ports = Vec::from_iter(self.ports.values().filter(|port| Some(port.node) == sink.map(|sink| sink.id)));
        ports.sort_by_key(|port| port.place);
        if ports.is_empty() { Position::STEREO.into() } else { ports.iter().map(|port| port.position).collect() }
    }
}
