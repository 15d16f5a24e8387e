//! A folder or a zip archive of wavetables.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::BufReader;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};

use crate::formats::archive::{self, Archive, Member};
use crate::formats::wavetable::{self, FILE_LIMIT};
use crate::library::{files, waves};
use crate::text::excerpt;

pub(super) const MOST_FILES: usize = 50_000;
/// Of all the tables in an archive, unpacked.
const ARCHIVE_LIMIT: u64 = 4 << 30;

pub struct Pack {
    pub name: String,
    /// The files that are not tables, counted by their extension.
    pub passed_over: BTreeMap<String, usize>,
    path: PathBuf,
    archive: Option<Archive<BufReader<File>>>,
    tables: Vec<Place>,
}

enum Place {
    File(PathBuf),
    Member(Member),
    /// A subfolder that could not be listed.
    Closed(PathBuf, std::io::Error),
}

/// A file that is too large to read is still refused by its name.
pub fn read_file(path: &Path) -> Result<Vec<u8>> {
    files::read(path, FILE_LIMIT).map_err(|error| {
        let head = files::head(path);
        match wavetable::foreign(&head).filter(|_| !head.is_empty()) {
            Some(problem) => anyhow!(files::describe(path, &problem)),
            None => error,
        }
    })
}

impl Pack {
    /// `None` if it is neither a folder nor a zip archive.
    pub fn open(path: &Path) -> Result<Option<Self>> {
        let (name, passed_over, tables) = Default::default();
        let mut pack = Self { name, passed_over, tables, path: path.to_owned(), archive: None };
        let listed = if path.is_dir() {
            pack.list_folder()
        } else if archive::is_zip(&files::head(path)) {
            pack.list_archive()
        } else {
            return Ok(None);
        };
        listed.with_context(|| path.display().to_string())?;
        Ok(Some(pack))
    }

    fn list_folder(&mut self) -> Result<()> {
        self.name = fs::canonicalize(&self.path)?.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let (mut pending, mut seen) = (vec![self.path.clone()], 0);
        while let Some(folder) = pending.pop() {
            let mut entries = match fs::read_dir(&folder).and_then(Iterator::collect::<Result<Vec<_>, _>>) {
                Ok(entries) => entries,
                Err(error) => {
                    self.tables.push(Place::Closed(folder, error));
                    continue;
                }
            };
            seen += entries.len();
            ensure!(seen <= MOST_FILES, "it holds more than {MOST_FILES} files; import a part at a time");
            entries.sort_by_key(fs::DirEntry::file_name);
            let mut subfolders = Vec::new();
            for entry in entries.iter().filter(|entry| !is_hidden(&entry.file_name().to_string_lossy())) {
                // Links to folders are not followed, since they can loop.
                if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                    subfolders.push(entry.path());
                } else if self.admits(&entry.path()) {
                    self.tables.push(Place::File(entry.path()));
                }
            }
            pending.extend(subfolders.into_iter().rev());
        }
        Ok(())
    }

    fn list_archive(&mut self) -> Result<()> {
        self.name = files::stem(&self.path);
        let archive = Archive::open(BufReader::new(File::open(&self.path)?))?;
        let mut members = archive.members();
        ensure!(members.len() <= MOST_FILES, "it holds more than {MOST_FILES} files; unpack it and import a part");
        members.retain(|member| !member.name.split('/').any(is_hidden) && self.admits(member.name.as_ref()));
        if members.iter().map(|member| member.size).filter(|&size| size <= FILE_LIMIT).sum::<u64>() > ARCHIVE_LIMIT {
            bail!("its tables unpack to more than the limit of {} GB", ARCHIVE_LIMIT >> 30);
        }
        members.sort_by(|a, b| a.name.cmp(&b.name));
        (self.archive, self.tables) = (Some(archive), members.into_iter().map(Place::Member).collect());
        Ok(())
    }

    /// Whether a file is called like a table. Any other is counted.
    fn admits(&mut self, path: &Path) -> bool {
        let is_table = waves::has_table_extension(path);
        if !is_table {
            let kind = path.extension().map(|extension| format!(".{}", excerpt(&extension.to_string_lossy())));
            *self
                .passed_over
                .entry(kind.map_or("with no extension".into(), |kind| kind.to_lowercase()))
                .or_default() += 1;
        }
        is_table
    }

    /// The bytes of each table, with a path that is only for naming it.
    pub(super) fn tables(&mut self) -> impl Iterator<Item = (PathBuf, Result<Vec<u8>>)> {
        let Self { path, archive, tables, .. } = self;
        tables.drain(..).filter_map(move |place| match place {
            Place::File(file) => Some((file.clone(), read_file(&file))),
            Place::Closed(folder, error) => {
                Some((folder.clone(), Err(anyhow!("cannot read {}: {error}", folder.display()))))
            }
            Place::Member(member) => {
                let shown = PathBuf::from(format!("{}/{}", path.display(), member.name));
                let bytes = archive.as_mut()?.read(&member, FILE_LIMIT);
                Some((shown.clone(), bytes.map_err(|problem| anyhow!(files::describe(&shown, &problem)))))
            }
        })
    }
}

/// What a system leaves behind, and no person put there.
pub(super) fn is_hidden(name: &str) -> bool {
    name == "__MACOSX" || (name.starts_with('.') && name != "." && name != "..")
}
