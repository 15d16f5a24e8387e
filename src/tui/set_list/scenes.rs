//! The Scenes page: the set list's songs, each with its scenes under it.

use std::path::Path;

use anyhow::Result;
use ratatui::layout::Rect;

use super::forms::{SceneForm, SongForm};
use super::menus::{OtherSongs, SetLists};
use super::picture;
use crate::app::{App, ListRequest, OpenSetList, Request, SongRequest};
use crate::formats::set_list::{Scene, Song};
use crate::formats::theme::Role;
use crate::text::clock;
use crate::tui::context::Context;
use crate::tui::keyboard::bindings::Action;
use crate::tui::next::{ADJUST, Act, Hints, Item, Next, Rows, SELECT};
use crate::tui::page::{Cursor, Page};
use crate::tui::widgets::list::{self, Line, Place};
use crate::tui::widgets::pen::{Bold, Pen, split};
use crate::tui::widgets::rows;

#[derive(Clone, Copy, PartialEq)]
enum Row {
    SetList,
    Song(usize),
    Scene(usize),
    AddSong,
    CopySong,
}

impl Row {
    fn all(app: &App) -> Vec<Self> {
        let (mut rows, mut scenes) = (vec![Self::SetList], 0..);
        if let Some(open) = app.set_list() {
            for (index, song) in open.list().songs.iter().enumerate() {
                rows.push(Self::Song(index));
                rows.extend(scenes.by_ref().take(song.scenes.len()).map(Self::Scene));
            }
            rows.extend([Self::AddSong, Self::CopySong]);
        }
        rows
    }

    fn title(self, app: &App) -> String {
        let Some(open) = app.set_list() else { return "none".into() };
        match self {
            Self::SetList => open.title() + if open.is_modified() { " *" } else { "" },
            Self::Song(song) => open.list().songs[song].title(),
            Self::Scene(scene) => open.list().scene(scene).map(Scene::title).unwrap_or_default(),
            Self::AddSong => "Add a song…".into(),
            Self::CopySong => "Copy a song from another list…".into(),
        }
    }
}

pub struct ScenesPage;

impl ScenesPage {
    /// Where the cursor goes when a scene is entered. On a song's row it stays on one.
    pub fn follow(app: &App, place: usize, scene: usize) -> usize {
        let (all, song) = (Row::all(app), app.set_list().and_then(|open| open.list().locate(scene)));
        let wanted = match (all.get(place), song) {
            (Some(Row::Song(_) | Row::AddSong | Row::CopySong), Some((song, 0))) => Row::Song(song),
            (Some(&Row::Song(selected)), Some((song, _))) if selected == song => Row::Song(song),
            _ => Row::Scene(scene),
        };
        all.iter().position(|&row| row == wanted).unwrap_or(0)
    }

    /// `None` unless a song's row is selected.
    pub fn copy_song(app: &App, place: usize) -> Option<Next> {
        let Row::Song(song) = Row::all(app)[place] else { return None };
        Some(Next::Request(SongRequest::Copy(song).into()))
    }

    /// Makes a request, and keeps the cursor on the playing song or scene, wherever that is then.
    fn following(app: &mut App, request: impl Into<Request>, is_song: bool) -> Result<Next> {
        app.request(request)?;
        let row = if is_song {
            app.set_list().and_then(OpenSetList::song_index).map(Row::Song)
        } else {
            app.scene_index().map(Row::Scene)
        };
        Ok(Row::all(app).iter().position(|&other| Some(other) == row).map_or(Next::Stay, Next::Follow))
    }
}

impl Rows for ScenesPage {
    fn count(&self, app: &App, _: Page) -> usize {
        Row::all(app).len()
    }

    fn act(&mut self, app: &mut App, at: Cursor, act: Act) -> Result<Next> {
        let playing_song = app.set_list().and_then(OpenSetList::song_index);
        match (Row::all(app)[at.place], act) {
            (Row::SetList, Act::Open | Act::Adjust(..)) => Ok(Next::menu(SetLists)),
            (Row::SetList, Act::Reset) => Next::after(app, ListRequest::Close),
            // As in the browser, what is selected is what plays.
            (Row::Song(song), Act::Select) if playing_song != Some(song) => Next::after(app, SongRequest::Enter(song)),
            (Row::Scene(scene), Act::Select) if app.scene_index() != Some(scene) => {
                Next::after(app, ListRequest::Enter(scene))
            }
            (Row::Song(_), Act::Open) => self.act(app, at, Act::Select).map(|_| Next::form(SongForm::Playing)),
            (Row::Scene(_), Act::Open) => self.act(app, at, Act::Select).map(|_| Next::form(SceneForm)),
            (Row::Song(song), Act::Adjust(steps, _)) => {
                Self::following(app, SongRequest::Move(song, song.saturating_add_signed(steps as isize)), true)
            }
            (Row::Scene(scene), Act::Adjust(steps, _)) => {
                Self::following(app, ListRequest::MoveScene(scene, steps), false)
            }
            (Row::Song(song), Act::Reset) => Self::following(app, SongRequest::Remove(song), true),
            (Row::Scene(scene), Act::Reset) => Self::following(app, ListRequest::RemoveScene(scene), false),
            (Row::AddSong, Act::Open) => Ok(Next::form(SongForm::New)),
            (Row::CopySong, Act::Open) => Ok(Next::menu(OtherSongs)),
            _ => Ok(Next::Stay),
        }
    }

