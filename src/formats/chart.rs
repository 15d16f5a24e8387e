//! Chord charts: ChordPro, or plain text with the chords above the words.

mod chords;
mod read;

pub use self::chords::Transposition;
pub use self::read::parse;

pub const EXTENSIONS: [&str; 8] = ["cho", "chopro", "chordpro", "crd", "chord", "pro", "onsong", "txt"];

#[derive(Debug, Default, PartialEq)]
pub struct Chart {
    pub lines: Vec<Line>,
    /// As the chart states it.
    key: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Line {
    /// Begins a section.
    Heading(String),
    Comment(String),
    /// Either the chords or the words may all be empty. With no pieces it is a blank line.
    Music(Vec<Piece>),
}

/// A chord, and the words up to the next.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Piece {
    pub chord: String,
    pub words: String,
}

impl Chart {
    pub fn transposition(&self, semitones: i32) -> Transposition {
        let pieces = self.lines.iter().flat_map(|line| if let Line::Music(pieces) = line { &pieces[..] } else { &[] });
        Transposition::new(
            self.key.iter().map(String::as_str).chain(pieces.map(|piece| piece.chord.as_str())),
            semitones,
        )
    }

    /// The line of the section for a scene. `earlier` scenes of that name have the earlier sections of it.
    pub fn section(&self, name: &str, earlier: usize) -> Option<usize> {
        let plain = |text: &str| String::from_iter(text.to_lowercase().chars().filter(|c| c.is_alphanumeric()));
        let stem = |name: &str| name.trim_end_matches(|c: char| c.is_ascii_digit()).to_owned();
        let name = Some(plain(name)).filter(|name| !name.is_empty())?;
        let nth = |place: usize, fits: &dyn Fn(&str) -> bool| {
            let is_it = |line: &Line| matches!(line, Line::Heading(text) | Line::Comment(text) if fits(&plain(text)));
            self.lines.iter().enumerate().filter(|(_, line)| is_it(line)).take(place + 1).last().map(|(index, _)| index)
        };
        // "Verse" finds "Verse 1" and "Verse (x2)", and "Chorus 2" the second "Chorus".
        let number = name[stem(&name).len()..].parse::<usize>().ok();
        nth(earlier, &|heading| heading == name || (number.is_none() && stem(heading) == name))
            .or_else(|| nth(earlier, &|heading| heading.starts_with(&name)))
            .or_else(|| nth(number?.saturating_sub(1), &|heading| heading == stem(&name)))
    }
}

#[cfg(test)]
mod tests;
