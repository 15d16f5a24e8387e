//! The menu of what a setting can be.

use std::rc::Rc;

use super::{label, theme};
use crate::app::{App, Setting, Subject};
use crate::choice::Choice;
use crate::devices::audio::DEFAULT_BUFFER;
use crate::formats::settings::{Layout, NoteMap, Settings};
use crate::formats::theme::Theme;
use crate::library::temperaments::TEMPERAMENTS;
use crate::library::tunings;
use crate::tui::next::{Item, Menu, Pick};

pub const BUFFERS: [u32; 7] = [32, 64, 128, 256, 512, 1024, 2048];

pub const MEGABYTES: [u32; 8] = [0, 250, 500, 1000, 2000, 4000, 8000, 16_000];

pub struct Options {
    pub setting: Setting,
    pub themes: Rc<[Theme]>,
}

impl Menu for Options {
    fn title(&self, _: &App) -> String {
        label(&self.setting)
    }

    fn items(&self, app: &App) -> (Vec<Item>, Option<Pick>) {
        let Settings { audio, midi, layout, note_map, tuning, keymap, .. } = app.settings();
        let default = |name: &str| vec![Item::new(name, Pick::Default)];
        let file = |name: String| Item::new(tunings::title(&name), Pick::Value(name.clone())).detail(name);
        // A file from the command line is in no folder of ours.
        let files = |extensions: &[&str], now: &Option<String>| {
            let outside = now.clone().filter(|name| std::path::Path::new(name).is_absolute());
            tunings::own(app.folder(), extensions).into_iter().chain(outside).map(file)
        };
        let (mut items, others, now): (_, Vec<_>, _) = match self.setting {
            Setting::Host => {
                (default("default"), app.devices().hosts().iter().map(Item::value).collect(), audio.host.clone())
            }
            Setting::Output => {
                let outputs = app.devices().outputs().iter();
                let outputs =
                    outputs.map(|output| Item::new(&output.name, Pick::Value(output.id.clone())).about(&output.id));
                (default("default"), outputs.collect(), audio.device.clone())
            }
            Setting::Buffer => {
                let milliseconds =
                    |size: u32| format!("{:.1} ms", 1e3 * size as f32 / app.devices().audio().rate() as f32);
                let sizes = BUFFERS.map(|size| Item::value(size.to_string()).detail(milliseconds(size)));
                (vec![], sizes.into(), Some(audio.buffer.unwrap_or(DEFAULT_BUFFER).to_string()))
            }
            Setting::SampleMemory => {
                let sizes = MEGABYTES.map(|size| Item::value(size.to_string()).detail("MB"));
                (vec![], sizes.into(), Some(app.settings().sample_megabytes().to_string()))
            }
            Setting::Channel => {
                let channels = (1..=16).map(|channel| Item::value(channel.to_string()));
                (default("all"), channels.collect(), midi.channel.map(|channel| channel.to_string()))
            }
            Setting::MidiOutput => {
                (default("none"), app.devices().midi_outputs().iter().map(Item::value).collect(), midi.output.clone())
            }
            Setting::Layout => (vec![], Layout::NAMES.iter().map(Item::value).collect(), Some(layout.name().into())),
            Setting::NoteMap => {
                (vec![], NoteMap::NAMES.iter().map(Item::value).collect(), Some(note_map.name().into()))
            }
            Setting::Theme => (
                vec![],
                self.themes.iter().map(|theme| Item::value(&theme.name)).collect(),
                Some(theme(app, &self.themes).name.clone()),
            ),
            Setting::Tuning => {
                let [equal, others @ ..] = TEMPERAMENTS.map(|tuning| Item::value(tuning.name).about(tuning.about));
                let others = others.into_iter().chain(files(&tunings::SCALES, tuning));
                (vec![Item { pick: Pick::Default, ..equal }], others.collect(), tuning.clone())
            }
            Setting::Keymap => (default("none"), files(&tunings::KEYMAPS, keymap).collect(), keymap.clone()),
            Setting::Input(_) | Setting::Mpe | Setting::Clock | Setting::A4 => Default::default(),
        };
        items.extend(others);
        (items, Some(now.map_or(Pick::Default, Pick::Value)))
    }

    fn subject(&self) -> Option<Subject> {
        Some(Subject::Setting(self.setting.clone()))
    }

    fn is_audible(&self) -> bool {
        matches!(self.setting, Setting::Host | Setting::Output | Setting::Buffer | Setting::Tuning | Setting::Keymap)
    }
}
