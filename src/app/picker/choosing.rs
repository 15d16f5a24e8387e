//! Trying what a picker has selected, and taking it.

use std::path::Path;

use anyhow::{Result, bail};

use super::folders::FileKind;
use super::{Pick, Picker, Subject};
use crate::app::dialog::{Dialog, Purpose};
use crate::app::pages::Page;
use crate::app::panel::Form;
use crate::app::setup::Setting;
use crate::app::{App, Row, routes};
use crate::choice::Choice;
use crate::engine::Tuning;
use crate::formats::settings::Settings;
use crate::library::entry::Entry;
use crate::library::import::Importer;
use crate::library::{fonts, tunings};
use crate::patch::{Kind, Patch, ROUTES, Route, Second, SecondMode, Source, parse_choice};

/// What a value makes of the preset, of the settings or of the playing zone.
enum Outcome {
    Patch(Box<Patch>),
    Settings(Box<(Settings, Tuning)>),
    ZonePreset(String),
    /// It is not tried, only taken.
    Other(String),
}

impl App {
    fn outcome(&self, picker: &Picker, value: Option<&str>) -> Result<Outcome> {
        let (mut patch, typed) = (self.editor.edited().clone(), value.unwrap_or_default());
        match picker.subject {
            Subject::Setting(ref setting) => {
                let changed = self.with_option((&picker.settings, &picker.scale), setting, value)?;
                return Ok(Outcome::Settings(Box::new(changed)));
            }
            Subject::Source(target) => routes::connect(&mut patch, source(typed)?, target)?,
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
            Subject::ZonePreset => return Ok(Outcome::ZonePreset(typed.into())),
            Subject::SetList | Subject::ZoneDevice | Subject::Input => return Ok(Outcome::Other(typed.into())),
            Subject::Route(_) | Subject::Command | Subject::Anything => bail!("nothing matches"),
        }
        Ok(Outcome::Patch(Box::new(patch)))
    }

    /// Lets the selected item be heard, with nothing stored and no step to undo.
    pub(super) fn preview(&mut self) {
        let Some(mut dialog) = self.dialog.take() else { return };
        dialog.error = None;
        if let Purpose::Pick(picker) = &dialog.purpose {
            let is_value = |pick: &Pick| matches!(pick, Pick::Value(_) | Pick::Default | Pick::File(_));
            match picker.pick().filter(is_value).map(|pick| self.outcome(picker, pick.value().as_deref())) {
                Some(Ok(outcome)) => {
                    match outcome {
                        Outcome::Patch(patch) => self.with_editor(|editor| editor.preview(Some(*patch))),
                        Outcome::Settings(changed) => self.try_settings(*changed),
                        Outcome::ZonePreset(preset) => self.try_zone(self.zone_playing(&preset)),
                        Outcome::Other(_) => {}
                    }
                    self.audition(&picker.subject);
                }
                Some(Err(error)) => {
                    self.end_preview(picker);
                    dialog.refuse(&error);
                }
                None => self.end_preview(picker),
            }
        }
        self.dialog = Some(dialog);
    }

    fn try_settings(&mut self, (settings, scale): (Settings, Tuning)) {
        self.scale = scale;
        // A knob may have moved the master since the picker opened.
        self.apply_settings(Settings { master: self.settings.master, ..settings });
    }

    pub(in crate::app) fn end_preview(&mut self, picker: &Picker) {
        if self.editor.previewed().is_some() {
            self.with_editor(|editor| editor.preview(None));
        }
        match picker.subject {
            Subject::Setting(_) => self.try_settings((picker.settings.clone(), picker.scale)),
            Subject::ZonePreset => self.try_zone(None),
            _ => {}
        }
    }

    /// With no match, the text itself is taken, so that a refusal can say what is wrong with it.
    pub(in crate::app) fn take_selected(&mut self) {
        let Some((picker, field)) = self.picker_and_field() else { return };
        let typed = field.text().trim();
        let pick = match (picker.pick(), &picker.folder, &picker.subject) {
            (Some(pick), ..) => pick,
            (None, Some(folder), _) => Pick::File(folder.join(typed)),
            (None, None, Subject::Param(_) | Subject::ZoneDevice) => Pick::Value(typed.into()),
            (None, None, _) => return,
        };
        match pick {
            Pick::Folder(folder) => self.browse(&folder),
            Pick::Value(_) | Pick::Default | Pick::File(_) => self.take_value(&pick),
            elsewhere => {
                self.close_dialog();
                self.go(elsewhere);
            }
        }
    }

