//! Reads a set list. Any mistake refuses the whole file, since a set with a hole in it is worse.

use std::ops::Range;

use toml_edit::{Decor, Item, RawString, TableLike};

use super::{Comments, END, MOST_SCENES, MOST_ZONES, Scene, SetList, Zone};
use crate::formats::document::{self, Entry};
use crate::formats::{Parsed, Problem, decode, mappings};
use crate::patch::{self, Patch, ZoneSetting};

pub fn parse(bytes: &[u8]) -> Result<Parsed<SetList>, Problem> {
    let document = document::parse(&decode(bytes))?;
    let text = document.raw();
    let mut reader =
        Reader { text, line_ends: text.match_indices('\n').map(|(at, _)| at).collect(), warnings: Vec::new() };
    let table = reader.table(document.as_table(), None, 1, "scene")?;
    let mut list = SetList { comments: table.comments, ..SetList::default() };
    // A later format may have other keys, which must not be what is complained of.
    table.entries.iter().filter(|entry| entry.id == "format").try_for_each(Entry::check_format)?;
    for entry in table.entries.iter().filter(|entry| entry.id != "format") {
        match entry.id.as_str() {
            "name" => list.name = entry.text()?,
            "tuning" => list.tuning = entry.text()?,
            "keymap" => list.keymap = entry.text()?,
            "soundfont" => list.soundfont = entry.text()?,
            _ => return Err(entry.unknown(["name", "tuning", "keymap", "soundfont", "scene"])),
        }
    }
    if table.children.len() > MOST_SCENES {
        return Err(Problem::new(format!("a set list can have {MOST_SCENES} scenes at most")));
    }
    list.scenes = table.children.iter().map(|child| reader.scene(child)).collect::<Result<_, _>>()?;
    reader.note(&mut list.comments, END, Some(document.trailing()), None);
    Ok(Parsed { value: list, warnings: reader.warnings })
}

struct Reader<'a> {
    text: &'a str,
    line_ends: Vec<usize>,
    warnings: Vec<Problem>,
}

/// One of a list of tables, with its heading's comments and its line.
type Child<'a> = (&'a dyn TableLike, Option<&'a Decor>, usize);

#[derive(Default)]
struct Table<'a> {
    entries: Vec<Entry>,
    children: Vec<Child<'a>>,
    comments: Comments,
}

