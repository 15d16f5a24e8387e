//! The file that gives presets their MIDI program numbers.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::Problem;
use super::document::{self, FORMAT, quote};

/// As many as 128 banks hold.
pub const NUMBERS: usize = 128 * 128;

/// Names by their numbers.
pub fn parse(bytes: &[u8]) -> Result<BTreeMap<usize, String>, Problem> {
    let read = |entry: &document::Entry| {
        let number = entry.id.strip_prefix("programs.").and_then(|number| number.parse().ok());
        let number = number.filter(|&number| number < NUMBERS);
        Ok((
            number.ok_or_else(|| entry.problem(format!("expected a number under {NUMBERS} in [programs]")))?,
            entry.text()?,
        ))
    };
    document::entries(bytes)?.iter().map(read).collect()
}

pub fn write(programs: &BTreeMap<usize, String>) -> String {
    let mut text = format!("format = {FORMAT}\n\n[programs]\n");
    programs.iter().for_each(|(number, name)| _ = writeln!(text, "{number} = {}", quote(name)));
    text
}
