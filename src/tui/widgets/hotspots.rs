//! Where things are on screen, for the mouse.

use crossterm::event::KeyModifiers;
use ratatui::layout::{Position, Rect};

use crate::app::bars::Chart;
use crate::devices::keys::{MouseButton, MouseEvent, MouseEventKind};
use crate::patch::{Param, Step};
use crate::tui::page::Page;

/// Something on screen. Numbers are places in the browser or on the page.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Browser,
    Preset(usize),
    Tab(Page),
    Label(usize),
    Slider(usize),
    /// A value that is stepped through with the arrows beside it, and opens with a click between them.
    Stepper(usize),
    /// A cell of the table of routes.
    Cell(usize, Param),
    Bars(Chart),
    Drawbars,
    /// A place in the picker.
    Item(usize),
    Key(u8),
    Help,
}

impl Target {
    /// The place of the editor's row that it is part of.
    pub fn row(self) -> Option<usize> {
        match self {
            Self::Label(place) | Self::Slider(place) | Self::Stepper(place) | Self::Cell(place, _) => Some(place),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Gesture {
    /// With the position across the target, from 0 to 1.
    Press(Target, f32),
    Drag(Target, f32),
    /// On a chart's bars: the position across them, and up them.
    Draw(Chart, f32, f32),
    /// On the drawbars, likewise.
    Pull(f32, f32),
    /// Positive is upwards.
    Scroll(Target, i32, Step),
    Release,
}

#[derive(Default)]
pub struct Hotspots {
    /// Later ones lie on top.
    spots: Vec<(Rect, Target)>,
    /// What the button went down on. A slider follows the mouse even off its row.
    grabbed: Option<(Rect, Target)>,
}

impl Hotspots {
    pub fn clear(&mut self) {
        self.spots.clear();
    }

    pub fn add(&mut self, area: Rect, target: Target) {
        self.spots.push((area, target));
    }

    pub fn gesture(&mut self, mouse: MouseEvent) -> Option<Gesture> {
        let under = self.spots.iter().rfind(|(area, _)| area.contains(Position::new(mouse.column, mouse.row))).copied();
        let across = |area: Rect| {
            ((f32::from(mouse.column) - f32::from(area.x)) / f32::from(area.width.max(2) - 1)).clamp(0.0, 1.0)
        };
        let draw = |area: Rect, target| {
            let rows_up = f32::from(area.bottom()) - 1.0 - f32::from(mouse.row);
            let cell = (f32::from(mouse.column) + 0.5 - f32::from(area.x)) / f32::from(area.width);
            let (across, up) = (cell.clamp(0.0, 1.0), rows_up / f32::from(area.height.max(2) - 1));
            if let Target::Bars(chart) = target { Gesture::Draw(chart, across, up) } else { Gesture::Pull(across, up) }
        };
        let step = if mouse.modifiers == KeyModifiers::NONE { Step::Coarse } else { Step::Fine };
        match mouse.kind {
            MouseEventKind::Down(MouseButton::Left) => {
                self.grabbed = under;
                under.map(|(area, target)| match target {
                    Target::Bars(_) | Target::Drawbars => draw(area, target),
                    _ => Gesture::Press(target, across(area)),
                })
            }
            MouseEventKind::Drag(MouseButton::Left) => match (self.grabbed?, under) {
                ((_, Target::Key(_)), Some((_, key @ Target::Key(_)))) => Some(Gesture::Drag(key, 0.0)),
                ((_, Target::Key(_)), _) => Some(Gesture::Release),
                ((area, bars @ (Target::Bars(_) | Target::Drawbars)), _) => Some(draw(area, bars)),
                ((area, target), _) => Some(Gesture::Drag(target, across(area))),
            },
            MouseEventKind::Up(_) => self.grabbed.take().map(|_| Gesture::Release),
            MouseEventKind::ScrollUp => Some(Gesture::Scroll(under?.1, 1, step)),
            MouseEventKind::ScrollDown => Some(Gesture::Scroll(under?.1, -1, step)),
            _ => None,
        }
    }
}
