//! Tunings by name or by file: the built-in ones, and the user's Scala and `.tun` files.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail};

use super::temperaments::{self, TEMPERAMENTS};
use super::{Folder, files};
use crate::engine::Tuning;
use crate::formats::{TEXT_LIMIT, scala, tun};

pub const SCALES: [&str; 2] = ["scl", "tun"];
pub const KEYMAPS: [&str; 1] = ["kbm"];

/// The user's files with these extensions, each called by its path within `tunings/`.
pub fn own(folder: &Folder, extensions: &[&str]) -> Vec<String> {
    files::list(&folder.tunings(), extensions).iter().map(|path| name(folder, path)).collect()
}

/// What the settings call a file.
pub fn name(folder: &Folder, path: &Path) -> String {
    match path.strip_prefix(folder.tunings()) {
        Ok(within) => within.to_string_lossy().replace('\\', "/"),
        Err(_) => std::path::absolute(path).as_deref().unwrap_or(path).to_string_lossy().into_owned(),
    }
}

/// What the screen calls a tuning or a map.
pub fn title(name: &str) -> String {
    files::stem(name.as_ref())
}

#[derive(Clone)]
pub enum Source {
    Builtin(&'static temperaments::Temperament),
    File(PathBuf),
}

impl Source {
    /// From the settings: a built-in name, a file in `tunings/`, or a full path.
    pub fn named(folder: &Folder, name: &str) -> Self {
        let builtin = TEMPERAMENTS.iter().find(|temperament| temperament.name.eq_ignore_ascii_case(name));
        builtin.map_or_else(|| Self::File(folder.tunings().join(name)), Self::Builtin)
    }

    /// From the command line, where a file in the current folder comes first.
    pub fn given(folder: &Folder, path: &Path) -> Self {
        match Self::named(folder, &path.to_string_lossy()) {
            Self::File(own) if !own.exists() => Self::File(path.to_owned()),
            _ if path.is_file() => Self::File(path.to_owned()),
            named => named,
        }
    }

    pub fn name(&self, folder: &Folder) -> String {
        match self {
            Self::Builtin(temperament) => temperament.name.into(),
            Self::File(path) => name(folder, path),
        }
    }
}

/// The tuning that the settings name, before the A4 reference is applied.
pub fn named(folder: &Folder, tuning: Option<&str>, keymap: Option<&str>) -> Result<Tuning> {
    let keymap = keymap.map(|name| folder.tunings().join(name));
    load(tuning.map(|name| Source::named(folder, name)), keymap.as_deref())
}

pub fn load(source: Option<Source>, keymap: Option<&Path>) -> Result<Tuning> {
    let scale = match source {
        None if keymap.is_none() => return Ok(Tuning::default()),
        None => scala::Scale::default(),
        Some(Source::Builtin(_)) if keymap.is_some() => bail!("a keymap is for Scala scales, not for built-in tunings"),
        Some(Source::Builtin(temperament)) => return Ok(temperament.tuning()),
        Some(Source::File(path)) => {
            let (bytes, named) = (files::read(&path, TEXT_LIMIT)?, |problem| anyhow!(files::describe(&path, &problem)));
            match scala::parse_scale(&bytes) {
                Err(_) if tun::recognises(&bytes) || files::has_extension(&path, &["tun"]) => match keymap {
                    Some(_) => bail!("--keymap is for Scala scales; a .tun file gives every key its pitch"),
                    None => return tun::parse(&bytes).map_err(named),
                },
                scale => scale.map_err(named)?,
            }
        }
    };
    match keymap {
        Some(path) => files::load(path, TEXT_LIMIT, |bytes| scala::tuning(&scale, &scala::parse_keymap(bytes)?)),
        None => scala::tuning(&scale, &scala::Keymap::default()).map_err(|problem| anyhow!(problem)),
    }
}

/// Copies a file into `tunings/`, unless it or its twin is there already, and returns its name.
pub fn import(folder: &Folder, path: &Path, extensions: &[&str]) -> Result<String> {
    let bytes = files::read(path, TEXT_LIMIT)?;
    let is_twin = |own: &&PathBuf| {
        files::stem(own).starts_with(&files::stem(path)) && files::read(own, TEXT_LIMIT).is_ok_and(|own| own == bytes)
    };
    if let Some(twin) = files::list(&folder.tunings(), extensions).iter().find(is_twin) {
        return Ok(name(folder, twin));
    }
    let extension = extensions.iter().find(|known| files::has_extension(path, &[known])).unwrap_or(&extensions[0]);
    Ok(name(folder, &files::create(&folder.tunings(), &files::stem(path), extension, &bytes)?))
}
