//! Writes a set list as a person would: only what differs from the defaults, and with its comments.

use std::fmt::Write;

use super::{Comments, END, Scene, SetList, Zone};
use crate::formats::document::{FORMAT, quote};
use crate::patch::{Kind, ZoneSetting};

/// Changes that are longer than this together get a line each.
const LONGEST_INLINE: usize = 80;

pub fn write(list: &SetList) -> String {
    let mut text = String::new();
    let mut table = Table { text: &mut text, comments: &list.comments };
    table.line("format", &format!("format = {FORMAT}"));
    for (key, words) in
        [("name", &list.name), ("tuning", &list.tuning), ("keymap", &list.keymap), ("soundfont", &list.soundfont)]
    {
        table.words(key, words);
    }
    list.scenes.iter().for_each(|scene| write_scene(&mut text, scene));
    if let Some((remark, _)) = list.comments.0.get(END) {
        _ = writeln!(text, "\n{remark}");
    }
    text
}

struct Table<'a> {
    text: &'a mut String,
    comments: &'a Comments,
}

impl<'a> Table<'a> {
    fn under(heading: &str, text: &'a mut String, comments: &'a Comments) -> Self {
        text.push('\n');
        let mut table = Self { text, comments };
        table.line("", heading);
        table
    }

    fn line(&mut self, key: &str, line: &str) {
        let (above, beside) = self.comments.0.get(key).cloned().unwrap_or_default();
        self.text.extend(above.lines().flat_map(|remark| [remark, "\n"]));
        _ = writeln!(self.text, "{}", format!("{line} {beside}").trim_end());
    }

    /// A default is written only to keep a comment.
    fn entry(&mut self, key: &str, value: &str, is_default: bool) {
        if !is_default || self.comments.0.contains_key(key) {
            self.line(key, &format!("{key} = {value}"));
        }
    }

    fn words(&mut self, key: &str, words: &str) {
        self.entry(key, &quote(words), words.is_empty());
    }
}

fn write_scene(text: &mut String, scene: &Scene) {
    let mut table = Table::under("[[scene]]", text, &scene.comments);
    for (key, words) in
        [("song", &scene.song), ("name", &scene.name), ("notes", &scene.notes), ("backing", &scene.backing)]
    {
        table.words(key, words);
    }
    scene.tempo.iter().for_each(|bpm| table.entry("tempo", &bpm.to_string(), false));
    table.entry("transpose", &scene.transpose.to_string(), scene.transpose == 0.0);
    scene.beats.iter().for_each(|beats| table.entry("beats", &beats.to_string(), false));
    for (channel, program) in &scene.send {
        let value = program.number().map_or_else(|| quote(&program.to_string()), |number| number.to_string());
        table.entry(&format!("send.channel{channel}"), &value, false);
    }
    for (controller, mapping) in &scene.mappings {
        table.entry(&format!("mappings.{controller}"), &quote(&mapping.to_string()), false);
    }
    scene.zones.iter().for_each(|zone| write_zone(text, zone));
}

fn write_zone(text: &mut String, Zone { preset, device, settings, set, comments }: &Zone) {
    let mut table = Table::under("[[scene.zone]]", text, comments);
    table.words("preset", preset);
    for setting in ZoneSetting::ALL {
        let value = match (setting.range(), &setting.spec().kind) {
            (Some([low, _]), _) if setting != low => continue,
            (Some([low, high]), _) => quote(&format!("{}..{}", settings.display(low), settings.display(high))),
            (_, Kind::Choice(["off", "on"])) => settings.is_on(setting).to_string(),
            (_, Kind::Choice(_)) if settings.is_default(setting) => quote(&settings.display(setting)),
            _ => settings[setting].to_string(),
        };
        let is_default = setting.range().unwrap_or([setting; 2]).iter().all(|&end| settings.is_default(end));
        table.entry(setting.spec().key, &value, is_default);
    }
    table.words("device", device);

    let inline = Vec::from_iter(set.iter().map(|(param, value)| format!("{} = {}", quote(&param.id()), quote(value))))
        .join(", ");
    let is_remarked = comments.0.keys().any(|key| key.starts_with("set."));
    if (inline.len() <= LONGEST_INLINE && !is_remarked) || comments.0.contains_key("set") {
        table.entry("set", &format!("{{ {inline} }}"), set.is_empty());
    } else {
        set.iter().for_each(|(param, value)| table.entry(&format!("set.{}", param.id()), &quote(value), false));
    }
}
