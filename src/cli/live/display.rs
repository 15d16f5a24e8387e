//! The screen. Frames are drawn here and written on another thread, so a slow terminal costs
//! frames and nothing else.

use std::io;
use std::sync::mpsc::{self, Receiver, Sender};

use ratatui::backend::{Backend, CrosstermBackend};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use crate::app::App;
use crate::cli::arguments::Live;
use crate::devices::keys::{Input, Keys};
use crate::devices::signals::JobControl;
use crate::devices::terminal::{self, Abilities, Screen};
use crate::devices::{Notifier, spawn};
use crate::formats::theme::Theme;
use crate::panics::{contain, failpoint};
use crate::tui::{Hotspots, KeysTask, Tui};

/// A terminal that claims to be larger is drawn on only this far.
const LARGEST: (u16, u16) = (600, 200);

pub struct Display {
    pub tui: Tui,
    keys: Keys,
    hotspots: Hotspots,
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
    pub fn start(app: &mut App, themes: Vec<Theme>, options: &Live, tell: Notifier<Input>) -> io::Result<Self> {
        let mut tui = Tui::new(app, themes);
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
            keys: Keys::start(tui.keyboard().config(), detected.should_ask_for_background(), tell),
            tui,
            hotspots: Hotspots::default(),
            abilities: Abilities { unicode: detected.unicode && !options.ascii, ..detected },
            area: Rect::ZERO,
            wiped: true,
            frames,
            spares,
            job,
            suspended: false,
            screen,
        };
        display.resize(width, height);
        if options.key_window {
            display.keys.toggle_window();
        }
        Ok(display)
    }

    pub fn input(&mut self, app: &mut App, input: Input) {
        match input {
            Input::Mouse(mouse) => {
                self.hotspots.gesture(mouse).into_iter().for_each(|gesture| self.tui.point(app, gesture));
            }
            Input::Resize(width, height) => self.resize(width, height),
            Input::Background(shade) => self.abilities.background = Some(shade),
            input => self.tui.input(app, input),
        }
        for task in self.tui.keyboard().take_tasks() {
            match task {
                KeysTask::Configure(config) => self.keys.configure(config),
                KeysTask::ToggleWindow => self.keys.toggle_window(),
            }
        }
    }

    fn resize(&mut self, width: u16, height: u16) {
        (self.area, self.wiped) = (Rect::new(0, 0, width.min(LARGEST.0), height.min(LARGEST.1)), true);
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
            self.tui.draw(app, self.abilities, &mut buffer, &mut self.hotspots);
        });
        if drawn.is_none() {
            self.hotspots = Hotspots::default();
            buffer.reset();
            contain(|| self.tui.draw_plainly(app, &mut buffer));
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
