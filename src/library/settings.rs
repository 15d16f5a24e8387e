//! The user's settings on disk.

use anyhow::Result;

use super::{Folder, files};
use crate::formats::TEXT_LIMIT;
use crate::formats::settings::{self, Settings};

/// The defaults if there is no file, or if none of it can be read, which is told.
pub fn load(folder: &Folder, warnings: &mut Vec<String>) -> Settings {
    if !folder.settings().exists() {
        return Settings::default();
    }
    files::load_noting(&folder.settings(), TEXT_LIMIT, warnings, settings::parse).unwrap_or_else(|error| {
        warnings.push(format!("{error:#} (using the default settings)"));
        Settings::default()
    })
}

/// Stores only what changed. A file that cannot be read at all is left as it is.
pub fn store(folder: &Folder, before: &Settings, after: &Settings) -> Result<()> {
    let path = folder.settings();
    let _lock = folder.lock()?;
    let update = |bytes: &[u8]| settings::update(bytes, before, after);
    let text = if path.exists() { files::load(&path, TEXT_LIMIT, update)? } else { update(b"")? };
    files::replace(&path, text.as_bytes())
}
