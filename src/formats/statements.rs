//! TOML taken a statement at a time, so that a mistake costs one entry and an edit touches one line.

use std::collections::HashSet;

use toml_edit::{Item, TableLike, Value};

use super::document::{self, Entry, parse};
use super::{Parsed, Problem, decode};

/// With more lines than this that make no sense, it is some other kind of file.
const MOST_MISTAKES: usize = 50;
/// How many closing brackets or quotes are tried as the end of a value that spans lines.
const MOST_ENDINGS: usize = 200;

pub struct Statements {
    statements: Vec<Statement>,
    line_end: &'static str,
}

/// A heading, a key with its value, a comment or a blank line.
struct Statement {
    /// As it was written.
    text: String,
    /// The heading that it is, or is under, with a dot after it. Empty at the top of the file.
    section: String,
    entries: Vec<Entry>,
    mistake: Option<Problem>,
}

impl Statement {
    fn is_remark(&self) -> bool {
        self.text.trim().is_empty() || self.text.trim().starts_with('#')
    }

    fn has(&self, id: &str) -> bool {
        self.entries.iter().any(|entry| same_id(&entry.id, id))
    }

    /// Sets or removes an entry, keeping the spelling of the key and any comment beside it.
    fn put(&mut self, id: &str, value: Option<&Value>) {
        let Ok(document) = parse(&self.text) else { return };
        let (indent, comment) = if document.raw() == self.text {
            ("", "")
        } else {
            (&self.text[..self.text.len() - self.text.trim_start().len()], document::mend_line(&self.text).1)
        };
        let mut document = document.into_mut();
        put(document.as_table_mut(), &id[self.section.len()..], value);
        self.text = format!("{indent}{}{comment}", document.to_string().trim_end());
        self.entries = entries(&self.text, &self.section, 0).unwrap_or_default();
    }
}

impl Statements {
    /// Fails only for a file of a newer format, or one that is not TOML at all.
    pub fn read(bytes: &[u8], newest_format: i64) -> Result<Self, Problem> {
        let text = decode(bytes);
        if text.contains('\0') {
            return Err(Problem::new("this is not a text file"));
        }
        let lines: Vec<_> = text.lines().collect();
        let (mut statements, mut section, mut mistakes) = (Vec::<Statement>::new(), String::new(), Vec::new());
        let mut next = 0;
        while let Some(&line) = lines.get(next) {
            let (text, outcome) = match heading(line) {
                Some(name) => {
                    section = format!("{name}.");
                    (line.to_owned(), entries(line, "", next))
                }
                None => next_statement(&lines[next..], |text| entries(text, &section, next)),
            };
            next += 1 + text.matches('\n').count();
            let (entries, mistake) = outcome.map_or_else(|mistake| (Vec::new(), Some(mistake)), |found| (found, None));
            let is_remainder = mistake.is_some() && !line.contains('=') && heading(line).is_none();
            match statements.last_mut() {
                // The rest of a broken list is no further mistake.
                Some(last) if is_remainder && last.mistake.is_some() && last.text.contains('=') => {
                    last.text.extend(["\n", line]);
                }
                _ => {
                    mistakes.extend(mistake.clone());
                    statements.push(Statement { text, section: section.clone(), entries, mistake });
                }
            }
            if mistakes.len() > MOST_MISTAKES {
                return Err(mistakes.swap_remove(0));
            }
        }
        let line_end = if bytes.windows(2).any(|pair| pair == b"\r\n") { "\r\n" } else { "\n" };
        let file = Self { statements, line_end };
        let newer = file.entries().find_map(|entry| entry.newer_format(newest_format));
        newer.map_or(Ok(file), Err)
    }

