//! The forms of a set list, a song and a scene.

use anyhow::{Context, Result, anyhow, ensure};

use crate::app::{App, ListRequest, OpenSetList, SongDetails, SongRequest};
use crate::formats::set_list::{Scene, Track};
use crate::patch::Kind;
use crate::text::excerpt;
use crate::tui::next::{Form, Next};
use crate::tui::widgets::field::Field;

#[derive(PartialEq)]
pub enum Name {
    OfNewList,
    OfOpenList,
}

impl Form for Name {
    fn title(&self, _: &App) -> String {
        if *self == Self::OfNewList { "New set list" } else { "Set list" }.into()
    }

    fn texts(&self, app: &App) -> Vec<String> {
        vec![app.set_list().filter(|_| *self == Self::OfOpenList).map(OpenSetList::title).unwrap_or_default()]
    }

    fn note(&self, _: &App, _: usize) -> String {
        "Type a name".into()
    }

    fn submit(&self, app: &mut App, fields: &[Field]) -> Result<Next> {
        let name = fields[0].text().trim().into();
        Next::after(app, if *self == Self::OfNewList { ListRequest::Create(name) } else { ListRequest::Rename(name) })
    }
}

pub struct Delete;

impl Form for Delete {
    fn title(&self, _: &App) -> String {
        "Delete".into()
    }

    fn note(&self, _: &App, _: usize) -> String {
        "Move this set list to the trash? (y/n)".into()
    }

    fn submit(&self, app: &mut App, _: &[Field]) -> Result<Next> {
        Next::after(app, ListRequest::Delete)
    }
}

/// The label of each field, and what it is for.
type Labels = [(&'static str, &'static str)];

/// What has been typed into a form.
struct Typed<'a> {
    labels: &'static Labels,
    fields: &'a [Field],
    warnings: Vec<String>,
}

impl Typed<'_> {
    /// `None` for an empty field. An error names its field.
    fn parse<T>(&self, field: usize, parse: impl FnOnce(&str) -> Result<T, String>) -> Result<Option<T>> {
        let typed = Some(self.fields[field].text().trim()).filter(|typed| !typed.is_empty());
        typed.map(parse).transpose().map_err(|why| anyhow!("{}: {why}", self.labels[field].0))
    }

    fn number(&mut self, field: usize, kind: &Kind) -> Result<Option<f32>> {
        let (value, warning) = self.parse(field, |typed| kind.parse(typed))?.unzip();
        self.warnings.extend(warning.flatten());
        Ok(value)
    }
}

fn spell(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

const SONG: &Labels = &[
    ("Name", "Tab goes on to the next line"),
    ("Tempo", "Empty leaves it to the first zone's preset, or to your taps"),
    ("Beats", "To a bar; empty leaves it to the Master page"),
    ("Transpose", "Semitones for what you play, on top of the master's"),
    ("Place", "Its number in the set list"),
];

#[derive(PartialEq)]
pub enum SongForm {
    New,
    Playing,
}

impl Form for SongForm {
    fn title(&self, _: &App) -> String {
        if *self == Self::New { "New song" } else { "Song" }.into()
    }

    fn texts(&self, app: &App) -> Vec<String> {
        let song = app.song().filter(|_| *self == Self::Playing).cloned().unwrap_or_default();
        let place = app
            .set_list()
            .and_then(|open| if *self == Self::New { Some(open.list().songs.len()) } else { open.song_index() });
        let transpose = Some(song.transpose).filter(|&semitones| semitones != 0.0);
        vec![song.name, spell(song.tempo), spell(song.beats), spell(transpose), spell(place.map(|place| place + 1))]
    }

    fn label(&self, field: usize) -> &'static str {
        SONG[field].0
    }

    fn note(&self, _: &App, field: usize) -> String {
        SONG[field].1.into()
    }

    fn submit(&self, app: &mut App, fields: &[Field]) -> Result<Next> {
        let mut typed = Typed { labels: SONG, fields, warnings: Vec::new() };
        let details = SongDetails {
            name: fields[0].or_stored(app.song().map_or("", |song| &song.name)),
            tempo: typed.number(1, Scene::tempo_kind())?,
            beats: typed.number(2, Scene::beats_kind())?,
            transpose: typed.number(3, Scene::transpose_kind())?.unwrap_or(0.0),
        };
        let count = app.set_list().map_or(0, |open| open.list().songs.len()) + usize::from(*self == Self::New);
        let number = |text: &str| {
            text.parse().ok().filter(|number| (1..=count).contains(number)).ok_or(format!("expected 1 to {count}"))
        };
        let place: Option<usize> = typed.parse(4, number)?;
        app.request(if *self == Self::New { SongRequest::Add(details) } else { SongRequest::Describe(details) })?;
        if let Some((song, place)) = app.set_list().and_then(OpenSetList::song_index).zip(place) {
            app.request(SongRequest::Move(song, place - 1))?;
        }
        Ok(Next::Warn(typed.warnings))
    }
}