    fn go(&mut self, pick: Pick) {
        match pick {
            Pick::Ask(param) => self.ask_for(param),
            Pick::Param(param) => self.show_param(param),
            Pick::Setting(setting) => self.show_row(Page::Setup, &Row::Setting(setting)),
            Pick::Page(page) => self.show_page(page),
            Pick::Panel(page, row) => self.show_row(page, &Row::Panel(row)),
            Pick::NewList => self.open_form(Form::NewList),
            Pick::Learn(target) => self.set_learning(Some(target)),
            Pick::Detail(field) => self.ask_for_detail(field),
            Pick::Command(action) => self.act(action),
            Pick::Value(_) | Pick::Default | Pick::File(_) | Pick::Folder(_) => {}
        }
    }

    /// The preview passes straight into the choice, so that the sound is not loaded twice.
    fn take_value(&mut self, pick: &Pick) {
        let Some(Dialog { purpose: Purpose::Pick(picker), fields, focus, .. }) = self.dialog.take() else { return };
        let value = match pick {
            Pick::File(path) => self.keep_file(&picker, path).map(Some),
            _ => Ok(pick.value()),
        };
        let outcome = value.and_then(|value| self.outcome(&picker, value.as_deref()));
        if let Err(error) = outcome.and_then(|outcome| self.take_outcome(&picker, pick, outcome)) {
            self.dialog.insert(Dialog { purpose: Purpose::Pick(picker), fields, focus, error: None }).refuse(&error);
        }
    }

    fn take_outcome(&mut self, picker: &Picker, pick: &Pick, outcome: Outcome) -> Result<()> {
        match (outcome, &picker.subject) {
            (Outcome::Patch(patch), subject) => {
                self.with_editor(|editor| editor.edit(*patch, None));
                self.carry_on(subject, pick);
            }
            (Outcome::Settings(changed), _) => {
                self.try_settings(*changed);
                self.store_settings(Settings { master: self.settings.master, ..picker.settings.clone() });
            }
            (Outcome::ZonePreset(preset), _) => self.set_zone_preset(&preset),
            (Outcome::Other(address), Subject::SetList) if address.is_empty() => self.change_list(None),
            (Outcome::Other(address), Subject::SetList) => self.open_list(&address)?,
            (Outcome::Other(name), Subject::Input) => self.choose_input(&name),
            (Outcome::Other(name), _) => self.set_zone_device(&name),
        }
        Ok(())
    }

    /// Checks a file and returns what to call it. Tables and tunings are copied into the user's
    /// folder, so that they are still there when a memory stick is not.
    fn keep_file(&mut self, picker: &Picker, path: &Path) -> Result<String> {
        let as_it_is = path.to_string_lossy().into_owned();
        let (name, place) = match FileKind::of(&picker.subject) {
            Some(FileKind::Wavetable) => {
                (Importer::new(&self.folder, None).table(path)?.name, self.folder.wavetables())
            }
            Some(FileKind::Scale | FileKind::Keymap) => {
                self.outcome(picker, Some(&as_it_is))?;
                let is_map = picker.subject == Subject::Setting(Setting::Keymap);
                let extensions = if is_map { &tunings::KEYMAPS[..] } else { &tunings::SCALES };
                (tunings::import(&self.folder, path, extensions)?, self.folder.tunings())
            }
            // Libraries are too large to copy unasked.
            Some(FileKind::Sample) => return fonts::locate(&self.folder, &as_it_is, None).map(|_| as_it_is),
            Some(FileKind::Toml) if picker.subject == Subject::SetList => return Ok(as_it_is),
            Some(FileKind::Toml) | None => return Entry::open(path, &mut Vec::new()).map(|_| as_it_is),
        };
        self.inform(format!("Kept as \"{name}\" in {}", place.display()));
        Ok(name)
    }

    /// Leads on to the rest of a new route.
    fn carry_on(&mut self, subject: &Subject, pick: &Pick) {
        match *subject {
            Subject::Source(target) => {
                let source = pick.value().and_then(|name| Source::from_name(&name));
                self.open_route = source.and_then(|source| routes::between(self.patch(), source, target));
            }
            Subject::Param(param) if !self.patch().is_default(param) => {
                let route = (0..ROUTES).find(|&route| param == Route::Source.of(route));
                if let Some(target) =
                    route.map(|route| Route::Target.of(route)).filter(|&to| self.patch().is_default(to))
                {
                    self.ask_for(target);
                }
            }
            _ => {}
        }
    }
}

fn source(name: &str) -> Result<Source> {
    parse_choice(Source::NAMES, name).map(|index| Source::ALL[index]).map_err(anyhow::Error::msg)
}
