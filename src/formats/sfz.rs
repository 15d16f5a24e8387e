//! SFZ: a text file of regions, which take what they lack from the headers above them.

pub mod built_in;
mod curves;
mod flex;
mod legend;
mod opcodes;
mod region;
mod targets;
mod tokens;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fmt::Write;

use self::curves::Curves;
use self::legend::Legend;
use self::opcodes::{Control, Opcodes, label, number};
use self::tokens::Token;
pub use self::tokens::{Include, TEXT_LIMIT};
use super::{Parsed, Problem};
use crate::engine::samples::{Label, Mapping};
use crate::text::{count, excerpt};

pub const MOST_REGIONS: usize = 100_000;
/// Of one region, with those that it inherits.
const MOST_OPCODES: usize = 1000;
const MOST_NAMED: usize = 30;

/// The text of a file with its includes and defines worked out.
pub struct Sfz(Vec<Token>);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Header {
    Global,
    Master,
    Group,
    Region,
    Control,
    Curve,
    Other,
}

impl Sfz {
    pub fn read(bytes: &[u8], include: &mut Include) -> Result<Self, Problem> {
        tokens::read(bytes, include).map(Self)
    }

    pub fn has_programs(&self) -> bool {
        self.0.iter().any(|token| matches!(token, Token::Opcode(name, _) if name == "loprog" || name == "hiprog"))
    }

    /// The instruments that `loprog` and `hiprog` choose between, if they do.
    pub fn programs(&self) -> Result<Vec<Label>, Problem> {
        let mut programs = BTreeMap::new();
        if self.has_programs() {
            self.each_region(|opcodes| {
                let first = *programs_of(&opcodes).start();
                let own = ["master_label", "group_label"].iter().find_map(|name| opcodes.peek(name));
                programs.entry(first).or_insert_with(|| label(first, own.unwrap_or_default()));
            })?;
        }
        Ok(programs.into_values().collect())
    }

    /// The instrument of one program, or else all at once. With it comes the path of each of its clips as the file
    /// has it, with forward slashes.
    pub fn mapping(&self, program: Option<u8>) -> Result<Parsed<(Mapping, Vec<String>)>, Problem> {
        let (mut unplayed, mut curves, mut legend) = (BTreeSet::new(), Curves::default(), Legend::default());
        let (mut mapping, mut paths, mut clips) = (Mapping::default(), Vec::new(), HashMap::new());
        self.sections().filter(|(name, _)| *name == "curve").for_each(|(_, opcodes)| curves.define(opcodes));
        let control = self.each_region(|mut opcodes| {
            if program.is_some_and(|program| !programs_of(&opcodes).contains(&program)) {
                return;
            }
            mapping.switch = opcodes.key("sw_default").or(mapping.switch);
            let [path, switch_label, ..] = ["sample", "sw_label", "loprog", "hiprog"].map(|name| opcodes.text(name));
            let (path, mut region) = (path.unwrap_or_default(), region::read(&mut opcodes, &mut curves));
            unplayed.extend(opcodes.unplayed());
            if built_in::is_noise(&path) {
                region::make_noise(&mut region, &mut curves, built_in::NOISE_FRAMES);
            }
            // One that is silent, or that nothing plays, needs no sample.
            region.clip =
                if path.is_empty() || &*path == "*silence" || (region.keys.is_empty() && region.cues.is_empty()) {
                    usize::MAX
                } else {
                    *clips.entry(path.clone()).or_insert_with(|| {
                        paths.push(path.to_string());
                        paths.len() - 1
                    })
                };
            legend.note(&region, &path, switch_label.as_deref());
            mapping.regions.push(region);
        })?;
        let strange = self.sections().filter(|(name, _)| Header::named(name) == Header::Other);
        unplayed.extend(strange.map(|(name, _)| format!("<{}>", excerpt(name))));
        legend.complete(&mut mapping, control);
        let mut warnings = Vec::from_iter((!unplayed.is_empty()).then(|| passed_over(&unplayed)));
        warnings.extend(paths.is_empty().then(|| Problem::new("it has no region with a sample, so it is silent")));
        Ok(Parsed { value: (mapping, paths), warnings })
    }

    /// Hands over each region's opcodes, with those that it inherits.
    fn each_region(&self, mut take: impl FnMut(Opcodes)) -> Result<Control, Problem> {
        let (mut control, mut above, mut regions) = (Control::default(), <[Opcodes; 4]>::default(), 0);
        for (name, own) in self.sections() {
            let header = Header::named(name);
            match header {
                Header::Control => control.take(own),
                Header::Curve | Header::Other => {}
                _ => {
                    let level = header as usize;
                    let mut opcodes =
                        level.checked_sub(1).map_or_else(Opcodes::default, |parent| above[parent].clone());
                    own.for_each(|(name, value)| opcodes.set(name, value, &control));
                    if opcodes.len() > MOST_OPCODES {
                        return Err(Problem::new(format!(
                            "a region has more than the limit of {MOST_OPCODES} opcodes"
                        )));
                    } else if header != Header::Region {
                        above[level..].fill(opcodes);
                    } else if regions == MOST_REGIONS {
                        return Err(Problem::new(format!("it has more than the limit of {MOST_REGIONS} regions")));
                    } else {
                        regions += 1;
                        take(opcodes);
                    }
                }
            }
        }
        Ok(control)
    }

    /// One file that says the same, with each sample's path as `rename` gives it.
    pub fn write(&self, mut rename: impl FnMut(&str) -> Option<String>) -> String {
        let (mut text, mut control) = (String::new(), Control::default());
        for (header, opcodes) in self.sections() {
            if header == "control" {
                control.take(opcodes.clone());
            }
            _ = write!(text, "<{header}>");
            for (name, value) in opcodes.filter(|(name, _)| *name != "default_path") {
                let renamed = (name == "sample").then(|| rename(&control.path(value))).flatten();
                _ = write!(text, " {name}={}", renamed.as_deref().unwrap_or(value));
            }
            text.push('\n');
        }
        text
    }

    /// Each header with its opcodes. Those before the first count as a group.
    fn sections(&self) -> impl Iterator<Item = (&str, impl Iterator<Item = (&str, &str)> + Clone)> {
        self.0.chunk_by(|_, next| matches!(next, Token::Opcode(..))).map(|tokens| {
            let opcodes = tokens.iter().filter_map(|token| match token {
                Token::Opcode(name, value) => Some((name.as_str(), value.as_str())),
                Token::Header(_) => None,
            });
            (if let Token::Header(name) = &tokens[0] { name.as_str() } else { "group" }, opcodes)
        })
    }
}

impl Header {
    fn named(name: &str) -> Self {
        match name {
            "global" => Self::Global,
            "master" => Self::Master,
            "group" => Self::Group,
            "region" => Self::Region,
            "control" => Self::Control,
            "curve" => Self::Curve,
            _ => Self::Other,
        }
    }
}

fn programs_of(opcodes: &Opcodes) -> std::ops::RangeInclusive<u8> {
    let [low, high] = [("loprog", 0.0), ("hiprog", 127.0)]
        .map(|(name, usual)| opcodes.peek(name).and_then(number).unwrap_or(usual).clamp(0.0, 127.0) as u8);
    low..=high
}

fn passed_over(names: &BTreeSet<String>) -> Problem {
    let more =
        names.len().checked_sub(MOST_NAMED + 1).map(|more| format!(" and {} more", more + 1)).unwrap_or_default();
    let list = Vec::from_iter(names.iter().take(MOST_NAMED).map(String::as_str)).join(", ");
    Problem::new(format!("it plays without {}: {list}{more}", count(names.len(), "opcode")))
}
