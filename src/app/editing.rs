//! Changing the sound: choosing presets, moving sliders, and keeping the engine in step.

use std::path::PathBuf;

use super::editor::Editor;
use super::gig::Gig;
use super::{App, DiskTask, Effect, SoundChange};
use crate::choice::wrap;
use crate::devices::midi::Motion;
use crate::library::entry::Entry;
use crate::patch::{HARMONICS_WAVE, Kind, Osc, Param, Patch, Sample, Step, Text};

impl App {
    /// Plays a preset, with any edits that were left unsaved on it.
    pub(super) fn choose(&mut self, entry: Option<Entry>) {
        // A search passes over the playing preset without meaning to leave the scene.
        let leaves_scene = self.scene().is_some() && self.dialog.is_none();
        if let Some(entry) = entry.filter(|entry| *entry != self.editor.entry || leaves_scene) {
            self.play_alone(entry);
        }
    }

    pub(super) fn play_alone(&mut self, entry: Entry) {
        let patch = self.drafts.get(&entry.address(&self.folder)).unwrap_or(&entry.preset.patch).clone();
        // A program change can come while a dialog is open.
        self.withdraw_dialog();
        let was_in_scene = self.gig.as_mut().is_some_and(Gig::leave_scene);
        self.browser.select(&entry);
        if was_in_scene {
            self.mark_place();
        } else {
            self.histories.shelve(&self.editor.entry, std::mem::take(&mut self.editor.history));
        }
        let history = self.histories.take(&entry);
        self.editor = Editor::new(entry, patch, history);
        self.effects.push(Effect::Sound(SoundChange::Load(Box::new(self.patch().clone()), self.base())));
        self.follow();
    }

    pub(super) fn follow(&mut self) {
        let (address, path) = (self.editor.entry.address(&self.folder), self.editor.entry.path.clone());
        self.effects.push(Effect::Store(DiskTask::Follow { address, path, changes: self.changes }));
    }

    fn base(&self) -> Option<PathBuf> {
        self.editor.entry.base().map(PathBuf::from)
    }

    /// Lets `change` work on the editor, then sends the engine whatever differs.
    pub(super) fn with_editor<T>(&mut self, change: impl FnOnce(&mut Editor) -> T) -> T {
        let before = self.patch().clone();
        let outcome = change(&mut self.editor);
        let after = self.patch().clone();
        if after.has_build_of(&before) {
            let changed = Param::all().filter(|&param| after.values[param] != before.values[param]);
            self.effects.extend(changed.map(|param| Effect::Sound(SoundChange::Set(param, after.values[param]))));
            if !after.has_sources_of(&before) {
                self.effects.push(Effect::Sound(SoundChange::Waves(Box::new(after), self.base())));
            }
        } else if self.scene().is_some() {
            self.try_in_zone(&after);
        } else {
            self.effects.push(Effect::Sound(SoundChange::Load(Box::new(after), self.base())));
        }
        self.keep_draft();
        outcome
    }

    pub(super) fn keep_draft(&mut self) {
        if self.scene().is_some() {
            return self.keep_in_zone();
        }
        let draft = self.editor.is_modified().then(|| self.editor.edited().clone());
        self.set_draft(self.editor.entry.address(&self.folder), draft);
    }

    pub(super) fn set_draft(&mut self, address: String, draft: Option<Patch>) {
        if self.drafts.get(&address) != draft.as_ref() {
            match &draft {
                Some(patch) => self.drafts.insert(address.clone(), patch.clone()),
                None => self.drafts.remove(&address),
            };
            self.effects.push(Effect::Store(DiskTask::Draft { address, patch: draft.map(Box::new) }));
        }
    }

    /// Changes one parameter of the edited patch.
    pub(super) fn edit(&mut self, param: Param, change: impl FnOnce(&mut Patch)) {
        let (mut patch, gesture) = (self.editor.edited().clone(), Some((param, self.now)));
        change(&mut patch);
        patch.follow_sample_file(self.editor.edited());
        // A knob can be turned while a list is open, and must not end what is being tried.
        let mut previewed = self.editor.previewed().cloned();
        previewed.iter_mut().for_each(|previewed| previewed.values[param] = patch.values[param]);
        self.with_editor(|editor| {
            editor.edit(patch, gesture);
            editor.preview(previewed);
        });
    }

    /// A mapped knob has moved, and the engine has the value already.
    pub(super) fn follow_knob(&mut self, zone: usize, param: Param, value: f32) {
        if self.scene().is_some() {
            let mut moved = Patch::default();
            moved.values[param] = value;
            return self.note_move(zone, param, &moved);
        }
        let first_new = self.effects.len();
        self.edit(param, |patch| patch.values[param] = value);
        // Sent back, it would arrive late and undo the knob's next move.
        let echo = Effect::Sound(SoundChange::Set(param, value));
        self.effects.extract_if(first_new.., |effect| *effect == echo).for_each(drop);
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
            self.edit(param, change);
        } else if let Some(mut patch) = self.moved_patch(zone) {
            change(&mut patch);
            self.note_move(zone, param, &patch);
            self.send_to_zone(zone, param, &patch);
        }
    }

    pub(super) fn adjust(&mut self, param: Param, direction: i32, step: Step) {
        let options = self.options(param);
        self.edit(param, |patch| adjust(patch, param, &options, direction, step));
    }

    /// Puts a slider, or a list of waves, at a position from 0 to 1.
    pub(super) fn slide(&mut self, param: Param, position: f32) {
        let options = self.options(param);
        self.edit(param, |patch| slide(patch, param, &options, position));
    }

    /// The names that the arrows step through, for a parameter that is text.
    pub(super) fn options(&self, param: Param) -> Vec<String> {
        match param.kind() {
            Kind::Text(Text::Wave) => {
                let has_own = !self.editor.edited().is_default(Osc::Harmonics.of(param.instance()));
                self.waves.iter().cloned().chain(has_own.then(|| HARMONICS_WAVE.into())).collect()
            }
            Kind::Text(Text::Preset) => {
                let addresses = self.browser.catalog.entries.iter().map(|entry| entry.address(&self.folder));
                std::iter::once(String::new()).chain(addresses).collect()
            }
            Kind::Text(Text::SampleFile) => self.sample_files.clone(),
            Kind::Text(Text::SamplePreset) => self.tables.samples.siblings.clone(),
            _ => Vec::new(),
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
