//! The Song page: the playing song's chart and backing, over its waveform.

use std::path::Path;

use anyhow::Result;
use ratatui::layout::{Margin, Rect};

use super::forms::{MutedChannels, SongForm};
use super::menus::SongFile;
use crate::app::{App, ListRequest, SongRequest};
use crate::formats::mappings::Command;
use crate::formats::set_list::{Scene, file_name};
use crate::formats::theme::Role;
use crate::library::{files, tracks};
use crate::patch::{SongSetting, TrackSetting};
use crate::tui::context::Context;
use crate::tui::keyboard::bindings::Action;
use crate::tui::next::{Act, Item, Next, Rows};
use crate::tui::page::{Cursor, Page};
use crate::tui::slider::Slider;
use crate::tui::timeline;
use crate::tui::widgets::list::{self, list_and_picture};
use crate::tui::widgets::pen::{Bold, Pen, below, split};
use crate::tui::widgets::rows;

const KEYS: [(&[Action], &str); 7] = [
    (&[Action::Backing], "start, stop"),
    (&[Action::Transport(Command::PlayPause)], "play, pause"),
    (&[Action::Transport(Command::Rewind)], "back to the start"),
    (&[Action::Transport(Command::PreviousBar), Action::Transport(Command::NextBar)], "a bar back, on"),
    (&[Action::Transport(Command::PreviousSection), Action::Transport(Command::NextSection)], "a scene back, on"),
    (&[Action::Transport(Command::LoopSection)], "loop the scene"),
    (&[Action::Transport(Command::LoopMark)], "mark a loop"),
];

#[derive(Clone, Copy, PartialEq)]
enum Row {
    Song,
    Chart,
    Setting(SongSetting),
    TapAlong,
    ScenesOwn,
    File(usize),
    Track(usize, TrackSetting),
    Channels(usize),
    AddFile,
}

impl Row {
    fn all(app: &App) -> Vec<Self> {
        use SongSetting::*;
        let Some((song, scene)) = app.song().zip(app.scene()) else { return vec![Self::Song] };
        let mut rows = vec![Self::Song, Self::Chart, Self::Setting(ChartTranspose), Self::AddFile];
        rows.extend((!scene.backing.is_empty()).then_some(Self::ScenesOwn));
        for (index, track) in song.tracks.iter().enumerate() {
            let is_midi = files::has_extension(Path::new(&track.file), &tracks::MIDI_EXTENSIONS);
            let last = if is_midi { Self::Channels(index) } else { Self::Track(index, TrackSetting::Output) };
            rows.extend([
                Self::File(index),
                Self::Track(index, TrackSetting::Level),
                Self::Track(index, TrackSetting::Mute),
                last,
            ]);
        }
        rows.extend([Self::Setting(FirstBeat), Self::TapAlong]);
        rows.extend([CountIn, ClickLevel, Speed, BackingTranspose].map(Self::Setting));
        rows
    }

    fn heading(self) -> &'static str {
        match self {
            Self::Song | Self::Chart | Self::Setting(SongSetting::ChartTranspose) => "",
            Self::Setting(SongSetting::Speed | SongSetting::BackingTranspose) => "Practice",
            Self::Setting(_) | Self::TapAlong => "Bars",
            _ => "Backing",
        }
    }

    fn slider(self) -> Option<Slider> {
        match self {
            Self::Setting(setting) => Some(Slider::Song(setting)),
            Self::Track(track, setting) => Some(Slider::Track(track, setting)),
            _ => None,
        }
    }

    /// The label and the value of a row that is no slider.
    fn words(self, app: &App) -> (String, String) {
        let Some((song, scene)) = app.song().zip(app.scene()) else { return ("Song".into(), "no scene".into()) };
        let (label, value) = match self {
            Self::Chart => ("Chart".into(), file_name(&song.chart).into()),
            Self::TapAlong => {
                ("Tap along".into(), if app.is_tapping_along() { "listening" } else { "to find it" }.into())
            }
            Self::ScenesOwn => ("Scene's own".into(), file_name(&scene.backing).into()),
            Self::File(track) => (format!("Track {}", track + 1), file_name(&song.tracks[track].file).into()),
            Self::Channels(track) => ("Muted".into(), song.tracks[track].spell_muted_channels()),
            Self::AddFile => ("Add a file".into(), "sound or MIDI".into()),
            Self::Song | Self::Setting(_) | Self::Track(..) => ("Song".into(), song.title()),
        };
        (label, if value.is_empty() { "none".into() } else { value })
    }
}

pub struct SongPage;

impl Rows for SongPage {
    fn count(&self, app: &App, _: Page) -> usize {
        Row::all(app).len()
    }

