//! Reads a set list. Any mistake refuses the whole file, since a set with a hole in it is worse.

use super::FORMAT;
use super::comments::END;
use super::migrate::songs_of;
use super::model::{MOST_SCENES, MOST_TRACKS, Scene, SetList, Song, Track, Zone};
use super::tables::{Child, Table, Tables};
use crate::formats::document::{self, Entry};
use crate::formats::{Parsed, Problem, decode, mappings};
use crate::patch::{self, Kind, MOST_ZONES, Patch, SongSetting, TrackSetting, ZoneSetting};

pub fn parse(bytes: &[u8]) -> Result<Parsed<SetList>, Problem> {
    let document = document::parse(&decode(bytes))?;
    let mut reader = Reader { tables: Tables::new(document.raw()), warnings: Vec::new() };
    // A later format may have other keys, which must not be what is complained of.
    reader.tables.format(document.as_table()).map(|entry| entry.known_format(FORMAT)).transpose()?;
    let Table { entries, children: [songs, scenes], comments } =
        reader.tables.read(&(document.as_table(), None, 1), ["song", "scene"])?;
    let mut list = SetList { comments, ..SetList::default() };
    for entry in entries.iter().filter(|entry| entry.id != "format") {
        match entry.id.as_str() {
            "name" => list.name = entry.text()?,
            "tuning" => list.tuning = entry.text()?,
            "keymap" => list.keymap = entry.text()?,
            "soundfont" => list.soundfont = entry.text()?,
            _ => return Err(entry.unknown(["name", "tuning", "keymap", "soundfont", "song", "scene"])),
        }
    }
    let check_size = |scenes: usize| {
        if scenes > MOST_SCENES {
            Err(Problem::new(format!("a set list can have {MOST_SCENES} scenes at most")))
        } else {
            Ok(())
        }
    };
    check_size(songs.len() + scenes.len())?;
    list.songs = match (&songs[..], &scenes[..]) {
        ([], _) => songs_of(scenes.iter().map(|child| reader.scene(child, Nesting::Flat)).collect::<Result<_, _>>()?),
        (_, []) => songs.iter().map(|child| reader.song(child)).collect::<Result<_, _>>()?,
        (_, [(.., line), ..]) => {
            return Err(Problem::at(*line, "in a list of songs, each scene stands under [[song.scene]]"));
        }
    };
    check_size(list.scene_count())?;
    reader.tables.note(&mut list.comments, END, Some(document.trailing()), None);
    Ok(Parsed { value: list, warnings: reader.warnings })
}

struct Reader<'a> {
    tables: Tables<'a>,
    warnings: Vec<Problem>,
}

#[derive(Clone, Copy, PartialEq)]
enum Nesting {
    /// As in format 1, where a scene names its song.
    Flat,
    InSong,
}

