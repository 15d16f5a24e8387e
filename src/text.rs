//! Small helpers for text that comes from people and their files.

/// Replaces whatever a terminal would obey instead of show.
pub fn printable(text: &str) -> String {
    let reorders = |c| matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.chars().map(|c| if c.is_control() || reorders(c) { '\u{fffd}' } else { c }).collect()
}

/// The start of a text, short enough to quote in a message.
pub fn excerpt(text: &str) -> String {
    const LONGEST: usize = 60;
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{}...", printable(&text[..end])),
        None => printable(text),
    }
}

/// Ends a message with the known name nearest to a mistyped one, if any is near.
pub fn suggestion<T: AsRef<str>>(typed: &str, known: impl IntoIterator<Item = T>) -> String {
    let typed = excerpt(typed).to_lowercase();
    let likeness = |name: &T| strsim::normalized_damerau_levenshtein(&typed, &name.as_ref().to_lowercase());
    known
        .into_iter()
        .map(|name| (likeness(&name), name))
        .filter(|(likeness, _)| *likeness >= 0.5)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map_or_else(String::new, |(_, name)| format!("; did you mean \"{}\"?", printable(name.as_ref())))
}

/// "1 frame", "2 frames".
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// A time in whole seconds, such as 3:07.
pub fn clock(seconds: f64) -> String {
    format!("{}:{:02}", seconds as u64 / 60, seconds as u64 % 60)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escapes_and_direction_overrides_are_made_visible() {
        assert_eq!(printable("a\x1b[2J\u{9b}\u{202e}é🎹"), "a\u{fffd}[2J\u{fffd}\u{fffd}é🎹");
    }

    #[test]
    fn only_a_near_name_is_suggested() {
        assert_eq!(suggestion("Cutof", ["mode", "cutoff"]), "; did you mean \"cutoff\"?");
        assert_eq!(suggestion("banana", ["mode", "cutoff"]), "");
    }
}
