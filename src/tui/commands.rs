//! What each key does, and where the screen goes next.

use anyhow::Result;

use super::browser::saving;
use super::editor::{self, menus};
use super::keyboard::bindings::{Action, Scope};
use super::next::{Act, Next};
use super::page::{Cursor, Page};
use super::{Keyboard, Tui, View, find, set_list, stage};
use crate::app::bars::BARS;
use crate::app::{App, Edit, ListRequest, PresetRequest, Request, Stage};
use crate::choice::wrap;
use crate::devices::keys::{KeyCode, Stroke};
use crate::formats::mappings::Command;
use crate::patch::{MasterSetting, Step};

impl Tui {
    pub(super) fn press(&mut self, app: &mut App, stroke: Stroke) {
        // A dialog has its own keys, whatever the settings have given them to.
        let is_text = self.is_typing() && !stroke.ctrl && !matches!(stroke.code, KeyCode::F(_));
        match self.keyboard.bindings().command(self.scope(), stroke) {
            // The list of songs is part of playing, so the lock lets it be, and closing it silences nothing.
            _ if self.dialogs.is_for_stage() && stroke.code == KeyCode::Esc => self.dialogs.close(app),
            _ if self.dialogs.is_for_stage() && is_text => {
                let next = self.dialogs.press(app, stroke);
                self.proceed(app, next);
            }
            Some(Action::Search) if self.view == View::Stage && app.set_list().is_some() => {
                self.proceed(app, Ok(Next::menu(stage::Songs)));
            }
            Some(action) if app.stage().is_locked && !action.passes_lock() => {
                self.messages.hint(
                    &format!("Locked; {} unlocks", self.keyboard.key_name(Action::Lock, self.scope())),
                    app.now(),
                );
            }
            _ if self.is_typing() && stroke.code == KeyCode::Esc => self.command(app, Action::Silence),
            Some(action @ (Action::Quit | Action::Silence)) if !is_text => self.command(app, action),
            _ if self.browser.is_searching() => self.browser.type_in_search(app, stroke),
            _ if self.dialogs.is_open() => {
                let next = self.dialogs.press(app, stroke);
                self.proceed(app, next);
            }
            Some(action) if action.repeats() || !stroke.repeat => self.command(app, action),
            _ => {}
        }
    }

    pub(super) fn paste(&mut self, app: &mut App, text: &str) {
        self.browser.paste(app, text);
        self.dialogs.paste(app, text);
    }

    pub(super) fn command(&mut self, app: &mut App, action: Action) {
        // Whatever was said has been read, and the help line is wanted back.
        self.messages.dismiss();
        let next = match self.request_for(app, action) {
            Some(request) => Next::Request(request),
            None => self.view_command(app, action),
        };
        self.proceed(app, Ok(next));
    }

    /// The app's updates come first, so that none of them undoes what the view has asked for.
    pub(super) fn proceed(&mut self, app: &mut App, next: Result<Next>) {
        self.follow(app);
        let then = match next.unwrap_or_else(|error| Next::Warn(vec![format!("{error:#}")])) {
            Next::Stay => return,
            Next::Command(action) => return self.command(app, action),
            Next::Inform(text) => return self.messages.inform(&text, app.now()),
            Next::Warn(warnings) => return self.messages.warn_of_all(warnings, app.now()),
            Next::Follow(place) => return self.panel.put_cursor(self.panel.page(), place),
            Next::Page(page) => return self.show_page(app, page),
            Next::Form(form) => {
                self.keyboard.lift_all(app);
                return self.dialogs.open_form(app, form);
            }
            // Keys that are down go on sounding, so that the choices can be heard on them.
            Next::Menu(menu) => {
                if !menu.is_for_stage() {
                    self.show_view(app, View::Panels);
                }
                self.dialogs.open_menu(app, menu);
                Next::after(app, Request::Learn(None))
            }
            Next::Request(request) => Next::after(app, request),
            Next::Act(act) => self.panel.act(app, act),
            Next::Row(Cursor { page, place }) => {
                self.show_page(app, page);
                self.panel.select(app, place)
            }
            Next::Param(param) => {
                self.proceed(app, Ok(Next::Row(editor::home_of(app, param))));
                // The arrows move only a route's amount, and not a list that is drawn as bars.
                Ok(if self.panel.param(app) == Some(param) { Next::Stay } else { menus::ask_for(param) })
            }
        };
        self.proceed(app, then);
    }

