//! What the mouse does.

use super::bars::{BARS, Bar, Chart};
use super::bindings::Action;
use super::pages::Page;
use super::{App, Focus};
use crate::choice::wrap;
use crate::patch::{DRAWBARS, Organ, Param, Step};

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

impl App {
    pub fn point(&mut self, gesture: Gesture) {
        use Gesture::{Drag, Draw, Press, Pull, Release, Scroll};
        match gesture {
            Release => self.touch_piano(None),
            Press(Target::Key(note), _) | Drag(Target::Key(note), _) => self.touch_piano(Some(note)),
            _ if self.locked => {}
            // The first click tries an item, and the second takes it.
            Press(Target::Item(place), _) if self.picker().is_some_and(|picker| picker.selected == place) => {
                self.take_selected();
            }
            Press(Target::Item(place), _) => self.select_item(place),
            Scroll(Target::Item(_), steps, _) => {
                self.select_item(
                    self.picker().map_or(0, |picker| picker.selected.saturating_add_signed(-steps as isize)),
                );
            }
            _ if self.dialog.is_some() => {}
            Draw(chart, across, up) => {
                let bar = Bar { chart, index: ((across * BARS as f32) as usize).min(BARS - 1) };
                self.select_row(bar.place());
                self.set_bar(bar, up);
            }
            Pull(across, up) => {
                let drawbar = Organ::drawbar(((across * DRAWBARS as f32) as usize).min(DRAWBARS - 1));
                if self.page == Page::Organ {
                    self.show_param(drawbar);
                }
                self.slide(drawbar, 1.0 - up);
            }
            Scroll(Target::Bars(_), steps, step) => self.adjust_row(steps, step),
            Press(Target::Cell(place, param), _) => {
                self.select_row(place);
                self.ask_for(param);
            }
            Press(Target::Preset(place), _) => {
                self.focus = Focus::Browser;
                self.choose(self.browser.get(place).cloned());
            }
            Scroll(Target::Preset(_) | Target::Browser, steps, _) => self.act(Action::Preset(-steps)),
            Scroll(Target::Help, steps, _) => self.act(Action::Scroll(-steps)),
            Press(Target::Tab(page), _) => self.show_page(page),
            Scroll(Target::Tab(_), steps, _) => {
                let pages = self.pages();
                self.show_page(pages[wrap(self.page_place(), -steps as isize, pages.len())]);
            }
            Press(Target::Label(place), _) => self.select_row(place),
            Scroll(Target::Label(_) | Target::Cell(..), steps, _) => self.act(Action::Select(-steps)),
            Press(Target::Slider(place), position) | Drag(Target::Slider(place), position) => {
                self.select_row(place);
                self.open_route = None;
                self.slide_row(position);
            }
            Press(Target::Stepper(place), position) => {
                self.select_row(place);
                self.act(match position {
                    ..0.2 => Action::Adjust(-1, Step::Coarse),
                    0.8.. => Action::Adjust(1, Step::Coarse),
                    _ => Action::Type,
                });
            }
            Scroll(Target::Slider(place) | Target::Stepper(place), steps, step) => {
                self.select_row(place);
                self.act(Action::Adjust(steps, step));
            }
            _ => {}
        }
    }
}
