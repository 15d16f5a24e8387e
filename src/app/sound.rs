//! Editing the sound, and keeping the engine and its draft in step.

pub mod bars;
mod choices;
mod editor;
mod history;
mod mutate;
pub mod routes;

use std::path::PathBuf;

use anyhow::Result;

use self::bars::Bar;
pub use self::choices::{Choice, FileKind, Subject};
pub use self::editor::Editor;
pub use self::history::{Histories, History};
use super::App;
use super::task::SoundChange;
use super::update::{Advice, Level};
use crate::choice::wrap;
use crate::devices::midi::Motion;
use crate::engine::description::{Appearance, Slider};
use crate::engine::{describe, owner_of};
use crate::patch::{Effects, HARMONICS_WAVE, Kind, Osc, Param, Patch, Sample, Step, Tempo, Text, Voice, ZoneSetting};

/// A change of the lone preset, or of the selected zone's sound.
#[derive(Clone, Debug, PartialEq)]
pub enum Edit {
    /// A value as `--set` takes it.
    Type(Param, String),
    /// So many steps of a slider, or through a list of names.
    Step(Param, i32, Step),
    /// To a position from 0 to 1.
    Slide(Param, f32),
    Reset(Param),
    /// Swaps the effects at two places of their order.
    SwapEffects(usize, usize),
    StepBar(Bar, i32, Step),
    /// To a height from 0 to 1.
    SetBar(Bar, f32),
    RemoveBar(Bar),
    RemoveRoute(usize),
    /// In a scene these two step through the set list's edits.
    Undo,
    Redo,
    /// Swaps between the edited sound and the saved one.
    Compare,
    Revert,
    Mutate,
}

impl App {
    /// The names that a parameter steps through, if it is text.
    pub fn options(&self, param: Param) -> Vec<String> {
        match param.kind() {
            Kind::Text(Text::Wave) => {
                let has_own = !self.editor.edited().is_default(Osc::Harmonics.of(param.instance()));
                self.presets.waves().iter().cloned().chain(has_own.then(|| HARMONICS_WAVE.into())).collect()
            }
            Kind::Text(Text::Preset) => {
                let addresses = self.presets.catalog().entries.iter().map(|entry| entry.address(&self.folder));
                std::iter::once(String::new()).chain(addresses).collect()
            }
            Kind::Text(Text::SampleFile) => self.presets.sample_files().to_vec(),
            Kind::Text(Text::SamplePreset) => self.tables.samples.siblings.clone(),
            _ => Vec::new(),
        }
    }

    pub fn appearance(&self, param: Param) -> Appearance {
        let slider = Slider { patch: self.patch(), tables: &self.tables, param, instance: param.instance() };
        owner_of(param).map_or(Appearance::Usual, |kind| (describe(kind).appearance)(&slider))
    }

    /// The playing instrument's keyswitches as the keys that a player presses, each with whether it holds.
    pub fn keyswitches(&self) -> impl Iterator<Item = (i32, bool)> {
        let (samples, values) = (&self.tables.samples, &self.patch().values);
        let octaves = values[Voice::Octave] + self.zone().map_or(0.0, |zone| zone.settings[ZoneSetting::Octave]);
        let (held, switches) = (
            samples.switch(values[Sample::Switch] as u8),
            samples.lone().into_iter().flat_map(|mapping| &mapping.switches),
        );
        switches.map(move |switch| (i32::from(switch.number) - 12 * octaves as i32, Some(switch.number) == held))
    }

    pub(super) fn edit(&mut self, edit: Edit) -> Result<()> {
        match edit {
            Edit::Step(param, direction, _) if let Appearance::OneOf(names, held) = self.appearance(param) => {
                self.tables.samples.forget_pressed_switch();
                let next = held.map_or(0, |held| wrap(held, direction as isize, names.len()));
                self.edit_param(param, |patch| {
                    patch.values[param] = param.kind().at(param.kind().position(next as f32 + 1.0));
                });
            }
            Edit::Type(param, typed) => {
                let mut patch = self.editor.edited().clone();
                self.out.warn_of_all(patch.set(param, &typed)?);
                self.replace_patch(patch);
            }
            Edit::Step(param, direction, step) => {
                let options = self.options(param);
                self.edit_param(param, |patch| adjust(patch, param, &options, direction, step));
            }
            Edit::Slide(param, position) => {
                let options = self.options(param);
                self.edit_param(param, |patch| slide(patch, param, &options, position));
            }
            Edit::Reset(param) => self.edit_param(param, |patch| patch.reset(param)),
            Edit::SwapEffects(one, other) => self.edit_param(Effects::Order.into(), |patch| {
                let mut order = patch.patterns().order;
                let last = order.0.len() - 1;
                order.0.swap(one.min(last), other.min(last));
                patch.set_text(Effects::Order, &order.to_string());
            }),
            Edit::StepBar(bar, direction, step) => {
                self.edit_param(bar.chart.param(), |patch| bar.step(patch, direction, step));
            }
            Edit::SetBar(bar, height) => self.edit_param(bar.chart.param(), |patch| bar.set(patch, height)),
            Edit::RemoveBar(bar) => self.edit_param(bar.chart.param(), |patch| bar.remove(patch)),
            Edit::RemoveRoute(route) => {
                let mut patch = self.editor.edited().clone();
                routes::clear(&mut patch, route);
                self.replace_patch(patch);
            }
            Edit::Undo | Edit::Redo if self.scene().is_some() => self.step_list_back(edit == Edit::Redo),
            Edit::Undo | Edit::Redo => {
                if !self.with_editor(|editor| editor.step_back(edit == Edit::Redo)) {
                    self.out.inform(if edit == Edit::Redo { "Nothing to redo" } else { "Nothing to undo" });
                }
            }
            Edit::Compare | Edit::Revert if !self.editor.is_modified() => {
                self.out.inform("This is the sound as it was saved");
            }
            Edit::Compare => self.with_editor(Editor::toggle_compare),
            Edit::Revert => self.replace_patch(self.editor.unedited()),
            Edit::Mutate => {
                let mutant = mutate::mutate(self.editor.edited(), &mut self.random);
                self.replace_patch(mutant);
                self.out.say(Level::Info, "Mutated", Advice::UndoMutation);
            }
        }
        Ok(())
    }

