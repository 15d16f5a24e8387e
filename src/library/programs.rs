//! MIDI program numbers. A preset gets one once, by its name, and keeps it.

use std::collections::{BTreeMap, HashMap};

use anyhow::{Result, bail, ensure};

use super::entry::Entry;
use super::{Folder, files};
use crate::formats::TEXT_LIMIT;
use crate::formats::programs::{self, NUMBERS};

/// The first factory presets, one on each line from 0. This list can never change.
const FIXED: &str = include_str!("../../presets/programs.txt");

#[derive(Clone, Debug, PartialEq)]
pub struct Programs {
    /// The user's own. That of a deleted preset stays, for when it is brought back.
    names: BTreeMap<usize, String>,
    numbers: HashMap<String, usize>,
}

impl Default for Programs {
    fn default() -> Self {
        Self::new(BTreeMap::new())
    }
}

impl Programs {
    fn new(mut names: BTreeMap<usize, String>) -> Self {
        let mut numbers: HashMap<_, _> = FIXED.lines().map(String::from).zip(0..).collect();
        let fixed = numbers.len();
        names.retain(|&number, name| number >= fixed && *numbers.entry(name.clone()).or_insert(number) == number);
        Self { names, numbers }
    }

    pub fn number(&self, name: &str) -> Option<usize> {
        self.numbers.get(name).copied()
    }

    pub fn name(&self, number: usize) -> Option<&str> {
        FIXED.lines().nth(number).or_else(|| self.names.get(&number).map(String::as_str))
    }

    pub fn has_bank(&self, bank: usize) -> bool {
        bank == 0 || self.names.range(128 * bank..128 * (bank + 1)).next().is_some()
    }

    fn put(&mut self, name: &str, number: usize) {
        let mut names = std::mem::take(&mut self.names);
        names.retain(|_, other| other != name);
        names.insert(number, name.into());
        *self = Self::new(names);
    }

    fn number_the_rest(&mut self, entries: &[Entry]) {
        let free = (FIXED.lines().count()..NUMBERS).filter(|number| !self.names.contains_key(number));
        let new = entries.iter().filter(|entry| self.number(&entry.name).is_none()).map(|entry| entry.name.clone());
        *self = Self::new(self.names.clone().into_iter().chain(free.zip(new)).collect());
    }
}

fn read(folder: &Folder) -> Result<Programs> {
    let path = folder.programs();
    if path.exists() {
        files::load(&path, TEXT_LIMIT, programs::parse).map(Programs::new)
    } else {
        Ok(Programs::default())
    }
}

/// Another running keywave may be at it too, so the file is read anew under the lock.
fn update(folder: &Folder, change: impl FnOnce(&mut Programs) -> Result<()>) -> Result<Programs> {
    let _lock = folder.lock()?;
    let mut programs = read(folder)?;
    change(&mut programs)?;
    files::replace(&folder.programs(), programs::write(&programs.names).as_bytes())?;
    Ok(programs)
}

/// With a number for each of the entries. If those cannot be stored, they hold for this run.
pub fn of(folder: &Folder, entries: &[Entry], warnings: &mut Vec<String>) -> Programs {
    let stored = read(folder);
    let mut programs = stored.as_ref().ok().cloned().unwrap_or_default();
    let outcome = match stored {
        Ok(stored) if entries.iter().all(|entry| stored.number(&entry.name).is_some()) => return stored,
        _ => update(folder, |programs| {
            programs.number_the_rest(entries);
            Ok(())
        }),
    };
    outcome.unwrap_or_else(|error| {
        warnings.push(format!("program numbers may move: {error:#}"));
        programs.number_the_rest(entries);
        programs
    })
}

/// Gives a preset a number that no other of the entries has.
pub fn renumber(folder: &Folder, entries: &[Entry], name: &str, number: usize) -> Result<Programs> {
    let fixed = FIXED.lines().count();
    ensure!(
        FIXED.lines().all(|factory| factory != name),
        "\"{name}\" keeps its number; save it under another name to give it one"
    );
    ensure!(
        (fixed..NUMBERS).contains(&number),
        "expected a number from {fixed} to {}; those below are the factory's",
        NUMBERS - 1
    );
    update(folder, |programs| match programs.name(number) {
        Some(other) if other != name && entries.iter().any(|entry| entry.name == other) => {
            bail!("\"{other}\" has that number")
        }
        _ => {
            programs.put(name, number);
            Ok(())
        }
    })
}

pub(super) fn follow_rename(folder: &Folder, old: &str, new: &str) -> Result<()> {
    match read(folder)?.number(old).filter(|&number| number >= FIXED.lines().count()) {
        Some(number) => update(folder, |programs| {
            programs.put(new, number);
            Ok(())
        })
        .map(drop),
        None => Ok(()),
    }
}
