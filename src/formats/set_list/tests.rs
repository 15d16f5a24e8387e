use super::*;
use crate::patch::{Reverb, SongSetting, TrackSetting, ZoneSetting};

const FORMAT_1: &str = r#"# Friday's gig
format = 1
name = "Friday"

# The opener
[[scene]]
song = "Opener" # in D
name = "Verse"
tempo = 96
transpose = -2
beats = 3
send.channel2 = 130
mappings.cc21 = "zone2.level"

[[scene.zone]]
preset = "Upright" # a name or a path
keys = "A0..B2"
octave = 1
sustain = false

[[scene.zone]]
preset = "Velvet Tines"
keys = "C3..C8"
level = -3
# The whole range
velocities = "1..127"
channel = 1
set = { "reverb.mix" = "20%" }

[[scene]] # last

[[scene.zone]]
preset = "Aurora"
device = "KeyStep"
set.filter.cutoff = "1.2kHz" # darker

# The end
"#;

fn read(text: &str) -> SetList {
    parse(text.as_bytes()).unwrap().value
}

const FORMAT_2: &str = r#"format = 2
name = "Friday"

# The opener
[[song]]
name = "Opener"
tempo = 96
beats = 4
transpose = -2 # of the keys
chart = "opener.cho"
chart_transpose = 2
click_level = -3

# From the studio
[song.backing]
first_beat = 0.42 # by ear
count_in = 1
speed = "90%"
transpose = -2

[[song.backing.track]] # the band
file = "opener.mp3"
level = -3
output = "3+4"

[[song.backing.track]]
file = "opener.mid"
mute = true
mute_channels = [1, 10]

[[song.scene]]
name = "Verse"
bar = 9
transpose = 0

[[song.scene.zone]]
preset = "Upright"
expression = false
"#;

#[test]
fn a_song_says_what_it_says_and_is_written_back_as_it_was() {
    let list = read(FORMAT_2);
    let Song { settings, tracks, scenes, .. } = &list.songs[0];
    assert_eq!(SongSetting::ALL.map(|setting| settings[setting]), [2.0, -3.0, 0.42, 1.0, 0.9, -2.0]);
    assert_eq!((tracks[0].settings[TrackSetting::Level], list.channels(), tracks[1].muted_channels), (-3.0, 4, 0x201));
    assert_eq!((scenes[0].bar, list.tempo_of(0), list.semitones_of(0)), (Some(9), Some(96.0), 0.0));
    assert_eq!(write(&list), FORMAT_2);
}

#[test]
fn format_1_opens_as_songs_with_every_value_and_every_comment() {
    let list = read(FORMAT_1);
    let [bass, keys] = &list.songs[0].scenes[0].zones[..] else { panic!("{list:?}") };
    assert_eq!(
        [ZoneSetting::LowKey, ZoneSetting::HighKey, ZoneSetting::Sustain].map(|setting| bass.settings[setting]),
        [21.0, 47.0, 0.0]
    );
    assert_eq!((keys.settings[ZoneSetting::Channel], keys.set[&Reverb::Mix.into()].as_str()), (1.0, "20%"));
    assert_eq!((list.tempo_of(0), list.semitones_of(0), list.title_of(1)), (Some(96.0), -2.0, Some("Aurora".into())));
    let text = write(&list);
    assert!(
        FORMAT_1.lines().filter_map(|line| Some(&line[line.find('#')?..])).all(|comment| text.contains(comment)),
        "{text}"
    );
    assert_eq!(read(&text), list);
}

#[test]
fn only_neighbours_with_one_name_become_one_song_and_each_keeps_what_differs() {
    let scene = |keys: &str| format!("[[scene]]\n{keys}\n[[scene.zone]]\npreset = 'init'\n");
    let scenes =
        ["song = 'A'\ntempo = 90\ntranspose = 2", "song = 'A'\ntempo = 90\nbacking = 'a.wav'", "", "", "song = 'A'"];
    let list = read(&scenes.map(scene).concat());
    assert_eq!(Vec::from_iter((0..4).map(|song| list.scenes_of(song))), [0..2, 2..3, 3..4, 4..5]);
    assert_eq!(
        [0, 1, 4].map(|scene| (list.tempo_of(scene), list.semitones_of(scene))),
        [(Some(90.0), 2.0), (Some(90.0), 0.0), (None, 0.0)]
    );
    assert_eq!(read(&write(&list)).scene(1).unwrap().backing, "a.wav");
}

#[test]
fn comments_move_with_their_song() {
    let mut list = read(FORMAT_1);
    list.songs.swap(0, 1);
    list.songs[0].scenes[0].notes = "Two\nlines \"quoted\"".into();
    assert_eq!(read(&write(&list)), list);
}

#[test]
fn a_mistake_in_a_song_is_named_with_its_line() {
    for (right, wrong, told) in [
        ("format = 2", "format = 3\n[[medley]]", "line 1: this is format 3, from a newer keywave"),
        ("count_in", "countin", "line 17: unknown key \"backing.countin\"; did you mean \"backing.count_in\"?"),
        ("3+4", "2+3", "line 24: output: expected one of 1+2"),
        ("[1, 10]", "[0]", "line 29: mute_channels: expected channels from 1 to 16"),
        ("bar = 9", "bar = 8.5", "line 33: bar: expected a whole bar"),
        ("file = \"opener.mid\"", "", "line 26: this track needs a file"),
        ("[[song.scene]]", "[[song]]\n[[song.scene]]", "line 5: a song needs a scene"),
        ("[[song.scene.zone]]", "[[scene]]", "line 36: in a list of songs"),
    ] {
        let error = parse(FORMAT_2.replace(right, wrong).as_bytes()).unwrap_err();
        assert!(error.to_string().starts_with(told), "{error}");
    }
}

#[test]
fn a_mistake_is_named_with_its_line() {
    for (line, told) in [
        ("keys = 'C3-C5'", "line 4: keys: expected a range such as \"C3..C5\""),
        ("keys = 'C5..C3'", "line 4: keys: the low end is above the high one"),
        ("levl = 3", "line 4: unknown key \"levl\"; did you mean \"level\"?"),
        ("channel = 17", "line 4: channel: expected one of any, 1"),
        ("set = { 'reverb.mx' = 1 }", "line 4: unknown parameter \"reverb.mx\""),
        ("set.filter.cutoff = 'loud'", "line 4: filter.cutoff: expected a frequency"),
        ("[[scene.zone]]", "line 4: this zone needs a preset"),
        ("[[scene]]", "line 4: a scene needs from 1 to 8 zones"),
        ("[[scenes]]", "line 4: unknown key \"scenes\""),
    ] {
        let error = parse(format!("[[scene]]\n[[scene.zone]]\npreset = 'init'\n{line}").as_bytes()).unwrap_err();
        assert!(error.to_string().starts_with(told), "{error}");
    }
}

#[test]
fn loose_spelling_is_taken_and_a_value_out_of_range_is_clamped() {
    let parsed =
        parse(b"[[Scene]]\r\nTempo = 900\r\n[[Scene.Zone]]\r\nPreset = Warm Pad\r\nkeys = ' c3 .. '\r\n").unwrap();
    let scene = parsed.value.scene(0).unwrap();
    assert_eq!(
        (parsed.value.tempo_of(0), scene.title(), parsed.warnings[0].line),
        (Some(300.0), "Warm Pad".into(), Some(2))
    );
    assert_eq!(
        [ZoneSetting::LowKey, ZoneSetting::HighKey].map(|setting| scene.zones[0].settings[setting]),
        [48.0, 127.0]
    );
}
