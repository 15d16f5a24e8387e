//! Letters that can be read across a stage, drawn in quarters of cells.

use font8x8::{BASIC_FONTS, GREEK_FONTS, LATIN_FONTS, UnicodeFonts};
use ratatui::layout::Rect;

use super::pen::{Bold, Pen, below};
use crate::formats::theme::Role;

/// Half-cells across and half-rows down for each dot of the font, largest first.
const SIZES: [(usize, usize); 7] = [(6, 3), (4, 2), (3, 2), (2, 2), (2, 1), (1, 2), (1, 1)];
/// By its quarters: top left, top right, bottom left and bottom right are bits 0 to 3.
const QUARTERS: [char; 16] = [' ', '▘', '▝', '▀', '▖', '▌', '▞', '▛', '▗', '▚', '▐', '▜', '▄', '▙', '▟', '█'];

/// Columns of eight dots, the top one in bit 0. `None` if the font lacks a letter.
fn columns(text: &str) -> Option<Vec<u8>> {
    let mut columns = Vec::new();
    for letter in text.chars() {
        let rows = BASIC_FONTS.get(letter).or_else(|| LATIN_FONTS.get(letter)).or_else(|| GREEK_FONTS.get(letter))?;
        let glyph: [u8; 8] = std::array::from_fn(|x| (0..8).fold(0, |column, y| column | (rows[y] >> x & 1) << y));
        match (glyph.iter().position(|&dots| dots != 0), glyph.iter().rposition(|&dots| dots != 0)) {
            (Some(first), Some(last)) => columns.extend(&glyph[first..=last]),
            _ => columns.extend([0, 0]),
        }
        columns.push(0);
    }
    columns.pop();
    Some(columns)
}

/// The text's dots, and the largest size at which they fit.
fn fitting(area: Rect, text: &str) -> Option<(Vec<u8>, (usize, usize))> {
    let (columns, width, height) = (columns(text)?, 2 * usize::from(area.width), 2 * usize::from(area.height));
    SIZES
        .into_iter()
        .find(|(across, down)| columns.len() * across <= width && 8 * down <= height)
        .map(|size| (columns, size))
}

/// As large as fits, in the middle, and on two lines if it must be. What is too long even so loses its end.
/// Another script is written plainly.
pub fn draw(pen: &mut Pen, area: Rect, text: &str, role: Role) {
    if let Some((columns, size)) = fitting(area, text) {
        return paint(pen, area, &columns, size, role);
    }
    let (upper, lower) = (Rect { height: area.height / 2, ..area }, below(area, area.height.div_ceil(2)));
    let middle = text.match_indices(' ').map(|(at, _)| at).min_by_key(|at| at.abs_diff(text.len() / 2));
    if let Some(((first, one), (second, other))) =
        middle.and_then(|at| fitting(upper, &text[..at]).zip(fitting(lower, &text[at + 1..])))
    {
        paint(pen, upper, &first, one.min(other), role);
        return paint(pen, lower, &second, one.min(other), role);
    }
    let mut ends = text.char_indices().take(area.width.into()).collect::<Vec<_>>().into_iter().rev();
    match columns(text).and_then(|_| ends.find_map(|(end, _)| fitting(area, &format!("{}..", text[..end].trim_end()))))
    {
        Some((columns, size)) => paint(pen, area, &columns, size, role),
        None => pen.centre(below(area, area.height / 2), text, Bold(role)),
    }
}

fn paint(pen: &mut Pen, area: Rect, columns: &[u8], (across, down): (usize, usize), role: Role) {
    let (width, height) = (2 * usize::from(area.width), 2 * usize::from(area.height));
    let (left, top) = ((width - columns.len() * across) / 4 * 2, (height - 8 * down) / 4 * 2);
    let is_inked = |x: usize, y: usize| {
        let dot = x.checked_sub(left).zip(y.checked_sub(top)).map(|(x, y)| (x / across, y / down));
        dot.is_some_and(|(x, y)| y < 8 && columns.get(x).is_some_and(|dots| dots >> y & 1 == 1))
    };
    for cell in area.positions() {
        let (x, y) = (2 * usize::from(cell.x - area.x), 2 * usize::from(cell.y - area.y));
        let quarters = (0..4).fold(0, |set, bit| set | usize::from(is_inked(x + bit % 2, y + bit / 2)) << bit);
        if quarters != 0 {
            pen.put(cell.x, cell.y, QUARTERS[quarters], role);
        }
    }
}
