use super::*;

/// As ChordPro would spell it, with `#` before a heading.
fn spelled(text: &[u8], semitones: i32) -> Vec<String> {
    let chart = parse(text).unwrap();
    let transposition = chart.transposition(semitones);
    let piece = |Piece { chord, words }: &Piece| {
        if chord.is_empty() { words.clone() } else { format!("[{}]{words}", transposition.apply(chord)) }
    };
    let line = |line: &Line| match line {
        Line::Heading(name) => format!("#{name}"),
        Line::Comment(text) => format!("({text})"),
        Line::Music(pieces) => pieces.iter().map(piece).collect(),
    };
    chart.lines.iter().map(line).collect()
}

#[test]
fn chordpro_keeps_its_sections_and_repeats_its_chorus() {
    let text = "{title: Tide}\n# private\n{start_of_verse: Verse 1}\nThe [C]tide is [G/B]out\n{eov}\n\n\n{c: Chorus}\n{soc}\n[F]Row\n{eoc}\n{ci: slower}\n{chorus}\n{sot}\ne|--[3]\n{eot}";
    let lines =
        ["#Verse 1", "The [C]tide is [G/B]out", "", "#Chorus", "[F]Row", "(slower)", "#Chorus", "[F]Row", "e|--[3]"];
    assert_eq!(spelled(text.as_bytes(), 0), lines);
}

#[test]
fn chords_above_words_land_on_their_syllables_however_the_file_was_saved() {
    let text = "Intro: Am  F (x2)\n\n[Verse]\n\tC       G7\nA café by the har-bour\nA bad day\nCHORUS\n[ch]Dm[/ch]\u{a0}\u{a0}\u{a0}E\nGo\n";
    let lines = [
        "#Intro",
        "[Am]    [F]  [(x2)]",
        "",
        "#Verse",
        "A café b[C]y the ha[G7]r-bour",
        "A bad day",
        "#CHORUS",
        "[Dm]Go   [E]",
    ];
    let utf16 =
        Vec::from_iter(format!("\u{feff}{}", text.replace('\n', "\r\n")).encode_utf16().flat_map(u16::to_le_bytes));
    for bytes in [text.as_bytes(), &utf16, &encoding_rs::WINDOWS_1252.encode(text).0] {
        assert_eq!(spelled(bytes, 0), lines);
    }
}

#[test]
fn transposed_chords_are_spelled_as_their_new_key_has_them() {
    for (chords, semitones, moved) in [
        ("[G][D/F#][Em7b5][Cmaj7(#11)][N.C.]", 3, "[Bb][F/A][Gm7b5][Ebmaj7(#11)][N.C.]"),
        ("[C][Am][G/B][Bb6/9]", 4, "[E][C#m][B/D#][D6/9]"),
        ("[Em][C]", -2, "[Dm][Bb]"),
        ("[Em][H7][B]", 1, "[Fm][C7][H]"),
    ] {
        assert_eq!(spelled(chords.as_bytes(), semitones), [moved]);
    }
}

#[test]
fn a_scene_finds_its_section_by_name_and_by_turn() {
    let chart = parse(b"Verse 1:\nChorus:\nVerse 2:\nPre-Chorus\nChorus:\nGuitar solo:").unwrap();
    let scenes = [
        ("verse", 0),
        ("Verse", 1),
        ("Chorus", 5),
        ("Chorus 2", 0),
        ("Prechorus", 0),
        ("Guitar", 0),
        ("Outro", 0),
        ("", 0),
    ];
    assert_eq!(
        scenes.map(|(name, earlier)| chart.section(name, earlier)),
        [Some(0), Some(2), Some(4), Some(4), Some(3), Some(5), None, None]
    );
}

#[test]
fn what_is_no_text_is_refused_by_its_name_and_a_chart_cannot_steer_the_terminal() {
    for (bytes, name) in [
        (&b"%PDF-1.4"[..], "PDF"),
        (b"{\\rtf1", "rich text"),
        (b"PK\x03\x04", "word processor"),
        ("la\n".repeat(6000).as_bytes(), "5000 lines"),
    ] {
        assert!(parse(bytes).unwrap_err().to_string().contains(name));
    }
    assert_eq!(spelled(b"a\x1b[2J", 0), ["a\u{fffd}[2J"]);
}
