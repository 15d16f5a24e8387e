//! The one picker for every menu. It filters as you type, and what is selected is heard.

mod drawing;

use std::path::{Path, PathBuf, is_separator};
use std::rc::Rc;

use super::{folders, refusal};
use crate::app::{App, Choice, Request};
use crate::choice::wrap;
use crate::devices::keys::{KeyCode, Stroke};

use crate::tui::next::{Item, Menu, Next, Pick};
use crate::tui::widgets::field::Field;

const PAGE_ROWS: isize = 10;

pub struct Picker {
    menu: Rc<dyn Menu>,
    field: Field,
    error: Option<String>,
    /// Where browsing begins, and whether that folder is on show.
    browsed: PathBuf,
    is_browsing: bool,
    items: Vec<Item>,
    /// What held when the picker opened.
    current: Option<Pick>,
    /// The text that was last filtered by.
    query: String,
    /// Indices of the items that match, best first.
    shown: Vec<usize>,
    selected: usize,
    has_tried_another: bool,
}

impl Picker {
    pub fn new(app: &App, menu: Rc<dyn Menu>, browsed: PathBuf) -> Self {
        let (field, error, is_browsing, items, current, query, shown, selected, has_tried_another) = Default::default();
        let mut picker = Self {
            menu,
            field,
            error,
            browsed,
            is_browsing,
            items,
            current,
            query,
            shown,
            selected,
            has_tried_another,
        };
        picker.current = picker.list(app);
        picker.filter(picker.current.clone().as_ref());
        picker
    }

    pub fn menu(&self) -> &dyn Menu {
        &*self.menu
    }

    pub fn browsed(&self) -> &Path {
        &self.browsed
    }

    /// The folder on show, while files are browsed.
    pub fn folder(&self) -> Option<&Path> {
        self.is_browsing.then_some(&self.browsed)
    }

    pub fn selected_item(&self) -> Option<&Item> {
        self.get(self.selected)
    }

    /// Whether an item has been tried since this was last asked.
    pub fn has_tried_another(&mut self) -> bool {
        std::mem::take(&mut self.has_tried_another)
    }

    /// Lists anew what may have come or gone: devices, waves and presets.
    pub fn refresh(&mut self, app: &App) {
        if !self.is_browsing && self.menu.covers_rows() {
            let wanted = self.pick();
            self.list(app);
            self.filter(wanted.as_ref());
        }
    }

    /// Returns what comes next, once the picker is to close.
    pub fn press(&mut self, app: &mut App, stroke: Stroke) -> Option<Next> {
        match stroke.code {
            KeyCode::Up => self.select(app, wrap(self.selected, -1, self.shown.len())),
            KeyCode::Down => self.select(app, wrap(self.selected, 1, self.shown.len())),
            KeyCode::PageUp => self.scroll(app, -PAGE_ROWS),
            KeyCode::PageDown => self.scroll(app, PAGE_ROWS),
            KeyCode::Enter if stroke.repeat => {}
            KeyCode::Enter => return self.take_selected(app),
            KeyCode::Backspace if self.is_browsing && self.field.text().is_empty() && !stroke.repeat => {
                let above = self.browsed.parent().unwrap_or(&self.browsed).to_owned();
                self.browse(app, above);
            }
            _ => {
                self.error = None;
                self.field.take(stroke);
                self.follow_text(app);
            }
        }
        None
    }

    #[cfg(test)]
    pub fn error(&self) -> Option<&str> {
        self.error.as_deref()
    }

    pub fn paste(&mut self, app: &mut App, text: &str) {
        self.field.insert(text);
        self.follow_text(app);
    }

    pub fn click(&mut self, app: &mut App, place: usize) -> Option<Next> {
        if place == self.selected {
            return self.take_selected(app);
        }
        self.select(app, place);
        None
    }

    pub fn scroll(&mut self, app: &mut App, steps: isize) {
        self.select(app, self.selected.saturating_add_signed(steps));
    }

    fn get(&self, place: usize) -> Option<&Item> {
        self.items.get(*self.shown.get(place)?)
    }

    fn pick(&self) -> Option<Pick> {
        self.selected_item().map(|item| item.pick.clone())
    }

