//! The rows of the editor's pages: which is selected, and what the keys do to it.

use super::bars::{BARS, Bar, Chart};
use super::dialog::Purpose;
use super::pages::{Card, Page};
use super::panel::PanelRow;
use super::picker::Subject;
use super::setup::Setting;
use super::{App, Effect, Focus, View};
use crate::choice::{Choice, wrap};
use crate::engine::idle;
use crate::formats::mappings::Target;
use crate::patch::{EffectKind, Effects, Kind, Organ, Param, ROUTES, Route, Step, Text, Unit};

#[derive(Clone, Debug, PartialEq)]
pub enum Row {
    Param(Param),
    Route(usize),
    Bar(Bar),
    /// In the order of the effects.
    Effect(EffectKind),
    Panel(PanelRow),
    Setting(Setting),
}

impl Row {
    /// What its slider moves.
    pub fn param(&self) -> Option<Param> {
        match *self {
            Self::Param(param) => Some(param),
            Self::Route(route) => Some(Route::Amount.of(route)),
            Self::Bar(_) | Self::Effect(_) | Self::Panel(_) | Self::Setting(_) => None,
        }
    }
}

impl App {
    pub fn cards(&self) -> Vec<Card> {
        self.page.cards(self.patch(), &self.tables)
    }

    /// Those of the playing instrument, and any other's that has been asked for by name.
    pub fn pages(&self) -> Vec<Page> {
        let instrument = self.patch().values.instrument();
        Vec::from_iter(Page::ALL.iter().copied().filter(|&page| page.serves(instrument) || page == self.page))
    }

    pub(super) fn page_place(&self) -> usize {
        self.pages().iter().position(|&page| page == self.page).unwrap_or(0)
    }

    /// Leaves the pages of an instrument that no longer plays for those of the one that does.
    pub(super) fn follow_instrument(&mut self) {
        let instrument = self.patch().values.instrument();
        if std::mem::replace(&mut self.instrument, instrument) != instrument && !self.page.serves(instrument) {
            self.page = Page::first_of(instrument);
        }
    }

