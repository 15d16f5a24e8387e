//! The setup page: devices, keyboard and tuning.

mod changing;

use super::App;
use crate::choice::Choice;
use crate::devices::audio::{AudioState, DEFAULT_BUFFER, Output};
use crate::devices::keys::{Keymap, ReleaseSource};
use crate::devices::midi::{Input, InputState};
use crate::engine::STANDARD_A4_HZ;
use crate::formats::settings::{Layout, Settings};
use crate::library::tunings;

/// What is known of the devices.
pub struct Devices {
    pub audio: AudioState,
    pub hosts: Vec<String>,
    pub outputs: Vec<Output>,
    /// Or why there can be none.
    pub inputs: Result<Vec<Input>, String>,
    pub releases: ReleaseSource,
    /// Whether the user has been told that releases are guessed.
    pub guess_told: bool,
    pub keymap: Keymap,
}

impl Devices {
    pub fn new(hosts: Vec<String>) -> Self {
        let (audio, releases, keymap) = Default::default();
        Self { audio, hosts, outputs: Vec::new(), inputs: Ok(Vec::new()), releases, guess_told: false, keymap }
    }

    pub fn connected(&self) -> impl Iterator<Item = &str> {
        self.inputs
            .iter()
            .flatten()
            .filter(|input| input.state == InputState::Connected)
            .map(|input| input.name.as_str())
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Setting {
    Host,
    Output,
    Buffer,
    Input(Input),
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
    pub fn heading(&self) -> &'static str {
        match self {
            Self::Host | Self::Output | Self::Buffer => "Audio",
            Self::Input(_) | Self::Channel | Self::Mpe | Self::MidiOutput | Self::Clock => "MIDI",
            Self::Layout | Self::NoteMap | Self::Theme => "Keys and screen",
            Self::Tuning | Self::Keymap | Self::A4 => "Tuning",
        }
    }

    /// Whether its value is one of a list of options.
    pub fn is_list(&self) -> bool {
        !matches!(self, Self::Input(_) | Self::Mpe | Self::Clock | Self::A4)
    }

    pub fn help(&self) -> &str {
        match self {
            Self::Host => "The sound system to play through",
            Self::Output => "Where the sound goes; the default follows the system's",
            Self::Buffer => "Smaller answers sooner; larger is safer from dropouts",
            Self::Input(Input { state: InputState::Failed(why), .. }) => why,
            Self::Input(_) => "Whether this MIDI input is listened to; off leaves it free for other programs",
            Self::Channel => "Listen to one MIDI channel, or to all",
            Self::Mpe => "Bend, pressure and CC74 for each note, on channels 2 to 16",
            Self::MidiOutput => "Gets the program changes of each scene, and the clock",
            Self::Clock => "Sends MIDI clock at the tempo, in step with the click and the arpeggiator",
            Self::Layout => "Your keyboard's layout, so that keys play by their position",
            Self::NoteMap => "Two rows of notes as in trackers, or one as in Ableton and GarageBand",
            Self::Tuning => "A temperament, or a Scala or .tun file; it holds for every preset",
            Self::Keymap => "A .kbm file that lays a Scala scale out on the keys",
            Self::A4 => "Concert pitch",
            Self::Theme => "The colours of the screen",
        }
    }
}

impl App {
    pub fn settings_rows(&self) -> Vec<Setting> {
        let mut rows = Vec::from_iter((self.devices.hosts.len() > 1).then_some(Setting::Host));
        rows.extend([Setting::Output, Setting::Buffer]);
        rows.extend(self.devices.inputs.iter().flatten().cloned().map(Setting::Input));
        rows.extend([Setting::Channel, Setting::Mpe, Setting::MidiOutput, Setting::Clock]);
        rows.extend([Setting::Layout, Setting::NoteMap, Setting::Theme, Setting::Tuning, Setting::Keymap, Setting::A4]);
        rows
    }

    /// A row's label and value.
    pub fn describe_setting(&self, setting: &Setting) -> (String, String) {
        let Settings { audio, midi, layout, note_map, a4_hz, tuning, keymap, .. } = &self.settings;
        let switch = |on: bool| if on { "on" } else { "off" }.to_owned();
        let output_name = |id: &String| {
            self.devices.outputs.iter().find(|output| output.id == *id).map_or(id, |output| &output.name).clone()
        };
        let (label, value) = match setting {
            Setting::Host => ("Host", audio.host.clone().unwrap_or("default".into())),
            Setting::Output => ("Output", audio.device.as_ref().map_or("default".into(), output_name)),
            Setting::Buffer => ("Buffer", format!("{} frames", audio.buffer.unwrap_or(DEFAULT_BUFFER))),
            Setting::Input(Input { name, state: InputState::Failed(_) }) => ("Input", format!("failed: {name}")),
            Setting::Input(input) => {
                ("Input", format!("{}: {}", switch(input.state == InputState::Connected), input.name))
            }
            Setting::Channel => ("Channel", midi.channel.map_or("all".into(), |channel| channel.to_string())),
            Setting::Mpe => ("MPE", switch(midi.mpe)),
            Setting::MidiOutput => ("MIDI out", midi.output.clone().unwrap_or("none".into())),
            Setting::Clock => ("Clock out", switch(midi.clock)),
            Setting::Layout if *layout == Layout::Auto => ("Layout", format!("auto: {}", self.devices.keymap.name())),
            Setting::Layout => ("Layout", layout.name().into()),
            Setting::NoteMap => ("Note map", note_map.name().into()),
            Setting::Tuning => ("Tuning", tuning.as_deref().map_or("equal".into(), tunings::title)),
            Setting::Keymap => ("Keymap", keymap.as_deref().map_or("none".into(), tunings::title)),
            Setting::A4 => ("A4", format!("{} Hz", a4_hz.unwrap_or(STANDARD_A4_HZ))),
            Setting::Theme => ("Theme", self.theme().name.clone()),
        };
        (label.into(), value)
    }
}
