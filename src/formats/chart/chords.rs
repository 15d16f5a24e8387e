//! Tells chords from words, and transposes them.

const SHARPS: [&str; 12] = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];
const FLATS: [&str; 12] = ["C", "Db", "D", "Eb", "E", "F", "Gb", "G", "Ab", "A", "Bb", "B"];
/// For C major and A minor, which have neither.
const MIXED: [&str; 12] = ["C", "C#", "D", "Eb", "E", "F", "F#", "G", "G#", "A", "Bb", "B"];
/// What may follow a root, beside numbers and signs. One that begins another comes after it.
const QUALITIES: [&str; 13] = ["maj", "Maj", "min", "ma", "mi", "m", "M", "dim", "aug", "sus", "add", "alt", "no"];

/// The pitch class of the note that a text begins with, and the rest of it.
fn root(text: &str, is_german: bool) -> Option<(i32, &str)> {
    let mut letters = text.chars();
    let natural = match letters.next()? {
        'H' => 11,
        'B' if is_german && !letters.as_str().starts_with(['b', '♭']) => 10,
        letter @ 'A'..='G' => [9, 11, 0, 2, 4, 5, 7][letter as usize - 'A' as usize],
        _ => return None,
    };
    let rest = letters.as_str();
    Some(match letters.next() {
        Some('#' | '♯') => (natural + 1, letters.as_str()),
        Some('b' | '♭') => (natural + 11, letters.as_str()),
        _ => (natural, rest),
    })
}

pub fn is_chord(word: &str) -> bool {
    let Some((_, mut rest)) = root(word.trim_start_matches(['(', '|']), false) else { return false };
    while !rest.is_empty() {
        let next = (rest.strip_prefix(['/', '-']).and_then(|bass| root(bass, false)).map(|(_, rest)| rest))
            .or_else(|| QUALITIES.iter().find_map(|quality| rest.strip_prefix(quality)))
            .or_else(|| rest.strip_prefix(|c: char| c.is_ascii_digit() || "#♯♭+-/()°ºøΔ△*,|".contains(c)))
            .or_else(|| rest.strip_prefix('b').filter(|rest| rest.starts_with(|c: char| c.is_ascii_digit())));
        let Some(next) = next else { return false };
        rest = next;
    }
    true
}

/// What stands among chords: bar lines, repeats and "no chord".
pub fn is_sign(word: &str) -> bool {
    let bare = word.trim_matches(['(', ')', '[', ']']).to_lowercase();
    let is_count = bare.contains(['x', '×']) && bare.trim_matches(['x', '×']).parse::<u8>().is_ok();
    is_count || ["n.c.", "n.c", "nc"].contains(&bare.as_str()) || bare.chars().all(|c| "|:/.-%~>*,".contains(c))
}

/// Spells chords as their new key does.
pub struct Transposition {
    semitones: i32,
    names: [&'static str; 12],
    /// There H is the note below C, and B the one below that.
    is_german: bool,
}

impl Transposition {
    /// The first of the chords is taken for the key.
    pub(super) fn new<'a>(chords: impl Iterator<Item = &'a str> + Clone, semitones: i32) -> Self {
        let mut chords = chords.filter(|chord| is_chord(chord));
        let is_german = chords.clone().any(|chord| chord.contains('H'));
        let (key, quality) = chords.find_map(|chord| root(chord, is_german)).unwrap_or((0, ""));
        let is_minor = quality.starts_with('m') && !quality.starts_with("ma");
        let mut names = match (key + semitones + if is_minor { 3 } else { 0 }).rem_euclid(12) {
            0 | 7 => MIXED,
            1 | 3 | 5 | 8 | 10 => FLATS,
            _ => SHARPS,
        };
        if is_german {
            (names[10], names[11]) = ("B", "H");
        }
        Self { semitones, names, is_german }
    }

    /// Whatever is no chord stays as it is.
    pub fn apply(&self, chord: &str) -> String {
        if self.semitones == 0 || !is_chord(chord) {
            return chord.into();
        }
        let moved = |part: &str| match root(part, self.is_german) {
            Some((note, rest)) => format!("{}{rest}", self.names[(note + self.semitones).rem_euclid(12) as usize]),
            None => part.into(),
        };
        chord.split_inclusive(['/', '(', '|', '-']).map(moved).collect()
    }
}
