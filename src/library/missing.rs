//! Something that a set list names, and that cannot be loaded.

use std::collections::HashSet;
use std::fmt;

#[derive(Clone, Debug, PartialEq)]
pub struct Missing {
    pub owner: Owner,
    pub is_backing: bool,
    pub why: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Owner {
    List,
    Song(usize),
    Scene(usize),
}

impl Missing {
    pub fn in_scene(scene: usize, why: String) -> Self {
        Self { owner: Owner::Scene(scene), is_backing: false, why }
    }

    /// Of those with one cause, only the first.
    pub fn distinct(all: &[Self]) -> impl Iterator<Item = &Self> {
        let mut causes = HashSet::new();
        all.iter().filter(move |missing| causes.insert(&missing.why))
    }
}

impl fmt::Display for Missing {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.owner {
            Owner::List => f.write_str(&self.why),
            Owner::Song(song) => write!(f, "song {}: {}", song + 1, self.why),
            Owner::Scene(scene) => write!(f, "scene {}: {}", scene + 1, self.why),
        }
    }
}
