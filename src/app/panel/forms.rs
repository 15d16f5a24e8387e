//! The text boxes of the gig's pages.

use anyhow::{Context, Result, anyhow, ensure};

use super::Dial;
use crate::app::dialog::{Dialog, Purpose};
use crate::app::gig::{Gig, Upshot};
use crate::app::{App, Effect};
use crate::formats::mappings::Controller;
use crate::formats::set_list::Scene;
use crate::patch::Kind;
use crate::text::printable;

#[derive(Clone, Copy, Debug)]
pub enum Form {
    Dial(Dial),
    /// The playing one.
    Scene,
    NewList,
    ListName,
    Mapping {
        of_scene: bool,
        controller: Controller,
    },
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

impl Form {
    pub fn title(self) -> String {
        match self {
            Self::Dial(dial) => dial.spec().label.into(),
            Self::Scene => "Scene".into(),
            Self::NewList => "New set list".into(),
            Self::ListName => "Set list".into(),
            Self::Mapping { controller, .. } => controller.to_string(),
        }
    }

    pub fn label(self, field: usize) -> &'static str {
        if matches!(self, Self::Scene) { SCENE[field].0 } else { "" }
    }

    pub fn note(self, field: usize) -> String {
        match self {
            Self::Dial(dial) => match &dial.spec().kind {
                Kind::Number(scale) | Kind::Whole(scale) => format!("From {}", scale.range()),
                Kind::Choice(names) => names.join(", "),
                _ => String::new(),
            },
            Self::Scene => SCENE[field].1.into(),
            Self::NewList | Self::ListName => "Type a name".into(),
            Self::Mapping { .. } => "After commas: a range such as 2kHz..200Hz, in either direction; \"channel 10\"; \
                14-bit; or an encoder's twos-complement, offset or sign-bit"
                .into(),
        }
    }
}

fn scene_texts(scene: &Scene) -> Vec<String> {
    let number = |value: Option<f32>| value.map(|value| value.to_string()).unwrap_or_default();
    let send = Vec::from_iter(scene.send.iter().map(|(channel, program)| format!("{channel}:{program}"))).join(" ");
    let transpose = number(Some(scene.transpose).filter(|&semitones| semitones != 0.0));
    vec![
        scene.song.clone(),
        scene.name.clone(),
        scene.notes.clone(),
        number(scene.tempo),
        number(scene.beats),
        transpose,
        send,
        scene.backing.clone(),
    ]
}

impl App {
    pub(in crate::app) fn open_form(&mut self, form: Form) {
        let texts = match form {
            Form::Dial(dial) => vec![dial.spec().kind.display(self.dial(dial))],
            Form::Scene => self.scene().map(scene_texts).unwrap_or_default(),
            Form::NewList => vec![String::new()],
            Form::ListName => Vec::from_iter(self.gig.as_ref().map(Gig::title)),
            Form::Mapping { of_scene, controller } => {
                Vec::from_iter(self.mapping(of_scene, controller).map(|mapping| mapping.to_string()))
            }
        };
        if !texts.is_empty() {
            self.open(Purpose::Form(form), &Vec::from_iter(texts.iter().map(String::as_str)));
        }
    }

    pub(in crate::app) fn submit_form(&mut self, form: Form, dialog: &Dialog) -> Result<()> {
        let text = dialog.text().trim();
        ensure!(!(text.is_empty() && matches!(form, Form::NewList | Form::ListName)), "a set list needs a name");
        match form {
            // What is shown is rounded, so taking it untouched would change the value.
            Form::Dial(_) | Form::Mapping { .. } if dialog.fields[0].suggested => {}
            Form::Dial(dial) => {
                let typed = match &dial.spec().kind {
                    Kind::Number(scale) => scale.with_shown_unit(text, self.dial(dial)),
                    _ => text.into(),
                };
                let value = self.typed_number(&dial.spec().kind, &typed)?;
                self.set_dial(dial, value);
            }
            Form::Scene => self.submit_scene(dialog)?,
            Form::NewList => self.create_list(text)?,
            Form::ListName => self.edit_list(None, Upshot::Done, |list, _| list.name = text.into()),
            Form::Mapping { of_scene, controller } => {
                self.set_mapping(of_scene, controller, Some(text.parse().map_err(anyhow::Error::msg)?));
            }
        }
        Ok(())
    }

    fn typed_number(&mut self, kind: &Kind, typed: &str) -> Result<f32> {
        let (value, warning) = kind.parse(typed).map_err(anyhow::Error::msg)?;
        warning.iter().for_each(|warning| self.warn(warning));
        Ok(value)
    }

    fn submit_scene(&mut self, dialog: &Dialog) -> Result<()> {
        let Some(mut scene) = self.scene().cloned() else { return Ok(()) };
        // A field shows line breaks as stand-ins, so one that was left alone keeps its text.
        for (field, text) in dialog.fields.iter().zip([&mut scene.song, &mut scene.name, &mut scene.notes]) {
            if field.text() != printable(text) {
                *text = field.text().trim().into();
            }
        }
        // Terminals quote a file that is dropped on them.
        if dialog.fields[7].text() != printable(&scene.backing) {
            scene.backing = dialog.fields[7].text().trim().trim_matches(['"', '\'']).into();
        }
        let mut number = |field: usize, kind: &Kind| {
            let typed = Some(dialog.fields[field].text().trim()).filter(|typed| !typed.is_empty());
            typed.map(|typed| self.typed_number(kind, typed).context(SCENE[field].0)).transpose()
        };
        (scene.tempo, scene.beats) = (number(3, Scene::tempo_kind())?, number(4, Scene::beats_kind())?);
        scene.transpose = number(5, Scene::transpose_kind())?.unwrap_or(0.0);
        let change = |pair: &str| {
            let (channel, program) = pair.split_once(':').unwrap_or_default();
            Scene::program_change(channel, program).map_err(|why| anyhow!("{}: {why}", SCENE[6].0))
        };
        scene.send = dialog.fields[6]
            .text()
            .split([' ', ','])
            .filter(|pair| !pair.is_empty())
            .map(change)
            .collect::<Result<_>>()?;
        if self.scene().is_some_and(|old| old.send != scene.send) {
            self.effects.push(Effect::SendPrograms(scene.send.clone().into_iter().collect()));
        }
        self.edit_scene(None, |old| *old = scene);
        Ok(())
    }
}