    /// Takes the menu's items. Returns the one that holds now.
    fn list(&mut self, app: &App) -> Option<Pick> {
        let current;
        (self.items, current) = self.menu.items(app);
        // A value that no list has, such as a path, must be there to be kept.
        if let Some(Pick::Value(value)) = &current
            && !self.items.iter().any(|item| Some(&item.pick) == current.as_ref())
        {
            self.items.insert(0, Item::value(value));
        }
        if self.menu.files().is_some() {
            let about = "Look for a file in any folder; typing or pasting a path does so too";
            self.items.push(Item::new("Browse…", Pick::Folder(self.browsed.clone())).about(about));
        }
        current
    }

    /// Selects `wanted` if it is shown, and else the best match.
    fn filter(&mut self, wanted: Option<&Pick>) {
        self.shown = self.menu.rank(&self.query, &self.items);
        self.selected = self.shown.iter().position(|&index| Some(&self.items[index].pick) == wanted).unwrap_or(0);
    }

    fn follow_text(&mut self, app: &mut App) {
        self.walk_typed_path(app);
        if self.query != self.field.text() {
            self.field.text().clone_into(&mut self.query);
            self.filter(self.current.clone().filter(|_| self.query.trim().is_empty()).as_ref());
            self.try_selected(app);
        }
    }

    fn select(&mut self, app: &mut App, place: usize) {
        self.selected = place.min(self.shown.len().saturating_sub(1));
        self.try_selected(app);
    }

    fn try_selected(&mut self, app: &mut App) {
        self.error = None;
        let Some(subject) = self.menu.subject() else { return };
        let pick = self.pick().filter(|pick| !matches!(pick, Pick::Folder(_)));
        let request =
            pick.as_ref().map_or(Request::StopTrying, |pick| Request::Try(Choice { subject, value: pick.value() }));
        self.error = app.request(request).err().as_ref().map(refusal);
        self.has_tried_another = pick.is_some() && self.error.is_none();
    }

    /// With no match, the text itself is taken, so that a refusal can say what is wrong with it.
    fn take_selected(&mut self, app: &mut App) -> Option<Next> {
        let typed = self.field.text().trim();
        let pick = match self.selected_item() {
            Some(Item { next: Some(next), .. }) => return Some(next.clone()),
            Some(item) => item.pick.clone(),
            None if self.is_browsing => Pick::File(self.browsed.join(typed)),
            None if self.menu.takes_any_text() => Pick::Value(typed.into()),
            None => return None,
        };
        if let Pick::Folder(folder) = pick {
            self.browse(app, folder);
            return None;
        }
        self.menu.take(app, &pick).map_err(|error| self.error = Some(refusal(&error))).ok()
    }

    fn browse(&mut self, app: &mut App, folder: PathBuf) {
        let Some(kind) = self.menu.files() else { return };
        match folders::list(&folder, kind) {
            Ok(items) => {
                // Going up lands on the folder that was left.
                let left =
                    self.folder().filter(|left| left.parent() == Some(&folder)).map(|left| Pick::Folder(left.into()));
                (self.items, self.query, self.field) = (items, String::new(), Field::default());
                (self.browsed, self.is_browsing) = (folder, true);
                self.filter(left.as_ref());
                self.try_selected(app);
            }
            Err(error) => self.error = Some(refusal(&error)),
        }
    }

    /// Goes into the folder that the text names, and leaves the rest of it as the filter.
    fn walk_typed_path(&mut self, app: &mut App) {
        // Terminals quote a file that is dropped on them.
        let text = self.field.text().trim().trim_matches(['"', '\'']).to_owned();
        let Some(cut) = text.rfind(is_separator).filter(|_| self.menu.files().is_some()) else { return };
        let base = self.folder().map(PathBuf::from).or_else(|| std::env::current_dir().ok()).unwrap_or_default();
        let folder = folders::resolve(&base, &text[..=cut]);
        if folder.is_dir() {
            self.browse(app, folder);
            if self.field.text().is_empty() {
                self.field.insert(&text[cut + 1..]);
            }
        }
    }
}