    pub(super) fn select(&mut self, app: &mut App, place: usize) {
        let next = self.panel.select(app, place);
        self.proceed(app, next);
    }

    pub(super) fn show_page(&mut self, app: &mut App, page: Page) {
        self.show_view(app, View::Panels);
        self.panel.show(app, page);
    }

    /// For the commands that are the app's alone.
    fn request_for(&self, app: &App, action: Action) -> Option<Request> {
        let either = |steps: i32, back: Command, on: Command| Request::Command(if steps < 0 { back } else { on });
        let is_on_list = app.set_list().is_some() && self.panel.page() == Page::Scenes && self.panel.has_focus();
        let edits_list = app.scene().is_some() || is_on_list;
        Some(match action {
            Action::Transpose(steps) => either(steps, Command::TransposeDown, Command::TransposeUp),
            Action::Volume(steps) => either(steps, Command::VolumeDown, Command::VolumeUp),
            Action::Preset(steps) => either(steps, Command::PreviousPreset, Command::NextPreset),
            Action::Scene(steps) => either(steps, Command::PreviousScene, Command::NextScene),
            Action::Song(steps) => either(steps, Command::PreviousSong, Command::NextSong),
            Action::Chart(steps) => either(steps, Command::ChartBack, Command::ChartForward),
            Action::Transport(command) => command.into(),
            Action::Click => Request::StepMaster(MasterSetting::Click, 1),
            Action::Latch => Command::Latch.into(),
            Action::Rotary => Command::Rotary.into(),
            Action::RotaryStop => Command::RotaryStop.into(),
            Action::Tap => Command::Tap.into(),
            Action::Record => Command::Record.into(),
            Action::Capture => Command::Capture.into(),
            Action::Backing => Command::Backing.into(),
            Action::Keep => Command::Keep.into(),
            Action::Category(steps) => PresetRequest::StepCategory(steps).into(),
            Action::Favourite => PresetRequest::ToggleFavourite.into(),
            Action::FavouritesOnly => PresetRequest::ToggleFavouritesOnly.into(),
            Action::Restore => PresetRequest::Restore.into(),
            Action::Save if edits_list => ListRequest::Save.into(),
            Action::Undo if edits_list => ListRequest::Undo.into(),
            Action::Redo if edits_list => ListRequest::Redo.into(),
            Action::Revert if self.shows_list(app) => ListRequest::Revert.into(),
            Action::Undo => Edit::Undo.into(),
            Action::Redo => Edit::Redo.into(),
            Action::Compare => Edit::Compare.into(),
            Action::Revert => Edit::Revert.into(),
            Action::Mutate => Edit::Mutate.into(),
            Action::Quit => Request::Quit,
            _ => return None,
        })
    }

