//! Units: how numbers are typed and shown.

const NOTE_NAMES: [&str; 12] = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    Seconds,
    Hertz,
    Semitones,
    Cents,
    Decibels,
    Fraction,
    Ratio,
    Bpm,
    Octaves,
    Note,
    Count,
}

impl Unit {
    /// What may follow a number, and what it multiplies it by.
    fn suffixes(self) -> &'static [(&'static [&'static str], f64)] {
        const SEMITONES: &[&str] = &["st", "semi", "semitone", "semitones"];
        const CENTS: &[&str] = &["c", "ct", "cent", "cents"];
        const OCTAVES: &[&str] = &["oct", "octave", "octaves"];
        match self {
            Self::Seconds => &[(&["s", "sec", "second", "seconds"], 1.0), (&["ms"], 0.001)],
            Self::Hertz => &[(&["hz"], 1.0), (&["k", "khz"], 1000.0)],
            Self::Semitones => &[(SEMITONES, 1.0), (CENTS, 0.01), (OCTAVES, 12.0)],
            Self::Cents => &[(CENTS, 1.0), (SEMITONES, 100.0)],
            Self::Decibels => &[(&["db"], 1.0)],
            Self::Fraction => &[(&["%"], 0.01)],
            Self::Ratio => &[(&["x"], 1.0)],
            Self::Bpm => &[(&["bpm"], 1.0)],
            Self::Octaves => &[(OCTAVES, 1.0)],
            Self::Note | Self::Count => &[],
        }
    }

    pub fn expected(self) -> &'static str {
        match self {
            Self::Seconds => "a time such as 0.25 or 250ms",
            Self::Hertz => "a frequency such as 440 or 2kHz",
            Self::Semitones => "semitones such as -12 or 7st",
            Self::Cents => "cents such as 7 or -12.5ct",
            Self::Decibels => "a level such as -6 or -6dB",
            Self::Fraction => "a fraction such as 0.4 or 40%",
            Self::Ratio => "a ratio such as 4",
            Self::Bpm => "a tempo such as 120",
            Self::Note => "a note such as 60 or C4",
            Self::Octaves | Self::Count => "a whole number",
        }
    }

    pub fn parse(self, typed: &str) -> Option<f32> {
        let typed = typed.trim().to_lowercase().replace('\u{2212}', "-");
        if self == Self::Note
            && let Some(note) = note_number(&typed)
        {
            return Some(note);
        }
        let (number, suffix) = typed.split_at(typed.trim_end_matches(|c: char| c.is_alphabetic() || c == '%').len());
        let factor = match suffix {
            "" => 1.0,
            _ => self.suffixes().iter().find(|(names, _)| names.contains(&suffix))?.1,
        };
        let value = number.trim().parse::<f64>().ok()? * factor;
        value.is_finite().then_some(value as f32)
    }

    /// What a value is shown in. Empty for a count or a note.
    pub fn symbol(self, value: f32) -> &'static str {
        match self {
            Self::Seconds if value < 0.9995 => "ms",
            Self::Seconds => "s",
            Self::Hertz if value < 999.5 => "Hz",
            Self::Hertz => "kHz",
            Self::Semitones => "st",
            Self::Cents => "ct",
            Self::Decibels => "dB",
            Self::Fraction => "%",
            Self::Ratio => "x",
            Self::Bpm => "bpm",
            Self::Octaves => "oct",
            Self::Note | Self::Count => "",
        }
    }

    /// `signed` puts a plus before positive values.
    pub fn display(self, value: f32, signed: bool) -> String {
        let symbol = self.symbol(value);
        let number = match self {
            Self::Seconds if symbol == "ms" => three_digits(value * 1000.0),
            Self::Hertz if symbol == "kHz" => three_digits(value / 1000.0),
            Self::Seconds | Self::Hertz | Self::Ratio => three_digits(value),
            Self::Semitones => decimals(value, 2),
            Self::Cents | Self::Decibels | Self::Bpm => decimals(value, 1),
            Self::Fraction => decimals(value * 100.0, 1),
            Self::Octaves | Self::Count => decimals(value, 0),
            Self::Note => return note_name(value as i32),
        };
        let plus = if signed && value > 0.0 && number != "0" { "+" } else { "" };
        format!("{plus}{number}{}{symbol}", if symbol.is_empty() { "" } else { " " })
    }
}

/// Note 60 is C4.
pub fn note_name(note: i32) -> String {
    format!("{}{}", NOTE_NAMES[note.rem_euclid(12) as usize], note.div_euclid(12) - 1)
}

pub fn note_number(name: &str) -> Option<f32> {
    let (letter, rest) = name.split_at_checked(1)?;
    let natural = NOTE_NAMES.iter().position(|name| name.eq_ignore_ascii_case(letter))? as f32;
    let (accidental, octave) = match rest.split_at_checked(1)? {
        ("#", octave) => (1.0, octave),
        ("b", octave) => (-1.0, octave),
        _ => (0.0, rest),
    };
    Some(natural + accidental + 12.0 * (f32::from(octave.parse::<i8>().ok()?) + 1.0))
}

fn three_digits(value: f32) -> String {
    decimals(value, (2.0 - value.max(0.1).log10().floor()).max(0.0) as usize)
}

/// At most `places` decimals, with no trailing zeros.
fn decimals(value: f32, places: usize) -> String {
    let text = format!("{value:.places$}");
    let text = if places > 0 { text.trim_end_matches('0').trim_end_matches('.') } else { &text };
    if text == "-0" { "0" } else { text }.to_owned()
}
