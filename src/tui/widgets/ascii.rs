//! Turns a finished screen into pure ASCII, so that no panel has to think about it.

use ratatui::buffer::Buffer;

use super::canvas::{BLANK, DOTS};

pub fn simplify(buffer: &mut Buffer) {
    for cell in buffer.content.iter_mut().filter(|cell| !cell.symbol().is_ascii()) {
        let symbol = cell.symbol().chars().next().map_or(' ', stand_in);
        cell.set_char(symbol);
    }
}

fn stand_in(symbol: char) -> char {
    match symbol {
        '\u{2800}'..='\u{28ff}' => dots((symbol as u32 - BLANK) as u8),
        '╭' | '╮' | '╰' | '╯' | '┬' | '┴' => '+',
        '─' | '▔' | '–' => '-',
        '━' => '=',
        '│' | '▏' | '▌' | '▐' => '|',
        '┃' | '█' | '▇' | '▆' | '■' | '▒' | '▙' | '▟' | '▛' | '▜' | '▚' | '▞' => '#',
        '▅' | '▄' | '▃' => ':',
        '▂' | '▁' | '·' | '▖' | '▗' => '.',
        '▀' => '"',
        '▘' | '▝' => '\'',
        '●' => 'O',
        '○' => 'o',
        '★' | '◆' => '*',
        '▸' | '›' | '→' => '>',
        '◂' | '‹' | '←' => '<',
        '↑' => '^',
        '↓' => 'v',
        '×' => 'x',
        '…' => '~',
        plain if plain.is_ascii() => plain,
        _ => '?',
    }
}

/// The character whose ink lies about where a braille cell's dots do.
fn dots(pattern: u8) -> char {
    let has = |row: usize| pattern & (DOTS[0][row] | DOTS[1][row]) != 0;
    let column = |column: usize| DOTS[column].iter().position(|dot| pattern & dot != 0);
    match (has(0), has(1), has(2), has(3)) {
        (false, false, false, false) => ' ',
        (true, _, _, true) | (true, _, true, _) | (_, true, _, true) => match (column(0), column(1)) {
            (Some(left), Some(right)) if left > right => '/',
            (Some(left), Some(right)) if left < right => '\\',
            _ => '|',
        },
        (true, ..) => '\'',
        (_, false, false, true) => '_',
        (_, _, _, true) => '.',
        _ => '-',
    }
}