    pub fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.statements.iter().flat_map(|statement| &statement.entries)
    }

    /// Builds a value from every entry but `format`. An entry that `take` refuses becomes a warning.
    pub fn gather<T>(
        &self,
        mut value: T,
        mut take: impl FnMut(&mut T, &Entry, &mut Vec<Problem>) -> Result<(), Problem>,
    ) -> Parsed<T> {
        let mut warnings: Vec<_> = self.statements.iter().filter_map(|statement| statement.mistake.clone()).collect();
        let mut seen = HashSet::new();
        for entry in self.entries() {
            let outcome = match entry.id.as_str() {
                id if !seen.insert(id.replace('-', "_")) => Err(entry.problem("given twice")),
                "format" => entry.check_format(),
                _ => take(&mut value, entry, &mut warnings),
            };
            warnings.extend(outcome.err());
        }
        warnings.sort_by_key(|warning| warning.line);
        Parsed { value, warnings }
    }

    /// Changes an entry where it stands, or adds it to its section.
    pub fn set(&mut self, id: &str, value: &Value) {
        let section = id.rfind('.').map_or("", |dot| &id[..=dot]);
        if let Some(statement) = self.statements.iter_mut().find(|statement| statement.has(id)) {
            return statement.put(id, Some(value));
        }
        let last = |wanted: &dyn Fn(&Statement) -> bool| self.statements.iter().rposition(wanted);
        let under_heading = last(&|statement| statement.section == section && !statement.is_remark());
        let sibling = last(&|statement| statement.entries.iter().any(|entry| entry.id.starts_with(section)));
        let (place, section) = match (under_heading, sibling) {
            (Some(place), _) => (place + 1, section.to_owned()),
            (None, _) if section.is_empty() => (self.after_opening_remarks(), String::new()),
            (None, Some(place))
                if self.statements[place].text.split('#').next().is_some_and(|text| text.contains('{')) =>
            {
                return self.statements[place].put(id, Some(value));
            }
            (None, Some(place)) => (place + 1, self.statements[place].section.clone()),
            (None, None) => {
                let gap = self.statements.last().is_some_and(|last| !last.text.trim().is_empty());
                for text in gap.then(String::new).into_iter().chain([format!("[{}]", section.trim_end_matches('.'))]) {
                    self.insert(self.statements.len(), section, text);
                }
                (self.statements.len(), section.to_owned())
            }
        };
        self.insert(place, &section, format!("{} = {value}", id.strip_prefix(&section).unwrap_or(id)));
    }

    pub fn remove(&mut self, id: &str) {
        self.statements.retain(|statement| !(statement.has(id) && statement.entries.len() == 1));
        self.statements.iter_mut().filter(|statement| statement.has(id)).for_each(|statement| statement.put(id, None));
    }

    /// Copies the statement that has an entry into a comment above it.
    pub fn keep_as_comment(&mut self, id: &str) {
        if let Some(place) = self.statements.iter().position(|statement| statement.has(id)) {
            let Statement { text, section, .. } = &self.statements[place];
            self.insert(place, &section.clone(), format!("# {}", text.replace('\n', "\n# ")));
        }
    }

    pub fn text(&self) -> String {
        let lines = self.statements.iter().flat_map(|statement| statement.text.split('\n'));
        lines.flat_map(|line| [line, self.line_end]).collect()
    }

    /// Comments that touch the first heading are about it, and stay with it.
    fn after_opening_remarks(&self) -> usize {
        let opening = self.statements.iter().take_while(|statement| statement.is_remark());
        opening.enumerate().filter(|(_, remark)| remark.text.trim().is_empty()).last().map_or(0, |(place, _)| place)
    }

    fn insert(&mut self, place: usize, section: &str, text: String) {
        let entries = entries(&text, section, 0).unwrap_or_default();
        self.statements.insert(place, Statement { text, section: section.to_owned(), entries, mistake: None });
    }
}

fn same_id(one: &str, other: &str) -> bool {
    one.replace('-', "_").eq_ignore_ascii_case(&other.replace('-', "_"))
}

/// The name in a heading, even if one of its brackets is missing.
fn heading(line: &str) -> Option<String> {
    let line = line.split('#').next()?.trim_matches(document::is_blank);
    let name = line.trim_matches(['[', ']']);
    let lacks_opening = line.ends_with(']') && !name.is_empty() && name.chars().all(char::is_alphabetic);
    let parts = name.split('.').map(|part| part.trim().trim_matches(['"', '\'']).trim().to_lowercase());
    (line.starts_with('[') || lacks_opening).then(|| Vec::from_iter(parts).join("."))
}

/// The fewest lines that can be read together, or else the first with its mistake.
fn next_statement<T>(lines: &[&str], read: impl Fn(&str) -> Result<T, Problem>) -> (String, Result<T, Problem>) {
    let alone = read(lines[0]);
    let closers: &[&str] = match lines[0].split_once('=').map_or("", |(_, value)| value.trim_start()) {
        value if value.starts_with('[') => &["]"],
        value if value.starts_with('{') => &["}"],
        value if value.starts_with("\"\"\"") || value.starts_with("'''") => &["\"\"\"", "'''"],
        _ => &[],
    };
    if alone.is_err() && !closers.is_empty() {
        let goes_on = |line: &str| line.trim_end().ends_with(',') && !line.contains('#');
        let may_end = |line: &str| closers.iter().any(|closer| line.contains(closer)) && !goes_on(line);
        for end in (1..lines.len()).filter(|&end| may_end(lines[end])).take(MOST_ENDINGS) {
            let text = lines[..=end].join("\n");
            match read(&text) {
                Ok(value) => return (text, Ok(value)),
                // No list goes on past a heading.
                Err(_)
                    if closers == ["]"]
                        && heading(lines[end]).is_some_and(|name| name.starts_with(char::is_alphabetic)) =>
                {
                    break;
                }
                Err(_) => {}
            }
        }
    }
    (lines[0].to_owned(), alone)
}

/// Of one statement, which has `above` lines before it.
fn entries(text: &str, section: &str, above: usize) -> Result<Vec<Entry>, Problem> {
    let found = parse(text).and_then(|document| document::flat(&document, section));
    let mut entries = found.map_err(|problem| Problem::at(above + 1, problem.message))?;
    entries.iter_mut().for_each(|entry| entry.line += above);
    Ok(entries)
}

/// Reaches into dotted keys and inline tables.
fn put(table: &mut dyn TableLike, id: &str, value: Option<&Value>) {
    let spelling = |key: &str| table.iter().map(|(spelt, _)| spelt).find(|spelt| same_id(spelt.trim(), key));
    let (first, rest) = id.split_once('.').filter(|_| spelling(id).is_none()).unwrap_or((id, ""));
    let key = spelling(first).unwrap_or(first).to_owned();
    match value {
        _ if !rest.is_empty() => {
            if let Some(inner) = table.get_mut(&key).and_then(Item::as_table_like_mut) {
                put(inner, rest, value);
            }
        }
        Some(value) => {
            let (item, mut value) = (table.entry(&key).or_insert(Item::None), value.clone());
            if let Some(old) = item.as_value() {
                *value.decor_mut() = old.decor().clone();
            }
            *item = Item::Value(value);
        }
        None => _ = table.remove(&key),
    }
}
