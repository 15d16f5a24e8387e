//! Walks the nested tables of a set list, and keeps their lines and their comments.

use std::ops::Range;

use toml_edit::{Decor, Item, RawString, TableLike};

use super::comments::Comments;
use crate::formats::Problem;
use crate::formats::document::Entry;

pub struct Tables<'a> {
    text: &'a str,
    line_ends: Vec<usize>,
}

/// One of a list of tables, with its heading's comments and its line.
pub type Child<'a> = (&'a dyn TableLike, Option<&'a Decor>, usize);

pub struct Table<'a, const LISTS: usize> {
    /// With dotted ids.
    pub entries: Vec<Entry>,
    pub children: [Vec<Child<'a>>; LISTS],
    pub comments: Comments,
}

impl<'a> Tables<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, line_ends: text.match_indices('\n').map(|(at, _)| at).collect() }
    }

    pub fn format(&self, table: &dyn TableLike) -> Option<Entry> {
        let (_, item) = table.iter().find(|(name, _)| name.trim().eq_ignore_ascii_case("format"))?;
        Some(Entry { id: "format".into(), line: self.line(item.span()).unwrap_or(1), value: item.as_value()?.clone() })
    }

    pub fn note(&self, comments: &mut Comments, key: &str, above: Option<&RawString>, beside: Option<&RawString>) {
        let [above, beside] = [above, beside].map(|raw| {
            let text = raw.and_then(RawString::span).map_or("", |span| &self.text[span]);
            Vec::from_iter(text.lines().map(str::trim).filter(|line| line.starts_with('#'))).join("\n")
        });
        if !(above.is_empty() && beside.is_empty()) {
            comments.0.insert(key.into(), (above, beside));
        }
    }

    /// `lists` are the keys under which it may have lists of tables.
    pub fn read<'t, const LISTS: usize>(
        &self,
        &(table, decor, line): &Child<'t>,
        lists: [&str; LISTS],
    ) -> Result<Table<'t, LISTS>, Problem> {
        let mut found =
            Table { entries: Vec::new(), children: lists.map(|_| Vec::new()), comments: Comments::default() };
        self.note(&mut found.comments, "", decor.and_then(Decor::prefix), decor.and_then(Decor::suffix));
        self.gather(table, "", line, lists, &mut found)?;
        Ok(found)
    }

    fn line(&self, span: Option<Range<usize>>) -> Option<usize> {
        span.map(|span| 1 + self.line_ends.partition_point(|&end| end < span.start))
    }

    fn gather<'t, const LISTS: usize>(
        &self,
        table: &'t dyn TableLike,
        prefix: &str,
        line: usize,
        lists: [&str; LISTS],
        found: &mut Table<'t, LISTS>,
    ) -> Result<(), Problem> {
        for (name, item) in table.iter() {
            let (id, key) = (format!("{prefix}{}", name.trim().to_lowercase()), table.key(name));
            let line = self.line(key.and_then(toml_edit::Key::span).or(item.span())).unwrap_or(line);
            let (above, beside) = match item {
                Item::Table(table) if id == "backing" => (table.decor().prefix(), table.decor().suffix()),
                _ => (
                    key.and_then(|key| key.leaf_decor().prefix()),
                    item.as_value().and_then(|value| value.decor().suffix()),
                ),
            };
            self.note(&mut found.comments, &id, above, beside);
            match (lists.iter().position(|list| *list == id), item, item.as_table_like()) {
                (Some(list), ..) => found.children[list].extend(self.children(item, &id, line)?),
                (.., Some(inner)) => self.gather(inner, &format!("{id}."), line, lists, found)?,
                (_, Item::Value(_), _) if found.entries.iter().any(|entry| entry.id == id) => {
                    return Err(Problem::at(line, format!("{id}: given twice")));
                }
                (_, Item::Value(value), _) => found.entries.push(Entry { id, line, value: value.clone() }),
                _ => return Err(Entry { id, line, value: "".into() }.unknown(lists)),
            }
        }
        Ok(())
    }

    fn children<'t>(&self, item: &'t Item, id: &str, line: usize) -> Result<Vec<Child<'t>>, Problem> {
        let line_of = |span| self.line(span).unwrap_or(line);
        let of_table =
            |table: &'t toml_edit::Table| (table as &dyn TableLike, Some(table.decor()), line_of(table.span()));
        let of_value = |value: &'t toml_edit::Value| {
            Some((value.as_inline_table()? as &dyn TableLike, None, line_of(value.span())))
        };
        let children = match item {
            Item::ArrayOfTables(tables) => Some(tables.iter().map(of_table).collect()),
            Item::Table(table) => Some(vec![of_table(table)]),
            _ => item.as_array().and_then(|values| values.iter().map(of_value).collect()),
        };
        children.ok_or_else(|| Problem::at(line, format!("expected a heading in double brackets for each {id}")))
    }
}
