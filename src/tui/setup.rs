//! The Setup page: devices, keyboard, theme and tuning.

mod options;
mod status;

use std::rc::Rc;

use anyhow::Result;
use ratatui::layout::Rect;

use self::options::{BUFFERS, MEGABYTES, Options};
use super::context::Context;
use super::keyboard::bindings::Action;
use super::next::{ADJUST, Act, Hints, Item, Menu, Next, Rows};
use super::page::{Cursor, Page};
use super::widgets::list::{self, list_and_picture};
use super::widgets::pen::Pen;
use super::widgets::rows;
use crate::app::{App, Choice, Request, Setting, Subject};
use crate::choice::{Choice as _, wrap};
use crate::devices::audio::DEFAULT_BUFFER;
use crate::devices::midi::InputState;
use crate::engine::STANDARD_A4_HZ;
use crate::formats::settings::{Layout, Settings};
use crate::formats::theme::Theme;
use crate::library::{themes, tunings};
use crate::patch::Step;

pub struct SetupPage {
    themes: Rc<[Theme]>,
}

fn settings(app: &App) -> Vec<Setting> {
    let mut rows = Vec::from_iter((app.devices().hosts().len() > 1).then_some(Setting::Host));
    rows.extend([Setting::Output, Setting::Buffer, Setting::SampleMemory]);
    rows.extend(app.devices().inputs().into_iter().flatten().map(|input| Setting::Input(input.name.clone())));
    rows.extend([Setting::Channel, Setting::Mpe, Setting::MidiOutput, Setting::Clock]);
    rows.extend([Setting::Layout, Setting::NoteMap, Setting::Theme, Setting::Tuning, Setting::Keymap, Setting::A4]);
    rows
}

fn state_of<'a>(app: &'a App, name: &str) -> Option<&'a InputState> {
    app.devices().inputs().ok()?.iter().find(|input| input.name == name).map(|input| &input.state)
}

fn theme<'a>(app: &App, themes: &'a [Theme]) -> &'a Theme {
    &themes[app.settings().theme.as_deref().and_then(|name| themes::position(themes, name)).unwrap_or(0)]
}

fn switch(on: bool) -> String {
    if on { "on" } else { "off" }.into()
}

fn label(setting: &Setting) -> String {
    match setting {
        Setting::Input(_) => "Input".into(),
        Setting::SampleMemory => "Samples".into(),
        Setting::Mpe => "MPE".into(),
        Setting::MidiOutput => "MIDI out".into(),
        Setting::Clock => "Clock out".into(),
        Setting::NoteMap => "Note map".into(),
        _ => format!("{setting:?}"),
    }
}

fn heading(setting: &Setting) -> &'static str {
    match setting {
        Setting::Host | Setting::Output | Setting::Buffer | Setting::SampleMemory => "Audio",
        Setting::Input(_) | Setting::Channel | Setting::Mpe | Setting::MidiOutput | Setting::Clock => "MIDI",
        Setting::Layout | Setting::NoteMap | Setting::Theme => "Keys and screen",
        Setting::Tuning | Setting::Keymap | Setting::A4 => "Tuning",
    }
}

/// Whether a setting's value is one of a list of options.
fn is_list(setting: &Setting) -> bool {
    !matches!(setting, Setting::Input(_) | Setting::Mpe | Setting::Clock | Setting::A4)
}

fn help(setting: &Setting) -> &'static str {
    match setting {
        Setting::Host => "The sound system to play through",
        Setting::Output => "Where the sound goes; the default follows the system's",
        Setting::Buffer => "Smaller answers sooner; larger is safer from dropouts",
        Setting::SampleMemory => "The memory that big instruments may fill; the rest plays from the disk",
        Setting::Input(_) => "Whether this MIDI input is listened to; off leaves it free for other programs",
        Setting::Channel => "Listen to one MIDI channel, or to all",
        Setting::Mpe => "Bend, pressure and CC74 for each note, on channels 2 to 16",
        Setting::MidiOutput => "Gets the program changes of each scene, and the clock",
        Setting::Clock => "Sends MIDI clock at the tempo, in step with the click and the arpeggiator",
        Setting::Layout => "Your keyboard's layout, so that keys play by their position",
        Setting::NoteMap => "Two rows of notes as in trackers, or one as in Ableton and GarageBand",
        Setting::Tuning => "A temperament, or a Scala or .tun file; it holds for every preset",
        Setting::Keymap => "A .kbm file that lays a Scala scale out on the keys",
        Setting::A4 => "Concert pitch",
        Setting::Theme => "The colours of the screen",
    }
}

/// Stops at the ends.
fn next_size(sizes: &[u32], now: u32, steps: i32) -> String {
    let next = if steps > 0 { sizes.iter().find(|&&size| size > now) } else { sizes.iter().rfind(|&&size| size < now) };
    next.unwrap_or(&now).to_string()
}

fn choose(app: &mut App, setting: &Setting, value: Option<String>) -> Result<Next> {
    Next::after(app, Request::Choose(Choice { subject: Subject::Setting(setting.clone()), value }))
}

impl SetupPage {
    pub fn new(themes: Vec<Theme>) -> Self {
        Self { themes: themes.into() }
    }

    pub fn theme(&self, app: &App) -> &Theme {
        theme(app, &self.themes)
    }

    pub fn next_theme(&self, app: &mut App) -> Next {
        self.step_option(app, &Setting::Theme, 1);
        Next::Inform(format!("Theme: {}", self.theme(app).name))
    }

