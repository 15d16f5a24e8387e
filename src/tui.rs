//! The terminal's front end. Each view keeps its state, its keys and its drawing together.
//!
//! A view reads the app and makes requests of it. Whatever else it wants, such as a dialog or another page,
//! it returns as a [`Next`](next::Next).

mod browser;
mod commands;
mod context;
mod dialog;
mod editor;
mod find;
mod footer;
mod header;
mod help;
mod keyboard;
mod master;
mod messages;
mod midi;
mod mouse;
mod next;
mod page;
mod panel;
mod piano;
mod scopes;
mod screen;
mod set_list;
mod setup;
mod slider;
mod stage;
mod status_line;
mod tabs;
mod timeline;
mod widgets;

use self::browser::Browser;
use self::context::Context;
use self::dialog::Dialogs;
#[cfg(test)]
pub use self::keyboard::bindings;
use self::keyboard::bindings::{Action, Scope};
pub use self::keyboard::{Keyboard, KeysTask};
use self::messages::Messages;
use self::page::Page;
use self::panel::Panel;
use self::scopes::Scopes;
use self::stage::StageView;
pub use self::widgets::hotspots::Hotspots;
use crate::app::{App, Request, Stage, Subscription, Update};
use crate::devices::audio::TransportStatus;
use crate::devices::keys::{Change, Cure, Input, ReleaseSource};
use crate::dsp::Frame;
use crate::engine::Status;
use crate::formats::theme::Theme;
use crate::patch::MasterSetting;

const LOADING: &str = "Loading the samples of ";
const GUESSING: &str = "This terminal does not say when a key is let go, so note lengths are guessed.";

/// What fills the middle of the screen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum View {
    /// The browser, the scopes and the editor.
    Panels,
    Scopes,
    Stage,
    /// On a small screen it shows its top, its middle or its end: 0, 1 or 2.
    Help {
        part: usize,
    },
}

pub struct Tui {
    view: View,
    keyboard: Keyboard,
    browser: Browser,
    panel: Panel,
    scopes: Scopes,
    stage: StageView,
    dialogs: Dialogs,
    messages: Messages,
    subscription: Subscription,
    figures: Option<Figures>,
}

/// What changes on screen with no input and no update.
#[derive(PartialEq)]
struct Figures {
    status: Status,
    has_run: bool,
    file_seconds: Option<u64>,
    /// With its time in quarters of a second.
    transport: TransportStatus,
    recorded_seconds: Option<u64>,
    /// Dropouts and late callbacks, where they are shown.
    faults: Option<[u32; 2]>,
}

impl Tui {
    pub fn new(app: &mut App, themes: Vec<Theme>) -> Self {
        let (keyboard, problems) = Keyboard::new(app);
        let mut tui = Self {
            view: if app.stage().is_on { View::Stage } else { View::Panels },
            keyboard,
            browser: Browser::default(),
            panel: Panel::new(app, themes),
            scopes: Scopes::new(app.now()),
            stage: StageView::default(),
            dialogs: Dialogs::new(),
            messages: Messages::default(),
            subscription: Subscription::default(),
            figures: None,
        };
        tui.messages.warn_of_all(problems, app.now());
        tui.follow(app);
        tui
    }

    pub fn keyboard(&mut self) -> &mut Keyboard {
        &mut self.keyboard
    }

    /// Takes all input but the mouse's, which `point` takes once it is known what it points at.
    pub fn input(&mut self, app: &mut App, input: Input) {
        match input {
            Input::Stroke(stroke) => self.press(app, stroke),
            Input::Held(Change::Down { .. }, _) if self.is_typing() => {}
            Input::Held(change, time) => self.keyboard.hold(app, change, time),
            Input::Paste(text) => self.paste(app, text.trim_matches(['\r', '\n']).lines().next().unwrap_or_default()),
            Input::Source(source) => {
                self.keyboard.set_releases(source);
                if source != ReleaseSource::Timing {
                    self.messages.withdraw(GUESSING);
                }
            }
            Input::Guessing(cure) => self.tell_of_guessing(app, cure),
            Input::Keymap(keymap) => self.keyboard.set_keymap(keymap),
            Input::NoWindow(why) => self.messages.warn(&why, app.now()),
            Input::FocusLost => self.keyboard.lift_all(app),
            Input::Closed => _ = app.request(Request::Quit),
            Input::Mouse(_) | Input::Resize(..) | Input::Background(_) => {}
        }
        self.follow(app);
    }

    /// Catches up with the app. Returns whether that had anything to tell.
    pub fn follow(&mut self, app: &mut App) -> bool {
        let mut has_any = false;
        while let Some(update) = app.next_update(&mut self.subscription) {
            self.update(app, update);
            has_any = true;
        }
        self.messages.warn_of_all(self.keyboard.follow_settings(app), app.now());
        self.panel.follow(app);
        has_any
    }

