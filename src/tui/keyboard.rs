//! The computer keyboard as an instrument: which key does what, and what each finger holds.

pub mod bindings;

use std::time::Instant;

use midly::{MidiMessage, PitchBend};

use self::bindings::{Action, Bindings, Scope};
use crate::app::{App, Request};
use crate::devices::keys::{Change, KeyConfig, Keymap, Position, ReleaseSource};
use crate::formats::settings::{Layout, NoteMap};
use crate::library::files;

const LOWEST_OCTAVE: i32 = -1;
const HIGHEST_OCTAVE: i32 = 8;
const WHEEL: u8 = 1;
const SUSTAIN: u8 = 64;

/// What a finger holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Grip {
    /// The note that it started, whatever the octave is by now.
    Note(u8),
    Pedal,
    Bend(i32),
}

/// What the threads that read the keys are to do.
#[derive(Debug, PartialEq)]
pub enum KeysTask {
    Configure(KeyConfig),
    ToggleWindow,
}

pub struct Keyboard {
    bindings: Bindings,
    /// The settings that the bindings and the reading of keys follow.
    layout: Layout,
    note_map: NoteMap,
    keymap: Keymap,
    releases: ReleaseSource,
    has_guessed: bool,
    octave: i32,
    velocity: u8,
    pedal: bool,
    /// `None` is the mouse.
    fingers: Vec<(Option<Position>, Grip)>,
    tasks: Vec<KeysTask>,
}

/// With the mistakes and conflicts in the settings' keys.
fn bind(app: &App) -> (Bindings, Vec<String>) {
    let (bindings, problems) = Bindings::new(app.settings());
    (bindings, problems.iter().map(|problem| files::describe(&app.folder().settings(), problem)).collect())
}

fn play(app: &mut App, time: Instant, message: MidiMessage) {
    _ = app.request(Request::Play(time, message));
}

impl Keyboard {
    /// With the mistakes and conflicts in the settings' keys.
    pub(super) fn new(app: &App) -> (Self, Vec<String>) {
        let ((bindings, problems), settings) = (bind(app), app.settings());
        let (keymap, releases, has_guessed, pedal, fingers, tasks) = Default::default();
        let (layout, note_map) = (settings.layout, settings.note_map);
        (
            Self {
                bindings,
                layout,
                note_map,
                keymap,
                releases,
                has_guessed,
                octave: 3,
                velocity: 100,
                pedal,
                fingers,
                tasks,
            },
            problems,
        )
    }

    pub fn config(&self) -> KeyConfig {
        KeyConfig { layout: self.layout, playable: self.bindings.playable() }
    }

    pub fn take_tasks(&mut self) -> Vec<KeysTask> {
        std::mem::take(&mut self.tasks)
    }

    pub(super) fn bindings(&self) -> &Bindings {
        &self.bindings
    }

    pub(super) fn keymap(&self) -> &Keymap {
        &self.keymap
    }

    pub(super) fn releases(&self) -> ReleaseSource {
        self.releases
    }

    /// Of the lowest key: 3 starts on C3.
    pub(super) fn octave(&self) -> i32 {
        self.octave
    }

    /// The note of the lowest key.
    pub(super) fn base_note(&self) -> i32 {
        12 * (self.octave + 1)
    }

    pub(super) fn velocity(&self) -> u8 {
        self.velocity
    }

    /// What is printed on a note key.
    pub(super) fn legend(&self, position: Position) -> char {
        if position.0 == ' ' { '_' } else { self.keymap.character_at(position) }
    }

    pub(super) fn key_for(&self, action: Action, scope: Scope) -> Option<String> {
        self.bindings.key_for(action, scope, &self.keymap)
    }

    /// For a sentence, which needs a word even if the user has left the action no key.
    pub(super) fn key_name(&self, action: Action, scope: Scope) -> String {
        self.key_for(action, scope).unwrap_or_else(|| "(no key)".into())
    }

    pub(super) fn set_keymap(&mut self, keymap: Keymap) {
        self.keymap = keymap;
    }

    pub(super) fn set_releases(&mut self, source: ReleaseSource) {
        self.releases = source;
    }

    /// Notes that a release has been guessed. Returns whether that is the first time.
    pub(super) fn is_first_guess(&mut self) -> bool {
        !std::mem::replace(&mut self.has_guessed, true)
    }

    pub(super) fn toggle_window(&mut self) {
        self.tasks.push(KeysTask::ToggleWindow);
    }