    /// Why a parameter does nothing to the playing sound.
    pub fn idle(&self, param: Param) -> Option<&'static str> {
        idle::reason(self.patch(), &self.tables, param)
    }

    /// Never empty.
    pub fn rows(&self) -> Vec<Row> {
        match self.page {
            Page::Setup => self.settings_rows().into_iter().map(Row::Setting).collect(),
            Page::Scenes | Page::Zones | Page::Master | Page::Midi => {
                self.panel_rows(self.page).into_iter().map(Row::Panel).collect()
            }
            Page::Routes => (0..ROUTES).map(Row::Route).collect(),
            Page::Order => self.patch().patterns().order.0.map(Row::Effect).to_vec(),
            Page::Harmonics | Page::Shapes | Page::Pattern => Chart::on(self.page)
                .into_iter()
                .flat_map(|chart| (0..BARS).map(move |index| Row::Bar(Bar { chart, index })))
                .collect(),
            _ => self.cards().into_iter().flat_map(|card| card.params).map(Row::Param).collect(),
        }
    }

    /// The selected row's place on its page.
    pub fn cursor(&self) -> usize {
        // Rows come and go on some pages.
        self.cursors[self.page.index()].min(self.rows().len() - 1)
    }

    pub fn row(&self) -> Row {
        self.rows().swap_remove(self.cursor())
    }

    pub(super) fn select_row(&mut self, place: usize) {
        if std::mem::replace(&mut self.cursors[self.page.index()], place) != place {
            (self.open_route, self.awaited_key) = (None, None);
        }
        self.focus = Focus::Editor;
        // As in the browser, what is selected is what plays.
        if let Row::Panel(PanelRow::Scene(scene)) = self.row()
            && self.scene_index() != Some(scene)
        {
            self.enter_scene(scene);
        }
    }

    pub(super) fn move_cursor(&mut self, steps: i32) {
        self.select_row(wrap(self.cursor(), steps as isize, self.rows().len()));
    }

    pub(super) fn show_page(&mut self, page: Page) {
        (self.page, self.focus, self.view, self.open_route) = (page, Focus::Editor, View::Panels, None);
        (self.awaited_key, self.midi.calibration) = (None, None);
        if page == Page::Scenes && self.scene().is_none() {
            self.cursors[page.index()] = 0;
        }
        if page == Page::Setup {
            self.effects.push(Effect::ListOutputs);
        }
    }

    pub(super) fn show_row(&mut self, page: Page, row: &Row) {
        self.show_page(page);
        self.select_row(self.rows().iter().position(|other| other == row).unwrap_or(0));
    }

    pub(super) fn show_param(&mut self, param: Param) {
        let (page, _) = Page::home_of(param, self.patch().values.instrument());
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

    /// What a knob that is learned on the selected row would move.
    pub(super) fn row_target(&self) -> Option<Target> {
        match self.edited_row() {
            Row::Panel(PanelRow::Dial(dial)) => self.dial_target(dial),
            row => {
                let (param, zone) = (row.param()?, self.scene().and(self.gig.as_ref()).map(|gig| gig.place.zone));
                // Nine faders are drawbars wherever there is an organ.
                let zone = zone.filter(|_| Organ::place_of(param).is_none());
                Some(zone.map_or(Target::Param(param), |zone| Target::ZoneParam(zone, param)))
                    .filter(|target| target.is_mappable())
            }
        }
    }

    /// Puts the selected slider at a position from 0 to 1. A level rises by one step at most, however far that is.
    pub(super) fn slide_row(&mut self, position: f32) {
        let gentle = |kind: &Kind, now: f32| match kind {
            Kind::Number(scale) if scale.unit == Unit::Decibels => position.min(scale.position(now + 1.0)),
            _ => position,
        };
        match (self.row(), self.row().param()) {
            (Row::Panel(PanelRow::Dial(dial)), _) => {
                let kind = &dial.spec().kind;
                self.set_dial(dial, kind.at(gentle(kind, self.dial(dial))));
            }
            (_, Some(param)) => self.slide(param, gentle(param.kind(), self.editor.edited().values[param])),
            _ => {}
        }
    }

    pub(super) fn adjust_row(&mut self, direction: i32, step: Step) {
        match self.edited_row() {
            Row::Param(param) => self.adjust(param, direction, step),
            Row::Route(route) => self.adjust(Route::Amount.of(route), direction, step),
            Row::Panel(row) => self.adjust_panel_row(row, direction, step),
            Row::Bar(bar) => self.adjust_bar(bar, direction, step),
            Row::Effect(_) => self.move_effect(direction),
            Row::Setting(setting) => self.adjust_setting(&setting, direction, step),
        }
    }

    /// The selection goes with it.
    fn move_effect(&mut self, direction: i32) {
        let (mut order, from) = (self.editor.edited().patterns().order, self.cursor());
        let to = from.saturating_add_signed(direction as isize).min(order.0.len() - 1);
        order.0.swap(from, to);
        self.edit(Effects::Order.into(), |patch| patch.set_text(Effects::Order, &order.to_string()));
        self.select_row(to);
    }

    pub(super) fn reset_row(&mut self) {
        match self.edited_row() {
            Row::Param(param) => self.edit(param, |patch| patch.reset(param)),
            Row::Route(route) => self.remove_route(route),
            Row::Panel(row) => self.reset_panel_row(row),
            Row::Bar(bar) => self.remove_bar(bar),
            Row::Effect(_) => self.edit(Effects::Order.into(), |patch| patch.reset(Effects::Order.into())),
            Row::Setting(setting) => self.reset_setting(&setting),
        }
    }

    /// Opens the list or the text box that gives the row its value.
    pub(super) fn open_row(&mut self) {
        match self.row() {
            _ if self.routing().is_some() => self.open_route = None,
            Row::Param(param) => self.ask_for(param),
            Row::Route(route) => self.ask_about_route(route),
            Row::Panel(row) => self.open_panel_row(row),
            Row::Bar(bar) => self.ask_for(bar.chart.param()),
            Row::Effect(effect) => effect.levels().take(1).for_each(|level| self.show_param(level)),
            Row::Setting(setting) if setting.is_list() => self.open_picker(Subject::Setting(setting)),
            Row::Setting(setting) => self.adjust_setting(&setting, 1, Step::Coarse),
        }
    }

    pub(super) fn ask_for(&mut self, param: Param) {
        match param.kind() {
            Kind::Choice(_)
            | Kind::Target
            | Kind::Text(Text::Wave | Text::Preset | Text::SampleFile | Text::SamplePreset) => {
                self.open_picker(Subject::Param(param));
            }
            _ => self.open(Purpose::Value(param), &[&self.editor.edited().display(param)]),
        }
    }
}
