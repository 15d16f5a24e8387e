//! The playing song's chart, a page at a time, in as many columns as fit.

use std::cell::Cell;

use ratatui::layout::{Rect, Size};
use ratatui::style::Modifier;

use crate::app::App;
use crate::formats::chart::{Chart, Line, Piece, Transposition};
use crate::formats::theme::Role;
use crate::patch::SongSetting;
use crate::tui::context::Context;
use crate::tui::keyboard::bindings::Action;
use crate::tui::widgets::pen::{Bold, Pen, below, split, width, wrap};

const GAP: u16 = 3;

#[derive(Default)]
pub struct ChartView {
    /// The first line of a page that was turned to. With `None` the scene decides.
    top: Option<usize>,
    scene: Option<usize>,
    /// The room that it had last, which says how long a page is.
    size: Cell<Size>,
}

pub fn of(app: &App) -> Option<&Chart> {
    let open = app.set_list()?;
    open.loaded(open.song_index()?)?.chart.as_deref()
}

/// The line of the section that has a scene's name.
fn section(app: &App, scene: usize) -> Option<usize> {
    let (list, chart) = (app.set_list()?.list(), of(app)?);
    let (song, place) = list.locate(scene)?;
    let (scenes, name) = (&list.songs[song].scenes, &list.songs[song].scenes[place].name);
    chart.section(name, scenes[..place].iter().filter(|earlier| earlier.name.eq_ignore_ascii_case(name)).count())
}

/// That of the playing scene, or else of the last scene before it that has one.
fn current_section(app: &App) -> Option<usize> {
    let open = app.set_list()?;
    (open.list().scenes_of(open.song_index()?).start..=open.place().scene).rev().find_map(|scene| section(app, scene))
}

impl ChartView {
    pub fn follow_scene(&mut self, app: &App, scene: usize) {
        let song_of = |scene: Option<usize>| Some(app.set_list()?.list().locate(scene?)?.0);
        let last = self.scene.replace(scene);
        if last != self.scene && (song_of(last) != song_of(self.scene) || section(app, scene).is_some()) {
            self.top = None;
        }
    }

    pub fn turn(&mut self, app: &App, steps: i32) {
        let Some(pages) = Pages::new(app, self.size.get()) else { return };
        let top = self.top(app, &pages);
        self.top = Some(if steps < 0 {
            (0..top).rev().take_while(|&earlier| pages.end(earlier) >= top).last().unwrap_or(top)
        } else {
            Some(pages.end(top)).filter(|&next| next < pages.lines.len()).unwrap_or(top)
        });
    }

    /// A chart that fits on one page stays still.
    fn top(&self, app: &App, pages: &Pages) -> usize {
        let wanted = self.top.or_else(|| current_section(app)).filter(|&top| top < pages.lines.len());
        wanted.filter(|_| pages.end(0) < pages.lines.len()).unwrap_or(0)
    }

    pub fn draw(&self, cx: &Context, pen: &mut Pen, area: Rect) {
        self.size.set(area.as_size());
        let Some(pages) = Pages::new(cx.app, area.as_size()) else { return };
        let (top, current) = (self.top(cx.app, &pages), current_section(cx.app));
        for (line, column, y) in pages.layout(top) {
            let room = below(split(split(area, column * (pages.column_width + GAP)).1, pages.column_width).0, y);
            for ((text, role), row) in pages.lines[line].iter().zip(room.rows()) {
                let rest =
                    if *role == Role::Dim { pen.text(row, text, *role) } else { pen.text(row, text, Bold(*role)) };
                if Some(line) == current {
                    pen.buffer.set_style(split(row, rest.x - row.x).0, Modifier::REVERSED);
                }
            }
        }
        let marks = [(top > 0, -1, "↑", 0), (pages.end(top) < pages.lines.len(), 1, "↓", area.height - 1)];
        for (_, steps, arrow, y) in marks.into_iter().filter(|(is_more, ..)| *is_more) {
            pen.right(
                below(area, y),
                &format!("{} {arrow}", cx.key_for(Action::Chart(steps)).unwrap_or_default()),
                Role::Dim,
            );
        }
    }
}