    /// Lets time pass, with the sound that has come out meanwhile. Returns whether the screen has changed.
    pub fn advance(&mut self, app: &mut App, frames: &[Frame]) -> bool {
        self.dialogs.continue_audition(app, &self.keyboard);
        // Not at the key itself, whose letter would be typed into the picker.
        if let Some(next) = self.panel.zones.take_sequel() {
            self.figures = None;
            self.proceed(app, next);
        }
        let (status, readings) = (*app.devices().status(), app.devices().readings());
        let figures = Some(Figures {
            status: Status { count: if self.shows_count(app) { status.count } else { (0, 0) }, ..status },
            has_run: readings.frames > 0,
            file_seconds: readings.file_seconds.map(|seconds| seconds as u64),
            transport: TransportStatus { seconds: (4.0 * app.transport().seconds).floor(), ..app.transport().clone() },
            recorded_seconds: app.performance().recorded_seconds(app.now()),
            faults: (self.panel.page() == Page::Setup).then_some([readings.dropouts, readings.late_callbacks]),
        });
        let have_moved = std::mem::replace(&mut self.figures, figures) != self.figures;
        self.follow(app) | self.scopes.update(app, frames) | self.messages.expire(app.now()) | have_moved
    }

    /// Whether anything is due sooner than a resting screen would look.
    pub fn is_lively(&self, app: &App) -> bool {
        self.scopes.is_lively() || self.dialogs.is_auditioning() || self.shows_count(app)
    }

    fn update(&mut self, app: &mut App, update: Update) {
        match update {
            Update::Message(message) => {
                let text = messages::wording(&message, |action| self.keyboard.key_name(action, self.scope()));
                self.messages.show(message.level, &text, app.now());
            }
            Update::Loading(_, 1.0..) => self.messages.withdraw(LOADING),
            Update::Loading(..) if self.messages.current().is_some_and(|message| message.is_warning) => {}
            Update::Loading(name, share) => {
                self.messages.hint(&format!("{LOADING}{name}: {:.0} %", 100.0 * share), app.now());
            }
            Update::SoundLeft => {
                self.panel.leave_row();
                self.dialogs.withdraw();
                self.browser.follow_sound(app);
            }
            Update::ZoneSelected { scene } => {
                self.panel.follow_scene(app, scene);
                self.stage.follow_scene(app, scene);
                self.browser.follow_sound(app);
            }
            Update::ChoicesChanged => {
                self.dialogs.refresh(app);
                self.browser.search_again(app);
            }
            Update::KeyPlayed(note) => self.panel.zones.take_played_key(app, note),
            Update::ChartTurned(pages) => self.stage.turn_chart(app, pages),
            Update::MidiSeen(seen) => self.panel.midi.watch(app, seen),
            Update::Silenced => {
                self.keyboard.lift_all_and_the_pedal(app);
                self.dialogs.close(app);
                self.browser.cancel_search(app);
                self.panel.leave_page();
                if matches!(self.view, View::Help { .. }) {
                    self.view = View::Panels;
                }
            }
        }
    }

    fn show_view(&mut self, app: &mut App, view: View) {
        self.view = view;
        self.scopes.thaw_unless(view == View::Scopes);
        _ = app.request(Request::Stage(Stage { is_on: view == View::Stage, ..app.stage() }));
    }

    fn scope(&self) -> Scope {
        match self.view {
            View::Help { .. } => Scope::Help,
            View::Scopes => Scope::Scopes,
            View::Stage => Scope::Stage,
            View::Panels if self.panel.has_focus() => Scope::Editor,
            View::Panels => Scope::Browser,
        }
    }

    /// The computer's keys start no note meanwhile.
    fn is_typing(&self) -> bool {
        self.dialogs.is_open() || self.browser.is_searching()
    }

    /// Whether the beat of the bar is on screen.
    fn shows_count(&self, app: &App) -> bool {
        self.view == View::Stage || !app.settings().master.is_default(MasterSetting::Click)
    }

    fn context<'a>(&'a self, app: &'a App) -> Context<'a> {
        Context {
            app,
            keyboard: &self.keyboard,
            scopes: &self.scopes,
            messages: &self.messages,
            scope: self.scope(),
            at: self.panel.cursor(app),
            param: self.panel.param(app).filter(|_| self.scope() == Scope::Editor),
            is_picking: self.dialogs.picker().is_some_and(|picker| picker.menu().concerns_sound()),
        }
    }

    /// Once, and not for a key that was typed as text.
    fn tell_of_guessing(&mut self, app: &App, cure: Cure) {
        if !self.is_typing() && self.keyboard.is_first_guess() {
            let key = self.keyboard.key_for(Action::KeyWindow, self.scope());
            let step = key.map_or("add --key-window".into(), |key| format!("press {key}"));
            self.messages.warn(&format!("{GUESSING} To fix that, {}.", cure.advice(&step)), app.now());
        }
    }
}

#[cfg(test)]
pub mod tests;
