//! Lays the views out on the screen.

use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::text::Text;
use ratatui::widgets::{Paragraph, Widget, Wrap};

use super::context::Context;
use super::footer::{self, Explanation};
use super::keyboard::bindings::Scope;
use super::page::Page;
use super::widgets::ascii;
use super::widgets::palette::Palette;
use super::widgets::pen::{Pen, centred};
use super::{Hotspots, Tui, View, header, help, piano, stage};
use crate::app::App;
use crate::devices::terminal::Abilities;

use crate::formats::theme::Role;
use crate::text::printable;

const LEAST_WIDTH: u16 = 80;
const LEAST_HEIGHT: u16 = 24;

impl Tui {
    /// Fills the whole buffer, and notes what the mouse can reach.
    pub fn draw(&self, app: &App, abilities: Abilities, buffer: &mut Buffer, hotspots: &mut Hotspots) {
        let area = buffer.area;
        hotspots.clear();
        let mut pen = Pen { buffer, hotspots, palette: Palette::new(self.panel.setup.theme(app), abilities) };
        pen.clear(area);
        if area.width < LEAST_WIDTH || area.height < LEAST_HEIGHT {
            let text = format!(
                "keywave needs {LEAST_WIDTH}x{LEAST_HEIGHT}; this window is {}x{}. The keys still play.",
                area.width, area.height
            );
            pen.wrapped(centred(area, area.width.min(32), 4), &text, Role::Text);
        } else {
            self.draw_views(&self.context(app), &mut pen, area);
        }
        if !abilities.unicode {
            ascii::simplify(buffer);
        }
    }

    /// What a player still needs when a bug keeps `draw` from working.
    pub fn draw_plainly(&self, app: &App, buffer: &mut Buffer) {
        let playing = app.set_list().zip(app.scene_index()).and_then(|(open, scene)| open.list().title_of(scene));
        let playing = playing.unwrap_or_else(|| app.entry().name.clone());
        let lines = ["A bug keeps this screen from being drawn. Sound, keys and MIDI still work.", "", &playing, ""];
        let lines = lines.into_iter().chain(self.messages.warnings()).map(printable);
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
    fn draw_views(&self, cx: &Context, pen: &mut Pen, area: Rect) {
        let roomy = area.height >= 34;
        let banner = footer::banner(cx.app).map_or(0, |_| 1);
        let keys = if roomy {
            4
        } else if self.view == View::Stage && stage::is_crowded(cx.app) {
            0
        } else {
            3
        };
        let rows = [Length(1), Length(banner), Fill(1), Length(keys), Length(2)];
        let [header, banner, body, piano, footer] = Layout::vertical(rows).areas(area);
        header::draw(cx, pen, header);
        footer::draw_banner(cx.app, pen, banner);
        if keys > 0 {
            piano::draw(cx, pen, piano);
        }
        let mut editor = body;
        match self.view {
            View::Panels => editor = self.draw_panels(cx, pen, body),
            View::Scopes => {
                let [scope, spectrum] = Layout::vertical([Fill(4), Fill(5)]).areas(body);
                self.scopes.draw_scope(cx.app, pen, scope);
                self.scopes.draw_spectrum(cx.app, pen, spectrum, self.view == View::Scopes);
            }
            View::Stage => self.stage.draw(cx, pen, body),
            View::Help { part } => help::draw(cx, pen, body, part),
        }
        let own_keys = self.dialogs.hints().or(self.browser.hints());
        footer::draw_hints(cx, pen, footer, own_keys, || self.panel.rows(cx.at.page).hints(cx));
        footer::draw_message(cx, pen, footer, || self.explain(cx));
        self.dialogs.draw(cx.app, pen, body, editor);
    }

    /// Beyond the first screen, the browser and the scopes give way to the editor. Returns its area.
    fn draw_panels(&self, cx: &Context, pen: &mut Pen, body: Rect) -> Rect {
        let editing = self.panel.has_focus() && cx.at.page != Page::Main && !self.browser.is_searching();
        let browser_width = if editing && body.width < 130 { 0 } else { (body.width / 6).clamp(22, 30) };
        let editor_height = match body.height {
            height if !editing => (height * 13 / 20).clamp(11, 26),
            height @ ..26 => height,
            height => (height * 3 / 4).min(32),
        };
        let [browser, right] = Layout::horizontal([Length(browser_width), Fill(1)]).areas(body);
        let [scopes, editor] = Layout::vertical([Fill(1), Length(editor_height)]).areas(right);
        if !browser.is_empty() {
            self.browser.draw(cx, pen, browser);
        }
        if !scopes.is_empty() {
            let [scope, spectrum] = Layout::horizontal([Fill(1); 2]).areas(scopes);
            self.scopes.draw_scope(cx.app, pen, scope);
            self.scopes.draw_spectrum(cx.app, pen, spectrum, self.view == View::Scopes);
        }
        self.panel.draw(cx, pen, editor, scopes.is_empty());
        editor
    }

    /// What the selected thing is.
    fn explain(&self, cx: &Context) -> Explanation {
        let is_routing = cx.scope == Scope::Editor && self.panel.sound.routing(cx.app, cx.at).is_some();
        let item = match (self.dialogs.picker(), cx.scope) {
            (Some(picker), _) => picker.selected_item().cloned(),
            (None, Scope::Editor) => Some(self.panel.rows(cx.at.page).describe(cx, cx.at)),
            (None, Scope::Stage) => None,
            (None, _) => {
                return Explanation { text: cx.app.entry().preset.description.clone(), ..Explanation::default() };
            }
        };
        // On the Setup page a row's group is no id, but the heading that stands above it already.
        let has_id = cx.at.page != Page::Setup || self.dialogs.picker().is_some();
        item.map_or_else(Explanation::default, |item| Explanation {
            text: item.about,
            id: if has_id { item.group } else { String::new() },
            is_routing,
        })
    }
}
