//! A set list with every preset, table, sample, backing file, chart and tuning that it uses, in one zip archive.
//!
//! Inside, everything is a file that is found by its path. So it sounds the same on another machine,
//! whatever is called what there.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::BufReader;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};

use super::entry::Entry;
use super::names::file_stem;
use super::samples::sfz;
use super::scenes::Resolver;
use super::set_lists::{self, FILES, Stored};
use super::sounds::Sounds;
use super::tunings::Source;
use super::{Folder, catalog, files, fonts, waves};
use crate::formats::TEXT_LIMIT;
use crate::formats::archive::{self, Archive};
use crate::formats::preset::{self, Preset};
use crate::formats::set_list::{self, SetList};
use crate::formats::wavetable::FILE_LIMIT;
use crate::patch::{Kind, Param, Text};

pub const EXTENSION: &str = "keywave";
const LIST: &str = "set-list.toml";
/// Of all files together, unpacked.
const LIMIT: u64 = 2 << 30;

/// Also returns how many files it has besides the list. `tuning` is for a list that has none of its own.
pub fn export(folder: &Folder, stored: &Stored, tuning: [Option<String>; 2]) -> Result<(Vec<u8>, usize)> {
    let (catalog, mut list) = (catalog::scan(folder), stored.list.clone());
    let resolver = Resolver { folder, catalog: &catalog, base: stored.base() };
    let mut packer = Packer { folder, sounds: Sounds::new(folder), files: Vec::new() };
    for (number, scene) in (1..).zip(list.scenes_mut()) {
        for zone in &mut scene.zones {
            let mut pack = || {
                let entry = resolver.entry(&zone.preset)?;
                let patch = resolver.patch(zone, &entry);
                for (&param, typed) in &mut zone.set {
                    if let Some(name) = packer.source(param, patch.text(param), entry.base())? {
                        *typed = format!("{FILES}/{name}");
                    }
                }
                packer.preset(&entry, true)
            };
            zone.preset = format!("{FILES}/{}", pack().with_context(|| format!("scene {number}"))?);
        }
    }
    for (song, file) in list.files_mut() {
        let name =
            packer.file(&files::beside(stored.base(), file), LIMIT).with_context(|| format!("song {}", song + 1))?;
        *file = format!("{FILES}/{name}");
    }
    if !list.soundfont.is_empty() {
        list.soundfont =
            format!("{FILES}/{}", packer.file(&fonts::locate(folder, &list.soundfont, stored.base())?, LIMIT)?);
    }
    let own = stored.tuning_names(&list);
    for (name, field) in
        if own == [None, None] { tuning } else { own }.into_iter().zip([&mut list.tuning, &mut list.keymap])
    {
        *field = match name.map(|name| Source::named(folder, &name)) {
            Some(Source::File(path)) => format!("{FILES}/{}", packer.file(&path, TEXT_LIMIT)?),
            builtin => builtin.map(|source| source.name(folder)).unwrap_or_default(),
        };
    }
    list.name = stored.title(&list);
    let (text, names) =
        (set_list::write(&list), Vec::from_iter(packer.files.iter().map(|(name, _)| format!("{FILES}/{name}"))));
    let members = names.iter().zip(&packer.files).map(|(name, (_, bytes))| (name.as_str(), &bytes[..]));
    Ok((archive::pack(members.chain([(LIST, text.as_bytes())]))?, names.len()))
}

struct Packer<'a> {
    folder: &'a Folder,
    sounds: Sounds,
    files: Vec<(String, Vec<u8>)>,
}

impl Packer<'_> {
    /// Returns the name that the bytes have in the archive.
    fn add(&mut self, stem: &str, extension: &str, bytes: Vec<u8>) -> String {
        if let Some((name, _)) = self.files.iter().find(|(_, other)| *other == bytes) {
            return name.clone();
        }
        let stem = file_stem(stem);
        let names =
            (1..).map(
                |number| {
                    if number == 1 { format!("{stem}.{extension}") } else { format!("{stem} {number}.{extension}") }
                },
            );
        let is_free = |name: &String| self.files.iter().all(|(other, _)| other.to_lowercase() != name.to_lowercase());
        let name = names.take(self.files.len() + 1).find(is_free).unwrap_or_default();
        self.files.push((name.clone(), bytes));
        name
    }

    fn file(&mut self, path: &Path, limit: u64) -> Result<String> {
        let extension = file_stem(&path.extension().unwrap_or_default().to_string_lossy());
        let name = self.add(&files::stem(path), &extension, files::read(path, limit)?);
        let size: u64 = self.files.iter().map(|(_, bytes)| bytes.len() as u64).sum();
        ensure!(size <= LIMIT, "with {} it would be more than the limit of {} GB", path.display(), LIMIT >> 30);
        Ok(name)
    }

    /// As one file, beside all its samples.
    fn sfz(&mut self, path: &Path) -> Result<String> {
        let text = sfz::Text::open(path)?;
        let (opened, mut names) = (text.instrument(None, &mut Vec::new())?, HashMap::new());
        for (written, file) in opened.samples.iter().filter(|(written, _)| !written.starts_with('*')) {
            names.insert(written.as_str(), self.file(file, LIMIT)?);
        }
        Ok(self.add(&files::stem(path), "sfz", text.sfz.write(|written| names.get(written).cloned()).into_bytes()))
    }

    /// Packs the file that a parameter's text stands for, if it stands for one.
    fn source(&mut self, param: Param, text: &str, base: Option<&Path>) -> Result<Option<String>> {
        match param.kind() {
            Kind::Text(Text::Wave) if !waves::is_built_in(text) => {
                let path = waves::file(self.folder, text, base)
                    .with_context(|| format!("the wavetable \"{text}\" is missing"))?;
                self.file(&path, FILE_LIMIT).map(Some)
            }
            Kind::Text(Text::SampleFile) if !text.is_empty() => {
                let path = fonts::locate(self.folder, text, base)?;
                if files::has_extension(&path, &["sfz"]) { self.sfz(&path) } else { self.file(&path, LIMIT) }.map(Some)
            }
            Kind::Text(Text::Preset) if !text.is_empty() => {
                let second = self.sounds.find_second(text, base)?;
                self.preset(&second, false).map(Some)
            }
            _ => Ok(None),
        }
    }

    /// A second preset's own second is never played, so it is left out.
    fn preset(&mut self, entry: &Entry, with_second: bool) -> Result<String> {
        let mut preset = Preset { name: entry.name.clone(), ..(*entry.preset).clone() };
        for param in Param::all() {
            if matches!(param.kind(), Kind::Text(Text::Preset)) && !with_second {
                preset.patch.reset(param);
            } else if let Some(name) = self.source(param, entry.preset.patch.text(param), entry.base())? {
                preset.patch.set_text(param, &format!("./{name}"));
            }
        }
        Ok(self.add(&entry.name, "toml", preset::write(&preset).into_bytes()))
    }
}

