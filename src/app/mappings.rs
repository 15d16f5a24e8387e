//! Mapped controllers: learning them, and following what they have moved.

use super::App;
use super::set_list::Refresh;
use super::task::{SoundChange, Task};
use super::update::{Advice, Level};
use crate::formats::mappings::{self, Controller, Mapping, Mappings, Target};
use crate::patch::{Param, Patch};

/// Where a mapping is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot {
    pub controller: Controller,
    /// Of the playing scene, or else of the settings.
    pub of_scene: bool,
}

impl App {
    /// The playing scene's own come first.
    pub fn slots(&self) -> impl Iterator<Item = Slot> {
        let own = self.scene().into_iter().flat_map(|scene| scene.mappings.keys()).map(|controller| (controller, true));
        let global = self.settings().midi.mappings.keys().map(|controller| (controller, false));
        own.chain(global).map(|(&controller, of_scene)| Slot { controller, of_scene })
    }

    pub fn mapping(&self, slot: Slot) -> Option<Mapping> {
        let mappings = if slot.of_scene { &self.scene()?.mappings } else { &self.settings().midi.mappings };
        mappings.get(&slot.controller).copied()
    }

    pub(super) fn map(&mut self, slot: Slot, mapping: Option<Mapping>) {
        let change = |mappings: &mut Mappings| match mapping {
            Some(mapping) => _ = mappings.insert(slot.controller, mapping),
            None => _ = mappings.remove(&slot.controller),
        };
        if slot.of_scene {
            self.edit_scene(|scene| change(&mut scene.mappings));
        } else {
            self.config.change(&mut self.out, |settings| change(&mut settings.midi.mappings));
        }
    }

    pub(super) fn learn(&mut self, target: Option<Target>) {
        if std::mem::replace(&mut self.learning, target) != target {
            self.out.task(Task::Learn(target));
        }
    }

    /// The router has gone on to the next drawbar by itself.
    pub(super) fn learn_on(&mut self, next: Target) {
        self.learning = Some(next);
        self.out.say(Level::Info, format!("Now move the fader for {next}"), Advice::StopLearning);
    }

    pub(super) fn keep_learned(&mut self, controller: Controller, mapping: Mapping, scene: Option<usize>) {
        self.learning.take_if(|target| *target == mapping.target);
        let learn = |all: &mut Mappings| mappings::learn(all, controller, mapping);
        match scene {
            Some(scene) => self.edit_list(Some(controller.to_string()), Refresh::Nothing, |list, _| {
                list.scene_mut(scene).into_iter().for_each(|scene| learn(&mut scene.mappings));
            }),
            None => self.config.change(&mut self.out, |settings| learn(&mut settings.midi.mappings)),
        }
        self.out.inform(format!("Learned{}: {controller} is {mapping}", scene.map_or("", |_| " for this scene")));
    }

    /// The engine has the value already. Sent back, it would arrive late and undo the knob's next move.
    pub(super) fn follow_controller(&mut self, target: Target, value: f32) {
        match target {
            Target::ZoneParam(zone, param) => self.follow_knob(zone, param, value),
            Target::Master(setting) => {
                self.set_master(setting, value);
                self.out.cancel(&Task::Master(setting, value));
            }
            Target::ZoneLevel(zone) => {
                self.set_list.iter_mut().for_each(|open| open.moves_mut().set_level(zone, value));
            }
            Target::Param(_) | Target::Command(_) => {}
        }
        let shown = target.kind().map(|kind| kind.display(value)).unwrap_or_default();
        let can_be_kept = self.scene().is_some() && target.is_of_a_zone() && !self.stage.is_locked;
        self.out.say(
            Level::Hint,
            format!("{}  {shown}", self.plainly(target)),
            can_be_kept.then_some(Advice::KeepMoves),
        );
    }

    fn follow_knob(&mut self, zone: usize, param: Param, value: f32) {
        if self.scene().is_some() {
            let mut moved = Patch::default();
            moved.values[param] = value;
            return self.note_move(zone, param, &moved);
        }
        self.edit_param(param, |patch| patch.values[param] = value);
        self.out.cancel(&Task::Sound(SoundChange::Set(param, value)));
    }

    pub(super) fn guide_to_pickup(&mut self, target: Target, current: f32, from_below: bool) {
        let value = target.kind().map(|kind| kind.display(current)).unwrap_or_default();
        let way = if from_below { "up" } else { "down" };
        self.out.hint(format!("Turn {way} to pick up {} at {value}", self.plainly(target)));
    }

    /// A target without its zone, where there is only one.
    fn plainly(&self, target: Target) -> Target {
        let has_one_zone = self.scene().is_none_or(|scene| scene.zones.len() == 1);
        target.param().filter(|_| has_one_zone).map_or(target, Target::Param)
    }
}
