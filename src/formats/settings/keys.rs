//! The `[keys]` and `[notes]` of the settings. The app knows the names of commands and keys.

use crate::formats::Problem;
use crate::formats::document::Entry;
use crate::patch::note_number;
use crate::text::excerpt;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Job {
    Command(String),
    /// `None` frees the key.
    Note(Option<u8>),
}

/// A line that gives keys a job.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rebinding {
    pub line: usize,
    id: String,
    pub job: Job,
    pub keys: Vec<String>,
}

impl Rebinding {
    /// `None` for an entry of another section.
    pub(super) fn read(entry: &Entry) -> Result<Option<Self>, Problem> {
        let (job, keys) = match entry.id.split_once('.') {
            Some(("keys", name)) => {
                let mut keys = entry.list()?;
                keys.retain(|key| !key.is_empty() && !key.eq_ignore_ascii_case("none"));
                (Job::Command(name.replace('_', "-")), keys)
            }
            // Ids are trimmed, which leaves nothing of " ".
            Some(("notes", key)) => (Job::Note(note(entry)?), vec![if key.is_empty() { "space" } else { key }.into()]),
            _ => return Ok(None),
        };
        Ok(Some(Self { line: entry.line, id: entry.id.clone(), job, keys }))
    }

    pub fn problem(&self, message: &str) -> Problem {
        Problem::at(self.line, format!("{}: {message}", excerpt(&self.id)))
    }
}

fn note(entry: &Entry) -> Result<Option<u8>, Problem> {
    let text = entry.text()?.trim().to_lowercase();
    match text.parse().ok().or_else(|| note_number(&text).map(|number| number as i32)) {
        Some(note @ 0..=127) => Ok(Some(note as u8)),
        _ if text == "none" => Ok(None),
        _ => Err(entry.problem("expected a note from C-1 to G9, such as \"F#3\", or \"none\"")),
    }
}
