//! Copies what the sampler plays into the user's `samples/`.

use std::path::Path;

use anyhow::{Result, anyhow};

use super::{Contents, Imported};
use crate::formats::{sample, soundfont, wavetable};
use crate::library::names::file_stem;
use crate::library::{files, fonts};

/// `None` if the file is neither a SoundFont nor an SFZ file.
pub fn instrument(source: &Path, samples: &Path) -> Option<Result<Imported>> {
    if files::has_extension(source, &["sfz"]) && source.is_file() {
        return Some(Err(anyhow!(
            "{}: an SFZ file needs its samples around it; import its whole folder",
            source.display()
        )));
    }
    soundfont::is_soundfont(&files::head(source)).then(|| {
        let contents = Contents::Font(fonts::open(source)?.presets.len());
        let extension = if files::has_extension(source, &["sf3"]) { "sf3" } else { "sf2" };
        keep(source, &files::read(source, sample::FILE_LIMIT)?, extension, contents, samples)
    })
}

/// `None` for what is or may be a table. One of noise looks like any recording with no pitch.
pub fn note(source: &Path, bytes: &[u8], samples: &Path) -> Option<Result<Imported>> {
    let is_ogg = sample::extension(bytes) == Some("ogg");
    let pitch = sample::pitch(&(is_ogg || wavetable::is_recording(bytes)).then(|| sample::parse(bytes).ok())??);
    let extension = sample::extension(bytes).filter(|_| is_ogg || pitch.is_some())?;
    Some(keep(source, bytes, extension, Contents::Sample(pitch), samples))
}

fn keep(source: &Path, bytes: &[u8], extension: &str, contents: Contents, samples: &Path) -> Result<Imported> {
    let (stem, length) = (file_stem(&files::stem(source)), bytes.len() as u64);
    let copy = files::list(samples, &[extension]).into_iter().find(|path| {
        files::stem(path).starts_with(&stem)
            && files::stamp(path).is_some_and(|(_, size)| size == length)
            && files::read(path, length).is_ok_and(|other| other == bytes)
    });
    let was_there = copy.is_some();
    let path = copy.map_or_else(|| files::create(samples, &stem, extension, bytes), Ok)?;
    Ok(Imported { name: files::stem(&path), contents, was_there })
}
