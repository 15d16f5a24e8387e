//! How a scene chooses a sound on another instrument.

use std::fmt;

use crate::formats::programs::NUMBERS;

/// Instruments differ in which halves of bank select they want, so each can be left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ProgramSelect {
    /// CC0 and CC32.
    pub bank: [Option<u8>; 2],
    pub program: u8,
}

impl ProgramSelect {
    /// `CC0/CC32/PROGRAM` with `-` for a half that is not sent, or one number with 128 programs to each CC0.
    pub fn parse(text: &str) -> Option<Self> {
        let byte = |text: &str| text.parse::<u8>().ok().filter(|&byte| byte < 128);
        let half = |text: &str| if text == "-" { Some(None) } else { byte(text).map(Some) };
        match Vec::from_iter(text.split('/').map(str::trim))[..] {
            [number] => {
                let number = number.parse::<usize>().ok().filter(|&number| number < NUMBERS)?;
                Some(Self { bank: [Some((number / 128) as u8), None], program: (number % 128) as u8 })
            }
            [coarse, fine, program] => Some(Self { bank: [half(coarse)?, half(fine)?], program: byte(program)? }),
            _ => None,
        }
    }

    /// The one number that stands for it, if it sends CC0 alone.
    pub fn number(self) -> Option<usize> {
        let [Some(bank), None] = self.bank else { return None };
        Some(128 * usize::from(bank) + usize::from(self.program))
    }
}

impl fmt::Display for ProgramSelect {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let [coarse, fine] = self.bank.map(|half| half.map_or("-".into(), |half| half.to_string()));
        match self.number() {
            Some(number) => write!(f, "{number}"),
            None => write!(f, "{coarse}/{fine}/{}", self.program),
        }
    }
}
