//! The piece that `keywave demo` plays: sixteen bars in four scenes, and a last chord.

use super::set_lists::Stored;
use crate::engine::{Backing, Control, Event, Port, ProgramChange, Score};
use crate::formats::set_list;
use crate::patch::note_number;

const BEAT_SECONDS: f64 = 0.6;
const SCENE_BEATS: f64 = 16.0;
const TAIL_SECONDS: f64 = 3.0;
/// How much sooner than the next a note ends, in beats.
const BREATH: f64 = 0.06;

/// Each line has its scene, its channel from 0, its velocity, and its notes. A chord is joined by `+`,
/// and a length in beats follows `:` and holds until the next.
const LINES: [(u8, u8, f32, &str); 9] = [
    (
        0,
        0,
        0.48,
        "B1:0.5 F#2 D3 A3 D4 A3 F#3 D3  G1 D2 B2 F#3 B3 F#3 D3 B2  D2 A2 E3 F#3 A3 F#3 E3 A2  A1 E2 A2 D3 E3 C#3 A2 E2",
    ),
    (0, 0, 0.7, "F#5:1.5 E5:0.5 D5:1 A4  B4+D5:1.5 F#5:0.5 A5:2  A4+F#5:1.5 G5:0.5 F#5:1 D5  A4+E5:3 A4:0.5 C#5"),
    (
        1,
        0,
        0.72,
        "A3+C#4+D4+F#4:1.5 A3+C#4+D4+F#4:1 B4:0.5 A4 F#4  A3+B3+D4+F#4:1.5 A3+B3+D4+F#4:1 D5:0.5 B4 A4 \
                  G3+B3+D4+F#4:1.5 G3+B3+D4+G4:1 F#4:0.5 E4 D4  G3+B3+D4+E4:2 G3+A#3+C#4+F#4",
    ),
    (1, 1, 0.8, "B1:1.5 B1:0.5 F#2:1 A1  G1:1.5 G1:0.5 D2:1 F#1  E1:1.5 E2:0.5 B1:1 G1  A1:1.5 E2:0.5 A1:1 F#1"),
    (2, 0, 0.8, "B3+D4+G4:3 A4:0.5 B4  A3+E4+C#5:2 A3+E4+A4  A3+C#4+F#4+A4 A#3+E4+F#4+C#5  B3+F#4+A4+D5:4"),
    (2, 1, 0.8, "G2:4 A2 F#2 B2:2 A2"),
    (3, 0, 0.7, "G3+B3+D4+F#4:4 A3+C#4+E4 F#3+B3+D4 G3+B3+D4+E4:2 A3+C#4+E4  F#3+A3+D4+E4:5"),
    (
        3,
        1,
        0.8,
        "G1:0.5 G1 G2 G1 G1 G2 G1 G2  A1 A1 A2 A1 A1 A2 A1 A2  B1 B1 B2 B1 B1 B2 B1 B2  E1 E1 E2 E1 A1 A1 A2 A1  D2:4",
    ),
    (3, 2, 0.8, "F#5:1.5 E5:0.5 D5:1 B4  C#5:1.5 E5:0.5 A5:2  F#5:1.5 G5:0.5 F#5:1 D5  E5 B4 C#5 E5  D5:4"),
];

pub fn set_list() -> Stored {
    let list = set_list::parse(include_bytes!("../../set-lists/tour.toml")).expect("the tour is tested");
    Stored { list: list.value, path: None }
}

pub fn piece() -> Backing {
    let mut events = Vec::new();
    for (scene, channel, velocity, notes) in LINES {
        let (channel, mut beat, mut length) = (Port::FILE.channel(channel), SCENE_BEATS * f64::from(scene), 1.0);
        for word in notes.split_whitespace() {
            let (chord, beats) = word.split_once(':').unwrap_or((word, ""));
            length = beats.parse().unwrap_or(length);
            let velocity = velocity * if beat.fract() == 0.0 { 1.0 } else { 0.85 };
            for note in chord.split('+').filter_map(|name| note_number(&name.to_lowercase())).map(|note| note as u8) {
                events.push((beat, Event::NoteOn { channel, note, velocity }));
                events.push((beat + length - BREATH, Event::NoteOff { channel, note }));
            }
            beat += length;
        }
    }
    // The piano's pedal changes with each bar, and the organ's speaker speeds up halfway.
    let pedal = [0.0, 4.0, 8.0, 12.0]
        .into_iter()
        .flat_map(|bar| [(bar + 0.2, Control::Sustain(true)), (bar + 3.98, Control::Sustain(false))]);
    let controls = pedal.chain([(39.0, Control::Wheel(1.0)), (47.98, Control::Wheel(0.0))]);
    events.extend(controls.map(|(beat, control)| (beat, Event::Control { channel: Port::FILE.channel(0), control })));
    events.sort_by(|a, b| a.0.total_cmp(&b.0));

    let change = |scene: usize| {
        let beat = SCENE_BEATS * scene as f64;
        ProgramChange {
            seconds: beat * BEAT_SECONDS,
            before: events.partition_point(|event| event.0 < beat),
            program: scene,
        }
    };
    let (programs, last_beat) = ((1..4).map(change).collect(), events.last().map_or(0.0, |event| event.0));
    let events = events.into_iter().map(|(beat, event)| (beat * BEAT_SECONDS, event)).collect();
    Backing::of_notes(
        Score { events, programs, time: Vec::new(), seconds: last_beat * BEAT_SECONDS + TAIL_SECONDS },
        None,
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::library::factory;

    #[test]
    fn every_sound_is_the_factorys_and_every_note_is_read_and_ends_within_its_scene() {
        let (scenes, score) = (Vec::from_iter(set_list().list.scenes().cloned()), piece().score);
        assert!(scenes.iter().flat_map(|scene| &scene.zones).all(|zone| factory::preset(&zone.preset).is_some()));
        let written: usize =
            LINES.iter().map(|line| line.3.split_whitespace().flat_map(|word| word.split('+')).count()).sum();
        let count = |events: &[(f64, Event)]| {
            let on = events.iter().filter(|(_, event)| matches!(event, Event::NoteOn { .. })).count();
            (on, events.iter().filter(|(_, event)| matches!(event, Event::NoteOff { .. })).count())
        };
        assert_eq!((count(&score.events), score.programs.len() + 1), ((written, written), scenes.len()));
        assert!(score.programs.iter().map(|change| count(&score.events[..change.before])).all(|(on, off)| on == off));
    }
}
