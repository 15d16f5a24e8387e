//! Questions, text entry and lists. The computer's keys start no note while one is open.

use super::App;
use super::field::Field;
use super::panel::Form;
use super::picker::Picker;
use super::preset_files::Details;
use crate::choice::wrap;
use crate::devices::keys::{KeyCode, Stroke};
use crate::library::entry::Entry;
use crate::patch::{Kind, Param};
use crate::text::printable;

#[derive(Debug)]
pub enum Purpose {
    /// With the preset to go back to if it is cancelled, or the scene.
    Search(Entry, Option<usize>),
    Value(Param),
    Pick(Box<Picker>),
    Form(Form),
    /// These two have a field for each of a preset's details.
    SaveAs,
    Rename,
    /// These have no field, and are answered with yes or no.
    Overwrite(Entry, Details),
    /// With the set lists that use the preset.
    Delete(Vec<String>),
    DeleteList,
}

#[derive(Debug)]
pub struct Dialog {
    pub purpose: Purpose,
    pub fields: Vec<Field>,
    /// The field that is typed in.
    pub focus: usize,
    pub error: Option<String>,
}

impl Dialog {
    pub fn new(purpose: Purpose, texts: &[&str]) -> Self {
        Self { purpose, fields: texts.iter().copied().map(Field::new).collect(), focus: 0, error: None }
    }

    pub fn is_question(&self) -> bool {
        self.fields.is_empty()
    }

    pub fn is_search(&self) -> bool {
        matches!(self.purpose, Purpose::Search(..))
    }

    /// Whether its answer is meant for the playing preset, and for no other.
    pub fn concerns_preset(&self) -> bool {
        match &self.purpose {
            Purpose::Search(..) => false,
            Purpose::Pick(picker) => picker.subject.concerns_preset(),
            _ => true,
        }
    }

    /// Of the first field.
    pub fn text(&self) -> &str {
        self.fields.first().map_or("", Field::text)
    }

    pub fn refuse(&mut self, error: &anyhow::Error) {
        self.error = Some(printable(&format!("{error:#}")));
    }
}

impl App {
    pub(super) fn open(&mut self, purpose: Purpose, texts: &[&str]) {
        self.let_go(self.now, |_| true);
        self.dialog = Some(Dialog::new(purpose, texts));
    }

    /// Takes back whatever was only being tried.
    pub(super) fn close_dialog(&mut self) -> Option<Dialog> {
        let dialog = self.dialog.take()?;
        match &dialog.purpose {
            Purpose::Search(..) => {
                self.browser.query.clear();
                self.refilter();
            }
            Purpose::Pick(picker) => self.end_preview(picker),
            _ => {}
        }
        Some(dialog)
    }

    pub(super) fn paste(&mut self, text: &str) {
        if let Some(field) = self.dialog.as_mut().and_then(|dialog| dialog.fields.get_mut(dialog.focus)) {
            field.insert(text.trim_matches(['\r', '\n']).lines().next().unwrap_or_default());
            self.follow_text();
        }
    }

    pub(super) fn type_in_dialog(&mut self, stroke: Stroke) {
        if self.steer_picker(stroke) {
            return;
        }
        let Some(dialog) = &mut self.dialog else { return };
        dialog.error = None;
        let steps = if matches!(stroke.code, KeyCode::Up | KeyCode::BackTab) { -1 } else { 1 };
        match (stroke.code, stroke.ctrl) {
            (KeyCode::Enter, _) if !stroke.repeat => self.submit(),
            (KeyCode::Char('y' | 'Y'), false) if dialog.is_question() && !stroke.repeat => self.submit(),
            (KeyCode::Char('n' | 'N'), false) if dialog.is_question() && !stroke.repeat => _ = self.close_dialog(),
            _ if dialog.is_question() => {}
            (KeyCode::Up | KeyCode::Down, _) if dialog.is_search() => {
                self.choose(self.browser.neighbour(steps).cloned());
            }
            (KeyCode::Up | KeyCode::Down | KeyCode::Tab | KeyCode::BackTab, _) => {
                dialog.focus = wrap(dialog.focus, steps as isize, dialog.fields.len());
            }
            _ => {
                dialog.fields[dialog.focus].take(stroke);
                self.follow_text();
            }
        }
    }

    fn follow_text(&mut self) {
        self.search();
        self.filter_picker();
    }

    /// Follows the text of a search, and plays the best match. Returns whether a search is open.
    pub(super) fn search(&mut self) -> bool {
        let Some(text) = self.dialog.as_ref().filter(|dialog| dialog.is_search()).map(Dialog::text) else {
            return false;
        };
        // A match that was chosen with the arrows stays until the text changes.
        let keeps_choice = self.browser.query == text && self.browser.selected > Some(0);
        text.clone_into(&mut self.browser.query);
        self.refilter();
        let next =
            if self.browser.is_ranked() && !keeps_choice { self.browser.get(0) } else { self.browser.neighbour(0) };
        self.choose(next.cloned());
        true
    }

    fn submit(&mut self) {
        let Some(mut dialog) = self.close_dialog() else { return };
        let outcome = match &dialog.purpose {
            Purpose::Search(..) | Purpose::Pick(_) => Ok(()),
            // What is shown is rounded, so taking it untouched would change the value.
            Purpose::Value(_) if dialog.fields[0].suggested => Ok(()),
            Purpose::Value(param) => self.enter_value(*param, dialog.text().trim()),
            Purpose::SaveAs => self.save_as(self.typed_details(&dialog)),
            Purpose::Rename => {
                self.change_details(&self.typed_details(&dialog)).and_then(|()| self.change_number(&dialog.fields[3]))
            }
            Purpose::Overwrite(target, details) => self.save(details, target.path.as_deref()),
            Purpose::Delete(_) => self.delete(),
            Purpose::DeleteList => self.delete_list(),
            Purpose::Form(form) => self.submit_form(*form, &dialog),
        };
        match outcome {
            Err(error) if dialog.is_question() => self.warn(format!("{error:#}")),
            Err(error) => {
                dialog.refuse(&error);
                self.dialog = Some(dialog);
            }
            Ok(()) => {}
        }
    }

    fn enter_value(&mut self, param: Param, text: &str) -> anyhow::Result<()> {
        let mut patch = self.editor.edited().clone();
        let typed = match param.kind() {
            Kind::Number(scale) | Kind::Whole(scale) => scale.with_shown_unit(text, patch.values[param]),
            _ => text.to_owned(),
        };
        if let Some(warning) = patch.set(param, &typed)? {
            self.warn(warning);
        }
        self.with_editor(|editor| editor.edit(patch, None));
        Ok(())
    }
}
