use super::*;

const END: &[u8] = &[0, 0xff, 0x2f, 0];
/// Middle C for one beat of 96 ticks.
const NOTE: &[u8] = &[0, 0x90, 60, 100, 96, 0x80, 60, 0];

fn chunk(id: &[u8], body: &[u8]) -> Vec<u8> {
    [id, &(body.len() as u32).to_be_bytes(), body].concat()
}

pub fn file(format: u8, division: [u8; 2], tracks: &[&[u8]]) -> Vec<u8> {
    let header = chunk(b"MThd", &[0, format, 0, tracks.len() as u8, division[0], division[1]]);
    header.into_iter().chain(tracks.iter().flat_map(|track| chunk(b"MTrk", &[track, END].concat()))).collect()
}

/// The millisecond of each note-on (positive) and note-off (negative).
fn notes(bytes: &[u8]) -> Vec<(i32, i16)> {
    let note = |&(seconds, event): &(f64, Event)| match event {
        Event::NoteOn { note, .. } => Some(((seconds * 1000.0).round() as i32, i16::from(note))),
        Event::NoteOff { note, .. } => Some(((seconds * 1000.0).round() as i32, -i16::from(note))),
        _ => None,
    };
    parse(bytes, Options::default()).unwrap().value.events.iter().filter_map(note).collect()
}

fn warnings(bytes: &[u8]) -> String {
    format!("{:?}", parse(bytes, Options::default()).unwrap().warnings)
}

#[test]
fn type_1_tracks_play_together_under_one_tempo_map() {
    let tempo = [48, 0xff, 0x51, 3, 0x0f, 0x42, 0x40];
    assert_eq!(notes(&file(1, [0, 96], &[&tempo, NOTE])), [(0, 60), (750, -60)]);
}

#[test]
fn type_2_tracks_play_one_after_another() {
    assert_eq!(notes(&file(2, [0, 96], &[NOTE, NOTE])), [(0, 60), (500, -60), (500, 60), (1000, -60)]);
}

#[test]
fn smpte_timing_ignores_the_tempo() {
    let track = [&[0, 0xff, 0x51, 3, 1, 0, 0], NOTE].concat();
    assert_eq!(notes(&file(0, [(-25i8) as u8, 40], &[&track])), [(0, 60), (96, -60)]);
}

#[test]
fn running_status_carries_on_after_meta_and_sysex_events() {
    let track = [0, 0x90, 60, 100, 0, 0xff, 5, 2, b'l', b'a', 0, 62, 100, 0, 0xf0, 2, 0x7e, 0xf7, 0, 64, 100];
    assert_eq!(notes(&file(0, [0, 96], &[&track])), [(0, 60), (0, 62), (0, 64)]);
}

#[test]
fn wrappers_unknown_chunks_and_stray_bytes_are_passed_over() {
    let plain = file(1, [0, 96], &[NOTE, &[0, 0x91, 64, 100, 48, 64, 0]]);
    let second = plain.len() - 19;
    let insert = |at: usize, bytes: &[u8]| [&plain[..at], bytes, &plain[at..]].concat();
    let mut padded_track = insert(second, &[0; 3]);
    padded_track[21] += 3;
    for bytes in [
        riff::write(*b"RMID", &[(b"data", &plain), (b"LIST", b"INFO")]),
        insert(14, &chunk(b"XFIH", b"anything")),
        insert(second, &[0; 5]),
        insert(plain.len(), &[0x1a; 40]),
        padded_track,
    ] {
        assert_eq!(notes(&bytes), notes(&plain));
        assert_eq!(warnings(&bytes), "[]");
    }
}

#[test]
fn a_note_that_is_never_released_ends_with_the_file() {
    let score = parse(&file(0, [0, 96], &[&NOTE[..4]]), Options::default()).unwrap().value;
    let release = Event::Control { channel: Port::FILE.channel(0), control: Control::ReleaseAll };
    assert!(score.events.contains(&(0.25, release)));
}

#[test]
fn overlapping_notes_of_one_key_sound_to_the_end_of_the_last() {
    let track = [0, 0x90, 60, 100, 96, 60, 100, 0, 60, 0, 96, 60, 0];
    assert_eq!(notes(&file(0, [0, 96], &[&track])), [(0, 60), (500, 60), (1000, -60)]);
}

#[test]
fn whatever_is_left_out_is_told() {
    let drums = file(0, [0, 96], &[&[0, 0x99, 36, 100]]);
    assert!(warnings(&drums).contains("skipped 1 note on channel 10"));
    assert!(parse(&drums, Options { drums: true, ..Options::default() }).unwrap().warnings.is_empty());
    assert!(warnings(&file(0, [0, 96], &[&[]])).contains("no notes"));
    let whole = file(1, [0, 96], &[NOTE, NOTE]);
    assert!(warnings(&whole[..whole.len() - 6]).contains("track 2 is damaged"));
    assert!(warnings(&whole[..34]).contains("promises 2 tracks"));
}

#[test]
fn a_file_that_lasts_a_year_is_refused() {
    let error = parse(&file(0, [0, 1], &[&[0xff, 0xff, 0xff, 0x7f, 0x90, 60, 1]]), Options::default()).unwrap_err();
    assert!(error.message.contains("24 hours"));
}

#[test]
fn what_is_written_reads_back() {
    let message = |vel: u8| Message::Channel(2, MidiMessage::NoteOn { key: 61.into(), vel: vel.into() });
    assert_eq!(notes(&write(&[(0.123, message(90)), (61.5, message(0))])), [(123, 61), (61_500, -61)]);
}

#[test]
fn stray_system_bytes_and_a_wrong_smpte_offset_end_no_track() {
    let slow = [0, 0xff, 0x51, 3, 0x0f, 0x42, 0x40];
    let strays: [&[u8]; 7] = [
        &[0, 0xf8],
        &[0, 0xfe, 0, 0xfa],
        &[0, 0xf1, 0x23],
        &[0, 0xf2, 1, 2, 0, 0xf6],
        &[0, 0xb0, 7, 0xf8, 100],
        &[0, 0xff, 0x54, 5, 0x7f, 99, 99, 99, 200],
        &[0, 0xff, 0x59, 0],
    ];
    for stray in strays {
        let bytes = file(0, [0, 96], &[&[stray, &slow, NOTE].concat()]);
        assert_eq!((notes(&bytes), warnings(&bytes).as_str()), (vec![(0, 60), (1000, -60)], "[]"), "{stray:x?}");
    }
}

#[test]
fn a_reset_in_a_later_track_ends_no_note_that_starts_with_it() {
    let score = parse(&file(1, [0, 96], &[NOTE, &[0, 0xf0, 5, 0x7e, 0x7f, 9, 1, 0xf7]]), Options::default()).unwrap();
    let is_release = |event: &Event| matches!(event, Event::Control { control: Control::ReleaseAll, .. });
    let at_start: Vec<_> =
        score.value.events.iter().filter(|(time, _)| *time == 0.0).map(|(_, event)| *event).collect();
    assert!(at_start.iter().any(is_release) && matches!(at_start.last(), Some(Event::NoteOn { .. })));
}