    fn value(&self, cx: &Context, setting: &Setting) -> String {
        let Settings { audio, midi, layout, note_map, a4_hz, tuning, keymap, .. } = cx.app.settings();
        let outputs = cx.app.devices().outputs();
        let output_name =
            |id: &String| outputs.iter().find(|output| output.id == *id).map_or(id, |output| &output.name).clone();
        match setting {
            Setting::Host => audio.host.clone().unwrap_or("default".into()),
            Setting::Output => audio.device.as_ref().map_or("default".into(), output_name),
            Setting::Buffer => format!("{} frames", audio.buffer.unwrap_or(DEFAULT_BUFFER)),
            Setting::SampleMemory => format!("{} MB", cx.app.settings().sample_megabytes()),
            Setting::Input(name) => match state_of(cx.app, name) {
                Some(InputState::Failed(_)) => format!("failed: {name}"),
                state => format!("{}: {name}", switch(state == Some(&InputState::Connected))),
            },
            Setting::Channel => midi.channel.map_or("all".into(), |channel| channel.to_string()),
            Setting::Mpe => switch(midi.mpe),
            Setting::MidiOutput => midi.output.clone().unwrap_or("none".into()),
            Setting::Clock => switch(midi.clock),
            Setting::Layout if *layout == Layout::Auto => format!("auto: {}", cx.keyboard.keymap().name()),
            Setting::Layout => layout.name().into(),
            Setting::NoteMap => note_map.name().into(),
            Setting::Tuning => tuning.as_deref().map_or("equal".into(), tunings::title),
            Setting::Keymap => keymap.as_deref().map_or("none".into(), tunings::title),
            Setting::A4 => format!("{} Hz", a4_hz.unwrap_or(STANDARD_A4_HZ)),
            Setting::Theme => self.theme(cx.app).name.clone(),
        }
    }

    fn options(&self, setting: &Setting) -> Options {
        Options { setting: setting.clone(), themes: self.themes.clone() }
    }

    fn adjust(&self, app: &mut App, setting: &Setting, steps: i32, step: Step) -> Result<Next> {
        let Settings { audio, midi, a4_hz, .. } = app.settings();
        let value = match setting {
            Setting::Buffer => next_size(&BUFFERS, audio.buffer.unwrap_or(DEFAULT_BUFFER), steps),
            Setting::SampleMemory => next_size(&MEGABYTES, app.settings().sample_megabytes(), steps),
            Setting::Input(name) => switch(midi.ignored.contains(name)),
            Setting::Mpe => switch(!midi.mpe),
            Setting::Clock => switch(!midi.clock),
            Setting::A4 => {
                let tenths = (10.0 * a4_hz.unwrap_or(STANDARD_A4_HZ)).round()
                    + (steps * if step == Step::Fine { 1 } else { 10 }) as f32;
                (tenths / 10.0).to_string()
            }
            _ => return Ok(self.step_option(app, setting, steps)),
        };
        choose(app, setting, Some(value))
    }

    /// Passes over any option that does not load, with a warning.
    fn step_option(&self, app: &mut App, setting: &Setting, steps: i32) -> Next {
        let (items, now) = self.options(setting).items(app);
        let start = items.iter().position(|item| Some(&item.pick) == now.as_ref()).unwrap_or(0);
        let picks =
            (1..=items.len() as isize).map(|count| &items[wrap(start, count * steps as isize, items.len())].pick);
        Next::Warn(
            picks
                .map_while(|pick| choose(app, setting, pick.value()).err())
                .map(|error| format!("{error:#}"))
                .collect(),
        )
    }
}

impl Rows for SetupPage {
    fn count(&self, app: &App, _: Page) -> usize {
        settings(app).len()
    }

    fn act(&mut self, app: &mut App, at: Cursor, act: Act) -> Result<Next> {
        let setting = &settings(app)[at.place];
        match act {
            Act::Adjust(steps, step) => self.adjust(app, setting, steps, step),
            Act::Open if is_list(setting) => Ok(Next::menu(self.options(setting))),
            Act::Open => self.adjust(app, setting, 1, Step::Coarse),
            Act::Reset => choose(app, setting, None),
            Act::Select | Act::Slide(_) | Act::Take(_) => Ok(Next::Stay),
        }
    }

    fn describe(&self, cx: &Context, at: Cursor) -> Item {
        let setting = &settings(cx.app)[at.place];
        let about = match setting {
            Setting::Input(name) => state_of(cx.app, name).and_then(InputState::failure),
            _ => None,
        };
        Item::value(label(setting))
            .detail(self.value(cx, setting))
            .group(heading(setting))
            .about(about.unwrap_or(help(setting)))
    }

    fn hints(&self, cx: &Context) -> Hints {
        let list: &[Action] = if is_list(&settings(cx.app)[cx.at.place]) { &[Action::Type] } else { &[] };
        vec![(ADJUST, "adjust"), (list, "list")]
    }

    fn draw(&self, cx: &Context, pen: &mut Pen, area: Rect) {
        let (all, (left, right)) = (settings(cx.app), list_and_picture(area));
        list::draw(cx.selected(), pen, left, &list::under_headings(all.iter().map(heading)), |pen, row, place| {
            rows::stepper(pen, row, place, &label(&all[place.index]), &self.value(cx, &all[place.index]), false);
        });
        status::draw(cx, pen, right);
    }
}
