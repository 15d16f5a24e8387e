//! What an instrument offers its player: named controllers, keyswitches, and whether it is a kit of drums.

use std::collections::BTreeMap;

use super::opcodes::{Control, label};
use crate::engine::samples::{Label, Looping, MOST_CONTROLS, Mapping, Region, Setting};
use crate::patch::{note_name, note_number};

/// The wheel, volume, pan, expression and the pedals, which the player has already.
const PLAYED: [u8; 7] = [1, 7, 10, 11, 64, 66, 67];
const DRUMS: [&str; 16] = [
    "kick", "snare", "hihat", "cymbal", "crash", "clap", "conga", "bongo", "cowbell", "shaker", "tamb", "drum", "perc",
    "timbal", "clave", "guiro",
];
/// These count only as whole words.
const SHORT_DRUMS: [&str; 9] = ["hat", "tom", "toms", "rim", "ride", "kit", "hh", "bd", "sd"];

#[derive(Default)]
pub struct Legend {
    switches: BTreeMap<u8, Option<Label>>,
    /// For each key that a note can play, whether its first region seems to be a drum.
    drums: BTreeMap<u8, bool>,
}

impl Legend {
    pub fn note(&mut self, region: &Region, path: &str, switch_label: Option<&str>) {
        for key in region.switches.last.clone().into_iter().flatten() {
            let known = self.switches.entry(key).or_default();
            *known = known.take().or_else(|| switch_label.map(|name| label(key, name)));
        }
        for key in region.keys.clone().filter(|key| *key < 128 && region.clip != usize::MAX) {
            self.drums.entry(key).or_insert_with(|| is_drum(region, key, path));
        }
    }

    pub fn complete(self, mapping: &mut Mapping, mut control: Control) {
        let used = mapping.used_controllers();
        let has_slider = |control: &Label| used >> control.number & 1 == 1 && !PLAYED.contains(&control.number);
        mapping.controls = control.controller_labels.into_values().filter(has_slider).take(MOST_CONTROLS).collect();
        let name = |(key, own): (u8, Option<Label>)| {
            own.or(control.key_labels.remove(&key)).unwrap_or_else(|| label(key, &note_name(key.into())))
        };
        mapping.switches = self.switches.into_iter().map(name).collect();
        mapping.controllers = control.values.into_iter().collect();
        mapping.is_kit = 2 * self.drums.values().filter(|&&is_drum| is_drum).count() > self.drums.len();
    }
}

/// SFZ cannot say that it is a kit. A drum has a key or two to itself, and no pitch in its name.
fn is_drum(region: &Region, key: u8, path: &str) -> bool {
    let path = path.to_lowercase();
    let words = |text| Vec::from_iter(str::split(text, |c: char| !c.is_alphanumeric() && c != '#'));
    let of_file = words(path.rsplit('/').next().unwrap_or_default());
    let has_pitch = of_file.iter().any(|word| {
        word.starts_with(char::is_alphabetic) && note_number(word).is_some_and(|note| note as u8 % 12 == key % 12)
    });
    let has_number = of_file.iter().any(|word| word.parse() == Ok(key));
    let is_named = DRUMS.iter().any(|drum| path.contains(drum))
        || words(&path).iter().any(|word| SHORT_DRUMS.contains(&word.trim_end_matches(char::is_numeric)));
    let is_fixed = region.looping == Some(Looping::OneShot) || region.settings[Setting::KeyTrack] == 0.0;
    region.keys.len() <= 2 && !has_pitch && (is_named || (is_fixed && !has_number))
}
