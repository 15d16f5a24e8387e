//! The settings and the tuning that are in force.

mod setting;

use anyhow::Result;

pub use self::setting::Setting;
use super::outbox::Outbox;
use super::task::{DiskTask, Task};
use crate::engine::Tuning;
use crate::formats::settings::{AudioSettings, Settings};
use crate::library::{Folder, tunings};
use crate::patch::MasterSetting;

pub struct Config {
    folder: Folder,
    current: State,
    /// What to go back to, while an option is only being tried.
    before_trial: Option<State>,
    /// The name of the set list's own tuning, while that is in force.
    list_tuning: Option<String>,
    /// The most channels that a set list has needed. It never falls, since each change reopens the output.
    track_channels: u16,
}

#[derive(Clone)]
struct State {
    settings: Settings,
    /// Before the A4 reference is applied.
    scale: Tuning,
}

impl State {
    fn tuning(&self) -> Tuning {
        self.scale.with_a4(self.settings.a4_hz)
    }

    fn tuning_names(&self) -> [Option<&str>; 2] {
        [self.settings.tuning.as_deref(), self.settings.keymap.as_deref()]
    }

    fn load_scale(&self, folder: &Folder) -> Result<Tuning> {
        let [tuning, keymap] = self.tuning_names();
        tunings::named(folder, tuning, keymap)
    }
}

impl Config {
    pub(super) fn new(folder: Folder, settings: Settings, scale: &Tuning) -> Self {
        Self {
            folder,
            current: State { settings, scale: *scale },
            before_trial: None,
            list_tuning: None,
            track_channels: 2,
        }
    }

    pub fn settings(&self) -> &Settings {
        &self.current.settings
    }

    /// With as many channels as the click and the backing need.
    pub fn audio(&self) -> AudioSettings {
        self.audio_of(self.settings())
    }

    fn audio_of(&self, settings: &Settings) -> AudioSettings {
        let channels = self.track_channels.max(settings.master.click_channel() as u16 + 2);
        AudioSettings { least_channels: if channels > 2 { channels } else { 0 }, ..settings.audio.clone() }
    }

    pub(super) fn need_channels(&mut self, channels: u16, out: &mut Outbox) {
        let before = self.audio();
        self.track_channels = self.track_channels.max(channels);
        if self.audio() != before {
            out.task(Task::Audio(self.audio()));
        }
    }

    pub fn tuning(&self) -> Tuning {
        self.current.tuning()
    }

    /// `None` for equal temperament on the usual keys.
    pub fn tuning_name(&self) -> Option<&str> {
        self.list_tuning.as_deref().or(self.current.tuning_names().into_iter().flatten().next())
    }

    /// Changes the settings for good, whatever is being tried meanwhile.
    pub(super) fn change(&mut self, out: &mut Outbox, change: impl Fn(&mut Settings)) {
        let mut after = self.current.clone();
        change(&mut after.settings);
        self.before_trial.iter_mut().for_each(|before| change(&mut before.settings));
        let before = self.apply(after, out);
        self.store(before.settings, out);
    }

    /// Puts an option in force without storing it. `None` is the default.
    pub(super) fn try_option(&mut self, setting: &Setting, option: Option<&str>, out: &mut Outbox) -> Result<()> {
        let before = self.apply(self.with_option(setting, option)?, out);
        self.before_trial.get_or_insert(before);
        Ok(())
    }

    pub(super) fn stop_trying(&mut self, out: &mut Outbox) {
        if let Some(before) = self.before_trial.take() {
            self.apply(before, out);
        }
    }

    pub(super) fn set_option(&mut self, setting: &Setting, option: Option<&str>, out: &mut Outbox) -> Result<()> {
        self.try_option(setting, option, out)?;
        if let Some(before) = self.before_trial.take() {
            self.list_tuning.take_if(|_| before.tuning_names() != self.current.tuning_names());
            self.store(before.settings, out);
        }
        Ok(())
    }

    /// Fails if the option is a tuning that does not load.
    pub(super) fn check_option(&self, setting: &Setting, option: &str) -> Result<()> {
        self.with_option(setting, Some(option)).map(drop)
    }

    /// Takes a set list's tuning with its name, or with `None` goes back to that of the settings.
    pub(super) fn set_list_tuning(&mut self, tuning: Option<(String, Tuning)>, out: &mut Outbox) {
        let (name, scale) = match tuning {
            Some((name, scale)) => (Some(name), scale),
            None if self.list_tuning.is_none() => return,
            None => (None, self.current.load_scale(&self.folder).unwrap_or_default()),
        };
        self.list_tuning = name;
        self.apply(State { scale, ..self.current.clone() }, out);
    }

    fn with_option(&self, setting: &Setting, option: Option<&str>) -> Result<State> {
        let before = self.before_trial.as_ref().unwrap_or(&self.current);
        let mut after = before.clone();
        setting.assign(&mut after.settings, option);
        if after.tuning_names() != before.tuning_names() {
            // A map that was made for the last scale stays only if it fits the new one.
            if *setting == Setting::Tuning && (option.is_none() || after.load_scale(&self.folder).is_err()) {
                after.settings.keymap = None;
            }
            after.scale = after.load_scale(&self.folder)?;
        }
        Ok(after)
    }

    /// Tells the devices and the engine whatever differs. Returns the state before.
    fn apply(&mut self, after: State, out: &mut Outbox) -> State {
        let before = std::mem::replace(&mut self.current, after);
        let (old, new) = (&before.settings, &self.current.settings);
        if self.audio_of(new) != self.audio_of(old) {
            out.task(Task::Audio(self.audio_of(new)));
        }
        if new.audio.host != old.audio.host {
            out.task(Task::ListOutputs);
        }
        if new.sample_memory != old.sample_memory {
            out.task(Task::SampleMemory(new.sample_megabytes()));
        }
        if new.midi != old.midi {
            out.task(Task::Midi(new.midi.clone()));
        }
        for setting in MasterSetting::ALL.into_iter().filter(|&setting| new.master[setting] != old.master[setting]) {
            out.task(Task::Master(setting, new.master[setting]));
        }
        if self.tuning() != before.tuning() {
            out.task(Task::Tune(Box::new(self.tuning())));
        }
        before
    }

    fn store(&self, before: Settings, out: &mut Outbox) {
        let mut change = [before, self.current.settings.clone()];
        // A click that was left on must not greet the audience at the next start.
        change.iter_mut().for_each(|settings| settings.master[MasterSetting::Click] = 0.0);
        if change[0] != change[1] {
            out.store(DiskTask::Settings(Box::new(change)));
        }
    }
}
