//! What the views have in common: pages of rows, forms and menus, and what each asks for when it is done.

use std::path::PathBuf;
use std::rc::Rc;

use anyhow::Result;
use ratatui::layout::Rect;

use super::context::Context;
use super::keyboard::bindings::Action;
use super::page::{Cursor, Page};
use super::widgets::field::Field;
use super::widgets::pen::Pen;
use crate::app::{App, Choice, FileKind, Request, Subject};
use crate::choice::wrap;
use crate::formats::mappings::Target;
use crate::patch::{Param, Step};
use crate::search::{self, Terms};

/// What the screen does after a view has had its turn.
#[derive(Clone)]
pub enum Next {
    Stay,
    Form(Rc<dyn Form>),
    Menu(Rc<dyn Menu>),
    Page(Page),
    /// Goes to a row, and selects it.
    Row(Cursor),
    /// The selected row has moved to this place.
    Follow(usize),
    /// Goes to a parameter's slider.
    Param(Param),
    /// For the selected row.
    Act(Act),
    Command(Action),
    Request(Request),
    Inform(String),
    Warn(Vec<String>),
}

impl Next {
    pub fn form(form: impl Form + 'static) -> Self {
        Self::Form(Rc::new(form))
    }

    pub fn menu(menu: impl Menu + 'static) -> Self {
        Self::Menu(Rc::new(menu))
    }

    /// Makes a request that nothing follows.
    pub fn after(app: &mut App, request: impl Into<Request>) -> Result<Self> {
        app.request(request).map(|()| Self::Stay)
    }
}

/// What the keys or the mouse do to a row.
#[derive(Clone, Debug, PartialEq)]
pub enum Act {
    Select,
    Adjust(i32, Step),
    /// To a position from 0 to 1.
    Slide(f32),
    Reset,
    Open,
    /// What was picked from the menu that the row had opened.
    Take(String),
}

/// Keys and what they do, the most needed first.
pub type Hints = Vec<(&'static [Action], &'static str)>;

pub const ADJUST: &[Action] = &[Action::Adjust(-1, Step::Coarse), Action::Adjust(1, Step::Coarse)];
pub const SELECT: &[Action] = &[Action::Select(-1), Action::Select(1)];

/// A view of one or more of the editor's pages.
pub trait Rows {
    /// At least one.
    fn count(&self, app: &App, page: Page) -> usize;

    fn act(&mut self, app: &mut App, at: Cursor, act: Act) -> Result<Next>;

    /// What a knob that is learned on a row would move.
    fn target(&self, _app: &App, _at: Cursor) -> Option<Target> {
        None
    }

    /// What a row is: its name, its value and its help.
    fn describe(&self, cx: &Context, at: Cursor) -> Item;

    fn hints(&self, _cx: &Context) -> Hints {
        vec![(ADJUST, "adjust"), (&[Action::Type], "open")]
    }

    fn draw(&self, cx: &Context, pen: &mut Pen, area: Rect);
}

/// Lines of text to fill in, or with none a question for yes or no. It closes when another sound plays.
pub trait Form {
    fn title(&self, app: &App) -> String;

    /// What each field begins with.
    fn texts(&self, _app: &App) -> Vec<String> {
        Vec::new()
    }

    fn label(&self, _field: usize) -> &'static str {
        ""
    }

    /// Shown under the fields, while one of them is typed in.
    fn note(&self, app: &App, field: usize) -> String;

    fn first_field(&self) -> usize {
        0
    }

    fn submit(&self, app: &mut App, fields: &[Field]) -> Result<Next>;
}

/// A list to pick from.
pub trait Menu {
    fn title(&self, app: &App) -> String;

    /// With the one that holds now.
    fn items(&self, app: &App) -> (Vec<Item>, Option<Pick>);

    /// What the app is to try each selected item as.
    fn subject(&self) -> Option<Subject> {
        None
    }

