//! The settings that are given one of their options by name.

use crate::choice::Choice;
use crate::formats::settings::{A4_HZ, Layout, NoteMap, Settings};

#[derive(Clone, Debug, PartialEq)]
pub enum Setting {
    Host,
    Output,
    Buffer,
    SampleMemory,
    /// Whether the MIDI input with this name is listened to.
    Input(String),
    Channel,
    Mpe,
    MidiOutput,
    Clock,
    Layout,
    NoteMap,
    Theme,
    Tuning,
    Keymap,
    A4,
}

impl Setting {
    /// `None` is the default. A switch takes "on" or "off".
    pub(super) fn assign(&self, settings: &mut Settings, option: Option<&str>) {
        let Settings { audio, midi, layout, note_map, a4_hz, theme, tuning, keymap, sample_memory, .. } = settings;
        let text = option.map(String::from);
        match self {
            Self::Host if audio.host == text => {}
            Self::Host => (audio.host, audio.device) = (text, None),
            Self::Output => audio.device = text,
            Self::Buffer => audio.buffer = option.and_then(|size| size.parse().ok()),
            Self::SampleMemory => *sample_memory = option.and_then(|megabytes| megabytes.parse().ok()),
            Self::Input(name) if option == Some("off") => _ = midi.ignored.insert(name.clone()),
            Self::Input(name) => _ = midi.ignored.remove(name),
            Self::Channel => midi.channel = option.and_then(|channel| channel.parse().ok()),
            Self::Mpe => midi.mpe = option == Some("on"),
            Self::MidiOutput => midi.output = text,
            Self::Clock => midi.clock = option == Some("on"),
            Self::Layout => *layout = option.and_then(Layout::from_name).unwrap_or_default(),
            Self::NoteMap => *note_map = option.and_then(NoteMap::from_name).unwrap_or_default(),
            Self::Theme => *theme = text,
            Self::Tuning => *tuning = text,
            Self::Keymap => *keymap = text,
            Self::A4 => {
                *a4_hz = option.and_then(|hz| hz.parse().ok()).map(|hz: f32| hz.clamp(*A4_HZ.start(), *A4_HZ.end()));
            }
        }
    }
}
