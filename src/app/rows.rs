//! The rows of the editor's pages: which is selected, and what the keys do to it.

use super::bars::Bar;
use super::dialog::Purpose;
use super::pages::{Card, Page};
use super::picker::Subject;
use super::setup::Setting;
use super::{App, Effect, Focus, View, idle};
use crate::choice::{Choice, wrap};
use crate::patch::{Kind, Osc, Param, ROUTES, Route, Step, Text};

#[derive(Clone, Debug, PartialEq)]
pub enum Row {
    Param(Param),
    Route(usize),
    Bar(Bar),
    Setting(Setting),
}

impl Row {
    /// What its slider moves.
    pub fn param(&self) -> Option<Param> {
        match *self {
            Self::Param(param) => Some(param),
            Self::Route(route) => Some(Route::Amount.of(route)),
            Self::Bar(_) | Self::Setting(_) => None,
        }
    }
}

impl App {
    pub fn cards(&self) -> Vec<Card> {
        self.page.cards(self.patch(), &self.tables)
    }

    /// Why a parameter does nothing to the playing sound.
    pub fn idle(&self, param: Param) -> Option<&'static str> {
        idle::reason(self.patch(), &self.tables, param)
    }

    /// Never empty.
    pub fn rows(&self) -> Vec<Row> {
        match self.page {
            Page::Setup => self.settings_rows().into_iter().map(Row::Setting).collect(),
            Page::Routes => (0..ROUTES).map(Row::Route).collect(),
            Page::Harmonics => Bar::all().map(Row::Bar).collect(),
            _ => self.cards().into_iter().flat_map(|card| card.params).map(Row::Param).collect(),
        }
    }

    /// The selected row's place on its page.
    pub fn cursor(&self) -> usize {
        // Rows come and go on Main and Setup.
        self.cursors[self.page.index()].min(self.rows().len() - 1)
    }

    pub fn row(&self) -> Row {
        self.rows().swap_remove(self.cursor())
    }

    pub(super) fn select_row(&mut self, place: usize) {
        self.open_route.take_if(|_| place != self.cursors[self.page.index()]);
        self.focus = Focus::Editor;
        self.cursors[self.page.index()] = place;
    }

    pub(super) fn move_cursor(&mut self, steps: i32) {
        self.select_row(wrap(self.cursor(), steps as isize, self.rows().len()));
    }

    pub(super) fn show_page(&mut self, page: Page) {
        (self.page, self.focus, self.view, self.open_route) = (page, Focus::Editor, View::Panels, None);
        if page == Page::Setup {
            self.effects.push(Effect::ListOutputs);
        }
    }

    pub(super) fn show_row(&mut self, page: Page, row: &Row) {
        self.show_page(page);
        self.select_row(self.rows().iter().position(|other| other == row).unwrap_or(0));
    }

    pub(super) fn show_param(&mut self, param: Param) {
        let (page, _) = Page::home_of(param);
        self.show_row(page, &if page == Page::Routes { Row::Route(param.instance()) } else { Row::Param(param) });
        // The arrows move only a route's amount.
        if self.row().param() != Some(param) {
            self.ask_for(param);
        }
    }

    /// The row that the keys edit: a route that was just made on a slider stands in for that slider.
    pub fn edited_row(&self) -> Row {
        self.routing().map_or_else(|| self.row(), Row::Route)
    }

    pub(super) fn adjust_row(&mut self, direction: i32, step: Step) {
        match self.edited_row() {
            Row::Param(param) => self.adjust(param, direction, step),
            Row::Route(route) => self.adjust(Route::Amount.of(route), direction, step),
            Row::Bar(bar) => self.adjust_bar(bar, direction, step),
            Row::Setting(setting) => self.adjust_setting(&setting, direction, step),
        }
    }

    pub(super) fn reset_row(&mut self) {
        match self.edited_row() {
            Row::Param(param) => self.edit(param, |patch| patch.reset(param)),
            Row::Route(route) => self.remove_route(route),
            Row::Bar(bar) => self.set_bar(bar, 0.0),
            Row::Setting(setting) => self.reset_setting(&setting),
        }
    }

    /// Opens the list or the text box that gives the row its value.
    pub(super) fn open_row(&mut self) {
        match self.row() {
            _ if self.routing().is_some() => self.open_route = None,
            Row::Param(param) => self.ask_for(param),
            Row::Route(route) => self.ask_about_route(route),
            Row::Bar(bar) => self.ask_for(Osc::Harmonics.of(bar.osc)),
            Row::Setting(setting) if setting.is_list() => self.open_picker(Subject::Setting(setting)),
            Row::Setting(setting) => self.adjust_setting(&setting, 1, Step::Coarse),
        }
    }

    pub(super) fn ask_for(&mut self, param: Param) {
        match param.kind() {
            Kind::Choice(_) | Kind::Target | Kind::Text(Text::Wave | Text::Preset) => {
                self.open_picker(Subject::Param(param));
            }
            _ => self.open(Purpose::Value(param), &[&self.editor.edited().display(param)]),
        }
    }
}
