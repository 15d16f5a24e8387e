//! What MIDI means to the app: inputs that come and go, programs, mapped controllers and the monitor.

use std::collections::VecDeque;

use midly::MidiMessage;

use super::bindings::Action;
use super::gig::Upshot;
use super::panel::Dial;
use super::{App, Cue, Effect};
use crate::devices::midi::{Input, InputState, MidiEvent, Seen};
use crate::engine::{Message, scene_of};
use crate::formats::mappings::{self, Command, Target};
use crate::patch::DeviceSetting;

const MOST_SEEN: usize = 64;

#[derive(Default)]
pub struct MidiState {
    /// The input that the MIDI page is about.
    chosen: Option<String>,
    /// Inputs that were connected and are no longer there.
    pub lost: Vec<String>,
    pub outputs: Vec<String>,
    /// Newest first.
    pub seen: VecDeque<Seen>,
    /// The velocities that have been struck while the touch is being set.
    pub calibration: Option<Vec<u8>>,
    pub(super) is_monitored: bool,
}

impl App {
    pub fn midi_input(&self) -> Option<&str> {
        self.midi.chosen.as_deref().or_else(|| self.devices.connected().next())
    }

    pub(super) fn choose_input(&mut self, name: &str) {
        (self.midi.chosen, self.midi.calibration) = (Some(name.into()), None);
    }

    pub(super) fn receive_midi(&mut self, news: MidiEvent) {
        match news {
            MidiEvent::Inputs(inputs) => self.receive_inputs(inputs),
            MidiEvent::Outputs(outputs) => {
                self.midi.outputs = outputs;
                self.refresh_picker();
            }
            MidiEvent::Played { time, message } => {
                self.capture.add(time, message);
                if let Message::Channel(_, MidiMessage::NoteOn { key, vel }) = message
                    && vel > 0
                {
                    self.take_played_key(key.as_int());
                }
            }
            MidiEvent::Seen(seen) => self.watch(seen),
            MidiEvent::Program(number) => self.change_program(number),
            MidiEvent::Scene(Ok(entered)) => self.follow_scene(entered.scene),
            MidiEvent::Scene(Err(scene)) => self.inform(format!("The set list has no scene {}", scene + 1)),
            MidiEvent::Command(command) => self.obey(command),
            MidiEvent::Learned { controller, mapping, scene } => {
                self.learning.take_if(|target| *target == mapping.target);
                match scene {
                    Some(scene) => self.edit_list(Some(controller.to_string()), Upshot::Done, |list, _| {
                        list.scenes
                            .get_mut(scene)
                            .into_iter()
                            .for_each(|scene| mappings::learn(&mut scene.mappings, controller, mapping));
                    }),
                    None => {
                        self.configure(|settings| mappings::learn(&mut settings.midi.mappings, controller, mapping));
                    }
                }
                self.inform(format!("Learned{}: {controller} is {mapping}", scene.map_or("", |_| " for this scene")));
            }
            MidiEvent::Learning(next) => {
                self.learning = Some(next);
                self.inform(format!("Now move the fader for {next}; {} ends", self.key_name(Action::Learn)));
            }
            MidiEvent::Turned { target, value, .. } => self.follow_controller(target, value),
            MidiEvent::Approaching { target, current, from_below } => {
                let (way, value) =
                    (if from_below { "up" } else { "down" }, target.kind().map(|kind| kind.display(current)));
                let target = self.plainly(target);
                self.messages
                    .hint(&format!("Turn {way} to pick up {target} at {}", value.unwrap_or_default()), self.now);
            }
            MidiEvent::Browsed { zone, param, motion, .. } => self.browse_waves(zone, param, motion),
        }
    }

    /// A mapping was made on purpose, so it passes the lock.
    fn obey(&mut self, command: Command) {
        self.act(match command {
            Command::NextScene => Action::Scene(1),
            Command::PreviousScene => Action::Scene(-1),
            Command::NextPreset => Action::Preset(1),
            Command::PreviousPreset => Action::Preset(-1),
            Command::Silence => Action::Silence,
            Command::Rotary => Action::Rotary,
            Command::RotaryStop => Action::RotaryStop,
            Command::Backing => Action::Backing(Cue::Toggle),
            Command::BackingStart => Action::Backing(Cue::Start),
            Command::BackingStop => Action::Backing(Cue::Stop),
            Command::Keep => Action::Keep,
            Command::Tap => Action::Tap,
            Command::Latch => Action::Latch,
            Command::Record => Action::Record,
            Command::Capture => Action::Capture,
            Command::VolumeUp => Action::Volume(1),
            Command::VolumeDown => Action::Volume(-1),
            Command::TransposeUp => Action::Transpose(1),
            Command::TransposeDown => Action::Transpose(-1),
        });
    }

