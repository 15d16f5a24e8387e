//! A piano with the computer's keys written on it, and the sounding notes lit.

use ratatui::layout::Rect;
use ratatui::style::{Color, Modifier, Style};

use super::context::Context;
use super::page::Page;
use super::widgets::hotspots::Target;
use super::widgets::palette::ZONE_ROLES;
use super::widgets::pen::Pen;
use crate::devices::terminal::Shade;
use crate::formats::theme::Role;
use crate::patch::{ZoneSetting, note_name};

const WHITES: [i32; 7] = [0, 2, 4, 5, 7, 9, 11];
/// White keys from note 0 to note 127.
const ALL_WHITES: i32 = 75;
/// White keys under the computer keyboard.
const PLAYABLE: i32 = 17;

/// A letter stays small if its capital is two letters, as that of ß is.
fn capital(letter: char) -> char {
    letter.to_uppercase().to_string().parse().unwrap_or(letter)
}

fn white_note(index: i32) -> i32 {
    12 * index.div_euclid(7) + WHITES[index.rem_euclid(7) as usize]
}

pub fn draw(cx: &Context, pen: &mut Pen, area: Rect) {
    let key_width = if area.width >= 130 { (area.width / ALL_WHITES as u16 + 1).max(4) } else { 3 };
    let count = i32::from(area.width / key_width);
    let base = 7 * (cx.keyboard.octave() + 1);
    let first = (base - 7 * ((count - PLAYABLE + 7) / 14)).clamp(0, (ALL_WHITES - count).max(0));
    let left = area.x + area.width % key_width / 2;
    let key_x = |index: i32| left + (index - first) as u16 * key_width;

    for index in first..first + count {
        key(cx, pen, Rect { x: key_x(index), width: key_width, ..area }, white_note(index), Role::WhiteKey);
    }
    for index in (first + 1..first + count).filter(|&index| white_note(index) - white_note(index - 1) == 2) {
        let black = Rect::new(key_x(index) - 1, area.y, 2, area.height - 1 - area.height / 4);
        key(cx, pen, black, white_note(index) - 1, Role::BlackKey);
    }

    let held = cx.app.devices().status().keys_held;
    if (held.trailing_zeros() as i32) < white_note(first) {
        pen.put(left, area.y, '◂', Role::Accent);
    }
    if 127 - held.leading_zeros() as i32 > white_note(first + count - 1) {
        pen.put(key_x(first + count) - 1, area.y, '▸', Role::Accent);
    }
}

/// The zone that a key plays: of several, the one that is being edited, or else the narrowest.
fn zone_of(cx: &Context, note: i32) -> Option<usize> {
    let (zones, shown) = (&cx.app.scene()?.zones, cx.app.set_list()?.place().zone);
    let width =
        |zone: usize| (zones[zone].settings[ZoneSetting::HighKey] - zones[zone].settings[ZoneSetting::LowKey]) as u8;
    let playing = (0..zones.len()).filter(|&zone| zones[zone].settings.has_key(note));
    playing
        .min_by_key(|&zone| (zone != shown || cx.at.page != Page::Zones, width(zone)))
        .filter(|_| zones.len() > 1 || width(0) < 127)
}

fn key(cx: &Context, pen: &mut Pen, area: Rect, note: i32, role: Role) {
    let (status, is_white) = (cx.app.devices().status(), role == Role::WhiteKey);
    let [down, held] = [status.keys_down, status.keys_held].map(|keys| keys >> note & 1 == 1);
    let zone = zone_of(cx, note);
    let body = match (down, held) {
        (true, _) => pen.palette.colour(Role::Accent),
        (_, true) => pen.palette.colour(Role::Modulation),
        _ => match zone {
            Some(zone) if pen.palette.can_blend() => {
                pen.palette.blend(role, ZONE_ROLES[zone], if is_white { 0.45 } else { 0.25 })
            }
            _ => pen.palette.colour(role),
        },
    };
    let bare = Style::new().fg(Color::Reset).bg(Color::Reset);
    // Without colour, the keys that differ from the background are filled in. If that is unknown, a
    // drawing with the black keys shaded reads right on either.
    let (style, fill) = match (body, pen.palette.background) {
        (Color::Reset, None) => (bare, if is_white { ' ' } else { '▒' }),
        (Color::Reset, Some(shade)) if is_white == (shade == Shade::Dark) => {
            (bare.add_modifier(Modifier::REVERSED), ' ')
        }
        (Color::Reset, _) => (bare, ' '),
        _ => (Style::new().fg(pen.palette.ink_on(body)).bg(body), ' '),
    };
    for position in area.positions() {
        pen.put(position.x, position.y, if is_white && position.x == area.x { '▏' } else { fill }, style);
    }
    pen.hotspots.add(area, Target::Key(note as u8));

    let (x, bottom) = (area.x + u16::from(is_white), area.bottom() - 1);
    let plays_it = |(_, semitones): &&(_, i32)| cx.keyboard.base_note() + semitones == note;
    if let Some(&(position, _)) = cx.keyboard.bindings().notes().iter().rfind(plays_it) {
        let label = cx.keyboard.legend(position);
        // Many terminals turn bold black into grey.
        let weight = if style.fg == Some(Color::Black) { Modifier::empty() } else { Modifier::BOLD };
        pen.put(x, bottom, capital(label), style.add_modifier(weight));
    } else if note % 12 == 0 && note >= 12 {
        let weight = if held { Modifier::empty() } else { Modifier::DIM };
        pen.text(Rect::new(x, bottom, 2, 1), &note_name(note), style.add_modifier(weight));
    }
    // A number marks where each zone begins, for those who cannot see its colour.
    let previous = note - if WHITES.contains(&(note - 1).rem_euclid(12)) { 1 } else { 2 };
    if let Some(zone) = zone.filter(|_| is_white && (area.x < area.width || zone != zone_of(cx, previous))) {
        pen.put(x, area.y, char::from(b'1' + zone as u8), style);
    }
    if let Some((_, holds)) = cx.app.keyswitches().find(|(key, _)| *key == note) {
        pen.put(x, area.y, if holds { '◆' } else { '×' }, style);
    }
    // Colour alone must not be what says that a key sounds.
    if held {
        pen.put(x, bottom - 1, if down { '●' } else { '○' }, style);
    }
}
