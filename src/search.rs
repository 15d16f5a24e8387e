//! Finds items of any kind by what a person types, best first.

use std::collections::HashMap;

/// What an item can be found by, from the most telling to the least.
#[derive(Clone, Copy, Default)]
pub struct Terms<'a> {
    pub name: &'a str,
    /// Such as a category.
    pub group: &'a str,
    pub tags: &'a str,
    pub description: &'a str,
}

/// The places of the items that have every word of the query, best first. Equals keep their order.
///
/// Typos are forgiven only if nothing matches as typed, so that "bass" does not bring up brass.
pub fn rank<'a>(query: &str, items: impl IntoIterator<Item = Terms<'a>>) -> Vec<usize> {
    let lower = query.to_lowercase();
    let mut words: Vec<_> = lower.split_whitespace().map(Word::new).collect();
    if words.is_empty() {
        return (0..items.into_iter().count()).collect();
    }
    let phrase = Vec::from_iter(lower.split_whitespace()).join(" ");
    let items: Vec<_> = items.into_iter().map(Item::new).collect();
    let mut found = Vec::new();
    for forgiving in [false, true] {
        for (place, item) in items.iter().enumerate() {
            let costs =
                words.iter_mut().map(|word| word.cost(item).or_else(|| forgiving.then(|| word.typo_cost(item))?));
            let Some(cost) = costs.sum::<Option<usize>>() else { continue };
            let exact = (item.written != query.trim(), item.name != phrase);
            let surplus = if forgiving { item.name.split_whitespace().count().abs_diff(words.len()) } else { 0 };
            let apart = [
                item.group == phrase,
                item.name.starts_with(&phrase),
                item.tags.contains(&phrase),
                item.description.contains(&phrase),
            ]
            .map(|whole| !whole);
            found.push((exact, cost, apart, surplus, place));
        }
        if !found.is_empty() {
            break;
        }
    }
    found.sort_unstable();
    found.into_iter().map(|(.., place)| place).collect()
}

/// In lower case, but for the name as it is written.
struct Item<'a> {
    written: &'a str,
    name: String,
    group: String,
    tags: String,
    description: String,
}

impl<'a> Item<'a> {
    fn new(terms: Terms<'a>) -> Self {
        let [name, group, tags, description] =
            [terms.name, terms.group, terms.tags, terms.description].map(str::to_lowercase);
        Self { written: terms.name, name, group, tags, description }
    }
}

/// How a typed word lies in a text, best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    Whole,
    Start,
    Inside,
}

struct Word<'a> {
    text: &'a str,
    letters: Vec<char>,
    /// Thousands of items share few words, so each is compared once.
    compared: HashMap<&'a str, Option<usize>>,
}

impl<'a> Word<'a> {
    fn new(text: &'a str) -> Self {
        Self { text, letters: text.chars().collect(), compared: HashMap::new() }
    }

    /// Lower is better.
    fn cost(&self, item: &Item) -> Option<usize> {
        use Fit::{Inside, Start, Whole};
        match (self.fit(&item.name), self.fit(&item.group)) {
            (Some(Whole), _) => Some(0),
            (_, Some(Whole)) => Some(1),
            _ if self.fit(&item.tags) == Some(Whole) => Some(2),
            (Some(Start), _) => Some(2),
            (_, Some(Start)) => Some(3),
            _ if self.fit(&item.tags) == Some(Start) => Some(4),
            (name, group) => match self.fit(&item.description) {
                Some(Whole) if self.letters.len() > 2 => Some(4),
                _ if name.or(group).is_some() || item.name.replace(' ', "").contains(self.text) => Some(5),
                // Some scripts put no spaces between words.
                Some(fit) if fit != Inside || !self.text.is_ascii() => Some(6),
                _ => None,
            },
        }
    }

