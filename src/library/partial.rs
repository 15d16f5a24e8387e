//! Files that are still being written, which a kill must not leave behind for good.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use tempfile::{Builder, NamedTempFile, TempPath};

const PREFIX: &str = ".keywave-";
const SUFFIX: &str = ".part";
/// A writer holds a lock, but not in its first instant, and version 0.1 holds none.
const STALE: Duration = Duration::from_secs(60);

/// Has no name where the system allows that, and a hidden one elsewhere.
pub struct Partial {
    file: File,
    folder: PathBuf,
    name: Option<TempPath>,
}

impl Partial {
    /// With the permissions of an ordinary new file.
    pub fn new(folder: &Path) -> io::Result<Self> {
        sweep(folder, 0);
        match unnamed::create(folder) {
            Some(file) => Ok(Self::locked(file, folder, None)),
            None => Self::named(folder),
        }
    }

    fn named(folder: &Path) -> io::Result<Self> {
        let (file, name) = hidden(folder, |path| File::create_new(path))?.into_parts();
        Ok(Self::locked(file, folder, Some(name)))
    }

    fn locked(file: File, folder: &Path, name: Option<TempPath>) -> Self {
        // Where there are no locks, `sweep` cannot get one either.
        _ = file.try_lock();
        Self { file, folder: folder.to_owned(), name }
    }

    pub fn file(&self) -> &File {
        &self.file
    }

    /// The complete file, ready to be moved into place.
    pub fn finish(self) -> io::Result<NamedTempFile> {
        let name = match self.name {
            Some(name) => name,
            None => hidden(&self.folder, |path| unnamed::link(&self.file, path))?.into_temp_path(),
        };
        Ok(NamedTempFile::from_parts(self.file, name))
    }
}

fn hidden<T>(folder: &Path, make: impl FnMut(&Path) -> io::Result<T>) -> io::Result<NamedTempFile<T>> {
    Builder::new().prefix(PREFIX).suffix(SUFFIX).make_in(folder, make)
}

/// Removes what killed keywaves left in a folder, and in subfolders to this depth.
pub fn sweep(folder: &Path, depth: usize) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let Ok(kind) = entry.file_type() else { continue };
        let is_ours = entry.file_name().to_str().is_some_and(|name| name.starts_with(PREFIX) && name.ends_with(SUFFIX));
        if kind.is_dir() && depth > 0 {
            sweep(&entry.path(), depth - 1);
        } else if kind.is_file() && is_ours && is_abandoned(&entry.path()) {
            _ = fs::remove_file(entry.path());
        }
    }
}

fn is_abandoned(path: &Path) -> bool {
    let Ok(file) = File::options().write(true).open(path) else { return false };
    let age = file.metadata().and_then(|metadata| metadata.modified()).ok().and_then(|time| time.elapsed().ok());
    age.is_some_and(|age| age > STALE) && file.try_lock().is_ok()
}

#[cfg(target_os = "linux")]
mod unnamed {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    use super::*;

    /// `None` if the file system has no such files, or if there is no `/proc` to name one by.
    pub fn create(folder: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        let file = File::from(rustix::fs::open(folder, flags, Mode::from_raw_mode(0o666)).ok()?);
        handle(&file).exists().then_some(file)
    }

    pub fn link(file: &File, path: &Path) -> io::Result<()> {
        Ok(rustix::fs::linkat(CWD, handle(file), CWD, path, AtFlags::SYMLINK_FOLLOW)?)
    }

    fn handle(file: &File) -> PathBuf {
        format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }
}

#[cfg(not(target_os = "linux"))]
mod unnamed {
    use super::*;

    pub fn create(_folder: &Path) -> Option<File> {
        None
    }

    pub fn link(_file: &File, _path: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

#[cfg(test)]
mod tests {
    use std::time::SystemTime;

    use super::*;

    #[test]
    fn a_sweep_takes_only_what_is_ours_old_and_abandoned() {
        let root = tempfile::TempDir::new().unwrap();
        let folder = root.path().join("sub");
        fs::create_dir(&folder).unwrap();
        let age = |file: &File| file.set_modified(SystemTime::now() - 2 * STALE).unwrap();
        let paused = Partial::named(&folder).unwrap();
        age(paused.file());
        let [stale, foreign, fresh] = [".keywave-a.part", "film.part", ".keywave-b.part"].map(|name| folder.join(name));
        [&stale, &foreign].map(|path| File::create(path).unwrap()).iter().for_each(age);
        File::create(&fresh).unwrap();
        sweep(root.path(), 1);
        assert_eq!([stale, foreign, fresh].map(|path| path.exists()), [false, true, true]);
        paused.finish().unwrap().persist(folder.join("done")).unwrap();
    }
}