const SCENE: &Labels = &[
    ("Name", "The part of the song, such as Verse; the chart goes to the section of that name"),
    ("Bar", "The running song enters this scene here; empty leaves that to you"),
    ("Notes", "Shown on stage, under the name"),
    ("Tempo", "Empty leaves it to the song"),
    ("Beats", "To a bar; empty leaves it to the song"),
    ("Transpose", "Semitones, in place of the song's; empty leaves it to the song"),
    (
        "Send",
        "Program changes for the MIDI output, as CHANNEL:PROGRAM or CHANNEL:CC0/CC32/PROGRAM, such as 2:15 3:-/1/0",
    ),
];

/// Of the playing scene.
pub struct SceneForm;

impl Form for SceneForm {
    fn title(&self, _: &App) -> String {
        "Scene".into()
    }

    fn texts(&self, app: &App) -> Vec<String> {
        let scene = app.scene().cloned().unwrap_or_default();
        let send = Vec::from_iter(scene.send.iter().map(|(channel, program)| format!("{channel}:{program}"))).join(" ");
        vec![
            scene.name,
            spell(scene.bar),
            scene.notes,
            spell(scene.tempo),
            spell(scene.beats),
            spell(scene.transpose),
            send,
        ]
    }

    fn label(&self, field: usize) -> &'static str {
        SCENE[field].0
    }

    fn note(&self, _: &App, field: usize) -> String {
        SCENE[field].1.into()
    }

    fn submit(&self, app: &mut App, fields: &[Field]) -> Result<Next> {
        let (mut scene, mut typed) =
            (app.scene().cloned().unwrap_or_default(), Typed { labels: SCENE, fields, warnings: Vec::new() });
        (scene.name, scene.notes) = (fields[0].or_stored(&scene.name), fields[2].or_stored(&scene.notes));
        scene.bar = typed.parse(1, Scene::parse_bar)?;
        (scene.tempo, scene.beats) = (typed.number(3, Scene::tempo_kind())?, typed.number(4, Scene::beats_kind())?);
        scene.transpose = typed.number(5, Scene::transpose_kind())?;
        scene.send.clear();
        for pair in fields[6].text().split([' ', ',']).filter(|pair| !pair.is_empty()) {
            let (channel, program) = pair.split_once(':').unwrap_or_default();
            let change = Scene::program_change(channel, program).map_err(anyhow::Error::msg);
            let (channel, program) = change.with_context(|| format!("Send: \"{}\"", excerpt(pair)))?;
            ensure!(scene.send.insert(channel, program).is_none(), "Send: channel {channel} is given twice");
        }
        app.request(ListRequest::DescribeScene(Box::new(scene))).map(|()| Next::Warn(typed.warnings))
    }
}

/// Of one of the playing song's tracks.
pub struct MutedChannels(pub usize);

impl Form for MutedChannels {
    fn title(&self, _: &App) -> String {
        "Muted channels".into()
    }

    fn texts(&self, app: &App) -> Vec<String> {
        vec![app.song().and_then(|song| song.tracks.get(self.0)).map(Track::spell_muted_channels).unwrap_or_default()]
    }

    fn note(&self, _: &App, _: usize) -> String {
        "From 1 to 16, such as 1, 4; the drums are on 10".into()
    }

    fn submit(&self, app: &mut App, fields: &[Field]) -> Result<Next> {
        Next::after(
            app,
            SongRequest::MuteChannels(self.0, Track::channel_set(fields[0].text()).map_err(anyhow::Error::msg)?),
        )
    }
}