/// The room that the marks for more pages take at the right.
const MARGIN: u16 = 7;

/// A chart laid out for some room.
struct Pages {
    /// The rows of each line, which stay together.
    lines: Vec<Vec<(String, Role)>>,
    column_width: u16,
    columns: u16,
    height: u16,
}

impl Pages {
    fn new(app: &App, Size { width: room, height }: Size) -> Option<Self> {
        let (chart, room) = (of(app).filter(|_| height > 0)?, room.checked_sub(MARGIN).filter(|&room| room > 1)?);
        let transposition = chart.transposition(app.song()?.settings[SongSetting::ChartTranspose] as i32);
        let plain = |text: &str, role| wrap(text, room).into_iter().map(|row| (row, role)).collect();
        let lines = Vec::from_iter(chart.lines.iter().map(|line| match line {
            Line::Heading(name) => plain(name, Role::Modulation),
            Line::Comment(text) => plain(text, Role::Dim),
            Line::Music(pieces) => music(pieces, &transposition, room),
        }));
        let widest = lines.iter().flatten().map(|(text, _)| width(text)).max()?.clamp(1, room);
        let columns = (room + GAP) / (widest + GAP);
        Some(Self { lines, column_width: (room + GAP) / columns - GAP, columns, height })
    }

    /// The lines of the page that begins with `top`, each with its column and its row.
    fn layout(&self, top: usize) -> impl Iterator<Item = (usize, u16, u16)> {
        let (mut column, mut y) = (0, 0);
        let rows = |line: usize| self.lines.get(line).map_or(0, |rows| rows.len() as u16);
        (top..self.lines.len()).map_while(move |line| {
            // A heading stays with the line that follows it.
            let is_heading = matches!(self.lines[line].first(), Some((_, Role::Modulation)));
            if y > 0 && y + rows(line) + if is_heading { rows(line + 1) } else { 0 } > self.height {
                (column, y) = (column + 1, 0);
            }
            let is_needless = y == 0 && self.lines[line].iter().all(|(text, _)| text.is_empty());
            let place = (line, column, y);
            y = y.saturating_add(if is_needless { 0 } else { rows(line) });
            (column < self.columns).then_some(place)
        })
    }

    /// The line after that page.
    fn end(&self, top: usize) -> usize {
        top + self.layout(top).count()
    }
}

/// Rows of chords over rows of words. A long line breaks between words.
fn music(pieces: &[Piece], transposition: &Transposition, room: u16) -> Vec<(String, Role)> {
    let pad = |text: &mut String, to: u16, filler: char| {
        text.extend(std::iter::repeat_n(filler, to.saturating_sub(width(text)).into()));
    };
    let (mut rows, mut chords, mut words) = (Vec::new(), String::new(), String::new());
    let mut end_row = |chords: &mut String, words: &mut String| {
        let both = [(std::mem::take(chords), Role::Accent), (std::mem::take(words), Role::Text)];
        rows.extend(
            both.into_iter()
                .map(|(text, role)| (text.trim_end().to_owned(), role))
                .filter(|(text, _)| !text.is_empty()),
        );
    };
    for piece in pieces {
        let (chord, mut syllables) = (transposition.apply(&piece.chord), piece.words.split_inclusive(' '));
        let first = syllables.next().unwrap_or_default();
        for (chord, word) in std::iter::once((chord.as_str(), first)).chain(syllables.map(|word| ("", word))) {
            let after_chords = if chord.is_empty() || chords.is_empty() { 0 } else { width(&chords).saturating_add(1) };
            let mut at = width(&words).max(after_chords);
            if at.saturating_add(width(chord).max(width(word.trim_end()))) > room {
                end_row(&mut chords, &mut words);
                at = 0;
            }
            let is_within_a_word = words.ends_with(char::is_alphabetic) && word.starts_with(char::is_alphabetic);
            pad(&mut words, at, if is_within_a_word { '-' } else { ' ' });
            words.push_str(word);
            if !chord.is_empty() {
                pad(&mut chords, at, ' ');
                chords.push_str(chord);
            }
        }
    }
    end_row(&mut chords, &mut words);
    if rows.is_empty() { vec![(String::new(), Role::Text)] } else { rows }
}
