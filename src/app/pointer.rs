//! What the mouse does.

use super::bindings::Action;
use super::commands::Row;
use super::pages::Page;
use super::{App, Focus};
use crate::choice::Choice;
use crate::patch::Step;

/// Something on screen. Numbers are places in the browser or on the page.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Browser,
    Preset(usize),
    Tab(Page),
    Label(usize),
    Slider(usize),
    /// A value that is stepped through with the arrows beside it.
    Stepper(usize),
    Key(u8),
    Help,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Gesture {
    /// With the position across the target, from 0 to 1.
    Press(Target, f32),
    Drag(Target, f32),
    /// Positive is upwards.
    Scroll(Target, i32, Step),
    Release,
}

impl App {
    pub fn point(&mut self, gesture: Gesture) {
        use Gesture::{Drag, Press, Release, Scroll};
        match gesture {
            Release => self.touch_piano(None),
            _ if self.dialog.is_some() => {}
            Press(Target::Key(note), _) | Drag(Target::Key(note), _) => self.touch_piano(Some(note)),
            Press(Target::Preset(place), _) => {
                self.focus = Focus::Browser;
                self.choose(self.browser.get(place).cloned());
            }
            Scroll(Target::Preset(_) | Target::Browser, steps, _) => self.act(Action::Preset(-steps)),
            Scroll(Target::Help, steps, _) => self.act(Action::Scroll(-steps)),
            Press(Target::Tab(page), _) => self.show_page(page),
            Scroll(Target::Tab(_), steps, _) => self.show_page(self.page.cycle(-steps as isize)),
            Press(Target::Label(place), _) => self.select_row(place),
            Scroll(Target::Label(_), steps, _) => self.act(Action::Select(-steps)),
            Press(Target::Slider(place), position) | Drag(Target::Slider(place), position) => {
                self.select_row(place);
                if let Row::Param(param) = self.row() {
                    self.slide(param, position);
                }
            }
            Press(Target::Stepper(place), position) => {
                self.select_row(place);
                self.act(Action::Adjust(if position < 0.5 { -1 } else { 1 }, Step::Coarse));
            }
            Scroll(Target::Slider(place) | Target::Stepper(place), steps, step) => {
                self.select_row(place);
                self.act(Action::Adjust(steps, step));
            }
            _ => {}
        }
    }
}
