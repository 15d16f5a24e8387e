//! Changing a setting: its options, and the steps between them.

use anyhow::Result;

use super::Setting;
use crate::app::picker::{Item, Pick};
use crate::app::{App, DiskTask, Effect};
use crate::choice::{Choice, wrap};
use crate::devices::audio::DEFAULT_BUFFER;
use crate::engine::{STANDARD_A4_HZ, Tuning};
use crate::formats::settings::{A4_HZ, Layout, NoteMap, Settings};
use crate::library::temperaments::TEMPERAMENTS;
use crate::library::tunings;
use crate::patch::{MasterSetting, Step};

const BUFFERS: [u32; 7] = [32, 64, 128, 256, 512, 1024, 2048];

impl Setting {
    /// Takes one of the setting's options; `None` is the default.
    fn assign(&self, settings: &mut Settings, option: Option<&str>) {
        let Settings { audio, midi, layout, note_map, a4_hz, theme, tuning, keymap, .. } = settings;
        let text = option.map(String::from);
        match self {
            Self::Host if audio.host == text => {}
            Self::Host => (audio.host, audio.device) = (text, None),
            Self::Output => audio.device = text,
            Self::Buffer => audio.buffer = option.and_then(|size| size.parse().ok()),
            Self::Channel => midi.channel = option.and_then(|channel| channel.parse().ok()),
            Self::Layout => *layout = option.and_then(Layout::from_name).unwrap_or_default(),
            Self::NoteMap => *note_map = option.and_then(NoteMap::from_name).unwrap_or_default(),
            Self::MidiOutput => midi.output = text,
            Self::Theme => *theme = text,
            Self::Tuning => *tuning = text,
            Self::Keymap => *keymap = text,
            // These are no lists, so they only ever get their default.
            Self::Input(input) => _ = midi.ignored.remove(&input.name),
            Self::Mpe => midi.mpe = false,
            Self::Clock => midi.clock = false,
            Self::A4 => *a4_hz = None,
        }
    }
}

