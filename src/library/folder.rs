//! Where the user's things are kept.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use anyhow::Context;

use super::{files, partial};

/// Nothing is created until something is saved.
#[derive(Clone, Debug)]
pub struct Folder(PathBuf);

impl Folder {
    pub fn at(root: &Path) -> Self {
        Self(std::path::absolute(root).unwrap_or_else(|_| root.to_owned()))
    }

    pub fn locate() -> anyhow::Result<Self> {
        if let Some(home) = std::env::var_os("KEYWAVE_HOME").filter(|home| !home.is_empty()) {
            return Ok(Self::at(home.as_ref()));
        }
        let dirs = directories::ProjectDirs::from("", "", "keywave")
            .context("found no home folder; set KEYWAVE_HOME to a folder")?;
        Ok(Self::at(dirs.config_dir()))
    }

    pub fn root(&self) -> &Path {
        &self.0
    }

    /// Removes the unfinished files that killed keywaves have left.
    pub fn sweep(&self) {
        partial::sweep(&self.0, 0);
        for folder in [
            self.presets(),
            self.wavetables(),
            self.samples(),
            self.tunings(),
            self.set_lists(),
            self.drafts(),
            self.trash(),
            self.recordings(),
        ] {
            partial::sweep(&folder, files::DEEPEST);
        }
    }

    /// Keeps other running keywaves from the shared files for as long as the result is held.
    pub fn lock(&self) -> anyhow::Result<File> {
        let lock = fs::create_dir_all(&self.0).and_then(|()| File::create(self.0.join(".lock")));
        let lock = lock.with_context(|| format!("cannot write in {}", self.0.display()))?;
        // Some network folders have no locks; each write is whole even so.
        _ = lock.lock();
        Ok(lock)
    }

    pub fn programs(&self) -> PathBuf {
        self.0.join("programs.toml")
    }

    pub fn bookmark(&self) -> PathBuf {
        self.0.join("stage.toml")
    }

    pub fn set_lists(&self) -> PathBuf {
        self.0.join("set-lists")
    }

    pub fn settings(&self) -> PathBuf {
        self.0.join("settings.toml")
    }

    pub fn resume(&self) -> PathBuf {
        self.0.join("resume.toml")
    }

    pub fn presets(&self) -> PathBuf {
        self.0.join("presets")
    }

    pub fn themes(&self) -> PathBuf {
        self.0.join("themes")
    }

    pub fn wavetables(&self) -> PathBuf {
        self.0.join("wavetables")
    }

    pub fn samples(&self) -> PathBuf {
        self.0.join("samples")
    }

    pub fn tunings(&self) -> PathBuf {
        self.0.join("tunings")
    }

    pub fn drafts(&self) -> PathBuf {
        self.0.join("drafts")
    }

    pub fn trash(&self) -> PathBuf {
        self.0.join("trash")
    }

    pub fn reports(&self) -> PathBuf {
        self.0.join("reports")
    }

    pub fn recordings(&self) -> PathBuf {
        self.0.join("recordings")
    }
}