    /// The engine has the value already. Sent back, it would arrive late and undo the knob's next move.
    fn follow_controller(&mut self, target: Target, value: f32) {
        match target {
            Target::ZoneParam(zone, param) => self.follow_knob(zone, param, value),
            Target::Master(dial) => {
                self.set_dial(Dial::Master(dial), value);
                self.effects.retain(|effect| *effect != Effect::Master(dial, value));
            }
            Target::ZoneLevel(zone) => self.note_moved_level(zone, value),
            Target::Param(_) | Target::Command(_) => {}
        }
        let shown = target.kind().map(|kind| kind.display(value)).unwrap_or_default();
        let is_move = self.scene().is_some() && target.is_of_a_zone() && !self.locked;
        let offer =
            if is_move { format!("  ({} keeps it in the scene)", self.key_name(Action::Keep)) } else { String::new() };
        self.messages.hint(&format!("{}  {shown}{offer}", self.plainly(target)), self.now);
    }

    /// Without its zone, where there is only one.
    fn plainly(&self, target: Target) -> Target {
        let has_one_zone = self.scene().is_none_or(|scene| scene.zones.len() == 1);
        target.param().filter(|_| has_one_zone).map_or(target, Target::Param)
    }

    /// Keyboards send the bank numbers of their own sounds, so one that does not exist means the first.
    fn change_program(&mut self, number: usize) {
        // The engine does not have a set list until its sounds are loaded.
        if let Some(scenes @ 1..) = self.gig.as_ref().map(|gig| gig.list.scenes.len()) {
            return self.enter_scene(scene_of(number, scenes));
        }
        let (bank, program) =
            (Some(number / 128).filter(|&bank| self.programs.has_bank(bank)).unwrap_or(0), number % 128);
        let name = self.programs.name(128 * bank + program);
        match self.browser.catalog.entries.iter().find(|entry| Some(entry.name.as_str()) == name).cloned() {
            None => self.inform(format!("There is no preset for program {program} of bank {bank}")),
            entry => self.choose(entry),
        }
    }

    fn watch(&mut self, seen: Seen) {
        if let (MidiMessage::NoteOn { vel, .. }, true) = (seen.message, self.midi_input() == Some(&seen.device)) {
            self.midi.calibration.iter_mut().filter(|_| vel > 0).for_each(|struck| struck.push(vel.as_int()));
        }
        self.midi.seen.truncate(MOST_SEEN - 1);
        self.midi.seen.push_front(seen);
    }

    /// The softest and the hardest velocity that the strikes so far call for.
    pub fn calibrated(&self) -> Option<[f32; 2]> {
        let struck = self.midi.calibration.as_ref()?;
        let [softest, hardest] = [struck.iter().min()?, struck.iter().max()?].map(|&velocity| f32::from(velocity));
        // The softest strike must still be heard, so the scale begins a little below it.
        (hardest - softest >= 20.0).then(|| [(softest - 0.1 * (hardest - softest)).round().max(1.0), hardest])
    }

    pub(super) fn toggle_calibration(&mut self) {
        match (self.calibrated(), self.midi.calibration.take()) {
            (_, None) => self.midi.calibration = Some(Vec::new()),
            (None, _) => self.inform("The touch is as it was: that needs both soft and hard strikes"),
            (Some([softest, hardest]), _) => {
                self.set_dial(Dial::Device(DeviceSetting::Softest), softest);
                self.set_dial(Dial::Device(DeviceSetting::Hardest), hardest);
            }
        }
    }

    fn receive_inputs(&mut self, inputs: Result<Vec<Input>, String>) {
        let before: Vec<_> = self.devices.connected().map(String::from).collect();
        if let Err(why) = &inputs {
            self.messages.log(why);
        }
        let earlier = self.devices.inputs.clone().unwrap_or_default();
        for input in inputs.iter().flatten().filter(|input| !earlier.contains(input)) {
            if let InputState::Failed(why) = &input.state {
                self.warn(format!("MIDI: cannot use {}: {why}", input.name));
            }
        }
        self.devices.inputs = inputs;
        let after: Vec<_> = self.devices.connected().map(String::from).collect();
        for name in before.iter().filter(|name| !after.contains(name)) {
            self.inform(format!("MIDI: {name} is disconnected"));
            self.midi.lost.push(name.clone());
        }
        self.midi.lost.retain(|name| !after.contains(name) && !self.settings.midi.ignored.contains(name));
        for name in after.iter().filter(|name| !before.contains(name)) {
            self.inform(format!("MIDI: {name} is connected"));
        }
    }
}
