//! What is known of the devices, and of how the engine is doing.

use std::time::{Duration, Instant};

use midly::MidiMessage;

use super::outbox::Outbox;
use super::update::{Advice, Level, Update};
use crate::devices::audio::{AudioState, Output, Readings};
use crate::devices::midi::{Input, InputState};
use crate::engine::Status;
use crate::formats::settings::MidiSettings;
use crate::library::samples::Residence;

/// A few at the start are usual; this many are worth a word, once.
const MANY_DROPOUTS: u32 = 10;
const LOAD_INTERVAL: Duration = Duration::from_millis(500);

pub struct Devices {
    audio: AudioState,
    hosts: Vec<String>,
    outputs: Vec<Output>,
    inputs: Result<Vec<Input>, String>,
    lost_inputs: Vec<String>,
    midi_outputs: Vec<String>,
    status: Status,
    readings: Readings,
    residence: Residence,
    load: f32,
    /// When the load was last worked out.
    load_time: Option<Instant>,
}

impl Devices {
    pub(super) fn new(hosts: Vec<String>) -> Self {
        let (audio, outputs, lost_inputs, midi_outputs, status, readings, load, load_time) = Default::default();
        Self {
            audio,
            hosts,
            outputs,
            inputs: Ok(Vec::new()),
            lost_inputs,
            midi_outputs,
            status,
            readings,
            residence: Residence::default(),
            load,
            load_time,
        }
    }

    pub fn audio(&self) -> &AudioState {
        &self.audio
    }

    pub fn hosts(&self) -> &[String] {
        &self.hosts
    }

    pub fn outputs(&self) -> &[Output] {
        &self.outputs
    }

    /// The MIDI inputs, or why there can be none.
    pub fn inputs(&self) -> Result<&[Input], &String> {
        self.inputs.as_deref()
    }

    /// The names of the MIDI inputs that are listened to.
    pub fn connected(&self) -> impl Iterator<Item = &str> {
        let inputs = self.inputs.iter().flatten();
        inputs.filter(|input| input.state == InputState::Connected).map(|input| input.name.as_str())
    }

    /// MIDI inputs that were connected and are no longer there.
    pub fn lost_inputs(&self) -> &[String] {
        &self.lost_inputs
    }

    pub fn midi_outputs(&self) -> &[String] {
        &self.midi_outputs
    }

    pub fn status(&self) -> &Status {
        &self.status
    }

    pub fn readings(&self) -> Readings {
        self.readings
    }

    pub fn residence(&self) -> Residence {
        self.residence
    }

    pub(super) fn set_residence(&mut self, residence: Residence, out: &mut Outbox) {
        if std::mem::replace(&mut self.residence, residence).late_notes == 0 && residence.late_notes > 0 {
            out.warn("A note was faded out because the disk was too slow; more memory for samples helps");
        }
    }

    /// The share of real time that the engine takes.
    pub fn load(&self) -> f32 {
        self.load
    }

    pub fn latency_ms(&self) -> f32 {
        self.audio.latency_ms(self.status.latency, self.readings.latency)
    }

    /// Whether the output is known to lack the pair of channels that ends with this one.
    pub(super) fn lacks_channel(&self, channel: u16) -> bool {
        matches!(&self.audio, AudioState::Playing { stream, .. } if channel > 2 && channel - 1 > stream.channels)
    }

    pub(super) fn set_audio(&mut self, state: AudioState, out: &mut Outbox) {
        match (&self.audio, &state) {
            (_, AudioState::Opening) => {}
            (_, AudioState::Silent { why, .. }) => out.log(format!("no sound: {why}")),
            // Being granted real-time priority is not worth a message.
            (
                AudioState::Playing { stream: old, compromise: was, .. },
                AudioState::Playing { stream, compromise, .. },
            ) if (&old.output, old.buffer, was) == (&stream.output, stream.buffer, compromise) => {}
            (before, AudioState::Playing { stream, compromise, .. }) => {
                let text = format!("Playing on {} at {} Hz, {} frames", stream.output.name, stream.rate, stream.buffer);
                out.say(if *before == AudioState::Opening { Level::Log } else { Level::Info }, text, None);
                out.warn_of_all(compromise);
            }
        }
        self.audio = state;
    }

    pub(super) fn set_outputs(&mut self, outputs: Vec<Output>, out: &mut Outbox) {
        self.outputs = outputs;
        out.update(Update::ChoicesChanged);
    }

    pub(super) fn set_midi_outputs(&mut self, outputs: Vec<String>, out: &mut Outbox) {
        self.midi_outputs = outputs;
        out.update(Update::ChoicesChanged);
    }

    pub(super) fn set_inputs(&mut self, inputs: Result<Vec<Input>, String>, settings: &MidiSettings, out: &mut Outbox) {
        let before = Vec::from_iter(self.connected().map(String::from));
        inputs.as_ref().err().into_iter().for_each(|why| out.log(why));
        let earlier = std::mem::replace(&mut self.inputs, inputs).unwrap_or_default();
        for input in self.inputs.iter().flatten().filter(|input| !earlier.contains(input)) {
            if let InputState::Failed(why) = &input.state {
                out.warn(format!("MIDI: cannot use {}: {why}", input.name));
            }
        }
        let after = Vec::from_iter(self.connected().map(String::from));
        for name in before.iter().filter(|name| !after.contains(name)) {
            out.inform(format!("MIDI: {name} is disconnected"));
            self.lost_inputs.push(name.clone());
        }
        self.lost_inputs.retain(|name| !after.contains(name) && !settings.ignored.contains(name));
        for name in after.iter().filter(|name| !before.contains(name)) {
            out.inform(format!("MIDI: {name} is connected"));
        }
    }

    pub(super) fn forget_lost_inputs(&mut self) {
        self.lost_inputs.clear();
    }

    /// Shows a move of the wheel before the engine reports it, so that the next move can start from there.
    pub(super) fn anticipate(&mut self, message: MidiMessage) {
        if let MidiMessage::Controller { controller, value } = message
            && controller == 1
        {
            self.status.wheel = f32::from(value.as_int()) / 127.0;
        }
    }

    pub(super) fn observe(&mut self, now: Instant, status: Option<&Status>, readings: Readings, out: &mut Outbox) {
        self.status = *status.unwrap_or(&self.status);
        self.readings.file_seconds = readings.file_seconds;
        if now - *self.load_time.get_or_insert(now) < LOAD_INTERVAL {
            return;
        }
        let before = std::mem::replace(&mut self.readings, readings);
        let made_seconds = (readings.frames - before.frames).max(1) as f32 / self.audio.rate() as f32;
        (self.load, self.load_time) =
            (readings.busy.saturating_sub(before.busy).as_secs_f32() / made_seconds, Some(now));
        if before.dropouts < MANY_DROPOUTS && readings.dropouts >= MANY_DROPOUTS {
            out.say(Level::Warning, "The sound keeps dropping out; a larger buffer helps", Advice::EnlargeBuffer);
        }
    }
}
