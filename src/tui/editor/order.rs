//! The effects in the order that the sound goes through them.

use ratatui::layout::Rect;

use super::cards::Picture;
use super::pictures;
use crate::formats::theme::Role;
use crate::tui::context::Context;
use crate::tui::widgets::list::{self, Line, list_and_picture};
use crate::tui::widgets::pen::{Bold, Pen, split};
use crate::tui::widgets::rows;

pub fn draw(cx: &Context, pen: &mut Pen, area: Rect) {
    let ((list, picture), patch) = (list_and_picture(area), cx.app.patch());
    let order = patch.patterns().order.0;
    let lines =
        Vec::from_iter([Line::Heading("From the voices", None)].into_iter().chain((0..order.len()).map(Line::Row)));
    list::draw(cx.selected(), pen, list, &lines, |pen, row, place| {
        let effect = order[place.index];
        let is_on = !effect.levels().all(|level| patch.values.is_zero(level));
        let (arrow, room) = split(rows::begin(pen, row, place), 2);
        pen.text(arrow, "↓", if is_on { Role::Scope } else { Role::Border });
        let room = pen.right(room, if is_on { "on" } else { "off" }, if is_on { Role::Scope } else { Role::Dim });
        match (place.selected, is_on) {
            (true, _) => pen.text(room, &effect.section().title(), Bold(Role::Accent)),
            _ => pen.text(room, &effect.section().title(), if is_on { Role::Text } else { Role::Dim }),
        };
    });
    pictures::draw(cx, pen, picture, Picture::Effect(order[cx.at.place]));
}
