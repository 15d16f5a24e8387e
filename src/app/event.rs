//! What the devices and the workers report.

use std::path::PathBuf;

use midly::MidiMessage;

use super::App;
use super::update::Update;
use crate::devices::audio::{AudioState, ConductorEvent, Output, Readings, RecorderEvent};
use crate::devices::midi::MidiEvent;
use crate::engine::{Message, Status, Tables};
use crate::library::catalog::Catalog;
use crate::library::entry::Entry;
use crate::library::fonts::Fonts;
use crate::library::missing::Missing;
use crate::library::programs::Programs;
use crate::library::samples::Residence;
use crate::library::set_lists::Stored;
use crate::library::songs::LoadedSong;

#[derive(Debug)]
pub enum Event {
    Audio(AudioState),
    Outputs(Vec<Output>),
    Midi(MidiEvent),
    RecordingStarted(PathBuf),
    Recorder(RecorderEvent),
    /// The engine has these tables now, in spite of these failures.
    Loaded(Tables, Vec<String>),
    /// An instrument, and the share of its samples that are in memory.
    Loading(String, f32),
    Residence(Residence),
    /// The engine has the set list now, but for these things that are missing.
    SetListLoaded(Vec<LoadedSong>, Vec<Missing>),
    /// A backing file or a chart has changed, come or gone.
    SongFilesChanged,
    Hint(&'static str),
    /// The presets on disk, as of the given number of our own changes to them.
    Catalog(u64, Catalog),
    /// The playing preset's file, read again after that number of changes, with its warnings.
    Reopened(u64, Result<(Entry, Vec<String>), String>),
    SetListReopened(Result<Stored, String>),
    Programs(Programs),
    Waves(Vec<String>),
    Fonts(Fonts),
    Warning(String),
    /// How a piece of work on the disk has ended, in words for the player.
    Done(Result<String, String>),
}

impl From<ConductorEvent> for Event {
    fn from(event: ConductorEvent) -> Self {
        match event {
            ConductorEvent::Entered(entered) => Self::Midi(MidiEvent::Scene(Ok(entered))),
            ConductorEvent::Trouble(why) => Self::Warning(why),
            ConductorEvent::Hint(text) => Self::Hint(text),
        }
    }
}

impl App {
    pub fn handle(&mut self, event: Event) {
        match event {
            Event::Audio(state) => {
                self.devices.set_audio(state, &mut self.out);
                self.out.warn_of_all(self.unheard_output());
            }
            Event::Outputs(outputs) => self.devices.set_outputs(outputs, &mut self.out),
            Event::Midi(event) => self.handle_midi(event),
            Event::RecordingStarted(path) => self.performance.begin_recording(self.now, &path, &mut self.out),
            Event::Recorder(event) => self.performance.follow_recorder(event, &mut self.out),
            Event::Loaded(tables, failures) => {
                self.out.warn_of_all(&failures);
                (self.tables, self.unloaded) = (tables, failures);
            }
            Event::Loading(name, share) => self.out.update(Update::Loading(name, share)),
            Event::Residence(residence) => self.devices.set_residence(residence, &mut self.out),
            Event::SetListLoaded(songs, problems) => {
                if let Some(open) = &mut self.set_list {
                    open.take_loaded(songs, &problems, &mut self.out);
                }
            }
            Event::SongFilesChanged => self.send_list(true, false),
            Event::Hint(text) => self.out.hint(text),
            Event::Catalog(changes, _) | Event::Reopened(changes, _) if changes != self.presets.changes() => {}
            Event::Catalog(_, catalog) => {
                self.take_catalog(catalog);
                self.reload_set_list();
            }
            // A zone's preset is followed with the catalog.
            Event::Reopened(..) if self.scene().is_some() => {}
            Event::Reopened(_, Ok((entry, warnings))) => self.take_reopened_preset(entry, &warnings),
            Event::SetListReopened(Ok(stored)) => self.take_reopened_set_list(stored),
            Event::Programs(programs) => self.presets.set_programs(programs),
            Event::Waves(waves) => {
                self.presets.set_waves(waves);
                self.out.update(Update::ChoicesChanged);
            }
            Event::Fonts(fonts) => {
                self.presets.set_fonts(fonts, self.editor.entry());
                self.relist();
            }
            Event::Done(Ok(text)) => self.out.inform(text),
            Event::Reopened(_, Err(why))
            | Event::SetListReopened(Err(why))
            | Event::Done(Err(why))
            | Event::Warning(why) => self.out.warn(why),
        }
        self.performance.follow_master(self.now, &self.config.settings().master);
    }

    /// Takes the latest look at the engine. A status comes only while that runs.
    pub fn observe(&mut self, status: Option<&Status>, readings: Readings) {
        self.devices.observe(self.now, status, readings, &mut self.out);
    }

    fn handle_midi(&mut self, event: MidiEvent) {
        match event {
            MidiEvent::Inputs(inputs) => self.devices.set_inputs(inputs, &self.config.settings().midi, &mut self.out),
            MidiEvent::Outputs(outputs) => self.devices.set_midi_outputs(outputs, &mut self.out),
            MidiEvent::Played { time, message } => {
                self.performance.capture(time, message);
                if let Message::Channel(_, MidiMessage::NoteOn { key, vel }) = message
                    && vel > 0
                {
                    self.out.update(Update::KeyPlayed(key.as_int()));
                }
            }
            MidiEvent::Seen(seen) => self.out.update(Update::MidiSeen(seen)),
            MidiEvent::Program(number) => self.change_program(number),
            MidiEvent::Scene(Ok(entered)) => self.follow_scene(entered.scene),
            MidiEvent::Scene(Err(scene)) => self.out.inform(format!("The set list has no scene {}", scene + 1)),
            MidiEvent::Command(command) => self.obey(command),
            MidiEvent::Learned { controller, mapping, scene } => self.keep_learned(controller, mapping, scene),
            MidiEvent::Learning(next) => self.learn_on(next),
            MidiEvent::Turned { target, value, .. } => self.follow_controller(target, value),
            MidiEvent::Approaching { target, current, from_below } => self.guide_to_pickup(target, current, from_below),
            MidiEvent::Browsed { zone, param, motion, .. } => self.browse_waves(zone, param, motion),
        }
    }
}
