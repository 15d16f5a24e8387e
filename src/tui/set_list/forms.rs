//! The forms of a set list and of a scene.

use anyhow::{Result, anyhow};

use crate::app::{App, ListRequest, OpenSetList};
use crate::formats::set_list::Scene;
use crate::patch::Kind;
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
const SCENE: [(&str, &str); 8] = [
    ("Song", "Tab goes on to the next line"),
    ("Name", "The part of the song, such as Verse"),
    ("Notes", "Shown on stage, under the name"),
    ("Tempo", "Empty leaves it to the first zone's preset"),
    ("Beats", "To a bar, for the click; empty leaves it to the Master page"),
    ("Transpose", "Semitones, on top of the master's"),
    (
        "Send",
        "Program changes for the MIDI output, as CHANNEL:PROGRAM or CHANNEL:CC0/CC32/PROGRAM, such as 2:15 3:-/1/0",
    ),
    ("Backing", "A MIDI or sound file to play along with: its path, whole or from the set list's folder"),
];

/// Of the playing scene.
pub struct SceneForm;

impl Form for SceneForm {
    fn title(&self, _: &App) -> String {
        "Scene".into()
    }

    fn texts(&self, app: &App) -> Vec<String> {
        let scene = app.scene().cloned().unwrap_or_default();
        let number = |value: Option<f32>| value.map(|value| value.to_string()).unwrap_or_default();
        let send = Vec::from_iter(scene.send.iter().map(|(channel, program)| format!("{channel}:{program}"))).join(" ");
        let transpose = number(Some(scene.transpose).filter(|&semitones| semitones != 0.0));
        vec![
            scene.song,
            scene.name,
            scene.notes,
            number(scene.tempo),
            number(scene.beats),
            transpose,
            send,
            scene.backing,
        ]
    }

    fn label(&self, field: usize) -> &'static str {
        SCENE[field].0
    }

    fn note(&self, _: &App, field: usize) -> String {
        SCENE[field].1.into()
    }

    fn submit(&self, app: &mut App, fields: &[Field]) -> Result<Next> {
        let (mut scene, mut warnings) = (app.scene().cloned().unwrap_or_default(), Vec::new());
        for (field, text) in fields.iter().zip([&mut scene.song, &mut scene.name, &mut scene.notes]) {
            *text = field.or_stored(text);
        }
        // Terminals quote a file that is dropped on them.
        scene.backing = fields[7].or_stored(&scene.backing).trim_matches(['"', '\'']).into();
        let mut number = |field: usize, kind: &Kind| {
            let typed = Some(fields[field].text().trim()).filter(|typed| !typed.is_empty());
            let parsed =
                typed.map(|typed| kind.parse(typed)).transpose().map_err(|why| anyhow!("{}: {why}", SCENE[field].0))?;
            anyhow::Ok(parsed.map(|(value, warning)| {
                warnings.extend(warning);
                value
            }))
        };
        (scene.tempo, scene.beats) = (number(3, Scene::tempo_kind())?, number(4, Scene::beats_kind())?);
        scene.transpose = number(5, Scene::transpose_kind())?.unwrap_or(0.0);
        let change = |pair: &str| {
            let (channel, program) = pair.split_once(':').unwrap_or_default();
            Scene::program_change(channel, program).map_err(|why| anyhow!("{}: {why}", SCENE[6].0))
        };
        scene.send =
            fields[6].text().split([' ', ',']).filter(|pair| !pair.is_empty()).map(change).collect::<Result<_>>()?;
        app.request(ListRequest::DescribeScene(Box::new(scene))).map(|()| Next::Warn(warnings))
    }
}
