//! Draws the app into a buffer of cells, one file to a panel.

mod ascii;
mod bars;
mod big_text;
mod browser;
mod canvas;
mod dialog;
mod editor;
mod footer;
mod header;
mod help;
mod hotspots;
mod list;
mod order;
mod palette;
mod panel;
mod pen;
mod performance;
mod piano;
mod picker;
mod pictures;
mod routes;
mod rows;
mod scope;
mod setup;
mod spectrum;
mod stage;
mod tabs;

pub use hotspots::Hotspots;
use palette::Palette;
use pen::Pen;
use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::text::Text;
use ratatui::widgets::{Paragraph, Widget, Wrap};

use crate::app::dialog::Dialog;
use crate::app::pages::Page;
use crate::app::{App, Focus, View};
use crate::devices::terminal::Abilities;
use crate::formats::set_list::Scene;
use crate::formats::theme::Role;
use crate::text::printable;

const LEAST_WIDTH: u16 = 80;
const LEAST_HEIGHT: u16 = 24;

/// Fills the whole buffer, and notes what the mouse can reach.
pub fn draw(app: &App, abilities: Abilities, buffer: &mut Buffer, hotspots: &mut Hotspots) {
    let area = buffer.area;
    hotspots.clear();
    let mut pen = Pen { buffer, hotspots, palette: Palette::new(app.theme(), abilities) };
    pen.clear(area);
    if area.width < LEAST_WIDTH || area.height < LEAST_HEIGHT {
        let text = format!(
            "keywave needs {LEAST_WIDTH}x{LEAST_HEIGHT}; this window is {}x{}. The keys still play.",
            area.width, area.height
        );
        pen.wrapped(pen::centred(area, area.width.min(32), 4), &text, Role::Text);
    } else {
        screen(app, &mut pen, area);
    }
    if !abilities.unicode {
        ascii::simplify(buffer);
    }
}

/// What a player still needs when a bug keeps `draw` from working.
pub fn draw_plainly(app: &App, buffer: &mut Buffer) {
    let playing = app.scene().map_or_else(|| app.editor.entry.name.clone(), Scene::title);
    let lines = ["A bug keeps this screen from being drawn. Sound, keys and MIDI still work.", "", &playing, ""];
    let lines = lines.into_iter().chain(app.messages.warnings.iter().map(String::as_str)).map(printable);
    Paragraph::new(Text::from_iter(lines)).wrap(Wrap { trim: true }).render(buffer.area, buffer);
}

/// ```text
/// header
/// ╭ browser ╮╭ scope ───╮╭ spectrum ╮
/// │         │╰──────────╯╰──────────╯
/// │         │╭ editor ──────────────╮
/// ╰─────────╯╰──────────────────────╯
/// piano
/// footer
/// ```
fn screen(app: &App, pen: &mut Pen, area: Rect) {
    let roomy = area.height >= 34;
    let banner = footer::banner(app).map_or(0, |_| 1);
    let rows = [Length(1), Length(banner), Fill(1), Length(if roomy { 4 } else { 3 }), Length(2)];
    let [header, banner, body, piano, footer] = Layout::vertical(rows).areas(area);
    header::draw(app, pen, header);
    footer::draw_banner(app, pen, banner);
    piano::draw(app, pen, piano);
    let mut editor = body;
    match app.view {
        View::Panels => editor = panels(app, pen, body),
        View::Scopes => {
            let [scope, spectrum] = Layout::vertical([Fill(4), Fill(5)]).areas(body);
            scope::draw(app, pen, scope);
            spectrum::draw(app, pen, spectrum);
        }
        View::Stage => stage::draw(app, pen, body),
        View::Help { part } => help::draw(app, pen, body, part),
    }
    footer::draw(app, pen, footer);
    match app.picker() {
        Some(_) => picker::draw(app, pen, body, editor),
        None => dialog::draw(app, pen, body),
    }
}

/// Beyond the first screen, the browser and the scopes give way to the editor. Returns its area.
fn panels(app: &App, pen: &mut Pen, body: Rect) -> Rect {
    let searching = app.dialog.as_ref().is_some_and(Dialog::is_search);
    let editing = app.focus == Focus::Editor && app.page != Page::Main && !searching;
    let browser_width = if editing && body.width < 130 { 0 } else { (body.width / 6).clamp(22, 30) };
    let editor_height = match body.height {
        height if !editing => (height * 13 / 20).clamp(11, 26),
        height @ ..26 => height,
        height => (height * 3 / 4).min(32),
    };
    let [browser, right] = Layout::horizontal([Length(browser_width), Fill(1)]).areas(body);
    let [scopes, editor] = Layout::vertical([Fill(1), Length(editor_height)]).areas(right);
    if !browser.is_empty() {
        browser::draw(app, pen, browser);
    }
    if !scopes.is_empty() {
        let [scope, spectrum] = Layout::horizontal([Fill(1); 2]).areas(scopes);
        scope::draw(app, pen, scope);
        spectrum::draw(app, pen, spectrum);
    }
    editor::draw(app, pen, editor, scopes.is_empty());
    editor
}

#[cfg(test)]
mod tests;
