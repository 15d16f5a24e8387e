//! SFZ: a text file of regions, which take what they lack from the headers above them.

mod curves;
mod opcodes;
mod region;
mod tokens;

use std::collections::{BTreeSet, HashMap};
use std::fmt::Write;

use self::curves::Curves;
use self::opcodes::Opcodes;
use self::tokens::Token;
pub use self::tokens::{Include, TEXT_LIMIT};
use super::{Parsed, Problem};
use crate::engine::samples::{Dialect, Mapping};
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

    /// The instrument, and the path of each of its clips as the file has it, with forward slashes.
    pub fn mapping(&self) -> Result<Parsed<(Mapping, Vec<String>)>, Problem> {
        let (mut unplayed, mut curves) = (BTreeSet::new(), Curves::default());
        let mut mapping = Mapping {
            dialect: Dialect::Sfz,
            regions: Vec::new(),
            controllers: Vec::new(),
            switch: None,
            is_kit: false,
        };
        self.sections().filter(|(name, _)| *name == "curve").for_each(|(_, opcodes)| curves.define(opcodes));

        let (mut control, mut above) = (opcodes::Control::default(), <[Opcodes; 4]>::default());
        let (mut paths, mut clips) = (Vec::new(), HashMap::new());
        for (name, own) in self.sections() {
            let header = Header::named(name);
            match header {
                Header::Control => unplayed.extend(control.take(own, &mut mapping.controllers)),
                Header::Curve => {}
                Header::Other => _ = unplayed.insert(format!("<{}>", excerpt(name))),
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
                        continue;
                    } else if mapping.regions.len() == MOST_REGIONS {
                        return Err(Problem::new(format!("it has more than the limit of {MOST_REGIONS} regions")));
                    }
                    mapping.switch = opcodes.key("sw_default").or(mapping.switch);
                    let (path, mut region) =
                        (opcodes.text("sample").unwrap_or_default(), region::read(&mut opcodes, &mut curves));
                    unplayed.extend(opcodes.unplayed());
                    // One that is silent, or that no key plays, needs no sample.
                    region.clip = if path.is_empty() || &*path == "*silence" || region.keys.is_empty() {
                        usize::MAX
                    } else {
                        *clips.entry(path.clone()).or_insert_with(|| {
                            paths.push(path.to_string());
                            paths.len() - 1
                        })
                    };
                    mapping.regions.push(region);
                }
            }
        }
        let mut warnings = Vec::from_iter((!unplayed.is_empty()).then(|| passed_over(&unplayed)));
        warnings.extend(paths.is_empty().then(|| Problem::new("it has no region with a sample, so it is silent")));
        Ok(Parsed { value: (mapping, paths), warnings })
    }

    /// One file that says the same, with each sample's path as `rename` gives it.
    pub fn write(&self, mut rename: impl FnMut(&str) -> Option<String>) -> String {
        let (mut text, mut control) = (String::new(), opcodes::Control::default());
        for (header, opcodes) in self.sections() {
            if header == "control" {
                control.take(opcodes.clone(), &mut Vec::new());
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

fn passed_over(names: &BTreeSet<String>) -> Problem {
    let more =
        names.len().checked_sub(MOST_NAMED + 1).map(|more| format!(" and {} more", more + 1)).unwrap_or_default();
    let list = Vec::from_iter(names.iter().take(MOST_NAMED).map(String::as_str)).join(", ");
    Problem::new(format!("it plays without {}: {list}{more}", count(names.len(), "opcode")))
}
