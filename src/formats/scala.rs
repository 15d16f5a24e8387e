//! Scala scales (`.scl`) and keyboard maps (`.kbm`).

use std::str::FromStr;

use super::{Problem, decode};
use crate::engine::Tuning;
use crate::text::excerpt;

const MOST_DEGREES: usize = 10_000;

/// The cents of each degree from the first up; the last is the period.
#[derive(Debug, PartialEq)]
pub struct Scale(Vec<f64>);

impl Default for Scale {
    fn default() -> Self {
        Self((1..=12).map(|step| f64::from(step) * 100.0).collect())
    }
}

#[derive(Debug, PartialEq)]
pub struct Keymap {
    /// Keys outside this range keep their usual pitch.
    retuned: std::ops::RangeInclusive<i64>,
    /// The key of degree zero.
    middle: i64,
    reference_key: i64,
    reference_hz: f64,
    /// The degree that the pattern rises by each time it repeats; zero is the scale's period.
    period_degree: i64,
    /// Empty maps keys to degrees one to one.
    degrees: Vec<Option<i64>>,
}

impl Default for Keymap {
    fn default() -> Self {
        Self {
            retuned: 0..=127,
            middle: 60,
            reference_key: 60,
            reference_hz: equal_hz(60),
            period_degree: 0,
            degrees: Vec::new(),
        }
    }
}

fn equal_hz(key: i64) -> f64 {
    440.0 * ((key - 69) as f64 / 12.0).exp2()
}

/// The lines that are not comments, with their numbers.
struct Lines<'a>(Box<dyn Iterator<Item = (usize, &'a str)> + 'a>);

impl<'a> Lines<'a> {
    fn new(text: &'a str) -> Self {
        Self(Box::new((1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.starts_with('!'))))
    }

    /// Reads the next line that is not blank.
    fn optional<T>(&mut self, what: &str, read: impl Fn(&str) -> Option<T>) -> Result<Option<T>, Problem> {
        let Some((number, line)) = self.0.find(|(_, line)| !line.is_empty()) else { return Ok(None) };
        read(line).map(Some).ok_or_else(|| Problem::at(number, format!("expected {what}, found \"{}\"", excerpt(line))))
    }

    fn next<T>(&mut self, what: &str, read: impl Fn(&str) -> Option<T>) -> Result<T, Problem> {
        self.optional(what, read)?.ok_or_else(|| Problem::new(format!("the file ends where {what} was expected")))
    }
}

/// The first word of a line; any text may follow.
fn first<T: FromStr>(line: &str) -> Option<T> {
    line.split(|c: char| c.is_whitespace() || c == '!').next()?.parse().ok()
}

fn cents(line: &str) -> Option<f64> {
    let number_end = |text: &str| text.find(|c: char| !c.is_ascii_digit() && !".+-".contains(c)).unwrap_or(text.len());
    let (number, rest) = line.split_at(number_end(line));
    // A decimal comma would silently turn cents into a huge ratio.
    if rest.strip_prefix(',').is_some_and(|after| after.starts_with(|c: char| c.is_ascii_digit())) {
        return None;
    }
    let value: f64 = number.parse().ok()?;
    let cents = match rest.trim_start().strip_prefix('/').map(str::trim_start) {
        None if number.contains('.') => value,
        None => 1200.0 * value.log2(),
        Some(below) => 1200.0 * (value / below[..number_end(below)].parse::<f64>().ok()?).log2(),
    };
    cents.is_finite().then_some(cents)
}

pub fn parse_scale(bytes: &[u8]) -> Result<Scale, Problem> {
    let text = decode(bytes);
    let mut lines = Lines::new(&text);
    let _description = lines.0.next();
    let count: usize = lines.next(&format!("the number of notes, from 1 to {MOST_DEGREES}"), |line| {
        first(line).filter(|count| (1..=MOST_DEGREES).contains(count))
    })?;
    let degree = |index| lines.next(&format!("note {index} of {count}, in cents (701.955) or as a ratio (3/2)"), cents);
    Ok(Scale((1..=count).map(degree).collect::<Result<_, _>>()?))
}

pub fn parse_keymap(bytes: &[u8]) -> Result<Keymap, Problem> {
    let text = decode(bytes);
    let mut lines = Lines::new(&text);
    let whole = |line: &str| first::<i32>(line).map(i64::from);
    let size = lines.next(&format!("the size of the map, up to {MOST_DEGREES}"), |line| {
        first(line).filter(|&size: &usize| size <= MOST_DEGREES)
    })?;
    let mut keymap = Keymap {
        retuned: lines.next("the first key to retune", whole)?..=lines.next("the last key to retune", whole)?,
        middle: lines.next("the middle key", whole)?,
        reference_key: lines.next("the reference key", whole)?,
        reference_hz: lines
            .next("the reference frequency in Hz", |line| first(line).filter(|hz: &f64| hz.is_finite() && *hz > 0.0))?,
        period_degree: lines.next("the degree of the octave", whole)?,
        degrees: Vec::new(),
    };
    for _ in 0..size {
        let degree = |line: &str| if line.starts_with(['x', 'X']) { Some(None) } else { whole(line).map(Some) };
        // Silent keys at the end may be left out.
        keymap.degrees.push(lines.optional("a degree, or x for a silent key", degree)?.flatten());
    }
    Ok(keymap)
}

