//! The rows of the gig's pages: scenes, zones, the master section and MIDI.

mod acting;
mod forms;

pub use forms::Form;

use super::App;
use super::bindings::Action;
use super::pages::Page;
use crate::formats::mappings::{Controller, Mapping, Target};
use crate::formats::set_list::Zone;
use crate::patch::{DeviceSetting, MasterSetting, Spec, ZoneSetting};

/// A setting that is no parameter of a preset.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dial {
    Master(MasterSetting),
    /// Of the zone that the editor shows, and of the chosen MIDI input.
    Zone(ZoneSetting),
    Device(DeviceSetting),
}

impl Dial {
    pub fn spec(self) -> &'static Spec {
        match self {
            Self::Master(dial) => dial.spec(),
            Self::Zone(dial) => dial.spec(),
            Self::Device(dial) => dial.spec(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PanelRow {
    Dial(Dial),
    SetList,
    Scene(usize),
    Zone,
    ZonePreset,
    ZoneDevice,
    Input,
    Calibrate,
    LearnCommand,
    /// Of the playing scene, or else of the settings.
    Mapping {
        of_scene: bool,
        controller: Controller,
    },
}

impl PanelRow {
    pub fn heading(self) -> &'static str {
        use MasterSetting::{Beats, Click, ClickLevel, ClickOutput, High, Low, Mid};
        match self {
            Self::Dial(Dial::Master(Low | Mid | High)) => "Room EQ",
            Self::Dial(Dial::Master(Click | ClickLevel | Beats | ClickOutput)) => "Click",
            Self::Dial(Dial::Master(_)) => "Master",
            Self::SetList
            | Self::Scene(_)
            | Self::Dial(Dial::Zone(_))
            | Self::Zone
            | Self::ZonePreset
            | Self::ZoneDevice => "",
            Self::Dial(Dial::Device(_)) | Self::Input | Self::Calibrate => "Keyboard",
            Self::LearnCommand | Self::Mapping { .. } => "Mappings",
        }
    }
}

impl App {
    /// Empty for the other pages.
    pub fn panel_rows(&self, page: Page) -> Vec<PanelRow> {
        use PanelRow::*;
        let mut rows = Vec::new();
        match page {
            Page::Scenes => rows.extend(
                std::iter::once(SetList)
                    .chain((0..self.gig.as_ref().map_or(0, |gig| gig.list.scenes.len())).map(Scene)),
            ),
            Page::Zones if self.zone().is_none() => rows.push(Zone),
            Page::Zones => {
                rows.extend([Zone, ZonePreset]);
                rows.extend(ZoneSetting::ALL.map(|dial| Dial(self::Dial::Zone(dial))));
                rows.push(ZoneDevice);
            }
            Page::Master => rows.extend(MasterSetting::ALL.map(|dial| Dial(self::Dial::Master(dial)))),
            Page::Midi => {
                rows.push(Input);
                if self.midi_input().is_some() {
                    rows.push(Calibrate);
                    rows.extend(DeviceSetting::ALL.map(|dial| Dial(self::Dial::Device(dial))));
                }
                rows.push(LearnCommand);
                let own = self
                    .scene()
                    .into_iter()
                    .flat_map(|scene| scene.mappings.keys())
                    .map(|controller| (true, controller));
                let global = self.settings.midi.mappings.keys().map(|controller| (false, controller));
                rows.extend(own.chain(global).map(|(of_scene, &controller)| Mapping { of_scene, controller }));
            }
            _ => {}
        }
        rows
    }

    pub fn dial(&self, dial: Dial) -> f32 {
        match dial {
            Dial::Master(dial) => self.settings.master[dial],
            Dial::Zone(ZoneSetting::Level) => self.zone_level().unwrap_or(dial.spec().default),
            Dial::Zone(dial) => self.zone().map_or(dial.spec().default, |zone| zone.settings[dial]),
            Dial::Device(dial) => self.settings.midi.device(self.midi_input().unwrap_or_default())[dial],
        }
    }

    /// What a knob that is learned on this dial would move.
    pub fn dial_target(&self, dial: Dial) -> Option<Target> {
        match dial {
            Dial::Master(dial) => Some(Target::Master(dial)),
            Dial::Zone(ZoneSetting::Level) => Some(Target::ZoneLevel(self.gig.as_ref()?.place.zone)),
            Dial::Zone(_) | Dial::Device(_) => None,
        }
    }

    fn mapping(&self, of_scene: bool, controller: Controller) -> Option<Mapping> {
        if of_scene { &self.scene()?.mappings } else { &self.settings.midi.mappings }.get(&controller).copied()
    }

    /// A row's label and value.
    pub fn describe_panel_row(&self, row: PanelRow) -> (String, String) {
        let gig = self.gig.as_ref();
        let (label, value) = match row {
            PanelRow::Dial(dial) => (dial.spec().label, dial.spec().kind.display(self.dial(dial))),
            PanelRow::SetList => {
                ("Set list", gig.map_or("none".into(), |gig| gig.title() + if gig.is_modified() { " *" } else { "" }))
            }
            PanelRow::Scene(index) => {
                return ((index + 1).to_string(), gig.map(|gig| gig.list.scenes[index].title()).unwrap_or_default());
            }
            PanelRow::Zone => match gig.zip(self.scene()) {
                Some((gig, scene)) => ("Zone", format!("{} of {}", gig.place.zone + 1, scene.zones.len())),
                None => ("Zone", "no scene".into()),
            },
            PanelRow::ZonePreset => ("Preset", self.zone().map(Zone::title).unwrap_or_default()),
            PanelRow::ZoneDevice => (
                "Device",
                self.zone().map(|zone| zone.device.clone()).filter(|name| !name.is_empty()).unwrap_or("any".into()),
            ),
            PanelRow::Input => ("Input", self.midi_input().unwrap_or("none").into()),
            PanelRow::Calibrate => {
                ("Set touch", if self.midi.calibration.is_some() { "listening" } else { "by playing" }.into())
            }
            PanelRow::LearnCommand => ("Learn", "a command".into()),
            PanelRow::Mapping { of_scene, controller } => {
                let mapping = self.mapping(of_scene, controller).map(|mapping| mapping.to_string()).unwrap_or_default();
                return (controller.to_string(), if of_scene { format!("scene: {mapping}") } else { mapping });
            }
        };
        (label.into(), value)
    }

    pub fn panel_help(&self, row: PanelRow) -> String {
        let [enter, add, delete, save] =
            [Action::Type, Action::Add, Action::Reset, Action::Save].map(|action| self.key_name(action));
        match row {
            PanelRow::Dial(Dial::Zone(dial)) if self.awaited_key == Some(dial) => {
                format!("Play the key, or press {enter} to type it")
            }
            PanelRow::Dial(dial) => dial.spec().help.into(),
            PanelRow::SetList if self.gig.is_none() => {
                format!("{enter} opens a set list; {add} begins one with the sound that is playing")
            }
            PanelRow::SetList => {
                format!("{add} adds the sound that is playing, or copies its scene; {save} saves the list")
            }
            PanelRow::Scene(_) => format!("{enter} names it and sets its tempo; {add} copies it; {delete} removes it"),
            PanelRow::Zone if self.scene().is_none() => format!("{add} makes a scene of the sound that is playing"),
            PanelRow::Zone => {
                format!("The other pages edit this zone's sound; {add} adds a zone, and {delete} removes it")
            }
            PanelRow::ZonePreset => "The preset that this zone plays; its own changes go when another is taken".into(),
            PanelRow::ZoneDevice => "The MIDI input that plays this zone; the computer's keys play all".into(),
            PanelRow::Input => "The keyboard that the rows below are about".into(),
            PanelRow::Calibrate if self.midi.calibration.is_some() => {
                format!("Play as softly and as hard as you ever do, then press {enter}")
            }
            PanelRow::Calibrate => format!("{enter} finds Softest and Hardest from your playing"),
            PanelRow::LearnCommand => "Gives a pedal, a button or a pad a command, such as the next scene".into(),
            PanelRow::Mapping { .. } => {
                format!("{enter} sets range and kind; the arrows give it to this scene or to all")
            }
        }
    }
}
