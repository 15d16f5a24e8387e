//! Mapped controllers: learning them, and doing what they are mapped to.

use std::time::Instant;

use midly::MidiMessage;

use super::{MidiEvent, Router, SceneChange, outlet};
use crate::devices::audio::{Edit, Slider};
use crate::devices::midi::knob::{Detector, Knob, Motion, Takeover};
use crate::engine::{Event, Registered};
use crate::formats::mappings::{self, Command, Controller, Encoding, LAST_CONTROLLER, Mapping, Target};
use crate::patch::{DRAWBARS, Kind, MasterSetting, Organ};

const DATA: u8 = 6;
/// The lower half of a 14-bit controller has a number this much higher.
const FINE: u8 = 32;

/// What one message says of a controller.
#[derive(Clone, Copy)]
enum Reading {
    Coarse(u8),
    Fine(u8),
    Motion(Motion),
}

/// The non-registered parameter that one channel has selected.
#[derive(Clone, Copy, Default)]
pub struct Selection {
    halves: [u8; 2],
    is_nrpn: bool,
}

/// The controller that was learned last, while its kind is being found out.
pub struct Detection {
    controller: Controller,
    target: Target,
    scene: Option<usize>,
    detector: Detector,
}

impl Router {
    /// Returns the target of a message that is mapped, and so has no other job.
    pub(super) fn take_mapped(
        &mut self,
        index: usize,
        channel: u8,
        message: MidiMessage,
        time: Instant,
    ) -> Option<Target> {
        let (controller, reading) = self.read(index, channel, message)?;
        let is_new = !self.sweep.contains(&controller);
        if let Some(target) = self.learning.take_if(|target| is_new && is_learnable(controller, reading, *target)) {
            self.learn(controller, channel, reading, target, time);
            self.sweep_on(controller, target);
            return Some(target);
        }
        let mut mapping = self.mapping(controller, channel)?;
        let is_tried = |tried: &&mut Detection| (tried.controller, tried.target) == (controller, mapping.target);
        if let Some(&mut Detection { scene, ref mut detector, .. }) = self.detection.as_mut().filter(is_tried) {
            let encoding = match reading {
                Reading::Coarse(value) => detector.hear(time, value),
                _ => Some(Encoding::Fine),
            };
            self.detection.take_if(|tried| tried.detector.is_sure() || encoding == Some(Encoding::Fine));
            let Some(encoding) = encoding else { return Some(mapping.target) };
            if std::mem::replace(&mut mapping.encoding, encoding) != encoding {
                self.keep(controller, mapping, scene);
            }
        }
        let knob = self.knobs.entry(controller).or_default();
        let motion = match reading {
            Reading::Coarse(value) => {
                knob.coarse = value;
                mapping.encoding.steps(value).map_or(Motion::To(f32::from(value) / 127.0), Motion::By)
            }
            Reading::Fine(value) => Motion::To((128.0 * f32::from(knob.coarse) + f32::from(value)) / 16_383.0),
            Reading::Motion(motion) => motion,
        };
        self.act(controller, mapping, motion, time);
        // The key may have gone down as a note, before it was mapped.
        (motion != Motion::Press(false)).then_some(mapping.target)
    }

    fn read(&mut self, index: usize, channel: u8, message: MidiMessage) -> Option<(Controller, Reading)> {
        let (number, value) = match message {
            MidiMessage::Controller { controller, value } => (controller.as_int(), value.as_int()),
            MidiMessage::NoteOn { key, vel } => {
                return Some((Controller::Note(key.as_int()), Reading::Motion(Motion::Press(vel > 0))));
            }
            _ => return None,
        };
        let selection = &mut self.devices[index].selections[usize::from(channel)];
        if let 98..=101 = number {
            selection.is_nrpn = number < 100;
            selection.halves[usize::from(number % 2 == 0)] = value;
        }
        let Selection { halves: [high, low], is_nrpn } = *selection;
        let nrpn = Controller::Nrpn(u16::from(high) << 7 | u16::from(low));
        let is_fine_half = |coarse: Controller| {
            let is_tried = self.detection.as_ref().is_some_and(|tried| tried.controller == coarse);
            is_tried || self.mapping(coarse, channel).is_some_and(|mapping| mapping.encoding == Encoding::Fine)
        };
        Some(match number {
            DATA if is_nrpn => (nrpn, Reading::Coarse(value)),
            38 if is_nrpn => (nrpn, Reading::Fine(value)),
            96 | 97 if is_nrpn => (nrpn, Reading::Motion(Motion::By(if number == 96 { 1 } else { -1 }))),
            FINE..64 if is_fine_half(Controller::Cc(number - FINE)) => {
                (Controller::Cc(number - FINE), Reading::Fine(value))
            }
            _ => (Controller::Cc(number), Reading::Coarse(value)),
        })
    }

    /// The playing scene's own comes first.
    fn mapping(&self, controller: Controller, channel: u8) -> Option<Mapping> {
        let has_own = self.scene_mappings.iter().any(|mappings| mappings.contains_key(&controller));
        let own = has_own.then(|| self.scene_mappings.get(self.link.playing_scene()?)).flatten();
        let found = own.into_iter().chain([&self.settings.mappings]).filter_map(|mappings| mappings.get(&controller));
        found.copied().find(|mapping| mapping.channel.is_none_or(|only| only == channel + 1))
    }