/// By its name, or else by what it holds.
pub fn is_bundle(path: &Path) -> bool {
    let has_list = || {
        Some(
            Archive::open(BufReader::new(File::open(path).ok()?))
                .ok()?
                .members()
                .iter()
                .any(|member| member.name == LIST),
        )
    };
    path.is_file() && (files::has_extension(path, &[EXTENSION]) || has_list() == Some(true))
}

/// Makes a new set list and a new folder beside it, and touches nothing else.
pub fn import(folder: &Folder, path: &Path) -> Result<Stored> {
    let named = |problem| anyhow!(files::describe(path, &problem));
    let file = File::open(path).with_context(|| format!("cannot read {}", path.display()))?;
    let mut archive = Archive::open(BufReader::new(file)).map_err(named)?;
    let members = archive.members();
    let size = members.iter().fold(0, |size: u64, member| size.saturating_add(member.size));
    ensure!(size <= LIMIT, "{}: it unpacks to more than {} GB", path.display(), LIMIT >> 30);
    let list = members
        .iter()
        .find(|member| member.name == LIST)
        .with_context(|| format!("{}: it holds no set list", path.display()))?;
    let mut list = archive.read(list, TEXT_LIMIT).and_then(|bytes| set_list::parse(&bytes)).map_err(named)?.value;

    // It becomes the real folder only once it is whole.
    let unwritable = || format!("cannot write in {}", folder.set_lists().display());
    fs::create_dir_all(folder.set_lists()).with_context(unwritable)?;
    let staging =
        tempfile::Builder::new().prefix(".keywave-").tempdir_in(folder.set_lists()).with_context(unwritable)?;
    for member in members.iter().filter(|member| member.name != LIST) {
        let name = member.name.strip_prefix(&format!("{FILES}/")).filter(|name| is_plain(name));
        let name = name.with_context(|| format!("{}: \"{}\" does not belong in it", path.display(), member.name))?;
        files::replace(&staging.path().join(name), &archive.read(member, LIMIT).map_err(named)?)?;
    }
    list.name = set_lists::free_name(folder, if list.name.is_empty() { files::stem(path) } else { list.name.clone() });
    let home = files::vacant_paths(&folder.set_lists(), &list.name, FILES).next().unwrap_or_default();
    fs::rename(staging.path(), &home).with_context(unwritable)?;
    rehome(&mut list, &home);
    set_lists::save(folder, &list, None).inspect_err(|_| _ = fs::remove_dir_all(&home))
}

/// As `export` names files, so that none can lead out of its folder.
fn is_plain(name: &str) -> bool {
    let is_safe =
        |part: &str| !part.is_empty() && part.chars().all(|c| c.is_alphanumeric() || matches!(c, ' ' | '_' | '-'));
    name.split_once('.').is_some_and(|(stem, extension)| {
        is_safe(stem) && is_safe(extension) && !file_stem(stem).starts_with(&format!("{stem}_"))
    })
}

fn rehome(list: &mut SetList, home: &Path) {
    let home = PathBuf::from(home.file_name().unwrap_or_default());
    let move_home = |reference: &mut String| {
        if let Some(name) = reference.strip_prefix(&format!("{FILES}/")) {
            *reference = format!("{}/{name}", home.display());
        }
    };
    let zones = list.scenes_mut().flat_map(|scene| &mut scene.zones);
    zones.flat_map(|zone| zone.set.values_mut().chain([&mut zone.preset])).for_each(move_home);
    list.files_mut().map(|(_, file)| file).for_each(move_home);
    [&mut list.tuning, &mut list.keymap, &mut list.soundfont].into_iter().for_each(move_home);
}
