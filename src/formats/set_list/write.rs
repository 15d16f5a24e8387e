//! Writes a set list as a person would: only what differs from the defaults, and with its comments.

use std::fmt::Write;

use super::FORMAT;
use super::comments::{Comments, END};
use super::model::{Scene, SetList, Song, Track, Zone};
use crate::formats::document::quote;
use crate::patch::{Kind, SongSetting, Spec, TrackSetting, ZoneSetting};

/// Changes that are longer than this together get a line each.
const LONGEST_INLINE: usize = 80;
/// The keys of a song that begin with this stand under a heading of their own.
const BACKING: &str = "backing.";

pub fn write(list: &SetList) -> String {
    let mut text = String::new();
    let mut table = Table { text: &mut text, comments: &list.comments };
    table.line("format", &format!("format = {FORMAT}"));
    for (key, words) in
        [("name", &list.name), ("tuning", &list.tuning), ("keymap", &list.keymap), ("soundfont", &list.soundfont)]
    {
        table.words(key, words);
    }
    list.songs.iter().for_each(|song| write_song(&mut text, song));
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
            self.line(key, &format!("{} = {value}", key.trim_start_matches(BACKING)));
        }
    }

    fn words(&mut self, key: &str, words: &str) {
        self.entry(key, &quote(words), words.is_empty());
    }

    fn number(&mut self, key: &str, value: Option<impl ToString>) {
        value.into_iter().for_each(|value| self.entry(key, &value.to_string(), false));
    }
}

fn write_song(text: &mut String, song @ Song { settings, comments, .. }: &Song) {
    let mut table = Table::under("[[song]]", text, comments);
    table.words("name", &song.name);
    table.number("tempo", song.tempo);
    table.number("beats", song.beats);
    table.entry("transpose", &song.transpose.to_string(), song.transpose == 0.0);
    table.words("chart", &song.chart);
    let write_setting = |table: &mut Table, setting: SongSetting| {
        let Spec { key, kind, .. } = setting.spec();
        let shown = kind.display(settings[setting]);
        let is_shown_whole =
            setting == SongSetting::Speed && kind.parse(&shown).is_ok_and(|(value, _)| value == settings[setting]);
        let value = if is_shown_whole { quote(&shown.replace(' ', "")) } else { settings[setting].to_string() };
        table.entry(key, &value, settings.is_default(setting));
    };
    let (of_backing, own): (Vec<_>, _) =
        SongSetting::ALL.into_iter().partition(|setting| setting.spec().key.starts_with(BACKING));
    own.into_iter().for_each(|setting| write_setting(&mut table, setting));
    if of_backing.iter().any(|&setting| !settings.is_default(setting))
        || comments.0.keys().any(|key| key.starts_with("backing"))
    {
        table.text.push('\n');
        table.line("backing", "[song.backing]");
        of_backing.into_iter().for_each(|setting| write_setting(&mut table, setting));
    }
    song.tracks.iter().for_each(|track| write_track(text, track));
    song.scenes.iter().for_each(|scene| write_scene(text, scene));
}

fn write_track(text: &mut String, track @ Track { settings, .. }: &Track) {
    let mut table = Table::under("[[song.backing.track]]", text, &track.comments);
    table.words("file", &track.file);
    for setting in TrackSetting::ALL {
        let value = match setting {
            TrackSetting::Level => settings[setting].to_string(),
            TrackSetting::Mute => (settings[setting] != 0.0).to_string(),
            TrackSetting::Output => quote(&setting.spec().kind.display(settings[setting])),
        };
        table.entry(setting.spec().key, &value, settings.is_default(setting));
    }
    table.entry("mute_channels", &format!("[{}]", track.spell_muted_channels()), track.muted_channels == 0);
}

fn write_scene(text: &mut String, scene: &Scene) {
    let mut table = Table::under("[[song.scene]]", text, &scene.comments);
    for (key, words) in [("name", &scene.name), ("notes", &scene.notes), ("backing", &scene.backing)] {
        table.words(key, words);
    }
    table.number("bar", scene.bar);
    for (key, value) in [("tempo", scene.tempo), ("transpose", scene.transpose), ("beats", scene.beats)] {
        table.number(key, value);
    }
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
    let mut table = Table::under("[[song.scene.zone]]", text, comments);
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