    /// As one step of undo.
    pub(super) fn replace_patch(&mut self, patch: Patch) {
        self.with_editor(|editor| editor.edit(patch, None));
    }

    /// Changes that follow closely on one parameter are undone as one.
    pub(super) fn edit_param(&mut self, param: Param, change: impl FnOnce(&mut Patch)) {
        let (mut patch, gesture) = (self.editor.edited().clone(), Some((param, self.now)));
        change(&mut patch);
        patch.follow_sample_file(self.editor.edited());
        // A knob can be turned while a choice is being tried, and must not end that.
        let mut previewed = self.editor.previewed().cloned();
        previewed.iter_mut().for_each(|previewed| previewed.values[param] = patch.values[param]);
        self.with_editor(|editor| {
            editor.edit(patch, gesture);
            editor.preview(previewed);
        });
    }

    /// Lets `change` work on the editor, then sends the engine whatever differs.
    fn with_editor<T>(&mut self, change: impl FnOnce(&mut Editor) -> T) -> T {
        let before = self.patch().clone();
        let outcome = change(&mut self.editor);
        let (after, base) = (self.patch().clone(), self.entry().base().map(PathBuf::from));
        if after.has_build_of(&before) {
            for param in Param::all().filter(|&param| after.values[param] != before.values[param]) {
                self.out.sound(SoundChange::Set(param, after.values[param]));
            }
            if !after.has_sources_of(&before) {
                self.out.sound(SoundChange::Waves(Box::new(after), base));
            }
        } else if self.scene().is_some() {
            self.try_zone(self.zone_with(&after));
        } else {
            self.out.sound(SoundChange::Load(Box::new(after), base));
        }
        self.keep_edits();
        outcome
    }

    /// A zone's edits go into the set list, and a lone preset's into its draft.
    pub(super) fn keep_edits(&mut self) {
        if self.scene().is_some() {
            return self.keep_in_zone();
        }
        let draft = self.editor.is_modified().then(|| self.editor.edited().clone());
        self.presets.set_draft(self.editor.entry().address(&self.folder), draft, &mut self.out);
    }

    pub(super) fn set_tapped_tempo(&mut self, bpm: f32) {
        let param = Param::from(Tempo::Bpm);
        let bpm = param.kind().at(param.kind().position(bpm));
        if self.scene().is_some() {
            self.set_scene_tempo(bpm);
        } else {
            self.edit_param(param, |patch| patch.values[param] = bpm);
        }
        self.out.hint(format!("Tempo {}", param.kind().display(bpm)));
    }

    /// A controller that is mapped to a wave has moved.
    pub(super) fn browse_waves(&mut self, zone: usize, param: Param, motion: Motion) {
        let options = self.options(param);
        let change = |patch: &mut Patch| match motion {
            Motion::To(position) => slide(patch, param, &options, position),
            Motion::By(0) | Motion::Press(false) => {}
            Motion::By(steps) => adjust(patch, param, &options, steps, Step::Coarse),
            Motion::Press(true) => adjust(patch, param, &options, 1, Step::Coarse),
        };
        if self.scene().is_none() {
            self.edit_param(param, change);
        } else if let Some(mut patch) = self.moved_patch(zone) {
            change(&mut patch);
            self.note_move(zone, param, &patch);
            self.send_to_zone(zone, param, &patch);
        }
    }
}

fn adjust(patch: &mut Patch, param: Param, options: &[String], direction: i32, step: Step) {
    patch.values[param] = param.kind().step(patch.values[param], direction, step);
    let current = options.iter().position(|option| option.eq_ignore_ascii_case(patch.text(param)));
    // With none named, a font plays its first.
    let current = current.or((param == Sample::Preset.into()).then_some(0));
    if let Some(next) = options.get(current.map_or(0, |index| wrap(index, direction as isize, options.len()))) {
        patch.set_text(param, next);
    }
}

fn slide(patch: &mut Patch, param: Param, options: &[String], position: f32) {
    patch.values[param] = param.kind().at(position);
    if let Some(last) = options.len().checked_sub(1) {
        patch.set_text(param, &options[((position * last as f32).round() as usize).min(last)]);
    }
}
