//! What front ends are told. Whatever lasts, they read from the app instead.

use std::collections::VecDeque;
use std::fmt;

use crate::devices::midi::Seen;
use crate::text::count;

/// A front end that falls further behind than this misses the oldest updates.
const KEPT: usize = 4096;

#[derive(Clone, Debug, PartialEq)]
pub enum Update {
    Message(Message),
    /// An instrument, and the share of its samples that are in memory.
    Loading(String, f32),
    /// Another sound is being edited, so a question about the last one has lost its meaning.
    SoundLeft,
    /// The editor has gone to a zone, in this scene.
    ZoneSelected {
        scene: usize,
    },
    /// Presets, waves or devices have come or gone.
    ChoicesChanged,
    /// On any keyboard.
    KeyPlayed(u8),
    /// Only while MIDI is monitored.
    MidiSeen(Seen),
    /// So many pages on.
    ChartTurned(i32),
    Silenced,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Message {
    pub level: Level,
    pub text: String,
    pub advice: Option<Advice>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    /// It changes too quickly to be worth a line of a log.
    Hint,
    /// Only for a log, since a screen shows the same in its own way.
    Log,
    Info,
    Warning,
}

/// What the player can do next. Each front end says how that is done there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Advice {
    UndoMutation,
    UndoRemoval,
    UndoReload,
    RestorePreset,
    SaveSetList,
    OpenSetList,
    SeeNewScene,
    /// So many more than the message names.
    SeeProblems(usize),
    NameBacking,
    TapAlong,
    KeepMoves,
    StopLearning,
    EnlargeBuffer,
}

/// With only the advice that needs no screen.
impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.advice {
            Some(Advice::SeeProblems(more)) => write!(f, "{} (and {} more)", self.text, count(more, "problem")),
            Some(Advice::EnlargeBuffer) => write!(f, "{} (--buffer)", self.text),
            _ => f.write_str(&self.text),
        }
    }
}

/// How many updates one front end has had.
#[derive(Default)]
pub struct Subscription(usize);

/// The latest updates, which each front end reads at its own pace.
#[derive(Default)]
pub(super) struct Journal {
    updates: VecDeque<Update>,
    forgotten: usize,
}

impl Journal {
    pub fn push(&mut self, update: Update) {
        if self.updates.len() == KEPT {
            self.updates.pop_front();
            self.forgotten += 1;
        }
        self.updates.push_back(update);
    }

    pub fn next(&self, Subscription(had): &mut Subscription) -> Option<Update> {
        let index = had.saturating_sub(self.forgotten);
        let update = self.updates.get(index)?;
        *had = self.forgotten + index + 1;
        Some(update.clone())
    }
}
