//! The small file that says which preset to open at the next start.

use super::Problem;
use super::document::{self, FORMAT, quote};

/// The preset's name, or its path if it lives outside the user's folder.
pub fn parse(bytes: &[u8]) -> Result<String, Problem> {
    let entries = document::entries(bytes)?;
    entries.iter().find(|entry| entry.id == "preset").ok_or_else(|| Problem::new("expected a preset"))?.text()
}

pub fn write(preset: &str) -> String {
    format!("format = {FORMAT}\npreset = {}\n", quote(preset))
}
