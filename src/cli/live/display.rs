//! The screen. Frames are drawn here and written on another thread, so a slow terminal costs
//! frames and nothing else.

use std::io;
use std::sync::mpsc::{self, Receiver, Sender};

use ratatui::backend::{Backend, CrosstermBackend};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use crate::app::App;
use crate::devices::keys::{Input, Keys};
use crate::devices::terminal::{self, Abilities, Screen};
use crate::devices::{Tell, spawn};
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
    _screen: Screen,
}

impl Display {
    pub fn start(app: &App, ascii: bool, tell: Tell<Input>) -> io::Result<Self> {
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
            keys: Keys::start(app.key_config(), tell),
            hotspots: Hotspots::default(),
            abilities: Abilities { unicode: detected.unicode && !ascii, ..detected },
            area: Rect::ZERO,
            wiped: true,
            frames,
            spares,
            _screen: screen,
        };
        display.resize(width, height);
        Ok(display)
    }

    pub fn resize(&mut self, width: u16, height: u16) {
        (self.area, self.wiped) = (Rect::new(0, 0, width.min(LARGEST.0), height.min(LARGEST.1)), true);
    }

    /// Returns false if the terminal is still busy with the last frame.
    pub fn show(&mut self, app: &App) -> bool {
        let Ok(mut buffer) = self.spares.try_recv() else { return false };
        buffer.resize(self.area);
        ui::draw(app, self.abilities, &mut buffer, &mut self.hotspots);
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
        let changes = shown.diff(&frame);
        if !changes.is_empty() {
            CrosstermBackend::new(&mut bytes).draw(changes.into_iter())?;
            bytes.extend(END);
            terminal::write(&bytes)?;
        }
        _ = spares.send(std::mem::replace(&mut shown, frame));
    }
    Ok(())
}
