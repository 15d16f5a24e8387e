//! Tunings in the `.tun` format, which gives every key a pitch.

use super::{Problem, decode};
use crate::engine::Tuning;
use crate::text::excerpt;

const KEYS: usize = 128;
/// Key 0 in equal temperament.
const BASE_HZ: f64 = 8.175_798_915_643_707;

/// A line of a section: its number, its key in lower case and without spaces, and its value.
type Entry<'a> = (usize, String, &'a str);

/// The lines of every section with this name in the file's first scale, if there is one.
fn section<'a>(text: &'a str, name: &str) -> Option<Vec<Entry<'a>>> {
    let (mut entries, mut inside) = (None, false);
    for (number, line) in (1..).zip(text.lines()) {
        let line = line.split(';').next().unwrap_or(line).trim();
        if let Some(heading) = line.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).map(str::trim) {
            if heading.eq_ignore_ascii_case("scale end") {
                break;
            }
            inside = heading.eq_ignore_ascii_case(name);
        } else if inside && !line.is_empty() {
            let (key, value) = line.split_once('=').unwrap_or((line, ""));
            let key = key.split_whitespace().collect::<String>().to_lowercase();
            entries.get_or_insert_with(Vec::new).push((number, key, value.trim().trim_matches('"')));
        }
    }
    entries
}

/// Whether it has any of the sections that hold pitches.
pub fn recognises(bytes: &[u8]) -> bool {
    let text = decode(bytes);
    ["tuning", "exact tuning", "functional tuning"].iter().any(|name| section(&text, name).is_some())
}

/// A file may hold the tuning in up to three forms, of which the most exact counts.
pub fn parse(bytes: &[u8]) -> Result<Tuning, Problem> {
    let text = decode(bytes);
    let with_notes =
        |name| section(&text, name).filter(|entries| entries.iter().any(|(_, key, _)| key.starts_with("note")));
    let hz = if let Some(formulas) = with_notes("functional tuning") {
        mapped(&functional(&formulas)?, &section(&text, "mapping").unwrap_or_default())?
    } else {
        let (rounded, exact) = (with_notes("tuning"), section(&text, "exact tuning"));
        if rounded.is_none() && exact.is_none() {
            return Err(Problem::new("it has no notes under [Tuning], [Exact Tuning] or [Functional Tuning]"));
        }
        listed(&rounded.unwrap_or_default(), &exact.unwrap_or_default())?.map(Some)
    };
    match hz.iter().position(|hz| hz.is_some_and(|hz| !(hz.is_finite() && hz > 0.0))) {
        Some(key) => Err(Problem::new(format!("the frequency of key {key} comes out as no positive number"))),
        None => Ok(Tuning::from_hz(|key| hz[usize::from(key)]).with_period(period(&hz).unwrap_or(12.0))),
    }
}

/// In semitones: the least interval after which the pitches repeat, since no file states it.
fn period(hz: &[Option<f64>; KEYS]) -> Option<f64> {
    // A longer pattern would leave the middle keys out of the comparison.
    (1..=KEYS / 2).find_map(|keys| {
        let interval = |(low, high): (&Option<f64>, &Option<f64>)| Some(12.0 * ((*high)? / (*low)?).log2());
        let intervals: Vec<_> = hz.iter().zip(&hz[keys..]).filter_map(interval).collect();
        let mean = intervals.iter().sum::<f64>() / intervals.len() as f64;
        // [Tuning] is rounded to whole cents.
        (mean.abs() > 0.01 && intervals.iter().all(|interval| (interval - mean).abs() < 0.011)).then_some(mean)
    })
}

fn expected((line, _, value): &Entry, what: &str) -> Problem {
    Problem::at(*line, format!("expected {what}, found \"{}\"", excerpt(value)))
}

fn number(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|number: &f64| number.is_finite())
}

/// The number in a key such as `note 60`. Those beyond the keyboard are passed over.
fn index(entry: &Entry, word: &str) -> Result<Option<usize>, Problem> {
    let Some(digits) = entry.1.strip_prefix(word) else { return Ok(None) };
    let index: i64 = digits.parse().map_err(|_| Problem::at(entry.0, format!("expected \"{word} NUMBER = ...\"")))?;
    Ok(usize::try_from(index).ok().filter(|&index| index < KEYS))
}