impl Reader<'_> {
    fn line(&self, span: Option<Range<usize>>) -> Option<usize> {
        span.map(|span| 1 + self.line_ends.partition_point(|&end| end < span.start))
    }

    fn note(&self, comments: &mut Comments, key: &str, above: Option<&RawString>, beside: Option<&RawString>) {
        let [above, beside] = [above, beside].map(|raw| {
            let text = raw.and_then(RawString::span).map_or("", |span| &self.text[span]);
            Vec::from_iter(text.lines().map(str::trim).filter(|line| line.starts_with('#'))).join("\n")
        });
        if !(above.is_empty() && beside.is_empty()) {
            comments.0.insert(key.into(), (above, beside));
        }
    }

    /// Its entries with dotted ids, and the list of tables that it has under the key `children`.
    fn table<'t>(
        &self,
        table: &'t dyn TableLike,
        decor: Option<&Decor>,
        line: usize,
        children: &str,
    ) -> Result<Table<'t>, Problem> {
        let mut found = Table::default();
        self.note(&mut found.comments, "", decor.and_then(Decor::prefix), decor.and_then(Decor::suffix));
        self.gather(table, "", line, children, &mut found)?;
        Ok(found)
    }

    fn gather<'t>(
        &self,
        table: &'t dyn TableLike,
        prefix: &str,
        line: usize,
        children: &str,
        found: &mut Table<'t>,
    ) -> Result<(), Problem> {
        for (name, item) in table.iter() {
            let (id, key) = (format!("{prefix}{}", name.trim().to_lowercase()), table.key(name));
            let line = self.line(key.and_then(toml_edit::Key::span).or(item.span())).unwrap_or(line);
            let above = key.and_then(|key| key.leaf_decor().prefix());
            self.note(&mut found.comments, &id, above, item.as_value().and_then(|value| value.decor().suffix()));
            match (item, item.as_table_like()) {
                _ if id == children => found.children.extend(self.children(item, &id, line)?),
                (_, Some(inner)) => self.gather(inner, &format!("{id}."), line, children, found)?,
                (Item::Value(_), _) if found.entries.iter().any(|entry| entry.id == id) => {
                    return Err(Problem::at(line, format!("{id}: given twice")));
                }
                (Item::Value(value), _) => found.entries.push(Entry { id, line, value: value.clone() }),
                _ => return Err(Entry { id, line, value: "".into() }.unknown([children])),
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

    fn scene(&mut self, &(table, decor, line): &Child) -> Result<Scene, Problem> {
        let Table { entries, children, comments } = self.table(table, decor, line, "zone")?;
        let mut scene = Scene { comments, ..Scene::default() };
        for entry in &entries {
            match entry.id.as_str() {
                "song" => scene.song = entry.text()?,
                "name" => scene.name = entry.text()?,
                "notes" => scene.notes = entry.text()?,
                "backing" => scene.backing = entry.text()?,
                "tempo" => scene.tempo = Some(entry.value_of(Scene::tempo_kind(), &mut self.warnings)?),
                "transpose" => scene.transpose = entry.value_of(Scene::transpose_kind(), &mut self.warnings)?,
                "beats" => scene.beats = Some(entry.value_of(Scene::beats_kind(), &mut self.warnings)?),
                id if id.starts_with("mappings.") => scene.mappings.extend([mappings::read(entry)?]),
                id if id.starts_with("send.") => {
                    let channel = id["send.".len()..].trim_start_matches("channel");
                    scene
                        .send
                        .extend([Scene::program_change(channel, &entry.text()?).map_err(|why| entry.problem(why))?]);
                }
                _ => {
                    return Err(entry.unknown([
                        "song",
                        "name",
                        "notes",
                        "tempo",
                        "transpose",
                        "beats",
                        "backing",
                        "zone",
                    ]));
                }
            }
        }
        if !(1..=MOST_ZONES).contains(&children.len()) {
            return Err(Problem::at(
                line,
                format!("a scene needs from 1 to {MOST_ZONES} zones, each under [[scene.zone]]"),
            ));
        }
        scene.zones = children.iter().map(|child| self.zone(child)).collect::<Result<_, _>>()?;
        Ok(scene)
    }

    fn zone(&mut self, &(table, decor, line): &Child) -> Result<Zone, Problem> {
        let Table { entries, comments, .. } = self.table(table, decor, line, "\n")?;
        let mut zone = Zone { comments, ..Zone::default() };
        for entry in &entries {
            match (entry.id.as_str(), entry.id.strip_prefix("set."), ZoneSetting::from_key(&entry.id)) {
                ("preset", ..) => entry.text()?.trim().clone_into(&mut zone.preset),
                ("device", ..) => entry.text()?.trim().clone_into(&mut zone.device),
                (_, Some(id), _) => {
                    let param = patch::find(id).map_err(|error| Problem::at(entry.line, error))?;
                    let typed = entry.list()?.join(" ");
                    let warning =
                        Patch::default().set(param, &typed).map_err(|error| Problem::at(entry.line, error))?;
                    self.warnings.extend(warning.map(|warning| Problem::at(entry.line, warning)));
                    zone.set.insert(param, typed);
                }
                (.., Some(setting)) => match setting.range() {
                    Some(ends) => self.range(entry, ends, &mut zone)?,
                    None => zone.settings[setting] = entry.value_of(&setting.spec().kind, &mut self.warnings)?,
                },
                _ => {
                    return Err(entry.unknown(
                        ZoneSetting::ALL.map(|setting| setting.spec().key).iter().chain(&["preset", "device", "set"]),
                    ));
                }
            }
        }
        if zone.preset.is_empty() { Err(Problem::at(line, "this zone needs a preset")) } else { Ok(zone) }
    }

    /// An end that is left out is open, and one value alone is both ends.
    fn range(&mut self, entry: &Entry, ends: [ZoneSetting; 2], zone: &mut Zone) -> Result<(), Problem> {
        let text = entry.text()?;
        let (low, high) = text.split_once("..").unwrap_or((&text, &text));
        let example = if ends[0] == ZoneSetting::LowKey { "C3..C5" } else { "1..80" };
        for (setting, typed) in ends.into_iter().zip([low, high]).filter(|(_, typed)| !typed.trim().is_empty()) {
            let refusal = |_| entry.problem(format!("expected a range such as \"{example}\""));
            let (value, warning) = setting.spec().kind.parse(typed).map_err(refusal)?;
            self.warnings.extend(warning.map(|warning| entry.problem(warning)));
            zone.settings[setting] = value;
        }
        if zone.settings[ends[0]] > zone.settings[ends[1]] {
            Err(entry.problem("the low end is above the high one"))
        } else {
            Ok(())
        }
    }
}