    /// For the commands that are about a view.
    fn view_command(&mut self, app: &mut App, action: Action) -> Next {
        let is_on_bars = editor::has_bars(self.panel.page());
        match action {
            Action::Wheel(steps) => Keyboard::turn_wheel(app, steps),
            Action::Octave(steps) => self.keyboard.shift_octave(steps),
            Action::Velocity(steps) => self.keyboard.shift_velocity(steps),
            Action::KeyWindow => self.keyboard.toggle_window(),
            Action::Silence => {
                self.keyboard.lift_all_and_the_pedal(app);
                return Next::Request(Command::Silence.into());
            }
            Action::Add => {
                return set_list::add(app, Some(self.panel.cursor(app)).filter(|_| self.scope() == Scope::Editor));
            }
            Action::Split => {
                let entered = set_list::enter_a_scene(app);
                self.proceed(app, entered.map(|()| Next::Row(Cursor { page: Page::Zones, place: 0 })));
                self.panel.zones.await_split();
            }
            Action::Search => {
                self.show_view(app, View::Panels);
                self.keyboard.lift_all(app);
                self.browser.open_search(app);
            }
            Action::Rename if self.shows_list(app) => return Next::form(set_list::forms::Name::OfOpenList),
            Action::Delete if self.shows_list(app) => return Next::form(set_list::forms::Delete),
            Action::Save => return saving::save(app),
            Action::SaveAs => return saving::save_as(0),
            Action::Rename => return saving::rename(app, 0),
            Action::Delete => return saving::delete(app),
            Action::Page(steps) => return self.turn_page(app, steps),
            Action::Browse => {
                self.show_page(app, Page::Main);
                self.panel.give_up_focus();
            }
            Action::Edit => return Next::Page(self.panel.page()),
            Action::Setup => return Next::Page(Page::Setup),
            // Bars stand side by side, so there the arrows change jobs.
            Action::Select(steps) if is_on_bars => return Next::Act(Act::Adjust(-steps, Step::Coarse)),
            Action::Adjust(steps, Step::Fine) if is_on_bars => self.move_cursor(app, steps * BARS as i32),
            Action::Adjust(steps, _) if is_on_bars => self.move_cursor(app, steps),
            Action::Select(steps) => self.move_cursor(app, steps),
            Action::Adjust(steps, step) => return Next::Act(Act::Adjust(steps, step)),
            Action::Type => return Next::Act(Act::Open),
            Action::Reset => return Next::Act(Act::Reset),
            Action::Route if self.scope() == Scope::Editor => {
                return menus::ask_for_source(app, self.panel.cursor(app));
            }
            Action::Route => return self.ask_for_a_slider(action, "to pick what moves it"),
            Action::Learn => return self.toggle_learning(app),
            Action::Find => return find::menu(&self.context(app), &self.panel),
            Action::Stage => self.toggle_view(app, View::Stage),
            Action::Lock => {
                self.show_view(app, View::Stage);
                return Next::Request(Request::Stage(Stage { is_on: true, is_locked: !app.stage().is_locked }));
            }
            Action::Scopes => self.toggle_view(app, View::Scopes),
            Action::Help => self.toggle_view(app, View::Help { part: 0 }),
            Action::Scroll(steps) => {
                if let View::Help { part } = &mut self.view {
                    *part = part.saturating_add_signed(steps as isize).min(2);
                }
            }
            Action::Freeze => self.scopes.toggle_freeze(),
            Action::PeakHold => self.scopes.toggle_peak_hold(),
            Action::Theme => return self.panel.setup.next_theme(app),
            _ => {}
        }
        Next::Stay
    }

    fn shows_list(&self, app: &App) -> bool {
        app.set_list().is_some() && self.panel.page() == Page::Scenes && self.scope() == Scope::Editor
    }

    fn move_cursor(&mut self, app: &mut App, steps: i32) {
        self.select(app, wrap(self.panel.cursor(app).place, steps as isize, self.panel.count(app)));
    }

    /// The browser counts as the page before the first.
    fn turn_page(&mut self, app: &mut App, steps: i32) -> Next {
        if self.view != View::Panels {
            self.show_view(app, View::Panels);
            return Next::Stay;
        }
        let pages = self.panel.pages(app);
        let place = pages
            .iter()
            .position(|&page| page == self.panel.page() && self.panel.has_focus())
            .map_or(0, |place| place + 1);
        wrap(place, steps as isize, pages.len() + 1)
            .checked_sub(1)
            .map_or(Next::Command(Action::Browse), |index| Next::Page(pages[index]))
    }

    fn toggle_view(&mut self, app: &mut App, view: View) {
        let is_showing = std::mem::discriminant(&self.view) == std::mem::discriminant(&view);
        self.show_view(app, if is_showing { View::Panels } else { view });
    }

    fn toggle_learning(&self, app: &App) -> Next {
        let at = self.panel.cursor(app);
        match self.panel.rows(at.page).target(app, at) {
            _ if app.learning().is_some() => Next::Request(Request::Learn(None)),
            target @ Some(_) if self.scope() == Scope::Editor => Next::Request(Request::Learn(target)),
            _ => self.ask_for_a_slider(Action::Learn, "and turn a knob"),
        }
    }

    fn ask_for_a_slider(&self, action: Action, then: &str) -> Next {
        let [page, key] = [Action::Page(1), action].map(|action| self.keyboard.key_name(action, self.scope()));
        Next::Inform(format!("Choose a slider first ({page}), then press {key} {then}"))
    }
}
