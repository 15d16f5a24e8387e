//! Reads a chart line by line, since people mix both kinds in one file.

use unicode_width::UnicodeWidthChar;

use super::chords::{is_chord, is_sign};
use super::{Chart, Line, Piece};
use crate::formats::{Problem, decode, foreign};
use crate::text::printable;

const MOST_LINES: usize = 5000;
const SECTIONS: [&str; 20] = [
    "intro",
    "verse",
    "pre",
    "prechorus",
    "chorus",
    "post",
    "refrain",
    "bridge",
    "solo",
    "instrumental",
    "interlude",
    "break",
    "middle",
    "tag",
    "coda",
    "outro",
    "ending",
    "hook",
    "strophe",
    "couplet",
];

pub fn parse(bytes: &[u8]) -> Result<Chart, Problem> {
    let text = decode(bytes);
    let other = match bytes {
        [] => None,
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => Some("a word processor's document"),
        _ if text.starts_with("{\\rtf") => Some("rich text"),
        _ => foreign::describe(bytes).or(text.contains('\0').then_some("not text")),
    };
    if let Some(other) = other {
        return Err(Problem::new(format!("it is {other}; save the chart as plain text or ChordPro")));
    }
    let mut reader = Reader::default();
    for line in text.lines() {
        reader.take(&tidy(line));
        if reader.chart.lines.len() > MOST_LINES {
            return Err(Problem::new(format!("a chart can have {MOST_LINES} lines at most")));
        }
    }
    reader.chart.lines.pop_if(|last| is_blank(last));
    Ok(reader.chart)
}

fn is_blank(line: &Line) -> bool {
    matches!(line, Line::Music(pieces) if pieces.is_empty())
}

/// With plain spaces only, and without the marks that sites leave in copied text.
fn tidy(line: &str) -> String {
    let (mut tidied, mut column) = (String::new(), 0);
    for letter in ["[ch]", "[/ch]", "[tab]", "[/tab]", "\u{200b}"]
        .iter()
        .fold(line.to_owned(), |line, mark| line.replace(mark, ""))
        .chars()
    {
        let width = if letter == '\t' { 8 - column % 8 } else { letter.width().unwrap_or(1) };
        tidied.extend(if letter.is_whitespace() {
            std::iter::repeat_n(' ', width)
        } else {
            std::iter::repeat_n(letter, 1)
        });
        column += width;
    }
    printable(tidied.trim_end())
}

#[derive(Default)]
struct Reader {
    chart: Chart,
    /// The columns of the last line's chords, while the next line may be their words.
    chord_columns: Vec<usize>,
    /// The lines of the last chorus, which `{chorus}` repeats.
    chorus: std::ops::Range<usize>,
    is_in_tablature: bool,
}

impl Reader {
    fn take(&mut self, line: &str) {
        let (columns, bare) = (std::mem::take(&mut self.chord_columns), line.trim_start());
        if let Some(directive) = bare.strip_prefix('{').and_then(|rest| rest.strip_suffix('}')) {
            self.obey(directive.trim());
        } else if bare.is_empty() {
            if self.chart.lines.last().is_some_and(|last| !is_blank(last) && !matches!(last, Line::Heading(_))) {
                self.push(Line::Music(Vec::new()));
            }
        } else if self.is_in_tablature {
            self.push(Line::Music(vec![Piece { words: line.into(), ..Piece::default() }]));
        } else if let Some(chords) = chord_line(line) {
            self.push_chords(chords);
        } else if let Some((name, chords)) = heading(bare) {
            self.push(Line::Heading(name.into()));
            self.push_chords(chords);
            self.chord_columns.clear();
        } else if let Some(key) = bare.strip_prefix("Key:").map(str::trim).filter(|key| is_chord(key)) {
            self.state_key(key);
        } else if let Some(Line::Music(pieces)) = self.chart.lines.last_mut().filter(|_| !columns.is_empty()) {
            put_words_under(pieces, &columns, line);
        } else if !bare.starts_with('#') {
            self.push(Line::Music(inline_pieces(line)));
        }
    }

    fn push(&mut self, line: Line) {
        self.chart.lines.push(line);
    }

    /// Each keeps its distance from the next, in case no words follow.
    fn push_chords(&mut self, mut chords: Vec<(usize, &str)>) {
        if chords.first().is_some_and(|&(column, _)| column > 0) {
            chords.insert(0, (0, ""));
        }
        self.chord_columns = chords.iter().map(|(column, _)| *column).collect();
        let gaps = self.chord_columns.windows(2).map(|pair| pair[1] - pair[0]).chain([0]);
        let pieces = Vec::from_iter(
            chords.iter().zip(gaps).map(|((_, chord), gap)| Piece { chord: (*chord).into(), words: " ".repeat(gap) }),
        );
        self.chart.lines.extend((!pieces.is_empty()).then_some(Line::Music(pieces)));
    }

    /// It is shown among the chords, so that it is transposed with them.
    fn state_key(&mut self, key: &str) {
        self.chart.key.get_or_insert_with(|| key.into());
        self.push(Line::Music(["Key:", key].map(|chord| Piece { chord: chord.into(), ..Piece::default() }).into()));
    }

