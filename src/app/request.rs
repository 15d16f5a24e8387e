//! What a front end can ask for. A request means the same from any of them.

use std::time::Instant;

use anyhow::Result;
use midly::MidiMessage;

use super::mappings::Slot;
use super::presets::PresetRequest;
use super::set_list::{ListRequest, SongRequest};
use super::sound::{Choice, Edit};
use super::task::Task;
use super::update::Update;
use super::{App, Stage};
use crate::devices::audio::Cue;
use crate::engine::{Channel, Event, Port};
use crate::formats::mappings::{Command, Mapping, Target};
use crate::formats::settings::device_key;
use crate::patch::{DeviceSetting, MasterSetting, Step};

/// Not the channel of the keys, whose notes and pedal must not be disturbed.
const AUDITION: Channel = Port::KEYS.channel(1);

#[derive(Clone, Debug, PartialEq)]
pub enum Request {
    /// A note, a pedal or a wheel, and when it was played.
    Play(Instant, MidiMessage),
    /// A note that shows what a choice sounds like, and is not captured. With no velocity it ends.
    Audition {
        note: u8,
        velocity: Option<f32>,
    },
    /// Any that a pedal or a pad can give.
    Command(Command),
    Stage(Stage),
    Preset(PresetRequest),
    Edit(Edit),
    SetList(ListRequest),
    Song(SongRequest),
    /// Lets a choice be heard, with nothing stored and no step to undo.
    Try(Choice),
    StopTrying,
    Choose(Choice),
    /// A choice whose value is a path. Tables and tunings are copied into the user's folder.
    ChooseFile(Choice),
    SetMaster(MasterSetting, f32),
    /// Also says the new value.
    StepMaster(MasterSetting, i32),
    /// A setting of the MIDI input with this name.
    SetInput(String, DeviceSetting, f32),
    Learn(Option<Target>),
    /// `None` frees the controller.
    Map(Slot, Option<Mapping>),
    MonitorMidi(bool),
    ListOutputs,
    Quit,
}

impl From<Command> for Request {
    fn from(command: Command) -> Self {
        Self::Command(command)
    }
}

impl From<PresetRequest> for Request {
    fn from(request: PresetRequest) -> Self {
        Self::Preset(request)
    }
}

impl From<Edit> for Request {
    fn from(edit: Edit) -> Self {
        Self::Edit(edit)
    }
}

impl From<ListRequest> for Request {
    fn from(request: ListRequest) -> Self {
        Self::SetList(request)
    }
}

impl From<SongRequest> for Request {
    fn from(request: SongRequest) -> Self {
        Self::Song(request)
    }
}

impl App {
    /// The error is for the front end that asked, to show where the player is looking.
    pub fn request(&mut self, request: impl Into<Request>) -> Result<()> {
        let outcome = self.dispatch(request.into());
        self.performance.follow_master(self.now, &self.config.settings().master);
        outcome
    }

    fn dispatch(&mut self, request: Request) -> Result<()> {
        match request {
            Request::Play(time, message) => {
                self.devices.anticipate(message);
                self.performance.play(time, message, &mut self.out);
            }
            Request::Audition { note, velocity: None } => self.play(Event::NoteOff { channel: AUDITION, note }),
            Request::Audition { note, velocity: Some(velocity) } => {
                self.play(Event::NoteOn { channel: AUDITION, note, velocity });
            }
            Request::Command(command) => self.obey(command),
            Request::Stage(stage) if stage == self.stage => {}
            Request::Stage(stage) => {
                self.stage = stage;
                self.store_bookmark();
            }
            Request::Preset(request) => self.request_of_presets(request)?,
            Request::Edit(edit) => self.edit(edit)?,
            Request::SetList(request) => self.request_of_set_list(request)?,
            Request::Song(request) => self.request_of_song(request)?,
            Request::Try(choice) => self.try_choice(&choice)?,
            Request::StopTrying => self.stop_trying(),
            Request::Choose(choice) => self.choose(&choice)?,
            Request::ChooseFile(choice) => self.choose_file(choice)?,
            Request::SetMaster(setting, value) => self.set_master(setting, value),
            Request::StepMaster(setting, steps) => self.step_master(setting, steps),
            Request::SetInput(name, setting, value) => {
                self.config.change(&mut self.out, |settings| {
                    settings.midi.devices.entry(device_key(&name)).or_default()[setting] = value;
                });
            }
            Request::Learn(target) => self.learn(target),
            Request::Map(slot, mapping) => self.map(slot, mapping),
            Request::MonitorMidi(on) => self.out.task(Task::MonitorMidi(on)),
            Request::ListOutputs => self.out.task(Task::ListOutputs),
            Request::Quit => self.out.task(Task::Quit),
        }
        Ok(())
    }

