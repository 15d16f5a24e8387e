//! What the keys do to the rows of the gig's pages.

use super::{Dial, Form, PanelRow};
use crate::app::gig::{Place, Upshot};
use crate::app::picker::{Pick, Subject};
use crate::app::{App, Row};
use crate::choice::wrap;
use crate::formats::mappings::{Controller, Mapping, Mappings};
use crate::formats::set_list::Zone;
use crate::formats::settings::device_key;
use crate::patch::{MasterSetting, Step, ZoneSetting};

impl App {
    pub(in crate::app) fn set_dial(&mut self, dial: Dial, value: f32) {
        match dial {
            Dial::Master(dial) => self.configure(|settings| settings.master[dial] = value),
            Dial::Zone(dial) => {
                let zone = self.gig.as_ref().map_or(0, |gig| gig.place.zone);
                self.set_zone_dial(zone, dial, value);
            }
            Dial::Device(dial) => {
                let key = device_key(self.midi_input().unwrap_or_default());
                self.configure(|settings| settings.midi.devices.entry(key).or_default()[dial] = value);
            }
        }
    }

    /// Says the new value too, since its page may not be open.
    pub(in crate::app) fn step_master(&mut self, dial: MasterSetting, steps: i32) {
        self.set_dial(Dial::Master(dial), dial.spec().kind.step(self.settings.master[dial], steps, Step::Coarse));
        self.messages.hint(&format!("{} {}", dial.spec().label, self.settings.master.display(dial)), self.now);
    }

    pub(in crate::app) fn adjust_panel_row(&mut self, row: PanelRow, steps: i32, step: Step) {
        match row {
            PanelRow::Dial(dial) => self.set_dial(dial, dial.spec().kind.step(self.dial(dial), steps, step)),
            PanelRow::Scene(scene) => self.move_scene(scene, steps),
            PanelRow::Zone => {
                if let Some((Place { scene, zone }, zones)) =
                    self.gig.as_ref().zip(self.scene()).map(|(gig, scene)| (gig.place, scene.zones.len()))
                {
                    self.show_zone(Place { scene, zone: wrap(zone, steps as isize, zones) });
                }
            }
            PanelRow::ZonePreset => self.step_through(&Subject::ZonePreset, steps, Self::set_zone_preset),
            PanelRow::ZoneDevice => self.step_through(&Subject::ZoneDevice, steps, Self::set_zone_device),
            PanelRow::Input => self.step_through(&Subject::Input, steps, Self::choose_input),
            PanelRow::Mapping { of_scene, controller } => self.move_mapping(of_scene, controller),
            PanelRow::SetList | PanelRow::Calibrate | PanelRow::LearnCommand => self.open_panel_row(row),
        }
    }

    fn step_through(&mut self, subject: &Subject, steps: i32, take: fn(&mut Self, &str)) {
        let (items, current) = self.items(subject);
        let values =
            Vec::from_iter(items.into_iter().filter(|item| matches!(item.pick, Pick::Value(_))).map(|item| item.pick));
        let index = values.iter().position(|value| Some(value) == current.as_ref()).unwrap_or(0);
        if let Some(Pick::Value(value)) = values.get(wrap(index, steps as isize, values.len())) {
            take(self, value);
        }
    }

    /// The playing zone with another preset, and so without its own changes.
    pub(in crate::app) fn zone_playing(&self, preset: &str) -> Option<Zone> {
        let zone = self.zone()?.clone();
        Some(if zone.preset == preset { zone } else { Zone { preset: preset.into(), set: [].into(), ..zone } })
    }

    pub(in crate::app) fn set_zone_preset(&mut self, preset: &str) {
        if let Some(new) = self.zone_playing(preset) {
            self.edit_zone(Upshot::Rebuild, |zone| *zone = new);
        }
    }

    pub(in crate::app) fn set_zone_device(&mut self, device: &str) {
        self.edit_zone(Upshot::Follow, |zone| zone.device = device.into());
    }

    pub(in crate::app) fn reset_panel_row(&mut self, row: PanelRow) {
        match row {
            PanelRow::Dial(dial) => self.set_dial(dial, dial.spec().default),
            PanelRow::SetList => self.change_list(None),
            PanelRow::Scene(scene) => self.remove_scene(scene),
            PanelRow::Zone => self.remove_zone(),
            PanelRow::ZoneDevice => self.set_zone_device(""),
            PanelRow::Mapping { of_scene, controller } => self.set_mapping(of_scene, controller, None),
            PanelRow::ZonePreset | PanelRow::Input | PanelRow::Calibrate | PanelRow::LearnCommand => {}
        }
    }

    pub(in crate::app) fn open_panel_row(&mut self, row: PanelRow) {
        match row {
            PanelRow::Dial(Dial::Zone(end @ (ZoneSetting::LowKey | ZoneSetting::HighKey)))
                if self.awaited_key.take().is_none() =>
            {
                self.awaited_key = Some(end);
            }
            PanelRow::Dial(dial) => self.open_form(Form::Dial(dial)),
            PanelRow::SetList => self.open_picker(Subject::SetList),
            PanelRow::Scene(scene) => {
                if self.scene_index() != Some(scene) {
                    self.enter_scene(scene);
                }
                self.open_form(Form::Scene);
            }
            PanelRow::Zone => self.adjust_panel_row(row, 1, Step::Coarse),
            PanelRow::ZonePreset => self.open_picker(Subject::ZonePreset),
            PanelRow::ZoneDevice => self.open_picker(Subject::ZoneDevice),
            PanelRow::Input => self.open_picker(Subject::Input),
            PanelRow::Calibrate => self.toggle_calibration(),
            PanelRow::LearnCommand => self.open_picker(Subject::Command),
            PanelRow::Mapping { of_scene, controller } => self.open_form(Form::Mapping { of_scene, controller }),
        }
    }

    /// A key has been played, on any keyboard.
    pub(in crate::app) fn take_played_key(&mut self, note: u8) {
        if let Some(end) = self.awaited_key.take() {
            self.set_dial(Dial::Zone(end), note.into());
        }
    }

    pub(super) fn set_mapping(&mut self, of_scene: bool, controller: Controller, mapping: Option<Mapping>) {
        let change = |mappings: &mut Mappings| match mapping {
            Some(mapping) => _ = mappings.insert(controller, mapping),
            None => _ = mappings.remove(&controller),
        };
        if of_scene {
            self.edit_scene(None, |scene| change(&mut scene.mappings));
        } else {
            self.configure(|settings| change(&mut settings.midi.mappings));
        }
    }

    fn move_mapping(&mut self, of_scene: bool, controller: Controller) {
        match (self.scene(), self.mapping(!of_scene, controller)) {
            (None, _) => self.inform("Only a scene of a set list can have mappings of its own"),
            (_, Some(other)) => self.inform(format!("There {controller} is {other} already; remove that first")),
            _ => {
                self.set_mapping(!of_scene, controller, self.mapping(of_scene, controller));
                self.set_mapping(of_scene, controller, None);
                self.show_row(self.page, &Row::Panel(PanelRow::Mapping { of_scene: !of_scene, controller }));
            }
        }
    }
}
