//! Taking in news from the devices and the disk.

use std::path::Path;

use super::bindings::Action;
use super::pages::Page;
use super::{App, Effect, News};
use crate::devices::audio::{AudioState, Readings, RecorderEvent};
use crate::devices::keys::{Cure, Input, ReleaseSource};
use crate::library::fonts::Fonts;
use crate::patch::MasterSetting;

/// A few at the start are usual; this many are worth a word, once.
const MANY_DROPOUTS: u32 = 10;
const LOADING: &str = "Loading the samples of ";
const GUESSING: &str = "This terminal does not say when a key is let go, so note lengths are guessed.";

impl App {
    pub fn receive(&mut self, news: News) {
        match news {
            News::Input(input) => self.receive_input(input),
            News::Audio(state) => self.receive_audio(state),
            News::Outputs(outputs) => {
                self.devices.outputs = outputs;
                self.refresh_picker();
            }
            News::Midi(news) => self.receive_midi(news),
            News::Recorder(RecorderEvent::Saved { path, seconds, lost_seconds, next }) => {
                let sequel = next.map(|next| format!("; it goes on in {}", next.display())).unwrap_or_default();
                self.inform(format!("Recorded {seconds:.1} s to {}{sequel}", path.display()));
                if lost_seconds > 0.0 {
                    self.warn(format!("{} lacks {lost_seconds:.1} s, because the disk was too slow", path.display()));
                }
            }
            News::Recorder(RecorderEvent::Failed(why)) => {
                self.recording_since = None;
                self.effects.push(Effect::Record(None));
                self.warn(why);
            }
            News::Loaded(tables, failures) => {
                self.tables = tables;
                failures.iter().for_each(|failure| self.warn(failure));
                self.lone_problems = failures;
            }
            News::Catalog(changes, _) | News::Reopened(changes, _) if changes != self.changes => {}
            News::Catalog(_, catalog) => {
                self.take_catalog(catalog);
                self.reload_gig();
                self.refresh_picker();
            }
            News::Programs(programs) => self.programs = programs,
            News::SetListLoaded(problems) => self.take_list_problems(problems),
            News::SetListReopened(Ok(stored)) => self.take_reopened_list(stored),
            // A zone's preset is followed with the catalog.
            News::Reopened(..) if self.scene().is_some() => {}
            News::Reopened(_, Ok((entry, warnings))) => self.take_reopened(entry, &warnings),
            News::Reopened(_, Err(why))
            | News::SetListReopened(Err(why))
            | News::Done(Err(why))
            | News::Bug(why)
            | News::Warning(why) => self.warn(why),
            News::Waves(waves) => {
                self.waves = waves;
                self.refresh_picker();
            }
            News::Fonts(Fonts { names, entries }) => {
                (self.sample_files, self.browser.sampled) = (names, entries);
                if self.editor.entry.is_sampled() {
                    self.browser.put(self.editor.entry.clone());
                }
                self.refilter();
                self.refresh_picker();
            }
            News::Loading(_, 1.0..) => self.messages.withdraw(LOADING),
            News::Loading(..) if self.messages.current.as_ref().is_some_and(|message| message.is_warning) => {}
            News::Loading(name, share) => {
                self.messages.hint(&format!("{LOADING}{name}: {:.0} %", 100.0 * share), self.now);
            }
            News::Done(Ok(text)) => self.inform(text),
        }
    }

    /// Returns whether the screen should be drawn again.
    pub fn note_readings(&mut self, readings: Readings) -> bool {
        let before = self.monitor.readings;
        self.monitor.update_readings(readings, self.now);
        let after = self.monitor.readings;
        let worth_a_word = before.dropouts < MANY_DROPOUTS && after.dropouts >= MANY_DROPOUTS;
        if worth_a_word {
            let setup = self.key_name(Action::Setup);
            self.warn(format!("The sound keeps dropping out; a larger buffer helps ({setup}, or --buffer)"));
        }
        let counted = (after.dropouts, after.late_callbacks) != (before.dropouts, before.late_callbacks);
        let first = before.frames == 0 && after.frames > 0;
        let second = |readings: Readings| readings.file_seconds.map(|seconds| seconds as u64);
        first || worth_a_word || second(before) != second(after) || (counted && self.page == Page::Setup)
    }

    pub fn note_recording(&mut self, path: &Path) {
        self.recording_since = Some(self.now);
        self.inform(format!("Recording to {}", path.display()));
    }

    fn receive_input(&mut self, input: Input) {
        match input {
            Input::Stroke(stroke) => self.press(stroke),
            Input::Held(change, time) => self.hold(change, time),
            Input::Source(source) => self.receive_source(source),
            Input::Guessing(cure) => self.tell_of_guessing(cure),
            Input::Keymap(keymap) => self.devices.keymap = keymap,
            Input::NoWindow(why) => self.warn(why),
            Input::Paste(text) => self.paste(&text),
            Input::FocusLost => self.let_go(self.now, |_| true),
            Input::Closed => self.effects.push(Effect::Quit),
            Input::Mouse(_) | Input::Resize(..) | Input::Background(_) => {}
        }
    }

    fn receive_source(&mut self, source: ReleaseSource) {
        self.devices.releases = source;
        if source != ReleaseSource::Timing {
            self.messages.withdraw(GUESSING);
        }
    }

    /// Once, and not for a key that was typed as text.
    fn tell_of_guessing(&mut self, cure: Cure) {
        if self.dialog.is_none() && !std::mem::replace(&mut self.devices.guess_told, true) {
            let step = self.key_for(Action::KeyWindow).map_or("add --key-window".into(), |key| format!("press {key}"));
            self.warn(format!("{GUESSING} To fix that, {}.", cure.advice(&step)));
        }
    }

    fn receive_audio(&mut self, state: AudioState) {
        self.monitor.set_rate(state.rate());
        match (&self.devices.audio, &state) {
            (_, AudioState::Opening) => {}
            (_, AudioState::Silent { why, .. }) => self.messages.log(&format!("no sound: {why}")),
            // Being granted real-time priority is no news.
            (
                AudioState::Playing { stream: old, compromise: was, .. },
                AudioState::Playing { stream, compromise, .. },
            ) if (&old.output, old.buffer, was) == (&stream.output, stream.buffer, compromise) => {}
            (before, AudioState::Playing { stream, compromise, .. }) => {
                let text = format!("Playing on {} at {} Hz, {} frames", stream.output.name, stream.rate, stream.buffer);
                if *before == AudioState::Opening {
                    self.messages.log(&text);
                } else {
                    self.inform(text);
                }
                if let Some(compromise) = compromise {
                    self.warn(compromise);
                }
            }
        }
        self.devices.audio = state;
        if let Some(why) = self.click_problem() {
            self.warn(why);
        }
    }

    pub fn click_problem(&self) -> Option<String> {
        let AudioState::Playing { stream, .. } = &self.devices.audio else { return None };
        let (master, channels) = (&self.settings.master, usize::from(stream.channels));
        (master.click_channel() >= channels.max(1)).then(|| {
            format!("the click is silent: this output has no channels {}", master.display(MasterSetting::ClickOutput))
        })
    }
}
