//! Finds and loads the wavetable that a patch names.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Weak};

use anyhow::{Result, anyhow};

use super::Folder;
use super::files::{self, Stamp};
use crate::dsp::builtin::{BUILTINS, Builtin};
use crate::dsp::wavetable::Wavetable;
use crate::formats::wavetable::{self, FILE_LIMIT};
use crate::patch::{HARMONICS_WAVE, Harmonics, Osc, Patch};
use crate::text::{excerpt, suggestion};

/// Stored presets name these files by their stems, so no other kind may take a name from them.
const FIRST_CHOICE: [&str; 2] = ["wav", "wt"];
const SECOND_CHOICE: [&str; 5] = ["flac", "aif", "aiff", "aifc", "vitaltable"];

pub fn has_table_extension(path: &Path) -> bool {
    files::has_extension(path, &FIRST_CHOICE) || files::has_extension(path, &SECOND_CHOICE)
}

fn builtin(name: &str) -> Option<&'static Builtin> {
    BUILTINS.iter().find(|builtin| builtin.name.eq_ignore_ascii_case(name))
}

/// The user's tables. Each is called after its file, with the extension only where it must be.
pub fn own(folder: &Folder) -> Vec<(String, PathBuf)> {
    let root = folder.wavetables();
    let mut taken: HashSet<_> =
        BUILTINS.iter().map(|builtin| builtin.name).chain([HARMONICS_WAVE]).map(String::from).collect();
    let name = |path: PathBuf| {
        let long = || path.strip_prefix(&root).unwrap_or(&path).to_string_lossy().replace('\\', "/");
        let stem = files::stem(&path);
        (if taken.insert(stem.to_lowercase()) { stem } else { long() }, path)
    };
    // Files nearer the top keep the short names, whatever is dropped into subfolders later.
    let list = |extensions: &[&str]| {
        let mut paths = files::list(&root, extensions);
        paths.sort_by_key(|path| path.components().count());
        paths
    };
    list(&FIRST_CHOICE).into_iter().chain(list(&SECOND_CHOICE)).map(name).collect()
}

/// Every name that can be chosen on screen.
pub fn names(folder: &Folder) -> Vec<String> {
    BUILTINS
        .iter()
        .map(|builtin| builtin.name.to_owned())
        .chain(own(folder).into_iter().map(|(name, _)| name))
        .collect()
}

fn is_path(folder: &Folder, wave: &str) -> bool {
    // A converted file is often called like `bass.aif.wav`, which makes `bass.aif` its name.
    let is_stem = || own(folder).iter().any(|(_, path)| files::stem(path).to_lowercase() == wave.to_lowercase());
    files::has_extension(wave.as_ref(), &FIRST_CHOICE)
        || wave.contains(['/', '\\'])
        || (has_table_extension(wave.as_ref()) && !is_stem())
}

/// The file of a wave that is not built in.
fn locate(folder: &Folder, wave: &str, base: Option<&Path>) -> Option<PathBuf> {
    let base = base.map_or_else(|| folder.presets(), Path::to_owned);
    // A preset from Windows has backslashes in its paths.
    let paths = [base.join(wave), base.join(wave.replace('\\', "/")), folder.wavetables().join(wave)];
    let mut existing = paths.into_iter().filter(|path| path.exists());
    let by_path = is_path(folder, wave).then(|| existing.next()).flatten();
    by_path
        .or_else(|| {
            let own = own(folder);
            let exact = own.iter().find(|(name, _)| name == wave);
            exact
                .or_else(|| own.iter().find(|(name, _)| name.to_lowercase() == wave.to_lowercase()))
                .map(|(_, path)| path.clone())
        })
        // A file of any other kind is opened too, to say what it is.
        .or_else(|| existing.find(|path| path.extension().is_some() && path.is_file()))
}

/// Refuses a file that is newly given by its path and is no table. The library's own are taken as they are.
pub fn vet(folder: &Folder, wave: &str, base: &Path) -> Result<()> {
    let is_own = |path: &Path| {
        let real = |path: &Path| std::fs::canonicalize(path).ok();
        own(folder).iter().any(|(_, own)| real(own) == real(path))
    };
    match file(folder, wave, Some(base)).filter(|path| path.is_file() && !is_own(path)) {
        Some(path) => files::load(&path, FILE_LIMIT, |bytes| wavetable::parse(bytes, None)).map(drop),
        None => Ok(()),
    }
}

/// Whether a wave needs no file.
pub fn is_built_in(wave: &str) -> bool {
    builtin(wave).is_some() || wave.eq_ignore_ascii_case(HARMONICS_WAVE)
}

/// The file that a wave's name or path leads to, unless the wave needs none.
pub fn file(folder: &Folder, wave: &str, base: Option<&Path>) -> Option<PathBuf> {
    (!is_built_in(wave)).then(|| locate(folder, wave, base))?
}

/// Makes a path that is relative to `base` hold from anywhere. Names are left as they are.
pub fn anchor(folder: &Folder, wave: &str, base: &Path) -> String {
    let in_library = !base.join(wave).exists() && folder.wavetables().join(wave).exists();
    if is_path(folder, wave) && !in_library { base.join(wave).to_string_lossy().into_owned() } else { wave.to_owned() }
}

#[derive(PartialEq, Eq, Hash)]
enum Origin {
    Builtin(&'static str),
    Harmonics(String),
    File(PathBuf, Stamp),
}

/// Shares the tables that are in use, and keeps none that are not.
#[derive(Default)]
pub struct Waves(HashMap<Origin, Weak<Wavetable>>);

impl Waves {
    /// The table of one oscillator. Paths are relative to `base`.
    pub fn load(&mut self, folder: &Folder, patch: &Patch, osc: usize, base: Option<&Path>) -> Result<Arc<Wavetable>> {
        let wave = patch.text(Osc::Wave.of(osc));
        if let Some(builtin) = builtin(wave) {
            return self.shared(Origin::Builtin(builtin.name), || Ok((builtin.build)()));
        }
        if wave.eq_ignore_ascii_case(HARMONICS_WAVE) {
            let list = patch.text(Osc::Harmonics.of(osc));
            return self.shared(Origin::Harmonics(list.to_owned()), || {
                Ok(list.parse::<Harmonics>().unwrap_or_default().table())
            });
        }
        let path = locate(folder, wave, base).ok_or_else(|| {
            let shown = if is_path(folder, wave) { wave.to_owned() } else { excerpt(wave) };
            anyhow!(
                "{}: the wavetable \"{shown}\" is missing{}",
                Osc::Wave.of(osc).id(),
                suggestion(wave, names(folder))
            )
        })?;
        let load = || Ok(files::load(&path, FILE_LIMIT, wavetable::parse_stored)?.into_table());
        self.shared(Origin::File(path.clone(), files::stamp(&path)), load)
    }

    /// What plays in place of a missing table.
    pub fn fallback(&mut self, folder: &Folder) -> Arc<Wavetable> {
        self.load(folder, &Patch::default(), 0, None).expect("the default wave is built in")
    }

    fn shared(&mut self, origin: Origin, build: impl FnOnce() -> Result<Wavetable>) -> Result<Arc<Wavetable>> {
        if let Some(table) = self.0.get(&origin).and_then(Weak::upgrade) {
            return Ok(table);
        }
        let table = Arc::new(build()?);
        self.0.retain(|_, table| table.strong_count() > 0);
        self.0.insert(origin, Arc::downgrade(&table));
        Ok(table)
    }
}