    fn learn(&mut self, controller: Controller, channel: u8, reading: Reading, target: Target, time: Instant) {
        // A pad shares its number with a key of the keyboard, and differs only by its channel.
        let channel = matches!(controller, Controller::Note(_)).then_some(channel + 1);
        let scene = self.link.playing_scene().filter(|_| target.is_of_a_zone());
        self.keep(controller, Mapping { channel, range: self.range_for(target), ..target.into() }, scene);
        let (knob, mut detector) =
            (self.knobs.entry(controller).insert_entry(Knob::default()).into_mut(), Detector::default());
        if let Reading::Coarse(value) = reading {
            knob.is_pressed(Motion::To(f32::from(value) / 127.0));
            knob.coarse = value;
            detector.hear(time, value);
        }
        let is_slider = target.kind().is_some_and(|kind| !matches!(kind, Kind::Choice([_, _])));
        let is_in_doubt = is_slider && matches!(controller, Controller::Cc(_));
        self.detection = is_in_doubt.then_some(Detection { controller, target, scene, detector });
        if let Controller::Cc(number) = controller {
            for device in &mut self.devices {
                device.decoder.let_go(number, &mut outlet(&self.link, time));
            }
        }
    }

    /// A pedal that is learned for a zone's level goes no higher than the player had set that.
    fn range_for(&self, target: Target) -> Option<[f32; 2]> {
        let Target::ZoneLevel(_) = target else { return None };
        let (lowest, now) = (target.kind()?.at(0.0), self.link.slider(target)?.value);
        (now > lowest).then_some([lowest, now])
    }

    /// From the first drawbar, learning goes on through all nine.
    fn sweep_on(&mut self, controller: Controller, target: Target) {
        if target.drawbar() == Some(self.sweep.len()) && self.sweep.len() + 1 < DRAWBARS {
            self.sweep.push(controller);
            let next = Target::Param(Organ::drawbar(self.sweep.len()));
            self.learning = Some(next);
            (self.tell)(MidiEvent::Learning(next));
        }
    }

    fn keep(&mut self, controller: Controller, mapping: Mapping, scene: Option<usize>) {
        let own = scene.and_then(|scene| self.scene_mappings.get_mut(scene));
        mappings::learn(own.unwrap_or(&mut self.settings.mappings), controller, mapping);
        (self.tell)(MidiEvent::Learned { controller, mapping, scene });
    }

    fn act(&mut self, controller: Controller, Mapping { target, range, .. }: Mapping, motion: Motion, time: Instant) {
        let knob = self.knobs.entry(controller).or_default();
        if let Target::Command(command) = target {
            if knob.is_pressed(motion) {
                self.obey(command, time);
            }
            return;
        }
        let Some((Slider { ticket, target, value: current }, kind)) = self.link.slider(target).zip(target.kind())
        else {
            return;
        };
        if let (Target::ZoneParam(zone, param), Kind::Text(_)) = (target, kind) {
            return (self.tell)(MidiEvent::Browsed { ticket, zone, param, motion });
        }
        match knob.turn(kind, range, current, motion) {
            Takeover::Sets(value) => {
                match target {
                    Target::ZoneParam(zone, param) => self.link.edit(ticket, Edit::Set(Some(zone), param, value)),
                    Target::ZoneLevel(zone) => self.link.edit(ticket, Edit::Level(zone, value)),
                    Target::Master(setting) => self.link.set_master(setting, value),
                    Target::Param(_) | Target::Command(_) => {}
                }
                (self.tell)(MidiEvent::Turned { ticket, target, value });
            }
            Takeover::Approaches { from_below } => (self.tell)(MidiEvent::Approaching { target, current, from_below }),
            Takeover::Nothing => {}
        }
    }

    /// What must act on the very next note is done here. The app does the rest.
    fn obey(&mut self, command: Command, time: Instant) {
        match command {
            Command::NextScene => self.scene_change = Some(SceneChange::Step(1)),
            Command::PreviousScene => self.scene_change = Some(SceneChange::Step(-1)),
            Command::NextSong => self.scene_change = Some(SceneChange::StepSong(1)),
            Command::PreviousSong => self.scene_change = Some(SceneChange::StepSong(-1)),
            Command::Rotary => self.link.play(time, Event::SwapRotary),
            Command::RotaryStop => self.link.play(time, Event::StopRotary),
            Command::Silence => {
                self.link.play(time, Event::Silence);
                if let Some(Slider { ticket, target, value: 1.0.. }) =
                    self.link.slider(Target::Master(MasterSetting::Click))
                {
                    self.link.set_master(MasterSetting::Click, 0.0);
                    (self.tell)(MidiEvent::Turned { ticket, target, value: 0.0 });
                }
            }
            _ => (self.tell)(MidiEvent::Command(command)),
        }
    }
}

/// Never what a keyboard sends along with something else: bank select, the fine half of a velocity,
/// parameter numbers. For a slider, neither the pedals nor the keys, which are in use meanwhile.
fn is_learnable(controller: Controller, reading: Reading, target: Target) -> bool {
    let is_button = target.kind().is_none_or(|kind| matches!(kind, Kind::Choice([_, _])));
    match (controller, reading) {
        (Controller::Note(_), Reading::Motion(Motion::Press(down))) => down && target.kind().is_none(),
        (Controller::Nrpn(_), reading) => matches!(reading, Reading::Coarse(_)),
        (Controller::Cc(64 | 66 | 67), Reading::Coarse(value)) => is_button && value >= 64,
        (Controller::Cc(number), Reading::Coarse(_)) => {
            number <= LAST_CONTROLLER && !matches!(number, 0 | 32 | 88) && !Registered::takes(number)
        }
        _ => false,
    }
}
