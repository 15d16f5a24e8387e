//! Bytes to values and back. Nothing here touches a file.

pub mod archive;
pub mod audio;
pub mod chart;
mod document;
mod encoding;
mod foreign;
pub mod mappings;
pub mod midi_file;
pub mod preset;
pub mod programs;
pub mod resume;
pub mod riff;
pub mod sample;
pub mod scala;
pub mod set_list;
pub mod settings;
pub mod sfz;
pub mod soundfont;
pub mod stage;
mod statements;
pub mod theme;
pub mod track;
pub mod tun;
pub mod wav;
pub mod wavetable;

use std::fmt;

pub use encoding::decode;

/// The most that a preset, a theme, a tuning or the settings may weigh.
pub const TEXT_LIMIT: u64 = 1 << 20;

/// Something wrong with a file: an error, or a warning beside a result.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct Problem {
    pub line: Option<usize>,
    pub message: String,
}

impl Problem {
    fn new(message: impl Into<String>) -> Self {
        Self { line: None, message: message.into() }
    }

    fn at(line: usize, message: impl fmt::Display) -> Self {
        Self { line: Some(line), message: message.to_string() }
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.line {
            Some(line) => write!(f, "line {line}: {}", self.message),
            None => f.write_str(&self.message),
        }
    }
}

/// A value, and what had to be put right to get it.
#[derive(Debug)]
pub struct Parsed<T> {
    pub value: T,
    pub warnings: Vec<Problem>,
}

#[cfg(test)]
mod mutation_tests;
