//! Preset files.

use std::fmt::Write;

use toml_edit::Value;

use super::document::{self, Entry, quote, scalar};
use super::statements::Statements;
use super::{Parsed, Problem};
use crate::choice::Choice;
use crate::patch::{Filter, FilterMode, Filters, Harmonics, Kind, Osc, Param, Patch, Section, Text};

/// The version that this build writes, and the newest it reads.
const FORMAT: i64 = 2;
const HEADINGS: [&str; 4] = ["name", "category", "description", "tags"];

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Preset {
    /// Empty if the file gives none.
    pub name: String,
    pub category: String,
    pub description: String,
    /// More words that a search finds it by.
    pub tags: String,
    pub patch: Patch,
}

impl Preset {
    fn headings(&self) -> [&str; HEADINGS.len()] {
        [&self.name, &self.category, &self.description, &self.tags]
    }
}

pub fn parse(bytes: &[u8]) -> Result<Parsed<Preset>, Problem> {
    let (mut preset, mut warnings) = (Preset::default(), Vec::new());
    let (format, mut entries) = document::versioned_entries(bytes, FORMAT)?;
    if entries.is_empty() && !super::decode(bytes).to_lowercase().contains("format") {
        return Err(Problem::new(format!("the file is empty; expected at least \"format = {FORMAT}\"")));
    }
    // Harmonics choose their own wave, unless a wave is named too.
    entries.sort_by_key(|entry| !entry.id.ends_with(".harmonics"));
    for entry in &entries {
        match entry.id.as_str() {
            "name" => entry.text()?.trim().clone_into(&mut preset.name),
            "category" => preset.category = entry.text()?.trim().to_lowercase(),
            "description" => entry.text()?.trim().clone_into(&mut preset.description),
            "tags" => entry.list()?.join(", ").trim().clone_into(&mut preset.tags),
            id => {
                let known = || Param::all().map(Param::id).chain(HEADINGS.map(String::from));
                let param = Param::from_id(id).ok_or_else(|| entry.unknown(known()))?;
                let typed = match param.kind() {
                    Kind::Text(Text::Harmonics) => harmonics(entry)?,
                    Kind::Text(Text::Points | Text::Order) => entry.list()?.join(" "),
                    _ => entry.text()?,
                };
                let warning = preset.patch.set(param, &typed).map_err(|error| Problem::at(entry.line, error))?;
                warnings.extend(warning.map(|warning| Problem::at(entry.line, warning)));
            }
        }
    }
    if format == 1 && !entries.iter().any(|entry| Param::from_id(&entry.id) == Some(Filters::LadderDrive.into())) {
        keep_drive_to_the_ladder(&mut preset.patch);
    }
    Ok(Parsed { value: preset, warnings })
}

/// In format 1 only the ladder had drive, so one that was left on another mode must stay unheard.
fn keep_drive_to_the_ladder(patch: &mut Patch) {
    use FilterMode::{Bp, Hp12, Hp24, Lp12, Lp24, Notch};
    let values = &mut patch.values;
    if matches!(values.choice(Filter::Mode), Lp12 | Lp24 | Hp12 | Hp24 | Bp | Notch) && !values.is_zero(Filter::Drive) {
        values[Filters::LadderDrive] = 1.0;
    }
}

/// Takes a list of weights, a list of `[harmonic, weight]` pairs, or the typed form.
fn harmonics(entry: &Entry) -> Result<String, Problem> {
    let Some(items) = entry.value.as_array() else { return entry.text() };
    let typed = |item: &Value| match item.as_array() {
        Some(pair) if pair.len() == 2 => Some(format!("{}:{}", scalar(pair.get(0)?)?, scalar(pair.get(1)?)?)),
        _ => scalar(item),
    };
    let items: Option<Vec<_>> = items.iter().map(typed).collect();
    Ok(items
        .ok_or_else(|| entry.problem("expected weights such as [1, 0.5] or pairs such as [[1, 1], [3, 0.5]]"))?
        .join(" "))
}

/// Makes a file say `preset`. Comments stay, and so does the spelling of all that is the same.
pub fn revise(bytes: &[u8], preset: &Preset) -> Result<String, Problem> {
    let mut stored = parse(bytes)?.value;
    if write(&stored).as_bytes() == bytes {
        return Ok(write(preset));
    }
    let mut file = Statements::read(bytes, FORMAT)?;
    // New harmonics choose their own wave, which a second pass may have to put back.
    for _ in 0..2 {
        for ((key, old), new) in HEADINGS.iter().zip(stored.headings()).zip(preset.headings()) {
            if old != new {
                file.set(key, &literal(&quote(new))?);
            }
        }
        let (old, new) = (&stored.patch, &preset.patch);
        for param in Param::all().filter(|&p| old.values[p] != new.values[p] || old.text(p) != new.text(p)) {
            let spelt = file.entries().find(|entry| Param::from_id(&entry.id) == Some(param));
            let id = spelt.map_or_else(|| param.id(), |entry| entry.id.clone());
            file.set(&id, &literal(&value(new, param))?);
        }
        match parse(file.text().as_bytes()) {
            Ok(read) if read.value == *preset => return Ok(file.text()),
            Ok(read) => stored = read.value,
            Err(_) => break,
        }
    }
    // The sound matters more than the layout.
    Ok(write(preset))
}

