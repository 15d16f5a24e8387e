//! Choosing from a list: an option can be tried, and heard, before it is taken.

use std::path::Path;

use anyhow::Result;

use super::routes;
use crate::app::App;
use crate::app::config::Setting;
use crate::choice::Choice as _;
use crate::formats::{chart, track};
use crate::library::entry::Entry;
use crate::library::import::Importer;
use crate::library::{files, fonts, tracks, tunings, waves};
use crate::patch::{Kind, Param, Patch, Second, SecondMode, Source, Text, parse_choice};

#[derive(Clone, Debug, PartialEq)]
pub struct Choice {
    pub subject: Subject,
    /// As a person would type it. `None` is a setting's default.
    pub value: Option<String>,
}

/// What is being chosen.
#[derive(Clone, Debug, PartialEq)]
pub enum Subject {
    Param(Param),
    /// The source of a route to this parameter.
    Source(Param),
    Setting(Setting),
    /// The preset of the selected zone.
    ZonePreset,
}

#[derive(Clone, Copy, PartialEq)]
pub enum FileKind {
    Wavetable,
    Sample,
    /// A preset or a set list.
    Toml,
    Scale,
    Keymap,
    Backing,
    Chart,
}

impl FileKind {
    pub fn of(subject: &Subject) -> Option<Self> {
        match subject {
            Subject::Param(param) if matches!(param.kind(), Kind::Text(Text::Wave)) => Some(Self::Wavetable),
            Subject::Param(param) if matches!(param.kind(), Kind::Text(Text::Preset)) => Some(Self::Toml),
            Subject::Param(param) if matches!(param.kind(), Kind::Text(Text::SampleFile)) => Some(Self::Sample),
            Subject::ZonePreset => Some(Self::Toml),
            Subject::Setting(Setting::Tuning) => Some(Self::Scale),
            Subject::Setting(Setting::Keymap) => Some(Self::Keymap),
            _ => None,
        }
    }

    pub fn includes(self, path: &Path) -> bool {
        match self {
            Self::Wavetable => waves::has_table_extension(path),
            Self::Sample => fonts::has_sample_extension(path),
            Self::Backing => {
                files::has_extension(path, &track::EXTENSIONS) || files::has_extension(path, &tracks::MIDI_EXTENSIONS)
            }
            Self::Chart => files::has_extension(path, &chart::EXTENSIONS),
            Self::Toml => files::has_extension(path, &["toml"]),
            Self::Scale => files::has_extension(path, &tunings::SCALES),
            Self::Keymap => files::has_extension(path, &tunings::KEYMAPS),
        }
    }
}

impl App {
    pub(in crate::app) fn try_choice(&mut self, Choice { subject, value }: &Choice) -> Result<()> {
        let typed = value.as_deref().unwrap_or_default();
        let tried = match subject {
            Subject::Setting(setting) => self.config.try_option(setting, value.as_deref(), &mut self.out),
            Subject::ZonePreset => {
                self.try_zone_preset(typed);
                Ok(())
            }
            _ => self.patch_with(subject, typed).map(|patch| self.with_editor(|editor| editor.preview(Some(patch)))),
        };
        tried.inspect_err(|_| self.stop_trying())
    }

    pub(in crate::app) fn stop_trying(&mut self) {
        self.config.stop_trying(&mut self.out);
        self.stop_trying_sounds();
    }

    /// Returns whether a wave, a preset or the like was being tried.
    pub(in crate::app) fn stop_trying_sounds(&mut self) -> bool {
        let was_previewing = self.editor.previewed().is_some();
        if was_previewing {
            self.with_editor(|editor| editor.preview(None));
        }
        self.stop_trying_zone_preset() || was_previewing
    }

    /// What is being tried passes straight into the choice, so that the sound is not loaded twice.
    pub(in crate::app) fn choose(&mut self, Choice { subject, value }: &Choice) -> Result<()> {
        let typed = value.as_deref().unwrap_or_default();
        match subject {
            Subject::Setting(setting) => self.config.set_option(setting, value.as_deref(), &mut self.out)?,
            Subject::ZonePreset => self.set_zone_preset(typed),
            _ => self.replace_patch(self.patch_with(subject, typed)?),
        }
        Ok(())
    }

    /// Copies a table or a tuning into the user's folder, so that it is still there when a memory stick is not.
    pub(in crate::app) fn choose_file(&mut self, mut choice: Choice) -> Result<()> {
        let typed = choice.value.clone().unwrap_or_default();
        let path = Path::new(&typed);
        let copy = match (FileKind::of(&choice.subject), &choice.subject) {
            (Some(FileKind::Wavetable), _) => {
                Some((Importer::new(&self.folder, None).table(path)?.name, self.folder.wavetables()))
            }
            (_, Subject::Setting(setting)) => {
                self.config.check_option(setting, &typed)?;
                let extensions = if *setting == Setting::Keymap { &tunings::KEYMAPS[..] } else { &tunings::SCALES };
                Some((tunings::import(&self.folder, path, extensions)?, self.folder.tunings()))
            }
            // Libraries are too large to copy unasked.
            (Some(FileKind::Sample), _) => fonts::locate(&self.folder, &typed, None).map(|_| None)?,
            _ => Entry::open(path, &mut Vec::new()).map(|_| None)?,
        };
        if let Some((name, place)) = copy {
            self.out.inform(format!("Kept as \"{name}\" in {}", place.display()));
            choice.value = Some(name);
        }
        self.choose(&choice)
    }

    /// The edited patch as a choice would make it.
    fn patch_with(&self, subject: &Subject, typed: &str) -> Result<Patch> {
        let mut patch = self.editor.edited().clone();
        match *subject {
            Subject::Source(target) => {
                let source = parse_choice(Source::NAMES, typed).map_err(anyhow::Error::msg)?;
                routes::connect(&mut patch, Source::ALL[source], target)?;
            }
            Subject::Param(param) => {
                patch.set(param, typed)?;
                patch.follow_sample_file(self.editor.edited());
                // Neither a route with no amount nor a second preset with no mode would be heard.
                if matches!(param.kind(), Kind::Target) {
                    routes::give_amount(&mut patch, param.instance());
                }
                if param == Second::Preset.into() && !typed.is_empty() && patch.is_default(Second::Mode.into()) {
                    patch.values[Second::Mode] = SecondMode::Layer.index() as f32;
                }
            }
            Subject::Setting(_) | Subject::ZonePreset => {}
        }
        Ok(patch)
    }
}
