//! Who tells of a release, and what is told.

use crate::devices::keys::layout::Position;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ReleaseSource {
    Terminal,
    System,
    Window,
    #[default]
    Timing,
}

/// What the terminal has said about reporting releases.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum ReleaseSupport {
    #[default]
    None,
    Made,
    Kept,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    /// `guessed` says that the release will be a guess.
    Down {
        position: Position,
        guessed: bool,
    },
    Up(Position),
}

impl ReleaseSource {
    pub fn name(self) -> &'static str {
        match self {
            Self::Terminal => "terminal",
            Self::System => "system",
            Self::Window => "window",
            Self::Timing => "timing",
        }
    }
}