    /// The files that can be browsed for, beside the items.
    fn files(&self) -> Option<FileKind> {
        FileKind::of(&self.subject()?)
    }

    /// For an item that leads nowhere by itself.
    fn take(&self, app: &mut App, pick: &Pick) -> Result<Next> {
        self.subject().map_or(Ok(Next::Stay), |subject| Next::after(app, pick.request(subject)))
    }

    /// Whether text that matches no item is taken as it is.
    fn takes_any_text(&self) -> bool {
        false
    }

    /// Whether its answer is meant for the playing sound, and for no other.
    fn concerns_sound(&self) -> bool {
        false
    }

    /// Whether its items sound different, so that a note is worth playing on each.
    fn is_audible(&self) -> bool {
        self.subject().is_some()
    }

    /// Whether it opens over the stage view, also while that is locked.
    fn is_for_stage(&self) -> bool {
        false
    }

    /// The places of the items that match what is typed, best first.
    fn rank(&self, typed: &str, items: &[Item]) -> Vec<usize> {
        search::rank(
            typed,
            items.iter().map(|item| Terms {
                name: &item.name,
                group: &item.group,
                tags: &item.tags,
                description: &item.about,
            }),
        )
    }

    /// Whether it lies over the editor's rows, and not in the middle of the screen.
    fn covers_rows(&self) -> bool {
        true
    }
}

/// Takes a neighbour of the item that holds now, without opening the menu.
pub fn step_through(app: &mut App, menu: &dyn Menu, steps: i32) -> Result<Next> {
    let (items, current) = menu.items(app);
    let index = items.iter().position(|item| Some(&item.pick) == current.as_ref()).unwrap_or(0);
    items.get(wrap(index, steps as isize, items.len())).map_or(Ok(Next::Stay), |item| menu.take(app, &item.pick))
}

#[derive(Clone, Debug, PartialEq)]
pub enum Pick {
    /// As a person would type it.
    Value(String),
    Default,
    File(PathBuf),
    Folder(PathBuf),
}

impl Pick {
    pub fn value(&self) -> Option<String> {
        match self {
            Self::Value(value) => Some(value.clone()),
            Self::File(path) => Some(path.to_string_lossy().into_owned()),
            Self::Default | Self::Folder(_) => None,
        }
    }

    pub fn request(&self, subject: Subject) -> Request {
        let choice = Choice { subject, value: self.value() };
        if let Self::File(_) = self { Request::ChooseFile(choice) } else { Request::Choose(choice) }
    }
}

#[derive(Clone)]
pub struct Item {
    pub name: String,
    /// Shown beside the name.
    pub detail: String,
    /// Another name to be found by, such as an id.
    pub group: String,
    pub about: String,
    /// More words that find it.
    pub tags: String,
    pub pick: Pick,
    /// Where it leads, if it is no value.
    pub next: Option<Next>,
}

impl Item {
    pub fn new(name: impl AsRef<str>, pick: Pick) -> Self {
        let (detail, group, about, tags, next) = Default::default();
        Self { name: name.as_ref().into(), detail, group, about, tags, pick, next }
    }

    pub fn value(name: impl AsRef<str>) -> Self {
        Self::new(&name, Pick::Value(name.as_ref().into()))
    }

    /// A row that stands under a heading, and is found by both.
    pub fn under(heading: &str, label: &str) -> Self {
        Self::value(if heading == label { label.into() } else { format!("{heading} {}", label.to_lowercase()) })
    }

    pub fn detail(self, detail: impl Into<String>) -> Self {
        Self { detail: detail.into(), ..self }
    }

    pub fn group(self, group: impl Into<String>) -> Self {
        Self { group: group.into(), ..self }
    }

    pub fn about(self, about: impl Into<String>) -> Self {
        Self { about: about.into(), ..self }
    }

    pub fn leading_to(self, next: Next) -> Self {
        Self { next: Some(next), ..self }
    }
}
