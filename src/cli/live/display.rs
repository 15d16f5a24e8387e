//! The screen. Frames are drawn here and written on another thread, so a slow terminal costs
//! frames and nothing else.

use std::io;
use std::sync::mpsc::{self, Receiver, Sender};

use ratatui::backend::{Backend, CrosstermBackend};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use crate::app::App;
use crate::devices::keys::{Input, Keys};
use crate::devices::signals::JobControl;
use crate::devices::terminal::{self, Abilities, Screen, Shade};
use crate::devices::{Notifier, spawn};
use crate::panics::{contain, failpoint};
use crate::ui::{self, Hotspots};

/// A terminal that claims to be larger is drawn on only this far.
const LARGEST: (u16, u16) = (600, 200);

pub struct Display {
    pub keys: Keys,
    pub hotspots: Hotspots,
    abilities: Abilities,
    area: Rect,
    /// Whether the terminal has lost what was on it.
    wiped: bool,
    frames: Sender<(Buffer, bool)>,
    /// A buffer comes back when the painter is ready for another frame.
    spares: Receiver<Buffer>,
    job: JobControl,
    /// Whether the shell has the terminal.
    suspended: bool,
    screen: Screen,
}

impl Display {
    pub fn start(app: &App, ascii: bool, tell: Notifier<Input>) -> io::Result<Self> {
        let job = JobControl::catch()?;
        let screen = Screen::enter()?;
        let (width, height) = terminal::size()?;
        let ((frames, incoming), (returning, spares)) = (mpsc::channel(), mpsc::channel());
        _ = returning.send(Buffer::default());
        let tell_closed = tell.clone();
        spawn("painter", move || {
            if paint(&incoming, &returning).is_err() {
                tell_closed(Input::Closed);
            }
        });
        let detected = Abilities::detect();
        let mut display = Self {
            keys: Keys::start(app.key_config(), detected.should_ask_for_background(), tell),
            hotspots: Hotspots::default(),
            abilities: Abilities { unicode: detected.unicode && !ascii, ..detected },
            area: Rect::ZERO,
            wiped: true,
            frames,
            spares,
            job,
            suspended: false,
            screen,
        };
        display.resize(width, height);
        Ok(display)
    }

    pub fn resize(&mut self, width: u16, height: u16) {
        (self.area, self.wiped) = (Rect::new(0, 0, width.min(LARGEST.0), height.min(LARGEST.1)), true);
    }

    pub fn set_background(&mut self, shade: Shade) {
        self.abilities.background = Some(shade);
    }

    pub fn wants_stop(&self) -> bool {
        self.job.wants_stop()
    }

    /// Gives the terminal back and stops the program. Returns when that is continued.
    pub fn stop(&mut self) {
        self.screen.suspend();
        self.suspended = true;
        self.job.stop();
    }

    /// Takes the terminal again after a stop of any kind, once in the foreground. Returns whether it did.
    pub fn resume(&mut self) -> io::Result<bool> {
        // A shell sends no signal when it brings a running job forward, so this keeps looking.
        if !(self.job.was_continued() || self.suspended) {
            return Ok(false);
        }
        let foreground = terminal::is_foreground();
        // Without job control, a stop that came unannounced gave the keys to nobody else.
        if self.suspended || foreground.is_some() {
            self.keys.let_go();
        }
        self.suspended = foreground == Some(false);
        if self.suspended {
            self.screen.suspend();
            return Ok(false);
        }
        self.screen.resume()?;
        let (width, height) = terminal::size()?;
        self.resize(width, height);
        Ok(true)
    }

    /// Returns false if the terminal is still busy with the last frame.
    pub fn show(&mut self, app: &App) -> bool {
        if self.suspended {
            return true;
        }
        let Ok(mut buffer) = self.spares.try_recv() else { return false };
        buffer.resize(self.area);
        let drawn = contain(|| {
            failpoint("drawing");
            ui::draw(app, self.abilities, &mut buffer, &mut self.hotspots);
        });
        if drawn.is_none() {
            self.hotspots = Hotspots::default();
            buffer.reset();
            contain(|| ui::draw_plainly(app, &mut buffer));
        }
        self.frames.send((buffer, std::mem::take(&mut self.wiped))).is_ok()
    }
}

fn paint(frames: &Receiver<(Buffer, bool)>, spares: &Sender<Buffer>) -> io::Result<()> {
    // Terminals that know these show a frame all at once; others ignore them.
    const BEGIN: &[u8] = b"\x1b[?2026h";
    const END: &[u8] = b"\x1b[?2026l";
    let (mut shown, mut bytes) = (Buffer::default(), Vec::new());
    for (frame, wiped) in frames {
        bytes.clear();
        bytes.extend(BEGIN);
        if wiped {
            bytes.extend(b"\x1b[0m\x1b[2J");
            shown = Buffer::empty(frame.area);
        }
        let written = contain(|| {
            let changes = shown.diff(&frame);
            if changes.is_empty() {
                return Ok(());
            }
            CrosstermBackend::new(&mut bytes).draw(changes.into_iter())?;
            bytes.extend(END);
            terminal::write(&bytes)
        });
        written.transpose()?;
        _ = spares.send(std::mem::replace(&mut shown, frame));
    }
    Ok(())
}