    fn describe(&self, cx: &Context, at: Cursor) -> Item {
        let [enter, add, delete, save] =
            [Action::Type, Action::Add, Action::Reset, Action::Save].map(|action| cx.key_name(action));
        let (row, list) = (Row::all(cx.app)[at.place], cx.app.set_list().map(OpenSetList::list));
        let item = Item::value(row.title(cx.app));
        match row {
            Row::SetList => Item::value("Set list").detail(item.name).about(match list {
                None => format!("{enter} opens a set list; {add} begins one with the sound that is playing"),
                Some(_) => format!("{add} adds the sound that is playing, or copies its scene; {save} saves the list"),
            }),
            Row::Song(song) => item
                .detail(format!("song {}", song + 1))
                .about(format!("{enter} names the song and sets its tempo; {add} copies it; {delete} removes it")),
            Row::Scene(scene) => Item::value(list.and_then(|list| list.title_of(scene)).unwrap_or_default())
                .detail(format!("scene {}", scene + 1))
                .about(format!("{enter} names the scene and sets its bar; {add} copies it; {delete} removes it")),
            Row::AddSong => item.about("A new song at the end, with the sound that is playing"),
            Row::CopySong => item.about("With its scenes, its backing and its chart"),
        }
    }

    fn hints(&self, cx: &Context) -> Hints {
        match Row::all(cx.app)[cx.at.place] {
            Row::Song(_) | Row::Scene(_) => vec![(SELECT, "play"), (ADJUST, "move"), (&[Action::Stage], "stage")],
            _ => vec![(&[Action::Type], "open")],
        }
    }

    fn draw(&self, cx: &Context, pen: &mut Pen, area: Rect) {
        let (all, (left, right)) = (Row::all(cx.app), split(area, (area.width * 13 / 20).min(66)));
        list::draw(cx.selected(), pen, left, &Vec::from_iter((0..all.len()).map(Line::Row)), |pen, area, place| {
            draw_row(cx.app, pen, area, place, all[place.index]);
        });
        picture::draw(cx.app, pen, Rect { x: right.x + 2, width: right.width - 3, ..right });
    }
}

fn draw_row(app: &App, pen: &mut Pen, area: Rect, place: Place, row: Row) {
    let (Some(open), false) = (app.set_list(), row == Row::SetList) else {
        return rows::stepper(pen, area, place, "Set list", &row.title(app), false);
    };
    let (number, rest) = split(rows::begin(pen, area, place), 3);
    let [text, dim] = [Role::Text, Role::Dim].map(|role| if place.selected { Role::Accent } else { role });
    let (rest, marks) = split(rest, rest.width - 2);
    match row {
        Row::Song(song) => {
            pen.right(split(number, if song < 99 { 2 } else { 3 }).0, &(song + 1).to_string(), dim);
            pen.right(marks, if app.problems_of_song(song).next().is_some() { "!" } else { "" }, Bold(Role::Warning));
            let rest = pen.right(rest, &figures(open, song), dim);
            pen.text(rest, &row.title(app), Bold(text));
        }
        Row::Scene(scene) => {
            pen.right(marks, if app.scene_index() == Some(scene) { "●" } else { "" }, Role::Modulation);
            let bar = open
                .list()
                .scene(scene)
                .and_then(|scene| scene.bar)
                .map(|bar| format!("bar {bar}, "))
                .unwrap_or_default();
            let rest = pen.right(split(rest, 2).1, &format!(" {bar}scene {}", scene + 1), dim);
            pen.text(rest, &row.title(app), text);
        }
        _ => _ = pen.text(rest, &row.title(app), dim),
    }
}

/// Tempo, transposition, length and backing, in columns.
fn figures(open: &OpenSetList, index: usize) -> String {
    let (list, loaded) = (open.list(), open.loaded(index).cloned().unwrap_or_default());
    let first = list.scenes_of(index).start;
    let tempo =
        loaded.file_bpm.or(list.tempo_of(first).map(f64::from)).map(|bpm| format!("{bpm:.0}")).unwrap_or_default();
    let semitones = Some(list.semitones_of(first))
        .filter(|&semitones| semitones != 0.0)
        .map(|semitones| format!("{semitones:+}"))
        .unwrap_or_default();
    format!(
        " {tempo:>3} {semitones:>3} {:>5} {:<5}",
        loaded.seconds.map(clock).unwrap_or_default(),
        backing(&list.songs[index])
    )
}

fn backing(song: &Song) -> String {
    let of_scenes = song.scenes.iter().map(|scene| &scene.backing).filter(|file| !file.is_empty());
    match song.tracks.iter().map(|track| &track.file).chain(of_scenes).next() {
        _ if song.tracks.len() > 1 => "stems".into(),
        Some(file) => Path::new(file)
            .extension()
            .map_or("file".into(), |kind| kind.to_string_lossy().to_lowercase().chars().take(5).collect()),
        None => String::new(),
    }
}
