//! TOML as people write it, flattened to `section.key` entries that know their line.

use std::collections::HashSet;

use toml_edit::{Document, TableLike, Value};

use super::{Problem, decode};
use crate::choice::Choice;
use crate::patch::{Kind, parse_choice};
use crate::text::{excerpt, suggestion};

/// The version of all files but presets and set lists that this build writes, and the newest it reads.
pub const FORMAT: i64 = 1;

pub struct Entry {
    /// In lower case.
    pub id: String,
    pub line: usize,
    pub value: Value,
}

impl Entry {
    pub fn problem(&self, message: impl std::fmt::Display) -> Problem {
        Problem::at(self.line, format!("{}: {message}", excerpt(&self.id)))
    }

    pub fn unknown<T: AsRef<str>>(&self, known: impl IntoIterator<Item = T>) -> Problem {
        Problem::at(self.line, format!("unknown key \"{}\"{}", excerpt(&self.id), suggestion(&self.id, known)))
    }

    /// The value as it would be typed.
    pub fn text(&self) -> Result<String, Problem> {
        scalar(&self.value).ok_or_else(|| self.problem(format!("expected one value, found {}", self.value.type_name())))
    }

    pub fn list(&self) -> Result<Vec<String>, Problem> {
        match self.value.as_array() {
            Some(items) => {
                items.iter().map(scalar).collect::<Option<_>>().ok_or_else(|| self.problem("expected a list of names"))
            }
            None => Ok(vec![self.text()?]),
        }
    }

    pub fn choice<C: Choice>(&self) -> Result<C, Problem> {
        parse_choice(C::NAMES, self.text()?.trim()).map(|index| C::ALL[index]).map_err(|why| self.problem(why))
    }

    /// One that is out of range is clamped, with a warning.
    pub fn value_of(&self, kind: &Kind, warnings: &mut Vec<Problem>) -> Result<f32, Problem> {
        let (value, warning) = kind.parse(&self.text()?).map_err(|why| self.problem(why))?;
        warnings.extend(warning.map(|warning| self.problem(warning)));
        Ok(value)
    }

    /// The refusal, if this entry says that its file is from a later version.
    pub fn newer_format(&self, newest: i64) -> Option<Problem> {
        let format = self.format().filter(|&format| format > newest as f64)?;
        let message = format!("this is format {format}, from a newer keywave; this one reads format {newest}");
        Some(Problem::at(self.line, message))
    }

    pub fn check_format(&self) -> Result<(), Problem> {
        self.known_format(FORMAT).map(drop)
    }

    pub fn known_format(&self, newest: i64) -> Result<i64, Problem> {
        let refusal = || self.newer_format(newest).unwrap_or_else(|| self.problem(format!("expected {newest}")));
        (1..=newest).find(|&known| self.format() == Some(known as f64)).ok_or_else(refusal)
    }

    fn format(&self) -> Option<f64> {
        (self.id == "format").then(|| scalar(&self.value)?.trim().parse().ok())?
    }
}

pub fn scalar(value: &Value) -> Option<String> {
    match value {
        Value::String(text) => Some(text.value().clone()),
        Value::Integer(number) => Some(number.value().to_string()),
        Value::Float(number) => Some(number.value().to_string()),
        Value::Boolean(switch) => Some(switch.value().to_string()),
        Value::Datetime(date) => Some(date.value().to_string()),
        Value::Array(_) | Value::InlineTable(_) => None,
    }
}

/// Parses a file, putting in the quotes that people leave out.
pub fn parse(text: &str) -> Result<Document<String>, Problem> {
    Document::parse(text.to_owned()).or_else(|_| {
        let mended = text.lines().map(|line| mend_line(line).0).collect::<Vec<_>>().join("\n");
        Document::parse(mended.clone()).map_err(|error| {
            let offset = error.span().map_or(0, |span| span.start).min(mended.len());
            let line = mended.as_bytes()[..offset].split(|&byte| byte == b'\n').count();
            let found = text.lines().nth(line - 1).unwrap_or_default().trim();
            Problem::at(line, format!("{}, in \"{}\"", error.message().trim().replace('\n', "; "), excerpt(found)))
        })
    })
}

