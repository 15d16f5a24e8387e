//! Taking in news from the devices and the disk.

use std::path::Path;

use super::bindings::Action;
use super::pages::Page;
use super::{App, Effect, News};
use crate::devices::audio::{AudioState, Readings, RecorderNews};
use crate::devices::keys::{Cure, Input, ReleaseSource};
use crate::devices::midi::{self, MidiNews};

/// A few at the start are usual; this many are worth a word, once.
const MANY_DROPOUTS: u32 = 10;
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
            News::Recorder(RecorderNews::Saved { path, seconds, lost_seconds }) => {
                self.inform(format!("Recorded {seconds:.1} s to {}", path.display()));
                if lost_seconds > 0.0 {
                    self.warn(format!("{} lacks {lost_seconds:.1} s, because the disk was too slow", path.display()));
                }
            }
            News::Recorder(RecorderNews::Failed(why)) => {
                self.recording_since = None;
                self.effects.push(Effect::Record(None));
                self.warn(why);
            }
            News::Loaded(tables, failures) => {
                self.tables = tables;
                failures.iter().for_each(|failure| self.warn(failure));
            }
            News::Catalog(changes, _) | News::Reopened(changes, _) if changes != self.changes => {}
            News::Catalog(_, catalog) => {
                self.take_catalog(catalog);
                self.refresh_picker();
            }
            News::Reopened(_, Ok((entry, warnings))) => self.take_reopened(entry, &warnings),
            News::Reopened(_, Err(why)) | News::Done(Err(why)) => self.warn(why),
            News::Waves(waves) => {
                self.waves = waves;
                self.refresh_picker();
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
        first || worth_a_word || (counted && self.page == Page::Setup)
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
            (AudioState::Playing { stream: old, compromise: was }, AudioState::Playing { stream, compromise })
                if (&old.output, old.buffer, was) == (&stream.output, stream.buffer, compromise) => {}
            (before, AudioState::Playing { stream, compromise }) => {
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
    }

    fn receive_midi(&mut self, news: MidiNews) {
        match news {
            MidiNews::Inputs(inputs) => self.receive_inputs(inputs),
            MidiNews::Played { time, message } => self.capture.add(time, message),
            MidiNews::Program(number) => self.change_program(number),
            MidiNews::Learned { controller, param } => {
                self.learning = None;
                self.configure(|settings| settings.midi.learn(controller, param));
                self.inform(format!("CC{controller} now moves {}", param.id()));
            }
            MidiNews::Turned { param, value } => {
                self.follow_knob(param, value);
                self.messages.hint(&format!("{}  {}", param.id(), self.patch().display(param)), self.now);
            }
            MidiNews::Approaching { param, from_below } => {
                let way = if from_below { "up" } else { "down" };
                self.messages.hint(
                    &format!("Turn {way} to pick up {} at {}", param.id(), self.patch().display(param)),
                    self.now,
                );
            }
            MidiNews::Browsed { param, position } => self.slide(param, position),
        }
    }

    /// Keyboards send the bank numbers of their own sounds, so one that does not exist means the first.
    fn change_program(&mut self, number: usize) {
        let entries = &self.browser.catalog.entries;
        let (bank, program) = (if number - number % 128 < entries.len() { number / 128 } else { 0 }, number % 128);
        match entries.get(128 * bank + program).cloned() {
            None => self.inform(format!("There is no preset for program {program} of bank {bank}")),
            entry => self.choose(entry),
        }
    }

    fn receive_inputs(&mut self, inputs: Result<Vec<midi::Input>, String>) {
        let before: Vec<_> = self.devices.connected().map(String::from).collect();
        if let Err(why) = &inputs {
            self.messages.log(why);
        }
        let earlier = self.devices.inputs.clone().unwrap_or_default();
        for input in inputs.iter().flatten().filter(|input| !earlier.contains(input)) {
            if let midi::InputState::Failed(why) = &input.state {
                self.warn(format!("MIDI: cannot use {}: {why}", input.name));
            }
        }
        self.devices.inputs = inputs;
        let after: Vec<_> = self.devices.connected().map(String::from).collect();
        for name in before.iter().filter(|name| !after.contains(name)) {
            self.inform(format!("MIDI: {name} is disconnected"));
        }
        for name in after.iter().filter(|name| !before.contains(name)) {
            self.inform(format!("MIDI: {name} is connected"));
        }
    }
}