fn listed(rounded: &[Entry], exact: &[Entry]) -> Result<[f64; KEYS], Problem> {
    let (mut cents, mut base_hz) = (std::array::from_fn::<_, KEYS, _>(|key| 100.0 * key as f64), BASE_HZ);
    let mut read = |entries: &[Entry]| {
        let mut highest = 0;
        for entry in entries {
            if let Some(key) = index(entry, "note")? {
                cents[key] = number(entry.2).ok_or_else(|| expected(entry, "cents, such as 701.955"))?;
                highest = highest.max(key);
            }
        }
        Ok::<_, Problem>(highest)
    };
    read(rounded)?;
    // The highest exact note is the period by which the rest of the keyboard is filled in.
    if let highest @ 1.. = read(exact)? {
        let period = cents[highest];
        (highest + 1..KEYS).for_each(|key| cents[key] = cents[key - highest] + period);
    }
    for entry in exact.iter().filter(|(_, key, _)| key == "basefreq") {
        base_hz = number(entry.2).filter(|&hz| hz > 0.0).ok_or_else(|| expected(entry, "a frequency in Hz"))?;
    }
    Ok(cents.map(|cents| base_hz * (cents / 1200.0).exp2()))
}

fn functional(entries: &[Entry]) -> Result<[f64; KEYS], Problem> {
    let equal = |key: f64, hz: f64| std::array::from_fn(|other| hz * ((other as f64 - key) / 12.0).exp2());
    let mut hz = equal(0.0, BASE_HZ);
    for entry in entries {
        if entry.1 == "initequal" {
            let pair = entry.2.trim_matches(['(', ')']).split_once(',');
            let start = pair.and_then(|(key, hz)| Some(equal(number(key)?, number(hz)?)));
            hz = start.ok_or_else(|| expected(entry, "a key and its frequency, such as (69, 440)"))?;
        } else if let Some(note) = index(entry, "note")? {
            apply(entry.2, note, &mut hz).ok_or_else(|| expected(entry, "a formula that refers to notes 0 to 127"))?;
        }
    }
    Ok(hz)
}

/// A note is `#source *times /over %cents +shift`, and `~count` repeats that up or down the keyboard.
/// A source or a shift is in Hz, or is the note `=number` or `>steps` away. `!hz` moves the whole scale.
fn apply(formula: &str, note: usize, hz: &mut [f64; KEYS]) -> Option<()> {
    const SIGNS: [char; 7] = ['#', '*', '/', '%', '+', '~', '!'];
    let formula: String = formula.split_whitespace().collect();
    let mut operands = formula.split(SIGNS);
    operands.next().filter(|before| before.is_empty())?;
    let terms: Vec<_> = formula.matches(SIGNS).zip(operands).collect();
    let term = |sign| terms.iter().rfind(|term| term.0 == sign).map(|term| term.1);
    let value = |sign, default| term(sign).map_or(Some(default), number);
    if let Some(wanted) = term("!") {
        let ratio = number(wanted)? / hz[note];
        hz.iter_mut().for_each(|hz| *hz *= ratio);
        return Some(());
    }
    let (ratio, count) = (value("*", 1.0)? / value("/", 1.0)? * (value("%", 0.0)? / 1200.0).exp2(), value("~", 1.0)?);
    let notes: Vec<_> = if count < 0.0 { (0..=note).rev().collect() } else { (note..KEYS).collect() };
    for note in notes.into_iter().take((count.abs() as usize).max(1)) {
        let frequency = |operand: &str| match operand.split_at_checked(1)? {
            ("=", other) => hz.get(other.parse::<usize>().ok()?).copied(),
            (">", steps) => hz.get(note.checked_add_signed(steps.parse().ok()?)?).copied(),
            _ => number(operand),
        };
        hz[note] = term("#").map_or(Some(hz[note]), frequency)? * ratio + term("+").map_or(Some(0.0), frequency)?;
    }
    Some(())
}