    /// Those that are about printing mean nothing here.
    fn obey(&mut self, directive: &str) {
        let (name, value) = directive.split_once([':', ' ']).unwrap_or((directive, ""));
        let (name, value) = (name.to_lowercase(), value.trim_start_matches([':', ' ']));
        let label = value.strip_prefix("label=").map_or(value, |label| label.trim_matches(['"', '\'']));
        let section = match name.as_str() {
            "soc" | "chorus" => Some("chorus"),
            "sov" => Some("verse"),
            "sob" => Some("bridge"),
            name => name.strip_prefix("start_of_"),
        };
        match (name.as_str(), section) {
            ("sot" | "start_of_tab" | "eot" | "end_of_tab", _) => self.is_in_tablature = name.starts_with('s'),
            ("eoc" | "end_of_chorus", _) => self.chorus.end = self.chart.lines.len(),
            ("key", _) if is_chord(value) => self.state_key(value),
            ("c" | "ci" | "cb" | "comment" | "comment_italic" | "comment_box" | "highlight", _)
                if !value.is_empty() =>
            {
                self.push(
                    heading(value)
                        .filter(|(_, chords)| chords.is_empty())
                        .map_or(Line::Comment(value.into()), |(name, _)| Line::Heading(name.into())),
                );
            }
            ("capo", _) => self.push(Line::Comment(format!("Capo {value}"))),
            (_, Some(section)) if section != "grid" => {
                let mut letters = section.chars();
                let own = String::from_iter(letters.next().into_iter().flat_map(char::to_uppercase).chain(letters));
                // A comment often names the section just before it begins.
                if !label.is_empty() || !matches!(self.chart.lines.last(), Some(Line::Heading(_))) {
                    self.push(Line::Heading(if label.is_empty() { own } else { label.into() }));
                }
                match (name.as_str(), self.chart.lines.len()) {
                    ("chorus", _) => self.chart.lines.extend_from_within(self.chorus.clone()),
                    (_, next) if section == "chorus" => self.chorus = next..next,
                    _ => {}
                }
            }
            _ => {}
        }
    }
}

/// Each word with its column, if the line has chords and hardly anything else.
fn chord_line(line: &str) -> Option<Vec<(usize, &str)>> {
    let (mut words, mut column) = (Vec::new(), 0);
    for word in line.split(' ') {
        words.extend((!word.is_empty()).then_some((column, word)));
        column += 1 + word.chars().map(|letter| letter.width().unwrap_or(0)).sum::<usize>();
    }
    // A remark in brackets may follow the chords.
    let remark =
        words.iter().position(|(_, word)| word.starts_with('(') && !is_chord(word)).filter(|_| line.ends_with(')'));
    let chords = &words[..remark.unwrap_or(words.len())];
    (chords.iter().any(|(_, word)| is_chord(word)) && chords.iter().all(|(_, word)| is_chord(word) || is_sign(word)))
        .then_some(words)
}

/// The name of a section, such as in `[Verse 1]`, `CHORUS` or `Intro: C G`, and any chords after it.
fn heading(line: &str) -> Option<(&str, Vec<(usize, &str)>)> {
    let bracketed = line.strip_prefix('[').and_then(|rest| rest.split_once(']'));
    let (name, rest) = bracketed.or_else(|| line.split_once(':')).unwrap_or((line, ""));
    let (name, rest) = (name.trim_matches([' ', '#', '*', '=', '-', ':']), rest.trim());
    let name = name.strip_prefix('(').and_then(|name| name.strip_suffix(')')).unwrap_or(name);
    let is_known = |word: &str| SECTIONS.contains(&word.to_lowercase().trim_end_matches(|c: char| c.is_ascii_digit()));
    let is_detail =
        |word: &str| is_known(word) || is_sign(word) || word.chars().count() == 1 || word.parse::<u8>().is_ok();
    let is_plainly_one = name.split([' ', '-']).next().is_some_and(is_known) && name.split([' ', '-']).all(is_detail);
    let is_marked = (bracketed.is_some() && !is_chord(name) && !is_sign(name))
        || (line.ends_with(':') && name.split(' ').count() <= 3);
    let chords = if rest.split(' ').all(is_sign) { Some(Vec::new()) } else { chord_line(rest) };
    Some((name, chords?)).filter(|_| (is_plainly_one || is_marked) && !name.is_empty())
}

fn put_words_under(pieces: &mut [Piece], columns: &[usize], line: &str) {
    let (mut under, mut column) = (vec![(String::new(), 0); pieces.len()], 0);
    for letter in line.chars() {
        let (words, width) = &mut under[columns.partition_point(|&start| start <= column) - 1];
        words.push(letter);
        *width += letter.width().unwrap_or(0);
        column += letter.width().unwrap_or(0);
    }
    for (piece, (words, width)) in pieces.iter_mut().zip(under) {
        piece.words = words + &piece.words[width.min(piece.words.len())..];
    }
}

/// From a line such as `Row [C]the [G]boat`.
fn inline_pieces(mut line: &str) -> Vec<Piece> {
    let (mut pieces, mut chord) = (Vec::new(), "");
    while let Some((words, (next, rest))) =
        line.split_once('[').and_then(|(words, rest)| Some((words, rest.split_once(']')?)))
    {
        pieces.push(Piece { chord: chord.into(), words: words.into() });
        (chord, line) = (next.trim().trim_start_matches('*'), rest);
    }
    pieces.push(Piece { chord: chord.into(), words: line.into() });
    pieces.retain(|piece| *piece != Piece::default());
    pieces
}
