//! Someone who does anything at all, by chance.

use std::collections::BTreeSet;
use std::fs;

use crossterm::event::KeyModifiers;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::Rehearsal;
use crate::devices::keys::{Change, Input, KeyCode, MouseButton, MouseEvent, MouseEventKind, Position, Stroke};
use crate::devices::midi::Router;
use crate::dsp::random::Random;
use crate::engine::Port;
use crate::formats::mappings::Command;
use crate::formats::{midi_file, soundfont};
use crate::library::{Folder, files, set_lists};
use crate::tui::bindings::Action;

const KEYS: &str = "zsxdcvgbhnjm,l.q2w3er5t6y7ui9o0p af";
const SIGNS: &str = "$|_{}*!`-=[];'148k\\/?";
const TEXTS: [&str; 8] = ["3", "0.5", "-12", "cutoff", "sample file", "zone preset", "organ", "\u{1b}[2J 🎹 \"x\" ="];
/// The most presets and set lists that are kept from one round to the next.
const KEPT_FILES: usize = 6;

pub struct Player {
    chance: Random,
    port: Option<Port>,
    /// Each by its channel and its note.
    notes: BTreeSet<[u8; 2]>,
}

impl Player {
    /// Fills the folder with a font, a backing file and a set list.
    pub fn new(folder: &Folder, seed: u64) -> Self {
        let song = midi_file::tests::file(0, [0, 96], &[&[0, 0x90, 60, 100, 96, 0x80, 60, 0]]);
        for (path, bytes) in
            [(folder.samples().join("Font.sf2"), soundfont::tests::font()), (folder.set_lists().join("song.mid"), song)]
        {
            files::replace(&path, &bytes).unwrap();
        }
        write_set_list(folder, "Grand Piano");
        Self { chance: Random::new(seed), port: None, notes: BTreeSet::new() }
    }

    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.chance.below(options.len())]
    }

    fn letter(&mut self, letters: &str) -> char {
        self.pick(letters.as_bytes()).into()
    }

    pub fn step(&mut self, rehearsal: &mut Rehearsal) {
        match self.chance.below(100) {
            0..40 => self.type_a_key(rehearsal),
            40..50 => {
                let position = Position(self.letter(KEYS));
                let change =
                    self.pick(&[Change::Down { position, guessed: false }, Change::Up(position), Change::Up(position)]);
                rehearsal.app.input(Input::Held(change, rehearsal.bench.now));
            }
            50..62 => self.use_the_mouse(rehearsal),
            62..64 => rehearsal.app.input(Input::Paste(self.pick(&TEXTS).into())),
            64 => {
                let (width, height) = self.pick(&[(80, 24), (140, 40), (97, 31), (230, 70), (79, 5), (1, 1)]);
                rehearsal.screen = Buffer::empty(Rect::new(0, 0, width, height));
                rehearsal.draw();
            }
            65 => self.change_a_file(rehearsal.app.folder()),
            66..70 => {
                rehearsal.disk.write();
                rehearsal.disk.watch();
            }
            _ => self.send_midi(rehearsal),
        }
        // It must not find, and then change, anything outside its own folder.
        let root = rehearsal.app.folder().root();
        if rehearsal.app.browsed().is_some_and(|shown| !shown.starts_with(root)) {
            rehearsal.app.key(KeyCode::Esc);
        }
        match self.chance.below(8) {
            0..3 => _ = rehearsal.carry_out(),
            3..6 => _ = rehearsal.deliver(),
            _ => rehearsal.settle(self.chance.below(9)),
        }
    }

    fn type_a_key(&mut self, rehearsal: &mut Rehearsal) {
        use KeyCode::*;
        let (code, ctrl) = match self.chance.below(20) {
            0..9 => (self.pick(&[Up, Down, Down, Left, Right, Right, Tab, Tab, BackTab]), false),
            9..12 => (Enter, false),
            12..14 => (
                self.pick(&[PageUp, PageDown, Home, End, Delete, Backspace, Insert, Esc, F(2), F(4), F(11), F(12)]),
                false,
            ),
            14..17 => (Char(self.letter("aaabbdefgklnopqsstuuvwxyz")), true),
            17 => (Char(self.letter(SIGNS)), false),
            _ => (Char(self.letter(KEYS)), false),
        };
        // The lock would make most of a round do nothing.
        if rehearsal.app.stage().is_locked && self.chance.below(8) == 0 {
            rehearsal.app.perform_action(Action::Lock);
        }
        let position = if let Char(key) = code { Some(Position(key)) } else { None };
        let stroke = Stroke { code, ctrl, shift: !ctrl && self.chance.below(8) == 0, repeat: false, position };
        rehearsal.app.input(Input::Stroke(stroke));
    }

    fn use_the_mouse(&mut self, rehearsal: &mut Rehearsal) {
        use MouseEventKind::*;
        rehearsal.draw();
        let Rect { width, height, .. } = rehearsal.screen.area;
        let [column, row] = [width, height].map(|size| self.chance.below(usize::from(size) + 2) as u16);
        let kind =
            self.pick(&[Down(MouseButton::Left), Drag(MouseButton::Left), Up(MouseButton::Left), ScrollUp, ScrollDown]);
        if let Some(gesture) =
            rehearsal.hotspots.gesture(MouseEvent { kind, column, row, modifiers: KeyModifiers::NONE })
        {
            rehearsal.app.point(gesture);
        }
    }

    fn send_midi(&mut self, Rehearsal { router, app, .. }: &mut Rehearsal) {
        let port = *self.port.get_or_insert_with(|| router.get_mut().unwrap().open("Keyboard").unwrap());
        let (channel, note, value) =
            (self.pick(&[0, 0, 0, 1, 9]), 24 + self.chance.below(80) as u8, self.chance.below(128) as u8);
        let bytes = match self.chance.below(100) {
            0..35 if self.notes.insert([channel, note]) => vec![0x90 | channel, note, value.max(1)],
            0..70 => self.notes.pop_first().map_or(vec![0xf8], |[channel, note]| vec![0x80 | channel, note, value]),
            70..88 => vec![0xb0 | channel, self.pick(&[1, 2, 7, 10, 11, 21, 22, 64, 64, 64, 66, 67, 71, 74]), value],
            88..93 => vec![0xe0 | channel, 0, value],
            93..96 => vec![0xd0 | channel, value],
            96..99 => vec![0xc0 | channel, value % 8],
            _ => {
                (self.port, self.notes) = Default::default();
                return router.get_mut().unwrap().close(port);
            }
        };
        Router::receive(router, port, app.now(), &bytes);
    }

    fn change_a_file(&mut self, folder: &Folder) {
        let (path, kind) =
            (folder.presets().join("Outside.toml"), self.pick(&["synth", "piano", "reed", "organ", "sample"]));
        let preset =
            format!("instrument.kind = '{kind}'\nsample.file = 'Font'\nreverb.mix = 0.{}", self.chance.below(9));
        match self.chance.below(4) {
            0 => _ = fs::remove_file(path),
            1 => write_set_list(folder, self.pick(&["Outside", "Night Train", "b (Font)"])),
            _ => files::replace(&path, preset.as_bytes()).unwrap(),
        }
    }

    /// Lifts every finger and foot, each in the ordinary way.
    pub fn let_go(&mut self, rehearsal: &mut Rehearsal) {
        let Rehearsal { app, router, .. } = rehearsal;
        let notes = std::mem::take(&mut self.notes).into_iter().map(|[channel, note]| [0x80 | channel, note, 0]);
        let pedals = [0, 1, 9].into_iter().flat_map(|channel| [64, 66].map(|pedal| (0xb0 | channel, pedal)));
        let is_reversed = app.settings().midi.device("Keyboard")[crate::patch::DeviceSetting::Reversed] != 0.0;
        for bytes in notes.chain(pedals.map(|(status, pedal)| [status, pedal, 127 * u8::from(is_reversed)])) {
            self.port.into_iter().for_each(|port| Router::receive(router, port, app.now(), &bytes));
        }
        KEYS.chars().for_each(|key| app.input(Input::Held(Change::Up(Position(key)), app.now())));
        app.release_the_mouse();
        rehearsal.settle(1);
        if rehearsal.app.performance().is_latched() {
            rehearsal.app.perform_action(Action::Latch);
        }
        rehearsal.app.request(Command::BackingStop).unwrap();
    }

    /// Clears away most of what was saved, which would otherwise grow without end.
    pub fn tidy(&mut self, rehearsal: &mut Rehearsal) {
        let folder = rehearsal.app.folder().clone();
        let old = files::list(&folder.presets(), &["toml"]).into_iter().skip(KEPT_FILES);
        old.chain(set_lists::paths(&folder).skip(KEPT_FILES)).for_each(|path| fs::remove_file(path).unwrap());
        write_set_list(&folder, self.pick(&["Outside", "Tonewheel Jazz"]));
        if rehearsal.app.stage().is_locked {
            rehearsal.app.perform_action(Action::Lock);
        }
        rehearsal.app.key(KeyCode::Esc).find("set list").type_text("\nrehearsal\n").key(KeyCode::Esc);
    }
}

/// The demonstration, and one more song with a backing file that enters its second scene.
fn write_set_list(folder: &Folder, preset: &str) {
    let demo = include_str!("../../../../set-lists/demo.toml").replace("name = \"Demo\"", "soundfont = 'Font'");
    let zone = format!("[[song.scene.zone]]\npreset = '{preset}'");
    let text = format!(
        "{demo}\n[[song]]\nbeats = 1\nbacking = 'song.mid'\n[[song.scene]]\n{zone}\n[[song.scene]]\nbar = 2\n{zone}"
    );
    files::replace(&folder.set_lists().join("rehearsal.toml"), text.as_bytes()).unwrap();
}
