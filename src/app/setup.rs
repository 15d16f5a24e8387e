//! The setup page: devices, keyboard, tuning and MIDI mappings.

use super::App;
use super::bindings::Action;
use crate::choice::{Choice, wrap};
use crate::devices::audio::{AudioState, DEFAULT_BUFFER, Output};
use crate::devices::keys::{Keymap, ReleaseSource};
use crate::devices::midi::{Input, InputState};
use crate::engine::STANDARD_A4_HZ;
use crate::formats::settings::{A4_HZ, Layout, NoteMap, Settings};
use crate::patch::{Param, Step};

const BUFFERS: [u32; 7] = [32, 64, 128, 256, 512, 1024, 2048];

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
    Mapping(u8, Param),
    Layout,
    NoteMap,
    A4,
    Theme,
}

impl Setting {
    pub fn heading(&self) -> &'static str {
        match self {
            Self::Host | Self::Output | Self::Buffer => "Audio",
            Self::Input(_) | Self::Channel | Self::Mpe => "MIDI",
            Self::Mapping(..) => "Learned controllers",
            Self::Layout | Self::NoteMap | Self::A4 | Self::Theme => "Instrument",
        }
    }

    pub fn help(&self, app: &App) -> String {
        match self {
            Self::Host => "The sound system to play through",
            Self::Output => "Where the sound goes; the default follows the system's",
            Self::Buffer => "Smaller answers sooner; larger is safer from dropouts",
            Self::Input(Input { state: InputState::Failed(why), .. }) => why,
            Self::Input(_) => "Whether this MIDI input is listened to; off leaves it free for other programs",
            Self::Channel => "Listen to one MIDI channel, or to all",
            Self::Mpe => "Bend, pressure and CC74 for each note, on channels 2 to 16",
            Self::Mapping(..) => {
                let [reset, learn] = [Action::Reset, Action::Learn].map(|action| app.key_name(action));
                return format!("{reset} removes this mapping; {learn} on any slider makes one");
            }
            Self::Layout => "Your keyboard's layout, so that keys play by their position",
            Self::NoteMap => "Two rows of notes as in trackers, or one as in Ableton and GarageBand",
            Self::A4 => "Concert pitch",
            Self::Theme => "The colours of the screen",
        }
        .into()
    }
}

/// The next of some options, where `None` comes first and stands for the default.
fn next_option<T: Clone + PartialEq>(current: Option<&T>, options: &[T], steps: i32) -> Option<T> {
    let index = options.iter().position(|option| Some(option) == current).map_or(0, |index| index + 1);
    options.get(wrap(index, steps as isize, options.len() + 1).checked_sub(1)?).cloned()
}

impl App {
    pub fn settings_rows(&self) -> Vec<Setting> {
        let mut rows = Vec::from_iter((self.devices.hosts.len() > 1).then_some(Setting::Host));
        rows.extend([Setting::Output, Setting::Buffer]);
        rows.extend(self.devices.inputs.iter().flatten().cloned().map(Setting::Input));
        rows.extend([Setting::Channel, Setting::Mpe]);
        rows.extend(
            self.settings.midi.mappings.iter().map(|(&controller, &param)| Setting::Mapping(controller, param)),
        );
        rows.extend([Setting::Layout, Setting::NoteMap, Setting::A4, Setting::Theme]);
        rows
    }

    /// A row's label and value.
    pub fn describe_setting(&self, setting: &Setting) -> (String, String) {
        let Settings { audio, midi, layout, note_map, a4_hz, .. } = &self.settings;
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
            Setting::Mapping(controller, param) => return (format!("CC{controller}"), param.id()),
            Setting::Layout if *layout == Layout::Auto => ("Layout", format!("auto: {}", self.devices.keymap.name())),
            Setting::Layout => ("Layout", layout.name().into()),
            Setting::NoteMap => ("Note map", note_map.name().into()),
            Setting::A4 => ("A4", format!("{} Hz", a4_hz.unwrap_or(STANDARD_A4_HZ))),
            Setting::Theme => ("Theme", self.theme().name.clone()),
        };
        (label.into(), value)
    }

    pub(super) fn adjust_setting(&mut self, setting: &Setting, steps: i32, step: Step) {
        let hosts = self.devices.hosts.clone();
        let outputs: Vec<_> = self.devices.outputs.iter().map(|output| output.id.clone()).collect();
        let theme = self.themes.iter().position(|theme| theme == self.theme()).unwrap_or(0);
        let theme = self.themes[wrap(theme, steps as isize, self.themes.len())].name.clone();
        self.configure(|Settings { audio, midi, layout, note_map, a4_hz, theme: chosen_theme, .. }| match setting {
            Setting::Host => (audio.host, audio.device) = (next_option(audio.host.as_ref(), &hosts, steps), None),
            Setting::Output => audio.device = next_option(audio.device.as_ref(), &outputs, steps),
            Setting::Buffer => {
                let now = audio.buffer.unwrap_or(DEFAULT_BUFFER);
                let next = if steps > 0 {
                    BUFFERS.iter().find(|&&size| size > now)
                } else {
                    BUFFERS.iter().rfind(|&&size| size < now)
                };
                audio.buffer = next.copied().or(audio.buffer);
            }
            Setting::Input(input) => {
                if !midi.ignored.remove(&input.name) {
                    midi.ignored.insert(input.name.clone());
                }
            }
            Setting::Channel => midi.channel = next_option(midi.channel.as_ref(), &Vec::from_iter(1..=16), steps),
            Setting::Mpe => midi.mpe = !midi.mpe,
            Setting::Mapping(..) => {}
            Setting::Layout => *layout = layout.cycle(steps as isize),
            Setting::NoteMap => *note_map = note_map.cycle(steps as isize),
            Setting::A4 => {
                let tenths = (10.0 * a4_hz.unwrap_or(STANDARD_A4_HZ)).round()
                    + (steps * if step == Step::Fine { 1 } else { 10 }) as f32;
                *a4_hz = Some((tenths / 10.0).clamp(*A4_HZ.start(), *A4_HZ.end()));
            }
            Setting::Theme => *chosen_theme = Some(theme),
        });
        if *setting == Setting::Host {
            self.effects.push(super::Effect::ListOutputs);
        }
    }

    pub(super) fn reset_setting(&mut self, setting: &Setting) {
        self.configure(|Settings { audio, midi, layout, note_map, a4_hz, theme, .. }| match setting {
            Setting::Host => audio.host = None,
            Setting::Output => audio.device = None,
            Setting::Buffer => audio.buffer = None,
            Setting::Input(input) => _ = midi.ignored.remove(&input.name),
            Setting::Channel => midi.channel = None,
            Setting::Mpe => midi.mpe = false,
            Setting::Mapping(controller, _) => _ = midi.mappings.remove(controller),
            Setting::Layout => *layout = Layout::Auto,
            Setting::NoteMap => *note_map = NoteMap::default(),
            Setting::A4 => *a4_hz = None,
            Setting::Theme => *theme = None,
        });
    }
}