    pub(super) fn obey(&mut self, command: Command) {
        // A page turner sends the keys for the next and the previous preset.
        let turns_pages = self.stage.is_on && self.set_list.is_some();
        match command {
            Command::NextPreset if !turns_pages => self.step_preset(1),
            Command::PreviousPreset if !turns_pages => self.step_preset(-1),
            Command::NextScene | Command::NextPreset => self.step_scene(1),
            Command::PreviousScene | Command::PreviousPreset => self.step_scene(-1),
            Command::Silence => self.silence(),
            Command::Tap => self.tap(),
            Command::NextSong => self.step_song(1),
            Command::PreviousSong => self.step_song(-1),
            Command::Latch => self.performance.toggle_latch(self.now, &mut self.out),
            Command::Record => {
                self.performance.toggle_recording(&self.folder, &self.editor.entry().name, &mut self.out);
            }
            Command::Capture => self.performance.keep_capture(self.now, &self.editor.entry().name, &mut self.out),
            Command::VolumeUp => self.step_master(MasterSetting::Volume, 1),
            Command::VolumeDown => self.step_master(MasterSetting::Volume, -1),
            Command::TransposeUp => self.step_master(MasterSetting::Transpose, 1),
            Command::TransposeDown => self.step_master(MasterSetting::Transpose, -1),
            Command::Rotary => self.play(Event::SwapRotary),
            Command::RotaryStop => self.play(Event::StopRotary),
            Command::Backing => self.cue(Cue::StartOrStop),
            Command::BackingStart => self.cue(Cue::Start),
            Command::BackingStop => self.cue(Cue::Stop),
            Command::PlayPause => self.cue(Cue::PlayOrPause),
            Command::Rewind => self.cue(Cue::Rewind),
            Command::NextBar => self.cue(Cue::Bars(1)),
            Command::PreviousBar => self.cue(Cue::Bars(-1)),
            Command::NextSection => self.cue(Cue::Sections(1)),
            Command::PreviousSection => self.cue(Cue::Sections(-1)),
            Command::LoopSection => self.cue(Cue::LoopSection),
            Command::LoopMark => self.cue(Cue::Mark),
            Command::ChartForward => self.out.update(Update::ChartTurned(1)),
            Command::ChartBack => self.out.update(Update::ChartTurned(-1)),
            Command::Keep => self.keep_moves(),
        }
    }

    fn play(&mut self, event: Event) {
        self.out.task(Task::Play(self.now, event));
    }

    fn silence(&mut self) {
        self.play(Event::Silence);
        self.set_master(MasterSetting::Click, 0.0);
        self.devices.forget_lost_inputs();
        self.learn(None);
        self.out.update(Update::Silenced);
    }

    pub(super) fn set_master(&mut self, setting: MasterSetting, value: f32) {
        self.config.change(&mut self.out, |settings| settings.master[setting] = value);
        if setting == MasterSetting::Beats && self.set_list.is_some() {
            self.send_list(true, false);
        }
    }

    fn step_master(&mut self, setting: MasterSetting, steps: i32) {
        self.set_master(setting, setting.spec().kind.step(self.settings().master[setting], steps, Step::Coarse));
        self.out.hint(format!("{} {}", setting.spec().label, self.settings().master.display(setting)));
    }
}