fn literal(text: &str) -> Result<Value, Problem> {
    text.parse().map_err(|error: toml_edit::TomlError| Problem::new(error.message()))
}

/// Writes only what differs from the defaults.
pub fn write(preset: &Preset) -> String {
    let mut text = format!("format = {FORMAT}\n");
    for (key, value) in HEADINGS.iter().zip(preset.headings()) {
        if !value.is_empty() {
            _ = writeln!(text, "{key} = {}", quote(value));
        }
    }
    let patch = &preset.patch;
    let needed = |&param: &Param| {
        let is_wave = matches!(param.kind(), Kind::Text(Text::Wave));
        !patch.is_default(param) || (is_wave && !patch.is_default(Osc::Harmonics.of(param.instance())))
    };
    for section in Section::ALL {
        for (index, param) in section.params().filter(needed).enumerate() {
            if index == 0 {
                _ = writeln!(text, "\n[{}]", section.name());
            }
            _ = writeln!(text, "{} = {}", param.key(), value(patch, param));
        }
    }
    text
}

fn value(patch: &Patch, param: Param) -> String {
    match param.kind() {
        Kind::Number(_) | Kind::Whole(_) => patch.values[param].to_string(),
        Kind::Text(Text::Harmonics) => {
            let harmonics: Harmonics = patch.text(param).parse().unwrap_or_default();
            let pairs: Vec<_> =
                harmonics.iter().map(|(harmonic, weight)| format!("[{harmonic}, {weight:?}]")).collect();
            format!("[{}]", pairs.join(", "))
        }
        Kind::Text(Text::Points) => format!("[{}]", patch.text(param).replace(' ', ", ")),
        _ => quote(&patch.display(param)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::random::Random;

    const PLAIN: &str = "format = 1\nname = \"Café\"\n\n[filter]\nmode = \"lp12\"\ncutoff = 1500.0\nresonance = 0.4\n";

    fn read(bytes: impl AsRef<[u8]>) -> Preset {
        parse(bytes.as_ref()).unwrap().value
    }

    #[test]
    fn any_patch_comes_back_exactly_as_it_was_written() {
        let mut random = Random::new(1);
        for _ in 0..50 {
            let mut preset = Preset { name: "a \"b\" \\ \x1b 🎹\n=".into(), ..Preset::default() };
            for param in Param::all() {
                preset.patch.values[param] = param.kind().at(random.bipolar().abs());
            }
            preset.patch.assign("osc1.harmonics=1:1 7:-0.125 9:1e30").unwrap();
            preset.patch.assign(["osc1.wave=saw", "osc2.wave=..\\x.wav"][random.below(2)]).unwrap();
            for list in ["lfo4.points=1 -0.125 0", "arp.pattern=X.x-x", "effects.order=reverb eq wah"] {
                preset.patch.assign(list).unwrap();
            }
            preset.tags = "piano, felt".into();
            assert_eq!(read(write(&preset)), preset);
        }
    }

    #[test]
    fn a_drive_that_format_1_left_unheard_stays_so_until_it_is_asked_for() {
        let is_old = |text: &str| read(text).patch.values[Filters::LadderDrive] == 1.0;
        let (driven, routed) =
            (format!("{PLAIN}drive = 0.5\n"), "[mod1]\nsource = 'wheel'\ntarget = 'filter.drive'\namount = 1");
        assert!(is_old(&driven) && is_old(&format!("{PLAIN}{routed}")) && is_old(&write(&read(&driven))));
        assert_eq!(read(&driven).patch.values[Filter::Drive], 0.5);
        assert!(
            !is_old(PLAIN) && !is_old(&driven.replace("lp12", "ladder")) && !is_old(&driven.replace("t = 1", "t = 2"))
        );
        assert!(!is_old(&revised(PLAIN, &["filter.drive=0.5"])));
    }

    fn revised(text: &str, assignments: &[&str]) -> String {
        let mut preset = read(text);
        assignments.iter().for_each(|assignment| _ = preset.patch.assign(assignment).unwrap());
        let text = revise(text.as_bytes(), &preset).unwrap();
        assert_eq!(read(&text), preset);
        text
    }

    #[test]
    fn a_revision_touches_only_what_changed() {
        let before = "# Mine\r\nmix.sub=50%\r\namp = { attack = '5ms' } # quick\r\nmix.noise = 0\r\n\r\n[FILTER] # dark\r\n  \
            Cutoff = 1.5kHz   # not more\r\n  Mode   = LP12 # soft\r\n\r\n# Last\r\n[osc1]\r\nharmonics = [\r\n  1, # root\r\n]\r\n";
        assert_eq!(revised(before, &[]), before);
        let after = before
            .replace("1.5kHz", "2000")
            .replace("# soft\r\n", "# soft\r\nresonance = 0.3\r\n")
            .replace("'5ms' }", "'5ms' , release = 2 }")
            .replace("noise = 0\r\n", "noise = 0\r\nmix.raw = \"on\"\r\n")
            + "\r\n[reverb]\r\nmix = 0.25\r\n";
        let edits = ["filter.cutoff=2k", "filter.resonance=30%", "amp.release=2", "mix.raw=on", "reverb.mix=25%"];
        assert_eq!(revised(before, &edits), after);
    }

    #[test]
    fn any_patch_can_be_revised_into_a_file_with_comments() {
        let mut random = Random::new(2);
        let mut text = "# one\nname = A # two\nosc2 = { level = 1 }\n\"amp.attack\" = 1\n[osc1] # three\n".to_owned();
        for round in 0..12 {
            let mut preset = read(&text);
            for param in Param::all().filter(|param| (param.index() + round) % 3 == 0) {
                preset.patch.values[param] = param.kind().at(random.bipolar().abs());
            }
            preset.patch.assign(["osc1.harmonics=1:1 7:-0.125", "osc1.harmonics="][round % 2]).unwrap();
            preset.patch.assign(["osc1.wave=saw", "osc1.wave=harmonics", "osc2.wave=a#b.wav"][round % 3]).unwrap();
            text = revise(text.as_bytes(), &preset).unwrap();
            assert!(read(&text) == preset && text.starts_with("# one\nname = A # two\n"), "{text}");
        }
    }

    #[test]
    fn encodings_and_line_ends_make_no_difference() {
        let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<_>>();
        let marked = format!("\u{feff}{}", PLAIN.replace('\n', "\r\n"));
        for bytes in [
            marked.clone().into_bytes(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(PLAIN, u16::to_le_bytes),
            PLAIN.chars().map(|c| c as u8).collect(),
            PLAIN.replace('\n', "\r").into_bytes(),
        ] {
            assert_eq!(read(bytes), read(PLAIN));
        }
    }

    #[test]
    fn case_units_and_missing_quotes_make_no_difference() {
        assert_eq!(
            read("Name = “Café”\n[FILTER]\nMode = LP12 # soft\nCutoff = 1.5kHz\nresonance = \"40 %\""),
            read(PLAIN)
        );
        assert_eq!(read("name = 'Café'\nfilter = { mode = 'lp12', cutoff = 1500, resonance = 0.4 }"), read(PLAIN));
    }

    #[test]
    fn harmonics_come_as_weights_or_as_pairs() {
        let pairs = read("[osc1]\nharmonics = [[1, 1], [3, 0.5]]");
        assert_eq!(pairs, read("[osc1]\nharmonics = [1, 0, 0.5]"));
        assert_eq!(pairs.patch.text(Osc::Wave), "harmonics");
    }

    #[test]
    fn a_mistake_is_told_with_its_line_and_a_remedy() {
        for (text, expected) in [
            ("[filter]\n\ncutof = 3", "line 3: unknown key \"filter.cutof\"; did you mean \"filter.cutoff\"?"),
            ("[filter]\ncutoff = loud", "line 2: filter.cutoff: expected a frequency"),
            ("[filter]\ncutoff = [1]", "line 2: filter.cutoff: expected one value"),
            ("[filter]\ncutoff = 30\nCUTOFF = 40", "line 3: filter.cutoff: given twice"),
            ("name = 'a'\n[filter\n", "line 2: "),
            ("format = 3\nwarp = 9", "line 1: this is format 3, from a newer keywave"),
            ("", "the file is empty"),
        ] {
            let error = parse(text.as_bytes()).unwrap_err().to_string();
            assert!(error.starts_with(expected), "{error}");
        }
    }

    #[test]
    fn a_value_out_of_range_is_clamped_with_its_line() {
        let parsed = parse(b"[filter]\nresonance = 7").unwrap();
        assert_eq!(parsed.value.patch.values[Filter::Resonance], 1.0);
        assert_eq!(parsed.warnings[0].line, Some(2));
    }
}
