//! The box for a question, or for lines of text.

use std::rc::Rc;

use anyhow::Result;
use ratatui::layout::{Margin, Rect};

use super::refusal;
use crate::app::App;
use crate::choice::wrap;
use crate::devices::keys::{KeyCode, Stroke};
use crate::formats::theme::Role;
use crate::tui::next::{Form, Next};
use crate::tui::widgets::field::Field;
use crate::tui::widgets::pen::{self, Bold, Pen, below, centred, split};

const WIDTH: u16 = 62;
const LABEL: u16 = 13;

pub struct FormBox {
    form: Rc<dyn Form>,
    fields: Vec<Field>,
    /// The field that is typed in.
    focus: usize,
    error: Option<String>,
}

impl FormBox {
    pub fn new(app: &App, form: Rc<dyn Form>) -> Self {
        Self {
            fields: form.texts(app).iter().map(|text| Field::new(text)).collect(),
            focus: form.first_field(),
            error: None,
            form,
        }
    }

    /// Returns the outcome once it is to close. Text that is refused stays, to be put right.
    pub fn press(&mut self, app: &mut App, stroke: Stroke) -> Option<Result<Next>> {
        self.error = None;
        let is_question = self.fields.is_empty();
        match (stroke.code, stroke.ctrl) {
            _ if is_question && stroke.repeat => {}
            (KeyCode::Enter, _) | (KeyCode::Char('y' | 'Y'), false) if is_question => {
                return Some(self.form.submit(app, &[]));
            }
            (KeyCode::Char('n' | 'N'), false) if is_question => return Some(Ok(Next::Stay)),
            _ if is_question => {}
            (KeyCode::Enter, _) if !stroke.repeat => match self.form.submit(app, &self.fields) {
                Err(error) => self.error = Some(refusal(&error)),
                done => return Some(done),
            },
            (KeyCode::Up | KeyCode::BackTab, _) => self.focus = wrap(self.focus, -1, self.fields.len()),
            (KeyCode::Down | KeyCode::Tab, _) => self.focus = wrap(self.focus, 1, self.fields.len()),
            _ => self.fields[self.focus].take(stroke),
        }
        None
    }

    #[cfg(test)]
    pub fn error(&self) -> Option<&str> {
        self.error.as_deref()
    }

    pub fn paste(&mut self, text: &str) {
        self.fields.get_mut(self.focus).into_iter().for_each(|field| field.insert(text));
    }

    pub fn draw(&self, app: &App, pen: &mut Pen, area: Rect) {
        let (note, role) = match &self.error {
            Some(error) => (error.clone(), Role::Warning),
            None => (self.form.note(app, self.focus), if self.fields.is_empty() { Role::Text } else { Role::Dim }),
        };
        let field_rows = if self.fields.is_empty() { 0 } else { self.fields.len() as u16 + 1 };
        let frame = centred(area, WIDTH, 4 + field_rows + pen::wrap(&note, WIDTH - 6).len() as u16);
        pen.clear(frame.outer(Margin::new(1, 0)).intersection(area));
        let inside = pen.overlay(frame, &self.form.title(app)).inner(Margin::new(2, 1));
        for (index, (field, row)) in self.fields.iter().zip(inside.rows()).enumerate() {
            let (label, row) = split(row, if self.fields.len() > 1 { LABEL } else { 0 });
            if index == self.focus {
                pen.text(label, self.form.label(index), Bold(Role::Accent));
                field.draw(pen, row);
            } else {
                pen.text(label, self.form.label(index), Role::Dim);
                pen.text(row, field.text(), Role::Text);
            }
        }
        pen.wrapped(below(inside, field_rows), &note, role);
    }
}
