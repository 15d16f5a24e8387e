use super::*;
use crate::formats::mappings::Controller;

/// Every later version must read this file just so.
#[test]
fn the_format_1_fixture_opens_whole() {
    let parsed = parse(include_bytes!("../../../tests/fixtures/settings-format-1.toml")).unwrap();
    let expected = Settings {
        sample_memory: None,
        theme: Some("paper".into()),
        layout: Layout::Azerty,
        note_map: NoteMap::HomeRow,
        a4_hz: Some(442.5),
        master: Master::default(),
        tuning: None,
        keymap: None,
        favourites: ["Warm Pad".into(), "Ünï 🎹".into()].into(),
        audio: AudioSettings {
            host: Some("alsa".into()),
            device: Some("hw:1".into()),
            rate: Some(44_100),
            buffer: Some(256),
            least_channels: 0,
        },
        midi: MidiSettings {
            ignored: ["Drum Pads".into()].into(),
            channel: Some(3),
            mpe: true,
            mappings: [(21, "filter.cutoff"), (1, "macro2.value")]
                .map(|(number, id)| (Controller::Cc(number), id.parse().unwrap()))
                .into(),
            ..MidiSettings::default()
        },
        keys: Vec::new(),
    };
    assert_eq!((&parsed.value, parsed.warnings), (&expected, vec![]));
    let written = update(b"", &Settings::default(), &expected).unwrap();
    assert_eq!(parse(written.as_bytes()).unwrap().value, expected);
}

#[test]
fn the_master_section_devices_and_mappings_read_back() {
    let text = "sample_memory = 4000\n[master]\nvolume = -6.5\nclick_output = '3+4'\n[devices.keystep_37]\ncurve = '30%'\nreversed_pedals = true\n\
                    [mappings]\nnote36 = 'next-scene, channel 10'\nnrpn300 = 'master.high'\n[midi]\noutput = 'Rack'\nclock = true";
    let Parsed { value, warnings } = parse(text.as_bytes()).unwrap();
    assert_eq!(
        (value.midi.device("KeyStep 37")[DeviceSetting::Curve], value.master.click_channel(), warnings),
        (0.3, 2, vec![])
    );
    assert_eq!(value.sample_megabytes(), 4000);
    assert_eq!(parse(update(b"", &Settings::default(), &value).unwrap().as_bytes()).unwrap().value, value);
}

#[test]
fn an_update_keeps_comments_and_the_changes_of_others() {
    let on_disk = "# mine\nfavourites = ['A', 'Theirs']\nTheme = 'ember' # warm\n[AUDIO]\nBuffer = 64\n";
    let before = Settings { favourites: ["A".into()].into(), ..Settings::default() };
    let after = Settings { favourites: ["B".into()].into(), theme: Some("paper".into()), ..Settings::default() };
    let text = update(on_disk.as_bytes(), &before, &after).unwrap();
    let merged = parse(text.as_bytes()).unwrap().value;
    assert!(text.contains("# mine") && text.contains("Theme = \"paper\" # warm"), "{text}");
    assert_eq!(merged.favourites, ["B".into(), "Theirs".into()].into());
    assert_eq!(merged.audio.buffer, Some(64));
}

#[test]
fn a_mistake_costs_only_its_entry_and_outlasts_later_changes() {
    let good = Settings {
        theme: Some("paper".into()),
        favourites: ["A".into()].into(),
        audio: AudioSettings { buffer: Some(64), ..AudioSettings::default() },
        ..Settings::default()
    };
    let changed = Settings { a4_hz: Some(442.0), theme: None, ..good.clone() };
    for (bad, told) in [
        ("layuot = 'azerty'", "unknown key \"layuot\"; did you mean \"layout\"?"),
        ("layout = 'klingon'", "layout: expected one of"),
        ("layout = \"azerty", "in \"layout = \"azerty\""),
        ("layout azerty", "in \"layout azerty\""),
        ("layout =", "in \"layout =\""),
        ("midi.ignored = [", "in \"midi.ignored = [\""),
        ("midi.ignored = [\n'a'\n'b'\n]", "in \"midi.ignored = [\""),
        ("mappings.cc200 = 'mix.sub'", "expected a controller"),
        ("format = 'one'", "format: expected 1"),
    ] {
        let text = format!("theme = paper\n{bad}\nfavourites = [\n  'A',\n]\n[audio]\nbuffer = 64\n");
        let Parsed { value, warnings } = parse(text.as_bytes()).unwrap();
        assert!(matches!(&warnings[..], [one] if one.line == Some(2) && one.message.contains(told)), "{warnings:?}");
        assert_eq!(value, good);
        let updated = update(text.as_bytes(), &good, &changed).unwrap();
        assert!(updated.contains(bad) && parse(updated.as_bytes()).unwrap().value == changed, "{updated}");
    }
}

#[test]
fn a_broken_or_repeated_heading_keeps_its_entries() {
    let parsed = parse(b"[audio\nbuffer = 64\nmidi]\nmpe = on\n[audio]\nrate = 8000\nbuffer = 32").unwrap();
    let Settings { audio, midi, .. } = parsed.value;
    assert_eq!((audio.buffer, audio.rate, midi.mpe), (Some(64), Some(8000), true));
    assert_eq!(Vec::from_iter(parsed.warnings.iter().filter_map(|warning| warning.line)), [1, 3, 7]);
}

#[test]
fn a_bad_value_that_is_set_anew_stays_as_a_comment() {
    let after = Settings { favourites: ["B".into()].into(), ..Settings::default() };
    let text = update(b"format = 1\nfavourites = ['A', [2]]", &Settings::default(), &after).unwrap();
    assert_eq!(text, "format = 1\n# favourites = ['A', [2]]\nfavourites = [\"B\"]\n");
}

#[test]
fn a_newer_file_or_one_of_another_kind_is_not_updated() {
    for (text, line) in [("\nformat = 2".to_owned(), 2), ("Dear diary\n".repeat(60), 1)] {
        let error = update(text.as_bytes(), &Settings::default(), &Settings::default()).unwrap_err();
        assert_eq!(error.line, Some(line));
    }
}
