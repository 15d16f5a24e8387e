//! MIDI program numbers. A preset gets one once, by its name, and keeps it.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use anyhow::{Result, bail, ensure};

use super::entry::Entry;
use super::{Folder, files};
use crate::formats::TEXT_LIMIT;
use crate::formats::programs::{self, NUMBERS};

/// The factory presets, one on each line. This list can only grow at its end.
const FACTORY: &str = include_str!("../../presets/programs.txt");
/// Those on the first lines have their line's number, from 0.
const FIRST_BLOCK: usize = 149;
/// Later ones count from the start of this range, in which a user's preset gets a number only by choice.
const SECOND_BLOCK: Range<usize> = 1024..2048;
/// Folders have stored other numbers for all factory presets but so many, and those stay.
const NEVER_STORED: usize = 84;

fn factory_numbers() -> impl Iterator<Item = (usize, &'static str)> {
    (0..FIRST_BLOCK).chain(SECOND_BLOCK).zip(FACTORY.lines())
}

fn is_factory(name: &str) -> bool {
    FACTORY.lines().any(|factory| factory == name)
}

#[derive(Clone, Debug, PartialEq)]
pub struct Programs {
    /// What the folder has stored. That of a deleted preset stays, for when it is brought back.
    stored: BTreeMap<usize, String>,
    /// Those and the factory's.
    names: BTreeMap<usize, String>,
    numbers: HashMap<String, usize>,
}

impl Default for Programs {
    fn default() -> Self {
        Self::new(BTreeMap::new())
    }
}

impl Programs {
    fn new(mut stored: BTreeMap<usize, String>) -> Self {
        let (mut names, mut numbers) = (BTreeMap::new(), HashMap::new());
        let mut claim = |number: usize, name: &str| {
            let is_free = !names.contains_key(&number) && !numbers.contains_key(name);
            names.extend(is_free.then(|| (number, name.to_owned())));
            numbers.extend(is_free.then(|| (name.to_owned(), number)));
            is_free
        };
        factory_numbers().take(NEVER_STORED).for_each(|(number, name)| _ = claim(number, name));
        stored.retain(|&number, name| claim(number, name));
        factory_numbers().skip(NEVER_STORED).for_each(|(number, name)| _ = claim(number, name));
        Self { stored, names, numbers }
    }

    pub fn number(&self, name: &str) -> Option<usize> {
        self.numbers.get(name).copied()
    }

    pub fn name(&self, number: usize) -> Option<&str> {
        self.names.get(&number).map(String::as_str)
    }

    pub fn has_bank(&self, bank: usize) -> bool {
        self.names.range(128 * bank..128 * (bank + 1)).next().is_some()
    }

    fn put(&mut self, name: &str, number: usize) {
        let mut names = std::mem::take(&mut self.stored);
        names.retain(|_, other| other != name);
        names.insert(number, name.into());
        *self = Self::new(names);
    }

    fn number_the_rest(&mut self, entries: &[Entry]) {
        let free =
            (FIRST_BLOCK..NUMBERS).filter(|number| !self.names.contains_key(number) && !SECOND_BLOCK.contains(number));
        let new = entries.iter().filter(|entry| self.number(&entry.name).is_none()).map(|entry| entry.name.clone());
        *self = Self::new(self.stored.clone().into_iter().chain(free.zip(new)).collect());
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
    files::replace(&folder.programs(), programs::write(&programs.stored).as_bytes())?;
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
    ensure!(!is_factory(name), "\"{name}\" keeps its number; save it under another name to give it one");
    ensure!(
        (FIRST_BLOCK..NUMBERS).contains(&number),
        "expected a number from {FIRST_BLOCK} to {}; those below are the factory's",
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
    match read(folder)?.number(old).filter(|_| !is_factory(old) && !is_factory(new)) {
        Some(number) => update(folder, |programs| {
            programs.put(new, number);
            Ok(())
        })
        .map(drop),
        None => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::library::{catalog, factory};

    fn numbers_with(stored: &str) -> [Option<usize>; 4] {
        let root = tempfile::TempDir::new().unwrap();
        let folder = Folder::at(root.path());
        files::replace(&folder.presets().join("Aaa.toml"), b"category = 'piano'").unwrap();
        if !stored.is_empty() {
            files::replace(&folder.programs(), format!("format = 1\n[programs]\n{stored}").as_bytes()).unwrap();
        }
        let programs = of(&folder, &catalog::scan(&folder).entries, &mut Vec::new());
        ["Aurora", "Felt Upright", "Grand Piano", "Aaa"].map(|name| programs.number(name))
    }

    #[test]
    fn every_factory_preset_has_a_number_that_no_preset_of_the_users_moves() {
        assert!(factory::presets().iter().all(|entry| Programs::default().number(&entry.name).is_some()));
        assert_eq!(numbers_with(""), [0, 86, 87, 149].map(Some));
    }

    #[test]
    fn numbers_that_a_folder_has_stored_stay() {
        assert_eq!(numbers_with("84 = 'Aaa'\n87 = 'Felt Upright'\n88 = 'Grand Piano'"), [0, 87, 88, 84].map(Some));
    }

    #[test]
    fn the_factorys_second_block_is_passed_over() {
        let taken = String::from_iter((149..1024).map(|number| format!("{number} = 'Old {number}'\n")));
        assert_eq!(numbers_with(&taken)[3], Some(2048));
    }
}