    fn act(&mut self, app: &mut App, at: Cursor, act: Act) -> Result<Next> {
        let (row, Some(scene)) = (Row::all(app)[at.place], app.scene()) else { return Ok(Next::Stay) };
        if let Some(slider) = row.slider() {
            return slider.act(app, &act);
        }
        match (row, act) {
            (Row::Song, Act::Adjust(steps, _)) => {
                Next::after(app, if steps < 0 { Command::PreviousSong } else { Command::NextSong })
            }
            (Row::Song, Act::Open) => Ok(Next::form(SongForm::Playing)),
            (Row::Chart, Act::Open | Act::Adjust(..)) => Ok(Next::menu(SongFile::Chart)),
            (Row::Chart, Act::Reset) => Next::after(app, SongRequest::SetChart(None)),
            (Row::TapAlong, Act::Open) => Next::after(app, SongRequest::TapAlong),
            (Row::ScenesOwn, Act::Open) => Next::after(app, SongRequest::AdoptBacking),
            (Row::ScenesOwn, Act::Reset) => Next::after(
                app,
                ListRequest::DescribeScene(Box::new(Scene { backing: String::new(), ..scene.clone() })),
            ),
            (Row::File(track), Act::Open | Act::Adjust(..)) => Ok(Next::menu(SongFile::Track(Some(track)))),
            (Row::File(track), Act::Reset) => Next::after(app, SongRequest::RemoveTrack(track)),
            (Row::Channels(track), Act::Open | Act::Adjust(..)) => Ok(Next::form(MutedChannels(track))),
            (Row::Channels(track), Act::Reset) => Next::after(app, SongRequest::MuteChannels(track, 0)),
            (Row::AddFile, Act::Open | Act::Adjust(..)) => Ok(Next::menu(SongFile::Track(None))),
            _ => Ok(Next::Stay),
        }
    }

    fn describe(&self, cx: &Context, at: Cursor) -> Item {
        let [enter, add, delete, tap] =
            [Action::Type, Action::Add, Action::Reset, Action::Tap].map(|action| cx.key_name(action));
        let row = Row::all(cx.app)[at.place];
        let heading = match row {
            Row::Track(track, _) | Row::Channels(track) => format!("Track {}", track + 1),
            Row::Song | Row::Chart | Row::Setting(SongSetting::ChartTranspose | SongSetting::ClickLevel) => {
                "Song".into()
            }
            _ => "Backing".into(),
        };
        let about = match (row, row.slider()) {
            (_, Some(slider)) => return slider.describe(cx.app, &heading),
            _ if cx.app.scene().is_none() => format!("{add} makes a song of the sound that is playing"),
            (Row::Chart, _) => format!("ChordPro, or text with chords above the words; {delete} takes it off"),
            (Row::TapAlong, _) if cx.app.is_tapping_along() => {
                format!("Tap {tap} on each beat from bar 1 on; {enter} ends")
            }
            (Row::TapAlong, _) => format!("{enter} starts the backing, and your taps find its first beat"),
            (Row::ScenesOwn, _) => format!("This scene plays it in place of the song's; {enter} makes it the song's"),
            (Row::File(_), _) => format!("{enter} picks another file; {delete} takes this one off"),
            (Row::Channels(_), _) => "The MIDI channels of this file that stay silent".into(),
            (Row::AddFile, _) => "MP3, M4A, FLAC, Ogg, WAV, AIFF or MIDI; several files play together as stems".into(),
            _ => format!("The arrows go from song to song; {enter} names it and sets its tempo"),
        };
        let (label, value) = row.words(cx.app);
        Item::under(&heading, &label).detail(value).about(about)
    }

    fn draw(&self, cx: &Context, pen: &mut Pen, area: Rect) {
        let timeline_rows =
            if cx.app.scene().is_some() && timeline::has_length(cx.app) { (area.height / 5).max(3) } else { 0 };
        let top = Rect { height: area.height - timeline_rows, ..area };
        let (all, (left, right)) = (Row::all(cx.app), list_and_picture(top));
        list::draw(
            cx.selected(),
            pen,
            left,
            &list::under_headings(all.iter().map(|row| row.heading())),
            |pen, area, place| match (all[place.index].slider(), all[place.index].words(cx.app)) {
                (Some(slider), _) => slider.draw(cx.app, pen, area, place),
                (None, (label, value)) => rows::stepper(pen, area, place, &label, &value, false),
            },
        );
        if let Some(scene) = cx.app.scene_index() {
            pen.text(right, &timeline::position(cx.app), Bold(Role::Accent));
            let problems = cx.app.problems_of(scene);
            let rest = problems
                .iter()
                .fold(below(right, 2), |rest, problem| pen.wrapped(rest, &format!("! {problem}"), Role::Warning));
            for ((actions, what), row) in KEYS.iter().zip(rest.rows()) {
                let (keys, words) = split(row, 10);
                pen.text(
                    keys,
                    &Vec::from_iter(actions.iter().filter_map(|&action| cx.key_for(action))).join(" "),
                    Bold(Role::Accent),
                );
                pen.text(words, what, Role::Dim);
            }
            timeline::draw(cx.app, pen, below(area, top.height).inner(Margin::new(1, 0)));
        }
    }
}
