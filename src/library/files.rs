//! Reading within limits, and writing so that a failure loses nothing.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail};
use tempfile::NamedTempFile;

use super::names::file_stem;
use super::partial::Partial;
use crate::formats::{Parsed, Problem};
use crate::panics;

/// Subfolders are searched this deep, which also ends any loop of links.
pub(super) const DEEPEST: usize = 4;

pub fn read(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let read = || {
        let metadata = fs::metadata(path)?;
        if !metadata.is_file() {
            bail!("it is {}", if metadata.is_dir() { "a folder" } else { "not a regular file" });
        }
        if metadata.len() > limit {
            bail!(
                "it is {:.1} MB, and the limit for this kind of file is {} MB",
                metadata.len() as f64 / 1_048_576.0,
                limit >> 20
            );
        }
        let mut bytes = Vec::with_capacity(metadata.len() as usize + 1);
        File::open(path)?.take(limit).read_to_end(&mut bytes)?;
        Ok(bytes)
    };
    read().with_context(|| format!("cannot read {}", path.display()))
}

/// The first bytes of a regular file; none of anything else, which might block.
pub fn head(path: &Path) -> Vec<u8> {
    let mut head = Vec::new();
    if path.is_file() {
        _ = File::open(path).and_then(|file| file.take(512).read_to_end(&mut head));
    }
    head
}

/// Reads a file and parses it; an error names the file.
pub fn load<T>(path: &Path, limit: u64, parse: impl FnOnce(&[u8]) -> Result<T, Problem>) -> Result<T> {
    let bytes = read(path, limit)?;
    parsed(path, || parse(&bytes))
}

/// Names the file in whatever goes wrong. A bug in the parser costs only this file.
pub fn parsed<T>(path: &Path, parse: impl FnOnce() -> Result<T, Problem>) -> Result<T> {
    let outcome = panics::contain(|| {
        panics::failpoint("parser");
        parse()
    });
    let outcome = outcome.with_context(|| format!("{}: a bug in keywave stopped its reading", path.display()))?;
    outcome.map_err(|problem| anyhow!(describe(path, &problem)))
}

/// Like `load`, and adds any warnings to `warnings`.
pub fn load_noting<T>(
    path: &Path,
    limit: u64,
    warnings: &mut Vec<String>,
    parse: impl FnOnce(&[u8]) -> Result<Parsed<T>, Problem>,
) -> Result<T> {
    let parsed = load(path, limit, parse)?;
    warnings.extend(parsed.warnings.iter().map(|warning| describe(path, warning)));
    Ok(parsed.value)
}

pub fn describe(path: &Path, problem: &Problem) -> String {
    format!("{}: {problem}", path.display())
}

fn stage(folder: &Path, bytes: &[u8]) -> std::io::Result<NamedTempFile> {
    fs::create_dir_all(folder)?;
    let partial = Partial::new(folder)?;
    partial.file().write_all(bytes)?;
    partial.file().sync_all()?;
    partial.finish()
}

/// The file that writing to `path` would change, and its folder. Links are followed, not replaced.
pub fn destination(path: &Path) -> std::io::Result<(PathBuf, PathBuf)> {
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    Ok((path.parent().unwrap_or(&path).to_owned(), path))
}

/// Replaces a file all at once, or not at all.
pub fn replace(path: &Path, bytes: &[u8]) -> Result<()> {
    let write = || {
        let (folder, path) = destination(path)?;
        stage(&folder, bytes)?.persist(path).map(drop).map_err(|failure| failure.error)
    };
    write().with_context(|| format!("cannot write {}", path.display()))
}

/// Paths in `folder` for a new file called after `name`, none taken in any letter case.
pub fn vacant_paths(folder: &Path, name: &str, extension: &str) -> impl Iterator<Item = PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let taken: HashSet<_> = entries.map(|entry| entry.file_name().to_string_lossy().to_lowercase()).collect();
    let stem = file_stem(name);
    let candidate =
        move |number| if number == 1 { format!("{stem}.{extension}") } else { format!("{stem} {number}.{extension}") };
    (1..).map(candidate).filter(move |name| !taken.contains(&name.to_lowercase())).map(|name| folder.join(name))
}

/// Writes a new file called after `name`, and never replaces one.
pub fn create(folder: &Path, name: &str, extension: &str, bytes: &[u8]) -> Result<PathBuf> {
    let write = || {
        let mut file = stage(folder, bytes)?;
        for path in vacant_paths(folder, name, extension) {
            match file.persist_noclobber(&path) {
                Ok(_) => return Ok(path),
                // Another running keywave was quicker.
                Err(failure) if failure.error.kind() == ErrorKind::AlreadyExists => file = failure.file,
                Err(failure) => return Err(failure.error),
            }
        }
        Err(ErrorKind::AlreadyExists.into())
    };
    write().with_context(|| format!("cannot write in {}", folder.display()))
}

/// Where a path leads that a set list in `base` has. One from Windows has backslashes.
pub fn beside(base: Option<&Path>, written: &str) -> PathBuf {
    let [plain, turned] =
        [written.to_owned(), written.replace('\\', "/")].map(|path| base.unwrap_or("".as_ref()).join(path));
    if plain.exists() || !turned.exists() { plain } else { turned }
}

pub fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|found| extensions.iter().any(|wanted| found.eq_ignore_ascii_case(wanted)))
}

/// The files in a folder and its subfolders that are not hidden, in order.
pub fn list(folder: &Path, extensions: &[&str]) -> Vec<PathBuf> {
    let (mut found, mut pending) = (Vec::new(), vec![(folder.to_owned(), 0)]);
    while let Some((folder, depth)) = pending.pop() {
        let visible = |entry: &fs::DirEntry| !entry.file_name().as_encoded_bytes().starts_with(b".");
        for path in fs::read_dir(folder).into_iter().flatten().flatten().filter(visible).map(|entry| entry.path()) {
            if has_extension(&path, extensions) {
                found.push(path);
            } else if depth < DEEPEST && path.is_dir() {
                pending.push((path, depth + 1));
            }
        }
    }
    found.sort_unstable_by(|a, b| a.as_os_str().cmp(b.as_os_str()));
    found
}

/// Changes whenever the file does.
pub type Stamp = Option<(std::time::SystemTime, u64)>;

pub fn stamp(path: &Path) -> Stamp {
    let metadata = fs::metadata(path).ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}