    fn fit(&self, text: &str) -> Option<Fit> {
        let fit = |(start, _)| {
            let (before, after) = (&text[..start], &text[start + self.text.len()..]);
            match (before.ends_with(char::is_alphanumeric), after.starts_with(char::is_alphanumeric)) {
                (false, false) => Fit::Whole,
                (false, true) => Fit::Start,
                (true, _) => Fit::Inside,
            }
        };
        text.contains(self.text).then(|| text.match_indices(self.text).map(fit).min())?
    }

    fn typo_cost(&mut self, item: &'a Item) -> Option<usize> {
        let mut least = None;
        for (text, cost) in [(&item.name, 7), (&item.group, 8), (&item.tags, 9), (&item.description, 10)] {
            for other in text.split(|c: char| !c.is_alphanumeric()) {
                let slips = *self.compared.entry(other).or_insert_with(|| slips(&self.letters, other));
                least = least.into_iter().chain(slips.map(|slips| cost + 2 * slips)).min();
            }
        }
        least
    }
}

/// Two for each wrong, missing, extra or swapped letter, and one more if the word is unfinished.
fn slips(typed: &[char], word: &str) -> Option<usize> {
    let allowed = match typed.len() {
        // Another number is another thing.
        _ if !typed.iter().any(|c| c.is_alphabetic()) => return None,
        0..=2 => return None,
        3..=6 => 1,
        _ => 2,
    };
    let word: Vec<_> = word.chars().collect();
    let distance = |other: &[char]| {
        (other.len().abs_diff(typed.len()) <= allowed)
            .then(|| strsim::generic_damerau_levenshtein(typed, other))
            .filter(|&distance| distance <= allowed)
    };
    let starts = (typed.len()..=typed.len() + 1).filter(|_| typed.len() > 3).filter_map(|length| word.get(..length));
    let unfinished = starts.filter_map(distance).map(|distance| 2 * distance + 1);
    unfinished.chain(distance(&word).map(|distance| 2 * distance)).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    const ITEMS: [[&str; 3]; 9] = [
        ["Bassoon", "lead", "A double reed"],
        ["Fanfare", "brass", "Bold and bright"],
        ["Upright", "bass", "Woody"],
        ["Sub Bass", "bass", ""],
        ["Bass", "bass", ""],
        ["Toy", "keys", "A piano with an electric hum"],
        ["Velvet Tines", "keys", "An electric piano"],
        ["Café 12 🎹", "keys", "Warm, for a trio with a bass"],
        ["BASS", "bass", ""],
    ];

    fn found(query: &str) -> Vec<&'static str> {
        let terms = ITEMS.map(|[name, group, description]| Terms { name, group, description, tags: "" });
        rank(query, terms).into_iter().map(|place| ITEMS[place][0]).collect()
    }

    #[test]
    fn an_exact_name_comes_first_and_a_description_last() {
        assert_eq!(found("BASS"), ["BASS", "Bass", "Sub Bass", "Upright", "Bassoon", "Café 12 🎹"]);
    }

    #[test]
    fn every_word_must_be_there_and_is_best_in_the_order_typed() {
        assert_eq!(found(" Electric  piano"), ["Velvet Tines", "Toy"]);
        assert_eq!(found("keys warm"), ["Café 12 🎹"]);
        assert!(found("electric brass").is_empty());
    }

    #[test]
    fn typos_are_forgiven_in_words_and_not_in_numbers() {
        for query in ["velvte", "vlevet tnies", "velbet", "vevlet ti", "velvettines", "eletric pinao velv"] {
            assert_eq!(found(query), ["Velvet Tines"], "{query}");
        }
        assert_eq!(found("cafe"), found("🎹"));
        assert_eq!((found("cafe 12").len(), found("cafe 13").len(), found("zzz").len()), (1, 0, 0));
    }

    #[test]
    fn an_empty_query_keeps_everything_in_order() {
        assert_eq!(found(" "), ITEMS.map(|[name, ..]| name));
    }
}