impl App {
    /// What a setting that is a list can be, and the option that it has now.
    pub(in crate::app) fn setting_options(&self, setting: &Setting) -> (Vec<Item>, Pick) {
        let Settings { audio, midi, layout, note_map, tuning, keymap, .. } = &self.settings;
        let default = |name: &str| vec![Item::new(name, Pick::Default)];
        let file = |name: String| Item::new(tunings::title(&name), Pick::Value(name.clone())).detail(name);
        // A file from the command line is in no folder of ours.
        let files = |extensions: &[&str], now: &Option<String>| {
            let outside = now.clone().filter(|name| std::path::Path::new(name).is_absolute());
            tunings::own(&self.folder, extensions).into_iter().chain(outside).map(file)
        };
        let (mut items, others, now): (_, Vec<_>, _) = match setting {
            Setting::Host => {
                (default("default"), self.devices.hosts.iter().map(Item::value).collect(), audio.host.clone())
            }
            Setting::Output => {
                let outputs = self.devices.outputs.iter();
                let outputs =
                    outputs.map(|output| Item::new(&output.name, Pick::Value(output.id.clone())).about(&output.id));
                (default("default"), outputs.collect(), audio.device.clone())
            }
            Setting::Buffer => {
                let milliseconds = |size: u32| format!("{:.1} ms", 1e3 * size as f32 / self.monitor.rate as f32);
                let sizes = BUFFERS.map(|size| Item::value(size.to_string()).detail(milliseconds(size)));
                (vec![], sizes.into(), Some(audio.buffer.unwrap_or(DEFAULT_BUFFER).to_string()))
            }
            Setting::Channel => {
                let channels = (1..=16).map(|channel| Item::value(channel.to_string()));
                (default("all"), channels.collect(), midi.channel.map(|channel| channel.to_string()))
            }
            Setting::MidiOutput => {
                (default("none"), self.midi.outputs.iter().map(Item::value).collect(), midi.output.clone())
            }
            Setting::Layout => (vec![], Layout::NAMES.iter().map(Item::value).collect(), Some(layout.name().into())),
            Setting::NoteMap => {
                (vec![], NoteMap::NAMES.iter().map(Item::value).collect(), Some(note_map.name().into()))
            }
            Setting::Theme => (
                vec![],
                self.themes.iter().map(|theme| Item::value(&theme.name)).collect(),
                Some(self.theme().name.clone()),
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
        (items, now.map_or(Pick::Default, Pick::Value))
    }

    /// Some settings and their scale, with one option changed. Only a tuning can fail.
    pub(in crate::app) fn with_option(
        &self,
        (settings, scale): (&Settings, &Tuning),
        setting: &Setting,
        option: Option<&str>,
    ) -> Result<(Settings, Tuning)> {
        let mut after = settings.clone();
        setting.assign(&mut after, option);
        if (&after.tuning, &after.keymap) == (&settings.tuning, &settings.keymap) {
            return Ok((after, *scale));
        }
        let load =
            |settings: &Settings| tunings::named(&self.folder, settings.tuning.as_deref(), settings.keymap.as_deref());
        // A map that was made for the last scale stays only if it fits the new one.
        if *setting == Setting::Tuning && (option.is_none() || load(&after).is_err()) {
            after.keymap = None;
        }
        load(&after).map(|scale| (after, scale))
    }

    fn set_option(&mut self, setting: &Setting, option: Option<&str>) -> Result<()> {
        let (after, scale) = self.with_option((&self.settings, &self.scale), setting, option)?;
        self.scale = scale;
        self.configure(|settings| *settings = after);
        Ok(())
    }

    pub(in crate::app) fn reset_setting(&mut self, setting: &Setting) {
        if let Err(error) = self.set_option(setting, None) {
            self.warn(format!("{error:#}"));
        }
    }

    pub(in crate::app) fn adjust_setting(&mut self, setting: &Setting, steps: i32, step: Step) {
        self.configure(|Settings { audio, midi, a4_hz, .. }| match setting {
            Setting::Buffer => {
                let now = audio.buffer.unwrap_or(DEFAULT_BUFFER);
                let [larger, smaller] =
                    [BUFFERS.iter().find(|&&size| size > now), BUFFERS.iter().rfind(|&&size| size < now)];
                audio.buffer = if steps > 0 { larger } else { smaller }.copied().or(audio.buffer);
            }
            Setting::Input(input) => {
                let was_ignored = midi.ignored.remove(&input.name);
                midi.ignored.extend((!was_ignored).then(|| input.name.clone()));
            }
            Setting::Mpe => midi.mpe = !midi.mpe,
            Setting::Clock => midi.clock = !midi.clock,
            Setting::A4 => {
                let tenths = (10.0 * a4_hz.unwrap_or(STANDARD_A4_HZ)).round()
                    + (steps * if step == Step::Fine { 1 } else { 10 }) as f32;
                *a4_hz = Some((tenths / 10.0).clamp(*A4_HZ.start(), *A4_HZ.end()));
            }
            _ => {}
        });
        if setting.is_list() && *setting != Setting::Buffer {
            self.step_option(setting, steps);
        }
    }

    /// Passes over any option that does not load.
    fn step_option(&mut self, setting: &Setting, steps: i32) {
        let (items, now) = self.setting_options(setting);
        let mut index = items.iter().position(|item| item.pick == now).unwrap_or(0);
        for _ in &items {
            index = wrap(index, steps as isize, items.len());
            match self.set_option(setting, items[index].pick.value().as_deref()) {
                Ok(()) => return,
                Err(error) => self.warn(format!("{error:#}")),
            }
        }
    }

    /// Changes the settings, stores the change and tells whoever it concerns.
    pub(in crate::app) fn configure(&mut self, change: impl FnOnce(&mut Settings)) {
        let (before, mut after) = (self.settings.clone(), self.settings.clone());
        change(&mut after);
        self.apply_settings(after);
        self.store_settings(before);
    }

    pub(in crate::app) fn store_settings(&mut self, before: Settings) {
        if (&self.settings.tuning, &self.settings.keymap) != (&before.tuning, &before.keymap) {
            self.gig.iter_mut().for_each(|gig| gig.tuning = None);
        }
        let mut change = [before, self.settings.clone()];
        // A click that was left on must not greet the audience at the next start.
        change.iter_mut().for_each(|settings| settings.master[MasterSetting::Click] = 0.0);
        if change[0] != change[1] {
            self.effects.push(Effect::Store(DiskTask::Settings(Box::new(change))));
        }
    }

    /// Puts settings, and the scale, in force without storing them.
    pub(in crate::app) fn apply_settings(&mut self, after: Settings) {
        let before = std::mem::replace(&mut self.settings, after);
        let (Settings { midi, layout, note_map, a4_hz, master, .. }, audio) =
            (self.settings.clone(), self.settings.audio_with_click());
        let lists_anew = audio.host != before.audio.host;
        self.effects.extend((audio != before.audio_with_click()).then_some(Effect::Audio(audio)));
        self.effects.extend(lists_anew.then_some(Effect::ListOutputs));
        self.effects.extend((midi != before.midi).then_some(Effect::Midi(midi)));
        let changed = MasterSetting::ALL.into_iter().filter(|&dial| master[dial] != before.master[dial]);
        self.effects.extend(changed.map(|dial| Effect::Master(dial, master[dial])));
        if master[MasterSetting::Transpose] != before.master[MasterSetting::Transpose] {
            self.capture_transposition();
        }
        if note_map != before.note_map {
            self.bind_keys();
        }
        if (layout, note_map) != (before.layout, before.note_map) {
            self.effects.push(Effect::Keys(self.key_config()));
        }
        let tuning = self.scale.with_a4(a4_hz);
        if std::mem::replace(&mut self.tuning, tuning) != tuning {
            self.effects.push(Effect::Tune(Box::new(tuning)));
        }
    }
}