impl Reader<'_> {
    fn value(&mut self, entry: &Entry, kind: &Kind) -> Result<f32, Problem> {
        entry.value_of(kind, &mut self.warnings)
    }

    fn song(&mut self, child @ &(.., line): &Child) -> Result<Song, Problem> {
        let Table { entries, children: [scenes, tracks], comments } =
            self.tables.read(child, ["scene", "backing.track"])?;
        let mut song = Song { comments, ..Song::default() };
        for entry in &entries {
            match (entry.id.as_str(), SongSetting::from_key(&entry.id)) {
                ("name", _) => song.name = entry.text()?,
                ("chart", _) => song.chart = entry.text()?,
                ("backing" | "backing.file", _) => song.tracks.push(Track::of(&entry.text()?)),
                ("tempo", _) => song.tempo = Some(self.value(entry, Scene::tempo_kind())?),
                ("beats", _) => song.beats = Some(self.value(entry, Scene::beats_kind())?),
                ("transpose", _) => song.transpose = self.value(entry, Scene::transpose_kind())?,
                (_, Some(setting)) => song.settings[setting] = self.value(entry, &setting.spec().kind)?,
                _ => {
                    let own = ["name", "tempo", "beats", "transpose", "chart", "scene"];
                    return Err(
                        entry.unknown(own.into_iter().chain(SongSetting::ALL.map(|setting| setting.spec().key)))
                    );
                }
            }
        }
        song.tracks.retain(|track| !track.file.is_empty());
        if scenes.is_empty() {
            return Err(Problem::at(line, "a song needs a scene, under [[song.scene]]"));
        } else if song.tracks.len() + tracks.len() > MOST_TRACKS {
            return Err(Problem::at(line, format!("a song can have {MOST_TRACKS} tracks at most")));
        }
        for child in &tracks {
            song.tracks.push(self.track(child)?);
        }
        song.scenes =
            scenes.iter().map(|child| Ok(self.scene(child, Nesting::InSong)?.1)).collect::<Result<_, Problem>>()?;
        Ok(song)
    }

    fn track(&mut self, child @ &(.., line): &Child) -> Result<Track, Problem> {
        let Table { entries, comments, .. } = self.tables.read(child, [])?;
        let mut track = Track { comments, ..Track::default() };
        for entry in &entries {
            match (entry.id.as_str(), TrackSetting::from_key(&entry.id)) {
                ("file", _) => track.file = entry.text()?,
                ("mute_channels", _) => {
                    track.muted_channels =
                        Track::channel_set(&entry.list()?.join(" ")).map_err(|why| entry.problem(why))?;
                }
                (_, Some(setting)) => track.settings[setting] = self.value(entry, &setting.spec().kind)?,
                _ => return Err(entry.unknown(["file", "level", "mute", "output", "mute_channels"])),
            }
        }
        if track.file.is_empty() { Err(Problem::at(line, "this track needs a file")) } else { Ok(track) }
    }

    /// With the name of its song, if it says that.
    fn scene(&mut self, child @ &(.., line): &Child, nesting: Nesting) -> Result<(String, Scene), Problem> {
        let Table { entries, children: [zones], comments } = self.tables.read(child, ["zone"])?;
        let (mut song, mut scene) = (String::new(), Scene { comments, ..Scene::default() });
        for entry in &entries {
            match entry.id.as_str() {
                "song" if nesting == Nesting::Flat => song = entry.text()?,
                "name" => scene.name = entry.text()?,
                "notes" => scene.notes = entry.text()?,
                "backing" => scene.backing = entry.text()?,
                "bar" => scene.bar = Some(Scene::parse_bar(&entry.text()?).map_err(|why| entry.problem(why))?),
                "tempo" => scene.tempo = Some(self.value(entry, Scene::tempo_kind())?),
                "transpose" => scene.transpose = Some(self.value(entry, Scene::transpose_kind())?),
                "beats" => scene.beats = Some(self.value(entry, Scene::beats_kind())?),
                id if id.starts_with("mappings.") => scene.mappings.extend([mappings::read(entry)?]),
                id if id.starts_with("send.") => {
                    let channel = id["send.".len()..].trim_start_matches("channel");
                    scene
                        .send
                        .extend([Scene::program_change(channel, &entry.text()?).map_err(|why| entry.problem(why))?]);
                }
                _ => {
                    let known = ["name", "notes", "bar", "tempo", "transpose", "beats", "backing", "zone"];
                    return Err(entry.unknown(known.into_iter().chain((nesting == Nesting::Flat).then_some("song"))));
                }
            }
        }
        if !(1..=MOST_ZONES).contains(&zones.len()) {
            let heading = if nesting == Nesting::Flat { "scene.zone" } else { "song.scene.zone" };
            return Err(Problem::at(
                line,
                format!("a scene needs from 1 to {MOST_ZONES} zones, each under [[{heading}]]"),
            ));
        }
        scene.zones = zones.iter().map(|child| self.zone(child)).collect::<Result<_, _>>()?;
        Ok((song, scene))
    }

    fn zone(&mut self, child @ &(.., line): &Child) -> Result<Zone, Problem> {
        let Table { entries, comments, .. } = self.tables.read(child, [])?;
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
