//! Questions and text entry. No key plays a note while one is open.

use super::App;
use crate::devices::keys::{KeyCode, Stroke};
use crate::library::entry::Entry;
use crate::patch::{Kind, Param};
use crate::text::printable;

const LONGEST_TEXT: usize = 1000;

#[derive(Clone, Debug, PartialEq)]
pub enum Purpose {
    /// With the preset to go back to if it is cancelled.
    Search(Entry),
    Value(Param),
    SaveAs,
    Rename,
    /// These two are answered with yes or no.
    Overwrite(Entry),
    Delete,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Dialog {
    pub purpose: Purpose,
    pub text: String,
    /// The text is a suggestion, which the first character typed replaces.
    pub suggested: bool,
    pub error: Option<String>,
}

impl Dialog {
    pub fn is_question(&self) -> bool {
        matches!(self.purpose, Purpose::Overwrite(_) | Purpose::Delete)
    }

    pub fn is_search(&self) -> bool {
        matches!(self.purpose, Purpose::Search(_))
    }

    fn insert(&mut self, text: &str) {
        if std::mem::take(&mut self.suggested) {
            self.text.clear();
        }
        self.text = self.text.chars().chain(printable(text).chars()).take(LONGEST_TEXT).collect();
    }
}

impl App {
    pub(super) fn open(&mut self, purpose: Purpose, text: &str) {
        self.let_go(self.now, |_| true);
        self.dialog = Some(Dialog { purpose, text: printable(text), suggested: !text.is_empty(), error: None });
    }

    pub(super) fn close_dialog(&mut self) {
        if self.dialog.take().is_some_and(|dialog| dialog.is_search()) {
            self.browser.query.clear();
            self.refilter();
        }
    }

    pub(super) fn paste(&mut self, text: &str) {
        if let Some(dialog) = self.dialog.as_mut().filter(|dialog| !dialog.is_question()) {
            dialog.insert(text.trim_matches(['\r', '\n']).lines().next().unwrap_or_default());
            self.search();
        }
    }

    pub(super) fn type_in_dialog(&mut self, stroke: Stroke) {
        let Some(dialog) = &mut self.dialog else { return };
        dialog.error = None;
        match (stroke.code, stroke.ctrl) {
            (KeyCode::Enter, _) if !stroke.repeat => return self.submit(),
            (KeyCode::Char('y' | 'Y'), false) if dialog.is_question() && !stroke.repeat => return self.submit(),
            (KeyCode::Char('n' | 'N'), false) if dialog.is_question() && !stroke.repeat => return self.close_dialog(),
            _ if dialog.is_question() => {}
            (KeyCode::Up | KeyCode::Down, _) if dialog.is_search() => {
                return self.choose(self.browser.neighbour(if stroke.code == KeyCode::Up { -1 } else { 1 }).cloned());
            }
            (KeyCode::Char('u' | 'w'), true) | (KeyCode::Delete, _) => dialog.text.clear(),
            (KeyCode::Backspace, _) | (KeyCode::Char('h'), true) => {
                dialog.suggested = false;
                dialog.text.pop();
            }
            (KeyCode::Right | KeyCode::End, _) => dialog.suggested = false,
            (KeyCode::Char(character), false) => dialog.insert(&character.to_string()),
            _ => {}
        }
        self.search();
    }

    /// Follows the text of a search, and plays the best match. Returns whether a search is open.
    pub(super) fn search(&mut self) -> bool {
        let Some(Dialog { purpose: Purpose::Search(_), text, .. }) = &self.dialog else { return false };
        // A match that was chosen with the arrows stays until the text changes.
        let keeps_choice = self.browser.query == *text && self.browser.selected > Some(0);
        self.browser.query.clone_from(text);
        self.refilter();
        let next =
            if self.browser.is_ranked() && !keeps_choice { self.browser.get(0) } else { self.browser.neighbour(0) };
        self.choose(next.cloned());
        true
    }

    fn submit(&mut self) {
        let Some(dialog) = self.dialog.clone() else { return };
        self.close_dialog();
        let text = dialog.text.trim();
        let outcome = match &dialog.purpose {
            Purpose::Search(_) => Ok(()),
            // What is shown is rounded, so taking it untouched would change the value.
            Purpose::Value(_) if dialog.suggested => Ok(()),
            Purpose::Value(param) => self.enter_value(*param, text),
            Purpose::SaveAs => self.save_as(text),
            Purpose::Rename => self.rename(text),
            Purpose::Overwrite(target) => self.save(&target.name, target.path.as_deref()),
            Purpose::Delete => self.delete(),
        };
        match outcome {
            Err(error) if dialog.is_question() => self.warn(format!("{error:#}")),
            Err(error) => self.dialog = Some(Dialog { error: Some(printable(&format!("{error:#}"))), ..dialog }),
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