pub fn is_blank(c: char) -> bool {
    c.is_whitespace() || c == '\u{200b}'
}

/// Turns `cutoff = 2kHz` into `cutoff = "2kHz"`. Word processors' quotes and spaces are let off too.
/// Also returns the comment that followed such a value.
pub fn mend_line(line: &str) -> (String, &str) {
    let line = line.trim_matches(is_blank);
    let Some((key, value)) = line.split_once('=').filter(|_| !line.starts_with('#')) else {
        return (line.to_owned(), "");
    };
    let (key, value) = (key.trim(), value.trim());
    // A colour's hash is not a comment.
    let bare = value.char_indices().skip(1).find(|&(_, c)| c == '#').map_or(value, |(end, _)| &value[..end]).trim();
    let is_colour = bare.len() == 7 && bare.starts_with('#');
    if bare.is_empty()
        || value.starts_with(['"', '\'', '[', '{'])
        || (bare.starts_with('#') && !is_colour)
        || bare.parse::<Value>().is_ok()
    {
        return (format!("{key} = {value}"), "");
    }
    (format!("{key} = {}", quote(bare.trim_matches(['“', '”', '‘', '’', '„']))), &value[bare.len()..])
}

/// A TOML string on one line.
pub fn quote(text: &str) -> String {
    let escape = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        c if c.is_control() => format!("\\u{:04X}", c as u32),
        c => c.to_string(),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}

/// Every entry but `format`, which is checked. Any mistake refuses the whole file.
pub fn entries(bytes: &[u8]) -> Result<Vec<Entry>, Problem> {
    versioned_entries(bytes, FORMAT).map(|(_, entries)| entries)
}

/// The same, with the file's format. One that states none is of format 1.
pub fn versioned_entries(bytes: &[u8], newest: i64) -> Result<(i64, Vec<Entry>), Problem> {
    let mut entries = flat(&parse(&decode(bytes))?, "")?;
    let format = entries.iter().find(|entry| entry.id == "format").map_or(Ok(1), |entry| entry.known_format(newest))?;
    let mut seen = HashSet::new();
    if let Some(twice) = entries.iter().find(|entry| !seen.insert(&entry.id)) {
        return Err(twice.problem("given twice"));
    }
    entries.retain(|entry| entry.id != "format");
    Ok((format, entries))
}

/// In the order of their lines, with `prefix` before each id.
pub fn flat(document: &Document<String>, prefix: &str) -> Result<Vec<Entry>, Problem> {
    let line_starts: Vec<_> = document.raw().match_indices('\n').map(|(index, _)| index + 1).collect();
    let mut entries = Vec::new();
    flatten(document.as_table(), prefix, &line_starts, &mut entries)?;
    entries.sort_by_key(|entry| entry.line);
    Ok(entries)
}

fn flatten(
    table: &dyn TableLike,
    prefix: &str,
    line_starts: &[usize],
    entries: &mut Vec<Entry>,
) -> Result<(), Problem> {
    for (key, item) in table.iter() {
        let id = format!("{prefix}{}", key.trim().to_lowercase());
        let offset = table.key(key).and_then(toml_edit::Key::span).or(item.span()).map_or(0, |span| span.start);
        let line = 1 + line_starts.partition_point(|&start| start <= offset);
        match (item.as_table_like(), item.as_value()) {
            (Some(inner), _) => flatten(inner, &format!("{id}."), line_starts, entries)?,
            (None, Some(value)) => entries.push(Entry { id, line, value: value.clone() }),
            (None, None) => return Err(Problem::at(line, format!("expected [{}] in single brackets", excerpt(&id)))),
        }
    }
    Ok(())
}
