//! The editor's tab bar. A group shows its pages while one of them is open, or if there is room for all.

use ratatui::layout::Rect;

use super::context::Context;
use super::page::Page;
use super::widgets::hotspots::Target;
use super::widgets::pen::{Bold, Pen, width};
use crate::formats::theme::Role;

pub fn draw(cx: &Context, pen: &mut Pen, row: Rect, shown: &[Page]) {
    let group = |page: Page| page.group(cx.app.patch().values.instrument());
    let groups = || shown.chunk_by(|&a, &b| group(a) == group(b));
    let names = |pages: &[Page]| pages.iter().map(|page| width(&page.name()) + 1).sum::<u16>();
    let open_width = |pages: &[Page]| names(pages) + 2 + if pages.len() > 1 { width(group(pages[0])) + 2 } else { 0 };
    let all_fit = groups().map(open_width).sum::<u16>() <= row.width;
    let lit = if cx.selected().is_some() { Role::Accent } else { Role::Text };

    let mut rest = row;
    for pages in groups() {
        let is_open = all_fit || pages.contains(&cx.at.page);
        if pages.len() > 1 {
            let heading = format!(" {}{}", group(pages[0]), if is_open { ":" } else { "" });
            rest = tab(pen, rest, &heading, pages[0], if pages.contains(&cx.at.page) { Role::Text } else { Role::Dim });
        }
        // Brackets take the place of the spaces around the open page, so that no tab moves.
        let mut follows_open = false;
        for &page in pages.iter().filter(|_| is_open || pages.len() == 1) {
            if page == cx.at.page {
                rest = pen.text(rest, &format!("[{}]", page.name()), Bold(lit));
            } else {
                rest =
                    tab(pen, rest, &format!("{}{}", if follows_open { "" } else { " " }, page.name()), page, Role::Dim);
            }
            follows_open = page == cx.at.page;
        }
        rest = pen.text(rest, if follows_open { "" } else { " " }, Role::Dim);
        rest = pen.text(rest, "─", if cx.selected().is_some() { Role::Accent } else { Role::Border });
    }
}

fn tab(pen: &mut Pen, row: Rect, text: &str, page: Page, role: Role) -> Rect {
    pen.hotspots.add(Rect { width: width(text).min(row.width), ..row }, Target::Tab(page));
    pen.text(row, text, role)
}
