//! Copies a folder or a zip archive of SFZ instruments into the user's `samples/`, with its folders as they are.

use std::fs::{self, File};
use std::io::BufReader;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};

use super::pack::{MOST_FILES, is_hidden};
use super::{Contents, Imported};
use crate::formats::archive::{self, Archive, Member};
use crate::formats::sample::FILE_LIMIT;
use crate::library::files;
use crate::library::names::file_stem;
use crate::library::samples::sfz;
use crate::text::excerpt;

const LIMIT: u64 = 16 << 30;

/// A file of the library: its path within that, its size, and its place in any archive.
struct Item(PathBuf, u64, Option<Member>);

/// `None` if it is neither a folder nor a zip archive, or holds no SFZ file.
pub fn import(source: &Path, samples: &Path) -> Option<Result<Imported>> {
    let mut archive = archive::is_zip(&files::head(source))
        .then(|| Archive::open(BufReader::new(File::open(source).ok()?)).ok())
        .flatten();
    let (name, items) = match &archive {
        Some(archive) => list_archive(source, archive),
        None => (fs::canonicalize(source).ok()?.file_name()?.to_string_lossy().into_owned(), list_folder(source)),
    };
    items.iter().any(|Item(path, ..)| files::has_extension(path, &["sfz"])).then(|| {
        let write = |Item(within, _, member): &Item, to: &Path| match member.as_ref().zip(archive.as_mut()) {
            Some((member, archive)) => {
                Ok(fs::write(to, archive.read(member, FILE_LIMIT).map_err(|problem| anyhow!(problem.message))?)?)
            }
            None => Ok(fs::copy(source.join(within), to).map(drop)?),
        };
        keep(&file_stem(&name), &items, write, samples).with_context(|| source.display().to_string())
    })
}

fn list_folder(root: &Path) -> Vec<Item> {
    let (mut items, mut pending) = (Vec::new(), vec![PathBuf::new()]);
    while let Some(folder) = pending.pop().filter(|_| items.len() <= MOST_FILES) {
        for entry in fs::read_dir(root.join(&folder))
            .into_iter()
            .flatten()
            .flatten()
            .filter(|entry| !is_hidden(&entry.file_name().to_string_lossy()))
        {
            // Links to folders are not followed, since they can loop.
            if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                pending.push(folder.join(entry.file_name()));
            } else if let Some(facts) = fs::metadata(entry.path()).ok().filter(fs::Metadata::is_file) {
                items.push(Item(folder.join(entry.file_name()), facts.len(), None));
            }
        }
    }
    items
}

/// One folder that holds everything gives its name, and is left out of the paths.
fn list_archive(source: &Path, archive: &Archive<BufReader<File>>) -> (String, Vec<Item>) {
    let members = Vec::from_iter(archive.members().into_iter().filter(|member| !member.name.split('/').any(is_hidden)));
    let top = |member: &Member| member.name.split_once('/').map(|(top, _)| top.to_owned());
    let shared =
        members.first().and_then(top).filter(|first| members.iter().all(|member| top(member).as_ref() == Some(first)));
    let item = |member: Member| {
        Item(member.name[shared.as_ref().map_or(0, |top| top.len() + 1)..].into(), member.size, Some(member))
    };
    let items = members.into_iter().map(item).collect();
    (shared.unwrap_or_else(|| files::stem(source)), items)
}

/// The folder appears whole or not at all.
fn keep(
    name: &str,
    items: &[Item],
    mut write: impl FnMut(&Item, &Path) -> Result<()>,
    samples: &Path,
) -> Result<Imported> {
    ensure!(items.len() <= MOST_FILES, "it holds more than the limit of {MOST_FILES} files");
    ensure!(
        items.iter().fold(0, |sum, item| item.1.saturating_add(sum)) <= LIMIT,
        "it holds more than the limit of {} GB",
        LIMIT >> 30
    );
    let is_inside = |path: &Path| path.components().all(|part| matches!(part, std::path::Component::Normal(_)));
    if let Some(Item(path, ..)) = items.iter().find(|Item(path, ..)| !is_inside(path)) {
        return Err(anyhow!("\"{}\" would lie outside its folder", excerpt(&path.to_string_lossy())));
    }
    let is_copy = |folder: &Path| {
        items.iter().all(|Item(path, size, _)| files::stamp(&folder.join(path)).is_some_and(|stamp| stamp.1 == *size))
    };
    let mut places =
        (1..).map(|number| samples.join(if number == 1 { name.into() } else { format!("{name} {number}") }));
    let place = places.find(|place| !place.exists() || is_copy(place)).unwrap_or_default();
    let was_there = place.exists();
    if !was_there {
        fs::create_dir_all(samples)?;
        let staging = tempfile::Builder::new().prefix(".keywave-").tempdir_in(samples)?;
        let staged = staging.path().join(name);
        for item in items {
            let to = staged.join(&item.0);
            fs::create_dir_all(to.parent().unwrap_or(&staged))?;
            write(item, &to).with_context(|| format!("cannot copy {}", excerpt(&item.0.to_string_lossy())))?;
        }
        fs::rename(&staged, &place)?;
    }
    let all = files::list(&place, &["sfz"]);
    let fragments = sfz::fragments(all.iter());
    let whole = all.iter().filter(|path| fs::canonicalize(path).is_ok_and(|real| !fragments.contains(&real)));
    Ok(Imported {
        name: files::stem(&place),
        contents: Contents::Library(whole.map(|path| files::stem(path)).collect()),
        was_there,
    })
}
