//! A small X window that gets true presses and releases while it has the focus, on Wayland too.

mod face;
mod typing;

use std::sync::{Arc, Mutex};
use std::time::Instant;

use anyhow::{Context, Result};
use face::Face;
use typing::KeyTranslator;
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xkb::{BoolCtrl, ConnectionExt as _, PerClientFlag};
use x11rb::protocol::xproto::{ConnectionExt, InputFocus, NotifyDetail, Window};
use x11rb::rust_connection::RustConnection;

use super::Input;
use super::reader::{Reader, WindowEvent};
use super::system::xkb::{self, Symbols};
use crate::devices::{Notifier, lock, spawn};
use crate::panics::contain;

enum State {
    Closed,
    Opening,
    Open(Arc<RustConnection>, Window),
}

#[derive(Clone)]
pub struct KeyWindow {
    state: Arc<Mutex<State>>,
    reader: Arc<Mutex<Reader>>,
    tell: Notifier<Input>,
}

impl KeyWindow {
    pub fn new(reader: Arc<Mutex<Reader>>, tell: Notifier<Input>) -> Self {
        Self { state: Arc::new(Mutex::new(State::Closed)), reader, tell }
    }

    /// Never waits for the display.
    pub fn toggle(&self) {
        let mut state = lock(&self.state);
        match &*state {
            State::Opening => {}
            State::Open(display, window) => _ = display.destroy_window(*window).and_then(|_| display.flush()),
            State::Closed => {
                *state = State::Opening;
                let this = self.clone();
                spawn("key window", move || {
                    let outcome = contain(|| this.serve()).unwrap_or(Ok(()));
                    this.pass_on(WindowEvent::Focus(false));
                    *lock(&this.state) = State::Closed;
                    if let Err(error) = outcome {
                        (this.tell)(Input::NoWindow(format!("{error:#}")));
                    }
                });
            }
        }
    }

    fn serve(&self) -> Result<()> {
        let name = std::env::var("DISPLAY").unwrap_or_default();
        let refusal = || format!("The key window cannot open on the X display \"{name}\"");
        let (display, screen) = x11rb::connect(None).with_context(refusal)?;
        let display = Arc::new(display);
        report_true_releases(&display).with_context(refusal)?;
        let face = Face::open(&display, screen).with_context(refusal)?;
        *lock(&self.state) = State::Open(display.clone(), face.window);
        self.listen(&display, &face).context("The key window has lost its display")
    }

    /// Runs until the window is closed.
    fn listen(&self, display: &RustConnection, face: &Face) -> Result<()> {
        let (mut symbols, mut translator, mut focused) = (Symbols::read(display)?, KeyTranslator::default(), false);
        loop {
            display.flush()?;
            match display.wait_for_event()? {
                Event::KeyPress(key) => {
                    translator
                        .press(&symbols, key.detail, key.state.into())
                        .into_iter()
                        .for_each(|press| self.pass_on(press));
                }
                Event::KeyRelease(key) => translator.release(key.detail).into_iter().for_each(|up| self.pass_on(up)),
                Event::KeymapNotify(state) => translator.find_down(&state.keys),
                Event::FocusIn(change) | Event::FocusOut(change) if change.detail == NotifyDetail::POINTER => {}
                event @ (Event::FocusIn(_) | Event::FocusOut(_)) => {
                    focused = matches!(event, Event::FocusIn(_));
                    self.pass_on(WindowEvent::Focus(focused));
                    face.draw(display, focused)?;
                }
                Event::Expose(_) => face.draw(display, focused)?,
                // Not every window manager does this, and there may be none.
                Event::MapNotify(_) | Event::ButtonPress(_) => {
                    display.set_input_focus(InputFocus::PARENT, face.window, x11rb::CURRENT_TIME)?;
                }
                Event::XkbMapNotify(_) | Event::XkbNewKeyboardNotify(_) => symbols = Symbols::read(display)?,
                Event::ClientMessage(message) if face.is_asked_to_close(&message) => return Ok(()),
                Event::DestroyNotify(_) => return Ok(()),
                _ => {}
            }
        }
    }

    fn pass_on(&self, event: WindowEvent) {
        lock(&self.reader).handle_window(event, Instant::now());
    }
}

/// Left to itself, X sends a release before every repeat.
fn report_true_releases(display: &RustConnection) -> Result<()> {
    xkb::watch(display)?;
    let (flag, none) = (PerClientFlag::DETECTABLE_AUTO_REPEAT, BoolCtrl::default());
    display.xkb_per_client_flags(xkb::keyboard(), flag, flag, none, none, none)?.reply()?;
    Ok(())
}
