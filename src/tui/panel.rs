//! The editor's panel: which page is open, which row is selected on each, and the view behind each page.

use anyhow::Result;
use ratatui::layout::Rect;

use super::context::Context;
use super::editor::SoundPages;
use super::master::MasterPage;
use super::midi::MidiPage;
use super::next::{Act, Next, Rows};
use super::page::{Cursor, Page};
use super::set_list::{ScenesPage, SongPage, ZonesPage};
use super::setup::SetupPage;
use super::widgets::pen::{Pen, edge};
use super::{status_line, tabs};
use crate::app::{App, Request};
use crate::formats::theme::Theme;
use crate::patch::{InstrumentKind, Param};

pub struct Panel {
    page: Page,
    /// Whether it has the keys, and not the browser.
    has_focus: bool,
    /// The selected row of each page that has had one.
    cursors: Vec<Cursor>,
    /// The one whose pages were shown last.
    instrument: InstrumentKind,
    is_monitoring_midi: bool,
    pub sound: SoundPages,
    scenes: ScenesPage,
    pub zones: ZonesPage,
    song: SongPage,
    master: MasterPage,
    pub midi: MidiPage,
    pub setup: SetupPage,
}

impl Panel {
    pub fn new(app: &App, themes: Vec<Theme>) -> Self {
        Self {
            page: Page::Main,
            has_focus: false,
            cursors: Vec::new(),
            instrument: app.patch().values.instrument(),
            is_monitoring_midi: false,
            sound: SoundPages::default(),
            scenes: ScenesPage,
            zones: ZonesPage::default(),
            song: SongPage,
            master: MasterPage,
            midi: MidiPage::default(),
            setup: SetupPage::new(themes),
        }
    }

    pub fn page(&self) -> Page {
        self.page
    }

    pub fn has_focus(&self) -> bool {
        self.has_focus
    }

    pub fn give_up_focus(&mut self) {
        self.has_focus = false;
    }

    /// Those of the playing instrument, and any other's that has been asked for by name.
    pub fn pages(&self, app: &App) -> Vec<Page> {
        Page::all().filter(|&page| page.serves(app.patch().values.instrument()) || page == self.page).collect()
    }

    pub fn rows(&self, page: Page) -> &dyn Rows {
        match page {
            Page::Scenes => &self.scenes,
            Page::Zones => &self.zones,
            Page::Song => &self.song,
            Page::Master => &self.master,
            Page::Midi => &self.midi,
            Page::Setup => &self.setup,
            _ => &self.sound,
        }
    }

    pub fn cursor(&self, app: &App) -> Cursor {
        // Rows come and go on some pages.
        Cursor { page: self.page, place: self.place_on(self.page).min(self.count(app) - 1) }
    }

    pub fn count(&self, app: &App) -> usize {
        self.rows(self.page).count(app, self.page)
    }

    /// What the selected slider moves.
    pub fn param(&self, app: &App) -> Option<Param> {
        SoundPages::param(app, self.cursor(app))
    }

    pub fn act(&mut self, app: &mut App, act: Act) -> Result<Next> {
        let at = self.cursor(app);
        match at.page {
            Page::Scenes => self.scenes.act(app, at, act),
            Page::Zones => self.zones.act(app, at, act),
            Page::Song => self.song.act(app, at, act),
            Page::Master => self.master.act(app, at, act),
            Page::Midi => self.midi.act(app, at, act),
            Page::Setup => self.setup.act(app, at, act),
            _ => self.sound.act(app, at, act),
        }
    }

    pub fn show(&mut self, app: &mut App, page: Page) {
        (self.page, self.has_focus) = (page, true);
        self.leave_page();
        if page == Page::Scenes && app.scene().is_none() {
            self.put_cursor(page, 0);
        }
        if page == Page::Setup {
            _ = app.request(Request::ListOutputs);
        }
    }

    pub fn select(&mut self, app: &mut App, place: usize) -> Result<Next> {
        if self.place_on(self.page) != place {
            self.leave_row();
        }
        self.put_cursor(self.page, place);
        self.has_focus = true;
        self.act(app, Act::Select)
    }

    pub fn put_cursor(&mut self, page: Page, place: usize) {
        self.cursors.retain(|cursor| cursor.page != page);
        self.cursors.push(Cursor { page, place });
    }

    pub fn follow_scene(&mut self, app: &App, scene: usize) {
        self.put_cursor(Page::Scenes, ScenesPage::follow(app, self.place_on(Page::Scenes), scene));
    }

    /// Ends whatever the selected row was in the middle of.
    pub fn leave_row(&mut self) {
        self.sound.close_route();
        self.zones.stop_awaiting();
    }

    pub fn leave_page(&mut self) {
        self.leave_row();
        self.midi.stop_calibrating();
    }

    /// Leaves the pages of an instrument that no longer plays, and has MIDI monitored only while that shows.
    pub fn follow(&mut self, app: &mut App) {
        let instrument = app.patch().values.instrument();
        if std::mem::replace(&mut self.instrument, instrument) != instrument && !self.page.serves(instrument) {
            self.page = Page::first_of(instrument);
        }
        if std::mem::replace(&mut self.is_monitoring_midi, self.page == Page::Midi) != self.is_monitoring_midi {
            _ = app.request(Request::MonitorMidi(self.is_monitoring_midi));
        }
    }

    /// A panel that is `alone` on the screen finds room for a scope where it can.
    pub fn draw(&self, cx: &Context, pen: &mut Pen, area: Rect, alone: bool) {
        let inside = pen.panel(area, "", self.has_focus);
        tabs::draw(cx, pen, edge(area, area.y), &self.pages(cx.app));
        status_line::draw(cx, pen, edge(area, area.bottom() - 1));
        if alone && SoundPages::has_cards(self.page) {
            self.sound.draw_cards(cx, pen, inside, true);
        } else {
            self.rows(self.page).draw(cx, pen, inside);
        }
    }

    fn place_on(&self, page: Page) -> usize {
        self.cursors.iter().find(|cursor| cursor.page == page).map_or(0, |cursor| cursor.place)
    }
}
