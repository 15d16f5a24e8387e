//! A drawing surface of braille dots, two across and four down in each cell.

use ratatui::layout::Rect;

use super::pen::{Ink, Pen};

pub const BLANK: u32 = 0x2800;
/// The bit of each dot, by column and row.
pub const DOTS: [[u8; 4]; 2] = [[0x01, 0x02, 0x04, 0x40], [0x08, 0x10, 0x20, 0x80]];

/// Coordinates run from 0 to 1, from the bottom left. Whatever lies outside is not drawn.
pub struct Canvas {
    area: Rect,
    cells: Vec<u8>,
}

impl Canvas {
    pub fn new(area: Rect) -> Self {
        Self { area, cells: vec![0; area.area() as usize] }
    }

    /// In dots.
    pub fn width(&self) -> usize {
        2 * usize::from(self.area.width)
    }

    fn column(&self, x: f32) -> i32 {
        (x * (self.width() as f32 - 1.0) + 0.5).floor() as i32
    }

    fn row(&self, y: f32) -> i32 {
        ((1.0 - y.clamp(-1.0, 2.0)) * (4.0 * f32::from(self.area.height) - 1.0) + 4096.5) as i32 - 4096
    }

    fn set(&mut self, column: i32, row: i32) {
        if (0..self.width() as i32).contains(&column) && (0..4 * i32::from(self.area.height)).contains(&row) {
            let (column, row) = (column as usize, row as usize);
            self.cells[row / 4 * usize::from(self.area.width) + column / 2] |= DOTS[column % 2][row % 4];
        }
    }

    pub fn dot(&mut self, x: f32, y: f32) {
        self.set(self.column(x), self.row(y));
    }

    /// A vertical line in one column of dots.
    pub fn span(&mut self, column: usize, from: f32, to: f32) {
        let (from, to) = (self.row(from), self.row(to));
        (from.min(to)..=from.max(to)).for_each(|row| self.set(column as i32, row));
    }

    pub fn upright(&mut self, x: f32, from: f32, to: f32) {
        self.span(self.column(x) as usize, from, to);
    }

    /// A horizontal line with a dot in every `spacing`.
    pub fn level(&mut self, y: f32, from: f32, to: f32, spacing: usize) {
        (self.column(from)..=self.column(to)).step_by(spacing).for_each(|column| self.set(column, self.row(y)));
    }

    /// An unbroken curve from left to right.
    pub fn plot(&mut self, height: impl Fn(f32) -> f32) {
        let at = |column: usize| height(column as f32 / (self.width() as f32 - 1.0).max(1.0));
        let rows: Vec<_> = (0..self.width()).map(|column| self.row(at(column))).collect();
        for (column, &row) in rows.iter().enumerate() {
            // Each column reaches halfway to its neighbours.
            let reach = [column.wrapping_sub(1), column + 1]
                .map(|other| rows.get(other).map_or(row, |other| row + (other - row) / 2));
            (row.min(reach[0]).min(reach[1])..=row.max(reach[0]).max(reach[1]))
                .for_each(|row| self.set(column as i32, row));
        }
    }

    /// `plot` through evenly spaced values.
    pub fn plot_values(&mut self, values: &[f32], height: impl Fn(f32) -> f32) {
        if let Some(last) = values.len().checked_sub(1) {
            self.plot(|x| height(values[(x * last as f32 + 0.5) as usize]));
        }
    }

    /// Cells without a dot are left as they are.
    pub fn paint(self, pen: &mut Pen, ink: impl Ink) {
        let style = ink.style(&pen.palette);
        for (position, &dots) in self.area.positions().zip(&self.cells).filter(|(_, dots)| **dots != 0) {
            pen.put(position.x, position.y, char::from_u32(BLANK + u32::from(dots)).unwrap_or(' '), style);
        }
    }
}

/// Draws one layer in one colour.
pub fn sketch(pen: &mut Pen, area: Rect, ink: impl Ink, draw: impl FnOnce(&mut Canvas)) {
    let mut canvas = Canvas::new(area);
    draw(&mut canvas);
    canvas.paint(pen, ink);
}