/// A key that is mapped to no note of the scale is silent.
fn mapped(hz: &[f64; KEYS], mapping: &[Entry]) -> Result<[Option<f64>; KEYS], Problem> {
    let (mut notes, mut repeat) = (std::array::from_fn::<_, KEYS, _>(|key| key as isize), KEYS);
    for entry in mapping {
        let whole = || entry.2.parse::<i16>().map(isize::from).map_err(|_| expected(entry, "a whole number"));
        if entry.1 == "loopsize" {
            repeat = Some(whole()?).filter(|&size| size > 0).map_or(KEYS, isize::unsigned_abs);
        } else if let Some(key) = index(entry, "keyboard")? {
            notes[key] = whole()?;
        }
    }
    Ok(std::array::from_fn(|key| hz.get((key - key % repeat).checked_add_signed(notes[key % repeat])?).copied()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn hz<const N: usize>(text: &str, keys: [u8; N]) -> [f32; N] {
        let tuning = parse(text.as_bytes()).unwrap();
        keys.map(|key| tuning.pitch(key).map_or(0.0, |pitch| (4400.0 * ((pitch - 69.0) / 12.0).exp2()).round() / 10.0))
    }

    #[test]
    fn keys_that_a_rounded_tuning_leaves_out_keep_their_pitch() {
        assert_eq!(
            hz("; old\r\n[ TUNING ]\r\nNote 69=7000 ; sharp\r\nnote 128=1\r\n", [57, 69, 81]),
            [220.0, 466.2, 880.0]
        );
    }

    #[test]
    fn an_exact_tuning_wins_and_repeats_above_its_highest_note() {
        let text = "[Exact Tuning]\nBaseFreq = 100\nnote 1 = 701.955\nnote 2 = 1.2e3\n[Tuning]\nnote 1 = 5";
        assert_eq!(hz(text, [0, 1, 2, 3, 6]), [100.0, 150.0, 200.0, 300.0, 800.0]);
    }

    #[test]
    fn formulas_win_and_are_worked_out_in_order() {
        let text = "[Exact Tuning]\nnote 1=5\n[Functional Tuning]\nInitEqual = (0, 50)\nnote 1=\"#=0 *3 /2\"\n\
                    note 2=\"#>-2 % 1200 ~999\"\nnote 4=\"! 400\"\nnote 6=\"#500 +>-1\"\n[Scale End]\n\
                    [Functional Tuning]\nnote 0=\"#1\"";
        assert_eq!(hz(text, [0, 1, 4, 5, 6, 7]), [100.0, 150.0, 400.0, 600.0, 1100.0, 1200.0]);
    }

    #[test]
    fn a_mapping_repeats_and_may_leave_keys_silent() {
        let text = "[Functional Tuning]\nnote 0=\"\"\n[Mapping]\nLoopSize=12\nKeyboard 10=9\nKeyboard 0=-1";
        assert_eq!(hz(text, [0, 58, 69, 70]), [0.0, 220.0, 440.0, 440.0]);
    }

    #[test]
    fn the_period_is_found_from_the_pitches_or_else_is_an_octave() {
        for (text, period) in [
            ("[Exact Tuning]\nnote 1=300\nnote 2=1000\nnote 3=1902", 19.02),
            ("[Exact Tuning]\nnote 1=50", 12.0),
            ("[Tuning]\nnote 64=6350", 12.0),
        ] {
            assert!((parse(text.as_bytes()).unwrap().period - period).abs() < 1e-3, "{text}");
        }
    }

    #[test]
    fn mistakes_name_their_line() {
        for (text, expected) in [
            ("[Tuning]\nnote 1=100,5", "line 2: expected cents"),
            ("[Tuning]\nnote x=100", "line 2: expected \"note NUMBER"),
            ("[Exact Tuning]\n\nBaseFreq=0", "line 3: expected a frequency"),
            ("[Functional Tuning]\nnote 0=\"#>-1\"", "line 2: expected a formula"),
            ("[Functional Tuning]\nnote 3=\"/0\"", "the frequency of key 3"),
            ("[Info]\nName=\"x\"", "it has no notes"),
        ] {
            let error = parse(text.as_bytes()).unwrap_err().to_string();
            assert!(error.starts_with(expected), "{error}");
        }
    }
}
