//! The box that lies over the screen and takes the keys: a form, or a picker.

mod audition;
mod folders;
mod form;
mod picker;

use std::path::PathBuf;
use std::rc::Rc;

use anyhow::Result;
use ratatui::layout::Rect;

use self::audition::Audition;
use self::form::FormBox;
use self::picker::Picker;
use super::keyboard::Keyboard;
use super::next::{Form, Menu, Next};
use super::widgets::pen::Pen;
use crate::app::{App, Request};
use crate::devices::keys::{KeyCode, Stroke};
use crate::text::printable;

enum Dialog {
    Form(FormBox),
    Picker(Picker),
}

pub struct Dialogs {
    open: Option<Dialog>,
    audition: Audition,
    /// The folder that a picker showed last.
    browsed: PathBuf,
}

impl Dialogs {
    pub fn new() -> Self {
        Self { open: None, audition: Audition::default(), browsed: std::env::current_dir().unwrap_or_default() }
    }

    pub fn is_open(&self) -> bool {
        self.open.is_some()
    }

    pub fn is_for_stage(&self) -> bool {
        self.picker().is_some_and(|picker| picker.menu().is_for_stage())
    }

    pub fn picker(&self) -> Option<&Picker> {
        if let Some(Dialog::Picker(picker)) = &self.open { Some(picker) } else { None }
    }

    #[cfg(test)]
    pub fn error(&self) -> Option<&str> {
        match self.open.as_ref()? {
            Dialog::Form(form) => form.error(),
            Dialog::Picker(picker) => picker.error(),
        }
    }

    pub fn open_form(&mut self, app: &App, form: Rc<dyn Form>) {
        self.open = Some(Dialog::Form(FormBox::new(app, form)));
    }

    pub fn open_menu(&mut self, app: &App, menu: Rc<dyn Menu>) {
        self.open = Some(Dialog::Picker(Picker::new(app, menu, self.browsed.clone())));
    }

    /// Takes back whatever was only being tried.
    pub fn close(&mut self, app: &mut App) {
        if let Some(Dialog::Picker(_)) = self.open.take() {
            _ = app.request(Request::StopTrying);
        }
    }

    /// Closes a dialog whose answer was meant for a sound that has been left.
    pub fn withdraw(&mut self) {
        self.open.take_if(|open| !matches!(open, Dialog::Picker(picker) if !picker.menu().concerns_sound()));
    }

    pub fn refresh(&mut self, app: &App) {
        if let Some(Dialog::Picker(picker)) = &mut self.open {
            picker.refresh(app);
        }
    }

    pub fn press(&mut self, app: &mut App, stroke: Stroke) -> Result<Next> {
        let done = match &mut self.open {
            Some(Dialog::Form(form)) => form.press(app, stroke),
            Some(Dialog::Picker(picker)) if stroke.code == KeyCode::Tab => {
                if !stroke.repeat && picker.menu().is_audible() {
                    self.audition.toggle();
                    self.audition.strike_soon(app.now(), picker.menu());
                }
                None
            }
            _ => self.with_picker(app, |picker, app| picker.press(app, stroke)).map(Ok),
        };
        self.finish(done)
    }

    pub fn paste(&mut self, app: &mut App, text: &str) {
        if let Some(Dialog::Form(form)) = &mut self.open {
            form.paste(text);
        }
        self.with_picker(app, |picker, app| {
            picker.paste(app, text);
            None
        });
    }

    /// The first click tries an item, and the second takes it.
    pub fn click_item(&mut self, app: &mut App, place: usize) -> Result<Next> {
        let done = self.with_picker(app, |picker, app| picker.click(app, place));
        self.finish(done.map(Ok))
    }

    pub fn scroll_items(&mut self, app: &mut App, steps: i32) {
        self.with_picker(app, |picker, app| {
            picker.scroll(app, -steps as isize);
            None
        });
    }

    pub fn is_auditioning(&self) -> bool {
        self.audition.is_running()
    }

    pub fn continue_audition(&mut self, app: &mut App, keyboard: &Keyboard) {
        self.audition.advance(app, keyboard, self.open.is_some());
    }

    /// The keys of the open dialog.
    pub fn hints(&self) -> Option<Vec<(&'static str, &'static str)>> {
        Some(match self.open.as_ref()? {
            Dialog::Picker(picker) if picker.menu().is_audible() => {
                let listen = if self.audition.is_on() { "hush" } else { "listen" };
                vec![("↑↓", "choose"), ("Enter", "take"), ("Tab", listen), ("Esc", "go back")]
            }
            Dialog::Picker(_) => vec![("↑↓", "choose"), ("Enter", "go"), ("Esc", "cancel")],
            Dialog::Form(_) => vec![("Enter", "confirm"), ("Esc", "cancel")],
        })
    }

    pub fn draw(&self, app: &App, pen: &mut Pen, body: Rect, editor: Rect) {
        match &self.open {
            Some(Dialog::Form(form)) => form.draw(app, pen, body),
            Some(Dialog::Picker(picker)) => picker.draw(app, pen, body, editor),
            None => {}
        }
    }

    fn with_picker(&mut self, app: &mut App, work: impl FnOnce(&mut Picker, &mut App) -> Option<Next>) -> Option<Next> {
        let Some(Dialog::Picker(picker)) = &mut self.open else { return None };
        let done = work(picker, app);
        picker.browsed().clone_into(&mut self.browsed);
        if picker.has_tried_another() {
            self.audition.strike_soon(app.now(), picker.menu());
        }
        done
    }

    /// Closes a dialog that has given its answer.
    fn finish(&mut self, done: Option<Result<Next>>) -> Result<Next> {
        self.open.take_if(|_| done.is_some());
        done.unwrap_or(Ok(Next::Stay))
    }
}

/// Why a dialog could not take its answer.
fn refusal(error: &anyhow::Error) -> String {
    printable(&format!("! {error:#}"))
}
