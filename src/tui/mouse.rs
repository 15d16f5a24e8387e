//! What the mouse does.

use super::Tui;
use super::editor::{self, menus};
use super::keyboard::bindings::Action;
use super::next::{Act, Next};
use super::page::Page;
use super::widgets::hotspots::{Gesture, Target};
use crate::app::bars::{BARS, Bar};
use crate::app::{App, Edit};
use crate::choice::wrap;
use crate::patch::{DRAWBARS, InstrumentKind, Organ, Step};

impl Tui {
    pub fn point(&mut self, app: &mut App, gesture: Gesture) {
        use Gesture::{Drag, Press, Release, Scroll};
        let mut next = Ok(Next::Stay);
        match gesture {
            Release => self.keyboard.touch_piano(app, None),
            Press(Target::Key(note), _) | Drag(Target::Key(note), _) => self.keyboard.touch_piano(app, Some(note)),
            _ if app.stage().is_locked => {}
            Press(Target::Item(place), _) => next = self.dialogs.click_item(app, place),
            Scroll(Target::Item(_), steps, _) => self.dialogs.scroll_items(app, steps),
            _ if self.is_typing() => {}
            _ => next = Ok(self.point_at_panels(app, gesture)),
        }
        self.proceed(app, next);
    }

    fn point_at_panels(&mut self, app: &mut App, gesture: Gesture) -> Next {
        use Gesture::{Drag, Draw, Press, Pull, Scroll};
        if let Press(target, _)
        | Drag(target @ Target::Slider(_), _)
        | Scroll(target @ (Target::Slider(_) | Target::Stepper(_)), ..) = gesture
            && let Some(place) = target.row()
        {
            self.select(app, place);
        }
        match gesture {
            Draw(chart, across, up) => {
                let bar = Bar { chart, index: ((across * BARS as f32) as usize).min(BARS - 1) };
                self.select(app, editor::place_of(bar));
                Next::Request(Edit::SetBar(bar, up).into())
            }
            Pull(across, up) => {
                let drawbar = Organ::drawbar(((across * DRAWBARS as f32) as usize).min(DRAWBARS - 1));
                if self.panel.page() == Page::Own(InstrumentKind::Organ) {
                    self.proceed(app, Ok(Next::Param(drawbar)));
                }
                Next::Request(Edit::Slide(drawbar, 1.0 - up).into())
            }
            Scroll(Target::Bars(_), steps, step) => Next::Act(Act::Adjust(steps, step)),
            Press(Target::Cell(_, param), _) => menus::ask_for(param),
            Press(Target::Preset(place), _) => {
                self.panel.give_up_focus();
                self.browser.click(app, place)
            }
            Scroll(Target::Preset(_) | Target::Browser, steps, _) => Next::Command(Action::Preset(-steps)),
            Scroll(Target::Help, steps, _) => Next::Command(Action::Scroll(-steps)),
            Press(Target::Tab(page), _) => Next::Page(page),
            Scroll(Target::Tab(_), steps, _) => {
                let pages = self.panel.pages(app);
                let place = pages.iter().position(|&page| page == self.panel.page()).unwrap_or(0);
                Next::Page(pages[wrap(place, -steps as isize, pages.len())])
            }
            Scroll(Target::Label(_) | Target::Cell(..), steps, _) => Next::Command(Action::Select(-steps)),
            Press(Target::Slider(_), position) | Drag(Target::Slider(_), position) => Next::Act(Act::Slide(position)),
            Press(Target::Stepper(_), position) => Next::Command(match position {
                ..0.2 => Action::Adjust(-1, Step::Coarse),
                0.8.. => Action::Adjust(1, Step::Coarse),
                _ => Action::Type,
            }),
            Scroll(Target::Slider(_) | Target::Stepper(_), steps, step) => Next::Command(Action::Adjust(steps, step)),
            _ => Next::Stay,
        }
    }
}