    /// Returns any conflicts that a new note map has with the user's keys.
    pub(super) fn follow_settings(&mut self, app: &App) -> Vec<String> {
        let (before, mut problems) = ((self.layout, self.note_map), Vec::new());
        (self.layout, self.note_map) = (app.settings().layout, app.settings().note_map);
        if self.note_map != before.1 {
            (self.bindings, problems) = bind(app);
        }
        if (self.layout, self.note_map) != before {
            self.tasks.push(KeysTask::Configure(self.config()));
        }
        problems
    }

    pub(super) fn shift_octave(&mut self, steps: i32) {
        self.octave = (self.octave + steps).clamp(LOWEST_OCTAVE, HIGHEST_OCTAVE);
    }

    pub(super) fn shift_velocity(&mut self, steps: i32) {
        let tens = (i32::from(self.velocity) + 5) / 10 + steps;
        self.velocity = (10 * tens).clamp(1, 127) as u8;
    }

    pub(super) fn hold(&mut self, app: &mut App, change: Change, time: Instant) {
        match change {
            Change::Up(position) => self.lift(app, time, |finger| finger == Some(position)),
            Change::Down { position, guessed } => {
                let note = self.bindings.note_at(position).map(|semitones| self.base_note() + semitones);
                let grip = match (note, self.bindings.held_action(position)) {
                    (Some(note @ 0..128), _) => Grip::Note(note as u8),
                    // A guessed release is no way to work a pedal, so each press toggles it.
                    (_, Some(Action::Pedal)) if guessed => return self.set_pedal(app, !self.pedal, time),
                    (_, Some(Action::Pedal)) => Grip::Pedal,
                    (_, Some(Action::Bend(direction))) => Grip::Bend(direction),
                    _ => return,
                };
                self.grip(app, Some(position), grip, time);
            }
        }
    }

    /// Moves the mouse to a key of the piano, or off it.
    pub(super) fn touch_piano(&mut self, app: &mut App, note: Option<u8>) {
        match note.map(Grip::Note) {
            Some(grip) if self.fingers.contains(&(None, grip)) => {}
            Some(grip) => self.grip(app, None, grip, app.now()),
            None => self.lift(app, app.now(), |finger| finger.is_none()),
        }
    }

    pub(super) fn lift_all(&mut self, app: &mut App) {
        self.lift(app, app.now(), |_| true);
    }

    /// A pedal that was toggled is down with no finger on it.
    pub(super) fn lift_all_and_the_pedal(&mut self, app: &mut App) {
        self.lift_all(app);
        if self.pedal {
            self.set_pedal(app, false, app.now());
        }
    }

    /// The wheel is shared, so this starts from wherever a MIDI keyboard left it.
    pub(super) fn turn_wheel(app: &mut App, steps: i32) {
        let wheel = (((app.devices().status().wheel * 8.0).round() + steps as f32) / 8.0).clamp(0.0, 1.0);
        play(
            app,
            app.now(),
            MidiMessage::Controller { controller: WHEEL.into(), value: ((wheel * 127.0).round() as u8).into() },
        );
    }

    fn grip(&mut self, app: &mut App, finger: Option<Position>, grip: Grip, time: Instant) {
        self.lift(app, time, |other| other == finger);
        self.fingers.push((finger, grip));
        match grip {
            Grip::Note(note) => play(app, time, MidiMessage::NoteOn { key: note.into(), vel: self.velocity.into() }),
            Grip::Pedal => self.set_pedal(app, true, time),
            Grip::Bend(_) => self.send_bend(app, time),
        }
    }

    fn lift(&mut self, app: &mut App, time: Instant, is_lifted: impl Fn(Option<Position>) -> bool) {
        while let Some(index) = self.fingers.iter().position(|(finger, _)| is_lifted(*finger)) {
            match self.fingers.remove(index).1 {
                // The two rows overlap, so two keys can hold one note.
                grip if self.fingers.iter().any(|(_, other)| *other == grip) => {}
                Grip::Note(note) => play(app, time, MidiMessage::NoteOff { key: note.into(), vel: 0.into() }),
                Grip::Pedal => self.set_pedal(app, false, time),
                Grip::Bend(_) => self.send_bend(app, time),
            }
        }
    }

    fn set_pedal(&mut self, app: &mut App, down: bool, time: Instant) {
        self.pedal = down;
        play(app, time, MidiMessage::Controller { controller: SUSTAIN.into(), value: (127 * u8::from(down)).into() });
    }

    fn send_bend(&self, app: &mut App, time: Instant) {
        let direction = |(_, grip): &(_, Grip)| if let Grip::Bend(direction) = grip { Some(*direction) } else { None };
        let bend = self.fingers.iter().rev().find_map(direction).unwrap_or(0);
        play(app, time, MidiMessage::PitchBend { bend: PitchBend::from_int(8192 * bend as i16) });
    }
}