pub fn tuning(scale: &Scale, keymap: &Keymap) -> Result<Tuning, Problem> {
    let size = scale.0.len() as i64;
    let degree_cents = |degree: i64| {
        let within = degree.rem_euclid(size) as usize;
        degree.div_euclid(size) as f64 * scale.0[scale.0.len() - 1]
            + within.checked_sub(1).map_or(0.0, |index| scale.0[index])
    };
    let own_period = keymap.degrees.is_empty() || keymap.period_degree == 0;
    let period = degree_cents(if own_period { size } else { keymap.period_degree });
    let key_cents = |key: i64| {
        let (steps, pattern) = (key - keymap.middle, keymap.degrees.len() as i64);
        if pattern == 0 {
            return Some(degree_cents(steps));
        }
        Some(
            steps.div_euclid(pattern) as f64 * period
                + degree_cents(keymap.degrees[steps.rem_euclid(pattern) as usize]?),
        )
    };
    let reference = key_cents(keymap.reference_key)
        .ok_or_else(|| Problem::new(format!("its reference key, {}, is mapped to no degree", keymap.reference_key)))?;
    Ok(Tuning::from_hz(|key| match i64::from(key) {
        key if keymap.retuned.contains(&key) => {
            Some(keymap.reference_hz * ((key_cents(key)? - reference) / 1200.0).exp2())
        }
        key => Some(equal_hz(key)),
    })
    .with_period(period / 100.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn hz(tuning: &Tuning, key: u8) -> Option<f32> {
        tuning.pitch(key).map(|pitch| ((440.0 * ((pitch - 69.0) / 12.0).exp2()) * 100.0).round() / 100.0)
    }

    #[test]
    fn a_scale_takes_a_blank_description_trailing_text_and_latin_1() {
        let scale =
            parse_scale(b"! caf\xe9.scl\r\n\r\n 4 notes\r\n!\r\n 100. cents\r\n5/4 third\r\n 3 / 2\r\n2!octave\r\n")
                .unwrap();
        let expected = [100.0, 386.3137, 701.955, 1200.0];
        assert!(
            scale.0.len() == 4 && scale.0.iter().zip(expected).all(|(read, cents)| (read - cents).abs() < 1e-3),
            "{scale:?}"
        );
    }

    #[test]
    fn without_a_map_the_scale_starts_on_middle_c() {
        let tuning = tuning(&parse_scale(b"fifths\n2\n3/2\n2/1").unwrap(), &Keymap::default()).unwrap();
        assert_eq!([59, 60, 61, 62].map(|key| hz(&tuning, key).unwrap()), [196.22, 261.63, 392.44, 523.25]);
    }

    #[test]
    fn a_map_of_size_zero_is_linear() {
        let tuning = tuning(&Scale::default(), &parse_keymap(b"0\n0\n127\n60\n69\n432.0\n0\n").unwrap()).unwrap();
        assert_eq!([57, 69].map(|key| hz(&tuning, key)), [Some(216.0), Some(432.0)]);
    }

    #[test]
    fn x_and_missing_entries_are_silent_keys() {
        let keymap = parse_keymap(b"4\n0\n100\n60\n60\n200\n2\n0\nx\n1\n").unwrap();
        let tuning = tuning(&parse_scale(b"\n2\n3/2\n2").unwrap(), &keymap).unwrap();
        let expected = [Some(150.0), Some(200.0), None, Some(300.0), None, Some(400.0), Some(3520.0)];
        assert_eq!([58, 60, 61, 62, 63, 64, 105].map(|key| hz(&tuning, key)), expected);
    }

    #[test]
    fn mistakes_name_their_line() {
        for (text, expected) in [
            ("d\n2\n3/0\n2", "line 3: expected note 1 of 2"),
            ("d\n2\n701,955\n2", "line 3: expected note 1 of 2"),
            ("d\n1\n-2/1", "line 3: expected note 1 of 1"),
            ("d\n99999999999\n2", "line 2: expected the number of notes"),
            ("d\n3\n3/2\n2", "the file ends where note 3 of 3"),
        ] {
            let error = parse_scale(text.as_bytes()).unwrap_err().to_string();
            assert!(error.starts_with(expected), "{error}");
        }
    }
}
